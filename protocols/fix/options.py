"""The options dialect: simple and multileg orders, and the kill switch."""

from __future__ import annotations

from typing import ClassVar, Final

from venuesim.engine import events
from venuesim.engine.blocks import refuse_if_blocked
from venuesim.engine.instruments import BUY
from venuesim.engine.notices import Blocked, Notice, Unblocked
from venuesim.engine.orders import Order, Terms
from venuesim.protocols.codec.liquidity import option_liquidity
from venuesim.protocols.exchange.gateway import Invalid, require
from venuesim.protocols.fix import fields
from venuesim.protocols.fix.codes import (
    CustomerOrFirm,
    CxlRejReason,
    FixSide,
    KillAction,
    KillStatus,
    OpenClose,
    OptionLife,
    OrdRejReason,
    OrdType,
    PartyRole,
    ReportOn,
)
from venuesim.protocols.fix.fields import allow, code, needed, support
from venuesim.protocols.fix.forms import Form, carry_over
from venuesim.protocols.fix.gateway import FixGateway
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.fix.option_terms import describe_terms, read_life, read_terms
from venuesim.protocols.fix.reports import Body, Ticket, echo
from venuesim.protocols.fix.series import LEG_TAGS, SIDES, Multileg, describe_series, find_series
from venuesim.protocols.fix.tags import BusinessRejectReason, MsgType, Tag, label

_ORDER: Final = (
    Tag.CL_ORD_ID,
    Tag.ORDER_QTY,
    Tag.ORD_TYPE,
    Tag.TRANSACT_TIME,
    Tag.CUSTOMER_OR_FIRM,
)
_SERIES: Final = (Tag.SYMBOL, Tag.PUT_OR_CALL, Tag.STRIKE_PRICE)
_SINGLE: Final = (*_ORDER, *_SERIES, Tag.SIDE, Tag.OPEN_CLOSE)
_TERMS: Final = frozenset(
    {
        *(Tag.PRICE, Tag.TIME_IN_FORCE, Tag.EXPIRE_DATE, Tag.EXEC_INST, Tag.ROUTING_STRATEGY),
        *(Tag.ACCOUNT, Tag.CLEARING_ACCOUNT, Tag.CLEARING_FIRM, Tag.EXEC_BROKER),
        *(Tag.SECURITY_TYPE, Tag.EXPOSURE_FLAG),
    }
)
_SINGLE_TERMS: Final = _TERMS | {
    *(Tag.MATURITY_DATE, Tag.MATURITY_MONTH_YEAR, Tag.MATURITY_DAY),
    *(Tag.STOP_PX, Tag.MAX_FLOOR, Tag.DISPLAY_WHEN, Tag.DISPLAY_RANGE),
}
_MULTILEG_TERMS: Final = _TERMS | {*LEG_TAGS, Tag.PRICE_PROTECTION_SCOPE, Tag.SPECIAL_ORD_TYPE}
_PARTY: Final = (
    Tag.NO_PARTY_ENTITLEMENTS,
    Tag.LIST_UPDATE_ACTION,
    Tag.NO_PARTY_DETAILS,
    Tag.PARTY_DETAIL_ID,
    Tag.PARTY_DETAIL_ROLE,
)
_KEPT: Final = frozenset(
    {
        *(Tag.ACCOUNT, Tag.TEXT, Tag.TIME_IN_FORCE, Tag.EXEC_BROKER, Tag.CLEARING_ACCOUNT),
        *(Tag.ROUTING_STRATEGY, Tag.PRICE_PROTECTION_SCOPE),
    }
)
_CHANGEABLE_LIVES: Final = (OptionLife.DAY, OptionLife.GTC)
_NO_FILL: Final[Body] = {Tag.LAST_SHARES: "0", Tag.LAST_PX: "0"}


