"""One TCP connection, read in turns that are fair to the others."""

from __future__ import annotations

import asyncio
import contextlib
import socket
from typing import TYPE_CHECKING, cast

from venuesim.protocols.exchange.session import CLIENT_CLOSED
from venuesim.serving.socket_writer import SocketWriter

if TYPE_CHECKING:
    from venuesim.serving.host import Host

# A client's turn ends after this many bytes, so that one that floods cannot starve the others.
TURN = 16_384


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
