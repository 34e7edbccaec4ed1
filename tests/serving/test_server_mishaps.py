"""The server when something around it goes wrong: a stall, a refusal, a full disk, a signal."""

import contextlib
import errno
import json
import resource
import signal
import socket
from types import SimpleNamespace

import pytest

from tests.ouch_load import OuchDriver, as_ouch
from tests.support import (
    REFUSED_QUOTES,
    TIMEOUT,
    Harness,
    demo,
    login,
    run_cli,
    until_closed,
    wait_until,
)
from venuesim.core.venue import Venue
from venuesim.engine.units import DOLLAR, SECOND
from venuesim.load.orders import Step
from venuesim.protocols.exchange.stream import SEGMENT, StreamStore
from venuesim.serving import clock


def orders(count):
    return [as_ouch(Step(n, 1, 49 * DOLLAR, 100), "ABC") for n in range(1, count + 1)]


@pytest.fixture
def feed():
    """Where a venue's MoldUDP64 datagrams can be sent."""
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.setblocking(False)
        yield receiver


def test_time_in_which_the_server_could_not_listen_is_not_a_clients_silence():
    harness = Harness()
    recorded = []
    peer = harness.login("BROK5")
    harness.control("fault", port="BROK5", kind="stall_heartbeats")
    harness.acceptor.recorder = lambda input, *_: recorded.append(input)
    harness.clock.fixed_wall += 100 * SECOND
    harness.acceptor.beat(deaf_for=90 * SECOND)
    # It sent nothing, but recovery needs it to know when the client is next due.
    assert len(recorded) == 1
    harness.pass_real_time(20 * SECOND - 1)
    assert not peer.closed
    harness.pass_real_time(1)
    assert peer.closed


def test_a_slow_hook_does_not_get_a_client_dropped_as_idle(serve, tmp_path):
    (tmp_path / "slow.py").write_text(
        "import time\nfrom venuesim.hooks import Hook\n"
        "class Slow(Hook):\n def before_order(self, _): time.sleep(1.1)"
    )
    server = serve("--set", f'hook = [{{ class = "{tmp_path}/slow.py:Slow" }}]')
    with server.socket("ouch50") as client:
        client.sendall(login("BROK5", sequence=0, timeout="01000") + orders(1)[0])
        # The venue beats only for a client that it has not found silent for a second.
        assert [frame[:1] for frame in until_closed(client)][:3] == [b"A", b"S", b"H"]


def test_a_fast_clock_waits_for_a_venue_that_cannot_keep_up(monkeypatch):
    real = SimpleNamespace(now=0)
    monkeypatch.setattr(clock, "monotonic_ns", lambda: real.now)
    fast = clock.RealClock(1000, longest_step=25 * SECOND)
    readings = [fast.now(0)]
    for milliseconds in (24, 26, 10):
        real.now += milliseconds * 1_000_000
        readings.append(fast.now(readings[-1]))
    assert readings == [0, 24 * SECOND, 49 * SECOND, 59 * SECOND]


def test_a_full_store_stops_the_venue_and_is_not_recorded_as_the_clients_error():
    class FullStore(StreamStore):
        full = False

        def put(self, blob):
            if self.full:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().put(blob)

    store, recorded = FullStore(), []
    harness = Harness(venue=Venue(demo(), store))
    peer = harness.login("BROK5")
    harness.acceptor.recorder = lambda input, *_: recorded.append(input)
    store.full = True
    with pytest.raises(OSError, match="No space"):
        peer.write(b"".join(orders(SEGMENT)))
    assert (recorded, peer.data) == ([], b"")


