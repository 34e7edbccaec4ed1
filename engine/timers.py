"""Things to do when the venue's time reaches a given point."""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Final

NEVER: Final = 1 << 61


class Timers:
    """Earliest first, and in the order they were set when due together."""

    def __init__(self) -> None:
        self.next_due = NEVER
        self.fired = 0
        self._queue: list[tuple[int, int, Callable[[], object]]] = []
        self._count = 0

    def set(self, due: int, action: Callable[[], object]) -> None:
        self._count += 1
        heappush(self._queue, (due, self._count, action))
        self.next_due = min(self.next_due, due)

    def pop(self) -> Callable[[], object]:
        action = heappop(self._queue)[2]
        self.next_due = self._queue[0][0] if self._queue else NEVER
        self.fired += 1
        return action
