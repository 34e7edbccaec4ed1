"""OUCH 5.0's bytes: UserRefNums and their channels, appendages, and the account requests."""

from __future__ import annotations

from functools import cache
from typing import Any, Final

from msgspec.structs import replace

from venuesim.engine import events
from venuesim.engine.instruments import ROUND_LOT
from venuesim.engine.members import Trader
from venuesim.engine.reasons import CancelReason
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.layout import Message, answer, encode, layout
from venuesim.protocols.exchange.gateway import Invalid, Port, Publisher, require
from venuesim.protocols.ouch import v50
from venuesim.protocols.ouch.appendage import Appendage, Options, salvage_channel
from venuesim.protocols.ouch.codes import RejectCode
from venuesim.protocols.ouch.gateway import OuchGateway, Ticket, prevented_fields
from venuesim.protocols.ouch.instructions import Instructions
from venuesim.protocols.ouch.wire50 import (
    AcceptedPacker,
    CanceledPacker,
    ExecutedPacker,
    read_cancel_order,
    read_enter_order,
)
from venuesim.protocols.soup.session import SoupSession, sample

_ENTER: Final = layout(v50.EnterOrder).head
_REPLACE: Final = layout(v50.ReplaceOrder).head
_ENTER_SIZE: Final[int] = _ENTER.size
_CANCEL_SIZE: Final[int] = layout(v50.CancelOrder).head.size
_REPLACED: Final = layout(v50.Replaced).head.pack
_MODIFIED: Final = layout(v50.Modified).head.pack
_AIQ_CANCELED: Final = layout(v50.AiqCanceled).head.pack
_REPRICED: Final = layout(v50.PriorityUpdate).head.pack
_REJECTED: Final = layout(v50.Rejected).head.pack
_LATE_CANCEL: Final = layout(v50.CancelPending).head.pack

# An order's key is its channel above its UserRefNum.
_CHANNEL_SHIFT: Final = 32
_NUMBER: Final = 0xFFFF_FFFF


