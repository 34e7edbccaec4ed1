"""Each port's session and gateway, and the feeds."""

from __future__ import annotations

from typing import Any

from venuesim.config import schema
from venuesim.config.schema import Config
from venuesim.protocols.declaration import Exchange
from venuesim.protocols.exchange.gateway import Gateway, Port, Publisher
from venuesim.protocols.exchange.session import SessionContext
from venuesim.protocols.exchange.stream import Stream
from venuesim.protocols.registry import FEEDS


class Ports:
    def __init__(
        self, config: Config, publisher: Publisher, context: SessionContext, feeds: set[str]
    ) -> None:
        """`feeds` are wanted even if no port reads them. Any other unread feed is never built."""
        exchange = Exchange(publisher, context, config.clock.date)
        entries = config.ports()
        self.session_name = exchange.session_name
        self.protocols = {name: port.protocol for name, (_, port) in entries.items()}
        self.feeds = exchange.feeds
        for key, protocol in FEEDS.items():
            wanted = key in feeds or key in self.protocols.values() or config.mold.number(key)
            if wanted and protocol.feed is not None:
                self.feeds[key] = protocol.feed(publisher.engine, Stream(context.store))
                publisher.readers.append(self.feeds[key])
        self.gateways = {name: _open(exchange, *entry) for name, entry in entries.items()}
        for gateway in self.gateways.values():
            publisher.add(gateway)


def _open(exchange: Exchange, owner: schema.Firm, entry: schema.Port) -> Gateway[Any]:
    firm = exchange.publisher.engine.firms[owner.id]
    traders = [trader for trader in firm.traders if trader.port == entry.name]
    self_match, sliding = entry.self_match_strategy(), entry.sliding()
    port = Port(entry.name, firm, traders, int(entry.idle_limit), self_match, sliding)
    return entry.declaration().open_port(exchange, port)
