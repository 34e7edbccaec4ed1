"""Works out how a complex order would trade, before anything does: all its legs, or none."""

from __future__ import annotations

from dataclasses import dataclass

from venuesim.engine.allocation import Allocation, firm_depth
from venuesim.engine.book import Level, keener
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.leg_prices import split_net_price
from venuesim.engine.orders import Order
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
        self._order = order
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
        order, leg = self._order, self._legs[index]
        book, side = order.book.legs[index], order.side * leg.side
        depth = firm_depth(book, -side, order, order.open * leg.ratio + 1)
        away = book.away(-side) if order.terms.national else 0
        return [(price, size) for price, size in depth if away == 0 or side * (away - price) >= 0]

    def _against_legs(self) -> Step | None:
        order = self._order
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
        order = self._order
        shares = Allocation(level, order, order.open - self.units).shares
        national = order.terms.national or any(contra.terms.national for contra, _ in shares)
        bounds = [self._bounds(index, national, level.price) for index in range(len(self._legs))]
        prices = split_net_price(level.price, [leg.side * leg.ratio for leg in self._legs], bounds)
        if prices is not None:
            for contra, units in shares:
                self.steps.append(Step(units, level.price, prices, contra))
                self.units += units

    def _bounds(self, index: int, national: bool, net: int) -> tuple[int, int]:
        """A leg's market. With no bid it starts at a cent; with no offer it is ample."""
        order = self._order
        book, side = order.book.legs[index], order.side * self._legs[index].side
        prices = {
            -side: self._depths[index][0][0] if self._depths[index] else 0,
            side: next((price for price, _ in firm_depth(book, side, order, 1)), 0),
        }
        if national:
            prices = {each: keener(each, prices[each], book.away(each)) for each in prices}
        ample = abs(net) + sum(
            leg.ratio * (max(other.bid, other.ask) + CENT)
            for leg, other in zip(self._legs, order.book.legs, strict=True)
        )
        return prices[BUY] or CENT, prices[SELL] or ample
