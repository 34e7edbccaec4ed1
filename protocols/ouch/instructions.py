"""An OUCH order's instructions: everything but its id, side, symbol, size and price.

A client uses the same few all day, so each gateway checks a combination once and keeps the result.
Both versions, and RASH, are read in 5.0's vocabulary.
"""

from __future__ import annotations

from decimal import Decimal
from typing import Any, Final

from msgspec import structs

from venuesim.engine.instruments import ROUND_LOT
from venuesim.engine.members import Trader
from venuesim.engine.orders import (
    UNLIMITED,
    Cross,
    Discretion,
    Peg,
    Reserve,
    SelfMatch,
    SelfMatchLevel,
    Terms,
    TimeInForce,
)
from venuesim.engine.reasons import Category, Refused
from venuesim.engine.units import SECOND
from venuesim.protocols.codec.kinds import engine_price
from venuesim.protocols.exchange.gateway import Invalid, Port, require
from venuesim.protocols.exchange.stock_orders import DISPLAYS, OWN_BOOK, PEGS, ROUTES, completed
from venuesim.protocols.ouch.appendage import Options
from venuesim.protocols.ouch.codes import MARKET_HOURS, SYSTEM_HOURS, reject_code
from venuesim.protocols.ouch.codes import RejectCode as Code

_TIMES_IN_FORCE: Final = {
    b"0": TimeInForce.DAY,
    b"3": TimeInForce.IOC,
    b"5": TimeInForce.EXTENDED,
    b"6": TimeInForce.EXTENDED,
}
_SPECIAL_SECONDS: Final = {0: b"3", MARKET_HOURS: b"0", SYSTEM_HOURS: b"5"}
_CROSSES: Final = {b"N": None, b"O": Cross.OPENING, b"C": Cross.CLOSING, b"H": Cross.HALT}
# Anonymous, hidden and attributable.
_DISPLAYS: Final = (b"Y", b"N", b"A")
# Each level's letters for: decrement both with no details, and with them; cancel oldest; cancel
# newest; and use the remover's strategy. "Match any" parts orders that are related at any level.
_AIQ_ROWS: Final = (
    (SelfMatchLevel.MPID, "YDOWR"),
    (SelfMatchLevel.ORGANISATION, "ydowr"),
    (SelfMatchLevel.AFFILIATE, "ZEPXS"),
    (SelfMatchLevel.AFFILIATE, "01245"),
)
# An order with no strategy of its own is already subject to the remover's.
_STRATEGIES: Final = (
    SelfMatch.DECREMENT_BOTH,
    SelfMatch.DECREMENT_BOTH,
    SelfMatch.CANCEL_OLDEST,
    SelfMatch.CANCEL_NEWEST,
    None,
)
_SELF_MATCH: Final[dict[str, tuple[SelfMatch | None, SelfMatchLevel]]] = {
    "N": (None, SelfMatchLevel.MPID),
    **{
        letter: (_STRATEGIES[column], level)
        for level, letters in _AIQ_ROWS
        for column, letter in enumerate(letters)
    },
}
NO_DETAILS: Final = tuple(letters[0] for _, letters in _AIQ_ROWS)


def aiq_letter(strategy: SelfMatch, own: str | None) -> bytes:
    """In the row of the order's own letter, if it gave one."""
    row = next((letters for _, letters in _AIQ_ROWS if own and own in letters), _AIQ_ROWS[0][1])
    return row[_STRATEGIES.index(strategy, 1)].encode()


def spell_display(letter: bytes, options: Options) -> tuple[bytes, Options]:
    """A display letter of 4.2 or RASH, as 5.0's letter and options. An unknown one is kept."""
    showing = DISPLAYS.get(letter.decode("latin-1"))
    if showing is None:
        return letter, options
    options = structs.replace(
        options,
        post_only="P" if showing.post_only else None,
        handle_inst="I" if showing.imbalance_only else None,
        price_type="M" if showing.midpoint else options.price_type,
    )
    return b"N" if showing.hidden else b"A" if showing.attributable else b"Y", options


