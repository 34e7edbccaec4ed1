"""What OUCH 5.0, 4.2 and RASH share: entry, replace, cancel and modify, and which replies follow.

Each version supplies its bytes. This is the hot path, so it builds no records.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Final

from mypy_extensions import mypyc_attr

from venuesim.engine import events
from venuesim.engine.book import Book
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.notices import DayReached, Milestone, Notice
from venuesim.engine.orders import MAX_PRICE, MAX_QUANTITY, UNLIMITED, Order, shared
from venuesim.engine.reasons import CancelReason, Category, Why
from venuesim.protocols.codec.layout import encode
from venuesim.protocols.codec.liquidity import LiquidityFlag, stock_liquidity
from venuesim.protocols.codec.stamp import Stamper
from venuesim.protocols.exchange.gateway import Gateway, Invalid, Port, Publisher
from venuesim.protocols.ouch import v50
from venuesim.protocols.ouch.codes import (
    CANCEL_CODES,
    MARKET_PRICES,
    RejectCode,
    SystemEventCode,
    reject_code,
)
from venuesim.protocols.ouch.instructions import NO_DETAILS, Instructions, aiq_letter
from venuesim.protocols.soup.session import SoupSession

_LOWEST_MARKET_PRICE: Final = min(MARKET_PRICES)
_FLAGS: Final = {flag: flag.encode() for flag in LiquidityFlag}
_MAX_INSTRUCTIONS: Final = 1024


@mypyc_attr(acyclic=True)
class Ticket:
    """An order as its client knows it."""

    def __init__(
        self, key: Any, side: bytes, symbol: bytes, price: int, instructions: Instructions
    ) -> None:
        # The token in 4.2; the channel and UserRefNum in 5.0.
        self.key = key
        self.side = side
        self.symbol = symbol
        self.price = price
        self.instructions = instructions
        self.cl_ord_id = b""
        # What self-match prevention has taken from the chain, which a cancel's size leaves out.
        self.decremented = 0
        # For a modification in flight: the appendage of its reply.
        self.modified: bytes | None = None
        # Which of the two answers to a late cancel have been sent. Each goes once.
        self.told_pending = False
        self.told_refused = False


class Stock:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.symbol = book.instrument.symbol.encode().ljust(8)


class OuchGateway(Gateway[bytes]):
    def __init__(self, publisher: Publisher, port: Port, session: SoupSession) -> None:
        super().__init__(publisher, port, session)
        self.soup = session
        self.orders: dict[object, Order] = {}
        self.known_instructions: dict[object, Instructions] = {}
        self._stamper = Stamper(8)
        stocks = self.engine.listings.stocks
        self._stocks = {each.symbol: each for each in map(Stock, stocks.values())}
        self.send_system_event(self.engine.now, SystemEventCode.START_OF_DAY)

    def stamp(self) -> bytes:
        return self._stamper.at(self.engine.floor.now)

    def remember(self, key: object, instructions: Instructions) -> None:
        try:
            instructions.check(self.port)
        except Invalid as flaw:
            instructions.flaw = instructions.flaw or flaw.with_traceback(None)
        if len(self.known_instructions) == _MAX_INSTRUCTIONS:
            self.known_instructions.clear()
        self.known_instructions[key] = instructions

    def enter(self, ticket: Ticket, quantity: int) -> None:
        order = self._to_order(ticket, quantity)
        if isinstance(order, Invalid):
            self.note_refusal(order.why)
            self.send_rejected(ticket, order.code)
            return
        rejection = self.engine.enter(order)
        if rejection is not None:
            self.send_rejected(ticket, reject_code(rejection.category))
        elif order.open:
            self.orders[ticket.key] = order

    def replace(self, original: Order, ticket: Ticket, quantity: int) -> bool:
        """False if the replacement's id is still free, as it is after an invalid one."""
        if self.engine.day.locked_in(original):
            self.note_refusal(Why("trading day", "the order is locked into its cross"))
            self.send_rejected(ticket, RejectCode.REPLACE_NOT_ALLOWED)
            return True
        order = self._to_order(ticket, quantity)
        if isinstance(order, Invalid):
            self.note_refusal(order.why)
            self.engine.cancel(original, order.why, CancelReason.REPLACE_FAILED)
            return False
        rejection = self.engine.replace(original, order, keep_priority=False)
        if rejection is None:
            return True
        self.engine.cancel(original, rejection.why, CancelReason.REPLACE_FAILED)
        if rejection.category is Category.PRICE or rejection.category is Category.SIZE:
            return False
        self.send_rejected(ticket, reject_code(rejection.category))
        return True

    def cancel(self, key: object, size: int) -> None:
        """`size` caps what the order may execute in all. One that changes nothing is silent."""
        order = self.orders.get(key)
        if order is None:
            return
        leaving = 0
        if size:
            ticket: Ticket = order.ticket
            executed = order.quantity - order.open - ticket.decremented
            leaving = max(size - executed, 0)
        if leaving < order.open and not self._answered_as_late(order, leaving):
            self.engine.cancel(order, None, CancelReason.REQUESTED, leaving)

    def modify(self, key: object, side: bytes, size: int, may_grow: bool, appendage: bytes) -> None:
        original = self.orders.get(key)
        if original is None:
            return
        if _side(side) != original.side or size > (MAX_QUANTITY if may_grow else original.quantity):
            self.note_refusal(Why("invalid request", "this change of side or size is ignored"))
            return
        if self._answered_as_late(original, size):
            return
        if size == 0:
            self.engine.cancel(original, None, CancelReason.REQUESTED)
            return
        old: Ticket = original.ticket
        if not may_grow:
            # In 5.0 the size caps executions, as a cancel's does. The engine's total counts
            # self-match decrements too.
            size = min(size + old.decremented, original.quantity)
        book, terms = original.book, original.terms
        if terms.iso:
            # The sender swept the away markets for the order as entered, and this message has no
            # field in which to say that it has done so again.
            terms = shared(replace(terms, iso=False))
        limit = original.price if terms.sliding is None and terms.peg is None else original.limit
        order = Order(original.trader, book, original.side, limit, size, terms)
        order.expires = original.expires
        order.ticket = ticket = Ticket(key, side, old.symbol, old.price, old.instructions)
        order.client_id = original.client_id
        ticket.cl_ord_id = old.cl_ord_id
        ticket.modified = appendage
        self.engine.replace(original, order, keep_priority=True, keep_price=True)

    def _answered_as_late(self, order: Order, leaving: int) -> bool:
        """Near its cross an order is locked in. A full cancel then waits for the cross to end."""
        if order.terms.cross is None or not self.engine.day.locked_in(order):
            return False
        ticket: Ticket = order.ticket
        if leaving == 0 and not ticket.told_pending:
            ticket.told_pending = True
            order.terms = replace(order.terms, outlasts_cross=False)
            self.send_late_cancel(ticket, pending=True)
        elif leaving and not ticket.told_refused:
            ticket.told_refused = True
            self.send_late_cancel(ticket, pending=False)
        return True

    def _to_order(self, ticket: Ticket, quantity: int) -> Order | Invalid:
        instructions, side = ticket.instructions, _side(ticket.side)
        stock = self._stocks.get(ticket.symbol)
        if stock is None:
            symbol = ticket.symbol.decode("latin-1").strip()
            return Invalid(RejectCode.BAD_SYMBOL, f"unknown stock {symbol!r}")
        if side == 0:
            return Invalid(RejectCode.BAD_SIDE, "side is B, S, T or E")
        if instructions.flaw is not None:
            return instructions.flaw
        if not 0 < quantity <= MAX_QUANTITY:
            return Invalid(RejectCode.BAD_QUANTITY, f"{quantity} is outside 1 to {MAX_QUANTITY}")
        if instructions.minimum > quantity:
            return Invalid(RejectCode.BAD_MINIMUM_QUANTITY, "the minimum is over the quantity")
        price, terms = ticket.price, instructions.terms
        if price >= _LOWEST_MARKET_PRICE and price in MARKET_PRICES:
            if instructions.market_flaw is not None:
                return instructions.market_flaw
            price, terms = side * UNLIMITED, instructions.market_terms
        elif instructions.market_only:
            return Invalid(RejectCode.BAD_CROSS, "a halt cross order needs the market price")
        elif terms.peg is not None:
            if price > MAX_PRICE:
                return Invalid(RejectCode.BAD_PRICE, "the cap is out of range")
            price = price or side * UNLIMITED
        order = Order(instructions.trader, stock.book, side, price, quantity, terms)
        # One copy does for all of a stock's orders.
        ticket.symbol = stock.symbol
        order.ticket = ticket
        order.client_id = ticket.key
        return order

    def on_order(self, event: events.OrderEvent) -> None:
        order = event.order
        ticket: Ticket = order.ticket
        if isinstance(event, events.Accepted):
            self.send_accepted(event, ticket, ticket.price if order.terms.market else event.price)
        elif isinstance(event, events.Canceled):
            if event.prevented is None or ticket.instructions.options.aiq in NO_DETAILS:
                self.send_canceled(event, ticket, CANCEL_CODES[event.reason])
            else:
                self.send_prevented(event, event.prevented, ticket)
            if event.left == 0:
                self.orders.pop(ticket.key, None)
            elif event.reason is CancelReason.SELF_MATCH:
                ticket.decremented += event.quantity
        elif isinstance(event, events.Executed):
            self.send_executed(
                event, ticket, _FLAGS[stock_liquidity(event, ticket.instructions.retail)]
            )
            if event.left == 0:
                self.orders.pop(ticket.key, None)
        elif isinstance(event, events.Replaced):
            old: Ticket = event.original.ticket
            ticket.decremented = old.decremented
            del self.orders[old.key]
            if event.open:
                self.orders[ticket.key] = order
            if ticket.modified is None:
                price = ticket.price if order.terms.market else event.price
                self.send_replaced(event, ticket, price)
            else:
                self.send_modified(event, ticket, ticket.modified)
        elif isinstance(event, events.Repriced):
            self.send_repriced(event, ticket)
        elif isinstance(event, events.Refreshed):
            self.send_refreshed(event, ticket)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, DayReached) and notice.milestone is Milestone.END:
            self.send_system_event(notice.time, SystemEventCode.END_OF_DAY)

    def send_system_event(self, time: int, code: SystemEventCode) -> None:
        self.soup.send(encode(v50.SystemEvent(timestamp=time, event=code)))

    def send_accepted(self, event: events.Accepted, ticket: Ticket, price: int) -> None:
        raise NotImplementedError

    def send_replaced(self, event: events.Replaced, ticket: Ticket, price: int) -> None:
        raise NotImplementedError

    def send_modified(self, event: events.Replaced, ticket: Ticket, appendage: bytes) -> None:
        raise NotImplementedError

    def send_canceled(self, event: events.Canceled, ticket: Ticket, reason: bytes) -> None:
        raise NotImplementedError

    def send_prevented(
        self, event: events.Canceled, trade: events.Prevented, ticket: Ticket
    ) -> None:
        raise NotImplementedError

    def send_executed(self, fill: events.Executed, ticket: Ticket, liquidity: bytes) -> None:
        raise NotImplementedError

    def send_repriced(self, event: events.Repriced, ticket: Ticket) -> None:
        raise NotImplementedError

    def send_refreshed(self, event: events.Refreshed, ticket: Ticket) -> None:
        """Only 5.0 has reserve orders."""

    def send_rejected(self, ticket: Ticket, code: RejectCode) -> None:
        raise NotImplementedError

    def send_late_cancel(self, ticket: Ticket, pending: bool) -> None:
        raise NotImplementedError


def _side(code: bytes) -> int:
    """0 for a code that is no side."""
    return BUY if code == b"B" else SELL if code in (b"S", b"T", b"E") else 0


def prevented_fields(
    trade: events.Prevented, ticket: Ticket
) -> tuple[bytes, int, int, bytes, bytes]:
    """The end of an AIQ Canceled message, which is the same in both versions."""
    flag = b"A" if trade.role is events.Role.MAKER else b"R"
    letter = aiq_letter(trade.strategy, ticket.instructions.options.aiq)
    return b"Q", trade.quantity, trade.price, flag, letter
