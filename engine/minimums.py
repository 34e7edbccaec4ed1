"""Resting all-or-none and minimum-quantity orders, which trade once enough has gathered."""

from __future__ import annotations

from venuesim.engine.book import Book, keener
from venuesim.engine.hooks import Hook
from venuesim.engine.matching import take
from venuesim.engine.orders import Order


class Minimums(Hook):
    def __init__(self) -> None:
        self._orders: dict[Book, list[Order]] = {}

    def add(self, order: Order) -> None:
        self._orders.setdefault(order.book, []).append(order)
        self.engine.watch(order.book, self)

    def after_change(self, book: Book) -> None:
        orders = self._orders[book] = [order for order in self._orders[book] if order.open]
        if not orders:
            del self._orders[book]
            self.engine.unwatch(book, self)
        if not book.underlying.trading:
            return
        for order in sorted(orders, key=lambda order: (-order.side * order.price, order.reference)):
            # A post-only order never takes liquidity, however long it has rested.
            if order.level is None or order.terms.post_only:
                continue
            # An ISO answers for the away quote of the moment it arrived, not for a later one.
            limit = keener(-order.side, book.away(-order.side), order.price)
            if take(self.engine.floor, order, limit):
                return
