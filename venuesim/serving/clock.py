"""The only place that reads a real clock for the venue."""

import time

from venuesim.switchboard import Clock


class RealClock(Clock):
    def __init__(self, speed: float) -> None:
        """Venue time runs `speed` times as fast as real time; at 0 it moves only when it is set."""
        super().__init__(0)
        self._speed = speed
        # Real time is counted on from one reading, so a stepped system clock drops nobody.
        self._epoch = time.time_ns() - time.monotonic_ns()
        self._anchor = (0, 0)
        self._last = -1

    def wall(self) -> int:
        return self._epoch + time.monotonic_ns()

    def now(self, venue_time: int) -> int:
        real = time.monotonic_ns()
        if venue_time != self._last:
            # The clock was set, or this is the first reading.
            self._anchor = (venue_time, real)
        self._last = self._anchor[0] + int((real - self._anchor[1]) * self._speed)
        return self._last
