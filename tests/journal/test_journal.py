import asyncio
import contextlib
import resource
import shutil
import signal
import struct
import threading
from pathlib import Path

import pytest

from tests.journal.journalling import journalled, refusal
from tests.support import TIMEOUT, login, run_cli, soup, split_soup
from venuesim.client import FixEquitiesClient
from venuesim.config.reading import SHIPPED, load
from venuesim.engine.units import DOLLAR
from venuesim.journal.format import PREAMBLE
from venuesim.load.orders import OrderFlow
from venuesim.load.trader import Login, Trader
from venuesim.protocols.ouch.declaration import OUCH50
from venuesim.remote import CommandRefused

FIXTURES = Path(__file__).parents[1] / "fixtures"


def otto(firm, id, side, dollars, size, capacity=b"C"):
    head = b"B" + firm + struct.pack(">I", 3) + id.ljust(16) + b"NN" + side + b"L"
    return (
        head + struct.pack(">qH", round(dollars * 1e6), size) + b"D" + capacity + b"N\0\0\0\0L\0\1 "
    )


def quote(size):
    return (
        b"QAMM1 ID      "
        + bytes(8)
        + struct.pack(">HIiIiIc", 1, 3, 10_000, size, 11_000, size, b"N")
    )


def purges(harness):
    return [event["why"] for event in harness.events() if event["type"] == "purged"]


@pytest.fixture
def path(tmp_path):
    """A journal in which MM1's OTTO order has traded 200 of its 250 contracts."""
    path = tmp_path / "day.journal"
    with journalled(path) as harness:
        harness.login("MM1O").request(otto(b"MAKE", b"M", b"S", 1.10, 1000, b"M"))
        harness.login("BROKO").request(otto(b"BROK", b"A", b"B", 1.10, 200))
        harness.control("set_clock", time="12:00:05")
    return path


@pytest.mark.parametrize(("time", "purged"), [("12:00:09.999", True), ("12:00:10", False)])
def test_a_restart_in_the_middle_of_a_window_keeps_its_fills(path, time, purged):
    with journalled(path) as harness:
        harness.control("set_clock", time=time)
        harness.login("BROKO").request(otto(b"BROK", b"B", b"B", 1.10, 60))
        assert ["200 + 60 = 260" in why for why in purges(harness)] == [True] * purged


def test_a_stream_has_the_same_name_numbers_and_bytes_after_restarts(path):
    replays = []
    for _ in range(2):
        with journalled(path) as harness:
            peer = harness.connect("otto")
            peer.write(login("BROKO", session="20270104", sequence=1))
            replays.append(peer.frames())
    assert replays[0] == replays[1]
    assert [frame[1:2] for frame in replays[0][-3:]] == [b"b", b"e", b"t"]


def test_connections_lost_in_a_crash_count_as_disconnects_and_blocks_survive(path):
    with journalled(path) as harness:
        harness.login("MM1Q").request(quote(10))
        harness.control("kill", firm="BROK")
    for _ in range(2):
        with journalled(path) as harness:
            assert purges(harness) == [
                "cancel on disconnect: MM1Q was the last of MM1's SQF connections"
            ]
            [rejection] = harness.login("BROKO").request(otto(b"BROK", b"C", b"B", 1.10, 1))
            assert (rejection[:1], int.from_bytes(rejection[26:])) == (b"j", 105)


def test_secrets_stay_out_and_the_outcomes_of_logins_go_in(tmp_path):
    secrets = [
        "port.BROKO.password = Hunter22",
        "firm.BROK.token = Firm5ecret",
        "control.staff_token = Staff5ecret",
    ]
    with journalled(tmp_path / "j", *secrets) as harness:
        harness.connect("otto").write(login("BROKO", "Wrong1234"))
        harness.connect("otto").write(login("Typo99", "Hunter22"))
        peer = harness.connect("otto")
        for byte in login("BROKO", "Hunter22") * 2:
            peer.write(bytes([byte]))
    content = (tmp_path / "j").read_bytes().lower()
    assert not [
        word for word in (b"hunter22", b"5ecret", b"wrong1234", b"typo99") if word in content
    ]
    with journalled(tmp_path / "j") as harness:
        assert [event["type"] for event in harness.events()][-5:] == [
            "alert",
            "alert",
            "connected",
            "finding",
            "disconnected",
        ]


