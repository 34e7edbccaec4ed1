"""The stock books at one moment. Trading waits while they are noted, not while they are sent."""

from __future__ import annotations

from collections.abc import Iterator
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
    """One side's displayed orders in priority. Columns give the garbage collector nothing to do."""

    def __init__(self, book: Book, side: BookSide) -> None:
        self.stock = book.instrument
        self.side = b"B" if side.side == BUY else b"S"
        references: list[int] = []
        sizes: list[int] = []
        prices: list[int] = []
        # By reference, for those that are attributed.
        self.mpids: dict[int, str] = {}
        for level in side.levels():
            order = level.first
            while order is not None:
                if order.shown:
                    references.append(order.reference)
                    sizes.append(order.shown)
                    prices.append(order.slid_to or order.price)
                    if order.terms.attributable:
                        self.mpids[order.reference] = order.trader.mnemonic
                order = order.behind
        self.references, self.sizes, self.prices = references, sizes, prices

    def packets(self, start: int, stamp: bytes) -> bytes:
        locate, symbol = self.stock.id, self.stock.symbol.encode().ljust(8)
        packets: list[bytes] = []
        for at in range(start, min(start + _CHUNK, len(self.references))):
            reference = self.references[at]
            fields = (
                locate,
                0,
                stamp,
                reference,
                self.side,
                self.sizes[at],
                symbol,
                self.prices[at],
            )
            if reference in self.mpids:
                mpid = self.mpids[reference].encode().ljust(4)
                packets.append(sequenced(_ADD_ATTRIBUTED(b"F", *fields, mpid)))
            else:
                packets.append(sequenced(_ADD(b"A", *fields)))
        return b"".join(packets)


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
        for batch in self._stream.read(2, 2 + stocks):
            yield b"".join(batch)
        yield b"".join(self._actions)
        for batch in self._stream.read(2 + 2 * stocks, 2 + 3 * stocks):
            yield b"".join(batch)
        for queue in self._queues:
            for start in range(0, len(queue.references), _CHUNK):
                yield queue.packets(start, self._stamp)
        yield sequenced(encode(EndOfSnapshot(sequence=self._next)))


def capture(feed: ItchFeed) -> Iterator[bytes]:
    return Snapshot(feed).chunks()
