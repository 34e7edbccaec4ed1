"""Limit Order Protection (SR-BX-2016-008), for stocks. Mandatory.

A buy is rejected above the reference plus an allowance, and a sell below it less one. The
reference is the national best offer for a buy and the bid for a sell; without a two-sided NBBO it
is the last sale, else the previous close. The bounds are exact, and a price on one passes.

The flat rule that BX later put in force (SR-BX-2016-037) is a setting.
"""

from typing import Final

from venuesim.engine.book import Book, keener
from venuesim.engine.commands import ResumeLop, SuspendLop
from venuesim.engine.day import CLOSE
from venuesim.engine.instruments import BUY
from venuesim.engine.orders import Order, PegKind
from venuesim.engine.reasons import Category, Rejection, Why
from venuesim.engine.references import discretion_limit
from venuesim.engine.units import CENT, format_fixed
from venuesim.risk.bands import EXACT, BandTable
from venuesim.risk.scope import StocksHook
from venuesim.risk.settings import WIDE_BEFORE_CLOSE, LopSettings

_FLAT_PERCENT: Final = 10_00
_FLAT_MINIMUM: Final = 50 * CENT


class LimitOrderProtection(StocksHook):
    rule = "limit order protection"

    def __init__(self, settings: LopSettings) -> None:
        self._flat = settings.rule == "flat"
        self._table = BandTable(settings.row)
        self._wide_until = int(settings.wide_until)
        self._wide_from = int(settings.wide_from)
        self._suspended: set[Book] = set()

    def start(self) -> None:
        if (close := self.engine.day.close) < CLOSE:
            self._wide_from = min(self._wide_from, close - WIDE_BEFORE_CLOSE)
        self.engine.handle(SuspendLop, self._suspend)
        self.engine.handle(ResumeLop, self._resume)

    def before_order(self, order: Order) -> Rejection | None:
        book, side = order.book, order.side
        if book.bid and book.ask:
            reference = book.ask if side == BUY else book.bid
            source = "offer" if side == BUY else "bid"
        elif book.last_sale:
            reference, source = book.last_sale, "last sale"
        else:
            reference, source = book.instrument.previous_close, "previous close"
        price = _keenest(order) if order.terms.watched else order.limit
        through = price - reference if side == BUY else reference - price
        if through <= 0:
            return None
        allowance = self._allowance(order, reference)
        if through * EXACT <= allowance or self._is_exempt(order):
            return None
        template = (
            "buy at {:price} is above {} {:price} + {} = {}"
            if side == BUY
            else "sell at {:price} is below {} {:price} - {} = {}"
        )
        exact = [format_fixed(x, 8, 2) for x in (allowance, reference * EXACT + side * allowance)]
        why = Why(self.rule, template, price, source, reference, *exact)
        return Rejection(Category.PRICE_PROTECTION, why)

    def _is_exempt(self, order: Order) -> bool:
        terms = order.terms
        return (
            terms.market
            or terms.cross is not None
            or order.book.underlying.halted
            or order.book in self._suspended
            or (self._flat and (terms.iso or terms.peg is not None))
        )

    def _allowance(self, order: Order, reference: int) -> int:
        if self._flat:
            return max(reference * _FLAT_PERCENT, _FLAT_MINIMUM * EXACT)
        wide = not self._wide_until <= self.engine.day.time() < self._wide_from
        allowance = self._table.band(order.book.instrument.tier, reference, wide).width(reference)
        return 2 * allowance if order.terms.is_pegged_to(PegKind.MARKET_MAKER) else allowance

    def _suspend(self, command: SuspendLop) -> None:
        self._suspended.update(self._announce("suspended in {}", command.symbol))

    def _resume(self, command: ResumeLop) -> None:
        self._suspended.difference_update(self._announce("resumed in {}", command.symbol))

    def _announce(self, template: str, symbol: str | None) -> list[Book]:
        listings = self.engine.listings
        # Typed out, those words mean no symbol, unless a stock really goes by one.
        if symbol is None or symbol.upper() in {"NONE", "NULL"} - set(listings.stocks):
            books, symbol = list(listings.stocks.values()), "all stocks"
        else:
            books = [listings.stock(symbol)]
        self.engine.alert(Why(self.rule, template, symbol))
        return books


def _keenest(order: Order) -> int:
    """A peg's working price and not its cap, or the end of a discretionary range."""
    if order.terms.is_pegged_to(PegKind.MARKET_MAKER):
        return order.limit
    keenest = discretion_limit(order)
    return keenest if order.terms.peg is not None else keener(order.side, keenest, order.limit)
