"""Where FLITE parts from INET FIX: fewer tags, letters for rejections, and a cancel with no id."""

from __future__ import annotations

from enum import Enum
from typing import ClassVar, Final

from venuesim.engine import events
from venuesim.engine.notices import DayReached, Milestone, Notice
from venuesim.engine.orders import Order
from venuesim.engine.reasons import Rejection
from venuesim.protocols.exchange.gateway import require
from venuesim.protocols.fix import fields
from venuesim.protocols.fix.codes import (
    CxlRejReason,
    FixSide,
    OrdRejReason,
    OrdType,
    Restatement,
    SessionStatus,
    Status,
)
from venuesim.protocols.fix.fields import allow, code, needed
from venuesim.protocols.fix.forms import Form, carry_over
from venuesim.protocols.fix.gateway import LOCKED_IN
from venuesim.protocols.fix.message import FixMessage, encode_body
from venuesim.protocols.fix.reports import Body, Chain, Ticket, echo
from venuesim.protocols.fix.stock_gateway import StockGateway, direction
from venuesim.protocols.fix.stock_terms import agree, value
from venuesim.protocols.fix.tags import MsgType, Tag, label
from venuesim.protocols.flite.codes import LONGEST_ID, FliteLife, FliteReject, reject_letter
from venuesim.protocols.flite.terms import read_limit, read_terms

_ORDER: Final = (Tag.CL_ORD_ID, Tag.SYMBOL, Tag.SIDE, Tag.ORDER_QTY, Tag.ORD_TYPE)
_CHANGEABLE: Final = (Tag.TIME_IN_FORCE, Tag.DISPLAY_INST, Tag.MIN_QTY)
_FIXED: Final = (Tag.SYMBOL, Tag.RULE_80A, Tag.CROSS_TRADE_FLAG, Tag.CLIENT_ID, Tag.CUSTOMER_TYPE)
_TERMS: Final = frozenset({*_CHANGEABLE, *_FIXED, Tag.PRICE, Tag.EXEC_INST})
# The tags of other dialects' messages that FLITE's lack.
_LEFT_OUT: Final[dict[str, tuple[int, ...]]] = {
    MsgType.EXECUTION_REPORT: (Tag.ORD_REJ_REASON,),
    MsgType.ORDER_CANCEL_REJECT: (Tag.CL_ORD_ID, Tag.CXL_REJ_RESPONSE_TO, Tag.TRANSACT_TIME),
}


