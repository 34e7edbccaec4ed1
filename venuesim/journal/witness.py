"""Notes all that anyone could have seen of each input: ports' bytes, feeds and events."""

from __future__ import annotations

import zlib
from collections.abc import Collection
from typing import Any, Final

import msgspec
from librt.strings import BytesWriter, write_i64_le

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
        self._figures = BytesWriter()
        venue.readers.append(self)

    def read(self, found: list[Event]) -> None:
        for event in found:
            if is_logged(event) and not _write_figures(self._figures, event):
                view = self._view(event)
                if view is not None:
                    self._figures.write(_encode(view))

    def answer(self, deliveries: list[Delivery]) -> Answer:
        figures = zlib.crc32(self._figures.getvalue())
        self._figures.truncate(0)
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
        return Answer(figures, sent, feeds, kept)

    def _view(self, event: Event) -> list[Any] | None:
        view = event_view(OrderNote(event) if isinstance(event, events.OrderEvent) else event)
        names = self._fields.get(view["type"])
        if names is None or view.get("rule") in _DIAGNOSTICS:
            return None
        if self._gained and "ports" in view:
            view["ports"] = [port for port in view["ports"] if port not in self._gained]
        return [view.get(name) for name in names]


def _write_figures(out: BytesWriter, event: Event) -> bool:
    """The commonest events, without the cost of spelling them. The format fixes these figures."""
    if isinstance(event, events.Accepted):
        order = event.order
        _write(out, "A", event.time, order.id, order.side, event.price, event.open)
        out.write(order.trader.port.encode())
    elif isinstance(event, events.Executed):
        kind = "M" if event.role is events.MAKER else "T"
        _write(out, kind, event.time, event.order.id, event.match, event.price, event.quantity)
    elif isinstance(event, events.Canceled) and event.why is None:
        _write(out, "C", event.time, event.order.id, event.order.side, event.left, event.quantity)
        # `name` is a property, written in Python.
        out.write(event.reason._name_.encode())
    elif isinstance(event, events.Quoted):
        quote = event.quote
        _write(out, "Q", event.time, quote.bid, quote.bid_size, quote.ask, quote.ask_size)
        write_i64_le(out, quote.book.instrument.id)
        out.write(quote.trader.port.encode())
    else:
        return False
    return True


def _write(out: BytesWriter, kind: str, time: int, a: int, b: int, c: int, d: int) -> None:
    """A letter, and then five numbers of 8 bytes each."""
    out.append(ord(kind[0]))
    write_i64_le(out, time)
    write_i64_le(out, a)
    write_i64_le(out, b)
    write_i64_le(out, c)
    write_i64_le(out, d)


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
