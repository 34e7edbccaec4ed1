"""The only place that reads a real clock for the venue."""

from time import monotonic_ns, time_ns

from venuesim.core.acceptor import Clock
from venuesim.engine.timers import NEVER


class RealClock(Clock):
    def __init__(self, speed: float, longest_step: int | None = None) -> None:
        """Venue time runs `speed` times as fast as real time; at 0 it moves only when it is set.

        No reading is more than `longest_step` after the last. The clock loses the rest.
        """
        super().__init__(0)
        self._speed = speed
        self._longest_step = longest_step
        # Real time is counted on from one reading, so a stepped system clock drops nobody.
        self._epoch = time_ns() - monotonic_ns()
        self._anchor = (0, 0)
        self._last = -1

    def wall(self) -> int:
        return self._epoch + monotonic_ns()

    def now(self, venue_time: int) -> int:
        real = monotonic_ns()
        if venue_time != self._last:
            # The clock was set, or this is the first reading.
            self._anchor = (venue_time, real)
        since, real_since = self._anchor
        # The highest speed reaches the end of venue time overnight. The clock then stands still.
        self._last = min(since + int((real - real_since) * self._speed), NEVER - 1)
        if self._longest_step is not None and self._last > venue_time + self._longest_step:
            self._last = venue_time + self._longest_step
            self._anchor = (self._last, real)
        return self._last
