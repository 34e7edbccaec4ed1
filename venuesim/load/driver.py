"""A bare SoupBinTCP client that does as little as it can, so that the venue is what is timed."""

from __future__ import annotations

import select
import socket
import time
from collections import Counter
from collections.abc import Callable, Sequence

from venuesim.protocols.codec.layout import encode, layout
from venuesim.protocols.ouch import v50
from venuesim.protocols.soup.client import SoupClientSession
from venuesim.protocols.soup.framer import SoupFramer, packet

_TIMEOUT = 60
_CHUNK = 1 << 18
_QUERY = packet(b"U" + encode(v50.AccountQuery()))
_QUERY_REPLY = layout(v50.AccountReply)
_QUERY_REPLY_START = packet(b"S" + encode(v50.AccountReply(timestamp=0, next_user_ref=0)))[:4]


class Driver:
    def __init__(self, address: tuple[str, int], port: str, password: str) -> None:
        self.socket = socket.create_connection(address, _TIMEOUT)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        session = SoupClientSession(port, password, v50.REPLIES)
        session.sequence = 0
        session.login(0)
        self.socket.sendall(session.packets[0])
        answer = self._read(2)
        session.receive(answer + self._read(int.from_bytes(answer)), 0)
        if not session.logged_in:
            raise ConnectionError(session.ended)

    def close(self) -> None:
        self.socket.close()

    def pump(self, data: bytes, is_done: Callable[[bytearray], bool]) -> tuple[float, bytearray]:
        """Send without waiting for replies. Gives the seconds until the last came, and them all."""
        unsent, received, connection = memoryview(data), bytearray(), self.socket
        connection.setblocking(False)
        started = time.perf_counter()
        while unsent or not is_done(received):
            readable, writable, _ = select.select(
                [connection], [connection] if unsent else [], [], _TIMEOUT
            )
            if not (readable or writable):
                raise TimeoutError("the venue stopped answering")
            if readable:
                received += self._received(_CHUNK)
            if writable:
                unsent = unsent[connection.send(unsent[:_CHUNK]) :]
        elapsed = time.perf_counter() - started
        connection.settimeout(_TIMEOUT)
        return elapsed, received

    def _read(self, size: int) -> bytes:
        data = b""
        while len(data) < size:
            data += self._received(size - len(data))
        return data

    def _received(self, most: int) -> bytes:
        data = self.socket.recv(most)
        if not data:
            raise ConnectionError("the venue closed the connection")
        return data


class OuchDriver(Driver):
    def pipeline(self, packets: Sequence[bytes]) -> tuple[float, Counter[str]]:
        """The seconds until every reply had come, and the replies by type code."""
        # Requests are answered in order, so the answer to a final query comes last.
        elapsed, received = self.pump(b"".join(packets) + _QUERY, _ends_with_query_reply)
        frames = SoupFramer().split(bytes(received))[:-1]
        return elapsed, Counter(chr(frame[1]) for frame in frames if frame[:1] == b"S")

    def last_user_ref(self) -> int:
        received = self.pump(_QUERY, _ends_with_query_reply)[1]
        return _QUERY_REPLY.decode(bytes(received[-_QUERY_REPLY.head.size :])).next_user_ref - 1

    def round_trips(self, packets: Sequence[bytes]) -> list[int]:
        """One request at a time: the nanoseconds until each one's reply began to arrive, sorted."""
        times, clock = [], time.perf_counter_ns
        for request in packets:
            started = clock()
            self.socket.sendall(request)
            self._received(_CHUNK)
            times.append(clock() - started)
        self.last_user_ref()
        return sorted(times)


def _ends_with_query_reply(received: bytearray) -> bool:
    return received[-_QUERY_REPLY.head.size - 3 :].startswith(_QUERY_REPLY_START)


def percentile(ordered: Sequence[int], share: float) -> int:
    return ordered[min(int(len(ordered) * share), len(ordered) - 1)]
