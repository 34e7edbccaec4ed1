"""A client's side of one port, as an asyncio protocol. The clients and scenarios share it."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import Callable
from typing import Any, cast

from venuesim.config import schema
from venuesim.dialects import DIALECTS, dialect_name
from venuesim.engine.instruments import Catalog
from venuesim.protocols.composer import Request
from venuesim.protocols.session import ProtocolError


class Conversation:
    """It outlives its connections, and each new one resumes where the last left off."""

    def __init__(
        self,
        dialect: str,
        port: str,
        password: str,
        firm: str,
        badge: str,
        catalog: Catalog,
        wall: Callable[[], int] = time.time_ns,
    ) -> None:
        self.session = DIALECTS[dialect].session(port, password)
        self.lexicon = DIALECTS[dialect].lexicon(catalog)
        self.composer = DIALECTS[dialect].composer(catalog, firm, badge)
        self.wall = wall
        self.inbox: deque[Any] = deque()
        self.connection: Connection | None = None
        # Set whenever something arrives or the connection ends.
        self.stirred = asyncio.Event()

    @classmethod
    def for_port(
        cls, firm: schema.Firm, port: schema.Port, catalog: Catalog, wall: Callable[[], int]
    ) -> Conversation:
        """The client that a venue file's port expects, under its first badge."""
        password, badge = port.password or "", port.badges[0] if port.badges else ""
        return cls(dialect_name(port), port.name, password, firm.id, badge, catalog, wall)

    @property
    def connected(self) -> bool:
        return self.connection is not None and not self.connection.lost

    def new_connection(self) -> Connection:
        self.connection = Connection(self)
        return self.connection

    def build(self, request: Request) -> Any:
        name, fields = request
        return self.lexicon.build(name, self.composer.defaults(name) | fields)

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


class Connection(asyncio.Protocol):
    def __init__(self, conversation: Conversation) -> None:
        self.lost = False
        self.sent = 0
        self.received = 0
        # When bytes last went and came, on the monotonic clock.
        self.last_sent = self.last_heard = time.monotonic()
        self._finished = False
        self._conversation = conversation

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._conversation.session.login(self._conversation.wall())
        self._conversation.flush()

    def data_received(self, data: bytes) -> None:
        conversation = self._conversation
        self.received += len(data)
        self.last_heard = time.monotonic()
        try:
            conversation.inbox += conversation.session.receive(data, conversation.wall())
        except ProtocolError as error:
            conversation.session.ended = f"the venue's bytes could not be read: {error}"
            self.transport.close()
        conversation.flush()
        conversation.stirred.set()

    def connection_lost(self, exc: Exception | None) -> None:
        self.lost = True
        self._conversation.stirred.set()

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
