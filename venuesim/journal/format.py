"""The journal's bytes.

    file    = "venuesim journal\\n", version (2 bytes), then records
    record  = length (4), CRC-32 of the payload (4), CRC-32 of those eight bytes (4), payload
    payload = MessagePack: a `Header` first, then one `Entry` each

Numbers are big-endian. The length has a checksum of its own, so that damage to it is never
mistaken for a record that a crash cut short. A file holds one day.

In format 1 the header has only its first three fields and leaves out settings that are at their
default, and an entry's answer is one checksum of what connected clients were sent.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from typing import Annotated, Any, BinaryIO

import msgspec

from venuesim.core.inputs import AnyInput
from venuesim.core.overnight import Carry
from venuesim.engine.timers import NEVER
from venuesim.engine.units import InputError
from venuesim.journal.claim import MAGIC

VERSION = 2
PREAMBLE = MAGIC + VERSION.to_bytes(2)

_FRAME = struct.Struct(">II")
_FRAME_SIZE = _FRAME.size + 4
_encode = msgspec.msgpack.Encoder().encode


class Header(msgspec.Struct):
    # The release that wrote it.
    release: str
    # Every setting of the venue file, with its seed and without its secrets or addresses.
    venue: dict[str, Any]
    # Where its hooks' files are, from the journal's own folder.
    folder: str
    # What the day before handed on, unless this is the first.
    carry: Carry | None = None
    # The fields of each type of event, as that release had them. Only these are compared.
    events: dict[str, list[str]] = {}
    # A checksum of what each port's stream, and each feed by its key, held before the first input.
    openings: dict[str, int] = {}


class Sent(msgspec.Struct, array_like=True, omit_defaults=True):
    """What one input sent to an order port's connection."""

    port: str
    data: bytes
    closing: str = ""
    # Old messages that were sent again: where in `data`, their first number and the one after.
    replays: list[tuple[int, int, int]] = []


class Answer(msgspec.Struct, array_like=True, omit_defaults=True):
    """All that anyone could have seen of one input."""

    # A checksum of its events.
    events: int = 0
    sent: list[Sent] = []
    # A checksum of what it added to each feed, by key, and sent to each feed's port, by name;
    # and of the records that it kept for each drop copy, by name.
    feeds: dict[str, int] = {}
    # What it kept for order ports that were offline: the port, the number and the packet.
    kept: list[tuple[str, int, bytes]] = []


class Entry(msgspec.Struct, array_like=True):
    now: Annotated[int, msgspec.Meta(ge=0, lt=NEVER)]
    wall: Annotated[int, msgspec.Meta(ge=0, le=2**63 - 1)]
    input: AnyInput
    # None where the entries come from a scenario that was just played, and need no checking.
    answer: Answer | int | None = None


def record(value: Header | Entry) -> bytes:
    payload = _encode(value)
    frame = _FRAME.pack(len(payload), zlib.crc32(payload))
    return frame + zlib.crc32(frame).to_bytes(4) + payload


class Reader:
    """Raises InputError for anything but a whole journal, or one whose last record is torn."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file = file
        self._name = name
        self.size = file.seek(0, 2)
        file.seek(0)
        preamble = file.read(len(PREAMBLE))
        self.version = VERSION
        # The end of the last whole record.
        self.position = self._first_entry = 0
        # None if the crash came before even this was written.
        self.header: Header | None = None
        if len(preamble) < len(PREAMBLE) and PREAMBLE.startswith(preamble):
            return
        if not preamble.startswith(MAGIC):
            raise InputError(f"{name}: not a venuesim journal")
        self.version = int.from_bytes(preamble[len(MAGIC) :])
        if not 1 <= self.version <= VERSION:
            raise InputError(
                f"{name}: journal format {self.version} needs a newer venuesim; "
                f"this one reads 1 to {VERSION}"
            )
        self.position = len(PREAMBLE)
        self.header = self._next(msgspec.msgpack.Decoder(Header))
        self._first_entry = self.position

    def entries(self) -> Iterator[Entry]:
        """From the first, each time that it is called."""
        self.position = self._file.seek(self._first_entry)
        decoder = msgspec.msgpack.Decoder(Entry)
        while self.header is not None and (entry := self._next(decoder)) is not None:
            yield entry

    def _next(self, decoder: msgspec.msgpack.Decoder[Any]) -> Any:
        frame = self._file.read(_FRAME_SIZE)
        if len(frame) < _FRAME_SIZE:
            return None
        length, checksum = _FRAME.unpack_from(frame)
        if zlib.crc32(frame[: _FRAME.size]) != int.from_bytes(frame[_FRAME.size :]):
            return self._torn_or_damaged(self.position + _FRAME_SIZE)
        end = self.position + _FRAME_SIZE + length
        if end > self.size:
            return None
        payload = self._file.read(length)
        if zlib.crc32(payload) != checksum:
            return self._torn_or_damaged(end)
        try:
            value = decoder.decode(payload)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
            raise InputError(
                f"{self._name}: the record at byte {self.position} is unreadable: {error}"
            ) from None
        self.position = end
        return value

    def _torn_or_damaged(self, end: int) -> None:
        """A bad record is a torn tail only if nothing follows it but the zeros of a power loss."""
        self._file.seek(end)
        while rest := self._file.read(1 << 20):
            if rest.strip(b"\0"):
                raise InputError(
                    f"{self._name}: damaged at byte {self.position}, with more after it"
                )
