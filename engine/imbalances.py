"""Imbalance indications: before a stock's cross, how it would come out if it ran now.

They are made only for a feed, and only for a stock that has something waiting to cross.
"""

from __future__ import annotations

from functools import partial
from typing import Final

from venuesim.engine.auction import Auction
from venuesim.engine.book import Book, Phase
from venuesim.engine.day import takes_part
from venuesim.engine.events import Imbalance, Outlook
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.notices import Halted, Notice
from venuesim.engine.orders import Cross, Order
from venuesim.engine.units import MINUTE, SECOND

# How long before each cross they begin, and how long before it they come each second.
_LEADS: Final = {
    Cross.OPENING: (5 * MINUTE, 2 * MINUTE),
    Cross.CLOSING: (10 * MINUTE, 5 * MINUTE),
}
_EARLY_INTERVAL: Final = 10 * SECOND


class Imbalances(Hook):
    def __init__(self) -> None:
        # What was last worked out for each book that has not changed since.
        self._known: dict[Book, tuple[Cross, Outlook | None]] = {}
        self._halted: set[Book] = set()

    def start(self) -> None:
        if self.engine.floor.displaying and self.engine.day.scheduled:
            for cross in _LEADS:
                self._schedule(cross, self.engine.now)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Halted) and notice.underlying.is_stock:
            book = notice.underlying.books[0]
            wanted = self.engine.floor.displaying and not notice.underlying.replayed
            if wanted and book not in self._halted:
                self._halted.add(book)
                self.engine.set_timer(notice.time + SECOND, partial(self._during_halt, book))

    def after_change(self, book: Book) -> None:
        del self._known[book]
        self.engine.unwatch(book, self)

    def _schedule(self, cross: Cross, earliest: int) -> None:
        time, (lead, late) = self.engine.day.time_of(cross), _LEADS[cross]
        left = min(time - earliest, lead)
        left -= left % (_EARLY_INTERVAL if left > late else SECOND)
        if left > 0:
            self.engine.set_timer(time - left, partial(self._before, cross))

    def _before(self, cross: Cross) -> None:
        self._schedule(cross, self.engine.now + 1)
        for book in self.engine.listings.stocks.values():
            if book.waiting and book.underlying.trading and not book.underlying.replayed:
                self._publish(book, cross)

    def _during_halt(self, book: Book) -> None:
        if book.underlying.halted and book.underlying.phase is not Phase.CLOSED:
            self.engine.set_timer(self.engine.now + SECOND, partial(self._during_halt, book))
            self._publish(book, Cross.HALT)
        else:
            self._halted.remove(book)

    def _publish(self, book: Book, cross: Cross) -> None:
        known = self._known.get(book)
        if known is None or known[0] is not cross:
            known = self._known[book] = (cross, outlook(book, cross))
            self.engine.watch(book, self)
        if known[1] is not None:
            self.engine.floor.emit(Imbalance(book, cross, known[1]))


def outlook(book: Book, cross: Cross) -> Outlook | None:
    """None if nothing waits for the cross."""
    waiting = [order for order in book.waiting.values() if takes_part(order, cross)]
    everything = Auction(book, waiting + _within_reach(book, cross, waiting))
    near = everything.clearing_price()
    if not (waiting or near):
        return None
    if cross is Cross.HALT:
        # Every order is there for the cross, and no quote stands to bound the price.
        paired, surplus = everything.pairing(near) if near else (0, 0)
        return Outlook(near, paired, surplus, near, near)
    alone = Auction(book, waiting)
    reference = alone.best_price(book.displayed(BUY), book.displayed(SELL))
    paired, surplus = alone.pairing(reference) if reference else (0, 0)
    return Outlook(reference, paired, surplus, near, alone.clearing_price())


def _within_reach(book: Book, cross: Cross, waiting: list[Order]) -> list[Order]:
    """The resting orders that can bear on the price. A deep book's others are never looked at."""
    most = sum(order.open for order in waiting)
    for side in (BUY, SELL):
        level, contra = book.side(side).best, book.side(-side).best
        while level is not None and contra is not None and level.rank + contra.rank >= 0:
            most += sum(order.open for order in level.orders())
            level = level.next()
    found: list[Order] = []
    for side in (BUY, SELL):
        level, size, enough = book.side(side).best, 0, False
        # An imbalance-only order with no price of ours to hold it can set a price at any depth.
        unbounded = not book.displayed(-side) and any(o.terms.imbalance_only for o in waiting)
        while level is not None and not enough:
            orders = [order for order in level.orders() if takes_part(order, cross)]
            # One level more than can trade, since that is where the imbalance starts to grow.
            enough = size > most and len(orders) > 0 and not unbounded
            found += orders
            size += sum(order.open for order in orders)
            level = level.next()
    return found
