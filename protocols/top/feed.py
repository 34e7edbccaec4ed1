"""The Top of Market feed: each series' displayed best bid and offer, whenever either changes."""

from __future__ import annotations

from typing import Final

from venuesim.engine.book import Book, Phase, Underlying
from venuesim.engine.engine import Engine
from venuesim.engine.events import Event, TopChanged
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.notices import DayReached, Halted, Milestone, Resumed
from venuesim.engine.units import CENT
from venuesim.protocols.codec.kinds import dollars
from venuesim.protocols.codec.layout import encode, layout
from venuesim.protocols.codec.options_codes import MPV_CODES, SYSTEM_EVENTS, SystemEventCode
from venuesim.protocols.codec.stamp import Stamper
from venuesim.protocols.exchange.stream import Stream
from venuesim.protocols.soup.feed import Feed
from venuesim.protocols.soup.session import sample
from venuesim.protocols.top import messages as top
from venuesim.protocols.top.wire import BestBidAndAskPacker, BestBidPacker

_BOTH: Final = BestBidAndAskPacker(sample(top.BestBidAndAsk))
_LONG_BOTH: Final = layout(top.LongBestBidAndAsk).head.pack
# A bid and an offer differ only in their type code.
_BID: Final = BestBidPacker(sample(top.BestBid))
_ASK: Final = BestBidPacker(sample(top.BestAsk))
_LONG_ONE: Final = layout(top.LongBestBid).head.pack
_ACTION: Final = layout(top.TradingAction).head.pack

_MAX_SHORT: Final = 0xFFFF
_MAX_LONG: Final = 0xFFFF_FFFF
_STATES: Final = {Phase.CLOSED: b"X", Phase.PRE_OPEN: b"I", Phase.OPEN: b"T"}


class Best:
    """One side as last published."""

    def __init__(self) -> None:
        self.price = 0
        self.size = 0
        self.customer = 0
        self.professional = 0

    def update(self, book: Book, side: int) -> bool:
        """True if it changed."""
        level = book.side(side).best_shown()
        price = 0 if level is None else level.displayed_at
        size = customer = professional = 0
        # A legging order's level shows at the increment, along with whatever is there.
        while level is not None and price and level.displayed_at == price:
            size += level.shown
            customer += level.customer
            professional += level.professional
            level = level.worse
        if size > _MAX_LONG:
            size = _MAX_LONG
            customer, professional = min(customer, size), min(professional, size)
        same = price == self.price and size == self.size
        if same and customer == self.customer and professional == self.professional:
            return False
        self.price, self.size = price, size
        self.customer, self.professional = customer, professional
        return True

    def is_short(self) -> bool:
        return self.price <= _MAX_SHORT * CENT and self.size <= _MAX_SHORT

    def long_form(self) -> list[int]:
        """No market order ever rests, so their size is 0."""
        return [0, self.price, self.size, self.customer, self.professional]


class TopFeed(Feed):
    def __init__(self, engine: Engine, stream: Stream) -> None:
        super().__init__(engine, stream)
        self.reads_orders = False
        self._stamper = Stamper(8)
        self.bests: dict[Book, tuple[Best, Best]] = {}
        self.states: dict[Underlying, bytes] = {}
        self._system_event(engine.now, SystemEventCode.FIRST_MESSAGE)
        for book in engine.listings.options.values():
            self._directory(book)

    def end_of_replay(self) -> bytes | None:
        return encode(top.EndOfReplay(sequence=self.stream.next))

    def read(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, TopChanged):
                self._quote(event.book, event.time)
            elif isinstance(event, DayReached):
                self._milestone(event, [each for each in events if isinstance(each, DayReached)])
            elif isinstance(event, (Halted, Resumed)) and not event.underlying.is_stock:
                self._trading_action(event.underlying, event.time)

    def _milestone(self, event: DayReached, reached: list[DayReached]) -> None:
        """A venue that starts late has `reached` several at once. Only the last sets the states."""
        time = event.time
        if event.milestone is Milestone.END:
            # They must come ahead of the last message of the day.
            self._trading_actions(time)
        for code in SYSTEM_EVENTS[event.milestone]:
            self._system_event(time, code)
        self.ended = event.milestone is Milestone.END
        if event is reached[-1]:
            self._trading_actions(time)

    def _system_event(self, time: int, code: SystemEventCode) -> None:
        self.send_system_event(encode(top.SystemEvent(timestamp=time, event=code)))

    def _quote(self, book: Book, time: int) -> None:
        bid, ask = self.bests[book]
        bid_moved, ask_moved = bid.update(book, BUY), ask.update(book, SELL)
        if bid_moved and ask_moved:
            self._both_sides(book.instrument.id, time, bid, ask)
        elif bid_moved:
            self._one_side(book.instrument.id, time, bid, _BID, b"B")
        elif ask_moved:
            self._one_side(book.instrument.id, time, ask, _ASK, b"A")

    def _both_sides(self, id: int, time: int, bid: Best, ask: Best) -> None:
        if bid.is_short() and ask.is_short():
            _BOTH.send(
                self, time, id,
                bid.price // CENT, bid.size, bid.customer, bid.professional,
                ask.price // CENT, ask.size, ask.customer, ask.professional,
            )  # fmt: skip
        else:
            stamp = self._stamper.at(time)
            self.send(_LONG_BOTH(b"Q", 0, stamp, id, b" ", *bid.long_form(), *ask.long_form()))

    def _one_side(self, id: int, time: int, best: Best, short: BestBidPacker, code: bytes) -> None:
        """`code` is that of the long form."""
        if best.is_short():
            price = best.price // CENT
            short.send(self, time, id, price, best.size, best.customer, best.professional)
        else:
            self.send(_LONG_ONE(code, 0, self._stamper.at(time), id, b" ", *best.long_form()))

    def _trading_actions(self, time: int) -> None:
        for underlying in self.engine.listings.classes.values():
            self._trading_action(underlying, time)

    def _trading_action(self, underlying: Underlying, time: int) -> None:
        halted = underlying.halted and underlying.phase is not Phase.CLOSED
        state = b"H" if halted else _STATES[underlying.phase]
        if state != self.states.get(underlying):
            self.states[underlying] = state
            for book in underlying.books:
                self.send(_ACTION(b"H", 0, self._stamper.at(time), book.instrument.id, state))

    def _directory(self, book: Book) -> None:
        self.bests[book] = (Best(), Best())
        series = book.instrument
        expiry = series.expiration()
        directory = top.Directory(
            timestamp=self.engine.now,
            instrument=series.id,
            root=series.root,
            expiration_year=expiry.year % 100,
            expiration_month=expiry.month,
            expiration_day=expiry.day,
            strike=dollars(series.strike),
            option_type="C" if series.call else "P",
            underlying=series.root,
            closing_type="N",
            tradable="Y",
            mpv=MPV_CODES[series.increments],
        )
        self.send(encode(directory))
