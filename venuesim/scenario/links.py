"""How a scenario's clients reach the venue: through memory, or over real sockets."""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

from venuesim.clients.port_client import ClientConnection
from venuesim.core.acceptor import Acceptor
from venuesim.core.connection import Writer
from venuesim.protocols.exchange.session import CLIENT_CLOSED
from venuesim.serving.host import Host, port_number
from venuesim.serving.sockets import SocketConnection

_LOOPBACK = "127.0.0.1"
_FIRST_CLIENT_PORT = 50_000
_TIMEOUT = 10


class MemoryLink:
    def __init__(self, acceptor: Acceptor) -> None:
        self._acceptor = acceptor
        # Bytes in flight. Nothing is delivered from inside a write, just as on a socket.
        self._pending: deque[Callable[[], None]] = deque()
        self._count = 0

    async def open(self) -> None:
        pass

    async def connect(self, protocol: str, client: ClientConnection) -> None:
        self._count += 1
        writer = _ToClient(client, self._pending)
        listening = port_number(self._acceptor.venue.config, protocol)
        connection = self._acceptor.connect(
            protocol, writer, (_LOOPBACK, _FIRST_CLIENT_PORT + self._count % 10_000), listening
        )
        receive = partial(self._acceptor.receive, connection)
        hang_up = partial(self._acceptor.disconnect, connection, CLIENT_CLOSED)
        client.connection_made(_ToVenue(receive, hang_up, writer, self._pending))

    async def settle(self) -> None:
        while self._pending:
            self._pending.popleft()()

    async def close(self) -> None:
        pass


class _ToClient(Writer):
    def __init__(self, client: ClientConnection, pending: deque[Callable[[], None]]) -> None:
        self._client = client
        self._pending = pending

    def send(self, data: bytes) -> None:
        self._pending.append(partial(self._deliver, data))

    def send_gradually(self, chunks: Iterator[bytes], pausing: bool) -> None:
        for chunk in chunks:
            self.send(chunk)

    def close(self) -> None:
        self._pending.append(partial(self._client.connection_lost, None))

    def _deliver(self, data: bytes) -> None:
        if data and not self._client.lost:
            self._client.data_received(data)


class _ToVenue(asyncio.Transport):
    def __init__(
        self,
        receive: Callable[[bytes], None],
        hang_up: Callable[[], None],
        writer: Writer,
        pending: deque[Callable[[], None]],
    ) -> None:
        super().__init__()
        self._receive = receive
        self._hang_up = hang_up
        self._writer = writer
        self._pending = pending
        self._closing = False

    def write(self, data: bytes | bytearray | memoryview) -> None:
        self._pending.append(partial(self._receive, bytes(data)))

    def is_closing(self) -> bool:
        return self._closing

    def close(self) -> None:
        self._closing = True
        self._writer.close()
        self._pending.append(self._hang_up)


class TcpLink:
    """Both ends are in this process, so each can be asked how many bytes it has seen."""

    def __init__(self, acceptor: Acceptor) -> None:
        self._host = Host(acceptor)
        self._pairs: list[tuple[ClientConnection, SocketConnection]] = []

    async def open(self) -> None:
        self._host.claim_protocols(_LOOPBACK, lambda key: 0)
        await self._host.open()

    async def connect(self, protocol: str, client: ClientConnection) -> None:
        host, known = self._host, set(self._host.connections)
        # The client says nothing until the venue's end is found, or that might already be gone.
        transport, _ = await asyncio.get_running_loop().create_connection(
            asyncio.Protocol, _LOOPBACK, host.addresses[protocol]
        )
        await self._until(lambda: bool(host.connections - known))
        self._pairs.append((client, (host.connections - known).pop()))
        transport.set_protocol(client)
        client.connection_made(transport)

    async def settle(self) -> None:
        await self._until(lambda: all(self._is_quiet(*pair) for pair in self._pairs))
        self._pairs = [pair for pair in self._pairs if not pair[0].lost]

    async def close(self) -> None:
        await self._host.close()
        for client, _ in self._pairs:
            client.transport.abort()
        await asyncio.sleep(0)

    def _is_quiet(self, client: ClientConnection, server: SocketConnection) -> bool:
        gone = server not in self._host.connections
        if gone or server.writer.closing or client.transport.is_closing():
            return gone and client.lost
        return (client.sent, client.received) == (
            server.received,
            server.writer.written,
        ) and not server.writer.queue

    async def _until(self, condition: Callable[[], bool]) -> None:
        async with asyncio.timeout(_TIMEOUT):
            while not condition() and self._host.failure is None:
                await asyncio.sleep(0)
        if self._host.failure is not None:
            raise self._host.failure
