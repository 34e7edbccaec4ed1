"""A FIX stock order's instructions, checked one by one and turned into the engine's terms."""

from typing import Final

from venuesim.engine.instruments import ROUND_LOT
from venuesim.engine.orders import (
    MAX_PRICE,
    UNLIMITED,
    Cross,
    Discretion,
    Peg,
    PegKind,
    Reserve,
    Terms,
    TimeInForce,
)
from venuesim.protocols.exchange.gateway import Port
from venuesim.protocols.exchange.stock_orders import (
    DISPLAYS,
    OWN_BOOK,
    PEGS,
    ROUTES,
    Showing,
    completed,
)
from venuesim.protocols.fix import fields
from venuesim.protocols.fix.codes import CrossFlag, Display, ExecInst, FixSide, OrdType, StockLife
from venuesim.protocols.fix.fields import allow, code, needed, support
from venuesim.protocols.fix.formats import meaning
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.fix.reports import Body, echo
from venuesim.protocols.fix.tags import Tag, label

# What a tag means when it is left out.
_DEFAULTS: Final[dict[int, str]] = {
    Tag.TIME_IN_FORCE: StockLife.DAY,
    Tag.RULE_80A: "A",
    Tag.DISPLAY_INST: Display.ANONYMOUS,
    Tag.EXEC_BROKER: OWN_BOOK,
    Tag.CUSTOMER_TYPE: "N",
    Tag.SECURITY_TYPE: "CS",
    Tag.MIN_QTY: "0",
    Tag.PEG_DIFFERENCE: "0",
}

_LIVES: Final = {
    StockLife.IOC: TimeInForce.IOC,
    StockLife.EXTENDED: TimeInForce.EXTENDED,
    StockLife.EXTENDED_1: TimeInForce.EXTENDED,
    StockLife.EXTENDED_A: TimeInForce.EXTENDED,
    StockLife.TIMED: TimeInForce.EXTENDED,
}
_CROSSES: Final[dict[str, Cross]] = {
    StockLife.ON_OPEN: Cross.OPENING,
    StockLife.ON_CLOSE: Cross.CLOSING,
    CrossFlag.OPENING: Cross.OPENING,
    CrossFlag.CLOSING: Cross.CLOSING,
}
_INSTRUCTIONS: Final = [each for each in ExecInst if each is not ExecInst.ALL_OR_NONE]
_UNSUPPORTED: Final = (ExecInst.INAV_PEG, ExecInst.TRADE_NOW)
_CAPACITIES: Final = tuple("ABCDEFHIJKLMNOPRSTUWXYZ")
_DISPLAYS: Final = tuple("YANIPWLOTQMmnBd")
_EXTENDED_HOURS: Final = (StockLife.EXTENDED, StockLife.EXTENDED_1, StockLife.EXTENDED_A)
# Those of an order's terms that INET's execution report has a place for.
_REPORTED: Final = (
    *(Tag.TIME_IN_FORCE, Tag.EXEC_INST, Tag.RULE_80A, Tag.MAX_FLOOR, Tag.PEG_DIFFERENCE),
    *(Tag.DISPLAY_INST, Tag.CUSTOMER_TYPE, Tag.GROUP_ID),
)


def value(message: FixMessage, tag: int) -> str:
    return message.get(tag) or _DEFAULTS.get(tag, "")


def agree(one: FixMessage, other: FixMessage, tag: int) -> bool:
    """Whether two messages mean the same by a tag, however each spells it or leaves it out."""
    first, second = value(one, tag), value(other, tag)
    if tag == Tag.TIME_IN_FORCE and first in _EXTENDED_HOURS:
        return second in _EXTENDED_HOURS
    return meaning(tag, first) == meaning(tag, second)


