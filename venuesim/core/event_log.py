"""The recent events, numbered, for the API, the console and scenarios to read."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Final

from venuesim.core.order_note import OrderNote
from venuesim.engine import notices
from venuesim.engine.book import Book
from venuesim.engine.events import (
    MAKER,
    Displayed,
    Event,
    Executed,
    OrderEvent,
    Quoted,
    Role,
)
from venuesim.engine.instruments import BUY
from venuesim.engine.notices import Notice
from venuesim.flow.background import BACKGROUND
from venuesim.protocols.exchange.gateway import Reader

MAX_EVENTS: Final = 10_000
# Purges, kills and the like are kept apart, so that a flood of orders cannot push them out.
MAX_NOTICES: Final = 20_000
MAX_TRADES: Final = 20
MAX_TAPE: Final = 500
MAX_REJECTIONS: Final = 500
MAX_FINDINGS: Final = 500

# The notices that can come as thick as orders do, or once for every series.
_ROUTINE: Final = (
    notices.Rejected,
    notices.QuoteRemoved,
    notices.AwayQuoted,
    notices.AwayTraded,
    notices.BandsSet,
    notices.Crossed,
    notices.StrategyDefined,
    notices.Connected,
    notices.Disconnected,
)


class EventLog(Reader):
    def __init__(self, last_id: int = 0) -> None:
        """`last_id` is that of the day before."""
        self.last_id = self._before = last_id
        self._yesterday: EventLog | None = None
        # The last trades, in each book and in the whole venue.
        self.trades: dict[Book, deque[Executed]] = {}
        self.tape: deque[Executed] = deque(maxlen=MAX_TAPE)
        # For the console, which reads too few of the newest events to be sure of meeting these.
        self.rejections: deque[tuple[int, Event]] = deque(maxlen=MAX_REJECTIONS)
        self.findings: deque[tuple[int, Event]] = deque(maxlen=MAX_FINDINGS)
        # Called with each notice as it is published.
        self.listeners: list[Callable[[Notice], None]] = []
        # A ring: event number `id` is at `id % MAX_EVENTS`. An order's event is an `OrderNote`.
        self._ring: list[Event] = [Event()] * MAX_EVENTS
        self._notices: deque[tuple[int, Event]] = deque(maxlen=MAX_NOTICES)

    def read(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Displayed):
                continue
            if isinstance(event, OrderEvent):
                self._note_order(event)
            elif is_logged(event):
                self.last_id += 1
                self._ring[self.last_id % MAX_EVENTS] = event
                if isinstance(event, Notice):
                    self._note(event)

    def follow(self, yesterday: EventLog) -> None:
        """Readers can still have the day before, and no earlier one: each holds its whole venue."""
        self._yesterday = yesterday
        yesterday._yesterday = None

    def for_reader(self, after: int) -> list[tuple[int, Event]]:
        """Like `since`, with a `Missed` where some events are no longer kept."""
        found = self.since(after)
        whole_from = self.last_id
        index = len(found)
        while index and found[index - 1][0] == whole_from:
            index, whole_from = index - 1, whole_from - 1
        if whole_from > after:
            gap = notices.Missed(whole_from - after - index)
            gap.time = found[index][1].time if index < len(found) else 0
            found.insert(index, (whole_from, gap))
        return found

    def since(self, after: int, most: int | None = None) -> list[tuple[int, Event]]:
        """The events with ids above `after` that are still kept, oldest first.

        `most` bounds the work: only that many of the newest events are given. Older notices that
        were kept apart then make the list up to at most twice as many.
        """
        oldest = max(self.last_id - min(most or MAX_EVENTS, MAX_EVENTS), self._before)
        id = min(max(after, oldest), self.last_id)
        found = [(each, self._lend(each)) for each in range(self.last_id, id, -1)]
        for entry in reversed(self._notices):
            if entry[0] <= after or (most is not None and len(found) >= 2 * most):
                break
            if entry[0] <= id:
                found.append(entry)
        found.reverse()
        if self._yesterday is not None and after < self._before:
            return self._yesterday.since(after, most) + found
        return found

    def _lend(self, id: int) -> Event:
        event = self._ring[id % MAX_EVENTS]
        if isinstance(event, OrderNote):
            event.lent = True
        return event

    def _note_order(self, event: OrderEvent) -> None:
        if isinstance(event, Executed) and _is_the_print(event):
            self._print(event)
        if event.order.trader.port != BACKGROUND:
            self.last_id += 1
            place = self.last_id % MAX_EVENTS
            oldest = self._ring[place]
            if isinstance(oldest, OrderNote) and not oldest.lent:
                oldest.take(event)
            else:
                self._ring[place] = OrderNote(event)

    def _note(self, notice: Notice) -> None:
        if isinstance(notice, notices.Rejected):
            self.rejections.append((self.last_id, notice))
        elif is_kept_apart(notice):
            self._notices.append((self.last_id, notice))
        if isinstance(notice, notices.Finding):
            self.findings.append((self.last_id, notice))
        for listener in self.listeners:
            listener(notice)

    def _print(self, fill: Executed) -> None:
        trades = self.trades.get(fill.book)
        if trades is None:
            trades = self.trades[fill.book] = deque(maxlen=MAX_TRADES)
        trades.append(fill)
        self.tape.append(fill)


def is_logged(event: Event) -> bool:
    """Not what only the feeds need, nor the background flow's, which would push out everyone's."""
    if isinstance(event, OrderEvent):
        return event.order.trader.port != BACKGROUND
    if isinstance(event, Quoted):
        return event.quote.trader.port != BACKGROUND and not event.quote.trader.simulated
    if isinstance(event, Notice):
        firm = notices.firm_concerned(event)
        return firm is None or firm.id != BACKGROUND
    return False


def is_kept_apart(event: Event) -> bool:
    if isinstance(event, notices.Alert):
        # Anyone who can connect can have any number of logins refused.
        return not event.staff_only
    return isinstance(event, Notice) and not isinstance(event, _ROUTINE)


def _is_the_print(fill: Executed) -> bool:
    """Each trade has two fills. This picks one."""
    return fill.role is MAKER or (fill.role is Role.CROSS and fill.side == BUY)
