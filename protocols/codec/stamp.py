"""Timestamps as bytes. All that one input causes has the same time, so the last is reused."""

from venuesim.engine.units import DAY


class Stamper:
    def __init__(self, size: int) -> None:
        self._size = size
        self._time = 0
        self._bytes = bytes(size)

    def at(self, time: int) -> bytes:
        """An always-open venue can run past midnight, where timestamps start again."""
        if time != self._time:
            self._time = time
            self._bytes = (time % DAY).to_bytes(self._size, "big")
        return self._bytes
