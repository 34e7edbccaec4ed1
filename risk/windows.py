"""The rolling window of fills that the volume, percentage, delta and vega thresholds share.

Per badge and underlying, it holds executions against the badge's resting SQF quotes and OTTO
orders. A fill at `t` counts while `now < t + window`. A purge empties it (SR-NASDAQ-2015-061).
A kill or a disconnect does not, since either may leave some of the badge's interest trading.
"""

from __future__ import annotations

from collections import deque
from typing import Final

from venuesim.engine.book import Book, Underlying
from venuesim.engine.events import Executed
from venuesim.engine.hooks import Counter
from venuesim.engine.instruments import BUY
from venuesim.engine.members import Badge, Limits
from venuesim.engine.notices import LimitsSet, Notice, Purged, Unblocked
from venuesim.engine.reasons import Cause, Why
from venuesim.risk.scope import OptionsHook

# Running percentage scores are rounded down to this fraction of a point.
SCORE_UNIT: Final = 1 << 48


class Fill:
    def __init__(self, executed: Executed, base: int) -> None:
        self.time = executed.time
        self.book = executed.book
        self.side = executed.side
        self.quantity = executed.quantity
        # What the fill is a percentage of.
        self.base = base
        self.score = 100 * SCORE_UNIT * executed.quantity // base


class Sums:
    """Contracts and scores for calls, or for puts."""

    def __init__(self) -> None:
        self.bought = 0
        self.sold = 0
        self.net_score = 0


class Window:
    """Running sums, so that a fill costs the same however many are in the window."""

    def __init__(self) -> None:
        self.fills: deque[Fill] = deque()
        self.calls = Sums()
        self.puts = Sums()
        self._filled: dict[tuple[Book, int], int] = {}

    def add(self, executed: Executed) -> None:
        earlier = self._filled.get((executed.book, executed.side), 0)
        fill = Fill(executed, executed.counted_size + earlier)
        self.fills.append(fill)
        self._count(fill, 1)

    def expire(self, now: int, length: int) -> None:
        while self.fills and self.fills[0].time + length <= now:
            self._count(self.fills.popleft(), -1)

    def _count(self, fill: Fill, sign: int) -> None:
        sums = self.calls if fill.book.instrument.call else self.puts
        if fill.side == BUY:
            sums.bought += sign * fill.quantity
        else:
            sums.sold += sign * fill.quantity
        sums.net_score += sign * fill.side * fill.score
        key = (fill.book, fill.side)
        self._filled[key] = self._filled.get(key, 0) + sign * fill.quantity


def badges_hit(fills: list[Executed]) -> list[Badge]:
    """The badges whose counted interest these fills traded with, in the order they were hit."""
    hit: list[Badge] = []
    for fill in fills:
        badge = fill.order.trader.badge
        if fill.counted_size and badge is not None and badge not in hit:
            hit.append(badge)
    return hit


class FillWindows(OptionsHook):
    """Counts fills. It runs before the thresholds that read it."""

    def __init__(self) -> None:
        self._windows: dict[tuple[Badge, Underlying], Window] = {}

    def window(self, badge: Badge, underlying: Underlying) -> Window:
        window = self._windows.get((badge, underlying)) or Window()
        window.expire(self.engine.now, badge.limits(underlying).window)
        return window

    def counting(self) -> list[tuple[Badge, Underlying]]:
        """The windows that still hold a fill, the latest to be hit first."""
        now = self.engine.now
        live = [
            (window.fills[-1].time, key)
            for key, window in self._windows.items()
            if window.fills and now < window.fills[-1].time + key[0].limits(key[1]).window
        ]
        return [key for _, key in sorted(live, key=lambda each: -each[0])]

    def clear(self, badge: Badge, underlying: Underlying) -> None:
        self._windows.pop((badge, underlying), None)

    def after_fills(self, fills: list[Executed]) -> None:
        for fill in fills:
            badge, underlying = fill.order.trader.badge, fill.book.underlying
            if fill.counted_size and badge and badge.limits(underlying).contract_limit is None:
                window = self._windows[badge, underlying] = self.window(badge, underlying)
                window.add(fill)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Purged) and notice.cause in (Cause.THRESHOLD, Cause.REQUESTED):
            self.clear(notice.badge, notice.underlying)
        elif isinstance(notice, Unblocked) and notice.block.cause is Cause.MULTI_TRIGGER:
            for badge in notice.block.badges():
                for underlying in self.engine.listings.classes.values():
                    self.clear(badge, underlying)
        elif isinstance(notice, LimitsSet):
            # A longer window must not bring back fills that had already expired.
            window = self._windows.get((notice.badge, notice.underlying))
            if window is not None:
                window.expire(notice.time, notice.previous.window)


class WindowThreshold(OptionsHook):
    """Purges a badge in one class when a figure over its window breaches its limit.

    It looks only once the incoming order has finished, since quotes are firm for their whole size.
    """

    rule = ""

    def __init__(self, windows: FillWindows) -> None:
        self._windows = windows

    def limit(self, limits: Limits) -> int | None:
        raise NotImplementedError

    def measure(self, window: Window) -> int:
        raise NotImplementedError

    def breaches(self, window: Window, limit: int) -> bool:
        return self.measure(window) >= limit

    def arithmetic(self, window: Window) -> tuple[str, list[object]]:
        """A `Why` template and its figures."""
        raise NotImplementedError

    def after_fills(self, fills: list[Executed]) -> None:
        underlying = fills[0].book.underlying
        for badge in badges_hit(fills):
            limits = badge.limits(underlying)
            limit = self.limit(limits)
            if limit is None:
                continue
            window = self._windows.window(badge, underlying)
            if self.breaches(window, limit):
                template, figures = self.arithmetic(window)
                template += " in {} within {:duration}, limit {}"
                why = Why(self.rule, template, *figures, underlying.symbol, limits.window, limit)
                # Cleared at once, so that crossing several thresholds is still one purge.
                self._windows.clear(badge, underlying)
                self.engine.purge(badge, underlying, why)

    def class_counters(self, badge: Badge, underlying: Underlying) -> list[Counter]:
        limits = badge.limits(underlying)
        if limits.contract_limit is not None:
            return []
        value, limit = self.measure(self._windows.window(badge, underlying)), self.limit(limits)
        firm, symbol = badge.firm.id, underlying.symbol
        return [Counter(self.rule, firm, badge.id, value, limit, symbol, limits.window)]
