"""The equities dialect: stock orders of every type, and purge and block."""

from __future__ import annotations

from typing import ClassVar, Final

from venuesim.engine.blocks import blocked
from venuesim.engine.orders import Order
from venuesim.engine.reasons import CancelReason, Why
from venuesim.engine.units import DAY
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.exchange.gateway import Invalid
from venuesim.protocols.fix import fields
from venuesim.protocols.fix.codes import (
    FixSide,
    OrdRejReason,
    OrdType,
    PurgeAction,
    PurgeOutcome,
    StockLife,
)
from venuesim.protocols.fix.fields import allow, code, needed
from venuesim.protocols.fix.forms import Form, carry_over
from venuesim.protocols.fix.message import FixMessage, format_timestamp
from venuesim.protocols.fix.reports import Body, Ticket, echo
from venuesim.protocols.fix.stock_gateway import StockGateway, direction
from venuesim.protocols.fix.stock_terms import (
    agree,
    check_labels,
    describe_terms,
    peg_letters,
    read_limit,
    read_terms,
    value,
)
from venuesim.protocols.fix.tags import MsgType, Tag, label
from venuesim.protocols.fix.validation import require_timestamp

_LONGEST_TEXT: Final = 128

_NAMED: Final = (Tag.CL_ORD_ID, Tag.SYMBOL, Tag.SIDE, Tag.ORDER_QTY)
_ORDER: Final = (*_NAMED, Tag.HANDL_INST, Tag.ORD_TYPE)
# What a replacement carries over and may not change.
_FIXED: Final = (
    *(Tag.SYMBOL, Tag.SIDE, Tag.ORD_TYPE, Tag.TIME_IN_FORCE, Tag.EXPIRE_TIME, Tag.MIN_QTY),
    *(Tag.DISPLAY_INST, Tag.CROSS_TRADE_FLAG, Tag.ACCOUNT, Tag.RULE_80A, Tag.CUSTOMER_TYPE),
    *(Tag.GROUP_ID, Tag.EXEC_BROKER, Tag.PEG_DIFFERENCE),
)
_KEPT: Final = frozenset({*_FIXED, Tag.CLIENT_ID, Tag.LOCATE_REQD, Tag.LOCATE_BROKER})
_TERMS: Final = _KEPT | {
    *(Tag.PRICE, Tag.EXEC_INST, Tag.MAX_FLOOR, Tag.DISPLAY_RANGE),
    *(Tag.SECURITY_TYPE, Tag.MARKETABILITY, Tag.DISPLAY_PRICE, Tag.DISPLAY_PEG),
}
_PURGE: Final = (Tag.CL_ORD_ID, Tag.ACCOUNT, Tag.CLIENT_ID, Tag.PURGE_ACTION)
_FILTERS: Final = (Tag.SYMBOL, Tag.SIDE, Tag.GROUP_ID)


