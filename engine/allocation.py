"""Who gets what at one price. Nothing here changes a book.

Displayed size trades first, by time or pro rata; then undisplayed size, by time; then legging
orders.
"""

from __future__ import annotations

from collections.abc import Iterator

from venuesim.engine.book import Book, Level, keener
from venuesim.engine.members import Trader
from venuesim.engine.orders import Capacity, Order, SelfMatch, SelfMatchLevel, Terms


def self_match(taker: Order, maker: Order) -> SelfMatch | None:
    """What must be done instead of trading these two, if anything."""
    ours, theirs = taker.terms, maker.terms
    asking = theirs if ours.self_match is None else ours
    if asking.self_match is None or not _related(taker.trader, maker.trader, asking):
        return None
    return asking.self_match if ours.self_match_group == theirs.self_match_group else None


def _related(one: Trader, other: Trader, terms: Terms) -> bool:
    level = terms.self_match_level
    if one.firm is other.firm:
        return one.mpid == other.mpid or level is not SelfMatchLevel.MPID
    affiliation = one.firm.affiliation
    return level is SelfMatchLevel.AFFILIATE and affiliation == other.firm.affiliation != ""


class Allocation:
    """The shares of `wanted` at one level, in trading order.

    A share of 0 marks an order of the taker's own firm that was reached and must not trade.
    """

    def __init__(self, level: Level, taker: Order, wanted: int) -> None:
        self.shares: list[tuple[Order, int]] = []
        self._taker = taker
        self._wanted = wanted
        if taker.book.underlying.pro_rata:
            self._pro_rata(level)
        else:
            order = level.first
            while order is not None and self._wanted:
                if not order.terms.legging:
                    self._give(order, order.shown)
                order = order.behind
        if self._wanted:
            self._undisplayed(level.orders())

    def _give(self, order: Order, size: int) -> None:
        if size and self._wanted:
            share = size if size < self._wanted else self._wanted
            if self_match(self._taker, order) is not None:
                share = 0
            self.shares.append((order, share))
            self._wanted -= share

    def _pro_rata(self, level: Level) -> None:
        makers, others = [], []
        for order in level.orders():
            if order.terms.legging or not order.shown:
                continue
            if order.terms.capacity is Capacity.CUSTOMER:
                self._give(order, order.shown)
            elif order.terms.capacity is Capacity.MARKET_MAKER:
                makers.append(order)
            else:
                others.append(order)
        self._by_size(makers)
        self._by_size(others)

    def _by_size(self, tier: list[Order]) -> None:
        """Shares round down, and what is left over goes one each in time order."""
        orders = []
        for order in tier:
            if self_match(self._taker, order):
                self._give(order, order.shown)
            else:
                orders.append(order)
        total = sum(order.shown for order in orders)
        wanted = min(self._wanted, total)
        shares = [wanted * order.shown // total for order in orders]
        left_over = wanted - sum(shares)
        for index, order in enumerate(orders):
            self._give(order, shares[index] + (1 if index < left_over else 0))

    def _undisplayed(self, orders: list[Order]) -> None:
        # The leg of a complex order was priced on firm size alone, so it takes nothing else.
        is_leg = self._taker.parent is not None
        if any(order.reserve_since for order in orders):
            orders = sorted(orders, key=lambda order: order.undisplayed_since())
        for order in orders:
            if order.terms.minimum and (is_leg or order.least() > self._wanted):
                continue
            if not (order.shown and self_match(self._taker, order)):
                self._give(order, order.open - order.shown)
        for order in orders:
            if order.terms.legging and not is_leg:
                self._give(order, _backed_size(order))


def is_firm(order: Order) -> bool:
    """Whether it trades any size, whatever happens in other books."""
    return not (order.terms.minimum or order.terms.legging)


def firm_levels(book: Book, side: int, taker: Order) -> Iterator[tuple[int, list[Order]]]:
    """Prices on one side, best first, each with the orders that a leg of `taker` can count on."""
    level = book.side(side).best
    while level is not None:
        orders = [each for each in level.orders() if is_firm(each) and not self_match(taker, each)]
        if orders:
            yield level.price, orders
        level = level.next()


def other_leg(parent: Order, leg: int) -> tuple[int, int]:
    """The price and size at which a two-legged order can trade the leg that is not `leg`.

    Only displayed size counts, or a legging order would give away the size of a reserve.
    """
    book = parent.book.legs[1 - leg]
    contra = -parent.side * parent.book.instrument.legs[1 - leg].side
    for price, orders in firm_levels(book, contra, parent):
        if keener(contra, price, book.away(contra)) != price:
            break
        return price, sum(order.shown for order in orders)
    return 0, 0


def legged_net(parent: Order, legging: Order, other_price: int) -> int:
    """The net price that a legging order comes to if the other leg trades at `other_price`."""
    legs = parent.book.instrument.legs
    return legs[legging.leg].side * legging.price + legs[1 - legging.leg].side * other_price


def _backed_size(legging: Order) -> int:
    """How much of a legging order its other leg can support this instant."""
    parent = legging.parent
    if parent is None:
        return 0
    price, size = other_leg(parent, legging.leg)
    net = legged_net(parent, legging, price)
    return min(legging.open, parent.open, size) if parent.side * (parent.price - net) >= 0 else 0
