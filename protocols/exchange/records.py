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
    """Tuples of plain values, numbered from 1. An older one comes back from the store as a list."""

    def __init__(self, store: StreamStore) -> None:
        self.next = 1
        self._store = store
        self._handles: list[int] = []
        self._tail: list[Any] = []
        # The stored segment that was read last, since most readers go in order.
        self._open_index = -1
        self._open: list[Any] = []

    def add(self, record: object) -> None:
        self._tail.append(record)
        self.next += 1
        if len(self._tail) == SEGMENT:
            self._handles.append(self._store.put(pack(self._tail)))
            self._tail = []

    def at(self, number: int) -> Any:
        index, place = (number - 1) // SEGMENT, (number - 1) % SEGMENT
        if index == len(self._handles):
            return self._tail[place]
        if index != self._open_index:
            self._open_index, self._open = index, unpack(self._store.get(self._handles[index]))
        return self._open[place]

    def checksum(self, first: int) -> int:
        """The CRC-32 of the records from this one on."""
        checksum = 0
        for number in range(first, self.next):
            checksum = zlib.crc32(pack(self.at(number)), checksum)
        return checksum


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
