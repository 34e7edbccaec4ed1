"""The ITCH feed, derived from the engine's events. Only displayed size ever appears."""

from __future__ import annotations

from typing import Any, Final

from venuesim.engine.book import Book
from venuesim.engine.engine import Engine
from venuesim.engine.events import (
    TAKER,
    Accepted,
    Canceled,
    Displayed,
    Event,
    Executed,
    Imbalance,
    Replaced,
    Role,
)
from venuesim.engine.instruments import BUY, ROUND_LOT
from venuesim.engine.notices import Busted, Crossed, DayReached, Halted, Milestone, Notice, Resumed
from venuesim.engine.orders import Cross
from venuesim.protocols.codec.kinds import dollars
from venuesim.protocols.codec.layout import encode, layout
from venuesim.protocols.codec.stamp import Stamper
from venuesim.protocols.exchange.stream import Stream
from venuesim.protocols.itch import messages as itch
from venuesim.protocols.itch.wire import AddOrderPacker, OrderDeletePacker, OrderExecutedPacker
from venuesim.protocols.soup.feed import Feed
from venuesim.protocols.soup.session import sample, sequenced

_ADD_ATTRIBUTED: Final = layout(itch.AddAttributedOrder).head.pack
_CANCEL: Final = layout(itch.OrderCancel).head.pack
_REPLACE: Final = layout(itch.OrderReplace).head.pack
_EXECUTED_AT: Final = layout(itch.OrderExecutedWithPrice).head.pack
_TRADE: Final = layout(itch.Trade).head.pack

_SYSTEM_EVENTS: Final = {
    Milestone.START: "S",
    Milestone.OPEN: "Q",
    Milestone.CLOSE: "M",
    Milestone.END: "E",
}
_ROUTED: Final = Role.ROUTED
_CROSS: Final = Role.CROSS
_CROSS_TYPES: Final = {Cross.OPENING: "O", Cross.CLOSING: "C", Cross.HALT: "H"}


class Stock:
    """What packs one stock's commonest messages."""

    def __init__(self, book: Book) -> None:
        locate, symbol = book.instrument.id, book.instrument.symbol
        self.symbol = symbol.encode().ljust(8)
        self.add = AddOrderPacker(sample(itch.AddOrder, locate=locate, stock=symbol))
        self.delete = OrderDeletePacker(sample(itch.OrderDelete, locate=locate))
        self.executed = OrderExecutedPacker(sample(itch.OrderExecuted, locate=locate))


