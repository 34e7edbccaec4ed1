"""No hook, caller, reader or parent can stall the venue, or leave it running."""

import contextlib
import json
import os
import resource
import signal
import socket
import struct
import subprocess
import sys
import threading
import tracemalloc

import pytest

from tests.journal.journalling import journalled
from tests.support import (
    REFUSED_QUOTES,
    TIMEOUT,
    VENUESIM,
    Harness,
    demo,
    login,
    play,
    soup,
    until_closed,
    wait_until,
)
from venuesim.core.control import STAFF
from venuesim.protocols.exchange.used_ids import UsedIds
from venuesim.remote import CommandRefused, Remote
from venuesim.serving import http_connections
from venuesim.serving.exposure import open_ports
from venuesim.serving.output import Droppable
from venuesim.serving.reserve import reserving
from venuesim.views.events import event_views

RAISES = """import sys
from venuesim.hooks import *
class Unprintable(Exception):
    def __str__(self): sys.exit()
class Rule(Hook):
    def {}(self, *arguments):
        {}
"""
TRADES = """MM1Q > quote XYZ-110C 300@1.00 300@1.10
BROKO > buy 100 XYZ-110C @1.10
BROKO > buy 200 XYZ-110C @1.10
"""


@pytest.mark.parametrize("method", ["after_fills", "on_notice"])
@pytest.mark.parametrize(
    "action", ["sys.exit()", "raise KeyboardInterrupt", "raise GeneratorExit", "raise Unprintable"]
)
def test_nothing_that_a_hook_raises_turns_a_protection_off(tmp_path, method, action):
    (tmp_path / "rule.py").write_text(RAISES.format(method, action))
    text = f'set hook = [{{ class = "rule.py:Rule" }}]\n{TRADES}event purged why="100 + 200 = 300"'
    outcome = play(text, tmp_path / "a.scenario")
    assert outcome.failure is None
    assert any("hook failed: Rule raised" in line for line in outcome.transcript)


def test_a_journal_in_which_a_hook_exited_still_opens(tmp_path):
    (tmp_path / "rule.py").write_text(RAISES.format("on_notice", "sys.exit()"))
    setting = f'hook = [{{ class = "{tmp_path}/rule.py:Rule" }}]'
    for _ in range(2):
        with journalled(tmp_path / "j", setting) as harness:
            harness.control("kill", firm="BROK")
    assert [event["type"] for event in harness.events()].count("killed") == 2


def test_a_kill_that_repeats_itself_gets_a_small_answer():
    harness = Harness()
    [event] = harness.control("kill", by="BROK", firm="BROK", ports=["BROK5", "brok5"] * 55_000)
    assert event["why"] == "kill switch: quotes and orders of port BROK5 killed"


def test_a_kill_of_very_many_names_gives_the_first_few():
    ports = [f"P{number}" for number in range(30)]
    harness = Harness(
        *(f'firm.BROK.port.{p} = {{ protocol = "ouch50", password = "x" }}' for p in ports)
    )
    [event] = harness.control("kill", firm="BROK", ports=ports)
    assert event["why"].endswith("port P19, 10 more killed")
    assert event["ports"] == ports


def test_the_flow_pushes_out_nobodys_events():
    text = """set flow.enabled = true
BROK5 > sell 100 ABC @50.00
at 12:03:00
event executed port=BROK5
no event missed
"""
    assert play(text).failure is None


def test_a_reader_that_came_too_late_is_told_how_much_it_missed():
    harness = Harness()
    log, start = harness.venue.log, harness.venue.log.last_id
    peer = harness.login("MM1Q")
    harness.control("halt", symbol="ABC")
    peer.write(soup(b"UQAMM1 " + bytes(16) + b"\0\0") * 10_050)
    views = list(event_views(log.for_reader(start), STAFF))
    [missed] = [view for view in views if view["type"] == "missed"]
    assert "halted" in [view["type"] for view in views[: views.index(missed)]]
    assert missed["count"] == log.last_id - start - (len(views) - 1) > 0
    assert "missed" not in [
        view["type"] for view in event_views(log.for_reader(missed["id"]), STAFF)
    ]