def describe_terms(message: FixMessage) -> Body:
    """The instructions that reports repeat, once their codes are found to be the dialect's."""
    code(message, Tag.TIME_IN_FORCE, StockLife, StockLife.DAY)
    if message.get(Tag.CROSS_TRADE_FLAG) is not None:
        code(message, Tag.CROSS_TRADE_FLAG, CrossFlag)
    for each in value(message, Tag.EXEC_INST).split():
        fields.one_of(Tag.EXEC_INST, each, _INSTRUCTIONS)
    fields.one_of(Tag.RULE_80A, value(message, Tag.RULE_80A), _CAPACITIES)
    fields.one_of(Tag.DISPLAY_INST, value(message, Tag.DISPLAY_INST), _DISPLAYS)
    fields.one_of(Tag.CUSTOMER_TYPE, value(message, Tag.CUSTOMER_TYPE), ["R", "N"])
    # In a report, as in an order, a tag that is left out has its default.
    given = echo(message, *_REPORTED)
    return {
        tag: text
        for tag, text in given.items()
        if text != _DEFAULTS.get(tag) or tag == Tag.PEG_DIFFERENCE
    }


def read_terms(message: FixMessage, lifetime: int, port: Port) -> Terms:
    """`describe_terms` comes first."""
    _check_parties(message)
    kind = code(message, Tag.ORD_TYPE, OrdType)
    life = code(message, Tag.TIME_IN_FORCE, StockLife, StockLife.DAY)
    support(life is not StockLife.EXTENDED_CLOSE, "the extended trading close")
    display = value(message, Tag.DISPLAY_INST)
    support(display in DISPLAYS, f"{label(Tag.DISPLAY_INST)} {display[:8]!r}")
    showing, cross = DISPLAYS[display], _cross(message, life)
    peg, discretion = _pegs(message, kind, showing)
    terms = Terms(
        time_in_force=_LIVES.get(life, TimeInForce.DAY),
        lifetime=lifetime,
        market=kind is OrdType.MARKET,
        cross=cross,
        outlasts_cross=cross is Cross.OPENING and life not in (StockLife.ON_OPEN, StockLife.IOC),
        imbalance_only=showing.imbalance_only,
        iso=ExecInst.ISO in value(message, Tag.EXEC_INST).split(),
        post_only=showing.post_only,
        hidden=showing.hidden,
        attributable=showing.attributable,
        reserve=_reserve(message),
        minimum=_round_lots(message, Tag.MIN_QTY),
        peg=peg,
        discretion=discretion,
        routes=value(message, Tag.EXEC_BROKER) != OWN_BOOK,
        self_match=port.self_match,
    )
    if terms.cross:
        plain = not (terms.minimum or terms.post_only)
        allow(plain, "a cross order has no minimum and cannot be post-only")
    allow(not (terms.reserve and (terms.hidden or terms.minimum)), "a hidden order has no floor")
    allow(not (terms.market and (terms.iso or terms.post_only)), "ISO and post-only need a limit")
    allow(not (terms.market and peg), "a market order has no peg")
    return completed(terms, port.sliding)


def read_limit(message: FixMessage, terms: Terms, side: int) -> int:
    """Where the order rests, or its cap. With a display price, 44 is the end of its discretion."""
    if terms.market:
        allow(message.get(Tag.PRICE) is None, f"a market order has no {label(Tag.PRICE)}")
        return 0
    tag = Tag.PRICE if message.get(Tag.DISPLAY_PRICE) is None else Tag.DISPLAY_PRICE
    if terms.peg is None or terms.is_pegged_to(PegKind.MARKET_MAKER):
        return fields.price(message, tag, "for a limit or a peg")
    return side * UNLIMITED if message.get(tag) is None else _bounded(message, tag)


def peg_letters(message: FixMessage) -> list[str]:
    return [each for each in value(message, Tag.EXEC_INST).split() if each in PEGS]