class OptionsGateway(FixGateway):
    COMP_ID = "NSDQ"
    FIRM_TAG = Tag.SENDER_SUB_ID
    LONGEST_ID = 30
    EXCHANGE_CODES = ("Q", "XNDQ")
    FORMS: ClassVar[dict[str, Form]] = {
        MsgType.NEW_ORDER_SINGLE: Form(_SINGLE, _SINGLE_TERMS),
        MsgType.ORDER_CANCEL_REPLACE_REQUEST: Form((*_SINGLE, Tag.ORIG_CL_ORD_ID), _SINGLE_TERMS),
        MsgType.NEW_ORDER_MULTILEG: Form((*_ORDER, Tag.NO_LEGS), _MULTILEG_TERMS),
        MsgType.MULTILEG_ORDER_CANCEL_REPLACE: Form(
            (*_ORDER, Tag.NO_LEGS, Tag.ORIG_CL_ORD_ID), _MULTILEG_TERMS
        ),
        MsgType.ORDER_CANCEL_REQUEST: Form(
            (Tag.CL_ORD_ID, Tag.ORIG_CL_ORD_ID, Tag.TRANSACT_TIME), {Tag.NO_LEGS, *LEG_TAGS}
        ),
        MsgType.KILL_SWITCH_REQUEST: Form(
            (Tag.ENTITLEMENT_REQUEST_ID, *_PARTY), {Tag.PARTY_DETAIL_ID_SOURCE}
        ),
    }

    def missing(self, tag: Tag) -> Exception:
        return Invalid(BusinessRejectReason.CONDITIONAL_TAG_MISSING, f"{label(tag)} is required")

    def describe(self, message: FixMessage) -> Body:
        kinds = [OrdType.MARKET, OrdType.LIMIT]
        if message.get(Tag.NO_LEGS) is None:
            kinds += [OrdType.STOP, OrdType.STOP_LIMIT]
            body = describe_series(find_series(self.engine, message))
            body[Tag.SIDE] = fields.one_of(Tag.SIDE, needed(message, Tag.SIDE), SIDES)
            body[Tag.OPEN_CLOSE] = code(message, Tag.OPEN_CLOSE, OpenClose)
        else:
            body = {
                Tag.SYMBOL: needed(message, Tag.LEG_SYMBOL, "in each leg"),
                Tag.SECURITY_TYPE: "MLEG",
                Tag.SIDE: FixSide.BUY,
                Tag.MULTI_LEG_REPORTING_TYPE: ReportOn.STRATEGY,
            }
        body[Tag.ORD_TYPE] = fields.one_of(Tag.ORD_TYPE, needed(message, Tag.ORD_TYPE), kinds)
        body[Tag.TIME_IN_FORCE] = read_life(message)
        return body | echo(message, Tag.STOP_PX) | _shared(message) | _NO_FILL

    def to_order(self, message: FixMessage, original: Order | None) -> Order:
        ticket = Ticket(message, self.describe(message))
        kind = ticket.description[Tag.SECURITY_TYPE]
        allow(message.get(Tag.SECURITY_TYPE) in (None, kind), f"SecurityType (167) must be {kind}")
        digits = message.number(Tag.ORDER_QTY) is not None
        require(digits, OrdRejReason.BAD_QUANTITY, f"{label(Tag.ORDER_QTY)} is digits only")
        quantity = fields.size(message, Tag.ORDER_QTY, 1)
        terms, limit = read_terms(message, self.trader, self.today)
        if message.get(Tag.NO_LEGS) is None:
            book = self.engine.listings.option(find_series(self.engine, message))
            side = SIDES[ticket.description[Tag.SIDE]]
            order = Order(self.trader, book, side, limit, quantity, terms)
            self._require_an_offer(order)
        else:
            order = self._multileg_order(ticket, limit, quantity, terms, original is None)
        if original is not None:
            same = order.book is original.book and order.side == original.side
            allow(same, "a replacement cannot change the instrument or the side")
        order.ticket = ticket
        return order

    def instrument_name(self, message: FixMessage) -> object:
        return (
            message.get(Tag.SYMBOL),
            message.get(Tag.MATURITY_DATE),
            message.get(Tag.STRIKE_PRICE),
        )

    def _require_an_offer(self, order: Order) -> None:
        terms, book = order.terms, order.book
        buys_now = order.side == BUY and not (terms.stop_price or terms.cross)
        if terms.market and buys_now and book.underlying.trading and not self.trader.blocks:
            offered = book.ask or book.asks.best
            require(offered, OrdRejReason.NO_OFFER, "a market buy needs an offer, here or away")

    def _multileg_order(
        self, ticket: Ticket, limit: int, quantity: int, terms: Terms, new: bool
    ) -> Order:
        multileg = Multileg(self.engine, ticket.request)
        listed = multileg.listed()
        if listed is None:
            allow(new, "a replacement cannot change the legs")
            refuse_if_blocked(self.trader)
            listed = multileg.define(), BUY
        book, side = listed
        ticket.legs = multileg.tickets(book, _shared(ticket.request))
        ticket.sign = side
        return Order(self.trader, book, side, side * limit, quantity, terms)

    def amend(self, message: FixMessage, before: FixMessage) -> FixMessage:
        message = carry_over(message, before, _KEPT)
        tag = Tag.CUSTOMER_OR_FIRM
        allow(message.get(tag) == before.get(tag), f"a replacement cannot change {label(tag)}")
        old, new = read_life(before), read_life(message)
        if new is not old:
            may_change = old in _CHANGEABLE_LIVES and (
                new in _CHANGEABLE_LIVES or new is OptionLife.IOC
            )
            allow(may_change, f"{label(Tag.TIME_IN_FORCE)} cannot go from {old} to {new}")
        return message

    def check_cancel(self, message: FixMessage, order: Order) -> None:
        if message.number(Tag.NO_LEGS):
            listed = Multileg(self.engine, message).listed()
            allow(listed == (order.book, order.side), "those are not the order's legs")
        named = echo(message, *_SERIES, Tag.MATURITY_DATE, Tag.MATURITY_MONTH_YEAR)
        # FIX 4.2 makes an engine send a Symbol, and a strategy has no more than that.
        if not named or (order.book.legs and named == {Tag.SYMBOL: order.book.instrument.root}):
            return
        same = find_series(self.engine, message) is order.book.instrument
        allow(same, f"the order is in {order.symbol}")

    def mass_request(self, message: FixMessage) -> None:
        action = code(message, Tag.LIST_UPDATE_ACTION, KillAction)
        role = code(message, Tag.PARTY_DETAIL_ROLE, PartyRole)
        firm = needed(message, Tag.PARTY_DETAIL_ID)
        status = KillStatus.ACCEPTED
        refusal: Body = {}
        try:
            for count in (Tag.NO_PARTY_ENTITLEMENTS, Tag.NO_PARTY_DETAILS):
                allow(message.number(count) == 1, "a request names one party")
            support(role is PartyRole.FIRM, "a kill by port")
            self.require_own_firm(message.get(self.FIRM_TAG))
            self.require_own_firm(firm)
            allow(action is KillAction.BLOCK, "only exchange staff can reset the kill switch")
        except Invalid as invalid:
            self.note_refusal(invalid.why)
            status = KillStatus.REJECTED
            refusal = {Tag.ENTITLEMENT_REQUEST_RESULT: "99", Tag.TEXT: str(invalid)}
        reply = echo(message, Tag.ENTITLEMENT_REQUEST_ID)
        reply[Tag.ENTITLEMENT_REQUEST_STATUS] = status
        party = _party(action, firm, role, {Tag.ENTITLEMENT_STATUS: status})
        self.send(MsgType.KILL_SWITCH_RESPONSE, reply | refusal | party)
        if not refusal:
            self.kill_option_orders()

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Blocked) and self.trader in notice.block.traders:
            action = KillAction.BLOCK
        elif isinstance(notice, Unblocked) and self.trader in notice.freed:
            action = KillAction.RESET
        else:
            return
        party = _party(action, self.port.firm.id, PartyRole.FIRM, {})
        self.send(MsgType.KILL_SWITCH_NOTICE, self.stamp(notice.time) | party)

    def liquidity(self, fill: events.Executed, ticket: Ticket) -> Body:
        return {Tag.LIQUIDITY_INDICATOR: str(option_liquidity(fill))}

    def order_reject_code(self, reason: int) -> int:
        return reason

    def cancel_reject_code(self, reason: OrdRejReason | CxlRejReason) -> CxlRejReason | None:
        return reason if isinstance(reason, CxlRejReason) else CxlRejReason.EXCHANGE_OPTION


def _shared(message: FixMessage) -> Body:
    """What is as true of each leg as of the whole order."""
    capacity = code(message, Tag.CUSTOMER_OR_FIRM, CustomerOrFirm)
    accounts = echo(message, Tag.ACCOUNT, Tag.CLEARING_ACCOUNT)
    return {Tag.CUSTOMER_OR_FIRM: capacity, **accounts, **describe_terms(message)}


def _party(action: KillAction, firm: str, role: PartyRole, status: Body) -> Body:
    return {
        Tag.NO_PARTY_ENTITLEMENTS: "1",
        Tag.LIST_UPDATE_ACTION: action,
        **status,
        Tag.NO_PARTY_DETAILS: "1",
        Tag.PARTY_DETAIL_ID: firm,
        Tag.PARTY_DETAIL_ROLE: role,
    }
