"""A RASH order's instructions, put into OUCH 5.0's vocabulary so that one check serves both."""

from __future__ import annotations

from decimal import Decimal

from venuesim.protocols.exchange.gateway import Invalid, Port, require
from venuesim.protocols.exchange.stock_orders import DISPLAYS
from venuesim.protocols.ouch.appendage import Options
from venuesim.protocols.ouch.codes import RejectCode
from venuesim.protocols.ouch.instructions import Instructions, spell_display, spell_seconds
from venuesim.protocols.rash.codes import ON_CLOSE, ON_OPEN, UNSUPPORTED_TIMES, PegType
from venuesim.protocols.rash.messages import EnterOrder, EnterOrderWithCross

_CROSS_TIMES = {ON_OPEN: "O", ON_CLOSE: "C"}


def read_instructions(order: EnterOrder | EnterOrderWithCross, port: Port) -> Instructions:
    iso, cross = (order.iso, order.cross) if isinstance(order, EnterOrderWithCross) else ("N", "N")
    own_cross = _CROSS_TIMES.get(order.tif, cross)
    market = is_market_order(order, own_cross)
    pegged = order.peg_type != "N" and not market
    options = Options(
        firm=order.firm,
        min_qty=order.min_qty,
        customer_type=order.customer_type,
        # A floor that covers the whole order is no floor.
        max_floor=order.max_floor if order.max_floor < order.quantity else 0,
        random_reserves=order.random_reserve if order.max_floor < order.quantity else 0,
        price_type=order.peg_type if pegged else None,
        peg_offset=_signed(order.peg_sign, order.peg_difference),
        discretion_price=order.discretion_price,
        discretion_price_type=None
        if order.discretion_peg_type == "N"
        else order.discretion_peg_type,
        discretion_peg_offset=_signed(order.discretion_peg_sign, order.discretion_peg_difference),
        route=order.route,
    )
    tif, options = spell_seconds(0 if order.tif in _CROSS_TIMES else order.tif, options)
    display, options = spell_display(order.display.encode("latin-1"), options)
    capacity = order.capacity if order.capacity in ("A", "P", "R") else "O"
    letters = [each.encode("latin-1") for each in (capacity, iso, own_cross)]
    trader = port.trader_for(order.firm)
    instructions = Instructions(tif, display, letters[0], letters[1], letters[2], options, trader)
    instructions.is_rash = True
    instructions.market_only = market
    try:
        _check(order, cross, own_cross)
    except Invalid as flaw:
        instructions.flaw = flaw.with_traceback(None)
    return instructions


def is_market_order(order: EnterOrder | EnterOrderWithCross, cross: str) -> bool:
    """A market peg with no price and no offset is one, and so is a cross order with no price."""
    market_peg = order.peg_type == PegType.MARKET and not order.peg_difference
    return not order.price and (market_peg or (cross != "N" and order.peg_type == "N"))


def _check(order: EnterOrder | EnterOrderWithCross, cross: str, own_cross: str) -> None:
    advanced = RejectCode.NO_RETAIL
    require(order.trade_now in ("", "N"), advanced, "trade-now is not supported")
    require(order.tif not in UNSUPPORTED_TIMES, advanced, "this time in force is not supported")
    supported = own_cross in ("N", "O", "C") and cross in ("N", own_cross)
    require(supported, RejectCode.BAD_CROSS, "this cross type is not supported, or conflicts")
    signs = {order.peg_sign, order.discretion_peg_sign}
    require(signs <= {"+", "-"}, RejectCode.BAD_PEG, "a peg's sign is + or -")
    types = {order.peg_type, order.discretion_peg_type}
    require(types <= {"N", *PegType}, RejectCode.BAD_PEG, "this peg type is not RASH's")
    if order.display in DISPLAYS and DISPLAYS[order.display].midpoint:
        agrees = order.peg_type in ("N", PegType.MIDPOINT)
        require(agrees, RejectCode.BAD_PEG, "this display type makes it a midpoint peg")


def _signed(sign: str, difference: Decimal) -> Decimal:
    return -difference if sign == "-" else difference
