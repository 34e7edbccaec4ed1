"""A recorded day in the venue: the book that it makes, and what is kept of it."""

import asyncio
from collections import Counter

import pytest

from tests.history import days
from tests.history.days import SECOND, TEN
from tests.history.test_reading import saved, setup_of
from tests.support import Harness, play, run_cli, split_soup
from venuesim.client import SqfClient, sqf
from venuesim.core.venue import Venue
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.units import InputError, format_time
from venuesim.history.day import read_events
from venuesim.history.events import Kind
from venuesim.views.state import displayed_levels, history_view

BUSY_DAY = """
set clock.schedule = "trading-day"
set clock.start = "9:29"
set flow.enabled = true
set flow.rate = 3
at 9:29:10
BROK5 > buy 900 ABC @50.00 show=100 extended attributable
BROK4 > sell 300 DEF market on_open
at 9:30:20
ctl halt DEF
BROK5 > buy 500 DEF @21.00
at 9:30:25
ctl resume DEF
BROKR > buy 300 ABC market market_peg offset=0.01
BROKL > sell 300 ABC @49.00 midpoint
BROK5 > replace 1 800 @49.95
ctl shock LOW
at 9:31:30
"""


def books_of(path):
    """Each instant's displayed sizes, by the plainest reading of the file."""
    orders, books = {}, {}
    for event in read_events(path, None):
        old = orders.get(event.reference)
        if event.kind is Kind.ADD:
            orders[event.reference] = [event.symbol, event.side, event.price, event.size]
        elif event.kind is Kind.REPLACE:
            orders[event.new_reference] = [
                *orders.pop(event.reference)[:2],
                event.price,
                event.size,
            ]
        elif old is not None:
            old[3] -= old[3] if event.kind is Kind.DELETE else event.size
            if not old[3]:
                del orders[event.reference]
        books[event.time] = sizes = Counter()
        for *key, size in orders.values():
            sizes[tuple(key)] += size
    return books


def our_books(venue):
    return Counter(
        {
            (symbol, side, price): size
            for symbol, book in venue.engine.listings.stocks.items()
            for side in (BUY, SELL)
            for price, size in displayed_levels(book, side)
        }
    )


@pytest.fixture(scope="module")
def own_day(tmp_path_factory):
    folder = tmp_path_factory.mktemp("day")
    (folder / "day.scenario").write_text(BUSY_DAY)
    assert run_cli("replay", "-q", "--itch-file", "day.itch", ".", cwd=folder).returncode == 0
    return folder / "day.itch"


def test_a_day_that_the_venue_wrote_plays_to_the_same_book_and_the_same_messages(own_day):
    harness, books = Harness(setup=setup_of(own_day)), books_of(own_day)
    feed = harness.login("ITCH", sequence=1)
    assert len(books) > 100
    for time, book in books.items():
        if time >= harness.venue.engine.now:
            harness.control("set_clock", time=format_time(time))
            assert our_books(harness.venue) == book, format_time(time)
    assert history_view(harness.venue)["events_changed"] == 0

    def on_orders(messages):
        return [(each[:3], each[5:11]) for each in messages if each[:1] in b"AFECXDUPQI"]

    recorded = on_orders(split_soup(own_day.read_bytes())[0])
    assert {head[:1] for head, _ in recorded} >= {bytes([each]) for each in b"AFECDUPQI"}
    assert on_orders(feed.messages()) == recorded


def test_a_later_start_finds_the_book_and_the_halt_as_they_stood(own_day):
    venue = Venue(setup_of(own_day, 'clock.start = "9:30:24"'))
    books, start = books_of(own_day), venue.engine.now
    assert our_books(venue) == books[max(time for time in books if time < start)]
    assert venue.engine.listings.stocks["DEF"].underlying.halted


def test_users_trade_in_historys_crosses_and_wait_through_its_pause(tmp_path):
    close = 16 * 3600 * SECOND
    saved(
        tmp_path,
        days.add(TEN, 1, b"S", 300, 10_0500)
        + days.state(TEN + SECOND, b"P")
        + days.execute_in_cross(TEN + 600 * SECOND, 1, 100, 10_0500)
        + days.cross(TEN + 600 * SECOND, 100, 10_0500, b"H")
        + days.state(TEN + 600 * SECOND, b"T")
        + days.cross(close + SECOND, 250, 10_0000, b"C"),
        "day",
    )
    outcome = play(
        """history day
        at 10:00:02
        BROK5 > buy 50 AAA @10.10
        BROK5 > buy 400 AAA market on_close
        at 10:09:59
        BROK5 < nothing
        at 10:10
        BROK5 < executed quantity=50 price=10.05 liquidity=halt_cross
        book AAA ask 200@10.05
        at 16:00
        BROK5 < nothing
        at 16:00:01
        BROK5 < executed quantity=250 price=10.00 liquidity=closing_cross
        BROK5 < canceled quantity=150 reason=cross_over
        ctl next_day
        book AAA empty
        """,
        tmp_path / "test.scenario",
    )
    assert not outcome.failure, outcome.failure


async def quote(server):
    async with await SqfClient.connect(*server.address("sqf"), "MM1Q", "demo") as maker:
        maker.quote("XYZ-110C", 10, "1.00", 10, "1.10")
        await maker.receive(sqf.QuoteReply)


def test_a_journal_names_its_history_and_recovers_only_with_that_one(tmp_path, serve):
    day, journal = saved(tmp_path, days.small_day()), tmp_path / "day.journal"
    flags = ("--history", day, "--symbols=AAA", "--clock=manual", "--journal", journal)
    server = serve(*flags)
    asyncio.run(quote(server))
    server.command("set_clock", time="10:00:01")
    server.restart()
    assert server.get("books/AAA")["bids"] == [{"price": "10.00", "size": 200}]
    server.command("set_clock", time="10:00:02")
    assert server.get("books/AAA")["asks"] == [{"price": "10.04", "size": 400}]
    assert server.get("history")["ended"]
    server.stop()
    assert days.add(TEN + 5, 11, b"B", 300, 10_0000) not in journal.read_bytes()
    assert run_cli("what-if", journal, "--set", "badge.MM1.volume=100").returncode == 0
    day.write_bytes(days.small_day() + days.delete(TEN + 9 * SECOND, 11))
    assert "checksum differs" in run_cli("replay", journal).stderr
    assert "history.checksum differs" in run_cli("serve", "--ephemeral", *flags).stderr


@pytest.mark.parametrize(("start", "warned"), [("10:00:01", False), ("15:30", True)])
def test_a_start_after_the_last_event_draws_a_warning(tmp_path, serve, start, warned):
    day = saved(tmp_path, days.small_day())
    server = serve("--history", day, "--symbols=AAA", "--clock=manual", "--start", start)
    assert ("nothing will move" in server.log()) == warned


def test_a_fault_late_in_a_large_file_stops_only_the_history(tmp_path, monkeypatch):
    monkeypatch.setattr("venuesim.history.day._SMALL", 0)
    day = saved(tmp_path, days.small_day()[:-3])
    harness = Harness(setup=setup_of(day, symbols="AAA"))
    [alert] = [e for e in harness.control("set_clock", time="10:01") if e["type"] == "alert"]
    assert "the file ends inside a message" in alert["why"]
    with pytest.raises(InputError, match="ends inside a message"):
        Venue(setup_of(day, 'clock.start = "10:01"', symbols="AAA"))
