"""A client's side of one port, as an asyncio protocol. The clients and scenarios share it."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import Callable
from typing import Any, cast

from venuesim.config import schema
from venuesim.engine.instruments import Catalog
from venuesim.protocols.client.verbs import Request
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.declaration import Protocol


class PortClient:
    """It outlives its connections, and each new one resumes where the last left off."""

    def __init__(
        self,
        protocol: Protocol,
        port: str,
        password: str,
        firm: str,
        badge: str,
        catalog: Catalog,
        wall: Callable[[], int] = time.time_ns,
    ) -> None:
        self.session = protocol.client_session(port, password)
        self.text_form = protocol.text_form(catalog)
        self.verbs = protocol.verbs(catalog, firm, badge)
        self.wall = wall
        self.inbox: deque[Any] = deque()
        self.connection: ClientConnection | None = None
        # Set whenever something arrives or the connection ends.
        self.stirred = asyncio.Event()

    @classmethod
    def for_port(
        cls, firm: schema.Firm, port: schema.Port, catalog: Catalog, wall: Callable[[], int]
    ) -> PortClient:
        """The client that a venue file's port expects, under its first badge."""
        password, badge = port.password or "", port.badges[0] if port.badges else ""
        return cls(port.declaration(), port.name, password, firm.id, badge, catalog, wall)

    @property
    def connected(self) -> bool:
        return self.connection is not None and not self.connection.lost

    def new_connection(self) -> ClientConnection:
        self.connection = ClientConnection(self)
        return self.connection

    def build(self, request: Request) -> Any:
        name, fields = request
        return self.text_form.build(name, self.verbs.defaults(name) | fields)

    def send(self, message: Any) -> None:
        if not self.connected:
            raise ConnectionError(self.session.ended or "not connected")
        self.session.send(message, self.wall())
        self.flush()

    def heartbeat(self) -> None:
        if self.connected and self.session.logged_in:
            self.session.heartbeat(self.wall())
            self.flush()

    def logout(self) -> None:
        self.session.logout(self.wall())
        self.flush()

    def flush(self) -> None:
        data = b"".join(self.session.packets)
        self.session.packets.clear()
        if data and self.connection is not None:
            self.connection.write(data)


class ClientConnection(asyncio.Protocol):
    def __init__(self, client: PortClient) -> None:
        self.lost = False
        self.sent = 0
        self.received = 0
        # When bytes last went and came, on the monotonic clock.
        self.last_sent = self.last_heard = time.monotonic()
        self._finished = False
        self._client = client

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._client.session.login(self._client.wall())
        self._client.flush()

    def data_received(self, data: bytes) -> None:
        client = self._client
        self.received += len(data)
        self.last_heard = time.monotonic()
        try:
            client.inbox += client.session.receive(data, client.wall())
        except ProtocolError as error:
            client.session.ended = f"the venue's bytes could not be read: {error}"
            self.transport.close()
        client.flush()
        client.stirred.set()

    def connection_lost(self, exc: Exception | None) -> None:
        self.lost = True
        self._client.stirred.set()

    def write(self, data: bytes) -> None:
        if not (self._finished or self.transport.is_closing()):
            self.sent += len(data)
            self.last_sent = time.monotonic()
            self.transport.write(data)

    def abort(self) -> None:
        """Give it up at once. It may not even have been made yet."""
        self.connection_lost(None)
        if hasattr(self, "transport"):
            self.transport.abort()

    def finish(self) -> None:
        """Close our half. The venue closes its own once it has dealt with all that we sent."""
        self._finished = True
        if not self.transport.is_closing():
            with contextlib.suppress(OSError):
                self.transport.write_eof()
