"""Market Maker Peg orders (BX Rule 4702(b)(7), cited by SR-BX-2016-008), for stocks.

A peg rests a designated percentage away from its reference: the same side of the NBBO, else the
last sale, else the previous close. It returns there on drifting 1.5 points further or coming
within 4%, and is cancelled when its limit forbids that. It never takes liquidity, and no peg is a
peg's reference.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Final

from venuesim.engine.book import Book, keener
from venuesim.engine.orders import MAX_PRICE, Order
from venuesim.engine.reasons import Category, Rejection, Why
from venuesim.engine.units import DOLLAR, format_fixed
from venuesim.risk.bands import EXACT
from venuesim.risk.luld import inside_bands
from venuesim.risk.scope import StocksHook
from venuesim.risk.settings import WIDE_BEFORE_CLOSE, WIDE_UNTIL

# In hundredths of a percent.
_DRIFT: Final = 1_50
_TOO_NEAR: Final = 4_00


class MarketMakerPeg(StocksHook):
    rule = "market maker peg"
    sees_ordinary_orders = False

    def __init__(self) -> None:
        self._pegs: dict[Book, list[Order]] = {}

    def before_order(self, order: Order) -> Rejection | None:
        if not order.terms.peg:
            return None
        if order.trader.badge is None:
            return Rejection(Category.NOT_PERMITTED, Why(self.rule, "for market makers only"))
        price, why = self._target(order)
        if not _is_allowed(order, price):
            return Rejection(Category.PRICE, self._beyond_limit(order, why))
        order.price = price
        order.terms = replace(order.terms, post_only=True)
        if order.book not in self._pegs and self.engine.day.time() < WIDE_UNTIL:
            # Set after LULD's timer for that moment, so that the peg sees the narrowed bands.
            self.engine.set_timer(WIDE_UNTIL, partial(self.engine.floor.touch, order.book))
        self._pegs.setdefault(order.book, []).append(order)
        self.engine.watch(order.book, self)
        return None

    def after_change(self, book: Book) -> None:
        # One that a later hook rejected was never given an id.
        pegs = self._pegs[book] = [peg for peg in self._pegs[book] if peg.open and peg.id]
        if not pegs:
            del self._pegs[book]
            self.engine.unwatch(book, self)
        if book.underlying.trading:
            # One that waits for the open moves too, or it would join the cross at a stale price.
            for peg in pegs:
                self._review(peg)

    def _review(self, peg: Order) -> None:
        book, side = peg.book, peg.side
        reference = _reference(book, side)
        away = side * (reference - peg.price) * EXACT
        if _TOO_NEAR * reference < away < (self._designated(book, reference) + _DRIFT) * reference:
            return
        price, why = self._target(peg)
        contra = book.side(-side).best
        locked_at = keener(-side, book.away(-side), contra.price if contra else 0)
        if not _is_allowed(peg, price):
            self.engine.cancel(peg, self._beyond_limit(peg, why))
        elif price == peg.price:
            return
        elif locked_at and side * (price - locked_at) >= 0:
            template = "{:price} would take liquidity at {:price}"
            self.engine.cancel(peg, Why(self.rule, template, price, locked_at))
        else:
            self.engine.floor.reprice(peg, price, why)

    def _designated(self, book: Book, reference: int) -> int:
        if book.instrument.tier == 2:
            return 30_00 if reference < DOLLAR else 28_00
        day = self.engine.day
        return 8_00 if WIDE_UNTIL <= day.time() < day.close - WIDE_BEFORE_CLOSE else 20_00

    def _target(self, peg: Order) -> tuple[int, Why]:
        book, side = peg.book, peg.side
        reference = _reference(book, side)
        percent = self._designated(book, reference)
        # Rounded toward the market, so that it is never further away than is designated.
        price = reference - side * (reference * percent // EXACT)
        price = inside_bands(book, side, book.instrument.increments.round_away(-side, price))
        template = "{}% from reference {:price} is {:price}"
        return price, Why(self.rule, template, format_fixed(percent, 2), reference, price)

    def _beyond_limit(self, peg: Order, target: Why) -> Why:
        template = target.template + ", beyond its limit {:price}"
        return Why(self.rule, template, *target.figures, peg.limit)


def _is_allowed(peg: Order, price: int) -> bool:
    return peg.side * (price - peg.limit) <= 0 and price <= MAX_PRICE


def _reference(book: Book, side: int) -> int:
    level = book.side(side).best_shown()
    while level and not any(order.shown and not order.terms.peg for order in level.orders()):
        level = level.next()
    national = keener(side, level.price if level else 0, book.away(side))
    return national or book.last_sale or book.instrument.previous_close
