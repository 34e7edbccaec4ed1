"""Limit Up-Limit Down (the NMS plan, as SR-BX-2016-008 describes it), for stocks, open to close.

Nothing trades outside the bands: a buy above the upper or a sell below the lower is repriced to
it. An offer on the lower band or a bid on the upper is a limit state, which freezes the bands.
If it lasts 15 seconds, trading pauses for five minutes and reopens with a cross.
"""

from __future__ import annotations

from functools import partial
from typing import Final

from venuesim.engine.book import Book, Phase, Underlying
from venuesim.engine.commands import SetBands
from venuesim.engine.events import MAKER, Executed
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.notices import (
    AwayTraded,
    BandsSet,
    Crossed,
    DayReached,
    Halted,
    Milestone,
    Notice,
    Resumed,
)
from venuesim.engine.orders import MAX_PRICE, UNLIMITED, Order
from venuesim.engine.reasons import Rejection, Why
from venuesim.engine.timers import NEVER
from venuesim.engine.units import CENT, MINUTE, SECOND, InputError, format_price
from venuesim.risk.bands import EXACT, BandTable
from venuesim.risk.luld_reference import Reference
from venuesim.risk.scope import StocksHook
from venuesim.risk.settings import PLAN_TABLE, WIDE_BEFORE_CLOSE, WIDE_UNTIL

_LIMIT_STATE_LASTS: Final = 15 * SECOND
_PAUSE_LASTS: Final = 5 * MINUTE


class Stock:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.reference = Reference(book.instrument.previous_close, 0)
        self.pinned: tuple[int, int] | None = None
        # The band that the market is sitting on, or 0.
        self.stuck_at = 0
        self.review_due = NEVER
        # When the limit state began, so that its timer can tell whether it still stands.
        self.stuck_since = 0
        self.reopens_at = NEVER


