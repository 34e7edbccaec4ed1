import contextlib
import json
import signal
import socket
import threading

import pytest

from tests.ouch_load import OuchDriver, as_ouch
from tests.support import (
    REFUSED_QUOTES,
    TIMEOUT,
    Harness,
    login,
    run_cli,
    soup,
    split_soup,
    until_closed,
    wait_until,
)
from venuesim.engine.units import DOLLAR
from venuesim.load.orders import Step

QUERY = soup(b"UQ")


def driver(server, port):
    return contextlib.closing(OuchDriver(server.address("ouch50"), port, "demo"))


def test_the_ready_file_and_the_banner_say_where_everything_listens(serve):
    server = serve()
    ready = json.loads(server.ready_file.read_text())
    assert ready.pop("host") == "127.0.0.1"
    assert set(ready) == {
        *("control", "sqf", "otto", "ouch50", "ouch42", "rash", "fix", "flite", "itch", "top"),
        *("drop", "cti", "glimpse", "top_glimpse"),
    }
    assert all(f"127.0.0.1:{port}" in server.log() for port in ready.values())
    assert "MM1Q/demo" in server.log()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_sessions_cleanly(serve, how):
    server = serve()
    with server.socket("sqf") as connection:
        connection.sendall(login("MM1Q", sequence=0))
        assert connection.recv(33)[2:3] == b"A"
        server.process.send_signal(how)
        assert until_closed(connection)[-1] == b"Z"
    assert server.process.wait(TIMEOUT) == 0
    assert "Traceback" not in server.log()


def test_a_port_in_use_is_one_line_and_no_file_is_touched(tmp_path):
    (tmp_path / "old.pcap").write_text("kept")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run_cli(
            "serve",
            "--set=listen.control=0",
            f"--set=listen.sqf={port}",
            "--pcap",
            tmp_path / "old.pcap",
        )
    assert result.returncode == 2
    assert (
        result.stderr
        == f"Error: cannot listen for sqf on 127.0.0.1:{port}: Address already in use\n"
    )
    assert (tmp_path / "old.pcap").read_text() == "kept"


def test_the_demos_secrets_stay_on_loopback():
    result = run_cli("serve", "--ephemeral", "--set", 'listen.host="0.0.0.0"')
    assert result.returncode == 2
    assert "--allow-demo-secrets" in result.stderr


def test_logs_are_json_lines_on_request_with_no_secrets_and_no_forged_lines(serve):
    server = serve("--log-json", "--set", "port.BROK5.password=Hunter22")
    for attempt in (login("BROK5", "Wrong1234"), login("BROK5", "Hunter22") + soup(b"\n")):
        with server.socket("ouch50") as connection:
            connection.sendall(attempt)
            until_closed(connection)
    server.stop()
    records = [json.loads(line) for line in server.log().splitlines() if line.startswith("{")]
    assert [record["event"] for record in records] == [
        "alert",
        "connected",
        "finding",
        "disconnected",
    ]
    assert "protocol error" in records[-1]["reason"]
    assert "hunter22" not in server.log().lower()
    assert "wrong1234" not in server.log().lower()


def test_a_client_that_stops_reading_is_dropped_and_another_is_still_served(serve):
    server = serve()
    with server.socket("sqf") as deaf, driver(server, "RIVL5") as other:
        deaf.sendall(login("MM1Q"))
        with pytest.raises(ConnectionError):
            for _ in range(200):
                deaf.sendall(REFUSED_QUOTES * 100)
                assert other.last_user_ref() == 0
        wait_until(lambda: "not reading: over 32 MiB" in server.log(), "the reason in the log")
    with server.socket("sqf") as again:
        again.sendall(login("MM1Q") + soup(b"O"))
        assert until_closed(again)[1][:3] == b"SAS"


def test_a_replay_larger_than_the_sockets_buffers_arrives_whole_and_before_new_messages(serve):
    server = serve()
    with driver(server, "BROK5") as client:
        orders = [as_ouch(Step(n, 1, 49 * DOLLAR, 100), "ABC") for n in range(1, 100_001)]
        client.pipeline(orders)
    wait_until(lambda: "disconnected" in server.log(), "the port to be free")
    with server.socket("ouch50") as slow, driver(server, "RIVL5") as other:
        slow.sendall(login("BROK5", sequence=2) + QUERY)
        other.round_trips([QUERY] * 500)
        data = bytearray()
        while len(data) < 33 + 100_000 * 67 + 2 * 16:
            data += slow.recv(1 << 20)
    frames = split_soup(data)[0][1:100_003]
    assert [int.from_bytes(frame[10:14]) for frame in frames] == [
        *range(1, 100_001),
        100_001,
        100_001,
    ]


def test_one_that_floods_does_not_starve_another(serve):
    server = serve()
    flood = b"".join(as_ouch(Step(n, 1, 49 * DOLLAR, 100), "ABC") for n in range(1, 60_001))
    with server.socket("ouch50") as flooder, driver(server, "RIVL5") as other:
        sender = threading.Thread(target=flooder.sendall, args=[login("BROK5") + flood])
        sender.start()
        # Every answer shows how far the flood had got, and there are many before it is through.
        progress = set()
        while 60_002 not in progress:
            other.last_user_ref()
            progress |= {
                port["next_sequence"] for port in server.get("ports") if port["name"] == "BROK5"
            }
        sender.join()
    assert len(progress) > 10


def test_connections_that_never_log_in_cannot_lock_a_client_out():
    harness = Harness()
    idle = [harness.connect("sqf") for _ in range(1000)]
    assert not any(peer.closed for peer in idle)
    harness.login("MM1Q")
    assert [peer.closed for peer in idle[:2]] == [True, False]
    assert "over 1000 connections have yet to log in" in harness.warnings[0][1]


def test_bench_loads_a_running_venue_and_leaves_its_book_empty(serve):
    server = serve()
    for _ in range(2):
        result = run_cli(
            "bench", "--connect", "{}:{}".format(*server.address("ouch50")), "--messages", 500
        )
        assert result.returncode == 0, result.stderr
        assert ", 0 rejected" in result.stdout
        assert "p99" in result.stdout
    book = server.get("books/ABC")
    assert (book["bids"], book["asks"], bool(book["trades"])) == ([], [], True)
