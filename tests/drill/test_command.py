"""`venuesim drill` as a command: its verdicts, its files, and the processes that it starts."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.drill.clients import EXAMPLES, TRADER, drill, side_by_side
from tests.support import TIMEOUT, VENUESIM, run_cli, wait_until
from venuesim.config.schema import DEFAULT_PORTS

IDLER = [sys.executable, "-c", "import time; time.sleep(600)"]


def own(tmp_path, text, name="own"):
    path = tmp_path / f"{name}.drill"
    path.write_text(text)
    return path


def test_a_note_passes_unless_strict_and_a_fault_can_be_allowed(tmp_path):
    cases = {
        ("replayed-from-start",): (0, "passed"),
        ("replayed-from-start", "--strict"): (1, "failed"),
        ("replayed-from-start", "--strict", "--allow=replayed-from-start"): (0, "passed"),
        ("wrong-position",): (1, "failed"),
        ("wrong-position", "--allow=wrong-position"): (0, "passed"),
    }

    def run(case):
        limit = "--set=conduct.answer=1s" if case[0] == "wrong-position" else "--wait=60s"
        arguments = ["disconnect", "--port=BROK5", limit, *case[1:]]
        return drill(tmp_path, *arguments, command=[*TRADER, case[0]])

    runs = side_by_side(run, cases)
    assert {case: (r.returncode, r.drills[0]["status"]) for case, r in runs.items()} == cases


def test_a_failure_is_explained_everywhere_and_keeps_its_evidence(tmp_path):
    outputs = ["--junit=out.xml", "--report=out.html", "--set=conduct.answer=1s"]
    run = drill(tmp_path, "restart", "--port=BROK5", *outputs, command=[*TRADER, "wrong-position"])
    # A quarter of 40 shares, then half of the rest; and both again in the replay.
    what = "ABC: it says 50, and holds 25; that is as if it counted these 2 times"
    [card] = run.drills
    [finding] = [each for each in card["findings"] if each["fails"]]
    assert finding["what"] == what
    assert [re.search("bought ([0-9]+) ABC", each)[1] for each in finding["messages"]] == [
        "10",
        "15",
    ]
    assert "not Nasdaq's certification" in run.stdout
    assert "wrong-position" in run.stdout
    failure = ElementTree.parse(run.folder / "out.xml").find("testcase[@name='restart']/failure")
    assert what in failure.get("message")
    page = (run.folder / "out.html").read_text()
    assert what in page
    assert "ctl fill client percent=25" in page
    transcript = run_cli("replay", run.folder / card["kept"] / "venue.journal")
    assert transcript.returncode == 0
    assert "the server recovered" in transcript.stdout
    assert "replayed-from-start" in transcript.stdout


def test_a_client_that_dies_is_quoted_as_text(tmp_path):
    dies = [sys.executable, "-c", "raise SystemExit('<script>\\x1b[31m')"]
    run = drill(tmp_path, "fills", "--port=MM1Q", "--report=out.html", command=dies)
    assert run.returncode == 1
    assert "exit code 1" in run.stdout
    assert "\x1b" not in run.stdout
    assert "&lt;script&gt;" in (run.folder / "out.html").read_text()
    assert "<script>" in (run.folder / run.drills[0]["kept"] / "client.log").read_text()


def test_what_could_not_happen_is_never_a_pass(tmp_path):
    run = drill(tmp_path, own(tmp_path, "await login within 1s"), "--port=MM1Q", command=IDLER)
    assert (run.returncode, run.drills[0]["status"]) == (1, "not exercised")
    assert run.drills[0]["reason"] == "MM1Q did not log in"
    run = drill(tmp_path, "purge", "--port=BROK5", "--junit=out.xml")
    assert (run.returncode, run.drills[0]["status"]) == (1, "not exercised")
    assert ElementTree.parse(run.folder / "out.xml").getroot().get("skipped") == "1"


OWN = """
await interest
BROKO > sell 10 client.instrument @client.price
client < quote_execution contracts=10
ctl breach client
client > reentry_request underlying=XYZ within 60s
client > quote_block within 60s
ctl kill client.firm
"""


def test_a_users_drill_waits_forbids_and_expects(tmp_path):
    cases = {
        ("no client > quote_block for 1s\nno event finding for 1s", ""): "passed",
        ("client > purge_request within 200ms", ""): "failed",
        ("ctl allow_reentry client.firm\nno client > anything for 60s", ""): "failed",
        ("restart\nevent finding name=sequence-past-end within 60s", "sequence-past-end"): "passed",
        (
            "restart\nno event finding name=replayed-from-start for 60s",
            "replayed-from-start",
        ): "failed",
        ("ctl fill client", ""): "not exercised",
    }
    paths = {case: own(tmp_path, OWN + case[0], index) for index, case in enumerate(cases)}

    def run(case):
        return drill(tmp_path, paths[case], "--port=MM1Q", command=[*TRADER, case[1]])

    runs = side_by_side(run, cases)
    assert [run.stderr for run in runs.values() if not run.drills] == []
    assert {case: run.drills[0]["status"] for case, run in runs.items()} == cases


def test_it_finds_what_the_client_trades_in_a_large_venue_with_flow(tmp_path):
    strikes = list(range(50, 130))
    classes = "".join(
        f'[[option_class]]\nunderlying = "C{n}"\nexpiries = [2027-01-15]\nstrikes = {strikes}\n'
        f'allocation = "pro-rata"\nflow = {"false" if n == 7 else "true"}\n'
        for n in range(20)
    )
    firm = '[[firm]]\nid = "ACME"\nport = [{ name = "OWN", password = "x", protocol = "otto" }]'
    (tmp_path / "venue.toml").write_text(f"[flow]\nenabled = true\n{classes}{firm}")
    env = {"TRADER_PORT": "BROKO", "TRADER_INSTRUMENT": "C7-100C"}
    options = ["--config", tmp_path / "venue.toml", "--port=own", "--jobs=2", "--wait=120s"]
    run = drill(tmp_path, "fills", "restart", *options, "--set=conduct.answer=60s", env=env)
    assert run.returncode == 0, run.stdout + run.stderr
    assert [each["positions"] for each in run.drills] == ["right", "right"]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_no_process_outlives_the_drill(tmp_path, ending):
    script = "trap '' TERM; setsid sleep 600 & echo $! $$ > pids.tmp; mv pids.tmp pids; sleep 600"
    command = [*VENUESIM, "drill", "fills", "--port=MM1Q", "--", "sh", "-c", script]
    env = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, cwd=tmp_path, env=env, stderr=subprocess.DEVNULL) as process:
        wait_until((tmp_path / "pids").exists, "the client")
        pids = (tmp_path / "pids").read_text().split()
        assert all(map(is_running, pids))
        getattr(process, ending)()
    wait_until(lambda: not any(map(is_running, pids)), "the client and its daemon to go")


def test_with_no_command_it_waits_for_a_person(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        number = free.getsockname()[1]
    listen = [f"--set=listen.{key}={number if key == 'ouch50' else 0}" for key in DEFAULT_PORTS]
    env = os.environ | {"VENUESIM_POSITIONS": str(tmp_path / "mine.json")}
    command = [*VENUESIM, "drill", "halt", "--port=BROK5", "--json=card.json", *listen]
    with subprocess.Popen(command, cwd=tmp_path, env=env, stderr=subprocess.PIPE, text=True) as run:
        run.stderr.readline()
        assert f"log in as BROK5 at 127.0.0.1:{number}" in run.stderr.readline()
        told = {"HOST": "127.0.0.1", "PORT": str(number), "USERNAME": "BROK5", "PASSWORD": "demo"}
        told |= {"FIRM": "BROK", "BADGE": ""}
        client = subprocess.Popen(TRADER, env=env | {f"VENUESIM_{k}": v for k, v in told.items()})
        try:
            assert run.wait(4 * TIMEOUT) == 0
        finally:
            run.kill()
            client.kill()
            client.wait()
    assert json.loads((tmp_path / "card.json").read_text())["drills"][0]["positions"] == "right"


@pytest.mark.parametrize(
    ("arguments", "text", "words"),
    [
        ("fills", "", "--port"),
        ("kil --port=MM1Q", "", "did you mean kill?"),
        ("--port=MM1X", "", "unknown port MM1X"),
        ("--port=MM1Q --allow=hamering", "", "did you mean hammering?"),
        ("--port=MM1Q --jobs=2", "", "--jobs needs a command"),
        ("--port=MM1Q -- no-such-program", "", "no such program"),
        ("--port=MM1Q --set=conduct.grace=0s", "", "100ms to 24h"),
        ("own.drill --port=MM1Q", "", "does nothing"),
        ("own.drill --port=MM1Q", "for sqff\nawait login", "did you mean sqf?"),
        ("own.drill --port=MM1Q", "await logon", "own.drill:1: cannot await logon"),
        ("own.drill --port=MM1Q", "await login\nctl fill client percent=0", "own.drill:2: percent"),
        ("own.drill --port=MM1Q -- sleep 600", "client > purge XYZ", "the client owns that port"),
        ("own.drill --port=MM1Q -- sleep 600", "ctl halt client.symbol", "await interest"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(tmp_path, arguments, text, words):
    own(tmp_path, text)
    result = run_cli("drill", *arguments.split(), cwd=tmp_path)
    assert (result.returncode, words in result.stderr) == (2, True), result.stderr


def test_replay_sends_a_drill_to_the_right_command(tmp_path):
    result = run_cli("replay", own(tmp_path, "await login"))
    assert result.returncode == 2
    assert "venuesim drill" in result.stderr


def test_the_list_and_the_manual_name_the_same_drills_and_findings():
    listed = re.findall(r"^  ([a-z-]+) ", run_cli("drill", "--list").stdout, re.MULTILINE)
    manual = (Path(__file__).parents[2] / "docs" / "drills.md").read_text()
    assert len(listed) > 25
    assert [name for name in listed if f"| `{name}` |" not in manual] == []


def test_a_drill_expects_the_nbbo_and_the_bands_of_the_clients_stock(tmp_path):
    text = (
        "await interest\nbands client.symbol upper=52.50\nnbbo client.instrument bid=client.price\n"
    )
    run = drill(tmp_path, own(tmp_path, text), "--port=BROK5", "--wait=60s", command=TRADER)
    assert (run.returncode, run.drills[0]["status"]) == (0, "passed")


@pytest.mark.skipif(not shutil.which("node"), reason="needs node")
def test_the_example_quoter_has_its_positions_checked_before_any_fill(tmp_path):
    quoter = ["node", EXAMPLES / "quoter.js", "{host}", "{port}"]
    run = drill(tmp_path, own(tmp_path, "await interest\n"), "--port=MM1Q", command=quoter)
    assert [each["positions"] for each in run.drills] == ["right"]
