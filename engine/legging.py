"""Legging orders: a resting two-legged order bids or offers in a leg's own book.

The price is whatever reaches the net price, given the other leg's best, in pennies whatever the
increment. Each side of a book holds one at most, so one sweep never meets two that count on the
same contracts. Complex orders pass them over.
"""

from __future__ import annotations

from venuesim.engine.allocation import other_leg
from venuesim.engine.book import Book, keener
from venuesim.engine.floor import Floor
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.matching import leg_order
from venuesim.engine.orders import MAX_PRICE, Order


class Legging:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._orders: dict[tuple[Book, int], Order] = {}

    def update(self, book: Book, strategies: list[Book]) -> None:
        """Bring a series' legging orders into line with the strategies that it is a leg of."""
        for side in (BUY, SELL):
            wanted = [_wanted(book, side, strategy) for strategy in strategies]
            orders = [order for order in wanted if order is not None]
            self._set(book, side, min(orders, key=_priority) if orders else None)

    def _set(self, book: Book, side: int, wanted: Order | None) -> None:
        current = self._orders.get((book, side))
        if current is not None:
            if wanted is not None and _same(current, wanted):
                return
            self._floor.shrink(self._orders.pop((book, side)), 0)
        if wanted is not None:
            self._orders[book, side] = wanted
            self._floor.number(wanted)
            self._floor.rest(wanted)


def _priority(order: Order) -> tuple[int, int]:
    return -order.side * order.price, order.parent.reference if order.parent else 0


def _same(one: Order, other: Order) -> bool:
    return one.parent is other.parent and one.price == other.price and one.open == other.open


def _wanted(book: Book, side: int, strategy: Book) -> Order | None:
    legs = strategy.instrument.legs
    if not book.underlying.trading or [leg.ratio for leg in legs] != [1, 1]:
        return None
    leg = strategy.legs.index(book)
    level = strategy.side(side * legs[leg].side).best_shown()
    if level is None:
        return None
    parent = next(order for order in level.orders() if order.shown)
    other_price, other_size = other_leg(parent, leg)
    price = legs[leg].side * (parent.price - legs[1 - leg].side * other_price)
    if other_size == 0 or not _may_rest(book, side, price):
        return None
    return leg_order(parent, leg, price, min(parent.open, other_size), legging=True)


def _may_rest(book: Book, side: int, price: int) -> bool:
    """At or inside our best, and locking neither our other side nor the away quote."""
    if not 0 < book.instrument.increments.round_away(side, price) <= MAX_PRICE or price <= 0:
        return False
    contra = book.side(-side).best_shown()
    locked_at = keener(-side, contra.price if contra else 0, book.away(-side))
    if locked_at and side * (price - locked_at) >= 0:
        return False
    level = book.side(side).best
    while level is not None and side * (level.price - price) > 0:
        if any(order.shown and not order.terms.legging for order in level.orders()):
            return False
        level = level.next()
    return True