class EquitiesGateway(StockGateway):
    LONGEST_ID = 64
    FORMS: ClassVar[dict[str, Form]] = {
        MsgType.NEW_ORDER_SINGLE: Form(_ORDER, _TERMS),
        MsgType.ORDER_CANCEL_REPLACE_REQUEST: Form((*_ORDER, Tag.ORIG_CL_ORD_ID), _TERMS),
        MsgType.ORDER_CANCEL_REQUEST: Form((*_NAMED, Tag.ORIG_CL_ORD_ID)),
        MsgType.PURGE_REQUEST: Form(_PURGE, _FILTERS),
    }

    def handle(self, message: FixMessage) -> None:
        if message.type in self.FORMS and len(value(message, Tag.TEXT)) > _LONGEST_TEXT:
            raise ProtocolError(f"{label(Tag.TEXT)} is over {_LONGEST_TEXT} bytes")
        super().handle(message)

    def describe(self, message: FixMessage) -> Body:
        kinds = (OrdType.MARKET, OrdType.LIMIT, OrdType.PEGGED)
        return {
            **echo(message, Tag.SYMBOL),
            Tag.SIDE: code(message, Tag.SIDE, FixSide),
            Tag.ORD_TYPE: fields.one_of(Tag.ORD_TYPE, needed(message, Tag.ORD_TYPE), kinds),
            **echo(message, Tag.ACCOUNT, Tag.CLIENT_ID),
            Tag.EXEC_BROKER: self.COMP_ID,
            **describe_terms(message),
        }

    def to_order(self, message: FixMessage, original: Order | None) -> Order:
        book, quantity = self.book(message), fields.size(message, Tag.ORDER_QTY, 1)
        lifetime = original.terms.lifetime if original else self._lifetime(message)
        terms, side = read_terms(message, lifetime, self.port), direction(message)
        allow(original or terms.minimum <= quantity, f"{label(Tag.MIN_QTY)} is over the quantity")
        limit = read_limit(message, terms, side)
        order = Order(self.trader_for(message, original), book, side, limit, quantity, terms)
        order.expires = original.expires if original else 0
        order.ticket = Ticket(message, self.describe(message))
        if terms.discretion is not None:
            # The price at which it rests is not the one that 44 gave.
            order.ticket.description |= echo(message, Tag.PRICE)
        return order

    def _lifetime(self, message: FixMessage) -> int:
        tag, now = Tag.EXPIRE_TIME, self.engine.now
        if message.get(Tag.TIME_IN_FORCE) != StockLife.TIMED:
            allow(message.get(tag) is None, f"{label(tag)} goes with 59=6")
            return 0
        needed(message, tag, "for 59=6")
        end = require_timestamp(message, tag) - self.midnight
        clock = f"venue time is {format_timestamp(self.midnight + now)} UTC"
        allow(end > now, f"{label(tag)} has passed; {clock}")
        allow(end // DAY == now // DAY, f"{label(tag)} is on a later day; {clock}")
        return end - now

    def amend(self, message: FixMessage, before: FixMessage) -> FixMessage:
        message = carry_over(message, before, _KEPT)
        for tag in _FIXED:
            allow(agree(message, before, tag), f"a replacement cannot change {label(tag)}")
        allow(peg_letters(message) == peg_letters(before), "a replacement cannot change its peg")
        # Reports keep the spelling that the order came with.
        changes = [field for field in message.fields if field[0] not in _FIXED]
        return carry_over(FixMessage(message.type, changes), before, _FIXED)

    def mass_request(self, message: FixMessage) -> None:
        action = code(message, Tag.PURGE_ACTION, PurgeAction)
        reply = echo(message, *_PURGE, *_FILTERS)
        try:
            self.require_own_firm(message.get(Tag.CLIENT_ID))
            fields.limit_length(message, Tag.CL_ORD_ID, self.LONGEST_ID)
            check_labels(message)
            if action is PurgeAction.CANCEL:
                self._purge(message)
            else:
                allow(not echo(message, *_FILTERS), "only a cancel can be narrowed")
                self._switch(message, action is PurgeAction.DISABLE)
            reply[Tag.PURGE_OUTCOME] = PurgeOutcome(action.value)
        except Invalid as invalid:
            self.note_refusal(invalid.why)
            reply[Tag.PURGE_OUTCOME] = PurgeOutcome.REFUSED
            reply[Tag.MASS_CANCEL_REJECT_REASON] = str(invalid)
        # Each cancel is reported before the response.
        self.publisher.publish()
        self.send(MsgType.PURGE_RESPONSE, reply)

    def _purge(self, message: FixMessage) -> None:
        book = self.book(message) if message.get(Tag.SYMBOL) else None
        wanted = echo(message, Tag.ACCOUNT, Tag.SIDE, Tag.GROUP_ID)
        if Tag.SIDE in wanted:
            code(message, Tag.SIDE, FixSide)
        if wanted[Tag.ACCOUNT] in (self.trader.account, self.port.firm.id):
            del wanted[Tag.ACCOUNT]
        why = Why("purge", "requested by {}", self.port.name)
        for order in self.trader_for(message, None).open_orders(book.underlying if book else None):
            if all(agree(order.ticket.request, message, tag) for tag in wanted):
                self.engine.cancel(order, why, CancelReason.REQUESTED)

    def _switch(self, message: FixMessage, disabled: bool) -> None:
        trader = self.trader_for(message, None)
        self.engine.blocks.set_disabled(trader, disabled)
        if not disabled and (rejection := blocked(trader, None)):
            raise Invalid(OrdRejReason.EXCHANGE_OPTION, str(rejection.why))
