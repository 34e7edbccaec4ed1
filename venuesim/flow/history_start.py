"""A recorded day as it stood at some time, worked out with no engine and no feed."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from venuesim.history.events import Kind, Recorded


class Standing:
    def __init__(self) -> None:
        # Each live order's add, with the size that is left, oldest first.
        self.orders: dict[int, Recorded] = {}
        self.last_sales: dict[str, int] = {}
        self.halts: dict[str, Recorded] = {}

    def follow(
        self, events: Iterator[Recorded], until: int, progress: Callable[[int], None]
    ) -> Recorded | None:
        """Gives the first event that is not before `until`."""
        for count, event in enumerate(events):
            if event.time >= until:
                return event
            if count % 1024 == 0:
                progress(event.time)
            self._take(event)
        return None

    def _take(self, event: Recorded) -> None:
        kind = event.kind
        if kind is Kind.ADD:
            self.orders[event.reference] = event
        elif kind is Kind.HIDDEN_TRADE or kind is Kind.CROSS:
            if event.size:
                self.last_sales[event.symbol] = event.price
        elif kind is Kind.HALT or kind is Kind.PAUSE:
            self.halts[event.symbol] = event
        elif kind is Kind.RESUME:
            self.halts.pop(event.symbol, None)
        elif event.reference in self.orders and event.cross is None and kind is not Kind.LISTING:
            self._change(self.orders[event.reference], event)

    def _change(self, add: Recorded, event: Recorded) -> None:
        add.size -= event.size
        if event.kind is Kind.EXECUTE:
            self.last_sales[add.symbol] = event.price or add.price
        if add.size <= 0 or event.kind is Kind.DELETE or event.kind is Kind.REPLACE:
            del self.orders[add.reference]
        if event.kind is Kind.REPLACE:
            add.reference, add.size, add.price = event.new_reference, event.size, event.price
            self.orders[add.reference] = add