def test_the_itch_file_holds_nothing_that_the_journal_could_not(serve, tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    files = ["--journal", tmp_path / "j", "--itch-file"]
    server = serve(*files, tmp_path / "first.itch", preexec_fn=small_disk)
    with server.socket("ouch50") as client, contextlib.suppress(ConnectionError):
        client.sendall(login("BROK5") + b"".join(orders(450)))
        until_closed(client)
    assert server.process.wait(TIMEOUT) == 1
    assert "nothing more can be recorded" in server.log()
    assert serve(*files, tmp_path / "again.itch").stop() == 0
    assert (tmp_path / "again.itch").read_bytes().startswith((tmp_path / "first.itch").read_bytes())


def test_a_server_that_is_refused_tells_the_feeds_readers_nothing(feed):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run_cli(
            "serve",
            "--set=listen.itch_requests=0",
            f"--set=listen.control={taken.getsockname()[1]}",
            f"--set=mold.itch={feed.getsockname()[1]}",
        )
    assert result.returncode == 2
    with pytest.raises(BlockingIOError):
        feed.recv(2000)


@pytest.mark.parametrize("option", ["--ready-file", "--itch-file"])
def test_an_output_that_cannot_be_written_is_refused_before_any_other_is_touched(tmp_path, option):
    (tmp_path / "old.pcap").write_text("kept")
    others = ["--pcap", "old.pcap", "--journal", "j"]
    result = run_cli("serve", "--ephemeral", *others, option, "missing/file", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == "Error: missing/file: there is no folder missing\n"
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old.pcap", "kept")]


@pytest.mark.parametrize("option", ["--ready-file", "--pcap", "--itch-file"])
@pytest.mark.parametrize("name", ["monday.journal", "venue.toml"])
def test_an_output_never_overwrites_a_journal_or_a_venue_file(tmp_path, option, name):
    (tmp_path / name).write_text("kept")
    result = run_cli("serve", "--ephemeral", option, name, cwd=tmp_path)
    assert (result.returncode, (tmp_path / name).read_text()) == (2, "kept")
    assert f"{option} would overwrite {name}" in result.stderr


def test_the_ready_file_goes_when_the_server_does(serve):
    server = serve()
    assert server.stop() == 0
    assert not server.ready_file.exists()


def test_a_speed_that_is_no_number_is_refused():
    result = run_cli("serve", "--ephemeral", "--speed", "nan")
    assert (result.returncode, result.stderr) == (2, "Error: --speed must be a number\n")


def test_ctrl_c_ends_a_recovery_at_once_and_leaves_the_journal(serve, tmp_path):
    hook, journal = tmp_path / "rule.py", tmp_path / "j"
    source = "from venuesim.hooks import Hook\nclass Rule(Hook):\n def before_order(self, _): {}"
    arguments = ["--journal", journal, "--set", f'hook = [{{ class = "{hook}:Rule" }}]']
    hook.write_text(source.format("pass"))
    server = serve(*arguments)
    with contextlib.closing(OuchDriver(server.address("ouch50"), "BROK5", "demo")) as client:
        client.pipeline(orders(1))
    server.stop()
    before = journal.read_bytes()
    hook.write_text(source.format(f"import signal; signal.raise_signal({signal.SIGINT:d})"))
    result = run_cli("serve", "--ephemeral", *arguments)
    assert (result.returncode, result.stderr.strip()) == (1, "Aborted!")
    assert journal.read_bytes() == before


def test_a_garbled_http_request_is_one_log_line_without_its_token(serve):
    server = serve("--log-json", "--set", "control.staff_token=Staff5ecret", token="Staff5ecret")
    with server.socket("control") as client:
        client.sendall(b"GET /api/risk HTTP/1.1\r\nAuthorization : Bearer Staff5ecret\r\n\r\n")
        assert b" 400 " in client.recv(100)
    server.stop()
    assert "5ecret" not in server.log()
    assert "Traceback" not in server.log()
    assert json.loads(server.log().splitlines()[-1])["peer"] == "the control API"


def test_a_client_that_closes_its_half_still_gets_its_replay(serve):
    server = serve()
    with contextlib.closing(OuchDriver(server.address("ouch50"), "BROK5", "demo")) as client:
        client.pipeline(orders(5000))
    wait_until(lambda: "disconnected" in server.log(), "the port to be free")
    with server.socket("ouch50") as client:
        client.sendall(login("BROK5"))
        client.shutdown(socket.SHUT_WR)
        assert [frame[:2] for frame in until_closed(client)].count(b"SA") == 5000


@pytest.mark.parametrize(
    "fault", [None, {"kind": "refuse_logins"}, {"kind": "delay", "delay": "60s"}], ids=str
)
def test_the_limit_on_waiting_replies_holds_with_a_capture_or_a_fault(serve, fault):
    server = serve() if fault else serve("--pcap", "/dev/null")
    with server.socket("sqf") as deaf:
        deaf.sendall(login("MM1Q"))
        assert deaf.recv(33)[2:3] == b"A"
        if fault:
            server.command("fault", port="MM1Q", **fault)
        with pytest.raises(ConnectionError):
            for _ in range(200):
                deaf.sendall(REFUSED_QUOTES * 100)
        wait_until(lambda: "over 32 MiB" in server.log(), "the reason in the log")


def test_idle_connections_cannot_use_up_a_low_limit_on_open_files(serve):
    def few_files():
        _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (64, hard))

    server = serve(preexec_fn=few_files)
    with contextlib.ExitStack() as stack:
        for _ in range(100):
            stack.enter_context(server.socket("sqf"))
        client = stack.enter_context(server.socket("sqf"))
        client.sendall(login("MM1Q", sequence=0))
        assert client.recv(33)[2:3] == b"A"
