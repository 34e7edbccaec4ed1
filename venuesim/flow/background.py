"""Background participants, who quote and trade through the same commands and hooks as anyone."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import cycle, islice
from random import Random
from typing import Final

from venuesim.config.schema import Config
from venuesim.engine.book import Book, Underlying
from venuesim.engine.controls import move_away_quote
from venuesim.engine.day import END, OPEN
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import BUY, SELL, Market
from venuesim.engine.members import UNREACHABLE, Badge, Firm, Limits, Trader
from venuesim.engine.notices import AwayQuoted, Notice
from venuesim.engine.orders import MAX_PRICE, Capacity, Cross, Order, Quote, Terms, TimeInForce
from venuesim.engine.units import MINUTE, SECOND
from venuesim.flow.pricing import Walk, market_price, option_value

# No firm of a venue file can have this id.
BACKGROUND: Final = "(flow)"
SWEEP: Final = Terms(TimeInForce.IOC, iso=True, capacity=Capacity.CUSTOMER)

_RESTING: Final = Terms(TimeInForce.EXTENDED)
_TAKING: Final = Terms(TimeInForce.IOC, capacity=Capacity.CUSTOMER)
_ON_OPEN: Final = Terms(cross=Cross.OPENING)
_ON_CLOSE: Final = Terms(cross=Cross.CLOSING)
_ORDERS_A_SIDE: Final = 5
_SERIES_A_STEP: Final = 8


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
        # The classes that are open to the flow, each with its underlying's first price.
        self.classes: dict[Underlying, int] = {}
        # Called with each series that the flow is about to requote.
        self.followers: list[Callable[[Book], None]] = []
        self._turns: Iterator[Underlying] = iter(())
        self._series: dict[Underlying, Iterator[Book]] = {}
        self._pinned: set[Book] = set()

    def start(self) -> None:
        for entry in self._config.option_class:
            books = self.engine.listings.classes[entry.underlying].books
            if entry.flow and books:
                strikes = [book.instrument.strike for book in books]
                price = int(entry.underlying_price or (min(strikes) + max(strikes)) // 2)
                self.classes[books[0].underlying] = price
        if not self._config.flow.enabled:
            return
        listings, now = self.engine.listings, self.engine.now
        for stock in self._config.stock:
            if stock.flow:
                underlying = listings.stocks[stock.symbol].underlying
                self.walks[underlying] = Walk(int(stock.previous_close), now)
        for underlying, price in self.classes.items():
            self.walks[underlying] = Walk(price, now)
            self._series[underlying] = cycle(underlying.books)
        self._turns = cycle(self.walks)
        if self.walks:
            self.engine.set_timer(now + self._interval, self._step)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, AwayQuoted):
            self._pinned.add(notice.book)

    def _step(self) -> None:
        now = self.engine.now
        if self.engine.day.time() < END:
            self.engine.set_timer(now + self._interval, self._step)
        underlying = next(self._turns)
        walk = self.walks[underlying]
        if now < walk.since:
            return
        elapsed, walk.since = now - walk.since, now
        if underlying.trading:
            walk.step(self._volatility, elapsed, self._random)
            if underlying.market is Market.EQUITIES:
                self._trade_stock(underlying.books[0], walk)
            else:
                self._trade_class(underlying)

    def _trade_stock(self, book: Book, walk: Walk) -> None:
        random, step = self._random, book.instrument.increments.at(walk.price)
        # Left to itself, the flow stays clear of the bands.
        margin = min(4 * step, (book.upper_band - book.lower_band) // 2)
        value = self._heed_pin(book, walk.price)
        value = min(max(value, book.lower_band + margin), book.upper_band - margin)
        walk.move_to(value)
        for order in self._maker.open_orders(book.underlying):
            if not 0 < order.side * (value - order.price) <= 12 * step:
                self.engine.cancel(order)
        self._move_away(book, value, 2)
        for side in (BUY, SELL):
            own = [each for each in self._maker.open_orders(book.underlying) if each.side == side]
            if len(own) == _ORDERS_A_SIDE:
                self.engine.cancel(random.choice(own))
            if price := _ticks_away(book, side, value, random.randint(0, 6) if own else 0):
                size = 100 * random.randint(1, 5)
                self.engine.enter(Order(self._maker, book, side, price, size, _RESTING))
                self.engine.settle()
        self._maybe_take(book, 100 * random.randint(1, 3), self._stock_terms())

    def _stock_terms(self) -> Terms:
        """In the last minute before a cross, takers wait for it."""
        day = self.engine.day
        if 0 < OPEN - day.time() <= MINUTE:
            return _ON_OPEN
        return _ON_CLOSE if day.scheduled and 0 < day.close - day.time() <= MINUTE else _TAKING

    def _spot(self, option_class: Underlying) -> int:
        """A class follows the stock of the same symbol, if one is listed."""
        stock = self.engine.listings.stocks.get(option_class.symbol)
        if stock is None:
            walk = self.walks.get(option_class)
            return walk.price if walk else self.classes[option_class]
        walk = self.walks.get(stock.underlying)
        return walk.price if walk else market_price(stock)

    def value(self, series: Book) -> int:
        days = (series.instrument.expiration() - self._config.clock.date).days
        spot = self._spot(series.underlying)
        return self._heed_pin(series, option_value(series.instrument, spot, self._volatility, days))

    def _trade_class(self, underlying: Underlying) -> None:
        random = self._random
        books = list(islice(self._series[underlying], min(len(underlying.books), _SERIES_A_STEP)))
        for book in books:
            value = self.value(book)
            self._move_away(book, value, 3)
            for follow in self.followers:
                follow(book)
            bid, ask = _ticks_away(book, BUY, value, 1), _ticks_away(book, SELL, value, 1)
            sizes = [10 * random.randint(1, 5) if price else 0 for price in (bid, ask)]
            self.engine.quote(Quote(self._quoter, book, bid, sizes[0], ask, sizes[1]))
            self.engine.settle()
        self._maybe_take(random.choice(books), random.randint(1, 20), _TAKING)

    def _maybe_take(self, book: Book, size: int, terms: Terms) -> None:
        side = self._random.choice((BUY, SELL, 0, 0, 0, 0))
        if side and (price := book.displayed(-side)):
            taker = self.takers[book.underlying.market]
            self.engine.enter(Order(taker, book, side, price, size, terms))

    def _heed_pin(self, book: Book, value: int) -> int:
        """Where staff have set the away quote, it says what the instrument is worth."""
        if book not in self._pinned:
            return value
        if book.away_bid and book.away_ask:
            return (book.away_bid + book.away_ask) // 2
        return min(max(value, book.away_bid), book.away_ask or MAX_PRICE)

    def _move_away(self, book: Book, value: int, ticks: int) -> None:
        if book not in self._pinned:
            bid, ask = _ticks_away(book, BUY, value, ticks), _ticks_away(book, SELL, value, ticks)
            move_away_quote(self.engine.floor, book, bid, ask)
            self.engine.pegs.catch_up(book)


def _ticks_away(book: Book, side: int, value: int, ticks: int) -> int:
    """A price that many increments behind the first on this side of `value`; 0 if there is none."""
    increments = book.instrument.increments
    price = increments.round_away(side, value - side * (1 + ticks * increments.at(value)))
    return price if 0 < price <= MAX_PRICE else 0
