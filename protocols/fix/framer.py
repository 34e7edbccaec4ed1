"""Cuts a connection's bytes into FIX messages, and skips those that are garbled."""

import re
from typing import Final

from venuesim.protocols.codec.framer import Framer, ProtocolError, Refusal
from venuesim.protocols.fix.message import (
    BEGIN_STRING,
    MALFORMED,
    TRAILER_SIZE,
    decode,
    decode_fields,
    trailer,
)
from venuesim.protocols.fix.tags import GAP_FILLED, MsgType, Tag

# From BeginString to CheckSum. The limit is ours: FIX sets none.
MAX_MESSAGE_SIZE: Final = 64 * 1024

_START: Final = b"8=FIX"
_OPENING: Final = re.compile(rb"8=FIX[T.0-9]{0,8}\x019=([0-9]{1,12})\x01")
_PLAIN_OPENING: Final = BEGIN_STRING + b"9="
_SHORTEST: Final = len(_PLAIN_OPENING) + len("5|35=0|") + TRAILER_SIZE
_LONGEST_OPENING: Final = len(_START) + 8 + len("|9=") + 12 + len("|")
_CLOSING: Final = re.compile(rb"\x0110=[0-9]{3}\x01")
# A malformed field of a Logon may be a piece of a secret.
_SECRETS: Final = (Tag.PASSWORD, Tag.NEW_PASSWORD, Tag.RAW_DATA, MALFORMED)


class FixFramer(Framer):
    SHOWS_GAPS = True

    def __init__(self) -> None:
        super().__init__()
        self._buffer = bytearray()
        # Looking for the next BeginString, with the reason already given.
        self._lost = False

    def split(self, data: bytes) -> list[bytes]:
        frames: list[bytes] = []
        if not self.error:
            data = bytes(self._buffer) + data if self._buffer else data
            self._buffer = bytearray(data[self._take_sound(data, frames) :])
            while self._seek() and self._cut(frames):
                pass
        return frames

    def username(self, frame: bytes) -> str | None:
        message = decode(frame)
        if message.type != MsgType.LOGON:
            raise ProtocolError(f"the first message must be a Logon, not 35={message.type[:8]!r}")
        return message.get(Tag.SENDER_COMP_ID) or ""

    def is_numbered(self, packet: bytes) -> bool:
        return True

    def is_reply(self, packet: bytes) -> bool:
        return decode(packet).type not in GAP_FILLED

    def refuse(self, refusal: Refusal) -> bytes:
        """Nothing. The client would count a Logout that its session never numbered."""
        return b""

    def _take_sound(self, data: bytes, frames: list[bytes]) -> int:
        """Take the leading messages that need no care, without the buffer. Gives where they end."""
        start = 0
        while start + _SHORTEST <= len(data) and data.startswith(_PLAIN_OPENING, start):
            length, at = 0, start + len(_PLAIN_OPENING)
            for _ in range(4):
                if 48 <= data[at] <= 57:
                    length, at = 10 * length + data[at] - 48, at + 1
            end = at + 1 + length
            stop = end + TRAILER_SIZE
            # A Logon has secrets to take out.
            if stop > len(data) or data[at : at + 4] != b"\x0135=" or data[at + 4] == ord("A"):
                break
            if data[end - 1] != 1 or trailer(data[start:end]) != data[end:stop]:
                break
            frames.append(data[start:stop])
            start, self._lost = stop, False
        return start

    def _seek(self) -> bool:
        """Drop whatever comes before the next BeginString. False if none has arrived."""
        buffer = self._buffer
        start = buffer.find(_START)
        found = start >= 0
        if not found:
            start = max(0, len(buffer) - len(_START))
            while not _START.startswith(buffer[start:]):
                start += 1
        if start:
            self._skip_junk(start, "bytes that do not start with 8=FIX")
        return found

    def _cut(self, frames: list[bytes]) -> bool:
        """Take or skip the message that the buffer starts with. False if it is too soon to tell."""
        buffer = self._buffer
        opening = _OPENING.match(bytes(buffer[:_LONGEST_OPENING]))
        if not opening:
            if len(buffer) < _LONGEST_OPENING:
                return False
            self._skip_junk(1, "BeginString (8) is not followed by a BodyLength (9)")
            return True

        length = int(opening[1])
        end = opening.end() + length
        size = end + TRAILER_SIZE
        if size > MAX_MESSAGE_SIZE:
            self.error = f"a message of {size} bytes is over the limit of {MAX_MESSAGE_SIZE}"
            buffer.clear()
            return False
        if len(buffer) < size:
            return False
        if not _CLOSING.match(buffer, end - 1):
            # The length is wrong, so good messages may lie within it.
            reason = f"BodyLength (9) of {length} does not lead to a three-digit CheckSum (10)"
            self._skip(1, reason)
            return True

        frame = bytes(buffer[:size])
        right = trailer(frame[:end])
        if not frame.endswith(right):
            self._skip(size, f"CheckSum (10) is {frame[-4:-1].decode()}, not {right[3:6].decode()}")
        elif not frame.startswith(b"35=", opening.end()):
            self._skip(size, "MsgType (35) is not the third field")
        else:
            del buffer[:size]
            self._lost = False
            is_logon = frame.startswith(b"35=A\x01", opening.end())
            frames.append(self._without_secrets(frame) if is_logon else frame)
        return True

    def _skip(self, count: int, reason: str) -> None:
        del self._buffer[:count]
        self.skipped.append(reason)
        self._lost = True

    def _skip_junk(self, count: int, reason: str) -> None:
        """A run of junk is reported once, in however many pieces it arrives."""
        if self._lost:
            del self._buffer[:count]
        else:
            self._skip(count, reason)

    def _without_secrets(self, logon: bytes) -> bytes:
        message = decode(logon)
        password = message.get(Tag.PASSWORD) or message.get(Tag.RAW_DATA) or ""
        self.password = password.encode("latin-1")
        text = ""
        for tag, value in decode_fields(logon[:-TRAILER_SIZE]):
            name = "" if tag == MALFORMED else f"{tag}="
            text += f"{name}{'*' * len(value) if tag in _SECRETS else value}\x01"
        blanked = text.encode("latin-1")
        # The old CheckSum would give away the sum of the secret's bytes.
        return blanked + trailer(blanked)