def _pegs(
    message: FixMessage, kind: OrdType, showing: Showing
) -> tuple[Peg | None, Discretion | None]:
    """What the resting price follows, and the range beyond it."""
    pegged = kind is OrdType.PEGGED
    text = needed(message, Tag.EXEC_INST, "for a peg") if pegged else value(message, Tag.EXEC_INST)
    for each in text.split():
        support(each not in _UNSUPPORTED, f"{label(Tag.EXEC_INST)} {each}")
    letters = peg_letters(message)
    allow(len(letters) == pegged, "40=P and one peg in 18 go together")
    allow(not (pegged and ExecInst.NO_PEG in text.split()), "18=N does not go with a peg")
    offset = fields.price(message, Tag.PEG_DIFFERENCE) if message.get(Tag.PEG_DIFFERENCE) else 0
    allow(pegged or not offset, f"{label(Tag.PEG_DIFFERENCE)} needs a peg")
    peg = Peg(PEGS[letters[0]], offset) if pegged else None
    if showing.midpoint:
        allow(peg is None or peg.kind is PegKind.MIDPOINT, "this 9140 makes it a midpoint peg")
        asked = pegged or showing.post_only or ExecInst.NO_PEG in text.split()
        allow(asked, "9140=M needs 18=N")
        peg = peg or Peg(PegKind.MIDPOINT)
    shown_peg = message.get(Tag.DISPLAY_PEG)
    if shown_peg is None and message.get(Tag.DISPLAY_PRICE) is None:
        return peg, None
    support(shown_peg in (None, "R", "P", "M"), f"{label(Tag.DISPLAY_PEG)} {str(shown_peg)[:8]!r}")
    limit = 0 if peg and message.get(Tag.PRICE) is None else _bounded(message, Tag.PRICE)
    return Peg(PEGS[shown_peg]) if shown_peg else None, Discretion(limit, peg)


def _bounded(message: FixMessage, tag: Tag) -> int:
    price = fields.price(message, tag, "for a limit")
    allow(0 < price <= MAX_PRICE, f"{label(tag)} is out of range")
    return price


def _cross(message: FixMessage, life: StockLife) -> Cross | None:
    if message.get(Tag.CROSS_TRADE_FLAG) is None:
        return _CROSSES.get(life)
    flag = code(message, Tag.CROSS_TRADE_FLAG, CrossFlag)
    support(flag in _CROSSES, f"{label(Tag.CROSS_TRADE_FLAG)} {flag}")
    cross = _CROSSES[flag]
    allow(_CROSSES.get(life, cross) is cross, "tags 59 and 9355 name different crosses")
    return cross


def _reserve(message: FixMessage) -> Reserve | None:
    if message.get(Tag.MAX_FLOOR) is None and message.get(Tag.DISPLAY_RANGE) is None:
        return None
    needed(message, Tag.MAX_FLOOR, "for a reserve order")
    shown, spread = _round_lots(message, Tag.MAX_FLOOR), _round_lots(message, Tag.DISPLAY_RANGE)
    text = f"{label(Tag.MAX_FLOOR)} must be over zero and {label(Tag.DISPLAY_RANGE)}"
    allow(spread < shown, text)
    return Reserve(shown, shown - spread, shown + spread, ROUND_LOT)


def _round_lots(message: FixMessage, tag: Tag) -> int:
    shares = fields.size(message, tag)
    allow(shares % ROUND_LOT == 0, f"{label(tag)} is in round lots of {ROUND_LOT}")
    return shares


def _check_parties(message: FixMessage) -> None:
    fields.one_of(Tag.HANDL_INST, value(message, Tag.HANDL_INST), ["1"])
    check_labels(message)
    allow(value(message, Tag.SECURITY_TYPE) == "CS", "SecurityType (167) must be CS")
    route = value(message, Tag.EXEC_BROKER)
    support(route == OWN_BOOK or route in ROUTES, f"routing by {route[:8]!r}")
    if message.get(Tag.SIDE) in (FixSide.SHORT, FixSide.SHORT_EXEMPT):
        needed(message, Tag.LOCATE_REQD, "for a short sale")
    allow(message.get(Tag.LOCATE_REQD) in (None, "N"), f"{label(Tag.LOCATE_REQD)} must be N")


def check_labels(message: FixMessage) -> None:
    """The limits on what a client files its orders under, which hold in a purge too."""
    fields.limit_length(message, Tag.ACCOUNT, 32)
    fields.limit_length(message, Tag.SENDER_SUB_ID, 32)
    allow((message.number(Tag.GROUP_ID) or 0) <= 32_767, f"{label(Tag.GROUP_ID)} is 0 to 32767")
