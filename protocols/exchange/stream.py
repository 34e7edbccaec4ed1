"""A port's numbered messages, kept all day so that a client can ask for them again."""

import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import Final

import msgspec
from mypy_extensions import mypyc_attr

SEGMENT: Final = 512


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


class Stream:
    """Messages numbered from 1. The newest few hundred are held here, and the rest in the store."""

    def __init__(self, store: StreamStore) -> None:
        self.next = 1
        self._store = store
        self._firsts: list[int] = []
        self._handles: list[int] = []
        self._tail: list[bytes] = []
        # How many stored segments have been summed, and both their sums. Few streams are ever
        # asked.
        self._summed = (0, 0, 0)

    def append(self, message: bytes) -> None:
        self._tail.append(message)
        self.next += 1
        if len(self._tail) == SEGMENT:
            self._store_tail()

    def read(self, first: int, stop: int) -> Iterator[list[bytes]]:
        """Messages from `first` up to but not including `stop`, a segment at a time."""
        while first < stop:
            start = self.next - len(self._tail)
            segment = self._tail
            if first < start:
                index = bisect_right(self._firsts, first) - 1
                start = self._firsts[index]
                segment = msgspec.msgpack.decode(self._store.get(self._handles[index]))
            batch = segment[first - start : stop - start]
            if not batch:
                return
            first += len(batch)
            yield batch

    def fork(self) -> "Stream":
        """A stream that begins as this one does. Every port shares one copy of the directory."""
        self._store_tail()
        self._sums(len(self._handles))
        fork = Stream(self._store)
        fork.next = self.next
        fork._firsts = self._firsts.copy()
        fork._handles = self._handles.copy()
        fork._summed = self._summed
        return fork

    def checksum(self) -> int:
        """The CRC-32 of every message so far."""
        return zlib.crc32(b"".join(self._tail), self._sums(len(self._handles))[0])

    def digest(self) -> Callable[[], int]:
        """The checksum that format 1 of the journal holds, as of now, for whoever comes to need it.

        It depends on how the messages are stored.
        """
        tail, stored = self._tail.copy(), len(self._handles)
        return lambda: zlib.crc32(b"".join(tail), self._sums(stored)[1])

    def _sums(self, segments: int) -> tuple[int, int]:
        done, checksum, digest = self._summed if self._summed[0] <= segments else (0, 0, 0)
        for handle in self._handles[done:segments]:
            blob = self._store.get(handle)
            checksum = zlib.crc32(b"".join(msgspec.msgpack.decode(blob)), checksum)
            digest = zlib.crc32(blob, digest)
        self._summed = (segments, checksum, digest)
        return checksum, digest

    def _store_tail(self) -> None:
        if self._tail:
            self._firsts.append(self.next - len(self._tail))
            self._handles.append(self._store.put(msgspec.msgpack.encode(self._tail)))
            self._tail = []
