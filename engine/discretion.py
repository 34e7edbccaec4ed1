"""Resting discretionary orders, which take what appears within their hidden range."""

from __future__ import annotations

from venuesim.engine.book import Book
from venuesim.engine.hooks import Hook
from venuesim.engine.ladder import Ladder
from venuesim.engine.matching import take
from venuesim.engine.orders import Discretion, Order, PegKind
from venuesim.engine.references import discretion_reach, reference


class DiscretionaryOrders(Hook):
    watches_depth = False

    def __init__(self) -> None:
        # By side and by what the range is pegged to; filed by its end, or by its offset.
        self._books: dict[Book, dict[tuple[int, PegKind | None], Ladder]] = {}

    def add(self, order: Order, discretion: Discretion) -> None:
        peg, ladders = discretion.peg, self._books.setdefault(order.book, {})
        ladder = ladders.setdefault((order.side, None if peg is None else peg.kind), Ladder())
        ladder.put(order, order.side * (discretion.limit if peg is None else peg.offset))
        self.engine.watch(order.book, self)

    def after_change(self, book: Book) -> None:
        """One trades at a time, the keenest and then the oldest, so that each runs to its end."""
        ladders, floor = self._books[book], self.engine.floor
        near: list[Order] = []
        for (side, kind), ladder in ladders.items():
            best = book.side(-side).best
            base = 0 if kind is None else reference(book, side, kind)
            if best is not None and book.underlying.trading and (kind is None or base):
                near += ladder.between(side * (best.price - base), None)
        if all(ladder.is_empty() for ladder in ladders.values()):
            del self._books[book]
            self.engine.unwatch(book, self)
        for order in sorted(near, key=lambda each: (-each.side * each.price, each.reference)):
            before = len(floor.events)
            if order.level is not None and take(floor, order, discretion_reach(order)):
                floor.refresh(order)
                if len(floor.events) > before:
                    return
