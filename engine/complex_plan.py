"""Works out how a complex order would trade, before anything does: all its legs, or none."""

from __future__ import annotations

from dataclasses import dataclass

from venuesim.engine.allocation import Allocation, firm_levels, is_firm, self_match
from venuesim.engine.book import Book, Level, keener
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.leg_prices import split_net_price
from venuesim.engine.orders import MAX_PRICE, Order
from venuesim.engine.units import CENT


@dataclass
class Step:
    """Trade `units` at `net` with `contra`, or with the legs' own books if that is None.

    With a contra and no units, it is a self-match to prevent.
    """

    units: int
    net: int
    prices: list[int]
    contra: Order | None = None


class Plan:
    """The steps in price order. At one price the legs' books come first."""

    def __init__(self, order: Order) -> None:
        self.steps: list[Step] = []
        self.units = 0
        self.order = order
        self._legs = order.book.instrument.legs
        # For each leg, the prices and sizes that earlier steps have not used up.
        self._depths = [self._depth(index) for index in range(len(self._legs))]
        level = order.book.side(-order.side).best
        while self.units < order.open:
            step = self._against_legs()
            if level is not None and order.side * (order.price - level.price) < 0:
                level = None
            if step is not None and (level is None or order.side * (level.price - step.net) >= 0):
                self._take(step)
            elif level is not None:
                self._against_level(level)
                level = level.next()
            else:
                break

    def _depth(self, index: int) -> list[tuple[int, int]]:
        """More than the leg can need, so that what is left always shows the next price."""
        order, leg = self.order, self._legs[index]
        book, side = order.book.legs[index], order.side * leg.side
        away = book.away(-side) if order.terms.national else 0
        depth = []
        wanted = order.open * leg.ratio
        for price, orders in firm_levels(book, -side, order):
            if wanted < 0 or keener(-side, price, away) != price:
                break
            size = sum(each.open for each in orders)
            depth.append((price, size))
            wanted -= size
        return depth

    def _against_legs(self) -> Step | None:
        order = self.order
        if not all(self._depths):
            return None
        at_top = min(d[0][1] // leg.ratio for d, leg in zip(self._depths, self._legs, strict=True))
        # With less than one unit at the best price, a single unit spans several prices.
        units = min(max(at_top, 1), order.open - self.units)
        net = 0
        prices = []
        for depth, leg in zip(self._depths, self._legs, strict=True):
            needed = leg.ratio
            for price, size in depth:
                net += leg.side * price * min(size, needed)
                needed -= min(size, needed)
                if needed == 0:
                    prices.append(price)
                    break
            if needed:
                return None
        return Step(units, net, prices) if order.side * (order.price - net) >= 0 else None

    def _take(self, step: Step) -> None:
        self.steps.append(step)
        self.units += step.units
        for depth, leg in zip(self._depths, self._legs, strict=True):
            needed = step.units * leg.ratio
            while needed:
                price, size = depth.pop(0)
                if size > needed:
                    depth.insert(0, (price, size - needed))
                needed -= min(size, needed)

    def _against_level(self, level: Level) -> None:
        order = self.order
        splits: dict[bool, list[int] | None] = {}
        for contra, units in Allocation(level, order, order.open - self.units).shares:
            national = order.terms.national or contra.terms.national
            if national not in splits:
                splits[national] = self._leg_prices(level.price, national)
            prices = splits[national]
            if prices is not None:
                self.steps.append(Step(units, level.price, prices, contra))
                self.units += units

    def _leg_prices(self, net: int, national: bool) -> list[int] | None:
        """With no bid, a leg's market starts at a cent; with no offer, it is ample."""
        markets = [self._market(index, national) for index in range(len(self._legs))]
        ample = abs(net) + sum(
            leg.ratio * (max(market) + CENT)
            for leg, market in zip(self._legs, markets, strict=True)
        )
        bounds = [(bid or CENT, ask or min(ample, MAX_PRICE)) for bid, ask in markets]
        return split_net_price(net, [leg.side * leg.ratio for leg in self._legs], bounds)

    def _market(self, index: int, national: bool) -> tuple[int, int]:
        """A leg's best bid and offer once the steps so far have traded."""
        order = self.order
        book, side = order.book.legs[index], order.side * self._legs[index].side
        depth = self._depths[index]
        # The firm's own quotes are no liquidity to this order, but they are part of the market.
        own = _best_price(book, -side, order) if order.terms.self_match else 0
        prices = {
            side: _best_price(book, side, None),
            -side: keener(-side, depth[0][0] if depth else 0, own),
        }
        if national:
            prices = {each: keener(each, prices[each], book.away(each)) for each in prices}
        return prices[BUY], prices[SELL]


def _best_price(book: Book, side: int, own: Order | None) -> int:
    """The best firm price; with `own`, among the orders that it must not trade with."""
    level = book.side(side).best
    while level is not None:
        for order in level.orders():
            if is_firm(order) and (own is None or self_match(own, order)):
                return level.price
        level = level.next()
    return 0
