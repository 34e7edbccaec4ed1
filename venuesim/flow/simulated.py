"""A market maker that the venue plays itself, under one of a firm's own badges.

It draws no random numbers, so the rest of the flow sends the same orders whatever becomes of it.
That is what lets a what-if compare two of its thresholds fairly.
"""

from __future__ import annotations

from functools import partial
from typing import Final

from venuesim.config import schema
from venuesim.engine.blocks import TRIGGERS, blocked
from venuesim.engine.book import Book, Underlying
from venuesim.engine.commands import Reenter, Replenish
from venuesim.engine.events import Executed
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import BUY, SELL, Market
from venuesim.engine.members import Badge, Block, Trader
from venuesim.engine.notices import (
    DayReached,
    Milestone,
    Notice,
    Purged,
    Reentered,
    Resumed,
    Unblocked,
)
from venuesim.engine.orders import MAX_PRICE, Quote
from venuesim.engine.reasons import Cause
from venuesim.engine.units import MILLISECOND
from venuesim.flow.background import Background

# How long it takes to restore its size after a fill.
_REFRESH: Final = 250 * MILLISECOND
# A purge that its firm asked for stands until the firm re-enters.
_COMES_BACK_FROM: Final = (*TRIGGERS, Cause.DISCONNECT)


def simulated_trader(badge: Badge) -> Trader:
    """No port of a venue file can have this name."""
    port = f"SIM:{badge.id}"
    trader = Trader(badge.firm, port, Market.OPTIONS, badge=badge, quotes=True, thresholds=True)
    trader.simulated = True
    return trader


def is_simulated(badge: Badge) -> bool:
    return any(trader.simulated for trader in badge.traders)


def simulated_makers(config: schema.Config, background: Background) -> list[Hook]:
    badges = [badge for firm in config.firm for badge in firm.badge]
    return [SimulatedMaker(badge, background) for badge in badges if badge.simulated]


class SimulatedMaker(Hook):
    def __init__(self, settings: schema.Badge, background: Background) -> None:
        self._settings = settings
        self._background = background
        self._depleted: set[Book] = set()
        # Re-entries that fell due while a block stood that only staff can lift.
        self._overdue: list[partial[None]] = []

    def start(self) -> None:
        self._badge = self.engine.badge(self._settings.id)
        [self._trader] = [trader for trader in self._badge.traders if trader.simulated]
        self._background.followers.append(self._quote)

    def covers(self, underlying: Underlying) -> bool:
        return underlying in self._background.classes

    def after_fills(self, fills: list[Executed]) -> None:
        for fill in fills:
            if fill.order.trader is self._trader and fill.book not in self._depleted:
                self._depleted.add(fill.book)
                self.engine.set_timer(fill.time + _REFRESH, partial(self._refresh, fill.book))

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Purged) and notice.badge is self._badge:
            if notice.cause in _COMES_BACK_FROM:
                standing = self.engine.blocks.purges(self._badge, notice.underlying)
                come_back = partial(self._come_back, notice.underlying, standing)
                self.engine.set_timer(notice.time + self._settings.reentry_delay, come_back)
        elif isinstance(notice, Reentered) and notice.badge is self._badge:
            self._quote_soon(notice.underlying)
        elif isinstance(notice, Unblocked) and self._trader in notice.freed:
            overdue, self._overdue = self._overdue, []
            for come_back in overdue:
                self.engine.set_timer(notice.time, come_back)
        elif isinstance(notice, Resumed):
            self._quote_soon(notice.underlying)
        elif isinstance(notice, DayReached) and notice.milestone is Milestone.OPEN:
            self._quote_soon(*self._background.classes)

    def _come_back(self, underlying: Underlying, then: list[Block]) -> None:
        standing = self.engine.blocks.purges(self._badge, underlying)
        # If it has re-entered and been purged again, the later purge has its own timer.
        if not standing or any(block not in then for block in standing):
            return
        causes = [block.cause for block in standing]
        if any(cause not in _COMES_BACK_FROM for cause in causes):
            return
        if blocked(self._trader, None):
            self._overdue.append(partial(self._come_back, underlying, then))
            return
        kind = Replenish if Cause.CONTRACT_LIMIT in causes else Reenter
        self.engine.execute(kind(self._badge.id, underlying.symbol))

    def _refresh(self, book: Book) -> None:
        self._depleted.discard(book)
        self._quote(book)

    def _quote_soon(self, *underlyings: Underlying) -> None:
        """From a timer, since a quote must be settled and a notice comes in the midst of that."""
        for underlying in filter(self.covers, underlyings):
            self.engine.set_timer(self.engine.now, partial(self._quote_class, underlying))

    def _quote_class(self, underlying: Underlying) -> None:
        for book in underlying.books:
            self._quote(book)

    def _quote(self, book: Book) -> None:
        if not book.underlying.trading or blocked(self._trader, book.underlying):
            return
        value = self._background.value(book)
        bid, ask = self._price(book, BUY, value), self._price(book, SELL, value)
        if _passive(book, BUY, bid) != bid or _passive(book, SELL, ask) != ask:
            # What is in the way may be its own last quote.
            self._send(book, 0, 0)
        self._send(book, _passive(book, BUY, bid), _passive(book, SELL, ask))

    def _price(self, book: Book, side: int, value: int) -> int:
        half = max((self._settings.quote_width or 0) // 2, 1)
        return _rounded(book, side, value - side * half)

    def _send(self, book: Book, bid: int, ask: int) -> None:
        size = self._settings.quote_size
        self.engine.quote(Quote(self._trader, book, bid, bid and size, ask, ask and size))
        self.engine.settle()


def _passive(book: Book, side: int, price: int) -> int:
    """It only ever rests, so it steps back from the other side, here or away."""
    for other in (book.displayed(-side), book.away_ask if side == BUY else book.away_bid):
        if price and other and side * (price - other) >= 0:
            price = _rounded(book, side, other - side)
    return price


def _rounded(book: Book, side: int, price: int) -> int:
    """0 where that side has no price to quote."""
    price = book.instrument.increments.round_away(side, price)
    return price if 0 < price <= MAX_PRICE else 0
