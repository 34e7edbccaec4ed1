"""The stock books at one moment. Trading waits while they are noted, not while they are sent."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import merge
from typing import Final

from venuesim.engine.book import Book, BookSide
from venuesim.engine.instruments import BUY
from venuesim.protocols.codec.layout import encode, layout
from venuesim.protocols.codec.stamp import Stamper
from venuesim.protocols.glimpse.messages import EndOfSnapshot
from venuesim.protocols.itch import messages as itch
from venuesim.protocols.itch.feed import ItchFeed
from venuesim.protocols.soup.session import sequenced

_ADD: Final = layout(itch.AddOrder).head.pack
_ADD_ATTRIBUTED: Final = layout(itch.AddAttributedOrder).head.pack
_CHUNK: Final = 1024


class Queue:
    """One side's displayed orders, in columns, which give the garbage collector nothing to do."""

    def __init__(self, book: Book, side: BookSide) -> None:
        self._stock = book.instrument
        self._side = side.side
        # A rank is a price with the sign that puts the best first.
        ranks: list[int] = []
        references: list[int] = []
        sizes: list[int] = []
        # Those that show behind their price belong among the orders at the price that shows.
        self._slid: list[tuple[int, int, int]] = []
        # By reference, for those that are attributed.
        self._mpids: dict[int, str] = {}
        for level in side.levels():
            order, count = level.first, len(references)
            while order is not None:
                if order.shown:
                    if order.slid_to:
                        rank = -side.side * order.slid_to
                        self._slid.append((rank, order.reference, order.shown))
                    else:
                        references.append(order.reference)
                        sizes.append(order.shown)
                    if order.terms.attributable:
                        self._mpids[order.reference] = order.trader.mnemonic
                order = order.behind
            ranks += [-level.rank] * (len(references) - count)
        self._ranks, self._references, self._sizes = ranks, references, sizes

    def chunks(self, stamp: bytes) -> Iterator[bytes]:
        locate, symbol = self._stock.id, self._stock.symbol.encode().ljust(8)
        side = b"B" if self._side == BUY else b"S"
        rows = zip(self._ranks, self._references, self._sizes, strict=True)
        packets: list[bytes] = []
        for rank, reference, size in merge(sorted(self._slid), rows):
            fields = (locate, 0, stamp, reference, side, size, symbol, abs(rank))
            if reference in self._mpids:
                mpid = self._mpids[reference].encode().ljust(4)
                packets.append(sequenced(_ADD_ATTRIBUTED(b"F", *fields, mpid)))
            else:
                packets.append(sequenced(_ADD(b"A", *fields)))
            if len(packets) == _CHUNK:
                yield b"".join(packets)
                packets = []
        yield b"".join(packets)


class Snapshot:
    def __init__(self, feed: ItchFeed) -> None:
        books = feed.engine.listings.stocks.values()
        self._stream = feed.stream
        self._next = feed.stream.next
        self._stamp = Stamper(6).at(feed.engine.now)
        self._system_events = b"".join(feed.system_events)
        self._actions = list(feed.actions.values())
        self._queues = [
            Queue(book, side)
            for book in books
            for side in (book.bids, book.asks)
            if side.best is not None
        ]

    def chunks(self) -> Iterator[bytes]:
        # The feed opens with one system event and three spins: directory, states and short sales.
        stocks = len(self._actions)
        yield self._system_events
        yield from self._stream.read_joined(2, 2 + stocks)
        yield b"".join(self._actions)
        yield from self._stream.read_joined(2 + 2 * stocks, 2 + 3 * stocks)
        for queue in self._queues:
            yield from queue.chunks(self._stamp)
        yield sequenced(encode(EndOfSnapshot(sequence=self._next)))


def capture(feed: ItchFeed) -> Iterator[bytes]:
    return Snapshot(feed).chunks()