def test_a_tail_torn_at_any_byte_is_dropped(path):
    whole = path.read_bytes()
    with journalled(path) as harness:
        pass
    restart = path.read_bytes()[len(whole) :]
    for size in range(1, len(restart)):
        path.write_bytes(whole + restart[:size])
        with journalled(path) as harness:
            assert harness.torn == size
            assert harness.venue.engine.listings.options[3].asks.best.shown == 800


def test_the_zeros_that_a_power_loss_leaves_are_a_torn_tail(path):
    path.write_bytes(path.read_bytes() + bytes(4096))
    with journalled(path) as harness:
        assert harness.torn == 4096


def test_damage_anywhere_before_the_last_record_is_refused(path):
    whole = path.read_bytes()
    for at in range(len(PREAMBLE), len(whole) - 100, 11):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x40]) + whole[at + 1 :])
        assert "damaged at byte" in refusal(path)


def test_a_different_venue_is_refused_but_other_ports_and_secrets_are_not(path):
    assert "firm[1].badge[1].volume differs" in refusal(path, "badge.MM1.volume = 251")
    assert "seed differs" in refusal(path, "seed = 1")
    with journalled(
        path, "listen.sqf = 9000", "port.MM1Q.password = other", "clock.mode = manual"
    ) as harness:
        assert harness.torn == 0


def test_a_newer_format_and_a_foreign_file_are_refused(path):
    path.write_bytes(PREAMBLE[:-1] + b"\x03" + path.read_bytes()[len(PREAMBLE) :])
    assert "format 3 needs a newer venuesim" in refusal(path)
    path.write_text("notes")
    assert "not a venuesim journal" in refusal(path)


def test_recovery_refuses_to_answer_differently_from_what_clients_saw(tmp_path):
    hook = tmp_path / "rule.py"
    source = (
        "from venuesim.hooks import *\nclass Rule(Hook):\n def before_order(self, _): return {}"
    )
    setting = f'hook = [{{ class = "{hook}:Rule" }}]'
    hook.write_text(source.format("None"))
    with journalled(tmp_path / "j", setting) as harness:
        harness.login("BROKO").request(otto(b"BROK", b"A", b"B", 1.10, 200))
    hook.write_text(source.format("Rejection(Category.RESTRICTED, Why('rule', 'no'))"))
    assert "input 2 (messages from BROKO), at 12:00:00, is now answered" in refusal(
        tmp_path / "j", setting
    )


def test_a_second_server_is_refused(serve, path):
    serve("--journal", path)
    before = path.read_bytes()
    second = run_cli("serve", "--ephemeral", "--journal", path)
    assert (second.returncode, path.read_bytes()) == (2, before)
    assert "another server is using this journal" in second.stderr


def under_load(server, packets, when_enough):
    """Every sequenced message from the first, until the connection ends."""
    with server.socket("ouch50") as connection:
        connection.sendall(login("BROK5", sequence=1))

        def send():
            with contextlib.suppress(OSError):
                connection.sendall(b"".join(packets))

        sender = threading.Thread(target=send)
        sender.start()
        received, rest = [], b""
        with contextlib.suppress(ConnectionError):
            while data := connection.recv(1 << 16):
                frames, rest = split_soup(rest + data)
                received += [frame for frame in frames if frame[:1] == b"S"]
                when_enough(len(received))
        sender.join()
    return received


def replayed(server):
    return under_load(server, [soup(b"O")], lambda count: None)


