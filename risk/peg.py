"""Market Maker Peg orders (BX Rule 4702(b)(7), cited by SR-BX-2016-008), for stocks.

A peg rests a designated percentage away from its reference: the same side of the NBBO, else the
last sale, else the previous close. It returns there on drifting 1.5 points further or coming
within 4%, and is cancelled when its limit forbids that. It never takes liquidity.
"""

from __future__ import annotations

from functools import partial
from typing import Final

from venuesim.engine.book import Book, keener
from venuesim.engine.engine import Engine
from venuesim.engine.ladder import Ladder
from venuesim.engine.orders import MAX_PRICE, Order, Peg
from venuesim.engine.peg_rules import PegRule, Verdict
from venuesim.engine.reasons import CancelReason, Category, Rejection, Why
from venuesim.engine.units import DOLLAR, format_fixed
from venuesim.risk.bands import EXACT
from venuesim.risk.settings import WIDE_BEFORE_CLOSE, WIDE_UNTIL

_RULE: Final = "market maker peg"
# In hundredths of a percent.
_DRIFT: Final = 1_50
_TOO_NEAR: Final = 4_00


class MarketMakerPeg(PegRule):
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._timed: set[Book] = set()

    def admit(self, order: Order, peg: Peg, reference: int) -> Rejection | None:
        engine, book = self._engine, order.book
        if order.trader.badge is None:
            return Rejection(Category.PEGGING, Why(_RULE, "for market makers only"))
        if not order.has_limit():
            return Rejection(Category.PRICE, Why(_RULE, "it needs a limit price"))
        price, why, cancel = self._target(order, reference)
        if cancel is not None:
            return Rejection(Category.PRICE, why)
        order.price = price
        if book not in self._timed and engine.day.time() < WIDE_UNTIL:
            self._timed.add(book)
            # Set after LULD's timer for that moment, so that the peg sees the narrowed bands.
            engine.set_timer(WIDE_UNTIL, partial(engine.pegs.review_all, book))
        return None

    def review(self, order: Order, peg: Peg, reference: int) -> Verdict:
        book, side = order.book, order.side
        away = side * (reference - order.price) * EXACT
        if _TOO_NEAR * reference < away < (self._designated(book, reference) + _DRIFT) * reference:
            return Verdict(order.price, Why(_RULE, "it is near enough"))
        target = self._target(order, reference)
        contra = book.side(-side).best
        locked_at = keener(-side, book.away(-side), contra.price if contra else 0)
        moves = target.cancel is None and target.price != order.price
        if moves and locked_at and side * (target.price - locked_at) >= 0:
            why = Why(_RULE, "{:price} would take liquidity at {:price}", target.price, locked_at)
            return Verdict(0, why, CancelReason.SUPERVISORY)
        return target

    def key(self, order: Order, peg: Peg) -> int:
        return order.side * order.price

    def due(self, ladder: Ladder, book: Book, side: int, before: int, now: int) -> list[Order]:
        far = side * now - (self._designated(book, now) + _DRIFT) * now // EXACT
        near = side * now - _TOO_NEAR * now // EXACT
        return ladder.between(None, far) + ladder.between(near, None)

    def _designated(self, book: Book, reference: int) -> int:
        if book.instrument.tier == 2:
            return 30_00 if reference < DOLLAR else 28_00
        day = self._engine.day
        return 8_00 if WIDE_UNTIL <= day.time() < day.close - WIDE_BEFORE_CLOSE else 20_00

    def _target(self, order: Order, reference: int) -> Verdict:
        book, side = order.book, order.side
        percent = self._designated(book, reference)
        # Rounded toward the market, so that it is never further away than is designated.
        price = reference - side * (reference * percent // EXACT)
        price = book.inside_bands(side, book.instrument.increments.round_away(-side, price))
        template = "{}% from reference {:price} is {:price}"
        figures = (format_fixed(percent, 2), reference, price)
        if side * (price - order.limit) <= 0 and price <= MAX_PRICE:
            return Verdict(price, Why(_RULE, template, *figures))
        why = Why(_RULE, template + ", beyond its limit {:price}", *figures, order.limit)
        return Verdict(0, why, CancelReason.SUPERVISORY)