class FliteGateway(StockGateway):
    LONGEST_ID = LONGEST_ID
    IGNORES_DELIVER_TO = True
    FORMS: ClassVar[dict[str, Form]] = {
        MsgType.NEW_ORDER_SINGLE: Form(
            (*_ORDER, Tag.HANDL_INST, Tag.DISPLAY_INST, Tag.RULE_80A), _TERMS
        ),
        MsgType.ORDER_CANCEL_REPLACE_REQUEST: Form((*_ORDER, Tag.ORIG_CL_ORD_ID), _TERMS),
        MsgType.ORDER_CANCEL_REQUEST: Form(
            (Tag.ORIG_CL_ORD_ID, Tag.SYMBOL, Tag.SIDE), (Tag.CL_ORD_ID, Tag.ORDER_QTY)
        ),
    }
    _greeted = False

    def on_login(self) -> None:
        self._start_day()

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, DayReached) and notice.milestone is Milestone.END:
            self._start_day()
            self.send(MsgType.SYSTEM_EVENT, {Tag.TRAD_SES_STATUS: SessionStatus.END_OF_DAY})

    def _start_day(self) -> None:
        """It waits for the first Logon, so that this has number 1 and the client sees no gap."""
        if not self._greeted:
            self._greeted = True
            self.send(MsgType.SYSTEM_EVENT, {Tag.TRAD_SES_STATUS: SessionStatus.START_OF_DAY})

    def require_own_firm(self, firm: str | None) -> None:
        if firm is not None and firm.strip():
            self.port.require_own_firm(firm, FliteReject.NOT_AUTHORIZED)

    def describe(self, message: FixMessage) -> Body:
        fields.one_of(Tag.ORD_TYPE, needed(message, Tag.ORD_TYPE), (OrdType.MARKET, OrdType.LIMIT))
        fields.one_of(Tag.HANDL_INST, message.get(Tag.HANDL_INST) or "1", ["1"])
        fields.one_of(Tag.CUSTOMER_TYPE, value(message, Tag.CUSTOMER_TYPE), ["R", "N"])
        return {
            **echo(message, Tag.SYMBOL),
            Tag.SIDE: code(message, Tag.SIDE, FixSide),
            Tag.EXEC_BROKER: self.COMP_ID,
            **echo(message, Tag.TIME_IN_FORCE, Tag.CLIENT_ID, Tag.DISPLAY_INST),
        }

    def is_sound_id(self, id: str) -> bool:
        return len(id) <= self.LONGEST_ID and id.isalnum() and id.isascii()

    def to_order(self, message: FixMessage, original: Order | None) -> Order:
        id = needed(message, Tag.CL_ORD_ID)
        allow(self.is_sound_id(id), f"{label(Tag.CL_ORD_ID)} is letters and digits")
        book, quantity = self.book(message), fields.size(message, Tag.ORDER_QTY, 1)
        terms, bad_minimum = read_terms(message, self.port), FliteReject.BAD_MINIMUM_QUANTITY
        if terms.minimum > quantity:
            kept = original is not None and original.terms.minimum == terms.minimum
            require(kept, bad_minimum, "the minimum is over the size")
        if message.number(Tag.TIME_IN_FORCE) == int(FliteLife.FOK):
            require(terms.minimum == quantity, bad_minimum, "fill or kill needs 110 to equal 38")
        limit = 0 if terms.market else read_limit(message)
        trader = self.trader_for(message, original)
        order = Order(trader, book, direction(message), limit, quantity, terms)
        if original is not None and original.terms.lifetime == terms.lifetime:
            order.expires = original.expires
        order.ticket = Ticket(message, self.describe(message))
        return order

    def amend(self, message: FixMessage, before: FixMessage) -> FixMessage:
        message = carry_over(message, before, (*_CHANGEABLE, *_FIXED, Tag.PRICE))
        # The MPID may be spelled out where it was left to default: `trader_for` compares those.
        for tag in (Tag.SYMBOL, Tag.ORD_TYPE, Tag.RULE_80A, Tag.CUSTOMER_TYPE):
            allow(agree(message, before, tag), f"a replacement cannot change {label(tag)}")
        crosses = {each.get(Tag.CROSS_TRADE_FLAG) or "N" for each in (message, before)}
        allow(len(crosses) == 1, f"a replacement cannot change {label(Tag.CROSS_TRADE_FLAG)}")
        allow(direction(message) == direction(before), "a buy cannot become a sell, or the reverse")
        return message

    def replace(self, original: Order, order: Order) -> Rejection | None:
        # To the engine, a cap that is moved to the peg's working price is no new price.
        recapped = original.terms.peg is not None and order.limit != original.limit
        keeps = order.terms.iso == original.terms.iso and not recapped
        return self.engine.replace(original, order, keep_priority=keeps, lenient=True)

    def refuse(self, message: FixMessage, cause: Enum, text: str) -> None:
        needless = isinstance(cause, CxlRejReason) and text != LOCKED_IN
        if not (needless and message.type == MsgType.ORDER_CANCEL_REQUEST):
            reason = cause if isinstance(cause, CxlRejReason) else OrdRejReason.EXCHANGE_OPTION
            letter = FliteReject.BAD_CROSS if text == LOCKED_IN else reject_letter(cause)
            super().refuse(message, reason, letter)

    def reword(self, body: Body, event: events.OrderEvent, chain: Chain) -> Body:
        if isinstance(event, events.Executed):
            body[Tag.EXEC_ID] = str(event.match)
        elif isinstance(event, events.Replaced) and event.kept_place:
            chain.status = Status.PARTIALLY_FILLED if chain.fills.quantity else Status.NEW
            body[Tag.ORD_STATUS] = chain.status
            if _only_lowers_size(event.order.ticket.request, event.original.ticket.request):
                body |= {Tag.EXEC_TYPE: Status.CANCELED, Tag.TEXT: "Partial"}
            else:
                body[Tag.EXEC_TYPE] = Status.RESTATED
                body[Tag.EXEC_RESTATEMENT_REASON] = Restatement.CHANGED
        return super().reword(body, event, chain)

    def send(self, type: MsgType, body: Body) -> None:
        header = b""
        if type is MsgType.EXECUTION_REPORT:
            target = body[Tag.CL_ORD_ID][:4]
            header = encode_body({Tag.SENDER_SUB_ID: self.COMP_ID, Tag.TARGET_SUB_ID: target})
            if Tag.LAST_SHARES not in body:
                body[Tag.LAST_SHARES], body[Tag.LAST_PX] = "0", "0.00"
        for tag in _LEFT_OUT.get(type, ()):
            body.pop(tag, None)
        self.fix.send_encoded(type, header + encode_body(body))


def _only_lowers_size(new: FixMessage, old: FixMessage) -> bool:
    same = all(value(new, tag) == value(old, tag) for tag in (Tag.SIDE, Tag.TIME_IN_FORCE))
    smaller = fields.size(new, Tag.ORDER_QTY) < fields.size(old, Tag.ORDER_QTY)
    return same and smaller and agree(new, old, Tag.MIN_QTY)
