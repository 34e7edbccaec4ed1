"""A FLITE order's instructions, checked one by one and turned into the engine's terms."""

from typing import Final

from venuesim.engine.orders import Cross, Peg, PegKind, Terms, TimeInForce
from venuesim.engine.units import SECOND
from venuesim.protocols.exchange.gateway import Invalid, Port, require
from venuesim.protocols.exchange.stock_orders import DISPLAYS, completed
from venuesim.protocols.fix import fields
from venuesim.protocols.fix.codes import ExecInst
from venuesim.protocols.fix.message import FixMessage, parse_number
from venuesim.protocols.fix.stock_terms import value
from venuesim.protocols.fix.tags import RejectReason, Tag, label
from venuesim.protocols.fix.validation import Malformed
from venuesim.protocols.flite.codes import FliteLife, FliteReject

_LIVES: Final[dict[str, TimeInForce]] = {
    FliteLife.DAY: TimeInForce.DAY,
    FliteLife.IOC: TimeInForce.IOC,
    FliteLife.FOK: TimeInForce.IOC,
    FliteLife.EXTENDED: TimeInForce.EXTENDED,
    FliteLife.EXTENDED_6: TimeInForce.EXTENDED,
}
_CROSSES: Final = {"N": None, "O": Cross.OPENING, "C": Cross.CLOSING, "H": Cross.HALT}
_A_DAY: Final = 86_400


def read_terms(message: FixMessage, port: Port) -> Terms:
    display, flag = value(message, Tag.DISPLAY_INST), message.get(Tag.CROSS_TRADE_FLAG) or "N"
    # The other protocols' L, attributable and post-only, is not among FLITE's.
    offered = display in DISPLAYS and display != "L"
    require(offered, FliteReject.BAD_DISPLAY, "this display type is not supported")
    require(flag in _CROSSES, FliteReject.BAD_CROSS, "this cross type is not supported")
    showing, cross = DISPLAYS[display], _CROSSES[flag]
    instructions = value(message, Tag.EXEC_INST).split()
    fields.support(set(instructions) <= {ExecInst.ISO}, f"any {label(Tag.EXEC_INST)} but f")
    # A market order that has a price becomes a limit order.
    market = message.get(Tag.ORD_TYPE) == "1" and message.get(Tag.PRICE) is None
    require(cross or not market, FliteReject.BAD_CROSS, "a market order must be for a cross")
    require(market or cross is not Cross.HALT, FliteReject.BAD_CROSS, "a halt cross takes no limit")
    require(not (cross and showing.post_only), FliteReject.BAD_CROSS, "a cross is not post-only")
    minimum = _minimum(message)
    require(not (cross and minimum), FliteReject.BAD_MINIMUM_QUANTITY, "a cross takes no minimum")
    time_in_force, seconds = _life(value(message, Tag.TIME_IN_FORCE))
    terms = Terms(
        time_in_force=time_in_force,
        lifetime=seconds * SECOND,
        market=market,
        cross=cross,
        outlasts_cross=cross is Cross.OPENING and time_in_force is not TimeInForce.IOC,
        imbalance_only=showing.imbalance_only,
        iso=bool(instructions),
        post_only=showing.post_only,
        hidden=showing.hidden,
        attributable=showing.attributable,
        minimum=minimum,
        peg=Peg(PegKind.MIDPOINT) if showing.midpoint else None,
        self_match=port.self_match,
    )
    return completed(terms, port.sliding)


def read_limit(message: FixMessage) -> int:
    if message.get(Tag.PRICE) is None:
        # FLITE has no BusinessMessageReject.
        text = f"{label(Tag.PRICE)} is required for a limit"
        raise Malformed(RejectReason.REQUIRED_TAG_MISSING, Tag.PRICE, text)
    try:
        return fields.price(message, Tag.PRICE)
    except Invalid as invalid:
        raise Invalid(FliteReject.BAD_PRICE, str(invalid)) from None


def _minimum(message: FixMessage) -> int:
    try:
        return fields.size(message, Tag.MIN_QTY)
    except Invalid as invalid:
        raise Invalid(FliteReject.BAD_MINIMUM_QUANTITY, str(invalid)) from None


def _life(text: str) -> tuple[TimeInForce, int]:
    fields.support(text != FliteLife.EXTENDED_CLOSE, "the extended trading close")
    seconds = parse_number(text)
    if seconds is None:
        raise fields.bad_form(Tag.TIME_IN_FORCE, "a code or a number of seconds", text)
    if str(seconds) in _LIVES:
        return _LIVES[str(seconds)], 0
    return TimeInForce.EXTENDED, seconds if seconds < _A_DAY else 0
