"""What every protocol over SoupBinTCP declares."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from venuesim.engine.engine import Engine
from venuesim.engine.instruments import Catalog
from venuesim.protocols.codec.layout import Direction
from venuesim.protocols.codec.text import BinaryTextForm
from venuesim.protocols.declaration import Exchange, Protocol
from venuesim.protocols.exchange.gateway import Gateway, Port, Publisher
from venuesim.protocols.exchange.stream import Stream
from venuesim.protocols.soup.client import SoupClientSession
from venuesim.protocols.soup.feed import FeedGateway
from venuesim.protocols.soup.framer import SoupFramer
from venuesim.protocols.soup.session import SoupSession, sequenced
from venuesim.protocols.soup.traffic import SoupTraffic


@dataclass(frozen=True, kw_only=True)
class SoupProtocol(Protocol):
    FRAMER = SoupFramer
    PASSWORD_SIZE = 10

    requests: Direction
    replies: Direction

    def client_session(self, name: str, password: str) -> SoupClientSession:
        return SoupClientSession(name, password, self.replies)

    def text_form(self, catalog: Catalog) -> BinaryTextForm:
        return BinaryTextForm(catalog, self.requests, self.replies)

    def traffic(self) -> SoupTraffic:
        return SoupTraffic(self.requests, self.replies)


@dataclass(frozen=True, kw_only=True)
class SoupOrderEntry(SoupProtocol):
    """Each port has a stream of its own."""

    gateway: Callable[[Publisher, Port, SoupSession], Gateway[Any]]
    # The messages that every port's stream begins with.
    opening: Callable[[Engine], list[bytes]] | None = None

    def open_port(self, exchange: Exchange, port: Port) -> Gateway[Any]:
        if self.key not in exchange.openings:
            stream = exchange.openings[self.key] = Stream(exchange.context.store)
            for message in self.opening(exchange.publisher.engine) if self.opening else ():
                stream.append(sequenced(message))
        session = _session(exchange, port, exchange.openings[self.key].fork())
        return self.gateway(exchange.publisher, port, session)


@dataclass(frozen=True, kw_only=True)
class SoupFeed(SoupProtocol):
    """Every port reads the one stream."""

    def open_port(self, exchange: Exchange, port: Port) -> FeedGateway:
        feed = exchange.feeds[self.key]
        return FeedGateway(exchange.publisher, port, _session(exchange, port, feed.stream), feed)


def _session(exchange: Exchange, port: Port, stream: Stream) -> SoupSession:
    return SoupSession(exchange.context, port.name, exchange.session_name, stream, port.idle_limit)
