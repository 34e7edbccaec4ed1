"""A bare client that does as little as it can, so that the venue is what is timed."""

from __future__ import annotations

import select
import socket
import time
from collections.abc import Callable, Sequence

_TIMEOUT = 60
_CHUNK = 1 << 18
# A heartbeat may follow the answer that is waited for.
_ENDING = 512


class Driver:
    def __init__(self, address: tuple[str, int]) -> None:
        self.socket = socket.create_connection(address, _TIMEOUT)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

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
                received += self.received()
            if writable:
                unsent = unsent[connection.send(unsent[:_CHUNK]) :]
        elapsed = time.perf_counter() - started
        connection.settimeout(_TIMEOUT)
        return elapsed, received

    def pipeline(self, packets: Sequence[bytes], echo: bytes) -> tuple[float, bytes]:
        """Requests are answered in order, so the `echo` that the last one asks for comes last."""
        elapsed, received = self.pump(b"".join(packets), lambda so_far: echo in so_far[-_ENDING:])
        return elapsed, bytes(received)

    def round_trips(self, packets: Sequence[bytes]) -> tuple[list[int], bytes]:
        """One request at a time: the nanoseconds until each one's reply began to arrive, sorted."""
        times, replies, clock = [], [], time.perf_counter_ns
        for request in packets:
            started = clock()
            self.socket.sendall(request)
            replies.append(self.received())
            times.append(clock() - started)
        return sorted(times), b"".join(replies)

    def received(self) -> bytes:
        data = self.socket.recv(_CHUNK)
        if not data:
            raise ConnectionError("the venue closed the connection")
        return data


def percentile(ordered: Sequence[int], share: float) -> int:
    return ordered[min(int(len(ordered) * share), len(ordered) - 1)]
