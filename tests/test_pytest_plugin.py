"""The plugin as a user meets it: in a project of its own, which has a package named `risk`."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.drill.clients import TRADER
from tests.support import TIMEOUT
from venuesim.client import Ouch50Client, ouch50

MANUAL = (Path(__file__).parents[1] / "docs" / "testing.md").read_text()

IN_ANOTHER_PROCESS = """
import subprocess, sys
import risk

def test_a_client_in_another_process(venue):
    assert risk.OURS
    target = "{}:{}".format(*venue.address("ouch50"))
    command = [sys.executable, "-m", "venuesim", "bench", "--connect", target, "--messages=50"]
    subprocess.run(command, check=True)
    assert any(event["type"] == "accepted" for event in venue.get("events"))
    assert venue.get("risk")["time"] == "12:00:00"
"""


@pytest.fixture
def project(tmp_path):
    for name in ("risk", "engine"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("OURS = True")
    return tmp_path


def run_pytest(project, *arguments):
    command = [sys.executable, "-m", "pytest", "-ra", *arguments]
    return subprocess.run(
        command, cwd=project, capture_output=True, text=True, timeout=4 * TIMEOUT
    ).stdout


def test_the_manuals_tests_pass_under_xdist(project):
    examples = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    for number, source in enumerate([*examples, IN_ANOTHER_PROCESS]):
        (project / f"test_{number}.py").write_text(source)
    assert " 3 passed in " in run_pytest(project, "--numprocesses=2")


def test_scenario_files_are_collected(project):
    (project / "good.scenario").write_text("BROK5 > buy 100 ABC @49\nBROK5 < accepted\n")
    (project / "wrong.scenario").write_text("BROK5 > buy 100 ABC @49\nBROK5 < executed\n")
    (project / "idle.scenario").write_text("BROK5 > buy 100 ABC @49\n")
    output = run_pytest(project)
    assert "1 failed, 1 passed, 1 skipped" in output
    assert "wrong.scenario:2\n  expected: BROK5 < executed" in output


def test_a_misspelt_mark_is_an_error(project):
    source = "import pytest\n@pytest.mark.venue(confg='a.toml')\ndef test_it(venue): pass\n"
    (project / "test_it.py").write_text(source)
    assert "the venue mark takes config= and history=, not confg=" in run_pytest(project)


def test_the_plugin_imports_nothing_heavy():
    heavy = "[m for m in sys.modules if m.startswith(('venuesim.', 'aiohttp', 'msgspec'))]"
    code = f"import sys, venuesim.pytest_plugin; print({heavy})"
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True)
        == "['venuesim.pytest_plugin']\n"
    )


async def test_the_fixture_restarts_on_the_same_addresses_and_gives_findings(venue):
    ports = dict(venue.ports)
    async with await Ouch50Client.connect(*venue.address("ouch50"), "BROK5", "demo") as client:
        client.buy(100, "ABC", "49.90")
        await client.receive(ouch50.Accepted)
        venue.restart()
        venue.command("fill", port="BROK5")
        await client.reconnect()
        assert (await client.receive(ouch50.Executed)).quantity == 100
    assert (venue.ports, venue.findings()) == (ports, [])
    async with await Ouch50Client.connect(*venue.address("ouch50"), "BROK5", "demo", sequence=9):
        assert [each["name"] for each in venue.findings()] == ["sequence-past-end"]


@pytest.mark.venue('firm.BROK.port.BROK5.password = "other"')
def test_the_fixture_runs_drills_on_its_own_venue(venue):
    [result] = venue.drill("halt", port="BROK5", command=TRADER)
    assert (result["status"], result["positions"]) == ("passed", "right")
    with pytest.raises(AssertionError, match="process-died"):
        venue.drill("halt", port="BROK5", command=[*TRADER, "process-died"])
    with pytest.raises(ValueError, match="unknown port"):
        venue.drill("halt", port="NONE", command=TRADER)


HOOK_IN_THE_MARK = """
import pytest

@pytest.mark.parametrize("_", [
    pytest.param(0, marks=pytest.mark.venue('hook = [{ class = "mine.py:Mine" }]')),
    pytest.param(1, marks=pytest.mark.venue("hook = [{ class = 'mine:Mine' }]")),
])
def test_it_runs(venue, _):
    assert "mine" in [counter["rule"] for counter in venue.get("risk")["counters"]]
"""
HOOK = """
from venuesim.hooks import Counter, Hook

class Mine(Hook):
    def counters(self):
        return [Counter("mine", "BROK", "BROK", 1, 2)]
"""


def test_a_hook_in_the_mark_is_found_beside_the_test_and_an_empty_scenario_fails(project):
    (project / "deep").mkdir()
    (project / "deep" / "mine.py").write_text(HOOK)
    (project / "deep" / "test_mine.py").write_text(HOOK_IN_THE_MARK)
    (project / "cut.scenario").touch()
    output = run_pytest(project)
    assert "1 failed, 2 passed" in output
    assert "cut.scenario:1: the file does nothing" in output
