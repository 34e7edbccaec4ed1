"""The arithmetic of a cross: what would trade at each price, and which price is best.

Nothing here changes a book, so the imbalance messages and the cross itself agree.
"""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate

from venuesim.engine.book import Book, capped
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.orders import MAX_PRICE, Order


@dataclass
class Part:
    """An order's displayed size, or its hidden size, or both where nothing comes between."""

    order: Order
    price: int
    size: int


class Queue:
    """One side in trading order. At each price, all displayed size is ahead of the rest."""

    def __init__(self, side: int, orders: list[Order], bound: int = 0) -> None:
        """No order counts as keener than `bound`, if there is one."""
        ranked: list[tuple[tuple[int, bool, int], Part]] = []
        for order in orders:
            shown, price = _displayed(order), capped(side, order.price, bound or order.price)
            hidden = Part(order, price, order.open - shown)
            ranked.append(((-side * price, False, order.reference), Part(order, price, shown)))
            ranked.append(((-side * price, True, order.undisplayed_since()), hidden))
        self.parts: list[Part] = []
        for _, part in sorted(ranked, key=lambda each: each[0]):
            if self.parts and self.parts[-1].order is part.order:
                self.parts[-1].size += part.size
            elif part.size:
                self.parts.append(part)
        self._side = side
        self._ranks = [-side * part.price for part in self.parts]
        self._sizes = [0, *accumulate(part.size for part in self.parts)]
        for_cross = [part.size if part.order.terms.cross else 0 for part in self.parts]
        self._cross_sizes = [0, *accumulate(for_cross)]

    def size_at(self, price: int) -> int:
        return self._sizes[bisect_right(self._ranks, -self._side * price)]

    def cross_size_left(self, price: int, traded: int) -> int:
        """How much of the cross's own orders is left at this price, once that much has gone."""
        at = bisect_right(self._sizes, traded) - 1
        gone = self._cross_sizes[at]
        if at < len(self.parts) and self.parts[at].order.terms.cross:
            gone += traded - self._sizes[at]
        return self._cross_sizes[bisect_right(self._ranks, -self._side * price)] - gone

    def first_limit(self, traded: int) -> list[int]:
        """The best limit price once that much has traded, if any is left."""
        for part in self.parts:
            traded -= part.size
            if traded < 0 and not part.order.terms.market:
                return [part.price]
        return []


class Auction:
    def __init__(self, book: Book, orders: list[Order]) -> None:
        self._book = book
        self.queues: dict[int, Queue] = {}
        # Imbalance-only orders, each held to our own best price on its side.
        self.offsets: dict[int, Queue] = {}
        for side in (BUY, SELL):
            ours = [order for order in orders if order.side == side]
            offsets = [order for order in ours if order.terms.imbalance_only]
            self.queues[side] = Queue(side, [o for o in ours if not o.terms.imbalance_only])
            self.offsets[side] = Queue(side, offsets, book.displayed(side))

    def pairing(self, price: int) -> tuple[int, int]:
        """The volume at this price, and what is left over: above zero if it is buying."""
        buying, selling = self.queues[BUY].size_at(price), self.queues[SELL].size_at(price)
        heavy, paired = BUY if buying > selling else SELL, min(buying, selling)
        offset = self.offsets[-heavy].size_at(price)
        if offset:
            offset = min(offset, self.queues[heavy].cross_size_left(price, paired))
        return paired + offset, buying - selling - heavy * offset

    def clearing_price(self) -> int:
        """0 if nothing can trade."""
        price = self.best_price(0, 0)
        return price if price and self.pairing(price)[0] else 0

    def best_price(self, low: int, high: int) -> int:
        """Most volume, then least imbalance, then nearest the reference, then the lower.

        It lies within the bands, and within `low` and `high` where those are not 0.
        """
        book = self._book
        twice_reference = _twice_reference(book) or self._twice_middle()
        if twice_reference == 0:
            return 0
        lowest = max(book.lower_band, low, 1)
        highest = min(book.upper_band, high or MAX_PRICE, MAX_PRICE)
        # Volume and imbalance change only at a limit price, so the best price is at or beside one
        # of those, the reference or a bound.
        queues = [*self.queues.values(), *self.offsets.values()]
        marks = {part.price for queue in queues for part in queue.parts}
        candidates = {
            book.instrument.increments.round_away(side, mark - side * nudge)
            for mark in marks | {twice_reference // 2, lowest, highest}
            for side in (BUY, SELL)
            for nudge in (0, 1)
        }
        ranked: list[tuple[int, int, int, int]] = []
        for price in candidates:
            if lowest <= price <= highest:
                volume, surplus = self.pairing(price)
                ranked.append((-volume, abs(surplus), abs(2 * price - twice_reference), price))
        return min(ranked)[3] if ranked else 0

    def _twice_middle(self) -> int:
        """For an option with no reference: the market that is left, else the limits that meet."""
        buys, sells = self.queues[BUY], self.queues[SELL]
        volume = max([self.pairing(part.price)[0] for part in buys.parts], default=0)
        limits = buys.first_limit(volume) + sells.first_limit(volume)
        limits = limits or buys.first_limit(0) + sells.first_limit(0)
        return limits[0] + limits[-1] if limits else 0


def _displayed(order: Order) -> int:
    """An order that has waited for the cross is ranked by what it would show."""
    if order.level is not None:
        return order.shown
    reserve = order.terms.reserve
    return 0 if order.terms.hidden else min(reserve.initial if reserve else order.open, order.open)


def _twice_reference(book: Book) -> int:
    """Doubled, so that a midpoint stays exact."""
    book.update_national()
    for bid, ask in ((book.bid, book.ask), (book.away_bid, book.away_ask)):
        if 0 < bid <= ask:
            return bid + ask
    return 2 * (book.last_sale or book.instrument.previous_close)
