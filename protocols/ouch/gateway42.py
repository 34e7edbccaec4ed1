"""OUCH 4.2's bytes: tokens, and its own spelling of time in force and display."""

from __future__ import annotations

from typing import Final

from venuesim.engine import events
from venuesim.engine.reasons import Why
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.layout import layout
from venuesim.protocols.exchange.gateway import Invalid, Port, Publisher
from venuesim.protocols.exchange.used_ids import UsedIds
from venuesim.protocols.ouch import v42
from venuesim.protocols.ouch.appendage import Options
from venuesim.protocols.ouch.codes import (
    EXTENDED_CLOSE,
    SYSTEM_HOURS,
    RejectCode,
    reject_letter,
)
from venuesim.protocols.ouch.gateway import OuchGateway, Ticket, prevented_fields
from venuesim.protocols.ouch.instructions import Instructions, spell_display, spell_seconds
from venuesim.protocols.ouch.wire42 import (
    AcceptedPacker,
    CanceledPacker,
    ExecutedPacker,
    read_cancel_order,
    read_enter_order,
)
from venuesim.protocols.soup.session import SoupSession, sample

_ENTER: Final = layout(v42.EnterOrder).head
_REPLACE: Final = layout(v42.ReplaceOrder).head
_ENTER_SIZE: Final[int] = _ENTER.size
_CANCEL_SIZE: Final[int] = layout(v42.CancelOrder).head.size
_MODIFY: Final = layout(v42.ModifyOrder).head
_TRADE_NOW: Final = layout(v42.TradeNow).head
_REPLACED: Final = layout(v42.Replaced).head.pack
_MODIFIED: Final = layout(v42.Modified).head.pack
_CANCELED: Final = CanceledPacker(sample(v42.Canceled))
_AIQ_CANCELED: Final = layout(v42.AiqCanceled).head.pack
_EXECUTED: Final = ExecutedPacker(sample(v42.Executed))
_REPRICED: Final = layout(v42.PriorityUpdate).head.pack
_REJECTED: Final = layout(v42.Rejected).head.pack
_LATE_CANCEL: Final = layout(v42.CancelPending).head.pack

# An order's instructions, as Enter Order has them.
Spelled = tuple[int, bytes, bytes, bytes, bytes, int, bytes, bytes]


