"""The ids that a port has used today, in a fifth of the room that a set would take."""

from binascii import hexlify
from typing import Final

_BUCKETS: Final = 0xFFFF
_hexlify: Final = hexlify


class UsedIds:
    """Each id may have a short note, which holds no newline."""

    def __init__(self) -> None:
        # An entry is a newline, the id in hex, `=` and the note.
        self._buckets: dict[int, bytes] = {}
        # An id is nearly always looked for and then added, so its place is worked out once.
        self._id = b""
        self._key = hash(b"") & _BUCKETS
        self._entry = b"\n="

    def add(self, id: bytes, note: bytes = b"") -> None:
        self._find(id)
        older = self._buckets.get(self._key, b"")
        self._buckets[self._key] = self._entry + (note + older if note else older)

    def note_on(self, id: bytes) -> bytes | None:
        """The latest note, or None if the id is new."""
        if not self.holds(id):
            return None
        return self._buckets[self._key].partition(self._entry)[2].partition(b"\n")[0]

    def holds(self, id: bytes) -> bool:
        self._find(id)
        return self._entry in self._buckets.get(self._key, b"")

    def _find(self, id: bytes) -> None:
        if id is not self._id:
            # The hash differs from run to run, but decides only where an id is kept.
            self._id, self._key = id, hash(id) & _BUCKETS
            digits: bytes = _hexlify(id)
            self._entry = b"\n" + digits + b"="
