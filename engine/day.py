"""The trading day: its phases, halts, and what each does to the orders it finds."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Final

from venuesim.engine.book import Book, Phase, Underlying
from venuesim.engine.crosses import run_cross
from venuesim.engine.matching import face_away, locks_away, yield_to_away
from venuesim.engine.notices import DayReached, Halted, Milestone, Resumed
from venuesim.engine.orders import Cross, Order, TimeInForce
from venuesim.engine.reasons import CancelReason, Category, Rejection, Why
from venuesim.engine.units import HOUR, MINUTE, SECOND

if TYPE_CHECKING:
    from venuesim.engine.engine import Engine

START: Final = 7 * HOUR
OPEN: Final = 9 * HOUR + 30 * MINUTE
CLOSE: Final = 16 * HOUR
END: Final = 19 * HOUR

# The phase that each milestone begins: for stocks, then for options.
_PHASES: Final = {
    Milestone.START: (Phase.PRE_MARKET, Phase.PRE_OPEN),
    Milestone.OPEN: (Phase.OPEN, Phase.OPEN),
    Milestone.CLOSE: (Phase.AFTER_HOURS, Phase.CLOSED),
    Milestone.END: (Phase.CLOSED, Phase.CLOSED),
}

# How long before each cross it stops taking market orders, and limit orders.
_CUTOFFS: Final = {
    (Cross.OPENING, True): 2 * MINUTE,
    (Cross.OPENING, False): 30 * SECOND,
    (Cross.CLOSING, True): 5 * MINUTE,
    (Cross.CLOSING, False): 2 * MINUTE,
}


class Day:
    def __init__(self, engine: Engine, close: int | None) -> None:
        """With no `close` the venue is always open, and it is always midday."""
        self._engine = engine
        self._floor = engine.floor
        self.scheduled = close is not None
        self.close = CLOSE if close is None else close
        # Series that expire before this date have their last day today.
        self.next_date = date.min
        # Whether a stock's cross stops taking orders some minutes beforehand.
        self.cutoffs = False
        self._reached: list[Milestone] = []

    def begin(self) -> None:
        times = {Milestone.START: START, Milestone.OPEN: OPEN}
        if self.scheduled:
            times |= {Milestone.CLOSE: self.close, Milestone.END: END}
        for milestone, time in times.items():
            if self.scheduled and time > self._floor.now:
                self._engine.set_timer(time, partial(self._reach, milestone))
            else:
                self._enter_phase(milestone, already_past=True)

    def end(self) -> None:
        """Close and end the day now, whatever the time."""
        for milestone in (Milestone.CLOSE, Milestone.END):
            if milestone not in self._reached:
                self._reach(milestone)
                self._engine.settle()

    def time(self) -> int:
        """The time of day as rules see it."""
        return self._floor.now if self.scheduled else 12 * HOUR

    def admit(self, order: Order) -> Rejection | None:
        """Whether the phase allows an order that is for a cross, or comes while nothing trades."""
        underlying, terms = order.book.underlying, order.terms
        if underlying.phase is Phase.CLOSED:
            return closed(underlying)
        if terms.cross is not None:
            if self._is_coming(terms.cross, underlying):
                return self._check_cutoff(order, terms.cross)
            why = Why("trading day", "no {} cross is due", terms.cross.name.lower())
            return Rejection(Category.CROSS, why)
        if terms.immediate or (terms.market and order.book.legs):
            why = Why("trading day", "{} is not trading; the order cannot wait", underlying.symbol)
            return Rejection(Category.HALTED if underlying.halted else Category.NOT_OPEN, why)
        return None

    def drop_past_cross(self, order: Order) -> None:
        """A replacement repeats its original's cross type, even if that outlasted the opening."""
        terms, underlying = order.terms, order.book.underlying
        over = terms.cross is Cross.OPENING and not self._is_coming(Cross.OPENING, underlying)
        if over and underlying.is_stock and not terms.imbalance_only:
            order.terms = replace(terms, cross=None, outlasts_cross=False)

    def _check_cutoff(self, order: Order, cross: Cross) -> Rejection | None:
        terms = order.terms
        applies = self.cutoffs and self.scheduled and order.book.underlying.is_stock
        if not applies or cross is Cross.HALT or terms.imbalance_only:
            return None
        cutoff = self.time_of(cross) - _CUTOFFS[cross, terms.market]
        if self._floor.now < cutoff:
            return None
        template = "{} orders for the {} cross must come before {:time}"
        kind = "market" if terms.market else "limit"
        return Rejection(Category.CROSS, Why("cut-off", template, kind, cross.name.lower(), cutoff))

    def time_of(self, cross: Cross) -> int:
        return OPEN if cross is Cross.OPENING else self.close

    def locked_in(self, order: Order) -> bool:
        """Whether a stock's cross is too near for its owner to cancel or replace this order."""
        if not self.scheduled or not order.book.underlying.is_stock:
            return False
        if order.terms.cross is Cross.OPENING:
            return self._floor.now >= OPEN - 5 * MINUTE
        return order.terms.cross is Cross.CLOSING and self._floor.now >= self.close - 10 * MINUTE

    def halt(self, underlying: Underlying, why: Why, pause: bool = False) -> None:
        """Orders queue without trading until `resume`."""
        underlying.set_state(self._floor.now, underlying.phase, True)
        self._floor.notify(Halted(underlying, why, pause))
        self._touch(underlying)

    def resume(self, underlying: Underlying) -> None:
        underlying.set_state(self._floor.now, underlying.phase, False)
        if underlying.trading:
            self._cross(underlying, Cross.HALT)
        self._floor.notify(Resumed(underlying))

    def begin_trading(self, book: Book) -> None:
        """After a cross, once the new bands are set: slide or route what must, then `release`."""
        if book.underlying.is_stock and book.underlying.trading:
            for order in book.orders():
                if order.level is not None and not order.terms.recorded and locks_away(order):
                    face_away(self._floor, order)
        self.release(book)

    def release(self, book: Book) -> None:
        """Place the orders that were waiting for trading to begin."""
        for order in sorted(book.waiting.values(), key=lambda order: order.reference):
            if order.open and order.terms.cross is None and not order.terms.stop_price:
                self._floor.lift(order)
                if order.terms.iso:
                    # It answered for the away market as it was then.
                    order.terms = replace(order.terms, iso=False)
                self._engine.place(order)

    def _is_coming(self, cross: Cross, underlying: Underlying) -> bool:
        if cross is Cross.HALT:
            return underlying.halted
        if cross is Cross.OPENING:
            return underlying.phase in (Phase.PRE_OPEN, Phase.PRE_MARKET)
        return underlying.phase in (Phase.PRE_MARKET, Phase.OPEN)

    def _enter_phase(self, milestone: Milestone, already_past: bool) -> None:
        self._reached.append(milestone)
        self._floor.notify(DayReached(milestone, already_past))
        for_stocks, for_options = _PHASES[milestone]
        for underlying in self._engine.listings.all():
            phase = for_stocks if underlying.is_stock else for_options
            underlying.set_state(self._floor.now, phase, underlying.halted)

    def _reach(self, milestone: Milestone) -> None:
        self._enter_phase(milestone, already_past=False)
        for underlying in self._engine.listings.all():
            if milestone is Milestone.OPEN:
                self._cross(underlying, Cross.OPENING)
            elif milestone is Milestone.CLOSE and underlying.is_stock:
                self._cross(underlying, Cross.CLOSING)
            if milestone is Milestone.CLOSE:
                for book in underlying.books:
                    book.closing_price = book.last_sale
            if milestone is Milestone.CLOSE or milestone is Milestone.END:
                self._expire(underlying)

    def _cross(self, underlying: Underlying, cross: Cross) -> None:
        if underlying.replayed:
            self._await_cross(underlying.books[0], cross)
            return
        for book in underlying.books:
            orders = [order for order in book.orders() if takes_part(order, cross)]
            if not underlying.halted:
                run_cross(self._floor, book, cross, orders)
            self.after_cross(book, cross)
        self._touch(underlying)

    def _await_cross(self, book: Book, cross: Cross) -> None:
        """Trading goes on at once. Orders for the cross wait a while for history's."""
        if cross is not Cross.CLOSING:
            self.release(book)
            for order in book.orders():
                if order.level is not None and not order.terms.recorded and _meets_book(order):
                    self._floor.lift(order)
                    self._floor.requeue_later(order)
                    self._engine.place(order)
        self._engine.set_timer(self._floor.now + MINUTE, partial(self._give_up, book, cross))
        self._floor.touch(book)

    def _give_up(self, book: Book, cross: Cross) -> None:
        if book.waiting and not (cross is Cross.HALT and book.underlying.halted):
            self.after_cross(book, cross)
            if cross is Cross.CLOSING:
                self.release(book)
            else:
                self.begin_trading(book)

    def after_cross(self, book: Book, cross: Cross) -> None:
        halted = book.underlying.halted and not (book.underlying.replayed and cross is Cross.HALT)
        for order in book.orders():
            if order.open == 0 or order.terms.recorded:
                continue
            if order.terms.cross is cross and order.terms.outlasts_cross and not order.terms.market:
                # It is released with the other orders that have waited.
                order.terms = replace(order.terms, cross=None, outlasts_cross=False)
            elif order.terms.cross is cross:
                reason = CancelReason.HALTED if halted else CancelReason.CROSS_OVER
                self._floor.cancel(order, reason)
            elif cross is not Cross.CLOSING and not halted and order.level is not None:
                away = book.away(-order.side)
                if order.terms.iso and away and order.side * (order.price - away) >= 0:
                    # It answered for the away market as it was then.
                    order.terms = replace(order.terms, iso=False)
                if order.terms.sliding is None and not order.terms.routes and locks_away(order):
                    yield_to_away(self._floor, order)
        if halted and cross is Cross.OPENING:
            self.release(book)

    def _expire(self, underlying: Underlying) -> None:
        ended = underlying.phase is Phase.CLOSED
        for book in underlying.books + underlying.strategies:
            expiries = [each.instrument.expiry for each in book.legs or [book]]
            last_day = any(each is not None and each < self.next_date for each in expiries)
            for order in book.orders():
                lasts = order.terms.time_in_force
                carries_on = lasts is TimeInForce.GTC and not last_day
                carries_on |= underlying.replayed and not ended and order.terms.cross is not None
                if order.open and not carries_on and (ended or lasts is TimeInForce.DAY):
                    self._floor.cancel(order, CancelReason.EXPIRED)
        self._touch(underlying)

    def _touch(self, underlying: Underlying) -> None:
        for book in underlying.books + underlying.strategies:
            if book.watchers:
                self._floor.touch(book)


def _meets_book(order: Order) -> bool:
    best = order.book.side(-order.side).best
    return best is not None and order.side * (order.price - best.price) >= 0


def closed(underlying: Underlying) -> Rejection:
    return Rejection(Category.CLOSED, Why("trading day", "{} is closed", underlying.symbol))


def waits_for_open(order: Order) -> bool:
    """A market-hours order entered early joins the opening cross, not the pre-market."""
    phase = order.book.underlying.phase
    return phase is Phase.PRE_MARKET and order.terms.time_in_force is TimeInForce.DAY


def takes_part(order: Order, cross: Cross) -> bool:
    terms = order.terms
    if terms.minimum or terms.legging or (terms.stop_price and order.level is None):
        return False
    if terms.cross is None:
        return cross is Cross.OPENING or not waits_for_open(order)
    return terms.cross is cross
