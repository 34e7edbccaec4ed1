"""Stop and stop-limit orders: out of sight until a trade or a quote here reaches their price."""

from __future__ import annotations

from venuesim.engine.book import Book, Underlying
from venuesim.engine.events import Executed
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import Market
from venuesim.engine.orders import Order


class Stops(Hook):
    def __init__(self) -> None:
        # References of stops that a trade has elected and whose turn has yet to come.
        self._elected: dict[Book, set[int]] = {}

    def covers(self, underlying: Underlying) -> bool:
        return underlying.market is Market.OPTIONS

    def hold(self, order: Order) -> None:
        self._elected.setdefault(order.book, set())
        self.engine.floor.hold(order)
        self.engine.watch(order.book, self)

    def after_fills(self, fills: list[Executed]) -> None:
        if not self._elected:
            return
        for fill in fills:
            if fill.book in self._elected:
                for stop in _stops(fill.book):
                    if _reaches(fill.price, stop):
                        self._elected[fill.book].add(stop.reference)

    def after_change(self, book: Book) -> None:
        """Elect one stop, the oldest, so that each runs to its end before the next."""
        stops = _stops(book)
        if not stops:
            del self._elected[book]
            self.engine.unwatch(book, self)
        if not book.underlying.trading:
            return
        for stop in stops:
            if stop.reference in self._elected[book] or _reaches(book.displayed(stop.side), stop):
                self._elected[book].discard(stop.reference)
                self.engine.floor.elect(stop)
                self.engine.place(stop)
                return


def _stops(book: Book) -> list[Order]:
    stops = [order for order in book.waiting.values() if order.terms.stop_price]
    return sorted(stops, key=lambda stop: stop.reference)


def _reaches(price: int, stop: Order) -> bool:
    return price != 0 and stop.side * (price - stop.terms.stop_price) >= 0