@pytest.fixture(scope="module")
def packets():
    flow = OrderFlow(50 * DOLLAR, seed=1)
    trader = Trader(Login(OUCH50, "BROK5", "demo", "BROK"), "ABC", 50 * DOLLAR)
    return trader.batch([flow.step() for _ in range(20_000)]).packets[:-1]


def test_after_sigkill_under_load_every_message_a_client_saw_is_in_its_replay(
    serve, tmp_path, packets
):
    seen = []
    for _ in range(4):
        server = serve("--journal", tmp_path / "j", "--flow", "--clock", "live")
        enough = len(seen) + 700
        # Resending is benign in OUCH, so each round simply starts the flow again.
        received = under_load(
            server, packets, lambda count, s=server, n=enough: count >= n and s.process.kill()
        )
        assert server.process.wait(TIMEOUT) == -signal.SIGKILL
        assert len(received) >= enough
        assert received[: len(seen)] == seen
        seen = received
    assert replayed(serve("--journal", tmp_path / "j", "--flow"))[: len(seen)] == seen


def test_a_watched_fast_venue_recovers_from_clean_stops_with_fix_reports_pending(serve, tmp_path):
    async def leave_an_order(server):
        async with await FixEquitiesClient.connect(*server.address("fix"), "BROKE") as client:
            client.buy(100, "ABC", "48.00")
            await client.receive()

    async def first_report(server):
        async with await FixEquitiesClient.connect(*server.address("fix"), "BROKE") as client:
            return client.describe(await client.receive())

    arguments = ["--journal", tmp_path / "j", "--fsync", "--flow", "--clock", "live", "--speed", 20]
    server = serve(*arguments)
    asyncio.run(leave_an_order(server))
    server.command("kill", firm="BROK")
    for _ in range(2):
        for view in ("risk", "console", "ports", "books/ABC"):
            server.get(view)
        with pytest.raises(CommandRefused):
            server.command("resume", symbol="ABC")
        assert server.stop() == 0
        server = serve(*arguments)
    assert "exec_type=canceled" in asyncio.run(first_report(server))


def test_with_a_full_disk_the_venue_stops_rather_than_acknowledge(serve, tmp_path, packets):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    # The journal fills before the store of old messages does, as most of these are resends.
    server = serve("--journal", tmp_path / "j", preexec_fn=small_disk)
    seen = under_load(server, packets[:100] * 12 + packets[100:], lambda count: None)
    assert server.process.wait(TIMEOUT) == 1
    assert "nothing more can be recorded" in server.log()
    assert "Traceback" not in server.log()
    again = serve("--journal", tmp_path / "j")
    assert "dropped a torn tail" in again.log()
    assert replayed(again)[: len(seen)] == seen


def test_a_journal_and_its_hooks_can_be_moved_together(tmp_path):
    shutil.copytree(SHIPPED / "hooks", tmp_path / "here")
    setup = load(tmp_path / "here" / "venue.toml")
    with journalled(tmp_path / "here" / "day.journal", setup=setup) as harness:
        harness.control("set_clock", time="12:00:05")
    moved = (tmp_path / "here").rename(tmp_path / "there")
    assert run_cli("replay", moved / "day.journal").stdout.endswith("1 played\n")


@pytest.mark.parametrize("folder", sorted(FIXTURES.glob("format-*")), ids=lambda path: path.name)
def test_files_of_every_released_format_still_open(folder, tmp_path):
    (tmp_path / "j").write_bytes((folder / "day.journal").read_bytes())
    with journalled(tmp_path / "j", setup=load(folder / "venue.toml")) as harness:
        assert harness.torn == 0
        assert purges(harness) == [
            "volume threshold: 200 + 60 = 260 contracts in XYZ within 10s, limit 250"
        ]


def test_a_hook_that_does_not_load_is_not_blamed_on_the_journal(serve, tmp_path):
    with pytest.raises(RuntimeError, match="Error: hook nope:X"):
        serve("--journal", tmp_path / "day.journal", '--set=hook=[{class = "nope:X"}]')
