"""A record as the drop's Execution Report. It depends on nothing that changes during the day."""

from __future__ import annotations

from typing import Final

from venuesim.engine.orders import UNLIMITED
from venuesim.engine.reasons import Category
from venuesim.engine.units import SECOND, format_price
from venuesim.protocols.codec.liquidity import LiquidityFlag
from venuesim.protocols.drop import codes
from venuesim.protocols.drop.codes import DropCross, DropLife, DropOrdType, DropRestatement
from venuesim.protocols.exchange import post_trade as kinds
from venuesim.protocols.exchange.activity import Source
from venuesim.protocols.exchange.post_trade import (
    BUST_REASONS,
    Activity,
    Details,
    Names,
    details_of,
)
from venuesim.protocols.fix.codes import FixSide, Status
from venuesim.protocols.fix.message import format_timestamp
from venuesim.protocols.fix.reports import Body, Fills
from venuesim.protocols.fix.tags import Tag
from venuesim.protocols.ouch.codes import reject_code, reject_letter

_SIDES: Final = {
    "B": FixSide.BUY,
    "S": FixSide.SELL,
    "T": FixSide.SHORT,
    "E": FixSide.SHORT_EXEMPT,
}
# The drop has no code for extended hours, and GTC is the nearest.
_LIVES: Final = {"DAY": DropLife.DAY, "IOC": DropLife.IOC, "FOK": DropLife.FOK}
_CROSS_LIVES: Final = {"OPENING": DropLife.ON_OPEN, "CLOSING": DropLife.ON_CLOSE}
_NO_FILL: Final[Body] = {Tag.LAST_SHARES: "0", Tag.LAST_PX: "0.00"}
_NOT_ON_REJECTS: Final = (
    *(Tag.LAST_SHARES, Tag.LAST_PX, Tag.EXPIRE_TIME, Tag.RULE_80A, Tag.CROSS_TRADE_FLAG),
    *(Tag.MIN_QTY, codes.USER_REF_NUM),
)


def report(event: Activity, source: Source, symbol: str, id: str, midnight: int) -> Body:
    """`id` is its ExecID, unless it is a fill."""
    names, details = source.post_trade.names(event.particulars), details_of(event.particulars)
    name = _client_id(names)
    body: Body = {
        Tag.SENDER_SUB_ID: codes.COMP_ID,
        Tag.TARGET_SUB_ID: name[:4],
        Tag.DELIVER_TO_COMP_ID: source.trader.port,
        Tag.EXEC_TYPE: Status.NEW,
        Tag.ORD_STATUS: Status.NEW,
        Tag.CL_ORD_ID: name,
        Tag.ORDER_ID: names.order_id or str(event.order_id),
        Tag.EXEC_ID: id,
        Tag.EXEC_TRANS_TYPE: "0",
        Tag.SYMBOL: symbol,
        Tag.SIDE: _SIDES[names.side],
        Tag.ORDER_QTY: str(event.filled + event.left),
        Tag.LEAVES_QTY: str(event.left),
        **Fills(event.filled, event.value).figures(),
        **_NO_FILL,
        **_terms(event, details),
        Tag.CLIENT_ID: source.trader.mnemonic,
        codes.USER_REF_NUM: names.user_ref,
        Tag.EXEC_BROKER: codes.COMP_ID,
        Tag.TRANSACT_TIME: format_timestamp(midnight + event.time),
    }
    body |= _news(event, source, names, details)
    if event.kind == kinds.REJECTED:
        body |= dict.fromkeys(_NOT_ON_REJECTS, "")
    return {tag: text for tag, text in body.items() if text}


def _client_id(names: Names) -> str:
    """OUCH lets an id be blank, and FIX lets no field be."""
    return names.client_id or names.user_ref or " "


