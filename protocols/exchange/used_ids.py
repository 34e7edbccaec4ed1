"""The ids that a port has used today, in a fifth of the room that a set would take."""

import zlib
from binascii import hexlify
from typing import Final

_BUCKETS: Final = 0xFFFF


class UsedIds:
    """Each id may have a short note, which holds no newline."""

    def __init__(self) -> None:
        # An entry is a newline, the id in hex, `=` and the note.
        self._buckets: dict[int, bytes] = {}

    def add(self, id: bytes, note: bytes = b"") -> None:
        key = zlib.crc32(id) & _BUCKETS
        self._buckets[key] = b"".join((b"\n", hexlify(id), b"=", note, self._buckets.get(key, b"")))

    def note_on(self, id: bytes) -> bytes | None:
        """The latest note, or None if the id is new."""
        bucket = self._buckets.get(zlib.crc32(id) & _BUCKETS)
        if bucket is None:
            return None
        _, found, rest = bucket.partition(b"\n" + hexlify(id) + b"=")
        return rest.partition(b"\n")[0] if found else None

    def holds(self, id: bytes) -> bool:
        return self.note_on(id) is not None
