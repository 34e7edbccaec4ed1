"""Random commands go to the engine and to its plain twin; every event and queue must agree."""

from collections import Counter
from random import Random

import pytest

from tests.engine.bench import Bench
from tests.engine.twin import Ticket, Twin
from venuesim.engine import events, notices
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.orders import MAX_QUANTITY, Capacity, Order, Reserve, SelfMatch, TimeInForce
from venuesim.engine.reasons import CancelReason
from venuesim.engine.units import CENT

STEPS = 600
BADGES = ["A1", "A2", "B1", "C1"]


def name(order):
    return f"{order.trader.port}{order.side:+}" if order.terms.quote else order.client_id


def spell(event):
    match event:
        case events.Accepted() | events.Replaced():
            return type(event).__name__.lower(), name(event.order), event.open
        case events.Executed():
            price, role = event.price / CENT, event.role.name.lower()
            return "executed", name(event.order), price, event.quantity, role, event.left
        case events.Canceled():
            return "canceled", name(event.order), event.quantity, event.reason.name.lower()
        case events.Refreshed():
            return "refreshed", name(event.order), event.shown
        case notices.QuoteRemoved():
            return "quote_removed", event.badge.id, event.reason.name.lower()
    return (type(event).__name__.lower(),)


class Session:
    def __init__(self, market, seed):
        self.random = Random(seed)
        self.options = market != "stock"
        self.bench = Bench(pro_rata=market == "pro-rata")
        self.book = self.bench.series[0] if self.options else self.bench.stock
        self.twin = Twin(self.options, market == "pro-rata")
        self.middle = 500
        # The displayed size under each reference, as a reader of the stock feed would keep it.
        self.feed = Counter()

    def step(self, number):
        random = self.random
        # The market wanders, and leaves emptied levels behind it.
        self.middle += random.choice([0] * 12 + [-7, -1, 1, 7])
        named = [order for order in self.book.orders() if not order.terms.quote]
        roll = random.random()
        if roll < 0.04:
            self.move_away()
        elif roll < 0.3 and self.options:
            self.quote()
        elif roll > 0.88 and named:
            self.replace(random.choice(named), str(number))
        elif named and (roll > 0.8 or len(named) > 16):
            self.cancel(random.choice(named))
        else:
            self.enter(str(number))
        self.twin.settle()
        expected, self.twin.events = self.twin.events, []
        self.compare(expected)
        return expected

    def price(self, side):
        reach = self.random.choice([2, 2, 2, 40])
        return self.middle - side * self.random.randint(-2, reach)

    def move_away(self):
        bid, ask = (self.random.choice([0, self.price(side)]) for side in (BUY, SELL))
        self.twin.away = {BUY: bid, SELL: ask}
        self.bench.away(self.book, bid, ask)

    def quote(self):
        port, sides = self.random.choice(BADGES), []
        for side in (BUY, SELL):
            old = self.twin.find(f"{port}{side:+}")
            price = old.price if old and self.random.random() < 0.5 else self.price(side)
            sides += [self.random.choice([0, 5, 10, 10, 20]), price]
        self.twin.quote(port, *sides)
        self.bench.quote(port, self.book, *sides)

    def enter(self, id):
        choice, side = self.random.choice, self.random.choice([BUY, SELL])
        ticket = Ticket(id, choice("ABC"), side, self.price(side), self.random.randint(1, 25))
        ticket.lasts = choice(["day"] * 6 + ["ioc", "fok"])
        ticket.iso = choice([False] * 7 + [True])
        if self.options:
            ticket.capacity = choice(["customer", "market_maker", "other"])
            ticket.port += "1" if ticket.capacity == "market_maker" else ""
        else:
            ticket.self_match = choice([None] * 6 + [each.value for each in SelfMatch])
        match self.random.randrange(14):
            case 0:
                ticket.price, ticket.iso = None, False
            case 1:
                ticket.post_only = True
            case 2:
                ticket.hidden = True
            case 3:
                ticket.minimum = choice([MAX_QUANTITY, 8])
            case 4 | 5 | 6:
                ticket.show, ticket.refresh_always = choice([2, 5]), choice([False, True])
        show = ticket.show
        order = self.bench.order(
            *(ticket.port, self.book, side, ticket.open, ticket.price or 0),
            time_in_force=TimeInForce[ticket.lasts.upper()],
            market=ticket.price is None,
            iso=ticket.iso,
            post_only=ticket.post_only,
            hidden=ticket.hidden,
            minimum=ticket.minimum,
            reserve=Reserve(show, show, show, 1, ticket.refresh_always) if show else None,
            capacity=Capacity[ticket.capacity.upper()],
            self_match=ticket.self_match and SelfMatch(ticket.self_match),
        )
        order.client_id = id
        self.twin.enter(ticket)
        self.bench.engine.enter(order)
        self.bench.settle()

    def replace(self, old, id):
        price = self.random.choice([old.price // CENT, self.price(old.side)])
        total = self.random.randint(1, 25)
        new = Order(old.trader, self.book, old.side, price * CENT, total, old.terms)
        new.client_id = id
        self.twin.replace(old.client_id, id, price, total)
        self.bench.engine.replace(old, new, keep_priority=True)
        self.bench.settle()

    def cancel(self, order):
        leaving = self.random.choice([0, 0, 0, 4])
        self.twin.cancel(order.client_id, leaving)
        self.bench.engine.cancel(order, None, CancelReason.REQUESTED, leaving)
        self.bench.settle()

    def compare(self, expected):
        feeds_only = (events.Displayed, events.TopChanged)
        assert [spell(e) for e in self.bench.events if not isinstance(e, feeds_only)] == expected
        for side in (BUY, SELL):
            plain = [order for order in self.twin.book if order.side == side]
            plain.sort(key=lambda order: -order.side * order.price)
            assert [
                (name(order), order.price / CENT, order.open, order.shown)
                for order in self.book.side(side).orders()
            ] == [(order.name, order.price, order.open, order.shown) for order in plain]
        assert not 0 < self.book.displayed(SELL) <= self.book.displayed(BUY)
        if not self.options:
            for event in self.bench.of((events.Displayed, events.Executed)):
                is_fill = isinstance(event, events.Executed)
                self.feed[event.reference] += -event.shown if is_fill else event.change
            assert self.feed == Counter({o.reference: o.shown for o in self.book.orders()})


@pytest.mark.parametrize("market", ["stock", "price-time", "pro-rata"])
def test_the_book_does_what_its_twin_does(market):
    seen = set()
    for seed in range(3):
        session, levels = Session(market, seed), {}
        for number in range(STEPS):
            for kind, *figures in session.step(number):
                seen.add(figures[-1] if kind in ("canceled", "quote_removed") else kind)
            for level in session.book.bids.levels():
                if levels.setdefault(level.price, level) is not level:
                    seen.add("a dropped level came back")
    assert seen >= {
        *("executed", "replaced", "refreshed", "requested", "unfilled", "self_match"),
        *("away_market", "post_only", "a dropped level came back"),
    }


def test_emptied_levels_do_not_pile_up():
    bench = Bench()
    book = bench.series[0]
    bench.enter("A", book, BUY, 1, 1000)
    bench.enter("A", book, BUY, 1, 1)
    for cents in range(2, 500):
        bench.quote("A1", book, 1, cents, 0, 0)
    level, chained = book.bids.best, 0
    while level is not None:
        level, chained = level.worse, chained + 1
    assert 3 <= chained < 30
