"""The LULD reference price: the mean trade price of the last five minutes.

It moves only by 1% or more, and only after standing for 30 seconds.
"""

from collections import deque
from typing import Final

from venuesim.engine.timers import NEVER
from venuesim.engine.units import MINUTE, SECOND

_SPAN: Final = 5 * MINUTE
_STANDS: Final = 30 * SECOND


class Reference:
    def __init__(self, price: int, now: int) -> None:
        self.price = price
        self.stands_until = now + _STANDS
        self._trades: deque[tuple[int, int, int]] = deque()
        self._total = 0
        self._count = 0

    def add_trades(self, now: int, total: int, count: int) -> None:
        self._total += total
        self._count += count
        if self._trades and self._trades[-1][0] == now:
            _, earlier_total, earlier_count = self._trades.pop()
            total, count = total + earlier_total, count + earlier_count
        self._trades.append((now, total, count))

    def update(self, now: int) -> bool:
        """True if the reference moved."""
        while self._trades and self._trades[0][0] + _SPAN <= now:
            _, total, count = self._trades.popleft()
            self._total -= total
            self._count -= count
        standing = self.price * self._count
        if now < self.stands_until or 100 * abs(self._total - standing) < max(standing, 1):
            return False
        self.price = (2 * self._total + self._count) // (2 * self._count)
        self.stands_until = now + _STANDS
        return True

    def next_review(self, now: int) -> int:
        """When time alone could next move it."""
        if not self._trades:
            return NEVER
        return self.stands_until if now < self.stands_until else self._trades[0][0] + _SPAN
