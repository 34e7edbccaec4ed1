"""The geometry of one counter's plot. The report's template draws it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

from venuesim.analysis.timeline import Mark
from venuesim.analysis.trace import Trace
from venuesim.engine.units import MILLISECOND, MINUTE, SECOND, format_time

_TIME_STEPS = [
    *(n * MILLISECOND for n in (1, 2, 5, 10, 20, 50, 100, 200, 500)),
    *(n * SECOND for n in (1, 2, 5, 10, 15, 30)),
    *(n * MINUTE for n in (1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 1440, 14_400)),
]
_MOST_TICKS = 5


@dataclass(frozen=True)
class Frame:
    width: int = 560
    height: int = 200
    left: int = 52
    right: int = 526
    top: int = 24
    bottom: int = 174


FRAME = Frame()


def tick_step(highest: int) -> int:
    """A round step that reaches `highest` in a few ticks."""
    steps = (each * 10**power for power in count() for each in (1, 2, 5))
    return int(next(step for step in steps if highest // step < _MOST_TICKS))


class Plot:
    def __init__(self, rule: str, trace: Trace, marks: list[Mark], start: int, end: int) -> None:
        self.rule = rule
        self.trace = trace
        self.limits = list(dict.fromkeys(each.limit for each in trace.points if each.limit))
        self.marks = [(self._place(mark.time, start, end), mark) for mark in marks]
        self._start, self._end = start, end
        highest = max(trace.peak, *self.limits)
        self._step = tick_step(highest)
        self._ceiling: int = (highest // self._step + 1) * self._step

    def value_path(self) -> str:
        parts = [f"M{FRAME.left} {FRAME.bottom}"]
        for point in self.trace.points:
            levels = [point.high, point.low] if point.low != point.high else []
            parts.append(f"H{self._x(point.time)}")
            parts += [f"V{self._y(level)}" for level in (*levels, point.value)]
        return "".join(parts) + f"H{FRAME.right}"

    def limit_path(self) -> str:
        """It has a gap wherever the threshold was off."""
        points = self.trace.points
        changes = [(self._start, points[0].limit)]
        for point in points:
            if point.limit != changes[-1][1]:
                changes.append((point.time, point.limit))
        ends = [*(self._x(time) for time, _ in changes[1:]), FRAME.right]
        return "".join(
            f"M{self._x(time)} {self._y(limit)}H{end}"
            for (time, limit), end in zip(changes, ends, strict=True)
            if limit is not None
        )

    def peak_at(self) -> tuple[float, float]:
        peak = max(self.trace.points, key=lambda point: point.high)
        return self._x(peak.time), self._y(peak.high)

    def value_ticks(self) -> list[tuple[float, int]]:
        return [(self._y(value), value) for value in range(0, self._ceiling + 1, self._step)]

    def time_ticks(self) -> list[tuple[float, str]]:
        span = self._end - self._start
        step = next(step for step in _TIME_STEPS if span // step <= _MOST_TICKS)
        first = -(-self._start // step) * step
        return [(self._x(time), format_time(time)) for time in range(first, self._end + 1, step)]

    def _x(self, time: int) -> float:
        return self._place(time, self._start, self._end)

    def _y(self, value: int) -> float:
        return round(FRAME.bottom - (FRAME.bottom - FRAME.top) * value / self._ceiling, 1)

    @staticmethod
    def _place(time: int, start: int, end: int) -> float:
        # The margins keep what happens in the first and last instants clear of the frame.
        share = (time - start) / (end - start) if end > start else 0.5
        return round(FRAME.left + 12 + (FRAME.right - FRAME.left - 24) * share, 1)
