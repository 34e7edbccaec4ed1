"""A FIX option order's instructions, checked one by one and turned into the engine's terms."""

from datetime import date
from typing import Final

from venuesim.engine.members import Trader
from venuesim.engine.orders import MAX_QUANTITY, Capacity, Cross, Reserve, Terms, TimeInForce
from venuesim.engine.units import next_weekday
from venuesim.protocols.fix import fields
from venuesim.protocols.fix.codes import (
    CustomerOrFirm,
    DisplayWhen,
    ExecInst,
    OptionLife,
    OrdType,
    PriceScope,
    Routing,
    SpecialOrdType,
)
from venuesim.protocols.fix.fields import allow, code, needed, support
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.fix.reports import Body, echo
from venuesim.protocols.fix.tags import Tag, label

_LIVES: Final = {
    OptionLife.GTC: TimeInForce.GTC,
    OptionLife.IOC: TimeInForce.IOC,
    OptionLife.FOK: TimeInForce.FOK,
}
_CAPACITIES: Final = {
    CustomerOrFirm.CUSTOMER: Capacity.CUSTOMER,
    CustomerOrFirm.PROFESSIONAL: Capacity.PROFESSIONAL,
    CustomerOrFirm.MARKET_MAKER: Capacity.MARKET_MAKER,
}
# Those of an order's terms that Nasdaq's execution report has a place for, beside TimeInForce.
_REPORTED: Final = (
    *(Tag.EXEC_INST, Tag.EXEC_BROKER, Tag.MAX_FLOOR, Tag.EXPIRE_DATE, Tag.CLEARING_FIRM),
    *(Tag.DISPLAY_WHEN, Tag.PRICE_PROTECTION_SCOPE, Tag.DISPLAY_RANGE),
)
_ATTRIBUTIONS: Final = ("C", "E", "G", "M")
_BLOCK_EXPOSURES: Final = ("H", "I", "P", "Q")


def describe_terms(message: FixMessage) -> Body:
    """The instructions that reports repeat, once their codes are found to be the dialect's."""
    if (instruction := message.get(Tag.EXEC_INST)) is not None:
        fields.one_of(Tag.EXEC_INST, instruction, (ExecInst.ISO, ExecInst.ALL_OR_NONE))
    code(message, Tag.DISPLAY_WHEN, DisplayWhen, DisplayWhen.EXHAUSTED)
    code(message, Tag.PRICE_PROTECTION_SCOPE, PriceScope, PriceScope.LOCAL)
    life = () if read_life(message) is OptionLife.DAY else (Tag.TIME_IN_FORCE,)
    return echo(message, *life, *_REPORTED)


def read_terms(message: FixMessage, trader: Trader, today: date) -> tuple[Terms, int]:
    """The terms and the limit price, which is 0 if there is none. `describe_terms` comes first."""
    _check_clearing(message)
    multileg = message.get(Tag.NO_LEGS) is not None
    _check_exposure(message, multileg)
    kind = code(message, Tag.ORD_TYPE, OrdType)
    life = read_life(message)
    routing = code(message, Tag.ROUTING_STRATEGY, Routing, Routing.DNR)
    support(routing in (Routing.DNR, Routing.POST), "routing")
    instruction = message.get(Tag.EXEC_INST)
    all_or_none, on_open = instruction == ExecInst.ALL_OR_NONE, life is OptionLife.ON_OPEN
    market = kind in (OrdType.MARKET, OrdType.STOP)
    stop = kind in (OrdType.STOP, OrdType.STOP_LIMIT)
    limit = _price(message, Tag.PRICE, not market, kind)
    stop_price = _price(message, Tag.STOP_PX, stop, kind)
    allow(stop_price > 0 or not stop, f"{label(Tag.STOP_PX)} must be above zero")
    terms = Terms(
        time_in_force=_time_in_force(message, life, today),
        market=market,
        cross=Cross.OPENING if on_open else None,
        iso=instruction == ExecInst.ISO,
        post_only=routing is Routing.POST,
        reserve=_reserve(message),
        minimum=MAX_QUANTITY if all_or_none else 0,
        stop_price=stop_price,
        capacity=_capacity(message, trader),
        national=_is_national(message),
    )
    simple_limit = kind is OrdType.LIMIT and not (multileg or on_open)
    shows = simple_limit and not (terms.immediate or all_or_none)
    support(simple_limit or not terms.iso, "ISO on anything but a simple limit order")
    support(shows or not terms.post_only, "POST on an order that cannot be displayed")
    support(shows or not terms.reserve, "a reserve on an order that cannot be displayed")
    if on_open:
        plain = not (stop or all_or_none or multileg)
        support(plain, "at-the-open on a stop, all-or-none or multileg order")
    return terms, limit


