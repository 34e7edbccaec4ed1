"""A seeded trading day in which everything happens, for the feeds to be checked against."""

from collections import Counter
from contextlib import suppress
from random import Random

from tests.support import Harness, Overhearing
from venuesim.engine.day import CLOSE, OPEN
from venuesim.engine.events import Executed, Role
from venuesim.engine.instruments import BUY, SELL, Leg, Market
from venuesim.engine.members import Trader
from venuesim.engine.notices import Alert, Crossed
from venuesim.engine.orders import (
    Capacity,
    Cross,
    Discretion,
    Order,
    Peg,
    PegKind,
    Quote,
    Reserve,
    SelfMatch,
    Sliding,
    Terms,
    TimeInForce,
)
from venuesim.engine.units import CENT, HOUR, SECOND, InputError, format_price, format_time

STOCK_TERMS = [
    *[Terms(), Terms(TimeInForce.EXTENDED)] * 2,
    Terms(TimeInForce.IOC),
    Terms(market=True),
    Terms(hidden=True),
    Terms(attributable=True),
    Terms(post_only=True),
    Terms(minimum=200),
    Terms(lifetime=600 * SECOND),
    Terms(reserve=Reserve(100, 100, 100)),
    Terms(reserve=Reserve(200, 100, 300, 100, after_every_fill=True)),
    *[Terms(self_match=strategy) for strategy in SelfMatch],
    *[Terms(cross=cross) for cross in Cross],
    *[Terms(cross=cross, imbalance_only=True) for cross in (Cross.OPENING, Cross.CLOSING)],
    *[Terms(sliding=sliding) for sliding in Sliding],
    Terms(sliding=Sliding.FOLLOWS, reserve=Reserve(100, 100, 100)),
    Terms(sliding=Sliding.FOLLOWS, attributable=True),
    Terms(sliding=Sliding.FOLLOWS, post_only=True),
    Terms(sliding=Sliding.FOLLOWS, routes=True),
    Terms(sliding=Sliding.FOLLOWS, peg=Peg(PegKind.PRIMARY), reserve=Reserve(100, 100, 100)),
    Terms(sliding=Sliding.FOLLOWS, peg=Peg(PegKind.MARKET, CENT)),
    Terms(sliding=Sliding.FOLLOWS, peg=Peg(PegKind.MIDPOINT), hidden=True),
    Terms(sliding=Sliding.STAYS, discretion=Discretion(0, Peg(PegKind.MIDPOINT))),
]
OPTION_TERMS = [
    *[Terms(capacity=capacity) for capacity in Capacity],
    Terms(TimeInForce.IOC),
    Terms(TimeInForce.GTC),
    Terms(minimum=999_999),
    Terms(reserve=Reserve(5, 5, 5), capacity=Capacity.CUSTOMER),
]