def test_silent_connections_to_the_control_port_lock_nobody_out(serve):
    def few_files():
        resource.setrlimit(resource.RLIMIT_NOFILE, (700, 700))

    server = serve(preexec_fn=few_files)
    with contextlib.ExitStack() as stack:
        silent = [stack.enter_context(server.socket("control")) for _ in range(800)]
        assert server.get("ports")
        with server.socket("ouch50") as client:
            client.sendall(login("BROK5"))
            assert client.recv(3)[2:] == b"A"
        with contextlib.suppress(ConnectionError):
            assert silent[0].recv(1) == b""


async def test_an_idle_control_connection_is_closed_and_a_busy_one_is_not(monkeypatch):
    class Handler:
        aborted = False
        transport = protocol = property(lambda self: self)

        def abort(self):
            self.aborted = True

    connections = http_connections.HttpConnections(Handler)
    idle, busy = connections.accept(), connections.accept()
    connections.sweep()
    assert not idle.aborted
    monkeypatch.setattr(http_connections, "IDLE_LIMIT", 0)
    with connections.busy(busy):
        connections.sweep()
    assert (idle.aborted, busy.aborted) == (True, False)


def test_a_long_jump_lets_clients_in_shows_progress_and_can_be_stopped(serve):
    server, answers = serve("--flow"), []

    def jump():
        with pytest.raises(CommandRefused) as refusal:
            server.command("set_clock", time="160:00")
        answers.append(refusal.value.status)

    thread = threading.Thread(target=jump)
    thread.start()
    wait_until(lambda: "moving_the_clock" in server.log(), "progress")
    with server.socket("ouch50") as client:
        client.sendall(login("BROK5"))
        assert client.recv(3)[2:] == b"A"
    assert server.stop() == 0
    thread.join()
    assert answers == [503]


def test_a_second_signal_ends_even_a_looping_hook(serve, tmp_path):
    loops = f"open({str(tmp_path / 'in')!r}, 'w').close()\n        while True: pass"
    (tmp_path / "rule.py").write_text(RAISES.format("before_quote", loops))
    server = serve("--set", f'hook = [{{ class = "{tmp_path}/rule.py:Rule" }}]')
    with server.socket("sqf") as client:
        quote = struct.pack(">HIiIiIc", 1, 3, 10_000, 1, 11_000, 1, b"N")
        client.sendall(login("MM1Q") + soup(b"UQAMM1 " + bytes(16) + quote))
        wait_until((tmp_path / "in").exists, "the hook")
        wait_until(lambda: server.process.terminate() or server.process.poll(), "its end")
    assert server.process.returncode == -signal.SIGTERM


