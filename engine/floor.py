"""Every change to a book, each with the events that report it.

Matching, crosses and hooks decide what is to happen; only the floor makes it happen. That keeps
the queues, the owners' indexes and the feeds in step.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import Final

from venuesim.engine.book import Book
from venuesim.engine.events import (
    MAKER,
    TAKER,
    Accepted,
    Canceled,
    Displayed,
    Elected,
    Event,
    Executed,
    Refreshed,
    Replaced,
    Repriced,
    Role,
)
from venuesim.engine.instruments import BUY
from venuesim.engine.interest import QuotingTime, RestingInterest
from venuesim.engine.members import Badge, Origin
from venuesim.engine.notices import AwayQuoted, AwayTraded, Notice, QuoteRemoved
from venuesim.engine.orders import Cross, OpenOrders, Order, PegKind
from venuesim.engine.reasons import CancelReason, Why

_SELF_MATCH: Final = CancelReason.SELF_MATCH


class Floor:
    def __init__(self, now: int, seed: int) -> None:
        self.now = now
        self.events: list[Event] = []
        # What hooks have yet to see.
        self.fills: list[Executed] = []
        self.notices: deque[Notice] = deque()
        self.changed: list[Book] = []
        # Who asked for the command now running, and why.
        self.origin: Origin | None = None
        self.motive: Why | None = None
        # Set by a feed that needs Displayed events. Without one they are never made.
        self.displaying = False
        # Told of each order that has slid and is to follow the away quote.
        self.on_slide: Callable[[Order], None] = _ignore
        # Options number each order's trades at one price as a cross.
        self.cross_id = 0
        self._reference = 0
        self._match = 0
        self._random = Random(seed)

    def emit(self, event: Event) -> None:
        event.time = self.now
        self.events.append(event)

    def notify(self, notice: Notice) -> None:
        self.emit(notice)
        self.notices.append(notice)

    def touch(self, book: Book) -> None:
        if not book.changed:
            book.changed = True
            self.changed.append(book)

    def number(self, order: Order) -> None:
        order.id = order.reference = self._reference = self._reference + 1

    def number_from(self, order: Order) -> None:
        """Give it its place in time, and keep every later id clear of the one that it has."""
        order.reference = self._reference = max(self._reference + 1, order.id)

    def accept(self, order: Order) -> Accepted:
        """`number` and `emit` in one, since every order comes this way."""
        order.id = order.reference = self._reference = self._reference + 1
        event = Accepted(order)
        event.time = self.now
        self.events.append(event)
        return event

    def next_match(self) -> int:
        self._match += 1
        return self._match

    def interest(self, badge: Badge, book: Book) -> RestingInterest:
        interest = book.interests.get(badge)
        if interest is None:
            quoting_time = badge.quoting_times.setdefault(
                book.underlying, QuotingTime(book.underlying)
            )
            interest = book.interests[badge] = RestingInterest(quoting_time)
        return interest

    def rest(self, order: Order) -> None:
        """Join the back of the queue at its price."""
        self._index(order)
        terms, book = order.terms, order.book
        shown = 0 if terms.undisplayed else order.open
        if terms.reserve is not None:
            shown = min(terms.reserve.initial, shown)
        if (book.bids if order.side == BUY else book.asks).add(order, shown) or book.depth_watchers:
            self.touch(book)
        if self.displaying:
            self._display(order, shown)

    def hold(self, order: Order) -> None:
        """Keep an order open but out of the queues."""
        self._index(order)
        order.book.waiting[order.id] = order
        self.touch(order.book)

    def lift(self, order: Order) -> None:
        """Take an order out of its book and its owner's index, with its open size intact."""
        book, level, shown = order.book, order.level, order.shown
        if level is not None:
            side = book.bids if order.side == BUY else book.asks
            if side.remove(order, level) or book.depth_watchers:
                self.touch(book)
            if self.displaying:
                self._display(order, -shown)
        elif book.waiting.pop(order.id, None) is not None:
            self.touch(book)
        else:
            return
        if order.owner is not None:
            order.owner.remove(order)
        interest = order.interest
        if interest is not None:
            order.interest = None
            interest.add_size(order.side, -order.open)
            if order.terms.quote:
                interest.set_side(order.side, None, self.now)

    def elect(self, stop: Order) -> None:
        """Make a stop an ordinary order, ready to be placed. Its time priority starts now."""
        self.lift(stop)
        stop.terms = replace(stop.terms, stop_price=0)
        stop.reference = self._next_reference()
        self.emit(Elected(stop))

    def take_place(self, order: Order, original: Order) -> None:
        """A replacement that is no bigger inherits the original's place and reference."""
        self.shrink(original, order.open)
        order.slid_to = original.slid_to
        if original.level is None:
            order.book.waiting[order.id] = order
        else:
            original.level.swap(original, order)
        order.reference, order.reserve_since = original.reference, original.reserve_since
        self.lift(original)
        self._index(order)

    def shrink(self, order: Order, open: int) -> None:
        """Lower the open size, keeping priority. No Canceled follows."""
        if open == 0:
            self.lift(order)
        else:
            self.touch(order.book)
            if order.interest is not None:
                order.interest.add_size(order.side, open - order.open)
            if order.level is not None and order.shown > open:
                change = open - order.shown
                order.level.show(order, change)
                self._display(order, change)
        order.open = open

    def cancel(
        self, order: Order, reason: CancelReason, why: Why | None = None, leaving: int = 0
    ) -> Canceled:
        removed = order.open - leaving
        if leaving:
            self.shrink(order, leaving)
        else:
            self.lift(order)
            order.open = 0
        if reason is not _SELF_MATCH:
            # A self-match decrement uses up the chain's total, as a fill does.
            order.quantity -= removed
        event = Canceled(order, removed, reason, why)
        if not (order.terms.quote or order.terms.legging):
            event.time = self.now
            self.events.append(event)
        return event

    def remove_quote(self, order: Order, reason: CancelReason, why: Why) -> None:
        """Remove both sides of the quote that `order` is part of: SQF cannot report just one."""
        badge, book = order.trader.badge, order.book
        if badge is None:
            raise RuntimeError(f"quote {order.id} has no badge")
        interest = self.interest(badge, book)
        for side in (order, interest.bid, interest.ask):
            if side is not None:
                self.shrink(side, 0)
        self.notify(QuoteRemoved(badge, book, reason, why, book.underlying.next_sequence()))

    def reprice(self, order: Order, price: int, why: Why, slid_to: int = 0) -> None:
        """Move an order to a price where it cannot trade, or one in no book. It loses priority."""
        order.reserve_since = 0
        self._requeue(order, price, order.shown, slid_to)
        self.emit(Repriced(order, why))

    def requeue_later(self, order: Order) -> None:
        """An order that has been lifted will come back as a new one does, under a new reference."""
        order.slid_to = order.reserve_since = 0
        order.reference = self._next_reference()

    def acknowledge_slide(self, opened: Accepted | Replaced) -> None:
        """An order that slid on arrival is acknowledged at that price, unless it traded beyond."""
        order, last = opened.order, self.events[-1]
        within = order.open == opened.open or order.side * (order.price - order.book.last_sale) >= 0
        if within and isinstance(last, Repriced) and last.order is order:
            opened.price = order.price
            self.events.pop()

    def refresh(self, order: Order) -> None:
        """Show a reserve order's next part, if that is due. That part joins the back."""
        reserve = order.terms.reserve
        if reserve is None or order.level is None or order.shown == order.open:
            return
        if order.terms.undisplayed:
            return
        if order.shown < reserve.least or reserve.after_every_fill:
            size = self._random.randrange(reserve.low, reserve.high + 1, reserve.step)
            order.reserve_since = order.undisplayed_since()
            self._requeue(order, order.price, min(size, order.open), order.slid_to)
            self.emit(Refreshed(order))

    def trade(
        self, maker: Order, taker: Order, price: int, quantity: int, cross: Cross | None = None
    ) -> None:
        """Executed follows for the maker, then for the taker."""
        match = self._match = self._match + 1
        maker.book.last_sale = price
        self.touch(maker.book)
        made = self.fill(maker, price, quantity, MAKER if cross is None else Role.CROSS, match)
        taken = self.fill(taker, price, quantity, TAKER if cross is None else Role.CROSS, match)
        if cross is not None:
            made.cross = taken.cross = cross
        elif maker.terms.peg is not None and maker.terms.peg.kind is PegKind.MIDPOINT:
            book = maker.book
            made.at_midpoint = taken.at_midpoint = abs(2 * price - book.bid - book.ask) <= 1
        if maker.parent is not None or taker.parent is not None:
            made.against_complex = taker.parent is not None
            taken.against_complex = maker.parent is not None
            taken.against_legging = maker.terms.legging
        self.fills.append(made)
        self.fills.append(taken)

    def trade_away(self, order: Order) -> None:
        """Fill against the away quote, as far as its size goes. AwayTraded follows Executed."""
        book, contra = order.book, -order.side
        price, sizes = book.away(contra), book.away_sizes or {}
        quantity = min(order.open, sizes.get(contra, order.open))
        book.last_sale = price
        self.touch(book)
        self.fills.append(self.fill(order, price, quantity, Role.ROUTED, self.next_match()))
        self.notify(AwayTraded(book, price, quantity))
        if contra in sizes:
            sizes[contra] -= quantity
            if sizes[contra] == 0:
                bid, ask = (0, book.away_ask) if contra == BUY else (book.away_bid, 0)
                book.away_bid, book.away_ask = bid, ask
                self.notify(AwayQuoted(book, bid, ask))

    def fill(self, order: Order, price: int, quantity: int, role: Role, match: int) -> Executed:
        fill = Executed(order, price, quantity, role)
        fill.time = self.now
        fill.match = match
        fill.cross_id = self.cross_id
        # Only an order that was resting has its `interest`, so what a badge takes on arrival is
        # never counted.
        parent = order.parent
        if parent is not None:
            fill.leg = order.leg
            fill.legging = order.terms.legging
            if parent.interest is not None:
                fill.counted_size = parent.open * parent.book.instrument.legs[order.leg].ratio
                if not order.terms.legging:
                    # The parent's size falls only once all its legs have traded.
                    fill.counted_size -= order.quantity - order.open
        elif order.interest is not None:
            fill.counted_size = order.interest.size(order.side)
        if order.level is not None or (order.book.waiting and order.id in order.book.waiting):
            if order.level is not None and order.shown:
                fill.shown = order.shown if order.shown < quantity else quantity
                fill.slid = order.slid_to != 0
                order.level.show(order, -fill.shown)
                if role is TAKER:
                    # The feed prints only the other side, so here it must take the size off.
                    self._display(order, -fill.shown)
            self.shrink(order, order.open - quantity)
        else:
            # An incoming order is in no book yet.
            order.open -= quantity
        fill.left = order.open
        self.events.append(fill)
        return fill

    def _next_reference(self) -> int:
        self._reference += 1
        return self._reference

    def _index(self, order: Order) -> None:
        if order.parent is not None:
            # A legging order belongs to its parent, which is the one to purge or kill.
            return
        trader, book = order.trader, order.book
        orders = trader.orders.get(book.underlying)
        if orders is None:
            orders = trader.orders[book.underlying] = OpenOrders()
        orders.add(order)
        if trader.thresholds and trader.badge is not None:
            interest = order.interest = self.interest(trader.badge, book)
            interest.add_size(order.side, order.open)
            if order.terms.quote:
                interest.set_side(order.side, order, self.now)

    def _requeue(self, order: Order, price: int, shown: int, slid_to: int) -> None:
        side, level, was_shown = order.book.side(order.side), order.level, order.shown
        if level is not None:
            side.remove(order, level)
            self._display(order, -was_shown)
        order.price, order.slid_to = price, slid_to
        order.reference = self._next_reference()
        if level is not None:
            side.add(order, shown)
            self._display(order, shown)
            self.touch(order.book)

    def _display(self, order: Order, change: int) -> None:
        if change and self.displaying and order.book.underlying.is_stock:
            self.emit(Displayed(order, change))


def _ignore(order: Order) -> None:
    pass
