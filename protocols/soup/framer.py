"""Cuts a SoupBinTCP connection's bytes into frames."""

import hmac
from typing import Final

from venuesim.protocols.codec.framer import Framer, ProtocolError, Refusal
from venuesim.protocols.codec.layout import layout
from venuesim.protocols.soup.packets import LoginRequest

# The largest request there is, a block of 200 complex quotes, is under 7,000 bytes.
MAX_FRAME: Final = 16_384

LOGIN: Final = layout(LoginRequest)
_LOGIN_TYPE: Final = ord("L")
# Version 4.1 adds a heartbeat timeout of this many digits.
_TIMEOUT_SIZE: Final = 5


def packet(frame: bytes) -> bytes:
    return len(frame).to_bytes(2, "big") + frame


class SoupFramer(Framer):
    def __init__(self) -> None:
        super().__init__()
        self._rest = b""

    def split(self, data: bytes) -> list[bytes]:
        if self._rest:
            data = self._rest + data
        frames: list[bytes] = []
        start, size = 0, len(data)
        while start + 2 <= size and not self.error:
            length = data[start] << 8 | data[start + 1]
            end = start + 2 + length
            if not 0 < length <= MAX_FRAME:
                self.error = f"a packet of {length} bytes is outside 1 to {MAX_FRAME}"
            elif end > size:
                break
            elif data[start + 2] == _LOGIN_TYPE:
                frames.append(self._without_password(data[start + 2 : end]))
            else:
                frames.append(data[start + 2 : end])
            start = end
        self._rest = data[start:]
        return frames

    def username(self, frame: bytes) -> str | None:
        if frame[:1] == b"+":
            return None
        if frame[:1] != b"L":
            raise ProtocolError(f"packet type {frame[:1].decode('latin-1')!r} before a login")
        if not _is_whole_login(frame):
            raise ProtocolError(f"a login takes 47 or 52 bytes, not {len(frame)}")
        return LOGIN.salvage(frame).username.strip().upper()

    def was_given(self, password: bytes) -> bool:
        return hmac.compare_digest(password.upper(), self.password.upper())

    def is_numbered(self, packet: bytes) -> bool:
        return packet[2:3] == b"S"

    def is_reply(self, packet: bytes) -> bool:
        return packet[2:3] in (b"S", b"U")

    def refuse(self, refusal: Refusal) -> bytes:
        return packet(b"JA" if refusal is Refusal.CREDENTIALS else b"JS")

    def _without_password(self, frame: bytes) -> bytes:
        if not _is_whole_login(frame):
            return b"L".ljust(len(frame))
        login = LOGIN.salvage(frame)
        self.password = self.password or login.password.strip().encode("latin-1")
        login.password = ""
        return LOGIN.encode(login) + frame[LOGIN.head.size :]


def _is_whole_login(frame: bytes) -> bool:
    return len(frame) - LOGIN.head.size in (0, _TIMEOUT_SIZE)