def read_life(message: FixMessage) -> OptionLife:
    return code(message, Tag.TIME_IN_FORCE, OptionLife, OptionLife.DAY)


def _price(message: FixMessage, tag: Tag, wanted: bool, kind: OrdType) -> int:
    if not wanted:
        allow(message.get(tag) is None, f"{label(tag)} does not go with OrdType {kind}")
        return 0
    fields.limit_length(message, tag, 10)
    return fields.price(message, tag, f"for OrdType {kind}")


def _is_national(message: FixMessage) -> bool:
    scope = code(message, Tag.PRICE_PROTECTION_SCOPE, PriceScope, PriceScope.LOCAL)
    return scope is PriceScope.NATIONAL


def _time_in_force(message: FixMessage, life: OptionLife, today: date) -> TimeInForce:
    if life is not OptionLife.GTD:
        allow(message.get(Tag.EXPIRE_DATE) is None, f"{label(Tag.EXPIRE_DATE)} goes with 59=6")
        return _LIVES.get(life, TimeInForce.DAY)
    last = fields.day(Tag.EXPIRE_DATE, needed(message, Tag.EXPIRE_DATE, "for 59=6"))
    allow(last >= today, f"{label(Tag.EXPIRE_DATE)} is before the venue's date, {today:%Y%m%d}")
    # An order that is carried to the next day is read again then.
    return TimeInForce.DAY if last < next_weekday(today) else TimeInForce.GTC


def _capacity(message: FixMessage, trader: Trader) -> Capacity:
    capacity = code(message, Tag.CUSTOMER_OR_FIRM, CustomerOrFirm)
    if capacity in (CustomerOrFirm.MARKET_MAKER, CustomerOrFirm.AWAY_MARKET_MAKER):
        badge = needed(message, Tag.CLEARING_ACCOUNT, "for a market maker").strip(" ")
        if capacity is CustomerOrFirm.MARKET_MAKER:
            own = trader.badge is not None and badge == trader.badge.id
            allow(own, f"{badge!r} is not this port's badge")
    return _CAPACITIES.get(capacity, Capacity.OTHER)


def _reserve(message: FixMessage) -> Reserve | None:
    tags = (Tag.MAX_FLOOR, Tag.DISPLAY_WHEN, Tag.DISPLAY_RANGE)
    if all(message.get(tag) is None for tag in tags):
        return None
    for tag in (Tag.MAX_FLOOR, Tag.DISPLAY_WHEN):
        needed(message, tag, "for a reserve order")
    shown, spread = fields.size(message, Tag.MAX_FLOOR, 1), fields.size(message, Tag.DISPLAY_RANGE)
    allow(spread < shown, f"{label(Tag.DISPLAY_RANGE)} must be under {label(Tag.MAX_FLOOR)}")
    at_once = code(message, Tag.DISPLAY_WHEN, DisplayWhen) is DisplayWhen.IMMEDIATE
    return Reserve(shown, shown - spread, shown + spread, after_every_fill=at_once)


def _check_exposure(message: FixMessage, multileg: bool) -> None:
    """The Nasdaq Options Market ignores ExposureFlag, so only its letters are looked at."""
    letters = _ATTRIBUTIONS if multileg else _ATTRIBUTIONS + _BLOCK_EXPOSURES
    for each in (message.get(Tag.EXPOSURE_FLAG) or "").split():
        fields.one_of(Tag.EXPOSURE_FLAG, each, letters)
    special = code(message, Tag.SPECIAL_ORD_TYPE, SpecialOrdType, SpecialOrdType.NO_AUCTION)
    support(special is SpecialOrdType.NO_AUCTION, "a combo auction order")


def _check_clearing(message: FixMessage) -> None:
    """Nothing clears here, but a value that the exchange would refuse is refused."""
    for tag, longest in ((Tag.ACCOUNT, 10), (Tag.TEXT, 13), (Tag.CLEARING_ACCOUNT, 4)):
        fields.limit_length(message, tag, longest)
    for tag, least in ((Tag.EXEC_BROKER, 1), (Tag.CLEARING_FIRM, 0)):
        if message.get(tag) is not None:
            number = message.number(tag)
            in_range = number is not None and least <= number <= 99_999
            allow(in_range, f"{label(tag)} is a number from {least} to 99999")
