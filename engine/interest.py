"""What a badge has resting in each series, and for how long it has quoted both sides."""

from __future__ import annotations

from typing import TYPE_CHECKING

from venuesim.engine.instruments import BUY

if TYPE_CHECKING:
    from venuesim.engine.book import Underlying
    from venuesim.engine.orders import Order


class QuotingTime:
    """A badge's two-sided time in one class. It runs only while the class is trading."""

    def __init__(self, underlying: Underlying) -> None:
        self.underlying = underlying
        self.two_sided_series = 0
        self._since = 0
        self._any_time = 0
        self._series_time = 0

    def change(self, now: int, series: int) -> None:
        clock = self.underlying.trading_time(now)
        if clock != self._since:
            self._any_time, self._series_time = self.times(now)
            self._since = clock
        self.two_sided_series += series

    def times(self, now: int) -> tuple[int, int]:
        """Time with at least one series quoted on both sides, and the sum over all series."""
        elapsed = self.underlying.trading_time(now) - self._since
        return (
            self._any_time + (elapsed if self.two_sided_series else 0),
            self._series_time + elapsed * self.two_sided_series,
        )


class RestingInterest:
    """One badge in one series: its quote, and the size that the thresholds measure fills by."""

    def __init__(self, quoting_time: QuotingTime) -> None:
        self.quoting_time = quoting_time
        self.bid: Order | None = None
        self.ask: Order | None = None
        self.buying = 0
        self.selling = 0

    def size(self, side: int) -> int:
        return self.buying if side == BUY else self.selling

    def add_size(self, side: int, change: int) -> None:
        if side == BUY:
            self.buying += change
        else:
            self.selling += change

    def set_side(self, side: int, order: Order | None, now: int) -> None:
        was_two_sided = self.bid is not None and self.ask is not None
        if side == BUY:
            self.bid = order
        else:
            self.ask = order
        if was_two_sided != (self.bid is not None and self.ask is not None):
            self.quoting_time.change(now, -1 if was_two_sided else 1)
