"""A port's numbered messages, kept all day so that a client can ask for them again."""

import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import Final

import msgspec
from librt.strings import BytesWriter, read_u32_le, write_u32_le
from mypy_extensions import mypyc_attr

SEGMENT: Final = 512
_OFFSET: Final = 4


@mypyc_attr(allow_interpreted_subclasses=True)
class StreamStore:
    """Holds the older part of every stream. This one keeps it in memory; a server's uses disk."""

    def __init__(self) -> None:
        self._blobs: list[bytes] = []

    def put(self, blob: bytes) -> int:
        self._blobs.append(blob)
        return len(self._blobs) - 1

    def fresh(self) -> "StreamStore":
        """An empty one of the same kind, for the next day."""
        return StreamStore()

    def get(self, handle: int) -> bytes:
        return self._blobs[handle]


class Segment:
    """Messages end to end. `offsets` has where each begins, and then where the last one ends."""

    def __init__(self, first: int, data: bytes, offsets: bytes) -> None:
        self.first = first
        self.stop = first + len(offsets) // _OFFSET - 1
        self._data = data
        self._offsets = offsets

    def between(self, first: int, stop: int) -> bytes:
        start = read_u32_le(self._offsets, _OFFSET * (first - self.first))
        end = read_u32_le(self._offsets, _OFFSET * (stop - self.first))
        return self._data[int(start) : int(end)]

    def messages(self, first: int, stop: int) -> list[bytes]:
        return [self.between(number, number + 1) for number in range(first, stop)]


class Stream:
    """Messages numbered from 1. The newest few hundred are held here, and the rest in the store."""

    def __init__(self, store: StreamStore) -> None:
        self.next = 1
        self._store = store
        self._handles: list[int] = []
        # The first number of each stored segment, and then of the one that is being written.
        self._firsts = [1]
        self._full_at = 1 + SEGMENT
        self._data = BytesWriter()
        self._size = 0
        self._offsets = BytesWriter()
        write_u32_le(self._offsets, 0)
        # How many segments each has covered so far, and its value. Few streams are ever asked.
        self._checksum = (0, 0)
        self._digest = (0, 0)

    def append(self, message: bytes) -> None:
        self._data.truncate(self._size)
        self._data.write(message)
        self.finish()

    def begin(self) -> BytesWriter:
        """Where to write the next message. Unless `finish` follows, it is forgotten."""
        self._data.truncate(self._size)
        return self._data

    def finish(self) -> None:
        self._size = len(self._data)
        write_u32_le(self._offsets, self._size)
        self.next += 1
        if self.next == self._full_at:
            self._store_newest()

    def read(self, first: int, stop: int) -> Iterator[list[bytes]]:
        """Messages from `first` up to but not including `stop`, a segment at a time."""
        for segment, start, end in self._spans(first, stop):
            yield segment.messages(start, end)

    def read_joined(self, first: int, stop: int) -> Iterator[bytes]:
        """The same, end to end."""
        for segment, start, end in self._spans(first, stop):
            yield segment.between(start, end)

    def segment_of(self, number: int) -> Segment:
        index = bisect_right(self._firsts, number) - 1
        first = self._firsts[index]
        if index == len(self._handles):
            return Segment(first, self._data.getvalue(), self._offsets.getvalue())
        blob, count = self._store.get(self._handles[index]), self._firsts[index + 1] - first
        return Segment(first, blob, blob[-_OFFSET * (count + 1) :])

    def fork(self) -> "Stream":
        """A stream that begins as this one does. Every port shares one copy of the directory."""
        if self.next > self._firsts[-1]:
            self._store_newest()
        self.checksum()
        fork = Stream(self._store)
        fork.next, fork._full_at, fork._checksum = self.next, self._full_at, self._checksum
        fork._firsts, fork._handles = self._firsts.copy(), self._handles.copy()
        return fork

    def checksum(self) -> int:
        """The CRC-32 of every message so far."""
        done, checksum = self._checksum
        checksum = self.checksum_between(self._firsts[done], self._firsts[-1], checksum)
        self._checksum = (len(self._handles), checksum)
        return self.checksum_between(self._firsts[-1], self.next, checksum)

    def checksum_between(self, first: int, stop: int, checksum: int = 0) -> int:
        for data in self.read_joined(first, stop):
            checksum = zlib.crc32(data, checksum)
        return checksum

    def digest(self) -> Callable[[], int]:
        """The checksum that format 1 of the journal holds, as of now, for whoever comes to need it.

        It covers each stored segment as a MessagePack list, and then the newest messages.
        """
        stored, stop = len(self._handles), self.next
        return lambda: self.checksum_between(self._firsts[stored], stop, self._digest_of(stored))

    def _digest_of(self, segments: int) -> int:
        done, digest = self._digest if self._digest[0] <= segments else (0, 0)
        for messages in self.read(self._firsts[done], self._firsts[segments]):
            digest = zlib.crc32(msgspec.msgpack.encode(messages), digest)
        self._digest = (segments, digest)
        return digest

    def _spans(self, first: int, stop: int) -> Iterator[tuple[Segment, int, int]]:
        while first < min(stop, self.next):
            segment = self.segment_of(first)
            end = min(stop, segment.stop)
            yield segment, first, end
            first = end

    def _store_newest(self) -> None:
        self.begin().write(self._offsets.getvalue())
        self._handles.append(self._store.put(self._data.getvalue()))
        self._firsts.append(self.next)
        self._full_at = self.next + SEGMENT
        self._size = 0
        self._offsets.truncate(_OFFSET)