def _terms(event: Activity, details: Details) -> Body:
    limited = abs(event.limit) != UNLIMITED
    market = not limited and not details.pegged
    # In the engine, a market order's price is the band or the collar that bounds it.
    priced = not market and abs(event.order_price) != UNLIMITED
    kind = DropOrdType.MARKET if market else DropOrdType.LIMIT
    life = DropLife.TIMED if details.lifetime else _LIVES.get(details.life, DropLife.GTC)
    return {
        Tag.ORD_TYPE: DropOrdType.CROSS if details.cross else kind,
        Tag.PRICE: format_price(event.order_price) if priced else "",
        Tag.STOP_PX: format_price(event.limit) if limited else "",
        Tag.TIME_IN_FORCE: _CROSS_LIVES.get(details.cross, life),
        Tag.EXPIRE_TIME: str(-(-details.lifetime // SECOND)) if details.lifetime else "",
        Tag.RULE_80A: details.capacity,
        Tag.EXEC_INST: "f" if event.iso else "",
        Tag.CROSS_TRADE_FLAG: DropCross[details.cross or "CONTINUOUS"],
        Tag.MIN_QTY: str(details.minimum or ""),
        Tag.DISPLAY_INST: details.display,
        Tag.ACCOUNT: details.account,
        Tag.CUSTOMER_TYPE: "R" if details.retail else "",
    }


def _news(event: Activity, source: Source, names: Names, details: Details) -> Body:
    """What sets this kind of report apart. A blank takes a field out."""
    kind = event.kind
    if kind == kinds.EXECUTED:
        flag = chr(event.liquidity)
        added_retail = details.retail and flag == LiquidityFlag.ADDED
        return _status(Status.PARTIALLY_FILLED if event.left else Status.FILLED) | {
            Tag.EXEC_ID: str(event.match),
            codes.SECONDARY_EXEC_ID: names.exec_id,
            Tag.LAST_SHARES: str(event.quantity),
            Tag.LAST_PX: format_price(event.price),
            Tag.LIQUIDITY_FLAG: LiquidityFlag.ADDED_RETAIL if added_retail else flag,
            codes.LAST_MKT: "" if flag == LiquidityFlag.ROUTED else "Q",
        }
    if kind == kinds.BUSTED:
        return _status(Status.FILLED) | {
            **Fills().figures(),
            Tag.EXEC_TRANS_TYPE: "1",
            Tag.EXEC_REF_ID: str(event.match),
            codes.SECONDARY_EXEC_ID: names.exec_id,
            Tag.LIQUIDITY_FLAG: BUST_REASONS[event.detail.decode()],
            Tag.LEAVES_QTY: "0",
            Tag.STOP_PX: "",
        }
    if kind == kinds.CANCELED and event.left:
        status = Status.PARTIALLY_FILLED if event.filled else Status.NEW
        return _restated(Status.RESTATED, status, DropRestatement.REDUCED)
    if kind == kinds.CANCELED:
        return _status(Status.CANCELED) | {Tag.ORDER_QTY: str(event.filled + event.quantity)}
    if kind == kinds.REPLACED:
        before = source.post_trade.names(event.detail)
        ids: Body = {
            Tag.ORIG_CL_ORD_ID: _client_id(before),
            codes.ORIG_USER_REF_NUM: before.user_ref,
        }
        return _status(Status.REPLACED) | ids
    if kind == kinds.MODIFIED:
        return _restated("", Status.REPLACED, DropRestatement.MODIFIED)
    if kind == kinds.REPRICED:
        return _restated("", Status.REPLACED, DropRestatement.PRIORITY_UPDATE)
    if kind == kinds.REJECTED:
        return _status(Status.REJECTED) | {
            Tag.ORDER_QTY: str(event.quantity),
            Tag.TEXT: reject_letter(reject_code(Category[event.detail.decode()])),
        }
    return {}


def _status(status: Status) -> Body:
    return {Tag.EXEC_TYPE: status, Tag.ORD_STATUS: status}


def _restated(type: str, status: Status, reason: DropRestatement) -> Body:
    return {Tag.EXEC_TYPE: type, Tag.ORD_STATUS: status, Tag.EXEC_RESTATEMENT_REASON: reason}
