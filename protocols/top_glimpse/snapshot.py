"""Each series' state and best prices at one moment, as the feed last gave them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from venuesim.engine.units import CENT
from venuesim.protocols.codec.layout import encode, layout
from venuesim.protocols.codec.stamp import Stamper
from venuesim.protocols.soup.session import sequenced
from venuesim.protocols.top import messages as top
from venuesim.protocols.top.feed import TopFeed
from venuesim.protocols.top_glimpse.messages import EndOfSnapshot

_BOTH: Final = layout(top.BestBidAndAsk).head.pack
_LONG_BOTH: Final = layout(top.LongBestBidAndAsk).head.pack
_ACTION: Final = layout(top.TradingAction).head.pack
_CHUNK: Final = 1024
# A series' id, whether the short form will do, and four figures for each side.
_ROW: Final = 10


class Snapshot:
    def __init__(self, feed: TopFeed) -> None:
        self._stream = feed.stream
        self._next = feed.stream.next
        self._series = len(feed.bests)
        self._stamp = Stamper(8).at(feed.engine.now)
        self._system_events = b"".join(feed.system_events)
        self._states = list(feed.states.items())
        self._rows: list[int] = []
        for book, (bid, ask) in feed.bests.items():
            if bid.size or ask.size:
                self._rows += [
                    book.instrument.id, int(bid.is_short() and ask.is_short()),
                    bid.price, bid.size, bid.customer, bid.professional,
                    ask.price, ask.size, ask.customer, ask.professional,
                ]  # fmt: skip

    def chunks(self) -> Iterator[bytes]:
        yield self._system_events
        # The feed opens with one system event, and then the directory.
        yield from self._stream.read_joined(2, 2 + self._series)
        for underlying, state in self._states:
            for start in range(0, len(underlying.books), _CHUNK):
                ids = [book.instrument.id for book in underlying.books[start : start + _CHUNK]]
                yield b"".join([sequenced(_ACTION(b"H", 0, self._stamp, id, state)) for id in ids])
        for start in range(0, len(self._rows), _CHUNK * _ROW):
            stop = min(start + _CHUNK * _ROW, len(self._rows))
            yield b"".join([self._quote(at) for at in range(start, stop, _ROW)])
        yield sequenced(encode(EndOfSnapshot(sequence=self._next)))

    def _quote(self, at: int) -> bytes:
        row = self._rows[at : at + _ROW]
        pack, code, unit = (_BOTH, b"q", CENT) if row[1] else (_LONG_BOTH, b"Q", 1)
        sides = [0, row[2] // unit, *row[3:6], 0, row[6] // unit, *row[7:]]
        return sequenced(pack(code, 0, self._stamp, row[0], b" ", *sides))


def capture(feed: TopFeed) -> Iterator[bytes]:
    return Snapshot(feed).chunks()
