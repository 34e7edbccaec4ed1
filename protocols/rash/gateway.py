"""RASH's bytes. Its orders live as OUCH's do, but it has no replace and reports no new price."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, Final

from venuesim.engine import events
from venuesim.engine.orders import MAX_PRICE
from venuesim.engine.reasons import CancelReason, Why
from venuesim.engine.units import DAY, MILLISECOND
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
from venuesim.protocols.soup.session import SoupSession

_ENTER: Final = layout(rash.EnterOrder)
_ENTER_WITH_CROSS: Final = layout(rash.EnterOrderWithCross)
_ENTER_SIZE: Final[int] = _ENTER.head.size
_ENTER_WITH_CROSS_SIZE: Final[int] = _ENTER_WITH_CROSS.head.size
# The two last bytes of either may be left off.
_OPTIONAL: Final = 2
_OWN_FIELDS: Final = ("token", "side", "quantity", "symbol", "price", "sender_sub_id")
# Each of an order's own fields, and each run of the fields between them, as one item.
_READ_ORDER: Final = _ENTER.runs(*_OWN_FIELDS).unpack_from
_ACCEPTED_RUNS: Final = layout(rash.Accepted).runs("timestamp", *_OWN_FIELDS, "reference")
_ACCEPTED: Final = _ACCEPTED_RUNS.pack
_CANCEL: Final = layout(rash.CancelOrder).head
_CANCELED: Final = layout(rash.Canceled).head.pack
_EXECUTED: Final = layout(rash.Executed).head.pack
_REJECTED: Final = layout(rash.Rejected).head.pack
_SHARED_SIZE: Final = _ENTER_SIZE - _OPTIONAL


class RashGateway(OuchGateway):
    def __init__(self, publisher: Publisher, port: Port, session: SoupSession) -> None:
        super().__init__(publisher, port, session)
        # A token that comes again is a resend.
        self._used = UsedIds()
        self._stamped, self._stamp = -1, b""

    def stamp(self) -> bytes:
        now = self.engine.floor.now
        if now != self._stamped:
            self._stamped, self._stamp = now, digits(now % DAY // MILLISECOND, 8)
        return self._stamp

    def handle(self, message: bytes) -> None:
        kind, size = message[:1], len(message)
        whole = _ENTER_SIZE if kind == b"O" else _ENTER_WITH_CROSS_SIZE if kind == b"Q" else 0
        if whole and whole - _OPTIONAL <= size <= whole:
            self._enter(message.ljust(whole, b"N"))
        elif kind == b"X" and size == _CANCEL.size:
            _, token, shares = _CANCEL.unpack(message)
            if shares.isdigit():
                self.cancel(token, int(shares))
            else:
                self.note_malformed("a cancel's shares are not a number")
                self.note_refusal(Why("invalid request", "the cancel is ignored"))
        else:
            letter = kind.decode("latin-1")
            raise ProtocolError(f"no request is of type {letter!r} and {size} bytes")

    def _enter(self, message: bytes) -> None:
        shares: bytes
        price: bytes
        _, token, side, shares, symbol, price, terms, sub_id, _ = _READ_ORDER(message)
        if self._used.holds(token):
            self.note_repeated_id(token)
            return
        self._used.add(token)
        quantity = int(shares) if shares.isdigit() else 0
        limit = int(price) if price.isdigit() else -1
        # Whether it is a market order depends on its price; whether a floor counts, on its size.
        key, known = (terms, message[_SHARED_SIZE:], limit == 0), self.known_instructions
        instructions = known.get(key) or known.get((key, shares))
        if instructions is None:
            instructions = self._new_instructions(key, message)
        if instructions.market_only:
            limit = MARKET_PRICE
        elif not 0 <= limit <= MAX_PRICE:
            instructions = self._flawed(RejectCode.BAD_PRICE, "the price is out of range")
        ticket = Ticket(token, side, symbol, limit, instructions)
        ticket.cl_ord_id = sub_id
        self.enter(ticket, quantity)

    def _new_instructions(self, key: object, message: bytes) -> Instructions:
        _, _, _, shares, _, price, _, _, _ = _READ_ORDER(message)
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
        accepted = encode(answer(order, reply, **changes))
        fields = _ACCEPTED_RUNS.unpack_from(accepted)
        instructions.echo = (fields[1], fields[7], fields[9], accepted[_ACCEPTED_RUNS.size :])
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
        kind, before, after, ending = ticket.instructions.echo
        head: bytes = _ACCEPTED(
            self.stamp(), kind, ticket.key, ticket.side, _usual_digits(event.open, 6),
            ticket.symbol, _usual_digits(price, 10), before, digits(event.order.id, 9), after,
            ticket.cl_ord_id,
        )  # fmt: skip
        self.soup.send(head + ending)

    def send_canceled(self, event: events.Canceled, ticket: Ticket, reason: bytes) -> None:
        if event.reason is CancelReason.CROSSED_MARKET:
            reason = RashCancel.CROSSED_MARKET.encode()
        self.soup.send(
            _CANCELED(self.stamp(), b"C", ticket.key, _usual_digits(event.quantity, 6), reason)
        )

    def send_prevented(
        self, event: events.Canceled, trade: events.Prevented, ticket: Ticket
    ) -> None:
        self.send_canceled(event, ticket, RashCancel.SELF_MATCH.encode())

    def send_executed(self, fill: events.Executed, ticket: Ticket, liquidity: bytes) -> None:
        size, price, match = (
            _usual_digits(fill.quantity, 6),
            _usual_digits(fill.price, 10),
            digits(fill.match, 9),
        )
        self.soup.send(_EXECUTED(self.stamp(), b"E", ticket.key, size, price, liquidity, match))

    def send_rejected(self, ticket: Ticket, code: RejectCode) -> None:
        self.soup.send(_REJECTED(self.stamp(), b"J", ticket.key, reject_letter(code).encode()))

    def send_repriced(self, event: events.Repriced, ticket: Ticket) -> None:
        """RASH has no such message."""

    def send_late_cancel(self, ticket: Ticket, pending: bool) -> None:
        """Nor this."""


def digits(number: int, size: int) -> bytes:
    return b"%0*d" % (size, number)


# A market has few sizes and prices in play at once.
_usual_digits: Final = lru_cache(maxsize=4096)(digits)
