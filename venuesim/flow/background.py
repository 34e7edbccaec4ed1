"""Background participants, who quote and trade through the same commands and hooks as anyone."""

from __future__ import annotations

from random import Random
from typing import Final

from venuesim.config.schema import Config
from venuesim.engine.book import Book, Underlying
from venuesim.engine.controls import move_away_quote
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import BUY, SELL, Market
from venuesim.engine.members import UNREACHABLE, Badge, Firm, Limits, Trader
from venuesim.engine.notices import AwayQuoted, Notice
from venuesim.engine.orders import MAX_PRICE, Capacity, Order, Quote, Terms, TimeInForce
from venuesim.engine.units import SECOND
from venuesim.flow.pricing import option_value, walk

# No firm of a venue file can have this id.
BACKGROUND: Final = "(flow)"

_RESTING: Final = Terms(TimeInForce.EXTENDED)
_TAKING: Final = Terms(TimeInForce.IOC, capacity=Capacity.CUSTOMER)
_ORDERS_A_SIDE: Final = 5
_SERIES_A_STEP: Final = 8


class Walk:
    """The price that the flow believes a stock, or a class's underlying, is worth."""

    def __init__(self, underlying: Underlying, price: int, now: int) -> None:
        self.underlying = underlying
        self.price = price
        # When it last moved. A shock puts this in the future, and it then stands until then.
        self.since = now
        self.next_series = 0


class Background(Hook):
    def __init__(self, config: Config) -> None:
        self._config = config
        self._random = Random(config.seed)
        self._volatility = int(config.flow.volatility)
        self._interval = SECOND // config.flow.rate
        firm = Firm(BACKGROUND)
        badge = Badge(BACKGROUND, firm, Limits(SECOND, UNREACHABLE))
        self._quoter = Trader(
            firm, BACKGROUND, Market.OPTIONS, badge=badge, quotes=True, thresholds=True
        )
        self._maker = Trader(firm, BACKGROUND, Market.EQUITIES)
        self.takers = {market: Trader(firm, BACKGROUND, market) for market in Market}
        self.walks: dict[Underlying, Walk] = {}
        self._turns: list[Walk] = []
        self._turn = 0
        self._pinned: set[Book] = set()

    def start(self) -> None:
        if not self._config.flow.enabled:
            return
        listings, now = self.engine.listings, self.engine.now
        for stock in self._config.stock:
            if stock.flow:
                underlying = listings.stocks[stock.symbol].underlying
                self.walks[underlying] = Walk(underlying, int(stock.previous_close), now)
        for entry in self._config.option_class:
            if entry.flow:
                underlying = listings.classes[entry.underlying]
                middle = underlying.books[len(underlying.books) // 2].instrument.strike
                self.walks[underlying] = Walk(
                    underlying, int(entry.underlying_price or middle), now
                )
        self._turns = list(self.walks.values())
        if self._turns:
            self.engine.set_timer(now + self._interval, self._step)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, AwayQuoted):
            self._pinned.add(notice.book)

    def _step(self) -> None:
        now = self.engine.now
        self.engine.set_timer(now + self._interval, self._step)
        self._turn = (self._turn + 1) % len(self._turns)
        state = self._turns[self._turn]
        if now < state.since:
            return
        elapsed, state.since = now - state.since, now
        if state.underlying.trading:
            state.price = walk(state.price, self._volatility, elapsed, self._random)
            if state.underlying.market is Market.EQUITIES:
                self._trade_stock(state, state.underlying.books[0])
            else:
                self._trade_class(state)

    def _trade_stock(self, state: Walk, book: Book) -> None:
        random, step = self._random, book.instrument.increments.at(state.price)
        if book in self._pinned and book.away_bid and book.away_ask:
            state.price = (book.away_bid + book.away_ask) // 2
        # Left to itself, the flow stays clear of the bands.
        state.price = min(max(state.price, book.lower_band + 4 * step), book.upper_band - 4 * step)
        for order in self._maker.open_orders(book.underlying):
            if not 0 < order.side * (state.price - order.price) <= 12 * step:
                self.engine.cancel(order)
        self._move_away(
            book, _ticks_away(book, BUY, state.price, 2), _ticks_away(book, SELL, state.price, 2)
        )
        for side in (BUY, SELL):
            own = [
                order for order in self._maker.open_orders(book.underlying) if order.side == side
            ]
            if len(own) == _ORDERS_A_SIDE:
                self.engine.cancel(random.choice(own))
            ticks = random.randint(0, 6) if own else 0
            if price := _ticks_away(book, side, state.price, ticks):
                self.engine.enter(
                    Order(self._maker, book, side, price, 100 * random.randint(1, 5), _RESTING)
                )
                self.engine.settle()
        self._maybe_take(book, 100 * random.randint(1, 3))

    def _trade_class(self, state: Walk) -> None:
        random, books = self._random, state.underlying.books
        stock = self.engine.listings.stocks.get(state.underlying.symbol)
        if stock is not None and stock.underlying in self.walks:
            state.price = self.walks[stock.underlying].price
        for _ in range(min(len(books), _SERIES_A_STEP)):
            book = books[state.next_series]
            state.next_series = (state.next_series + 1) % len(books)
            days = (book.instrument.expiration() - self._config.clock.date).days
            value = option_value(book.instrument, state.price, self._volatility, days)
            self._move_away(
                book, _ticks_away(book, BUY, value, 3), _ticks_away(book, SELL, value, 3)
            )
            bid, ask = _ticks_away(book, BUY, value, 1), _ticks_away(book, SELL, value, 1)
            sizes = [10 * random.randint(1, 5) if price else 0 for price in (bid, ask)]
            self.engine.quote(Quote(self._quoter, book, bid, sizes[0], ask, sizes[1]))
            self.engine.settle()
        self._maybe_take(random.choice(books), random.randint(1, 20))

    def _maybe_take(self, book: Book, size: int) -> None:
        side = self._random.choice((BUY, SELL, 0, 0, 0, 0))
        if side and (price := book.displayed(-side)):
            self.engine.enter(
                Order(self.takers[book.underlying.market], book, side, price, size, _TAKING)
            )

    def _move_away(self, book: Book, bid: int, ask: int) -> None:
        if book not in self._pinned:
            move_away_quote(self.engine.floor, book, bid, ask)


def _ticks_away(book: Book, side: int, value: int, ticks: int) -> int:
    """A price that many increments behind the first on this side of `value`; 0 if there is none."""
    increments = book.instrument.increments
    price = increments.round_away(side, value - side * (1 + ticks * increments.at(value)))
    return price if 0 < price <= MAX_PRICE else 0
