"""A forked venue must not be told apart from one that was started afresh."""

import os
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.support import TIMEOUT, wait_until
from venuesim.serving import forked

pytestmark = pytest.mark.skipif(not forked.CAN_FORK, reason="only Linux forks its venues")

HOOK = """
import os, time
from venuesim.hooks import Hook

class Teller(Hook):
    def start(self):
        print("told", {}, flush=True)
"""


@pytest.fixture
def told(serve, tmp_path):
    """What a Python expression comes to, in a hook of a new venue."""

    def ask(expression):
        (tmp_path / "teller.py").write_text(HOOK.format(expression))
        ask.server = serve(f'--set=hook=[{{class = "{tmp_path}/teller.py:Teller"}}]')
        assert isinstance(ask.server.process, forked.Forked)
        return re.search("told (.*)", ask.server.log())[1]

    return ask


def test_each_has_the_environment_of_its_moment(told, monkeypatch):
    monkeypatch.setenv("TZ", "JST-9")
    assert told("time.strftime('%z')") == "+0900"
    monkeypatch.setenv("TZ", "EST5")
    assert told("time.strftime('%z')") == "-0500"


def test_the_name_of_the_test_calls_for_no_new_fork_server(told, monkeypatch):
    server = forked._server()
    monkeypatch.setenv("PYTEST_CURRENT_TEST", "another")
    assert told("os.environ['PYTEST_CURRENT_TEST']") == "another"
    assert forked._server() is server


def test_each_has_the_folder_and_umask_of_its_moment(told, tmp_path, monkeypatch):
    folder = tmp_path / "here"
    for name in ("one", "two"):
        shutil.rmtree(folder, ignore_errors=True)
        (folder / name).mkdir(parents=True)
        monkeypatch.chdir(folder)
        assert told("*os.listdir()") == name
    before = os.umask(0o057)
    try:
        assert told("oct(os.umask(0o057))") == "0o57"
    finally:
        os.umask(before)


def test_it_finds_a_module_that_was_written_since(told, tmp_path, monkeypatch):
    folder = tmp_path / "generated"
    monkeypatch.setenv("PYTHONPATH", str(folder))
    assert told("1") == "1"
    folder.mkdir()
    (folder / "limits.py").write_text("MOST = 250")
    assert told("__import__('limits').MOST") == "250"


def test_a_restart_has_a_hash_seed_of_its_own(told, monkeypatch):
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    told("hash('a')")
    told.server.restart()
    assert len(set(re.findall("told (.*)", told.server.log()))) == 2


def test_threads_that_ask_at_once_share_one_fork_server(tmp_path, monkeypatch):
    monkeypatch.setenv("WORD", "calls for a new server")
    with ThreadPoolExecutor(4) as pool:
        started = pool.map(lambda _: forked.Forked(["--version"], tmp_path / "log"), range(4))
        assert [each.wait(TIMEOUT) for each in started] == [0] * 4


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
        # It would make the sockets that are their inputs non-blocking.
        "import socket; socket.setdefaulttimeout(60);"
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
