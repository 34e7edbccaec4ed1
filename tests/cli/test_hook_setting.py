"""Where `--set hook=...` finds a hook's file."""

import sys

import pytest

from tests.support import run_cli
from venuesim.config.reading import DEMO_VENUE, SHIPPED

SETTING = '--set=hook=[{ class = "mine.py:Mine" }]'
COMMANDS = {
    "serve": ["serve", "--ephemeral", SETTING],
    "drill": ["drill", "fills", "--port=MM1Q", SETTING, "--", sys.executable, "-c", ""],
    "what-if": ["what-if", SHIPPED / "thresholds" / "example-2.scenario", SETTING],
}


def write_hook(folder, body):
    folder.mkdir(exist_ok=True)
    text = f"from venuesim.hooks import Hook\nclass Mine(Hook):\n    def __init__(self): {body}\n"
    (folder / "mine.py").write_text(text)


@pytest.mark.parametrize("command", COMMANDS)
def test_it_is_found_from_the_working_folder(command, tmp_path):
    missing = run_cli(*COMMANDS[command], cwd=tmp_path)
    assert missing.returncode == 2
    assert f"there is no file {tmp_path / 'mine.py'}" in missing.stderr
    write_hook(tmp_path, "raise ValueError('it was loaded')")
    assert "it was loaded" in run_cli(*COMMANDS[command], cwd=tmp_path).stderr


def test_one_beside_the_venue_file_comes_first(tmp_path):
    write_hook(tmp_path, "raise ValueError('working folder')")
    write_hook(tmp_path / "desk", "raise ValueError('beside the file')")
    (tmp_path / "desk" / "venue.toml").write_text(DEMO_VENUE.read_text())
    result = run_cli(*COMMANDS["serve"], "--config=desk/venue.toml", cwd=tmp_path)
    assert "beside the file" in result.stderr


def test_its_journal_replays_after_the_folder_has_moved(serve, tmp_path):
    write_hook(tmp_path / "desk", "pass")
    serve(SETTING, "--journal=day.journal", cwd=tmp_path / "desk").stop()
    (tmp_path / "desk").rename(tmp_path / "moved")
    result = run_cli("replay", "moved/day.journal", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