class Ouch42Gateway(OuchGateway):
    def __init__(self, publisher: Publisher, port: Port, session: SoupSession) -> None:
        super().__init__(publisher, port, session)
        # A token that comes again is a resend.
        self._used = UsedIds()

    def handle(self, message: bytes) -> None:
        kind, size = message[:1], len(message)
        if kind == b"O" and _ENTER_SIZE - 1 <= size <= _ENTER_SIZE:
            # The last byte, the customer type, may be left off.
            self._enter(message if size == _ENTER_SIZE else message + b" ")
        elif kind == b"X" and size == _CANCEL_SIZE:
            token, shares = read_cancel_order(message)
            self.cancel(token, shares)
        elif kind == b"U" and size == _REPLACE.size:
            self._replace(message)
        elif kind == b"M" and size == _MODIFY.size:
            _, token, side, shares = _MODIFY.unpack(message)
            self.modify(token, side, shares, may_grow=True, appendage=b"")
        elif kind == b"N" and size == _TRADE_NOW.size:
            # It has no rejection.
            self.note_refusal(Why("invalid request", "Trade Now is not supported; it is ignored"))
        else:
            letter = kind.decode("latin-1")
            raise ProtocolError(f"no request is of type {letter!r} and {size} bytes")

    def _enter(self, message: bytes) -> None:
        token, side, shares, symbol, price, key = read_enter_order(message)
        if self._used.holds(token):
            self.note_repeated_id(token)
            return
        self._used.add(token)
        instructions = self.known_instructions.get(key)
        if instructions is None:
            instructions = self._new_instructions(key, _ENTER.unpack(message)[6:])
        self.enter(Ticket(token, side, symbol, price, instructions), shares)

    def _replace(self, message: bytes) -> None:
        _, previous, token, shares, price, tif, display, iso, minimum = _REPLACE.unpack(message)
        original = self.orders.get(previous)
        if original is None:
            return
        if self._used.holds(token):
            self.note_repeated_id(token)
            return
        old: Ticket = original.ticket
        kept, customer = old.instructions, b"R" if old.instructions.retail else b" "
        key = (tif, kept.firm, display, kept.capacity, iso, minimum, kept.cross, customer)
        instructions = self.known_instructions.get(key) or self._new_instructions(key, key)
        ticket = Ticket(token, old.side, old.symbol, price, instructions)
        if self.replace(original, ticket, shares):
            self._used.add(token)

    def _new_instructions(self, key: object, spelled: Spelled) -> Instructions:
        seconds, firm, display, capacity, iso, minimum, cross, customer = spelled
        seconds = min(seconds, SYSTEM_HOURS)
        options = Options(
            firm=firm.decode("latin-1").strip(),
            min_qty=minimum,
            customer_type=customer.decode("latin-1").strip(),
        )
        capacity = capacity if capacity in (b"A", b"P", b"R") else b"O"
        tif, options = spell_seconds(seconds, options)
        shown, options = spell_display(display, options)
        trader = self.port.trader_for(options.firm or "")
        instructions = Instructions(tif, shown, capacity, iso, cross, options, trader)
        if seconds == EXTENDED_CLOSE:
            instructions.flaw = Invalid(RejectCode.OTHER, "there is no extended trading close")
        self.remember(key, instructions)
        instructions.display = instructions.display_as_accepted(display)
        instructions.market_only = cross == b"H"
        instructions.seconds = seconds
        instructions.firm = firm if options.firm else trader.mnemonic.encode().ljust(4)
        fields = {"firm": instructions.firm.decode("latin-1"), **instructions.letters()}
        accepted = sample(v42.Accepted, tif=seconds, min_qty=minimum, state="L", **fields)
        instructions.accepted = AcceptedPacker(accepted)
        return instructions

    def send_accepted(self, event: events.Accepted, ticket: Ticket, price: int) -> None:
        packer: AcceptedPacker = ticket.instructions.accepted
        packer.send(
            self.soup,
            event.time,
            ticket.key,
            ticket.side,
            event.open,
            ticket.symbol,
            price,
            event.order.id,
        )

    def send_replaced(self, event: events.Replaced, ticket: Ticket, price: int) -> None:
        given = ticket.instructions
        message: bytes = _REPLACED(
            b"U", self.stamp(), ticket.key, ticket.side, event.open, ticket.symbol, price,
            given.seconds, given.firm, given.display, event.order.id, given.capacity, given.iso,
            given.minimum, given.cross, b"L" if event.open else b"D", event.original.ticket.key,
            b" ",
        )  # fmt: skip
        self.soup.send(message)

    def send_modified(self, event: events.Replaced, ticket: Ticket, appendage: bytes) -> None:
        self.soup.send(_MODIFIED(b"M", self.stamp(), ticket.key, ticket.side, event.open))

    def send_canceled(self, event: events.Canceled, ticket: Ticket, reason: bytes) -> None:
        _CANCELED.send(self.soup, event.time, ticket.key, event.quantity, reason)

    def send_prevented(
        self, event: events.Canceled, trade: events.Prevented, ticket: Ticket
    ) -> None:
        details = prevented_fields(trade, ticket)
        self.soup.send(_AIQ_CANCELED(b"D", self.stamp(), ticket.key, event.quantity, *details))

    def send_executed(self, fill: events.Executed, ticket: Ticket, liquidity: bytes) -> None:
        _EXECUTED.send(
            self.soup, fill.time, ticket.key, fill.quantity, fill.price, liquidity, fill.match
        )

    def send_repriced(self, event: events.Repriced, ticket: Ticket) -> None:
        display = b"N" if event.order.terms.undisplayed else b"Y"
        message = _REPRICED(b"T", self.stamp(), ticket.key, event.price, display, event.reference)
        self.soup.send(message)

    def send_rejected(self, ticket: Ticket, code: RejectCode) -> None:
        self.soup.send(_REJECTED(b"J", self.stamp(), ticket.key, reject_letter(code).encode()))

    def send_late_cancel(self, ticket: Ticket, pending: bool) -> None:
        self.soup.send(_LATE_CANCEL(b"P" if pending else b"I", self.stamp(), ticket.key))
