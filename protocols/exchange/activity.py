"""The day's fills, kept so that any can be broken, and the orders that drop copies watch.

Every order event comes this way, so nothing here builds more than a tuple for it.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable
from typing import Any, Final

from venuesim.engine.commands import Bust
from venuesim.engine.engine import Engine
from venuesim.engine.events import (
    MAKER,
    Accepted,
    Canceled,
    Executed,
    OrderEvent,
    Replaced,
    Repriced,
    Role,
)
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
    KINDS,
    MODIFIED,
    REJECTED,
    REPLACED,
    REPRICED,
    Activity,
    PostTrade,
)
from venuesim.protocols.exchange.records import Records
from venuesim.protocols.exchange.session import Session
from venuesim.protocols.exchange.stream import StreamStore

_CROSS: Final = Role.CROSS


class Copy:
    """What one drop port has been owed today. `deliver` is called only while it is online."""

    def __init__(
        self,
        records: Records,
        kinds: list[str],
        session: Session[Any],
        deliver: Callable[[], None],
    ) -> None:
        self.records = records
        self.wants = [kind in kinds for kind in KINDS]
        self.session = session
        self.deliver = deliver
        self.due = False


class Source:
    """A trader, as its records know it."""

    def __init__(self, trader: Trader, key: int, post_trade: PostTrade) -> None:
        self.trader = trader
        self.key = key
        self.post_trade = post_trade
        self.copies: list[Copy] = []
        # Whether a drop copy shows its orders, and not only their fills.
        self.followed = False


class Progress:
    """Of an open stock order that has traded or been modified, and that a drop copy shows."""

    def __init__(self, order_id: int) -> None:
        self.order_id = order_id
        self.filled = 0
        self.value = 0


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
        self._progress: dict[int, Progress] = {}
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

    def subscribe(self, port: str, copy: Copy, traders: list[Trader], orders: bool) -> None:
        self.copies[port] = copy
        for trader in traders:
            source = self.source(trader)
            source.copies.append(copy)
            source.followed = source.followed or orders

    def add(self, copy: Copy, record: object) -> None:
        copy.records.add(record)
        if copy.session.online and not copy.due:
            copy.due = True
            self.due.append(copy)

    def deliver(self) -> None:
        """Once a command's events are all in, so that each fill's other side is there too."""
        due, self.due = self.due, []
        for copy in due:
            copy.due = False
            if copy.session.online:
                copy.deliver()

    # Recording

    def on_fill(self, fill: Executed) -> None:
        """Straight after its own port has reported it. A strategy trades as its legs."""
        order, book = fill.order, fill.book
        if book.legs:
            return
        source = self.source(order.trader)
        post_trade = source.post_trade
        order_id, filled, value, total, strategy = order.id, 0, 0, fill.total, 0
        liquidity: object = None
        if source.followed:
            progress = self._progress.pop(order.id, None) or Progress(order.id)
            filled = progress.filled = progress.filled + fill.quantity
            value = progress.value = progress.value + fill.quantity * fill.price
            order_id, liquidity = progress.order_id, stock_liquidity(fill, post_trade.retail(order))
            if fill.left:
                self._progress[order.id] = progress
        elif not book.underlying.is_stock:
            liquidity = option_liquidity(fill)
            if fill.leg >= 0:
                strategy = order.book.instrument.id
                total *= order.book.instrument.legs[fill.leg].ratio
        printed = fill.role is MAKER or (fill.role is _CROSS and fill.shown != 0)
        record: object = (
            EXECUTED, fill.time, source.key, book.instrument.id, fill.side, order_id,
            post_trade.particulars(order, fill), order.terms.iso, order.limit, order.price,
            fill.quantity, fill.left, filled, value, liquidity, fill.price, fill.match,
            fill.cross_id, total, fill.leg, strategy, printed, self._fills.next,
        )  # fmt: skip
        self._fills.add(record)
        self._copy(source, EXECUTED, record)

    def on_order(self, event: OrderEvent) -> None:
        """Anything but a fill, for a source that is followed."""
        order = event.order
        source = self._by_trader[order.trader]
        if isinstance(event, Accepted):
            self._record(source, ACCEPTED, event.time, order, event.price, event.open, event.open)
        elif isinstance(event, Canceled):
            self._record(
                source, CANCELED, event.time, order, order.price, event.quantity, event.left
            )
        elif isinstance(event, Replaced):
            self._replaced(source, event)
        elif isinstance(event, Repriced):
            self._record(source, REPRICED, event.time, order, event.price, 0, event.open)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Busted):
            self._announce(notice)
        elif isinstance(notice, Rejected) and notice.category is not None:
            source, order = self._by_trader.get(notice.trader), notice.request
            if source is not None and source.followed and isinstance(order, Order):
                category = notice.category.name
                size = order.quantity
                self._record(source, REJECTED, notice.time, order, order.limit, size, 0, category)

    def _replaced(self, source: Source, event: Replaced) -> None:
        order, original, post_trade = event.order, event.original, source.post_trade
        modified = post_trade.is_modification(event)
        progress = self._progress.pop(original.id, None)
        if modified:
            self._progress[order.id] = progress or Progress(original.id)
        elif progress is not None:
            progress.order_id = order.id
            self._progress[order.id] = progress
        kind, before = MODIFIED if modified else REPLACED, post_trade.particulars(original, None)
        self._record(source, kind, event.time, order, event.price, event.open, event.open, before)

    def _record(
        self,
        source: Source,
        kind: int,
        time: int,
        order: Order,
        price: int,
        quantity: int,
        left: int,
        detail: object = None,
    ) -> None:
        order_id, filled, value = order.id, 0, 0
        if kind != ACCEPTED and order.id in self._progress:
            progress = self._progress[order.id] if left else self._progress.pop(order.id)
            order_id, filled, value = progress.order_id, progress.filled, progress.value
        record: object = (
            kind, time, source.key, order.book.instrument.id, order.side, order_id,
            source.post_trade.particulars(order, None), order.terms.iso, order.limit, price,
            quantity, left, filled, value, detail,
        )  # fmt: skip
        self._copy(source, kind, record)

    def _copy(self, source: Source, kind: int, record: object) -> None:
        for copy in source.copies:
            if copy.wants[kind]:
                self.add(copy, record)

    # Reading back, and busts

    def contra(self, fill: Activity) -> Activity | None:
        for place in (fill.place - 1, fill.place + 1):
            if 0 < place < self._fills.next and (other := self._fill(place)).match == fill.match:
                return other
        return None

    def _fill(self, place: int) -> Activity:
        return Activity(*self._fills.at(place))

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
            record = tuple(fill._replace(kind=BUSTED, time=bust.time, reason=bust.reason))
            self._copy(source, BUSTED, record)
