"""A recorded day played into the books, with users' orders among its own.

History never reacts. It goes round the protections and round matching, since it has already met
both, and names the very order that each of its events is about.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Final

from venuesim.engine.book import Book, Underlying
from venuesim.engine.events import TAKER, Executed, Imbalance, Replaced, Role
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import BUY, SELL, Market
from venuesim.engine.members import Firm, Trader
from venuesim.engine.notices import Crossed
from venuesim.engine.orders import Cross, Order, Terms, TimeInForce
from venuesim.engine.reasons import Why
from venuesim.engine.units import InputError
from venuesim.flow.background import BACKGROUND
from venuesim.flow.history_start import Standing
from venuesim.flow.history_takers import cross_users, meet_users
from venuesim.history.events import Kind, Recorded

_RULE: Final = "history"
# Only history ends its own orders.
_ANONYMOUS: Final = Terms(TimeInForce.GTC, recorded=True)
_ATTRIBUTED: Final = Terms(TimeInForce.GTC, recorded=True, attributable=True)
_ON_AN_ORDER: Final = (Kind.DELETE, Kind.REPLACE, Kind.EXECUTE, Kind.REDUCE, Kind.EXECUTE_IN_CROSS)


@dataclass
class Departure:
    """How far a run has strayed from what was recorded."""

    events: int = 0
    # Those that could not be played as they were recorded.
    events_changed: int = 0
    shares_traded: int = 0
    # What users took from the book, and what was traded with their resting orders.
    shares_taken: int = 0
    shares_given: int = 0
    # Orders whose size is not history's just now.
    orders_astray: int = 0

    def __str__(self) -> str:
        return (
            f"users took {self.shares_taken:,} shares and were given {self.shares_given:,}, beside "
            f"the {self.shares_traded:,} that history traded; that changed {self.events_changed:,} "
            f"of its {self.events:,} events, and {self.orders_astray:,} of its orders differ now"
        )


class Shadow:
    """One of history's orders: ours, and the size that history believes it has."""

    def __init__(self, order: Order) -> None:
        self.order = order
        self.size = order.open


