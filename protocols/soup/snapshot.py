"""What both snapshot protocols have: the login is the request, and the answer is sent gradually."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.layout import Message
from venuesim.protocols.declaration import Exchange
from venuesim.protocols.exchange.gateway import Gateway, Port
from venuesim.protocols.exchange.session import Backlog
from venuesim.protocols.exchange.stream import Stream
from venuesim.protocols.soup.client import SoupClientSession
from venuesim.protocols.soup.declaration import SoupProtocol
from venuesim.protocols.soup.session import SoupSession

# Given a feed, notes its state at once. What it returns spells that state, whenever it is read.
Capture = Callable[[Any], Iterator[bytes]]


class SnapshotGateway(Gateway[bytes]):
    """Its session's stream stays empty, so every snapshot is numbered from 1."""

    def __init__(self, exchange: Exchange, port: Port, feed: str, capture: Capture) -> None:
        context = exchange.context
        self._stream = Stream(context.store)
        session = SoupSession(
            context, port.name, exchange.session_name, self._stream, port.idle_limit
        )
        super().__init__(exchange.publisher, port, session)
        self._feed = exchange.feeds[feed]
        self._capture = capture
        # The feed's number that the last snapshot gave, or 0.
        self.joins_at = 0

    def on_login(self) -> None:
        asked = self.session.resumption.asked
        if asked != 1:
            self.session.hang_up(f"a snapshot's login must ask for sequence 1, not {asked}")
            return
        self.joins_at = self._feed.stream.next
        snapshot = Backlog(self._capture(self._feed), self._stream, 1, self.joins_at)
        self.session.outbox.write_backlog(snapshot)

    def handle(self, message: bytes) -> None:
        raise ProtocolError("a snapshot takes no requests; log in again for a new one")


class SnapshotClientSession(SoupClientSession):
    """A snapshot cannot be resumed, so each login asks for a whole new one."""

    def receive(self, data: bytes, wall: int) -> list[Message]:
        messages = super().receive(data, wall)
        self.session, self.sequence = "", 1
        return messages


@dataclass(frozen=True, kw_only=True)
class SoupSnapshot(SoupProtocol):
    capture: Capture

    def open_port(self, exchange: Exchange, port: Port) -> SnapshotGateway:
        return SnapshotGateway(exchange, port, self.snapshot_of, self.capture)

    def client_session(self, name: str, password: str) -> SoupClientSession:
        return SnapshotClientSession(name, password, self.replies)
