"""An OTTO order's fields, checked one by one and turned into the engine's terms."""

from __future__ import annotations

from typing import Final

from venuesim.engine.book import Book
from venuesim.engine.members import Trader
from venuesim.engine.orders import (
    MAX_QUANTITY,
    Capacity,
    Reserve,
    Terms,
    TimeInForce,
    shared,
)
from venuesim.protocols.codec.kinds import engine_price
from venuesim.protocols.codec.layout import answer
from venuesim.protocols.codec.options_codes import SIDES
from venuesim.protocols.exchange.gateway import Invalid, require
from venuesim.protocols.otto.codes import RejectCode as Code
from venuesim.protocols.otto.messages import LongOrder, NewOrder, ReplaceOrder

_TIMES_IN_FORCE: Final = {"D": TimeInForce.DAY, "I": TimeInForce.IOC, "F": TimeInForce.FOK}
_CAPACITIES: Final = {
    "C": Capacity.CUSTOMER,
    "P": Capacity.PROFESSIONAL,
    "M": Capacity.MARKET_MAKER,
    **dict.fromkeys(("B", "F", "O", "J", "R", ""), Capacity.OTHER),
}
# What a replace says anew: every field that it shares with an order, but the firm.
_REPLACEABLE: Final = [
    name for name in ReplaceOrder.__struct_fields__ if name not in ("firm", "orig_cl_ord_id")
]


def read_terms(ticket: NewOrder | LongOrder, trader: Trader, book: Book) -> tuple[Terms, int]:
    """The terms and the price. Raises Invalid."""
    request = ticket if isinstance(ticket, LongOrder) else answer(ticket, LongOrder)
    _refuse_unsupported(request)
    require(request.side in SIDES, Code.BAD_SIDE, "side is B or S")
    require(request.order_type in ("L", "M"), Code.BAD_ORDER_TYPE, "order_type is L or M")
    require(request.tif in _TIMES_IN_FORCE, Code.BAD_TIME_IN_FORCE, "tif is D, I or F")
    if request.price_protection not in ("L", "N"):
        raise Invalid(Code.BAD_PRICE_PROTECTION, "price_protection is L or N")
    if request.min_qty not in (0, request.quantity):
        raise Invalid(Code.BAD_MINIMUM_QUANTITY, "min_qty is 0 or the quantity")
    market, price = request.order_type == "M", engine_price(request.price)
    if price is None or (market and price):
        raise Invalid(Code.BAD_PRICE, f"price {request.price} is too fine, or is on a market order")
    simple_limit = not (market or book.legs)
    if not (request.iso == "N" or (request.iso == "I" and simple_limit)):
        raise Invalid(Code.BAD_ISO, "iso is N, or I on a simple limit order")
    shows = simple_limit and request.tif == "D" and not request.min_qty
    if not (request.alo_inst == "N" or (request.alo_inst == "Y" and shows)):
        text = "alo_inst is N, or Y on a simple day limit order"
        raise Invalid(Code.BAD_ADD_LIQUIDITY_ONLY, text)
    terms = Terms(
        time_in_force=_TIMES_IN_FORCE[request.tif],
        market=market,
        iso=request.iso == "I",
        post_only=request.alo_inst == "Y",
        reserve=_reserve(request, shows),
        minimum=MAX_QUANTITY if request.min_qty else 0,
        capacity=_capacity(request, trader),
        national=request.price_protection == "N",
    )
    return shared(terms), price


def amended(ticket: NewOrder | LongOrder, replace: ReplaceOrder) -> LongOrder:
    """The order that a replace asks for. An all-or-none order stays one at its new size."""
    require(replace.quantity, Code.BAD_QUANTITY, "quantity is at least 1")
    order = answer(ticket, LongOrder, **{name: getattr(replace, name) for name in _REPLACEABLE})
    order.min_qty = replace.quantity if order.min_qty else 0
    # The sweep answered for the away market of its own moment, and a replace cannot claim another.
    order.iso = "N"
    return order


def _refuse_unsupported(request: LongOrder) -> None:
    require(request.auction_type == "N", Code.BAD_AUCTION_TYPE, "there are no auctions")
    require(not request.auction_id, Code.BAD_AUCTION_ID, "there are no auctions")
    require(not request.auction_duration, Code.BAD_AUCTION_DURATION, "there are no auctions")
    require(not request.flex_legs, Code.BAD_LEG_COUNT, "FLEX legs are not supported")
    require(not request.preferred_party, Code.NO_PREFERENCING, "preferencing is not supported")
    require(request.disclosure_mask < 1 << 6, Code.BAD_DISCLOSURE, "disclosure_mask has six bits")
    require(request.stock_leg_short_sale in ("N", ""), Code.BAD_SHORT_SALE, "there is no stock leg")
    require(not request.stock_leg_mpid, Code.BAD_MPID, "there is no stock leg")
    if request.stock_capacity not in ("", "P", "A", "R"):
        raise Invalid(Code.BAD_CAPACITY, "unknown stock_capacity")


def _capacity(request: LongOrder, trader: Trader) -> Capacity:
    require(request.capacity in _CAPACITIES, Code.BAD_CAPACITY, "unknown capacity")
    if request.capacity == "M":
        if trader.badge is None:
            raise Invalid(Code.BAD_CAPACITY, "capacity M needs a port with a badge")
        own = request.clearing_account in ("", trader.badge.id)
        require(own, Code.BAD_CLEARING, f"{request.clearing_account!r} is not this port's badge")
    return _CAPACITIES[request.capacity]


def _reserve(request: LongOrder, shows: bool) -> Reserve | None:
    shown, low, high = request.display_qty, request.display_low_qty, request.display_high_qty
    when, method = request.display_when or "N", request.display_method or "N"
    if (shown, low, high, when, method) == (0, 0, 0, "N", "N"):
        return None
    if not (shows and shown):
        raise Invalid(Code.BAD_RESERVE, "a reserve needs display_qty on a simple day limit order")
    require(when in ("I", "E"), Code.BAD_RESERVE, "display_when is I or E")
    if method == "R":
        require(0 < low <= high, Code.BAD_RESERVE, "the random display range is empty")
    elif method != "I" or low or high:
        raise Invalid(Code.BAD_RESERVE, "display_method is I, or R with a range")
    return Reserve(shown, low or shown, high or shown, after_every_fill=when == "I")