class ItchFeed(Feed):
    def __init__(self, engine: Engine, stream: Stream) -> None:
        super().__init__(engine, stream)
        engine.floor.displaying = True
        stocks = engine.listings.stocks
        # By locate code, which counts from 1.
        self._stocks = [Stock(book) for book in stocks.values()]
        self._stamper = Stamper(6)
        # Each stock's last Trading Action, by locate code, for snapshots.
        self.actions: dict[int, bytes] = {}
        self._system_event("O")
        for spin in (self._directory, self._trading, self._short_sale_state):
            for book in stocks.values():
                spin(book)

    def read(self, events: list[Any]) -> None:
        """Were they declared as events, compiled code would check each one's ancestry."""
        ended, told = False, 0
        for index, event in enumerate(events):
            if isinstance(event, Displayed):
                if index >= told:
                    self._displayed(event)
            elif isinstance(event, (Accepted, Canceled)):
                # The commonest, which the feed knows only by their `Displayed`.
                continue
            elif isinstance(event, Executed):
                self._executed(event)
            elif isinstance(event, Replaced):
                if self._replaced(event, events[index + 1 : index + 3]):
                    told = index + 3
            elif isinstance(event, Imbalance):
                self._imbalance(event)
            elif isinstance(event, Notice):
                self._notice(event)
                ended |= isinstance(event, DayReached) and event.milestone is Milestone.END
        if ended:
            # The last message of the day follows the deletes that the day's end brings.
            self._system_event("C")
            self.ended = True

    def _displayed(self, event: Displayed) -> None:
        order, time, reference = event.order, event.time, event.reference
        locate = order.book.instrument.id
        stock = self._stocks[locate - 1]
        if event.left == 0:
            stock.delete.send(self, time, reference)
        elif event.change < 0:
            self.send(_CANCEL(b"X", locate, 0, self._stamper.at(time), reference, -event.change))
        else:
            side, size, price = b"B" if order.side == BUY else b"S", event.change, event.price
            if order.terms.attributable:
                stamp, mpid = self._stamper.at(time), order.trader.mnemonic.encode().ljust(4)
                add = _ADD_ATTRIBUTED(
                    b"F", locate, 0, stamp, reference, side, size, stock.symbol, price, mpid
                )
                self.send(add)
            else:
                stock.add.send(self, time, reference, side, size, price)

    def _replaced(self, event: Replaced, following: list[Event]) -> bool:
        """A delete and an add with no trade between are one message. True if these two were."""
        if len(following) < 2:
            return False
        old, new = following
        if not (isinstance(old, Displayed) and isinstance(new, Displayed)):
            return False
        if not (old.order is event.original and old.left == 0 and new.order is event.order):
            return False
        # A replace message cannot change the attribution.
        if old.order.terms.attributable != new.order.terms.attributable:
            return False
        locate, stamp = new.order.book.instrument.id, self._stamper.at(new.time)
        self.send(
            _REPLACE(b"U", locate, 0, stamp, old.reference, new.reference, new.left, new.price)
        )
        return True

    def _executed(self, fill: Executed) -> None:
        if fill.role is TAKER or fill.role is _ROUTED or not fill.book.underlying.is_stock:
            return
        locate, shown = fill.book.instrument.id, fill.shown
        if shown and not (fill.slid or fill.role is _CROSS):
            packer = self._stocks[locate - 1].executed
            packer.send(self, fill.time, fill.reference, shown, fill.match)
            return
        stamp = self._stamper.at(fill.time)
        if fill.role is _CROSS:
            # The cross prints once, as a whole.
            if shown:
                executed = _EXECUTED_AT(
                    b"C", locate, 0, stamp, fill.reference, shown, fill.match, b"N", fill.price
                )
                self.send(executed)
        elif fill.slid:
            reference, price = fill.reference, fill.price
            self.send(
                _EXECUTED_AT(b"C", locate, 0, stamp, reference, shown, fill.match, b"Y", price)
            )
        else:
            symbol, size = self._stocks[locate - 1].symbol, fill.quantity
            self.send(_TRADE(b"P", locate, 0, stamp, 0, b"B", size, symbol, fill.price, fill.match))

    def _notice(self, notice: Notice) -> None:
        if isinstance(notice, DayReached):
            self._system_event(_SYSTEM_EVENTS[notice.milestone])
        elif isinstance(notice, Crossed) and notice.book.underlying.is_stock:
            if notice.quantity or notice.cross is not Cross.HALT:
                self._cross_trade(notice)
        elif isinstance(notice, Busted) and notice.printed and notice.book.underlying.is_stock:
            locate, time = notice.book.instrument.id, notice.time
            self.send(encode(itch.BrokenTrade(locate=locate, timestamp=time, match=notice.match)))
        elif isinstance(notice, Halted) and notice.underlying.is_stock:
            state, reason = ("P", "LUDP") if notice.pause else ("H", "")
            self._trading(notice.underlying.books[0], state, reason)
        elif isinstance(notice, Resumed) and notice.underlying.is_stock:
            self._trading(notice.underlying.books[0])

    def _system_event(self, code: str) -> None:
        self.send_system_event(
            encode(itch.SystemEvent(locate=0, timestamp=self.engine.now, event=code))
        )

    def _directory(self, book: Book) -> None:
        directory = itch.Directory(
            locate=book.instrument.id,
            timestamp=self.engine.now,
            stock=book.instrument.symbol,
            market_category="Q",
            financial_status="N",
            round_lot_size=ROUND_LOT,
            round_lots_only="N",
            issue_classification="C",
            issue_sub_type="Z",
            authenticity="P",
            short_sale_threshold="N",
            ipo_flag="N",
            luld_tier=str(book.instrument.tier),
            etp_flag="N",
            etp_leverage_factor=0,
            inverse_indicator="N",
        )
        self.send(encode(directory))

    def _trading(self, book: Book, state: str = "T", reason: str = "") -> None:
        stock, time = book.instrument, self.engine.now
        action = itch.TradingAction(
            locate=stock.id, timestamp=time, stock=stock.symbol, state=state, reason=reason
        )
        if not self.ended:
            self.actions[stock.id] = sequenced(encode(action))
            self.send_packet(self.actions[stock.id])

    def _short_sale_state(self, book: Book) -> None:
        stock, time = book.instrument, self.engine.now
        state = itch.RegSho(locate=stock.id, timestamp=time, stock=stock.symbol, reg_sho_action="0")
        self.send(encode(state))

    def _cross_trade(self, cross: Crossed) -> None:
        trade = itch.CrossTrade(
            locate=cross.book.instrument.id,
            timestamp=self.engine.now,
            shares=cross.quantity,
            stock=cross.book.instrument.symbol,
            price=dollars(cross.price),
            match=cross.match,
            cross_type=_CROSS_TYPES[cross.cross],
        )
        self.send(encode(trade))

    def _imbalance(self, event: Imbalance) -> None:
        reference, paired, surplus, near, far = event.outlook
        direction = "B" if surplus > 0 else "S" if surplus else "N" if paired else "O"
        imbalance = itch.Imbalance(
            locate=event.book.instrument.id,
            timestamp=event.time,
            paired_shares=paired,
            imbalance_shares=abs(surplus),
            imbalance_direction=direction,
            stock=event.book.instrument.symbol,
            far_price=dollars(far),
            near_price=dollars(near),
            current_reference_price=dollars(reference),
            cross_type=_CROSS_TYPES[event.cross],
            price_variation=_variation(near, reference),
        )
        self.send(encode(imbalance))


def _variation(near: int, reference: int) -> str:
    """L is under 1%, a digit is that many percent, and A, B and C are 10%, 20% and 30% or more."""
    if not (near and reference):
        return ""
    percent = 100 * abs(near - reference) // reference
    return "L123456789"[percent] if percent < 10 else "ABC"[min(percent // 10, 3) - 1]
