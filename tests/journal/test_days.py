"""The turn of the day, as the journal, the process and the feeds see it."""

import gc
import socket
import weakref

import pytest

from tests.crashes import crash
from tests.journal.journalling import journalled
from tests.support import TIMEOUT, Harness, login, run_cli, wait_until
from venuesim.journal import file


def prepare(harness):
    harness.control("away_trade", instrument="ABC", price="51")
    harness.control("kill", firm="BROK")


def assert_is_tuesday(harness):
    assert harness.venue.ports.session_name == "20270105"
    assert harness.venue.engine.listings.stocks["ABC"].instrument.previous_close == 51_0000
    assert [block.firm.id for block in harness.venue.engine.blocks.standing] == ["BROK"]


@pytest.mark.parametrize(
    "step", ["JournalFile.start", "JournalFile.move_to", "JournalFile.close", None]
)
def test_a_crash_at_any_step_of_the_turn_recovers_into_the_new_day(tmp_path, monkeypatch, step):
    class Crash(BaseException):
        pass

    def crash(*arguments):
        monkeypatch.undo()
        raise Crash

    path = tmp_path / "day.journal"
    with journalled(path) as harness:
        prepare(harness)
        if step:
            monkeypatch.setattr(f"{file.__name__}.{step}", crash)
            with pytest.raises(Crash):
                harness.control("next_day")
        else:
            harness.control("next_day")
    for _ in range(2):
        with journalled(path) as harness:
            assert_is_tuesday(harness)
    assert sorted(each.name for each in tmp_path.iterdir()) == [
        "day.2027-01-04.journal",
        "day.journal",
    ]
    assert "ctl kill" in run_cli("replay", tmp_path / "day.2027-01-04.journal").stdout


def test_neither_the_journal_nor_memory_holds_the_days_gone_by(tmp_path):
    path, sizes, stores = tmp_path / "day.journal", [], []
    with journalled(path, "flow.enabled = true") as harness:
        for _ in range(5):
            harness.control("kill", firm="BROK")
            harness.control("set_clock", time="12:00:02")
            stores.append(weakref.ref(harness.venue.monitor))
            harness.control("next_day")
            sizes.append(path.stat().st_size)
        gc.collect()
        assert [each() for each in stores[:-1]] == [None] * 4
    assert max(sizes) - min(sizes) < 50


def test_event_ids_go_on_rising_and_a_reader_gets_the_end_of_yesterday():
    harness = Harness()
    harness.login("BROK5")
    events = harness.control("next_day")
    kinds = [event["type"] for event in events]
    assert kinds.index("disconnected") < kinds.index("new_day")
    assert [event["id"] for event in events] == list(range(events[0]["id"], events[-1]["id"] + 1))


def test_a_served_venue_turns_by_itself_on_every_way_out(serve, tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(TIMEOUT)
        server = serve(
            *("--journal", tmp_path / "day.journal", "--itch-file", tmp_path / "day.itch"),
            *("--set", f"mold.itch={receiver.getsockname()[1]}", "--set=clock.next_day_at=13:00"),
        )
        server.command("set_clock", time="160:00")
        assert server.get("console")["clock"] == {
            "date": "2027-01-05",
            "time": "12:00:00",
            "mode": "manual",
        }
        headers = []
        while not headers or not headers[-1].startswith(b"20270105"):
            headers.append(receiver.recv(2000)[:20])
    assert headers[-2].endswith(b"\xff\xff")
    assert headers[-1][10:18] == (1).to_bytes(8)
    server.restart()
    with server.socket("ouch50") as client:
        client.sendall(login("BROK5"))
        assert client.recv(13)[2:] == b"A  20270105"
    assert (tmp_path / "day.2027-01-04.itch").read_bytes().endswith(b"C\0\0")


def test_a_live_clock_reaches_the_next_day(serve):
    server = serve("--clock", "live", "--speed=1000", "--set=clock.next_day_at=12:05")
    wait_until(lambda: server.get("console")["clock"]["date"] >= "2027-01-06", "two turns")


def test_kills_at_random_moments_lose_nothing_as_the_days_turn():
    compared, _ = crash(kills=4, seed=1)
    assert compared
