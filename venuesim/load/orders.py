"""A seeded flow in one stock: half passive orders, 40% cancels of live ones, 10% marketable."""

from __future__ import annotations

from random import Random
from typing import NamedTuple

from venuesim.engine.engine import Engine
from venuesim.engine.instruments import BUY, SELL, STOCK, Instrument, Market
from venuesim.engine.listings import Listings
from venuesim.engine.members import Firm, Trader
from venuesim.engine.orders import DAY_ORDER, Order
from venuesim.engine.units import CENT

_TICKS = 50
_RESTING = 4500


class Step(NamedTuple):
    """Order number `number`, or with no quantity, the cancel of that order."""

    number: int
    side: int = 0
    price: int = 0
    quantity: int = 0


class OrderFlow:
    """It keeps a book of its own, to know which orders are live and what is marketable."""

    def __init__(self, price: int, seed: int) -> None:
        listings, firm = Listings(), Firm("LOAD")
        self._book = listings.add_stock(Instrument(1, "LOAD", STOCK, previous_close=price))
        self._trader = Trader(firm, "LOAD", Market.EQUITIES)
        self._engine = Engine(listings, [firm], 0, None)
        self._engine.start([])
        self._random = Random(seed)
        self._start = self._mid = price // CENT * CENT
        self._orders: list[tuple[int, Order]] = []
        self._number = 0

    @property
    def resting(self) -> int:
        return sum(each.count for each in self._trader.orders.values())

    def opening(self) -> list[Step]:
        """The orders that fill the book before timing starts."""
        return [self._passive() for _ in range(_RESTING)]

    def step(self) -> Step:
        random = self._random
        if random.random() < 0.002:
            # The mid drifts, within 50 ticks of where it began.
            drifted = self._mid + random.choice((-CENT, CENT))
            self._mid = min(max(drifted, self._start - _TICKS * CENT), self._start + _TICKS * CENT)
        draw = random.random()
        if draw < 0.5 or not self.resting:
            return self._passive()
        return self._cancel() if draw < 0.9 else self._marketable()

    def quiet_steps(self, count: int) -> list[Step]:
        """Passive orders, each then cancelled: every step has exactly one reply."""
        steps = []
        for _ in range((count + 1) // 2):
            steps.append(self._passive())
            number, order = self._orders.pop()
            self._engine.cancel(order)
            steps.append(Step(number))
        return steps

    def withdrawal(self) -> list[Step]:
        """Cancels for whatever is still live."""
        return [Step(number) for number, order in self._orders if order.open]

    def _passive(self) -> Step:
        side = self._random.choice((BUY, SELL))
        price = self._mid - side * CENT * self._random.randint(1, _TICKS)
        if contra := self._book.displayed(-side):
            price = side * min(side * price, side * contra - CENT)
        return self._enter(side, price, 100 * self._random.randint(1, 5))

    def _marketable(self) -> Step:
        side = self._random.choice((BUY, SELL))
        best = self._book.displayed(-side) or self._mid
        # Larger when the book is over its size, which keeps it near that size.
        lots = self._random.randint(1, 7 if self.resting > _RESTING else 3)
        return self._enter(side, best + side * 5 * CENT, 100 * lots)

    def _cancel(self) -> Step:
        while True:
            index = self._random.randrange(len(self._orders))
            self._orders[index], self._orders[-1] = self._orders[-1], self._orders[index]
            number, order = self._orders.pop()
            if order.open:
                self._engine.cancel(order)
                return Step(number)

    def _enter(self, side: int, price: int, quantity: int) -> Step:
        self._number += 1
        order = Order(self._trader, self._book, side, price, quantity, DAY_ORDER)
        self._engine.enter(order)
        self._engine.finish()
        self._orders.append((self._number, order))
        return Step(self._number, side, price, quantity)