class RandomMarket:
    def __init__(self, seed):
        self.harness = Harness(
            'clock.schedule = "trading-day"', 'clock.start = "08:00"', "badge.MM1.volume = 15"
        )
        self.venue, self.engine = self.harness.venue, self.harness.venue.engine
        self.seen = Counter()
        self.volume = Counter()
        self._random = Random(seed)
        # They have no port, so nothing has to report on their orders.
        firms = [self.engine.firm("BROK"), self.engine.firm("RIVL")]
        self._traders = {m: [Trader(firm, "TEST", m) for firm in firms] for m in Market}
        self._quoters = [
            Trader(badge.firm, "TEST", Market.OPTIONS, badge=badge, quotes=True, thresholds=True)
            for badge in map(self.engine.badge, ("MM1", "MM3"))
        ]

    def play(self, market, steps):
        """Yields after each step, and once more when the day is over."""
        actions = self._stock_actions() if market is Market.EQUITIES else self._option_actions()
        overheard = Overhearing(self.venue)
        for step in range(steps + 1):
            self._advance(8 * HOUR + step * 9 * HOUR // steps)
            self._random.choices(list(actions), list(actions.values()))[0]()
            if step == steps:
                self._control("set_clock", time="19:30")
            self.harness.acceptor.tick()
            for event in overheard.take():
                self._count(event)
            yield

    def _advance(self, time):
        # What is halted would miss its cross.
        if any(self.engine.now < cross <= time for cross in (OPEN, CLOSE)):
            for underlying in self.engine.listings.all():
                self._control("resume", symbol=underlying.symbol)
        self._control("set_clock", time=format_time(time))

    def _count(self, event):
        self.seen[type(event).__name__] += 1
        if isinstance(event, Executed) and event.slid and event.role is Role.MAKER:
            self.seen["slid fill"] += 1
        if isinstance(event, Executed) and event.role is Role.ROUTED:
            self.seen[Role.ROUTED] += 1
        elif isinstance(event, Executed) and event.side == BUY:
            self.volume[event.book.instrument.symbol] += event.quantity
        elif isinstance(event, Crossed) and event.quantity:
            self.seen[event.cross] += 1
        elif isinstance(event, Alert):
            assert not event.staff_only, str(event.why)

    def _stock_actions(self):
        random = self._random
        books = [self.engine.listings.stock(symbol) for symbol in ("ABC", "DEF")]

        def price(book):
            return book.instrument.previous_close + CENT * random.randint(-8, 8)

        def enter():
            book = random.choice(books)
            self._enter(book, price(book), 50 * random.randint(1, 16), STOCK_TERMS)

        def move_bands():
            book = random.choice(books)
            lower, upper = (
                format_price(price(book) - 5 * CENT),
                format_price(price(book) + 5 * CENT),
            )
            self._control("set_bands", symbol=book.instrument.symbol, lower=lower, upper=upper)

        def move_away():
            book = random.choice(books)
            bid, size = price(book) - 3 * CENT, random.choice([None, 100, 300])
            quote = {"bid": format_price(bid), "ask": format_price(bid + 6 * CENT)}
            self._control("away_quote", instrument=book.instrument.symbol, ask_size=size, **quote)

        return {enter: 120, move_bands: 4, move_away: 12, **self._common_actions(books, price, 50)}

    def _option_actions(self):
        random = self._random
        classes = [self.engine.listings.option_class(symbol) for symbol in ("XYZ", "QRS")]
        books = [book for each in classes for book in each.books]
        for each in classes:
            legs = Leg(each.books[0].instrument, BUY, 1), Leg(each.books[2].instrument, SELL, 1)
            self.engine.complex.define(legs)

        def price(book):
            return 200 * CENT + 5 * CENT * random.randint(-5, 5)

        def enter():
            book = random.choice(books)
            self._enter(book, price(book), random.randint(1, 30), OPTION_TERMS)

        def spread():
            book = random.choice(classes).strategies[0]
            self._enter(book, CENT * random.randint(-15, 15), random.randint(1, 9), [Terms()])

        def quote():
            book = random.choice(books)
            bid, sizes = price(book) - 10 * CENT, [random.randint(0, 40) for _ in "ba"]
            quoter = random.choice(self._quoters)
            self.engine.quote(Quote(quoter, book, bid, sizes[0], bid + 20 * CENT, sizes[1]))

        def reenter():
            self._control("reenter", badge="MM1", underlying="*")

        common = self._common_actions(books, price, 1)
        return {enter: 80, spread: 15, quote: 50, reenter: 8, **common}

    def _common_actions(self, books, price, lot):
        random = self._random

        def amend():
            book = random.choice(books)
            orders = [o for o in book.orders() if not (o.terms.quote or o.terms.legging)]
            if not orders:
                return
            old, size = random.choice(orders), lot * random.randint(1, 16)
            if random.random() < 0.3:
                self.engine.cancel(old, leaving=random.choice((0, size)))
            else:
                limit = random.choice((old.limit, price(book)))
                self.engine.replace(
                    old, Order(old.trader, book, old.side, limit, size, old.terms), True
                )

        def tell(command, **fields):
            return lambda: self._control(command, **fields)

        symbols = dict.fromkeys(book.underlying.symbol for book in books)
        return {
            amend: 50,
            tell("kill", firm="RIVL"): 1,
            tell("allow_reentry", firm="RIVL"): 6,
            **{tell("halt", symbol=symbol): 0.5 for symbol in symbols},
            **{tell("resume", symbol=symbol): 8 for symbol in symbols},
        }

    def _enter(self, book, price, size, terms):
        random = self._random
        trader, side = (
            random.choice(self._traders[book.underlying.market]),
            random.choice((BUY, SELL)),
        )
        self.engine.enter(Order(trader, book, side, price, size, random.choice(terms)))

    def _control(self, command, **fields):
        # Such as resuming what is not halted.
        with suppress(InputError):
            self.harness.control(command, **fields)
