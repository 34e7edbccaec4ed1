"""A stream of plain values, which become wire bytes only if someone reads them.

    record = a count (1 byte), that many signed numbers (8 bytes each), then parts
    part   = a length (4 bytes), then that many bytes

Every order event may make one, so the compiled build writes them without making an object.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Final

from librt.strings import BytesWriter, read_u32_le, write_i64_le, write_u32_le

from venuesim.protocols.exchange.stream import SEGMENT, Stream, StreamStore

# Spelling is slow, and the venue waits while a replay's next batch is spelled.
_BATCH: Final = 64


def add_part(out: BytesWriter, part: bytes) -> None:
    write_u32_le(out, len(part))
    out.write(part)


def add_number_as_part(out: BytesWriter, number: int) -> None:
    write_u32_le(out, 8)
    write_i64_le(out, number)


def number_in(part: bytes) -> int:
    return int.from_bytes(part, "little", signed=True)


def record_of(numbers: Sequence[int], parts: Iterable[bytes]) -> bytes:
    out = BytesWriter()
    out.append(len(numbers))
    for number in numbers:
        write_i64_le(out, number)
    for part in parts:
        add_part(out, part)
    return out.getvalue()


class Records(Stream):
    def __init__(self, store: StreamStore) -> None:
        super().__init__(store)
        # The segment that was read last and its first number, since most readers go in order.
        self._open: list[bytes] = []
        self._first = 1

    def at(self, number: int) -> tuple[list[int], list[bytes]]:
        """That record's numbers and its parts."""
        if not self._first <= number < self._first + len(self._open):
            self._first = number - (number - 1) % SEGMENT
            self._open = next(self.read(self._first, self._first + SEGMENT))
        record = self._open[number - self._first]
        parts: list[bytes] = []
        end = 1 + 8 * record[0]
        while end < len(record):
            start = end + 4
            end = start + int(read_u32_le(record, end))
            parts.append(record[start:end])
        return list(struct.unpack_from(f"<{record[0]}q", record, 1)), parts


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
