"""A counter's history, in bounded memory."""

from __future__ import annotations

from dataclasses import dataclass

MAX_POINTS = 400


@dataclass
class Point:
    """From `time` the counter ranged over `low` to `high`, and then stood at `value`."""

    time: int
    low: int
    high: int
    value: int
    limit: int | None


class Trace:
    """Exact while it is short. A long one merges neighbours, and keeps their extremes."""

    def __init__(self) -> None:
        self.points: list[Point] = []
        self.window: int | None = None
        self._resolution = 0

    @property
    def peak(self) -> int:
        return max(point.high for point in self.points)

    def add(self, time: int, value: int, limit: int | None) -> None:
        if self.points and (self.points[-1].value, self.points[-1].limit) == (value, limit):
            return
        self._append(Point(time, value, value, value, limit))
        if len(self.points) > MAX_POINTS:
            points, self.points = self.points, []
            self._resolution = 2 * (time - points[0].time) // MAX_POINTS + 1
            for point in points:
                self._append(point)

    def _append(self, point: Point) -> None:
        if not self.points or point.time - self.points[-1].time >= self._resolution:
            self.points.append(point)
            return
        last = self.points[-1]
        last.low, last.high = min(last.low, point.low), max(last.high, point.high)
        last.value, last.limit = point.value, point.limit