@pytest.mark.parametrize("closes", [False, True])
def test_a_log_that_nobody_reads_holds_nothing_up(tmp_path, closes):
    ready = tmp_path / "ready.json"
    command = [*VENUESIM, "serve", "--ephemeral", "--ready-file", ready, "--until-input-ends"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as process:
        if closes:
            process.stdout.close()
            process.stderr.close()
        wait_until(ready.exists, "the venue")
        remote = Remote("127.0.0.1", json.loads(ready.read_text())["control"], "staff")
        # Far more than a pipe holds.
        for _ in range(150):
            assert remote.command("kill", firm="MAKE")
        process.terminate()
        assert process.wait(TIMEOUT) == 0


def test_lines_that_cannot_wait_are_dropped_and_counted():
    read, write = os.pipe()
    output = Droppable(write, lambda count: f"dropped {count}")
    for _ in range(5000):
        output.write("x" * 999 + "\n")
    with open(read) as pipe:
        accounted = 0
        while accounted < 5000:
            line = pipe.readline()
            accounted += int(line.split()[1]) if line.startswith("dropped") else 1
    os.close(write)
    assert (accounted, line.startswith("dropped")) == (5000, True)


def test_refused_logins_are_logged_only_so_fast(serve):
    server, tries = serve(), 0
    while "not_logged" not in server.log():
        clients = [server.socket("ouch50") for _ in range(250)]
        for client in clients:
            client.sendall(login("BROK5", "wrong"))
        for client in clients:
            with client:
                until_closed(client)
        tries += len(clients)
        assert tries < 100_000
    assert server.log().count("rule='login refused'") < tries


def test_a_launched_venue_goes_with_its_parent(tmp_path):
    source = (
        "import sys, pathlib; from venuesim.serving.launch import RunningVenue\n"
        "venue = RunningVenue(pathlib.Path(sys.argv[1])); print(flush=True); input()"
    )
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", source, tmp_path], **pipes) as parent:
        parent.stdout.readline()
        assert (tmp_path / "ready.json").exists()
        parent.kill()
    wait_until(lambda: not (tmp_path / "ready.json").exists(), "a clean stop")


def test_after_a_crash_the_ready_file_goes_first_and_the_capture_is_kept(serve, tmp_path):
    server = serve("--pcap", tmp_path / "day.pcap")
    with server.socket("ouch50") as client:
        client.sendall(login("BROK5"))
        wait_until(lambda: b"BROK5" in (tmp_path / "day.pcap").read_bytes(), "the capture")
    server.restart()
    assert b"BROK5" in (tmp_path / "day.1.pcap").read_bytes()
    server.kill()
    # It never gets as far as to listen, and the file has gone all the same.
    command = [*VENUESIM, "serve", "--ready-file", server.ready_file, "--set=nonsense=1"]
    assert server.ready_file.exists()
    assert subprocess.run(command, capture_output=True).returncode == 2
    assert not server.ready_file.exists()


def test_a_number_on_the_command_line_wins_over_ephemeral(serve):
    with reserving("127.0.0.1", {"sqf": 0}) as free:
        server = serve("--set", f"listen.sqf={free['sqf']}")
    assert server.ports["sqf"] == free["sqf"]
    assert server.ports["otto"] != 8602


def test_ports_with_no_password_are_named_only_beyond_loopback():
    assert open_ports(demo().config) == []
    beyond = demo('listen.host = "0.0.0.0"', "port.MM1F.password = secret").config
    assert open_ports(beyond) == ["MM1E", "BROKF", "BROKE", "BROKL", "CLRGD"]


def test_a_gap_just_before_a_shutdown_can_still_be_filled(serve):
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(TIMEOUT)
        server = serve("--set", f"mold.itch={receiver.getsockname()[1]}")
        server.command("fault", port="ITCH", kind="lose_packets", count=99)
        server.command("halt", symbol="ABC")
        server.process.terminate()
        while not (end := receiver.recv(2000)).endswith(b"\xff\xff"):
            pass
        last = (int.from_bytes(end[10:18]) - 1).to_bytes(8)
        receiver.sendto(end[:10] + last + b"\0\1", server.address("itch_requests"))
        while (answer := receiver.recv(2000)) == end:
            pass
    assert (answer[10:18], answer[22:23]) == (last, b"H")


def test_without_uvloop_a_logout_with_a_backlog_leaves_no_traceback(serve, tmp_path):
    (tmp_path / "uvloop.py").write_text("raise ImportError")
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")]).strip(os.pathsep)
    server = serve(env=os.environ | {"PYTHONPATH": path})
    with server.socket("sqf") as client:
        client.sendall(login("MM1Q") + REFUSED_QUOTES * 3000 + soup(b"O"))
        wait_until(lambda: "logged out" in server.log(), "the logout")
        assert sum(frame[:3] == b"UQs" for frame in until_closed(client)) == 3000
    assert server.stop() == 0
    assert "Traceback" not in server.log()


def test_a_used_id_takes_under_a_hundred_bytes():
    tracemalloc.start()
    ids, count = UsedIds(), 200_000
    for number in range(count):
        ids.add(b"ORDER-%014d" % number, b"4%d" % number)
    size, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert size < 100 * count
    assert ids.note_on(b"ORDER-%014d" % 77) == b"477"
    assert not ids.holds(b"ORDER-%013d" % 77)


@pytest.mark.parametrize("port", ["BROK4", "BROKO", "BROKE", "BROKF"])
def test_a_finished_order_leaves_nothing_behind_but_its_id(port):
    order = "100 ABC @49" if port in ("BROK4", "BROKE") else "1 XYZ-110C @1"
    gateway = play(f"{port} > buy {order} ioc\n" * 3).venue.ports.gateways[port]
    held = [getattr(gateway, name, None) for name in ("orders", "_orders")]
    held += [gateway.chains.open] if port in ("BROKE", "BROKF") else []
    assert [each for each in held if each is not None] == [{}]