def spell_seconds(seconds: int, options: Options) -> tuple[bytes, Options]:
    """A time in force of 4.2 or RASH, likewise."""
    if seconds in _SPECIAL_SECONDS:
        return _SPECIAL_SECONDS[seconds], options
    return b"6", structs.replace(options, expire_time=seconds)


class Instructions:
    def __init__(
        self,
        tif: bytes,
        display: bytes,
        capacity: bytes,
        iso: bytes,
        cross: bytes,
        options: Options,
        trader: Trader,
    ) -> None:
        self.trader = trader
        self.tif = tif
        self.display = display
        self.capacity = capacity
        self.iso = iso
        self.cross = cross
        self.options = options
        self.retail = options.customer_type == "R"
        self.minimum = options.min_qty or 0
        # Either the engine's terms for a limit and a market order, or why there are none.
        self.terms = self.market_terms = Terms()
        self.flaw: Invalid | None = None
        self.market_flaw: Invalid | None = None
        # The packer of an Accepted, which is of its version's own class.
        self.accepted: Any = None
        # OUCH 5.0: the channel, two more packers, and the appendages of the other replies.
        self.channel = options.user_ref_idx or 0
        self.canceled: Any = None
        self.executed: Any = None
        self.on_replaced = self.on_others = b""
        # OUCH 4.2 and RASH: whether it needs the market price.
        self.market_only = False
        # OUCH 4.2: what the replies echo.
        self.seconds = 0
        self.firm = b""
        self.is_rash = False

    def letters(self) -> dict[str, str]:
        """Those that both versions' Accepted repeats."""
        names = ("display", "capacity", "iso", "cross")
        return {name: getattr(self, name).decode("latin-1") for name in names}

    def check(self, port: Port) -> None:
        """Work out the terms. Raises Invalid."""
        options = self.options
        self._refuse_unsupported()
        if options.firm:
            port.require_own_firm(options.firm, Code.NOT_AUTHORIZED)
        require(self.tif in _TIMES_IN_FORCE, Code.OTHER, "this time in force is not supported")
        require(self.display in _DISPLAYS, Code.BAD_DISPLAY, "this display type is not supported")
        require(self.capacity in (b"A", b"P", b"R", b"O"), Code.OTHER, "capacity is A, P, R or O")
        require(self.iso in (b"Y", b"N"), Code.BAD_ISO, "iso is Y or N")
        require(self.cross in _CROSSES, Code.BAD_CROSS, "this cross type is not supported")
        require(options.post_only in (None, "P", "N"), Code.OTHER, "post_only is P or N")
        require(options.shares_located in (None, "Y", "N"), Code.OTHER, "shares_located is Y or N")
        if (self.tif == b"6") != bool(options.expire_time):
            raise Invalid(Code.OTHER, "expire_time goes with time in force 6")
        if options.aiq not in (None, "*") and options.aiq not in _SELF_MATCH:
            raise Invalid(Code.BAD_AIQ, "this AIQ strategy is not supported")
        if self.cross != b"N":
            require(not self.minimum, Code.BAD_MINIMUM_QUANTITY, "a cross takes no minimum")
            require(options.post_only != "P", Code.BAD_CROSS, "a cross order cannot be post-only")
        self.terms = self._terms(port, market=False)
        try:
            # The market price on a peg only means that it has no cap.
            self.market_terms = self.terms if self.terms.peg else self._terms(port, market=True)
        except Invalid as flaw:
            self.market_flaw = flaw.with_traceback(None)

    def _terms(self, port: Port, market: bool) -> Terms:
        options = self.options
        default = (port.self_match, SelfMatchLevel.MPID)
        self_match, level = _SELF_MATCH.get(options.aiq or "*", default)
        terms = Terms(
            time_in_force=_TIMES_IN_FORCE[self.tif],
            lifetime=(options.expire_time or 0) * SECOND,
            market=market,
            cross=_CROSSES[self.cross],
            outlasts_cross=self.cross == b"O" and self.tif != b"3",
            imbalance_only=options.handle_inst == "I",
            iso=self.iso == b"Y",
            post_only=options.post_only == "P",
            hidden=self.display == b"N",
            attributable=self.display == b"A",
            reserve=self._reserve(),
            minimum=self.minimum,
            peg=_peg(options.price_type, options.peg_offset),
            discretion=_discretion(options),
            routes=options.route in ROUTES,
            collared=market and self.is_rash and self.cross == b"N",
            self_match=self_match,
            self_match_level=level,
            self_match_group=options.aiq_group or "",
        )
        try:
            return completed(terms, port.sliding)
        except Refused as refused:
            rejection = refused.rejection
            # RASH has one letter for a wrong cross and for instructions that conflict.
            conflict = self.is_rash and rejection.category is Category.INSTRUCTIONS
            code = Code.BAD_CROSS if conflict else reject_code(rejection.category)
            raise Invalid(code, str(rejection.why.figures[0])) from None

    def _reserve(self) -> Reserve | None:
        shown, spread = self.options.max_floor or 0, self.options.random_reserves or 0
        if not (shown or spread):
            return None
        if self.display == b"N" or self.minimum:
            raise Invalid(Code.BAD_MAX_FLOOR, "a hidden order has no floor")
        if shown % ROUND_LOT or spread % ROUND_LOT or spread >= shown:
            text = "max_floor is in round lots, and over random_reserves"
            raise Invalid(Code.BAD_MAX_FLOOR, text)
        if self.is_rash:
            high = shown + max(spread - ROUND_LOT, 0)
            return Reserve(shown, shown - spread, high, ROUND_LOT, least=ROUND_LOT)
        return Reserve(shown, shown - spread, shown + spread, ROUND_LOT)

    def rests_hidden(self) -> bool:
        """A minimum, or a peg of some kinds, hides an order, and its acceptance says so."""
        return (self.minimum != 0 and self.tif != b"3") or (
            self.terms.hidden and self.display != b"N"
        )

    def display_as_accepted(self, letter: bytes) -> bytes:
        """For 4.2 and RASH. M and W are hidden already, and N in their place would lose the peg."""
        return b"N" if self.rests_hidden() and letter not in (b"M", b"W") else letter

    def _refuse_unsupported(self) -> None:
        options = self.options
        if options.route and not self.is_rash:
            raise Invalid(Code.NO_ROUTING, "OUCH does not route")
        if options.route and options.route != OWN_BOOK and options.route not in ROUTES:
            raise Invalid(Code.BAD_DESTINATION, f"unknown route {options.route!r}")
        require(options.trade_now in (None, "", "N"), Code.OTHER, "trade-now is not supported")
        if options.handle_inst in ("O", "T", "Q", "R"):
            raise Invalid(Code.NO_RETAIL, "retail programs are not supported")
        supported = options.handle_inst in (None, "", "I")
        require(supported, Code.BAD_CROSS, "this handling instruction is not supported")
        require(
            options.customer_type in (None, "", "R", "N"), Code.OTHER, "customer_type is R or N"
        )


def _peg(letter: str | None, offset: Decimal | None) -> Peg | None:
    units = 0 if offset is None else engine_price(offset) or 0
    if letter is None or letter == "L":
        require(not units, Code.BAD_PEG, "an offset needs a peg")
        return None
    kind = PEGS.get("M" if letter == "m" else letter)
    if kind is None:
        raise Invalid(Code.BAD_PEG, f"peg type {letter!r} is not supported")
    return Peg(kind, units)


def _discretion(options: Options) -> Discretion | None:
    limit = 0 if options.discretion_price is None else engine_price(options.discretion_price) or 0
    peg = _peg(options.discretion_price_type, options.discretion_peg_offset)
    return Discretion(min(limit, UNLIMITED), peg) if limit or peg else None
