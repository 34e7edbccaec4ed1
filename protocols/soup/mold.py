"""MoldUDP64: a feed's stream as datagrams, and answers to requests for lost ones."""

import struct
from typing import Final

from venuesim.engine.units import SECOND
from venuesim.protocols.exchange.stream import Stream

_HEADER: Final = struct.Struct(">10sQH")
_END_OF_SESSION: Final = 0xFFFF
# Leaves a datagram under an Ethernet frame's size.
_PAYLOAD: Final = 1400


def blocks(packets: list[bytes]) -> list[bytes]:
    """A stream's Soup packets as length-prefixed messages, as Mold and ITCH files hold them."""
    return [(len(each) - 3).to_bytes(2, "big") + each[3:] for each in packets]


def numbers_in(datagram: bytes) -> range:
    _, first, count = _HEADER.unpack_from(datagram)
    return range(first, first + count)


class MoldPublisher:
    def __init__(self, session: str, stream: Stream) -> None:
        self._session = session.encode().ljust(10)
        self._stream = stream
        self._next = 1
        self._last_sent = 0

    def skip_to_end(self) -> None:
        """After a recovery, what is already in the stream is there to be asked for, not resent."""
        self._next = self._stream.next

    def poll(self, wall: int) -> list[bytes]:
        """Datagrams for whatever is new."""
        datagrams = []
        while self._next < self._stream.next:
            datagram, count = self._datagram(self._next, self._stream.next)
            self._next += count
            self._last_sent = wall
            datagrams.append(datagram)
        return datagrams

    def heartbeat(self, wall: int) -> bytes | None:
        """One is due after a second of nothing."""
        if wall - self._last_sent < SECOND:
            return None
        self._last_sent = wall
        return _HEADER.pack(self._session, self._next, 0)

    def answer(self, request: bytes) -> bytes | None:
        """As many of the messages asked for as fit. An invalid request gets no answer."""
        if len(request) != _HEADER.size:
            return None
        session, first, count = _HEADER.unpack(request)
        if session.strip() != self._session.strip() or not (count and 0 < first < self._next):
            return None
        return self._datagram(first, min(first + count, self._next))[0]

    def end(self) -> bytes:
        return _HEADER.pack(self._session, self._next, _END_OF_SESSION)

    def _datagram(self, first: int, stop: int) -> tuple[bytes, int]:
        taken: list[bytes] = []
        room = _PAYLOAD
        # No message is shorter than ten bytes, so this is more than will fit.
        for batch in self._stream.read(first, min(stop, first + _PAYLOAD // 10)):
            for block in blocks(batch):
                room -= len(block)
                if room >= 0:
                    taken.append(block)
        return _HEADER.pack(self._session, first, len(taken)) + b"".join(taken), len(taken)
