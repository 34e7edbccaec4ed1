"""One TCP connection: fair reading, and writing that respects the client's pace."""

from __future__ import annotations

import asyncio
import contextlib
import socket
from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, cast

from venuesim.core.connection import MAX_UNSENT, Writer
from venuesim.protocols.exchange.session import CLIENT_CLOSED

if TYPE_CHECKING:
    from venuesim.serving.host import Host

# A client's turn ends after this many bytes, so that one that floods cannot starve the others.
TURN = 16_384
# Backlogs and split writes that may wait at once.
MAX_QUEUED = 100_000
_BETWEEN_PIECES = 0.001
# How long a closing connection may take to read what it is still owed.
_LINGER = 5


class SocketWriter(Writer):
    def __init__(self, transport: asyncio.Transport, give_up: Callable[[str], None]) -> None:
        self.transport = transport
        self.written = 0
        self.paused = False
        self.closing = False
        self._give_up = give_up
        self._loop = asyncio.get_running_loop()
        # What must wait behind a backlog: bytes, or chunks and whether to pause between them.
        self.queue: deque[bytes | tuple[Iterator[bytes], bool]] = deque()
        self._queued_bytes = 0
        self._resuming = False
        self._gone = False
        self._linger: asyncio.TimerHandle | None = None

    def send(self, data: bytes) -> None:
        if self.queue or self.paused:
            self._queued_bytes += len(data)
            self._enqueue(data)
        else:
            self._write(data)

    def send_gradually(self, chunks: Iterator[bytes], pausing: bool) -> None:
        self._enqueue((chunks, pausing))
        self.drain()

    def close(self) -> None:
        if not self.closing:
            self.closing = True
            if not self._gone:
                self._linger = self._loop.call_later(_LINGER, self.transport.abort)
            self.drain()

    def forget(self) -> None:
        """The connection is lost. asyncio's own transports fail if they are ended twice."""
        self._gone = True
        self.queue.clear()
        if self._linger is not None:
            self._linger.cancel()

    def abort(self) -> None:
        self.queue.clear()
        if not self._gone:
            self.transport.abort()

    def drain(self) -> None:
        """Send one chunk of a backlog at a time, letting everyone else run in between."""
        while self.queue and not (self.paused or self._resuming or self.transport.is_closing()):
            head = self.queue[0]
            if isinstance(head, bytes):
                self._queued_bytes -= len(head)
                self.queue.popleft()
                self._write(head)
            elif (chunk := next(head[0], None)) is None:
                self.queue.popleft()
            else:
                self._write(chunk)
                self._resuming = True
                self._loop.call_later(_BETWEEN_PIECES if head[1] else 0, self._resume)
        if self.closing and not self.queue:
            self.transport.close()

    def _resume(self) -> None:
        self._resuming = False
        self.drain()

    def _enqueue(self, item: bytes | tuple[Iterator[bytes], bool]) -> None:
        if self.transport.is_closing():
            return
        self.queue.append(item)
        if self._queued_bytes > MAX_UNSENT:
            self._give_up(f"not reading: over {MAX_UNSENT >> 20} MiB was waiting to be sent")
        elif not isinstance(item, bytes) and len(self.queue) > MAX_QUEUED:
            self._give_up(f"not reading: over {MAX_QUEUED:,} writes were waiting to be sent")

    def _write(self, data: bytes) -> None:
        if data and not self.transport.is_closing():
            self.written += len(data)
            self.transport.write(data)


class SocketConnection(asyncio.Protocol):
    def __init__(self, host: Host, protocol: str) -> None:
        self.received = 0
        self._host = host
        self._protocol = protocol
        self._unread = b""
        self._reason = CLIENT_CLOSED
        self._lost = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.writer = SocketWriter(cast(asyncio.Transport, transport), self._give_up)
        self.peer: tuple[str, int] = (transport.get_extra_info("peername") or ("", 0))[:2]
        self._host.connections.add(self)
        # A socket made by hand does not always get this from the event loop.
        with contextlib.suppress(OSError):
            transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = self._host.addresses[self._protocol]
        self._connection = self._host.acceptor.connect(self._protocol, self.writer, self.peer, port)

    def data_received(self, data: bytes) -> None:
        if len(data) <= TURN and not self._unread:
            self._feed(data)
        elif self._unread:
            self._unread += data
        else:
            self._unread = data
            self.writer.transport.pause_reading()
            self._take_turn()

    def eof_received(self) -> bool:
        """The client has closed its half. Ours stays open for what it is still owed."""
        self._host.run(self._host.acceptor.disconnect, self._connection, CLIENT_CLOSED)
        self.writer.close()
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self._lost = True
        self.writer.forget()
        # What it sent before it went is still carried out.
        if not self._unread:
            self._finish()

    def pause_writing(self) -> None:
        self.writer.paused = True

    def resume_writing(self) -> None:
        self.writer.paused = False
        # Not from inside the transport's own write, where closing it would end it twice.
        asyncio.get_running_loop().call_soon(self.writer.drain)

    def _take_turn(self) -> None:
        data, self._unread = self._unread[:TURN], self._unread[TURN:]
        self._feed(data)
        if self._unread:
            asyncio.get_running_loop().call_soon(self._take_turn)
        elif self._lost:
            self._finish()
        elif not self.writer.transport.is_closing():
            self.writer.transport.resume_reading()

    def _feed(self, data: bytes) -> None:
        self.received += len(data)
        self._host.run(self._host.acceptor.receive, self._connection, data)

    def _finish(self) -> None:
        self._host.run(self._host.acceptor.disconnect, self._connection, self._reason)
        self._host.connections.discard(self)

    def _give_up(self, reason: str) -> None:
        self._reason = reason
        self.writer.abort()
