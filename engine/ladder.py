"""Orders sorted by a number of the keeper's choosing, so that it finds those that are due fast."""

from __future__ import annotations

from typing import Final

from sortedcontainers import SortedList

from venuesim.engine.orders import Order

_SLACK: Final = 32


class Ladder:
    """Nobody tells it when an order closes. It drops those that it meets, and the rest in bulk."""

    def __init__(self) -> None:
        self._rungs: SortedList[tuple[int, int]] = SortedList()
        self._entries: dict[int, tuple[int, Order]] = {}
        self._prune_at = _SLACK

    def is_empty(self) -> bool:
        return not self._entries

    def has(self, order: Order) -> bool:
        return order.id in self._entries

    def put(self, order: Order, key: int) -> None:
        entry = self._entries.get(order.id)
        if entry is not None and entry[0] == key:
            return
        self.discard(order)
        if len(self._entries) >= self._prune_at:
            self._prune_at = 2 * len(self.between(None, None)) + _SLACK
        self._entries[order.id] = (key, order)
        self._rungs.add((key, order.id))

    def discard(self, order: Order) -> None:
        entry = self._entries.pop(order.id, None)
        if entry is not None:
            self._rungs.remove((entry[0], order.id))

    def between(self, low: int | None, high: int | None) -> list[Order]:
        """The open orders whose keys are in that range, both ends included. None is no bound."""
        first, last = None if low is None else (low, 0), None if high is None else (high + 1, 0)
        found = [self._entries[id][1] for _, id in self._rungs.irange(first, last)]
        for order in found:
            if order.open == 0:
                self.discard(order)
        return [order for order in found if order.open]
