"""Market-access checks before an order is accepted (SEC Rule 15c3-5). Optional, per firm or port.

Order size, order value, restricted symbols, duplicate orders and message rate. The first three
apply to quotes too. Cancels are never refused.
"""

from __future__ import annotations

from collections import OrderedDict, deque

from venuesim.engine.book import Book
from venuesim.engine.hooks import Counter, Hook
from venuesim.engine.members import Firm, Trader
from venuesim.engine.orders import Order, Quote
from venuesim.engine.reasons import Category, Rejection, Why
from venuesim.engine.units import SECOND
from venuesim.risk.settings import AccessSettings

Signature = tuple[Book, int, int, int]


class AccessScope:
    """A firm or one of its ports, with the settings that it was given."""

    def __init__(
        self, name: str, firm: Firm, traders: list[Trader], settings: AccessSettings
    ) -> None:
        self.name = name
        self.firm = firm
        self.traders = traders
        self.settings = settings


class _Checks:
    def __init__(self, scope: AccessScope) -> None:
        self.scope = scope
        self._restricted = {symbol.upper() for symbol in scope.settings.restricted}
        self._arrivals: deque[int] = deque()
        # Each with the time that it came, oldest first.
        self._recent: OrderedDict[Signature, tuple[int, Order]] = OrderedDict()

    def rate(self, now: int) -> int:
        while self._arrivals and self._arrivals[0] + SECOND <= now:
            self._arrivals.popleft()
        return len(self._arrivals)

    def check_rate(self, now: int) -> Rejection | None:
        limit = self.scope.settings.max_orders_per_second
        if limit is None:
            return None
        if self.rate(now) >= limit:
            template = "{} orders within 1s for {}, limit {}"
            why = Why("message rate", template, limit + 1, self.scope.name, limit)
            return Rejection(Category.RATE, why)
        self._arrivals.append(now)
        return None

    def check_interest(self, book: Book, size: int, price: int) -> Rejection | None:
        settings, name = self.scope.settings, self.scope.name
        if book.underlying.symbol in self._restricted:
            why = Why("restricted symbol", "{} may not trade {}", name, book.underlying.symbol)
            return Rejection(Category.RESTRICTED, why)
        if settings.max_order_size is not None and size > settings.max_order_size:
            why = Why("order size", "{} for {}, limit {}", size, name, settings.max_order_size)
            return Rejection(Category.MAX_SIZE, why)
        units = size * book.instrument.multiplier
        if settings.max_order_value is not None and units * price > settings.max_order_value:
            template = "{} x {:price} = {:price} for {}, limit {:price}"
            figures = (units, price, units * price, name, settings.max_order_value)
            return Rejection(Category.MAX_VALUE, Why("order value", template, *figures))
        return None

    def check_duplicate(self, order: Order, now: int) -> Rejection | None:
        window = self.scope.settings.duplicate_window
        if window is None or order.replaces is not None:
            return None
        while self._recent and next(iter(self._recent.values()))[0] + window <= now:
            self._recent.popitem(last=False)
        signature = (order.book, order.side, order.limit, order.quantity)
        earlier = self._recent.get(signature)
        # One that a later check rejected was never numbered, and may be sent again.
        if earlier is not None and earlier[1].id:
            template = "the same as {}'s order at {:time}, within {:duration}"
            why = Why("duplicate order", template, self.scope.name, earlier[0], window)
            return Rejection(Category.DUPLICATE, why)
        self._recent[signature] = (now, order)
        self._recent.move_to_end(signature)
        return None


class MarketAccess(Hook):
    def __init__(self, scopes: list[AccessScope]) -> None:
        self._all = [_Checks(scope) for scope in scopes]
        self._checks: dict[Trader, list[_Checks]] = {}
        for checks in self._all:
            for trader in checks.scope.traders:
                self._checks.setdefault(trader, []).append(checks)

    def before_order(self, order: Order) -> Rejection | None:
        now = self.engine.now
        for checks in self._checks.get(order.trader, []):
            rejection = (
                checks.check_rate(now)
                or checks.check_interest(order.book, order.quantity, _valued_at(order))
                or checks.check_duplicate(order, now)
            )
            if rejection is not None:
                return rejection
        return None

    def before_quote(self, quote: Quote) -> Rejection | None:
        for checks in self._checks.get(quote.trader, []):
            for size, price in ((quote.bid_size, quote.bid), (quote.ask_size, quote.ask)):
                if rejection := checks.check_interest(quote.book, size, price):
                    return rejection
        return None

    def counters(self) -> list[Counter]:
        counters = []
        for checks in self._all:
            scope, limit = checks.scope, checks.scope.settings.max_orders_per_second
            if limit is not None:
                firm, rate = scope.firm.id, checks.rate(self.engine.now)
                counter = Counter("message rate", firm, scope.name, rate, limit, window=SECOND)
                counters.append(counter)
        return counters


def _valued_at(order: Order) -> int:
    """Its limit, an uncapped peg's price, or what a market order would be likely to pay."""
    if not order.terms.market:
        return abs(order.limit) if order.has_limit() else order.price
    if order.terms.stop_price:
        return order.terms.stop_price
    legs = zip(order.book.legs, order.book.instrument.legs, strict=True)
    net = sum(leg.side * leg.ratio * _likely(book, order.side * leg.side) for book, leg in legs)
    return abs(net) or _likely(order.book, order.side)


def _likely(book: Book, side: int) -> int:
    return book.national(-side) or book.last_sale or book.instrument.previous_close
