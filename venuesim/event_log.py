"""The recent events, numbered, for the API, the console and scenarios to read."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Final

from venuesim.engine.book import Book
from venuesim.engine.events import Event, Executed, Role
from venuesim.engine.instruments import BUY
from venuesim.engine.notices import AwayQuoted, AwayTraded, Notice, Rejected
from venuesim.protocols.gateway import Reader

MAX_EVENTS: Final = 50_000
# Purges, kills and the like are kept apart, so that a flood of orders cannot push them out.
MAX_NOTICES: Final = 20_000
MAX_TRADES: Final = 20


class EventLog(Reader):
    def __init__(self) -> None:
        self.last_id = 0
        self.trades: dict[Book, deque[Executed]] = {}
        # Called with each notice as it is published.
        self.listeners: list[Callable[[Notice], None]] = []
        # Whole batches are kept, so that logging a command costs one append.
        self._batches: deque[list[Event]] = deque()
        self._kept = 0
        self._notices: deque[tuple[int, Event]] = deque(maxlen=MAX_NOTICES)

    def read(self, events: list[Event]) -> None:
        for event in events:
            self.last_id += 1
            if isinstance(event, Notice):
                self._note(event)
            elif isinstance(event, Executed) and _is_the_print(event):
                self.trades.setdefault(event.book, deque(maxlen=MAX_TRADES)).append(event)
        self._batches.append(events)
        self._kept += len(events)
        while self._kept - len(self._batches[0]) >= MAX_EVENTS:
            self._kept -= len(self._batches.popleft())

    def since(self, after: int, notices_only: bool = False) -> list[tuple[int, Event]]:
        """The events with ids above `after` that are still kept, oldest first."""
        found: list[tuple[int, Event]] = []
        id = self.last_id
        for batch in reversed(self._batches):
            if id <= after or notices_only:
                break
            for event in reversed(batch):
                if id > after:
                    found.append((id, event))
                id -= 1
        for entry in reversed(self._notices):
            if entry[0] <= after:
                break
            if entry[0] <= id:
                found.append(entry)
        found.reverse()
        return found

    def _note(self, notice: Notice) -> None:
        if not isinstance(notice, Rejected | AwayQuoted | AwayTraded):
            self._notices.append((self.last_id, notice))
        for listener in self.listeners:
            listener(notice)


def _is_the_print(fill: Executed) -> bool:
    """Each trade has two fills. This picks one."""
    return fill.role is Role.MAKER or (fill.role is Role.CROSS and fill.side == BUY)
