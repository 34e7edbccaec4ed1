"""The manual's examples run, and its links lead somewhere.

docs/testing.md and docs/hooks.md have their Python run by the plugin's and the hooks' own tests.
"""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support import TIMEOUT, play, run_cli
from venuesim.config.reading import load
from venuesim.core.venue import Venue

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language, pages=PAGES):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [text for page in pages for text in pattern.findall(page.read_text())]


@pytest.mark.parametrize("text", blocks("scenario"), ids=lambda text: text[:30])
def test_a_scenario_passes(text):
    outcome = play(text)
    assert outcome.failure is None
    assert outcome.scenario.expects_something


def test_the_readme_shows_its_scenarios_real_transcript():
    [scenario], [excerpt] = blocks("scenario", PAGES[:1]), blocks("transcript")
    assert set(excerpt.splitlines()) <= set(play(scenario).transcript)


@pytest.mark.parametrize("text", blocks("toml"), ids=lambda text: text[:30])
def test_a_venue_file_starts(text, tmp_path):
    (tmp_path / "venue.toml").write_text(text)
    assert Venue(load(tmp_path / "venue.toml")).ports.gateways


async def test_the_client_example_is_purged_and_reenters(serve, capsys):
    server, example = serve(), {"__name__": "example"}
    exec(*blocks("python", [ROOT / "docs" / "clients.md"]), example)
    await example["main"](server.ports["sqf"], server.ports["otto"])
    assert "underlying=XYZ reason=system(S)" in capsys.readouterr().out


def test_the_command_lines_work_against_a_server(serve):
    server = serve()
    lines = [
        line
        for text in blocks("console")
        for line in re.findall(r"^\$ ((?:.*\\\n)*.*)", text, re.MULTILINE)
    ]
    assert lines
    for line in lines:
        line = line.replace("\\\n", " ").replace(":8600", f":{server.ports['control']}")
        program, *words = shlex.split(line, comments=True)
        if program == "curl":
            output = subprocess.check_output(
                ["curl", "--fail", "--noproxy", "*", *words], timeout=TIMEOUT
            )
            assert json.loads(output)
        else:
            result = run_cli(*words, "--ready-file", server.ready_file)
            assert result.returncode == 0, (line, result.stderr)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


needs_node = pytest.mark.skipif(not shutil.which("node"), reason="needs node")


@needs_node
def test_the_drill_in_the_manual_passes(tmp_path):
    [text] = blocks("drill")
    # The example waits a second before it re-enters, which a slow machine could stretch.
    (tmp_path / "own.drill").write_text(text.replace("within 2s", "within 60s"))
    quoter = ["node", ROOT / "examples" / "quoter.js", "{host}", "{port}"]
    result = run_cli("drill", "own.drill", "--port=MM1Q", "--", *quoter, cwd=tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("page", [each for each in PAGES if blocks("walkthrough", [each])])
def test_a_walkthroughs_commands_work(page, tmp_path):
    for folder in ("examples", "scenarios"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    printed = set()
    for line in "".join(blocks("walkthrough", [page])).splitlines():
        program, *words = shlex.split(line, comments=True)
        assert program == "venuesim"
        if "node" in words and not shutil.which("node"):
            pytest.skip("needs node")
        result = run_cli(*words, cwd=tmp_path)
        assert result.returncode == 0, (line, result.stdout, result.stderr)
        printed |= {each.rstrip() for each in result.stdout.splitlines()}
    assert set("".join(blocks("output", [page])).splitlines()) <= printed