class Ouch50Gateway(OuchGateway):
    def __init__(self, publisher: Publisher, port: Port, session: SoupSession) -> None:
        super().__init__(publisher, port, session)
        # The highest UserRefNum seen on each channel. One that is not above it is a resend.
        self._highest = [0] * 256

    def handle(self, message: bytes) -> None:
        kind = message[0] if message else 0
        if kind == ord("O"):
            self._enter(message)
        elif kind == ord("X") and len(message) == _CANCEL_SIZE:
            number, size = read_cancel_order(message)
            self.cancel(number, size)
        elif kind == ord("U"):
            self._replace(message)
        else:
            self._other(v50.REQUESTS.decode(message))

    def _enter(self, message: bytes) -> None:
        _require_size(message, _ENTER_SIZE)
        number, side, size, symbol, price, cl_ord_id, key = read_enter_order(message)
        instructions = self.known_instructions.get(key)
        if instructions is None:
            spelled = (*_ENTER.unpack_from(message)[6:11], message[_ENTER_SIZE:])
            instructions = self._new_instructions(key, spelled, v50.ON_ENTER, None)
        if number > self._highest[instructions.channel]:
            self._highest[instructions.channel] = number
            ticket = Ticket(
                instructions.channel << _CHANNEL_SHIFT | number, side, symbol, price, instructions
            )
            ticket.cl_ord_id = cl_ord_id
            self.enter(ticket, size)
        else:
            self.note_repeated_id(number.to_bytes(4, "big"))

    def _replace(self, message: bytes) -> None:
        _require_size(message, _REPLACE.size)
        fields = _REPLACE.unpack_from(message)
        _, previous, number, size, price, tif, display, iso, cl_ord_id = fields
        appendage = message[_REPLACE.size :]
        options, _ = _read(v50.ON_REPLACE, appendage)
        channel = options.user_ref_idx or 0
        original = self.orders.get(channel << _CHANNEL_SHIFT | previous)
        if original is None:
            return
        if number <= self._highest[channel]:
            self.note_repeated_id(number.to_bytes(4, "big"))
            return
        old: Ticket = original.ticket
        carried = old.instructions.options
        key = (
            tif, display, old.instructions.capacity, iso, old.instructions.cross, appendage,
            carried.firm, carried.group_id, carried.customer_type,
        )  # fmt: skip
        instructions = self.known_instructions.get(key) or self._new_instructions(
            key, key, v50.ON_REPLACE, carried
        )
        side = options.only_side.encode("latin-1") if options.only_side else old.side
        # A replace may move among the kinds of sell, and no further.
        side = side if (side == b"B") == (old.side == b"B") else b"?"
        ticket = Ticket(channel << _CHANNEL_SHIFT | number, side, old.symbol, price, instructions)
        ticket.cl_ord_id = cl_ord_id
        if self.replace(original, ticket, size):
            self._highest[channel] = number

    def _new_instructions(
        self, key: object, spelled: tuple[Any, ...], form: Appendage, carried: Options | None
    ) -> Instructions:
        tif, display, capacity, iso, cross, appendage = spelled[:6]
        options, flaw = _read(form, appendage)
        if carried is not None:
            # A zero or a space is a value too: it clears what would have carried over.
            group, customer = options.group_id, options.customer_type
            options = replace(
                options,
                firm=carried.firm,
                group_id=carried.group_id if group is None else group,
                customer_type=carried.customer_type if customer is None else customer,
            )
        trader = self.port.trader_for(options.firm or "")
        instructions = Instructions(tif, display, capacity, iso, cross, options, trader)
        instructions.flaw = flaw
        if instructions.minimum % ROUND_LOT:
            instructions.flaw = Invalid(RejectCode.BAD_MINIMUM_QUANTITY, "min_qty is in round lots")
        if (options.expire_time or 0) >= 86_400:
            instructions.flaw = Invalid(RejectCode.OTHER, "expire_time is under 86400")
        self.remember(key, instructions)
        if instructions.rests_hidden():
            instructions.display = b"N"
        fields = {"tif": tif.decode("latin-1"), "state": "L", **instructions.letters()}
        echoed = v50.ON_ACCEPTED.carried(options)
        instructions.accepted = AcceptedPacker(sample(v50.Accepted, options=echoed, **fields))
        instructions.canceled, instructions.executed = _packers(instructions.channel)
        instructions.on_replaced = v50.ON_REPLACED.echo(options)
        instructions.on_others = v50.OPTIONAL_CHANNEL.write(_channel(options))
        return instructions

    def _other(self, request: Any) -> None:
        options: Options = request.options
        channel = options.user_ref_idx or 0
        if isinstance(request, v50.AccountQuery):
            free = min(self._highest[channel] + 1, _NUMBER)
            self._answer(request, v50.AccountReply, next_user_ref=free, options=_channel(options))
        elif isinstance(request, v50.CancelOrder):
            self.cancel(channel << _CHANNEL_SHIFT | request.user_ref, request.quantity)
        elif isinstance(request, v50.ModifyOrder):
            echo = v50.ON_MODIFY.echo(options) if channel else b""
            key, side = channel << _CHANNEL_SHIFT | request.user_ref, request.side.encode("latin-1")
            self.modify(key, side, request.quantity, may_grow=False, appendage=echo)
        elif request.user_ref > self._highest[channel]:
            self._highest[channel] = request.user_ref
            try:
                self._for_the_account(request)
            except Invalid as invalid:
                self.note_refusal(invalid.why)
                self._answer(request, v50.Rejected, reason=invalid.code, options=_channel(options))

    def _for_the_account(
        self, request: v50.MassCancel | v50.DisableEntry | v50.EnableEntry
    ) -> None:
        if request.firm:
            self.port.require_own_firm(request.firm, RejectCode.NOT_AUTHORIZED)
        traders = [self.port.trader_for(request.firm)] if request.firm else self.port.traders
        if isinstance(request, v50.MassCancel):
            self._mass_cancel(request, traders)
            return
        disable = isinstance(request, v50.DisableEntry)
        for trader in traders:
            self.engine.blocks.set_disabled(trader, disable)
        self._answer(request, v50.EntryDisabled if disable else v50.EntryEnabled)

    def _mass_cancel(self, request: v50.MassCancel, traders: list[Trader]) -> None:
        book = self.engine.listings.stocks.get(request.symbol)
        side, group = request.options.only_side, request.options.group_id
        if request.symbol and book is None:
            raise Invalid(RejectCode.BAD_SYMBOL, f"unknown stock {request.symbol!r}")
        require(side in (None, "", "B", "S", "T", "E"), RejectCode.BAD_SIDE, "side is B, S, T or E")
        underlying = book.underlying if book else None
        for order in [each for trader in traders for each in trader.open_orders(underlying)]:
            ticket: Ticket = order.ticket
            on_side = not side or side.encode() == ticket.side
            in_group = not group or group == ticket.instructions.options.group_id
            if on_side and in_group:
                self.engine.cancel(order, None, CancelReason.REQUESTED)
        # Each cancel is reported before the response.
        self.publisher.publish()
        self._answer(request, v50.MassCanceled)

    def _answer(self, request: Message, reply: type[Message], **fields: object) -> None:
        self.soup.send(encode(answer(request, reply, timestamp=self.engine.now, **fields)))

    def send_accepted(self, event: events.Accepted, ticket: Ticket, price: int) -> None:
        packer: AcceptedPacker = ticket.instructions.accepted
        packer.send(
            self.soup, event.time, _number(ticket), ticket.side, event.open, ticket.symbol, price,
            event.order.id, ticket.cl_ord_id,
        )  # fmt: skip

    def send_replaced(self, event: events.Replaced, ticket: Ticket, price: int) -> None:
        given = ticket.instructions
        head: bytes = _REPLACED(
            b"U", self.stamp(), _number(event.original.ticket), _number(ticket), ticket.side,
            event.open, ticket.symbol, price, given.tif, given.display, event.order.id,
            given.capacity, given.iso, given.cross, b"L" if event.open else b"D", ticket.cl_ord_id,
        )  # fmt: skip
        self.soup.send(head + given.on_replaced)

    def send_modified(self, event: events.Replaced, ticket: Ticket, appendage: bytes) -> None:
        head: bytes = _MODIFIED(b"M", self.stamp(), _number(ticket), ticket.side, event.open)
        self.soup.send(head + appendage)

    def send_canceled(self, event: events.Canceled, ticket: Ticket, reason: bytes) -> None:
        packer: CanceledPacker = ticket.instructions.canceled
        packer.send(self.soup, event.time, _number(ticket), event.quantity, reason)

    def send_prevented(
        self, event: events.Canceled, trade: events.Prevented, ticket: Ticket
    ) -> None:
        details = prevented_fields(trade, ticket)
        head = _AIQ_CANCELED(b"D", self.stamp(), _number(ticket), event.quantity, *details)
        self._send(head, ticket)

    def send_executed(self, fill: events.Executed, ticket: Ticket, liquidity: bytes) -> None:
        packer: ExecutedPacker = ticket.instructions.executed
        number = _number(ticket)
        packer.send(self.soup, fill.time, number, fill.quantity, fill.price, liquidity, fill.match)

    def send_repriced(self, event: events.Repriced, ticket: Ticket) -> None:
        display = ticket.instructions.display
        head = _REPRICED(b"T", self.stamp(), _number(ticket), event.price, display, event.reference)
        self._send(head, ticket)

    def send_refreshed(self, event: events.Refreshed, ticket: Ticket) -> None:
        options = replace(
            _channel(ticket.instructions.options),
            secondary_reference=event.reference,
            display_quantity=event.shown,
        )
        number = _number(ticket)
        restated = v50.Restated(timestamp=event.time, user_ref=number, reason="R", options=options)
        self.soup.send(encode(restated))

    def send_rejected(self, ticket: Ticket, code: RejectCode) -> None:
        self._send(_REJECTED(b"J", self.stamp(), _number(ticket), code, ticket.cl_ord_id), ticket)

    def send_late_cancel(self, ticket: Ticket, pending: bool) -> None:
        self._send(_LATE_CANCEL(b"P" if pending else b"I", self.stamp(), _number(ticket)), ticket)

    def _send(self, head: bytes, ticket: Ticket) -> None:
        self.soup.send(
            head + ticket.instructions.on_others if ticket.instructions.channel else head
        )


@cache
def _packers(channel: int) -> tuple[CanceledPacker, ExecutedPacker]:
    options = Options(user_ref_idx=channel or None)
    canceled, executed = (
        sample(v50.Canceled, options=options),
        sample(v50.Executed, options=options),
    )
    return CanceledPacker(canceled), ExecutedPacker(executed)


def _number(ticket: Ticket) -> int:
    key: int = ticket.key
    return key & _NUMBER


def _require_size(message: bytes, head: int) -> None:
    if len(message) < head + 2:
        kind = chr(message[0])
        raise ProtocolError(f"message {kind} takes at least {head + 2} bytes, not {len(message)}")


def _read(form: Appendage, appendage: bytes) -> tuple[Options, Invalid | None]:
    """A wrong length breaks the protocol; a wrong option only gets the order rejected."""
    form.check_length(appendage)
    try:
        return form.read(appendage), None
    except ProtocolError as error:
        return salvage_channel(appendage), Invalid(RejectCode.OTHER, str(error))


def _channel(options: Options) -> Options:
    return Options(user_ref_idx=options.user_ref_idx or None)
