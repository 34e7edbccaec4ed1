"""The day's fills, kept so that any can be broken, and the orders that drop copies watch.

Every order event comes this way, so each is written straight into a record, a number at a time and
in the order of `Activity`. A tuple or a loop would make an object of every number.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable
from typing import Any, Final

from librt.strings import BytesWriter, write_i64_le

from venuesim.engine.book import Book
from venuesim.engine.commands import Bust
from venuesim.engine.engine import Engine
from venuesim.engine.events import (
    MAKER,
    Accepted,
    Canceled,
    Event,
    Executed,
    Replaced,
    Repriced,
    Role,
)
from venuesim.engine.instruments import Market
from venuesim.engine.members import Trader
from venuesim.engine.notices import Busted, Notice, Party, Rejected
from venuesim.engine.orders import Order
from venuesim.engine.units import InputError
from venuesim.protocols.codec.liquidity import option_liquidity, stock_liquidity
from venuesim.protocols.exchange.post_trade import (
    ACCEPTED,
    BUSTED,
    CANCELED,
    EXECUTED,
    FILL_NUMBERS,
    KINDS,
    MODIFIED,
    ORDER_NUMBERS,
    REJECTED,
    REPLACED,
    REPRICED,
    Activity,
    PostTrade,
    activity,
    bust_record,
    sized,
)
from venuesim.protocols.exchange.records import Records
from venuesim.protocols.exchange.session import Session
from venuesim.protocols.exchange.stream import StreamStore

_CROSS: Final = Role.CROSS
_NO_DETAIL: Final = sized(b"")
_MOST: Final = 2**63 - 1


class Copy:
    """What one drop port has been owed today. `deliver` is called only while it is online."""

    def __init__(
        self, records: Records, session: Session[Any], deliver: Callable[[], None], due: list[Copy]
    ) -> None:
        self.records = records
        self.session = session
        self.deliver = deliver
        self._due = due

    def add(self, record: bytes) -> None:
        self.records.append(record)
        if self.session.online and self not in self._due:
            self._due.append(self)


class Source:
    """A trader, as its records know it."""

    def __init__(self, trader: Trader, key: int, post_trade: PostTrade) -> None:
        self.trader = trader
        self.key = key
        self.post_trade = post_trade
        # For each kind of record, the drop copies that show it.
        self.copies: list[list[Copy]] = [[] for _ in KINDS]
        # Whether a drop copy shows its orders, and not only their fills.
        self.followed = False


class ActivityLog:
    def __init__(self, engine: Engine, store: StreamStore) -> None:
        self.sources: dict[int, Source] = {}
        # By the name of the drop port.
        self.copies: dict[str, Copy] = {}
        # Those that are online and have something new.
        self.due: list[Copy] = []
        self._engine = engine
        self._fills = Records(store)
        self._by_trader: dict[Trader, Source] = {}
        self._portless = PostTrade()
        self._out = BytesWriter()
        engine.handle(Bust, self._bust)

    def source(self, trader: Trader) -> Source:
        source = self._by_trader.get(trader)
        if source is None:
            # Not a count, which would change a journal's checksums once its venue gains a port.
            badge = "" if trader.badge is None else trader.badge.id
            key = zlib.crc32(f"{trader.port} {badge} {trader.mnemonic}".encode())
            while key in self.sources:
                key += 1
            source = Source(trader, key, self._portless)
            self._by_trader[trader] = self.sources[key] = source
        return source

    def subscribe(self, port: str, copy: Copy, traders: list[Trader], kinds: list[str]) -> None:
        self.copies[port] = copy
        for trader in traders:
            source = self.source(trader)
            source.followed = trader.market is Market.EQUITIES
            for kind, copies in zip(KINDS, source.copies, strict=True):
                if kind in kinds:
                    copies.append(copy)

    def deliver(self) -> None:
        """Once a command's events are all in, so that each fill's other side is there too."""
        for copy in self.due:
            copy.deliver()
        self.due.clear()

    # Recording

    def on_fill(self, source: Source, fill: Executed) -> None:
        """Straight after its own port has reported it. A strategy trades as its legs."""
        order, book, quantity = fill.order, fill.book, fill.quantity
        if book.legs:
            return
        order_id, filled, value, total, strategy, liquidity = order.id, 0, 0, fill.total, 0, 0
        if source.followed:
            order_id, filled, value = _progress(order)
            filled, value = filled + quantity, value + quantity * fill.price
            if fill.left:
                order.progress = (order_id, filled, value)
            # Whether it is retail is in its details, which only a reader unpacks.
            liquidity = ord(stock_liquidity(fill, False))
        elif not book.underlying.is_stock:
            liquidity = int(option_liquidity(fill))
            if fill.leg >= 0:
                strategy = order.book.instrument.id
                total *= order.book.instrument.legs[fill.leg].ratio
        printed = fill.role is MAKER or (fill.role is _CROSS and fill.shown != 0)
        out = self._begin(EXECUTED, fill.time, source, book, fill.side, order)
        write_i64_le(out, order_id)
        write_i64_le(out, order.price)
        write_i64_le(out, quantity)
        write_i64_le(out, fill.left)
        write_i64_le(out, filled)
        write_i64_le(out, value)
        write_i64_le(out, liquidity)
        write_i64_le(out, fill.price)
        write_i64_le(out, fill.match)
        write_i64_le(out, fill.cross_id)
        write_i64_le(out, total)
        write_i64_le(out, fill.leg)
        write_i64_le(out, strategy)
        write_i64_le(out, 1 if printed else 0)
        write_i64_le(out, self._fills.next)
        out.write(_NO_DETAIL)
        source.post_trade.keep(out, order, fill)
        record = out.getvalue()
        self._fills.append(record)
        for copy in source.copies[EXECUTED]:
            copy.add(record)

    def on_order(self, source: Source, order: Order, event: Event) -> None:
        """Anything but a fill, if its source is followed."""
        detail = _NO_DETAIL
        if isinstance(event, Accepted):
            kind, price, quantity, left = ACCEPTED, event.price, event.open, event.open
        elif isinstance(event, Canceled):
            kind, price, quantity, left = CANCELED, order.price, event.quantity, event.left
        elif isinstance(event, Replaced):
            kind = MODIFIED if source.post_trade.is_modification(event) else REPLACED
            price, quantity, left = event.price, event.open, event.open
            original = BytesWriter()
            source.post_trade.keep(original, event.original, None)
            detail = sized(original.getvalue())
            _hand_over(event, kind == MODIFIED)
        elif isinstance(event, Repriced):
            kind, price, quantity, left = REPRICED, event.price, 0, event.open
        elif isinstance(event, Rejected) and event.category is not None:
            kind, price, quantity, left = REJECTED, _storable(order.limit), order.quantity, 0
            detail = sized(event.category.name.encode())
        else:
            return
        order_id, filled, value = _progress(order)
        out = self._begin(kind, event.time, source, order.book, order.side, order)
        write_i64_le(out, order_id)
        write_i64_le(out, price)
        write_i64_le(out, quantity)
        write_i64_le(out, left)
        write_i64_le(out, filled)
        write_i64_le(out, value)
        out.write(detail)
        source.post_trade.keep(out, order, None)
        record = out.getvalue()
        for copy in source.copies[kind]:
            copy.add(record)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Busted):
            self._announce(notice)
        elif isinstance(notice, Rejected) and isinstance(notice.request, Order):
            source = self._by_trader.get(notice.trader)
            if source is not None and source.followed:
                self.on_order(source, notice.request, notice)

    def _begin(
        self, kind: int, time: int, source: Source, book: Book, side: int, order: Order
    ) -> BytesWriter:
        """A record, as far as an `Activity`'s limit."""
        out = self._out
        out.truncate(0)
        out.append(FILL_NUMBERS if kind == EXECUTED else ORDER_NUMBERS)
        write_i64_le(out, kind)
        write_i64_le(out, time)
        write_i64_le(out, source.key)
        write_i64_le(out, book.instrument.id)
        write_i64_le(out, side)
        write_i64_le(out, 1 if order.terms.iso else 0)
        write_i64_le(out, _storable(order.limit) if kind == REJECTED else order.limit)
        return out

    # Reading back, and busts

    def contra(self, fill: Activity) -> Activity | None:
        for place in (fill.place - 1, fill.place + 1):
            if 0 < place < self._fills.next and (other := self._fill(place)).match == fill.match:
                return other
        return None

    def _fill(self, place: int) -> Activity:
        return activity(self._fills.at(place))

    def _sides(self, match: int) -> list[Activity]:
        """Fills are kept in the order of their match numbers."""
        low, high = 1, self._fills.next
        while low < high:
            middle = (low + high) // 2
            if self._fill(middle).match < match:
                low = middle + 1
            else:
                high = middle
        found = [self._fill(place) for place in range(low, min(low + 2, self._fills.next))]
        return [each for each in found if each.match == match]

    def _bust(self, command: Bust) -> None:
        book, match = self._engine.listings.book(command.instrument), command.match
        symbol, underlying = book.instrument.symbol, book.underlying
        if book.legs:
            raise InputError("a strategy trades as its legs; break each leg's trade in its series")
        sides = [
            each
            for each in self._sides(match)
            if each.instrument == book.instrument.id
            and self.sources[each.trader].trader.market is underlying.market
        ]
        if not sides:
            hint = "" if underlying.is_stock else "; it is CTI's trade_id, not a side's match_id"
            raise InputError(f"no trade in {symbol} today has match {match}{hint}")
        if match in underlying.busted:
            raise InputError(f"match {match} in {symbol} is already broken")
        underlying.busted.add(match)
        parties = [Party(self.sources[each.trader].trader, each.side) for each in sides]
        price, quantity, printed = sides[0].price, sides[0].quantity, any(s.printed for s in sides)
        self._engine.floor.notify(
            Busted(book, match, price, quantity, parties, command.reason, printed)
        )

    def _announce(self, bust: Busted) -> None:
        for fill in self._sides(bust.match):
            source = self.sources[fill.trader]
            source.post_trade.send_bust(bust, fill)
            record = bust_record(fill, bust)
            for copy in source.copies[BUSTED]:
                copy.add(record)


def _progress(order: Order) -> tuple[int, int, int]:
    if order.progress is None:
        return order.id, 0, 0
    progress: tuple[int, int, int] = order.progress
    return progress


def _hand_over(event: Replaced, keeps_id: bool) -> None:
    known_as, filled, value = _progress(event.original)
    if keeps_id or filled:
        event.order.progress = (known_as if keeps_id else event.order.id, filled, value)


def _storable(price: int) -> int:
    """A rejected order's price can be more than a record's numbers hold."""
    return max(-_MOST, min(price, _MOST))
