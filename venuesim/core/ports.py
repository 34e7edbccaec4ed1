"""Each port's session and gateway, and the feeds."""

from __future__ import annotations

from typing import Any

from venuesim.config import schema
from venuesim.config.schema import Config
from venuesim.engine.engine import Engine
from venuesim.engine.instruments import Market
from venuesim.engine.members import Firm, Trader
from venuesim.protocols.declaration import Exchange
from venuesim.protocols.exchange.gateway import Gateway, Port, Publisher
from venuesim.protocols.exchange.session import SessionContext
from venuesim.protocols.exchange.stream import Stream
from venuesim.protocols.registry import FEEDS, LISTENERS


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
        self.copies = publisher.activity.copies
        read = {LISTENERS[key].snapshot_of or key for key in self.protocols.values()}
        for key, protocol in FEEDS.items():
            wanted = key in feeds or key in read or config.mold.number(key)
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
    protocol = entry.declaration()
    if protocol.copies is not None:
        only = entry.only or schema.Narrowing()
        port.watched = _watched(exchange.publisher.engine, firm, protocol.copies, only)
        port.kinds = list(only.events or protocol.kinds)
    gateway = protocol.open_port(exchange, port)
    if protocol.post_trade is not None:
        post_trade = protocol.post_trade(gateway)
        for trader in traders:
            exchange.publisher.activity.source(trader).post_trade = post_trade
    return gateway


def _watched(engine: Engine, reader: Firm, market: Market, only: schema.Narrowing) -> list[Trader]:
    return [
        trader
        for firm in engine.firms.values()
        if reader.id in (firm.id, firm.clearing_firm) and firm.id in (only.firms or [firm.id])
        for trader in firm.traders
        if trader.market is market and trader.port in (only.ports or [trader.port])
    ]