class History(Hook):
    def __init__(
        self,
        events: Iterator[Recorded],
        symbols: list[str],
        is_partial: bool,
        progress: Callable[[int], None],
    ) -> None:
        self._events = events
        self._symbols = symbols
        self._is_partial = is_partial
        self._progress = progress
        self._books: dict[str, Book] = {}
        self._shadows: dict[int, Shadow] = {}
        self._firm = Firm(BACKGROUND)
        self._traders = {"": Trader(self._firm, BACKGROUND, Market.EQUITIES)}
        self._standing = Standing()
        self._next: Recorded | None = None
        self._departure = Departure()
        self.ended = False

    def read_to_start(self, now: int) -> None:
        """Raises InputError for a fault in that part of the file."""
        self._next = self._standing.follow(self._events, now, self._progress)
        self._progress(now)

    def start(self) -> None:
        for symbol in self._symbols:
            book = self._books[symbol] = self.engine.listings.stocks[symbol]
            book.underlying.replayed = True
            book.last_sale = self._standing.last_sales.get(symbol, 0)

    def begin(self) -> None:
        """Once the day has begun, show the book as it stood."""
        for event in [*self._standing.halts.values(), *self._standing.orders.values()]:
            self._play(event)
        self._standing, self._departure = Standing(), Departure()
        self._wait()

    def covers(self, underlying: Underlying) -> bool:
        return underlying.replayed

    def after_fills(self, fills: list[Executed]) -> None:
        for fill in fills:
            if fill.order.terms.recorded or fill.role is Role.ROUTED:
                continue
            if fill.role is TAKER:
                self._departure.shares_taken += fill.quantity
            else:
                self._departure.shares_given += fill.quantity

    def departure(self) -> Departure:
        shadows = self._shadows.values()
        self._departure.orders_astray = sum(each.size != each.order.open for each in shadows)
        return self._departure

    def _wait(self) -> None:
        if self._next is not None:
            self.engine.set_timer(self._next.time, self._step)
        elif not self.ended:
            self.ended = True
            self.engine.alert(Why(_RULE, "it has ended; {}", str(self.departure())))

    def _step(self) -> None:
        """Everything of one instant goes together, so that no peg follows half of a change."""
        event, now = self._next, self.engine.floor.now
        try:
            while event is not None and event.time <= now:
                self._play(event)
                event = next(self._events, None)
        except InputError as error:
            event, self.ended = None, True
            self.engine.alert(Why(_RULE, "it stops here, and its orders stay: {}", str(error)))
        self._next = event
        self._wait()

    def _play(self, event: Recorded) -> None:
        kind = event.kind
        if kind is Kind.ADD:
            whole = self._add(
                event, self._books[event.symbol], event.side, self._trader(event.mpid)
            )
        elif event.reference in self._shadows and kind in _ON_AN_ORDER:
            whole = self._change(event, self._shadows[event.reference])
        elif kind is Kind.HIDDEN_TRADE:
            whole = self._hidden_trade(event, self._books[event.symbol])
        else:
            # An order that was added before a file's first message has no book here.
            if event.symbol:
                self._about_a_stock(event, self._books[event.symbol])
            whole = True
        self._departure.events += 1
        if not whole:
            self._departure.events_changed += 1

    def _trader(self, mpid: str) -> Trader:
        if mpid not in self._traders:
            self._traders[mpid] = Trader(self._firm, BACKGROUND, Market.EQUITIES, mnemonic=mpid)
        return self._traders[mpid]

    def _unseen(self, book: Book, side: int, price: int, size: int) -> Order:
        """A party to a trade that was never on the book."""
        order = Order(self._traders[""], book, side, price, size, _ANONYMOUS)
        self.engine.floor.number(order)
        return order

    def _add(
        self, event: Recorded, book: Book, side: int, trader: Trader, original: Order | None = None
    ) -> bool:
        floor, reference = self.engine.floor, event.new_reference or event.reference
        if reference in self._shadows:
            floor.shrink(self._shadows[reference].order, 0)
        terms = _ANONYMOUS if trader is self._traders[""] else _ATTRIBUTED
        order = Order(trader, book, side, event.price, event.size, terms)
        floor.number(order)
        self._shadows[reference] = Shadow(order)
        if original is not None:
            floor.emit(Replaced(order, original))
            floor.shrink(original, 0)
        best = book.side(-side).best
        if best is not None and side * (order.price - best.price) >= 0:
            meet_users(floor, order, None)
            if self._is_partial and book.underlying.trading:
                self._clear_the_way(order)
        if order.open:
            floor.rest(order)
        return order.open == event.size

    def _clear_the_way(self, order: Order) -> None:
        """History never crosses itself, so what this would meet must have gone unrecorded."""
        for level in order.book.side(-order.side).levels():
            if order.side * (order.price - level.price) < 0:
                break
            for stale in level.orders():
                if stale.terms.recorded:
                    self.engine.floor.shrink(stale, 0)

    def _change(self, event: Recorded, shadow: Shadow) -> bool:
        floor, order, kind = self.engine.floor, shadow.order, event.kind
        whole = order.open == shadow.size
        if kind is Kind.REPLACE:
            del self._shadows[event.reference]
            return self._add(event, order.book, order.side, order.trader, order) and whole
        size = shadow.size if kind is Kind.DELETE else min(event.size, shadow.size)
        shadow.size -= size
        if kind is Kind.EXECUTE:
            whole = self._execute(order, event.price or order.price, size)
        elif kind is not Kind.DELETE:
            whole, size = size <= order.open, min(size, order.open)
            if size and kind is Kind.EXECUTE_IN_CROSS:
                floor.fill(order, event.price, size, Role.CROSS, floor.next_match())
            elif size:
                floor.shrink(order, order.open - size)
        if shadow.size == 0:
            # With whatever it kept because a user stood ahead of it.
            del self._shadows[event.reference]
            floor.shrink(order, 0)
        return whole

    def _execute(self, named: Order, price: int, size: int) -> bool:
        floor = self.engine.floor
        self._departure.shares_traded += size
        taker = self._unseen(named.book, -named.side, named.price, size)
        meet_users(floor, taker, named)
        quantity = min(taker.open, named.open)
        if quantity:
            floor.trade(named, taker, price, quantity)
            floor.fills[-2].slid = price != named.price
        return quantity == size

    def _hidden_trade(self, event: Recorded, book: Book) -> bool:
        floor, left = self.engine.floor, event.size
        self._departure.shares_traded += left
        for side in [event.side] if event.side else [BUY, SELL]:
            taker = self._unseen(book, -side, event.price, left)
            hidden = self._unseen(book, side, event.price, left)
            meet_users(floor, taker, hidden)
            left = taker.open
        if left:
            floor.trade(hidden, taker, event.price, left)
        return left == event.size

    def _about_a_stock(self, event: Recorded, book: Book) -> None:
        day, underlying, kind = self.engine.day, book.underlying, event.kind
        if kind is Kind.CROSS and event.cross is not None:
            self._cross(book, event.cross, event.price if event.size else 0, event.size)
        elif event.outlook is not None and event.cross is not None:
            self.engine.floor.emit(Imbalance(book, event.cross, event.outlook))
        elif kind in (Kind.HALT, Kind.PAUSE) and not underlying.halted:
            why = Why(_RULE, "{} was halted", underlying.symbol)
            day.halt(underlying, why, pause=kind is Kind.PAUSE)
        elif kind is Kind.RESUME and underlying.halted:
            day.resume(underlying)

    def _cross(self, book: Book, cross: Cross, price: int, size: int) -> None:
        floor = self.engine.floor
        self._departure.shares_traded += size
        if size:
            for side in (BUY, SELL):
                cross_users(floor, self._unseen(book, side, price, size), cross)
            book.last_sale = price
            if cross is Cross.CLOSING:
                book.closing_price = price
        floor.notify(Crossed(book, cross, price, size, floor.next_match()))
        self.engine.day.after_cross(book, cross)