class Luld(StocksHook):
    rule = "LULD"
    watches_depth = False

    def __init__(self) -> None:
        self._table = BandTable(PLAN_TABLE)
        self._stocks: dict[Underlying, Stock] = {}

    def start(self) -> None:
        engine = self.engine
        engine.handle(SetBands, self._pin)
        for book in engine.listings.stocks.values():
            self._stocks[book.underlying] = Stock(book)
            engine.watch(book, self)
        for change in (WIDE_UNTIL, engine.day.close - WIDE_BEFORE_CLOSE):
            if engine.day.scheduled and change > engine.now:
                engine.set_timer(change, self._set_all_bands)

    def before_order(self, order: Order) -> Rejection | None:
        book = order.book
        if not book.lower_band <= order.price <= book.upper_band and order.terms.cross is None:
            order.price = book.inside_bands(order.side, order.price)
        return None

    def after_fills(self, fills: list[Executed]) -> None:
        total = count = 0
        for fill in fills:
            if fill.role is MAKER:
                total += fill.price
                count += 1
        if count:
            self._record(self._stocks[fills[0].book.underlying], total, count)

    def after_change(self, book: Book) -> None:
        stuck_at = 0
        if 0 < book.ask == book.lower_band and book.bid <= book.ask:
            stuck_at = book.lower_band
        elif book.bid == book.upper_band and not 0 < book.ask < book.bid:
            stuck_at = book.upper_band
        if (
            (stuck_at or book.limit_state)
            and book.underlying.trading
            and not book.underlying.replayed
        ):
            self._set_limit_state(self._stocks[book.underlying], stuck_at)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, DayReached):
            # At a live open the first bands wait for the cross, whose price they are built on.
            waits = notice.milestone is Milestone.OPEN and not notice.already_past
            for each in self._stocks.values():
                book = each.book
                if book.underlying.replayed:
                    # Its history may have no cross, and may be joined in the middle of the day.
                    self._restart(each, book.last_sale or book.instrument.previous_close)
                elif not waits:
                    self._restart(each, book.instrument.previous_close)
        elif isinstance(notice, AwayTraded) and notice.book.underlying in self._stocks:
            self._record(self._stocks[notice.book.underlying], notice.price, 1)
        elif isinstance(notice, Crossed) and notice.book.underlying in self._stocks:
            stock = self._stocks[notice.book.underlying]
            stock.reopens_at = NEVER
            # A reopening in the pre-market is not the opening price.
            price = notice.price if notice.book.underlying.phase is Phase.OPEN else 0
            self._restart(stock, price or stock.reference.price)
            if price:
                self._record(stock, price, 1)
        elif isinstance(notice, Halted) and notice.underlying in self._stocks:
            stock = self._stocks[notice.underlying]
            # If nothing trades at the reopening, the band that it stuck at is the next reference.
            self._restart(stock, stock.stuck_at or stock.reference.price)
            ends_itself = notice.pause and not notice.underlying.replayed
            stock.reopens_at = notice.time + _PAUSE_LASTS if ends_itself else NEVER
            if ends_itself:
                self.engine.set_timer(stock.reopens_at, partial(self._reopen, stock))
        elif isinstance(notice, Resumed) and notice.underlying.replayed:
            self._set_bands(self._stocks[notice.underlying])

    def _restart(self, stock: Stock, reference: int) -> None:
        stock.reference = Reference(reference, self.engine.now)
        stock.stuck_at = 0
        stock.book.limit_state = False
        self._set_bands(stock)
        self.engine.floor.touch(stock.book)

    def _record(self, stock: Stock, total: int, count: int) -> None:
        if stock.book.underlying.in_session:
            now = self.engine.floor.now
            stock.reference.add_trades(now, total, count)
            # While the reference must stand, its timer is all that is needed.
            if not now < stock.review_due <= stock.reference.stands_until:
                self._review(stock)

    def _review(self, stock: Stock) -> None:
        now = self.engine.now
        if stock.review_due <= now:
            stock.review_due = NEVER
        if stock.stuck_at:
            return
        if stock.reference.update(now):
            self._set_bands(stock)
        due = stock.reference.next_review(now)
        if due < stock.review_due:
            stock.review_due = due
            self.engine.set_timer(due, partial(self._review, stock))

    def _set_limit_state(self, stock: Stock, stuck_at: int) -> None:
        if stuck_at == stock.stuck_at:
            return
        engine, symbol = self.engine, stock.book.instrument.symbol
        stock.stuck_at = stuck_at
        stock.book.limit_state = stuck_at != 0
        stock.stuck_since = engine.now
        if stuck_at:
            engine.alert(Why(self.rule, "{} is in a limit state at {:price}", symbol, stuck_at))
            engine.set_timer(engine.now + _LIMIT_STATE_LASTS, partial(self._pause, stock))
        else:
            engine.alert(Why(self.rule, "{} left its limit state", symbol))
            self._set_bands(stock)
            self._review(stock)

    def _pause(self, stock: Stock) -> None:
        if stock.stuck_at and self.engine.now == stock.stuck_since + _LIMIT_STATE_LASTS:
            template = "{} stayed on its band at {:price} for {:duration}"
            symbol = stock.book.instrument.symbol
            why = Why(self.rule, template, symbol, stock.stuck_at, _LIMIT_STATE_LASTS)
            self.engine.day.halt(stock.book.underlying, why, pause=True)

    def _reopen(self, stock: Stock) -> None:
        if self.engine.now == stock.reopens_at:
            self.engine.day.resume(stock.book.underlying)

    def _pin(self, command: SetBands) -> None:
        book = self.engine.listings.stock(command.symbol)
        lower, upper = command.lower, command.upper
        if (lower is None) != (upper is None):
            raise InputError("give both lower and upper, or neither to release the bands")
        stock = self._stocks[book.underlying]
        if lower is None or upper is None:
            stock.pinned = None
        else:
            for band in (lower, upper):
                if not 0 < band <= MAX_PRICE or band % book.instrument.increments.at(band):
                    raise InputError(f"{format_price(band)} is not a price that a stock can have")
            if lower >= upper:
                raise InputError("the lower band must be under the upper")
            stock.pinned = (lower, upper)
        self._set_bands(stock)

    def _set_all_bands(self) -> None:
        for stock in self._stocks.values():
            if not stock.stuck_at:
                self._set_bands(stock)

    def _set_bands(self, stock: Stock) -> None:
        book, floor = stock.book, self.engine.floor
        lower, upper, why = self._bands(stock)
        if (lower, upper or UNLIMITED) == (book.lower_band, book.upper_band):
            return
        book.lower_band, book.upper_band = lower, upper or UNLIMITED
        floor.notify(BandsSet(book, lower, upper, why))
        floor.touch(book)
        for side in (BUY, SELL):
            for level in book.side(side).levels():
                if book.inside_bands(side, level.price) == level.price:
                    break
                for order in level.orders():
                    self._keep_inside(order)
        for order in book.waiting.values():
            if order.terms.cross is None:
                self._keep_inside(order)

    def _keep_inside(self, order: Order) -> None:
        band = order.book.inside_bands(order.side, order.price)
        if order.terms.market:
            # Its owner knows of no price, so there is no change to report.
            order.price = band
        elif band != order.price and not order.terms.recorded:
            why = Why(self.rule, "{:price} is beyond the band {:price}", order.price, band)
            self.engine.floor.reprice(order, band, why)

    def _bands(self, stock: Stock) -> tuple[int, int, Why]:
        underlying, instrument, day = stock.book.underlying, stock.book.instrument, self.engine.day
        if underlying.phase is not Phase.OPEN or (underlying.halted and not stock.pinned):
            return 0, 0, Why(self.rule, "no bands apply")
        if stock.pinned:
            return stock.pinned[0], stock.pinned[1], Why(self.rule, "pinned by staff")
        reference = stock.reference.price
        wide = not WIDE_UNTIL <= day.time() < day.close - WIDE_BEFORE_CLOSE
        width = self._table.band(instrument.tier, instrument.previous_close, wide).width(reference)
        lower, upper = _to_cent(reference * EXACT - width), _to_cent(reference * EXACT + width)
        why = Why(self.rule, "reference {:price}, {:price} either way", reference, width // EXACT)
        return max(lower, 0), min(max(upper, CENT), MAX_PRICE), why


def _to_cent(exact: int) -> int:
    return (exact + CENT * EXACT // 2) // (CENT * EXACT) * CENT
