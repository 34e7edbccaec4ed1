"""Each port's session and gateway, and the feeds."""

from __future__ import annotations

from typing import Any

from venuesim.config import schema
from venuesim.config.schema import Config
from venuesim.protocols.feed import Feed, FeedGateway
from venuesim.protocols.fix.equities import EquitiesGateway
from venuesim.protocols.fix.options import OptionsGateway
from venuesim.protocols.gateway import Gateway, Port, Publisher
from venuesim.protocols.itch.feed import ItchFeed
from venuesim.protocols.otto import reference as otto_reference
from venuesim.protocols.otto.gateway import OttoGateway
from venuesim.protocols.ouch.gateway42 import Ouch42Gateway
from venuesim.protocols.ouch.gateway50 import Ouch50Gateway
from venuesim.protocols.session import Post
from venuesim.protocols.soup.session import SoupSession, sequenced
from venuesim.protocols.sqf import reference as sqf_reference
from venuesim.protocols.sqf.gateway import SqfGateway
from venuesim.protocols.stream import Stream
from venuesim.protocols.top.feed import TopFeed

_FEEDS = {"itch": ItchFeed, "top": TopFeed}
_OPENINGS = {"sqf": sqf_reference.opening, "otto": otto_reference.opening}
_SOUP_GATEWAYS = {
    "sqf": SqfGateway,
    "otto": OttoGateway,
    "ouch50": Ouch50Gateway,
    "ouch42": Ouch42Gateway,
}


def session_name(config: Config) -> str:
    """The same for every port, and again after a recovery."""
    return f"{config.clock.date:%Y%m%d}"


class Ports:
    def __init__(self, config: Config, publisher: Publisher, post: Post, feeds: set[str]) -> None:
        """`feeds` are wanted even if no port reads them. Any other unread feed is never built."""
        self._config = config
        self._publisher = publisher
        self._post = post
        self._openings: dict[str, Stream] = {}
        entries = config.ports()
        self.protocols: dict[str, str] = {
            name: port.protocol for name, (_, port) in entries.items()
        }
        self.feeds: dict[str, Feed] = {}
        for name, kind in _FEEDS.items():
            if name in feeds or name in self.protocols.values() or getattr(config.mold, name):
                self.feeds[name] = kind(publisher.engine, Stream(post.shelf))
                publisher.readers.append(self.feeds[name])
        self.gateways = {name: self._gateway(*entry) for name, entry in entries.items()}
        for gateway in self.gateways.values():
            publisher.add(gateway)

    def _gateway(self, owner: schema.Firm, entry: schema.Port) -> Gateway[Any]:
        firm = self._publisher.engine.firms[owner.id]
        traders = [trader for trader in firm.traders if trader.port == entry.name]
        port = Port(entry.name, firm, traders, entry.self_match_strategy())
        if entry.protocol == "fix":
            dialect = OptionsGateway if entry.market == "options" else EquitiesGateway
            return dialect(self._publisher, port, self._post, self._config.clock.date)
        feed = self.feeds.get(entry.protocol)
        stream = feed.stream if feed else self._opening(entry.protocol).fork()
        session = SoupSession(
            self._post, entry.name, session_name(self._config), stream, entry.idle_limit
        )
        if feed:
            return FeedGateway(self._publisher, port, session, feed)
        return _SOUP_GATEWAYS[entry.protocol](self._publisher, port, session)

    def _opening(self, protocol: str) -> Stream:
        if protocol not in self._openings:
            stream = self._openings[protocol] = Stream(self._post.shelf)
            if opening := _OPENINGS.get(protocol):
                for message in opening(self._publisher.engine):
                    stream.append(sequenced(message))
        return self._openings[protocol]
