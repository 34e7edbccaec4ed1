"""RASH's bytes. Its orders live as OUCH's do, but it has no replace and reports no new price."""

from __future__ import annotations

from typing import Any, Final

from venuesim.engine import events
from venuesim.engine.orders import MAX_PRICE
from venuesim.engine.reasons import CancelReason, Why
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.layout import answer, encode, layout
from venuesim.protocols.exchange.gateway import Invalid, Port, Publisher
from venuesim.protocols.exchange.used_ids import UsedIds
from venuesim.protocols.ouch.appendage import Options
from venuesim.protocols.ouch.codes import MARKET_PRICE, RejectCode, SystemEventCode
from venuesim.protocols.ouch.gateway import OuchGateway, Ticket
from venuesim.protocols.ouch.instructions import Instructions
from venuesim.protocols.rash import messages as rash
from venuesim.protocols.rash.codes import RashCancel, reject_letter
from venuesim.protocols.rash.instructions import read_instructions
from venuesim.protocols.rash.wire import (
    AcceptedWithCrossPacker,
    CanceledPacker,
    ExecutedPacker,
    read_cancel_order,
    read_enter_order,
)
from venuesim.protocols.soup.session import SoupSession, sample, sequenced

_ENTER_SIZE: Final[int] = layout(rash.EnterOrder).head.size
_ENTER_WITH_CROSS_SIZE: Final[int] = layout(rash.EnterOrderWithCross).head.size
_CANCEL_SIZE: Final[int] = layout(rash.CancelOrder).head.size
# The two last bytes of either kind of order may be left off.
_OPTIONAL: Final = 2
_CANCELED: Final = CanceledPacker(sample(rash.Canceled))
_EXECUTED: Final = ExecutedPacker(sample(rash.Executed))


class RashGateway(OuchGateway):
    def __init__(self, publisher: Publisher, port: Port, session: SoupSession) -> None:
        super().__init__(publisher, port, session)
        # A token that comes again is a resend.
        self._used = UsedIds()

    def handle(self, message: bytes) -> None:
        kind, size = message[:1], len(message)
        whole = _ENTER_SIZE if kind == b"O" else _ENTER_WITH_CROSS_SIZE if kind == b"Q" else 0
        if whole and whole - _OPTIONAL <= size <= whole:
            self._enter(message if size == whole else message.ljust(whole, b"N"))
        elif kind == b"X" and size == _CANCEL_SIZE:
            token, shares = read_cancel_order(message)
            if shares.isdigit():
                self.cancel(token, int(shares))
            else:
                self.note_malformed("a cancel's shares are not a number")
                self.note_refusal(Why("invalid request", "the cancel is ignored"))
        else:
            letter = kind.decode("latin-1")
            raise ProtocolError(f"no request is of type {letter!r} and {size} bytes")

    def _enter(self, message: bytes) -> None:
        token, side, shares, symbol, price, sub_id, terms = read_enter_order(message)
        if self._used.holds(token):
            self.note_repeated_id(token)
            return
        self._used.add(token)
        quantity = int(shares) if shares.isdigit() else 0
        limit = int(price) if price.isdigit() else -1
        # A price of 0 may make it a market order, so that is part of the key. So is the size of an
        # order with a floor, which counts only if it is the smaller.
        key, known = terms if limit else terms + price, self.known_instructions
        instructions = known.get(key) or known.get((key, shares))
        if instructions is None:
            instructions = self._new_instructions(key, message, shares, price)
        if instructions.market_only:
            limit = MARKET_PRICE
        elif not 0 <= limit <= MAX_PRICE:
            instructions = self._flawed(RejectCode.BAD_PRICE, "the price is out of range")
        ticket = Ticket(token, side, symbol, limit, instructions)
        ticket.cl_ord_id = sub_id
        self.enter(ticket, quantity)

    def _new_instructions(
        self, key: bytes, message: bytes, shares: bytes, price: bytes
    ) -> Instructions:
        try:
            order: Any = rash.REQUESTS.decode(message)
        except ProtocolError as error:
            code = RejectCode.OTHER if price.isdigit() else RejectCode.BAD_PRICE
            return self._flawed(code if shares.isdigit() else RejectCode.BAD_QUANTITY, str(error))
        instructions = read_instructions(order, self.port)
        self.remember((key, shares) if order.max_floor else key, instructions)
        display = instructions.display_as_accepted(order.display.encode("latin-1"))
        changes = {
            "firm": order.firm or instructions.trader.mnemonic,
            "display": display.decode("latin-1"),
            "capacity": instructions.capacity.decode(),
        }
        reply = rash.AcceptedWithCross if message[:1] == b"Q" else rash.Accepted
        accepted = sequenced(encode(answer(order, reply, **changes)))
        instructions.accepted = AcceptedWithCrossPacker(accepted)
        return instructions

    def _flawed(self, code: RejectCode, text: str) -> Instructions:
        instructions = Instructions(b"", b"", b"", b"", b"", Options(), self.port.traders[0])
        instructions.flaw = Invalid(code, text)
        return instructions

    def send_system_event(self, time: int, code: SystemEventCode) -> None:
        self.soup.send(encode(rash.SystemEvent(timestamp=time, event=code)))

    def send_accepted(self, event: events.Accepted, ticket: Ticket, price: int) -> None:
        if not event.order.terms.ordinary:
            # A peg is acknowledged with its cap, and a market order with no price.
            price = 0 if event.order.terms.market else ticket.price
        packer: AcceptedWithCrossPacker = ticket.instructions.accepted
        packer.send(
            self.soup, event.time, ticket.key, ticket.side, event.open, ticket.symbol, price,
            event.order.id, ticket.cl_ord_id,
        )  # fmt: skip

    def send_canceled(self, event: events.Canceled, ticket: Ticket, reason: bytes) -> None:
        if event.reason is CancelReason.CROSSED_MARKET:
            reason = RashCancel.CROSSED_MARKET.encode()
        _CANCELED.send(self.soup, event.time, ticket.key, event.quantity, reason)

    def send_prevented(
        self, event: events.Canceled, trade: events.Prevented, ticket: Ticket
    ) -> None:
        self.send_canceled(event, ticket, RashCancel.SELF_MATCH.encode())

    def send_executed(self, fill: events.Executed, ticket: Ticket, liquidity: bytes) -> None:
        _EXECUTED.send(
            self.soup, fill.time, ticket.key, fill.quantity, fill.price, liquidity, fill.match
        )

    def send_rejected(self, ticket: Ticket, code: RejectCode) -> None:
        token, reason = ticket.key.decode("latin-1"), reject_letter(code)
        self.soup.send(encode(rash.Rejected(timestamp=self.engine.now, token=token, reason=reason)))

    def send_repriced(self, event: events.Repriced, ticket: Ticket) -> None:
        """RASH has no such message."""

    def send_late_cancel(self, ticket: Ticket, pending: bool) -> None:
        """Nor this."""
