"""Notes all that anyone could have seen of each input: ports' bytes, feeds and events."""

from __future__ import annotations

import zlib
from collections.abc import Collection
from typing import Any, Final

import msgspec

from venuesim.core.event_log import is_logged
from venuesim.core.order_note import OrderNote
from venuesim.core.venue import Venue
from venuesim.engine import events
from venuesim.engine.events import Event
from venuesim.journal.format import Answer, Sent
from venuesim.protocols.exchange.gateway import Reader
from venuesim.protocols.exchange.session import Backlog, Delivery
from venuesim.views.events import EVENT_FIELDS, event_view

# These quote tracebacks and addresses, which no two runs share.
_DIAGNOSTICS: Final = ("internal error", "hook failed")
# The prose of a finding is advice, not something that happened.
_ADVICE: Final = ("id", "harm", "remedy")
_encode: Final = msgspec.msgpack.Encoder(enc_hook=int).encode


def event_fields() -> dict[str, list[str]]:
    return {kind: [n for n in names if n not in _ADVICE] for kind, names in EVENT_FIELDS.items()}


def openings_of(venue: Venue) -> dict[str, int]:
    ports = {name: each.session.checksum() for name, each in venue.ports.gateways.items()}
    return ports | {key: feed.stream.checksum() for key, feed in venue.ports.feeds.items()}


class Witness(Reader):
    def __init__(self, venue: Venue, names: Collection[str], fields: dict[str, list[str]]) -> None:
        """It sees only the ports and feeds in `names`, and these `fields` of events.

        So a later release can add to any of them, and still answer an old journal the same.
        """
        self._venue = venue
        self._names = set(names)
        self._gained = set(venue.ports.gateways) - self._names
        self._fields = fields
        streams = {key: feed.stream for key, feed in venue.ports.feeds.items()}
        streams |= {name: copy.records for name, copy in venue.ports.copies.items()}
        self._streams = {key: stream for key, stream in streams.items() if key in names}
        self._read_to = {key: stream.next for key, stream in self._streams.items()}
        self._feed_ports = {
            name for name, key in venue.ports.protocols.items() if key in venue.ports.feeds
        }
        self._figures: list[object] = []
        venue.readers.append(self)

    def read(self, found: list[Event]) -> None:
        for event in found:
            if is_logged(event):
                self._figures.append(_figures(event) or self._view(event))

    def answer(self, deliveries: list[Delivery]) -> Answer:
        figures = [each for each in self._figures if each is not None]
        self._figures = []
        sent: list[Sent] = []
        feeds: dict[str, int] = {}
        for delivery in deliveries:
            if delivery.port in self._feed_ports:
                feeds[delivery.port] = zlib.crc32(_sent(delivery).data)
            else:
                sent.append(_sent(delivery))
        for key, stream in self._streams.items():
            if stream.next != self._read_to[key]:
                feeds[key] = stream.checksum_between(self._read_to[key], stream.next)
                self._read_to[key] = stream.next
        kept = [each for each in self._venue.kept if each[0] in self._names]
        return Answer(zlib.crc32(_encode(figures)) if figures else 0, sent, feeds, kept)

    def _view(self, event: Event) -> list[Any] | None:
        view = event_view(OrderNote(event) if isinstance(event, events.OrderEvent) else event)
        names = self._fields.get(view["type"])
        if names is None or view.get("rule") in _DIAGNOSTICS:
            return None
        if self._gained and "ports" in view:
            view["ports"] = [port for port in view["ports"] if port not in self._gained]
        return [view.get(name) for name in names]


def _figures(event: Event) -> tuple[object, ...] | None:
    """The commonest events, without the cost of spelling them. The format fixes these tuples."""
    if isinstance(event, events.Accepted):
        order = event.order
        return 1, event.time, order.id, order.trader.port, order.side, event.price, event.open
    if isinstance(event, events.Executed):
        role = event.role is events.MAKER
        return 2, event.time, event.order.id, event.price, event.quantity, role, event.match
    if isinstance(event, events.Canceled) and event.why is None:
        return 3, event.time, event.order.id, event.quantity, event.reason.name
    if isinstance(event, events.Quoted):
        quote = event.quote
        sides = quote.bid, quote.bid_size, quote.ask, quote.ask_size
        return 4, event.time, quote.trader.port, quote.book.instrument.id, sides
    return None


def _sent(delivery: Delivery) -> Sent:
    data, replays = b"", []
    for part in delivery.earlier:
        if isinstance(part, Backlog):
            replays.append((len(data), part.first, part.stop))
        else:
            data += part
    return Sent(delivery.port, data + b"".join(delivery.packets), delivery.closing, replays)


def format_1_digest(deliveries: list[Delivery]) -> int:
    checksum = 0
    for delivery in deliveries:
        checksum = zlib.crc32(delivery.port.encode(), checksum)
        for part in delivery.earlier:
            data = part.digest().to_bytes(4) if isinstance(part, Backlog) else part
            checksum = zlib.crc32(data, checksum)
        checksum = zlib.crc32(b"".join(delivery.packets), checksum)
    return checksum
