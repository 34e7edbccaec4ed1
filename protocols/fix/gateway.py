"""What all FIX dialects share: orders in, reports out, and which rejection answers what.

A fault of form draws a Reject (3). A missing field, or a type that we do not take, draws a
BusinessMessageReject (j). Anything else draws the request's own: a report (8) or a cancel
reject (9).
"""

from __future__ import annotations

from datetime import date
from enum import Enum
from typing import ClassVar, Final

import msgspec

from venuesim.engine import events
from venuesim.engine.orders import MAX_QUANTITY, Order
from venuesim.engine.reasons import CancelReason, Refused, Rejection, Why
from venuesim.engine.units import midnight
from venuesim.protocols.exchange.gateway import Gateway, Invalid, Port, Publisher, require
from venuesim.protocols.exchange.session import SessionContext
from venuesim.protocols.exchange.used_ids import UsedIds
from venuesim.protocols.fix import fields
from venuesim.protocols.fix.chains import Chains, Standing
from venuesim.protocols.fix.codes import (
    CxlRejReason,
    OrdRejReason,
    ResponseTo,
    Status,
    reject_reason,
)
from venuesim.protocols.fix.forms import Form, Forms
from venuesim.protocols.fix.message import (
    Field,
    FixMessage,
    Stamper,
    encode_body,
    encode_fields,
)
from venuesim.protocols.fix.reports import (
    Body,
    Chain,
    Listed,
    Progress,
    Reading,
    Ticket,
    echo,
    rejected,
)
from venuesim.protocols.fix.session import FixSession
from venuesim.protocols.fix.shapes import shape_of
from venuesim.protocols.fix.tags import (
    NEW_ORDERS,
    ON_ORDERS,
    REPLACEMENTS,
    BusinessRejectReason,
    MsgType,
    Tag,
    label,
)
from venuesim.protocols.fix.validation import Malformed

_MOST_INSTRUMENTS: Final = 20_000
LOCKED_IN: Final = "locked into its cross"

_Overnight = tuple[str, list[Field], Progress]


