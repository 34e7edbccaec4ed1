"""The journal's bytes.

    file    = "venuesim journal\\n", version (2 bytes), then records
    record  = length (4), CRC-32 of the payload (4), CRC-32 of those eight bytes (4), payload
    payload = MessagePack: a `Header` first, then one `Entry` each

Numbers are big-endian. The length has a checksum of its own, so that damage to it is never
mistaken for a record that a crash cut short.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import msgspec

from venuesim.core.inputs import Entry
from venuesim.engine.units import InputError

MAGIC = b"venuesim journal\n"
VERSION = 1
PREAMBLE = MAGIC + VERSION.to_bytes(2)

_FRAME = struct.Struct(">II")
_FRAME_SIZE = _FRAME.size + 4
_encode = msgspec.msgpack.Encoder().encode


class Header(msgspec.Struct):
    # The release that began the journal.
    release: str
    # The venue file's settings, with its seed and without its secrets.
    venue: dict[str, Any]
    # Where its hooks' files are, from the journal's own folder.
    folder: str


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
        # The end of the last whole record.
        self.position = 0
        # None if the crash came before even this was written.
        self.header: Header | None = None
        if len(preamble) < len(PREAMBLE) and PREAMBLE.startswith(preamble):
            return
        if not preamble.startswith(MAGIC):
            raise InputError(f"{name}: not a venuesim journal")
        if (version := int.from_bytes(preamble[len(MAGIC) :])) != VERSION:
            raise InputError(
                f"{name}: journal format {version} needs a newer venuesim; this one reads {VERSION}"
            )
        self.position = len(PREAMBLE)
        self.header = self._next(msgspec.msgpack.Decoder(Header))

    def entries(self) -> Iterator[Entry]:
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
