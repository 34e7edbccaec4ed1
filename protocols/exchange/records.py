"""A stream of plain values, which become wire bytes only if someone reads them.

A record is a count (1 byte), that many signed numbers (8 bytes each), and then any bytes.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator, Sequence
from typing import Final

from venuesim.protocols.exchange.stream import Stream, StreamStore

# Spelling is slow, and the venue waits while a replay's next batch is spelled.
_BATCH: Final = 64


def record_of(numbers: Sequence[int], rest: bytes) -> bytes:
    return struct.pack(f"<B{len(numbers)}q", len(numbers), *numbers) + rest


class Records(Stream):
    def __init__(self, store: StreamStore) -> None:
        super().__init__(store)
        # The one that was read last, since most readers go in order.
        self._open = self.segment_of(1)

    def at(self, number: int) -> tuple[list[int], bytes]:
        """That record's numbers, and the rest of it."""
        if not self._open.first <= number < self._open.stop:
            self._open = self.segment_of(number)
        record = self._open.between(number, number + 1)
        count = record[0]
        return list(struct.unpack_from(f"<{count}q", record, 1)), record[1 + 8 * count :]


class SpelledStream(Stream):
    """Records, as a session replays them. `spell` gives the message for a record's number."""

    def __init__(self, store: StreamStore, records: Records, spell: Callable[[int], bytes]) -> None:
        super().__init__(store)
        self._records = records
        self._spell = spell

    def catch_up(self) -> int:
        """Take in the records that have been added. Gives the number of the first of them."""
        first, self.next = self.next, self._records.next
        return first

    def read(self, first: int, stop: int) -> Iterator[list[bytes]]:
        for start in range(first, stop, _BATCH):
            yield [self._spell(number) for number in range(start, min(start + _BATCH, stop))]

    def read_joined(self, first: int, stop: int) -> Iterator[bytes]:
        return map(b"".join, self.read(first, stop))

    def checksum(self) -> int:
        return self._records.checksum()
