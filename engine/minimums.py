"""Resting all-or-none and minimum-quantity orders, which trade once enough has gathered."""

from __future__ import annotations

from venuesim.engine.book import Book
from venuesim.engine.hooks import Hook
from venuesim.engine.matching import available, reach, sweep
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
        for order in sorted(orders, key=lambda order: -order.side * order.price):
            # A post-only order never takes liquidity, however long it has rested.
            may_take = order.level is not None and not order.terms.post_only
            if may_take and available(order, reach(order)) >= order.least():
                sweep(self.engine.floor, order, reach(order))
                return
