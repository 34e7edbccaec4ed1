"""An OUCH order's instructions: everything but its id, side, symbol, size and price.

A client uses the same few all day, so each gateway checks a combination once and keeps the result.
Both versions are read in 5.0's vocabulary.
"""

from __future__ import annotations

from typing import Final

from venuesim.engine.instruments import ROUND_LOT
from venuesim.engine.orders import Cross, Reserve, SelfMatch, Terms, TimeInForce
from venuesim.engine.units import SECOND
from venuesim.protocols.exchange.gateway import Invalid, Port, require
from venuesim.protocols.ouch.appendage import Options
from venuesim.protocols.ouch.codes import RejectCode as Code

_TIMES_IN_FORCE: Final = {
    b"0": TimeInForce.DAY,
    b"3": TimeInForce.IOC,
    b"5": TimeInForce.EXTENDED,
    b"6": TimeInForce.EXTENDED,
}
_CROSSES: Final = {b"N": None, b"O": Cross.OPENING, b"C": Cross.CLOSING, b"H": Cross.HALT}
# Anonymous, hidden and attributable.
_DISPLAYS: Final = (b"Y", b"N", b"A")
# Only the firm-wide letters: the venue knows no organisations or affiliates.
_SELF_MATCH: Final = {
    "N": None,
    "Y": SelfMatch.DECREMENT_BOTH,
    "D": SelfMatch.DECREMENT_BOTH,
    "O": SelfMatch.CANCEL_OLDEST,
    "W": SelfMatch.CANCEL_NEWEST,
}
AIQ_LETTERS: Final = {strategy: letter for letter, strategy in _SELF_MATCH.items()}


class Instructions:
    def __init__(
        self,
        tif: bytes,
        display: bytes,
        capacity: bytes,
        iso: bytes,
        cross: bytes,
        options: Options,
    ) -> None:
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
        # OUCH 5.0: the channel, and the appendages of the replies.
        self.channel = options.user_ref_idx or 0
        self.on_accepted = self.on_replaced = self.on_executed = self.on_others = b""
        # OUCH 4.2: whether it needs the market price, and what the replies echo.
        self.market_only = False
        self.seconds = 0
        self.firm = b""

    def check(self, port: Port) -> None:
        """Work out the terms. Raises Invalid."""
        options = self.options
        _refuse_unsupported(options)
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
        self.market_terms = self._terms(port, market=True)

    def _terms(self, port: Port, market: bool) -> Terms:
        options = self.options
        return Terms(
            time_in_force=_TIMES_IN_FORCE[self.tif],
            lifetime=(options.expire_time or 0) * SECOND,
            market=market,
            cross=_CROSSES[self.cross],
            outlasts_cross=self.cross == b"O" and self.tif != b"3",
            iso=self.iso == b"Y",
            post_only=options.post_only == "P",
            hidden=self.display == b"N",
            attributable=self.display == b"A",
            reserve=self._reserve(),
            minimum=self.minimum,
            self_match=_SELF_MATCH.get(options.aiq or "*", port.self_match),
            self_match_group=options.aiq_group or "",
        )

    def _reserve(self) -> Reserve | None:
        shown, spread = self.options.max_floor or 0, self.options.random_reserves or 0
        if not (shown or spread):
            return None
        if self.display == b"N" or self.minimum:
            raise Invalid(Code.BAD_MAX_FLOOR, "a hidden order has no floor")
        if shown % ROUND_LOT or spread % ROUND_LOT or spread >= shown:
            text = "max_floor is in round lots, and over random_reserves"
            raise Invalid(Code.BAD_MAX_FLOOR, text)
        return Reserve(shown, shown - spread, shown + spread, ROUND_LOT)

    def rests_hidden(self) -> bool:
        """An order with a minimum cannot be displayed, and its acceptance says so."""
        return self.minimum != 0 and self.tif != b"3"


def _refuse_unsupported(options: Options) -> None:
    pegged = options.price_type not in (None, "L") or options.peg_offset
    require(not pegged, Code.NO_PEGGING, "pegged orders are not supported on OUCH")
    discretion = options.discretion_price or options.discretion_peg_offset
    if discretion or options.discretion_price_type not in (None, "L"):
        raise Invalid(Code.OTHER, "discretion is not supported")
    require(not options.route, Code.NO_ROUTING, "nothing routes")
    require(options.trade_now in (None, "", "N"), Code.OTHER, "trade-now is not supported")
    if options.handle_inst in ("O", "T", "Q", "R"):
        raise Invalid(Code.NO_RETAIL, "retail programs are not supported")
    require(not options.handle_inst, Code.BAD_CROSS, "handling instructions are not supported")
    require(options.customer_type in (None, "", "R", "N"), Code.OTHER, "customer_type is R or N")
