"""A forked venue must not be told apart from one that was started afresh."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import TIMEOUT, wait_until
from venuesim.serving import forked

pytestmark = pytest.mark.skipif(not forked.CAN_FORK, reason="only Linux forks its venues")

HOOK = """
import os
from venuesim.hooks import Hook

class Teller(Hook):
    def start(self):
        print("told", os.environ.get("WORD"), os.path.basename(os.getcwd()), flush=True)
"""


def test_each_has_the_environment_and_folder_of_its_moment(serve, tmp_path, monkeypatch):
    (tmp_path / "teller.py").write_text(HOOK)
    hook = f'--set=hook=[{{class = "{tmp_path}/teller.py:Teller"}}]'
    for word, folder in (("one", "here"), ("two", "here"), (None, "there")):
        (tmp_path / folder).mkdir(exist_ok=True)
        monkeypatch.chdir(tmp_path / folder)
        monkeypatch.setenv("WORD", word) if word else monkeypatch.delenv("WORD")
        server = serve(hook)
        assert isinstance(server.process, forked.Forked)
        assert f"told {word} {folder}" in server.log()


def test_they_share_nothing_and_end_as_processes_do(serve):
    first, second = serve(), serve()
    first.command("halt", symbol="ABC")
    assert [len(each.get("events?type=halted")) for each in (first, second)] == [1, 0]
    with pytest.raises(subprocess.TimeoutExpired):
        first.process.wait(0.01)
    assert (first.stop(), second.process.poll(), second.kill()) == (0, None, -signal.SIGKILL)


def test_bad_arguments_give_their_exit_code_and_message(tmp_path):
    process = forked.Forked(["serve", "--speed=fast"], tmp_path / "log")
    assert process.wait(TIMEOUT) == 2
    assert "--speed" in (tmp_path / "log").read_text()


def test_a_venue_outlives_its_fork_server_and_the_next_gets_another(serve):
    first = serve()
    lost = forked._server().process
    lost.kill()
    lost.wait()
    assert isinstance(serve().process, forked.Forked)
    assert first.stop() == 0


def test_without_a_fork_server_it_starts_afresh(serve, monkeypatch):
    # The change of environment calls for a new server, which this Python cannot be.
    monkeypatch.setenv("PYTHONWARNINGS", "ignore")
    monkeypatch.setattr(sys, "executable", "/bin/false")
    assert isinstance(serve().process, subprocess.Popen)


def test_nothing_is_left_when_its_caller_is_killed(tmp_path):
    script = (
        "import os, pathlib, sys; from venuesim.drill.fixture import FixtureVenue;"
        "from venuesim.serving import forked;"
        "venue = FixtureVenue(pathlib.Path(sys.argv[1]), [], 'staff');"
        "print(venue.process.pid, forked._server().process.pid, flush=True);"
        "os.kill(os.getpid(), 9)"
    )
    run = subprocess.run([sys.executable, "-P", "-c", script, tmp_path], capture_output=True)
    venue, server = map(int, run.stdout.split())
    wait_until(lambda: not (is_running(venue) or is_running(server)), "both to end")


def is_running(pid):
    try:
        return ") Z " not in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return False
