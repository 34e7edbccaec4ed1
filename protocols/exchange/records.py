"""A stream of plain values, which become wire bytes only if someone reads them."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator
from typing import Any, Final

import msgspec

from venuesim.protocols.exchange.stream import SEGMENT, Stream, StreamStore

# Spelling is slow, and the venue waits while a replay's next batch is spelled.
_BATCH: Final = 64
# Prices and times may be of subclasses of int.
pack: Final = msgspec.msgpack.Encoder(enc_hook=int).encode
unpack: Final = msgspec.msgpack.Decoder().decode


class Records:
    """Tuples of plain values, numbered from 1. An older one may come back as a list."""

    def __init__(self, store: StreamStore) -> None:
        self.next = 1
        self._store = store
        self._handles: list[int] = []
        self._tail: list[Any] = []
        # The stored segment that was written or read last, since most readers go in order.
        self._open_index = -1
        self._open: list[Any] = []

    def add(self, record: object) -> None:
        self._tail.append(record)
        self.next += 1
        if len(self._tail) == SEGMENT:
            self._open_index, self._open = len(self._handles), self._tail
            self._handles.append(self._store.put(pack(self._tail)))
            self._tail = []

    def at(self, number: int) -> Any:
        return self._segment((number - 1) // SEGMENT)[(number - 1) % SEGMENT]

    def checksum(self, first: int) -> int:
        """The CRC-32 of the records from this one on, each packed by itself."""
        checksum, place = 0, (first - 1) % SEGMENT
        for index in range((first - 1) // SEGMENT, len(self._handles) + 1):
            records, place = self._segment(index)[place:], 0
            # A packed list is its items after a header, of one byte or of three.
            checksum = zlib.crc32(pack(records)[1 if len(records) < 16 else 3 :], checksum)
        return checksum

    def _segment(self, index: int) -> list[Any]:
        if index == len(self._handles):
            return self._tail
        if index != self._open_index:
            self._open_index, self._open = index, unpack(self._store.get(self._handles[index]))
        return self._open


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

    def checksum(self) -> int:
        return self._records.checksum(1)
