"""A stream of plain values, which become wire bytes only if someone reads them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Final

import msgspec

from venuesim.protocols.exchange.stream import SEGMENT, Stream, StreamStore

# Spelling is slow, and the venue waits while a replay's next batch is spelled.
_BATCH: Final = 64
# Prices and times may be of subclasses of int.
pack: Final = msgspec.msgpack.Encoder(enc_hook=int).encode
unpack: Final = msgspec.msgpack.Decoder().decode


class Records(Stream):
    """Each message is a tuple, packed at once: by the end of a segment it has left the cache."""

    def __init__(self, store: StreamStore) -> None:
        super().__init__(store)
        # The segment that was read last and its first number, since most readers go in order.
        self._open: list[bytes] = []
        self._first = 1

    def at(self, number: int) -> list[Any]:
        if not self._first <= number < self._first + len(self._open):
            self._first = number - (number - 1) % SEGMENT
            self._open = next(self.read(self._first, self._first + SEGMENT))
        record: list[Any] = unpack(self._open[number - self._first])
        return record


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
        return self._records.checksum()