class FixGateway(Gateway[FixMessage]):
    COMP_ID: ClassVar[str]
    FORMS: ClassVar[dict[str, Form]]
    FIRM_TAG: ClassVar[Tag]
    LONGEST_ID: ClassVar[int]
    # What SecurityExchange may call this market.
    EXCHANGE_CODES: ClassVar[tuple[str, ...]]
    # Whether DeliverToCompID may be anything.
    IGNORES_DELIVER_TO: ClassVar[bool] = False

    def __init__(
        self, publisher: Publisher, port: Port, context: SessionContext, today: date
    ) -> None:
        self.fix = FixSession(context, port.name, self.COMP_ID)
        super().__init__(publisher, port, self.fix)
        self.trader = port.traders[0]
        self.today = today
        self.midnight = midnight(today)
        self.chains = Chains()
        deliver_to = None if self.IGNORES_DELIVER_TO else self.COMP_ID
        self._forms = Forms(self.FORMS, port, deliver_to, self.missing)
        self._mass_requests = UsedIds()
        self._reports = 0
        # The last execution report, whose ids the drop copies and a bust must repeat.
        self.reported: Body = {}
        self._stamper = Stamper()

    def handle(self, message: FixMessage) -> None:
        if message.type == MsgType.BUSINESS_MESSAGE_REJECT:
            # Two engines could reject each other's rejections for ever.
            return
        try:
            self._forms.check(message)
            if self._is_repeat(message):
                self.note_refusal(Why("duplicate", "id {!r} is used; dropped", _id(message)[:64]))
                self.note_repeated_id(encode_fields([(Tag.CL_ORD_ID, _id(message))]))
            elif message.type in ON_ORDERS:
                self._on_order_request(message)
            else:
                self.mass_request(message)
                self._mass_requests.add(_id(message).encode())
        except Malformed as fault:
            self.note_refusal(Why("invalid request", "{}", fault.text))
            self.fix.reject(message, fault.reason, fault.tag, fault.text)
        except Invalid as invalid:
            self.note_refusal(invalid.why)
            if isinstance(invalid.code, BusinessRejectReason):
                self.fix.business_reject(message, invalid.code, str(invalid))
                if invalid.code is BusinessRejectReason.CONDITIONAL_TAG_MISSING:
                    self.note_malformed(str(invalid))
            else:
                self._reject(message, invalid.code, str(invalid))
        except Refused as refused:
            self.note_refusal(refused.rejection.why)
            self._reject(message, refused.rejection.category, str(refused))

    def _is_repeat(self, message: FixMessage) -> bool:
        if message.type in ON_ORDERS:
            return self.chains.is_used(_id(message))
        # A kill or a purge is too urgent to lose to an id that was reused by mistake.
        resent = message.get(Tag.POSS_RESEND) == "Y"
        return resent and self._mass_requests.holds(_id(message).encode())

    def _on_order_request(self, message: FixMessage) -> None:
        if (usual := self._usual_order(message)) is not None:
            self._answer(message, self.engine.enter(usual))
            return
        if message.type in NEW_ORDERS:
            # This comes first, since a rejection must describe the order in valid codes.
            self.describe(message)
        fields.limit_length(message, Tag.CL_ORD_ID, self.LONGEST_ID)
        self.require_own_firm(message.get(self.FIRM_TAG))
        if message.type == MsgType.ORDER_CANCEL_REQUEST:
            self._cancel(message)
            return
        if unread := self._forms.unread(message):
            raise Invalid(OrdRejReason.UNSUPPORTED, f"{label(unread[0])} is not supported")
        self._require_this_exchange(message)
        if message.type in NEW_ORDERS:
            order = self._to_order(message, None)
            self._learn(message, order)
            rejection = self.engine.enter(order)
        else:
            chain, original = self._open_order(message)
            # A code that the dialect lacks is a fault of form, and not a change to the order.
            self.describe(message)
            order = self._to_order(self.amend(message, original.ticket.request), original)
            # To the engine, a self-match decrement uses up the total. In FIX only fills do.
            order.quantity += original.quantity - original.open - chain.fills.quantity
            rejection = self.replace(original, order)
        self._answer(message, rejection)

    def _usual_order(self, message: FixMessage) -> Order | None:
        """An order like an earlier one but for its id, size and price. None has it read in full."""
        shape = shape_of(message)
        if shape is None or shape.reading is None:
            return None
        reading: Reading = shape.reading
        known, id = reading.instruments.get(self.instrument_name(message)), _id(message)
        quantity, price = message.number(Tag.ORDER_QTY) or 0, message.get(Tag.PRICE) or ""
        if known is None or not 0 < quantity <= MAX_QUANTITY or not self.is_sound_id(id):
            return None
        limit: int = fields.plain_price(price)
        if limit == 0:
            return None
        order = Order(reading.trader, known.book, reading.side, limit, quantity, reading.terms)
        ticket = Ticket(message, known.description)
        order.ticket, order.client_id, ticket.condensed = ticket, id, known.condensed
        return order

    def _learn(self, message: FixMessage, order: Order) -> None:
        """Only of a limit order whose terms owe nothing to its size, its price or the time."""
        shape, terms = shape_of(message), order.terms
        if shape is None or terms.market or terms.minimum or terms.lifetime or terms.discretion:
            return
        if shape.reading is None or len(shape.reading.instruments) == _MOST_INSTRUMENTS:
            shape.reading = Reading(order)
        known = Listed(order.book, order.ticket.description)
        shape.reading.instruments[self.instrument_name(message)] = known

    def is_sound_id(self, id: str) -> bool:
        return len(id) <= self.LONGEST_ID

    def instrument_name(self, message: FixMessage) -> object:
        """All of a message's own values that name its instrument."""
        return message.get(Tag.SYMBOL)

    def _answer(self, message: FixMessage, rejection: Rejection | None) -> None:
        if rejection is not None:
            # If the original goes too, the client hears so first, and then the true OrdStatus.
            self.publisher.publish()
            self._reject(message, rejection.category, str(rejection.why))

    def _require_this_exchange(self, message: FixMessage) -> None:
        tag, ours = Tag.SECURITY_EXCHANGE, self.EXCHANGE_CODES
        if (named := message.get(tag)) is not None:
            text = f"{label(tag)} is {named[:32]!r}, and this exchange is {' or '.join(ours)}"
            fields.allow(named in ours, text)

    def _to_order(self, message: FixMessage, original: Order | None) -> Order:
        order = self.to_order(message, original)
        order.client_id = _id(message)
        return order

    def _cancel(self, message: FixMessage) -> None:
        chain, order = self._open_order(message)
        self.check_cancel(message, order)
        chain.cancel_id = _id(message)
        if chain.cancel_id:
            self.chains.join(chain.cancel_id, chain)
        self.engine.cancel(order, None, CancelReason.REQUESTED)

    def _open_order(self, message: FixMessage) -> tuple[Chain, Order]:
        id = message.get(Tag.ORIG_CL_ORD_ID) or ""
        chain = self.chains.open.get(id)
        if chain is None or chain.order is None:
            if known := self.chains.standing(id):
                raise Invalid(CxlRejReason.TOO_LATE, f"the order is {known.status.name.lower()}")
            raise Invalid(CxlRejReason.UNKNOWN_ORDER, f"no order has ClOrdID {id[:64]!r}")
        late = CxlRejReason.TOO_LATE
        if id != chain.cl_ord_id:
            raise Invalid(late, f"the order is now {chain.cl_ord_id!r}")
        require(not self.engine.day.locked_in(chain.order), late, LOCKED_IN)
        return chain, chain.order

    def require_own_firm(self, firm: str | None) -> None:
        if firm is not None:
            self.port.require_own_firm(firm, OrdRejReason.EXCHANGE_OPTION)

    def _reject(self, message: FixMessage, cause: Enum, text: str) -> None:
        if id := _id(message):
            self.chains.note_refused(id)
        self.refuse(message, cause, text)

    def refuse(self, message: FixMessage, cause: Enum, text: str) -> None:
        """`cause` is one of the dialect's codes, or the engine's category."""
        reason = cause if isinstance(cause, OrdRejReason | CxlRejReason) else reject_reason(cause)
        if message.type in NEW_ORDERS:
            body = rejected(message, self.describe(message))
            # A rejection is the one report that names no expiry.
            body.pop(Tag.MATURITY_DATE, None)
            body |= {Tag.ORD_REJ_REASON: str(self.order_reject_code(reason)), Tag.TEXT: text}
            self.report(body, self.engine.now)
            return
        known = self.chains.standing(message.get(Tag.ORIG_CL_ORD_ID) or "")
        order_id, status, client_id = known or Standing("Unknown", Status.REJECTED)
        replace = message.type in REPLACEMENTS
        body = {
            Tag.ORDER_ID: order_id,
            **echo(message, Tag.CL_ORD_ID, Tag.ORIG_CL_ORD_ID),
            Tag.ORD_STATUS: status,
            Tag.CXL_REJ_RESPONSE_TO: ResponseTo.REPLACE if replace else ResponseTo.CANCEL,
        }
        if client_id:
            body[Tag.CLIENT_ID] = client_id
        if (code := self.cancel_reject_code(reason)) is not None:
            body[Tag.CXL_REJ_REASON] = str(code)
        body |= {Tag.TEXT: text, **self.stamp(self.engine.now)}
        self.send(MsgType.ORDER_CANCEL_REJECT, body)

    def replace(self, original: Order, order: Order) -> Rejection | None:
        return self.engine.replace(original, order, keep_priority=True)

    def on_order(self, event: events.OrderEvent) -> None:
        id = str(event.order.client_id)
        if isinstance(event, events.Accepted):
            self.chains.join(id, Chain(event.order))
        elif isinstance(event, events.Replaced):
            self.chains.join(id, self.chains.open[str(event.original.client_id)])
        chain = self.chains.open.get(id)
        if chain is None or (body := chain.follow(event)) is None:
            return
        self.report(self.reword(body, event, chain), event.time)
        if chain.order is None:
            self.chains.finish(chain)

    def describe_overnight(self, order: Order) -> bytes:
        request, chain = order.ticket.request, self.chains.open[str(order.client_id)]
        fields = [(int(tag), text) for tag, text in request.fields]
        return msgspec.msgpack.encode((str(request.type), fields, chain.progress()))

    def restore(self, description: bytes) -> Order | None:
        type, fields, progress = msgspec.msgpack.decode(description, type=_Overnight)
        try:
            order = self._to_order(FixMessage(type, fields), None)
        except (Invalid, Refused):
            # Such as a market order that was held in a halt, and would find no offer now.
            return None
        chain = Chain(order)
        chain.resume(progress)
        self.chains.join(chain.cl_ord_id, chain)
        return order

    def reword(self, body: Body, event: events.OrderEvent, chain: Chain) -> Body:
        """What the dialect makes of the report on this event."""
        if isinstance(event, events.Executed):
            body |= self.liquidity(event, event.order.ticket)
        return body

    def report(self, body: Body, time: int) -> None:
        self._reports += 1
        self.reported = body
        if Tag.EXEC_ID not in body:
            body[Tag.EXEC_ID] = f"{self.port.name}-{self._reports}"
        if Tag.EXEC_TRANS_TYPE not in body:
            body[Tag.EXEC_TRANS_TYPE] = "0"
        body[Tag.TRANSACT_TIME] = self._stamper.at(self.midnight + time)
        self.send(MsgType.EXECUTION_REPORT, body)

    def stamp(self, time: int) -> Body:
        return {Tag.TRANSACT_TIME: self._stamper.at(self.midnight + time)}

    def send(self, type: MsgType, body: Body) -> None:
        self.fix.send_encoded(type, encode_body(body))

    # What each dialect supplies

    def missing(self, tag: Tag) -> Exception:
        """The answer to a request that lacks a required tag."""
        raise NotImplementedError

    def describe(self, message: FixMessage) -> Body:
        """The fields that every report on this order repeats."""
        raise NotImplementedError

    def to_order(self, message: FixMessage, original: Order | None) -> Order:
        """The order, with its ticket."""
        raise NotImplementedError

    def amend(self, message: FixMessage, before: FixMessage) -> FixMessage:
        """A replacement with what it carries over, once its changes are found to be allowed."""
        raise NotImplementedError

    def check_cancel(self, message: FixMessage, order: Order) -> None:
        raise NotImplementedError

    def mass_request(self, message: FixMessage) -> None:
        """Carry out, or refuse in its own reply, the dialect's kill or purge."""
        raise NotImplementedError

    def liquidity(self, fill: events.Executed, ticket: Ticket) -> Body:
        raise NotImplementedError

    def order_reject_code(self, reason: int) -> int:
        raise NotImplementedError

    def cancel_reject_code(self, reason: OrdRejReason | CxlRejReason) -> CxlRejReason | None:
        raise NotImplementedError


def _id(message: FixMessage) -> str:
    return message.get(Tag.CL_ORD_ID) or message.get(Tag.ENTITLEMENT_REQUEST_ID) or ""
