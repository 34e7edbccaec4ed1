"""When imbalance messages come, and that the last one foretells the cross."""

from random import Random

import pytest

from tests.support import Harness
from venuesim.engine.auction import Auction
from venuesim.engine.day import takes_part
from venuesim.engine.events import Imbalance
from venuesim.engine.instruments import BUY, SELL, Market
from venuesim.engine.members import Trader
from venuesim.engine.notices import Crossed
from venuesim.engine.orders import Cross, Order, Reserve, Terms, TimeInForce
from venuesim.engine.units import CENT, SECOND, parse_time
from venuesim.protocols.exchange.gateway import Reader


class Day(Reader):
    def __init__(self, start, *settings):
        self.harness = Harness(
            "clock.schedule = trading-day", f'clock.start = "{start}"', *settings
        )
        self.engine = self.harness.venue.engine
        self.harness.venue.readers.append(self)
        self.book = self.engine.listings.stock("ABC")
        self.messages, self.crosses = [], []
        self._trader = Trader(self.engine.firm("BROK"), "TEST", Market.EQUITIES)

    def read(self, events):
        self.messages += [each for each in events if isinstance(each, Imbalance)]
        self.crosses += [e for e in events if isinstance(e, Crossed) and e.book is self.book]

    def enter(self, side, size, cents, **terms):
        self.engine.enter(Order(self._trader, self.book, side, cents * CENT, size, Terms(**terms)))
        self.harness.acceptor.tick()

    def go_to(self, time):
        self.harness.control("set_clock", time=time)


def every(seconds, first, before):
    return list(range(parse_time(first), parse_time(before), seconds * SECOND))


@pytest.mark.parametrize(
    ("cross", "close", "start", "first", "faster", "time"),
    [
        (Cross.OPENING, "16:00", "9:20", "9:25", "9:28", "9:30"),
        (Cross.CLOSING, "16:00", "15:45", "15:50", "15:55", "16:00"),
        (Cross.CLOSING, "13:00", "12:45", "12:50", "12:55", "13:00"),
        (Cross.CLOSING, "16:00", "15:54:31", "15:54:40", "15:55", "16:00"),
    ],
)
def test_they_come_every_ten_seconds_and_then_every_second(
    cross, close, start, first, faster, time
):
    day = Day(start, f'clock.close = "{close}"')
    day.enter(BUY, 100, 5000, cross=cross)
    day.go_to("17:00")
    assert [each.time for each in day.messages] == every(10, first, faster) + every(1, faster, time)
    assert {(each.book, each.cross) for each in day.messages} == {(day.book, cross)}


def test_a_halt_has_one_each_second_while_something_would_cross():
    day = Day("12:00")
    day.harness.control("halt", symbol="ABC")
    day.enter(BUY, 100, 5001)
    day.go_to("12:00:02.5")
    day.enter(SELL, 100, 5000)
    day.go_to("12:00:05.5")
    day.harness.control("resume", symbol="ABC")
    day.go_to("12:01")
    assert [each.time for each in day.messages] == every(1, "12:00:03", "12:00:06")
    assert {each.cross for each in day.messages} == {Cross.HALT}


def test_the_near_price_counts_the_size_behind_the_last_order_that_trades():
    # With no bid the reference is the previous close, 50.00, but 49.90 leaves the least over.
    day = Day("15:59:58")
    day.enter(SELL, 200, 4990)
    day.enter(SELL, 500, 4991)
    day.enter(BUY, 100, 0, cross=Cross.CLOSING, market=True)
    day.go_to("16:00")
    assert day.messages[-1].outlook.near == day.crosses[0].price == 49_9000


def random_book(day, cross, random):
    rests = {"time_in_force": TimeInForce.EXTENDED}
    kinds = [rests, rests, {}, {**rests, "hidden": True}, {**rests, "minimum": 100}]
    kinds += [{**rests, "reserve": Reserve(100, 100, 100)}]
    kinds += [{"cross": cross}, {"cross": cross}, {"cross": cross, "market": True}]
    kinds += [{"cross": cross, "imbalance_only": True}] * 2 * (cross is not Cross.HALT)
    middle, resting_sides = random.randint(4985, 5015), random.choice([[BUY], [SELL], [BUY, SELL]])
    for _ in range(random.randint(2, 25)):
        terms = random.choice(kinds)
        side = random.choice([BUY, SELL] if "cross" in terms else resting_sides)
        day.enter(side, 100 * random.randint(1, 6), middle + random.randint(-6, 6), **terms)


@pytest.mark.parametrize("cross", Cross)
def test_the_last_message_foretells_the_cross(cross):
    start, end = ("9:29:58", "9:30") if cross is Cross.OPENING else ("15:59:58", "16:00")
    traded = 0
    for seed in range(80):
        day = Day(start)
        if cross is Cross.HALT:
            day.harness.control("halt", symbol="ABC")
        random_book(day, cross, Random(seed))
        day.go_to(start[:-1] + "9")
        orders = [order for order in day.book.orders() if takes_part(order, cross)]
        told = day.messages[-1].outlook if day.messages else None
        volume = Auction(day.book, orders).pairing(told.near)[0] if told and told.near else 0
        if cross is Cross.HALT:
            day.harness.control("resume", symbol="ABC")
        day.go_to(end)
        crossed = day.crosses[0]
        if told is None:
            # Nothing waited for the cross.
            assert not any(order.terms.cross for order in orders), seed
            continue
        assert (crossed.price, crossed.quantity) == (told.near, volume), seed
        assert cross is not Cross.HALT or told.paired == crossed.quantity, seed
        traded += crossed.quantity > 0
    assert traded > 30
