"""A SoupBinTCP port's recorded bytes, read back as messages."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial

from venuesim.protocols.client.traffic import ByName, Ending, Traffic, Verbatim
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.layout import Direction, Message, encode
from venuesim.protocols.exchange.session import LOGGED_OUT
from venuesim.protocols.soup.client import SoupClientSession
from venuesim.protocols.soup.framer import LOGIN, packet

_HEARTBEAT, _LOGOUT = b"R", b"O"


class SoupTraffic(Traffic[Message]):
    def __init__(self, requests: Direction, replies: Direction) -> None:
        self._requests = requests
        self._client = SoupClientSession("", "", replies)

    def requests(self, frames: list[bytes]) -> Iterator[Message | Verbatim | Ending]:
        for frame in frames:
            if frame == _LOGOUT:
                yield Ending.LOGOUT
            elif frame != _HEARTBEAT:
                yield self._read(frame) or _raw([frame])

    def replies(self, chunks: Iterable[bytes]) -> Iterator[Message]:
        for chunk in chunks:
            yield from self._client.receive(chunk, 0)

    def login_to_repeat(self, frame: bytes) -> list[str]:
        wanted = int(LOGIN.salvage(frame).sequence.strip(" \0") or "0")
        # Any number past the end of the stream asks for nothing old, however large it is.
        return [f"sequence={min(wanted, 10**17)}"]

    def requests_to_repeat(
        self, frames: list[bytes], closing: str, by_name: ByName[Message]
    ) -> Iterator[Verbatim | Ending]:
        if closing and closing != LOGGED_OUT:
            # One of these ended the session, and the venue never looked at the rest.
            yield from (_raw(frames), Ending.CLOSED)
            return
        for frame in frames:
            if frame == _LOGOUT:
                yield Ending.LOGOUT
                return
            if frame != _HEARTBEAT:
                message = self._read(frame)
                words = message and by_name(message, partial(_is_carried_by, frame))
                yield Verbatim(words) if words else _raw([frame])

    def replies_to_expect(self, chunks: Iterable[bytes]) -> Iterator[Message]:
        return self.replies(chunks)

    def _read(self, frame: bytes) -> Message | None:
        try:
            return self._requests.decode(frame[1:]) if frame[:1] == b"U" else None
        except (ProtocolError, ValueError):
            return None


def _raw(frames: list[bytes]) -> Verbatim:
    return Verbatim(f"raw {b''.join(map(packet, frames)).hex()}")


def _is_carried_by(frame: bytes, message: Message) -> bool:
    return encode(message) == frame[1:]
