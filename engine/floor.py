"""Every change to a book, each with the events that report it.

Matching, crosses and hooks decide what is to happen; only the floor makes it happen. That keeps
the queues, the owners' indexes and the feeds in step.
"""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from random import Random

from venuesim.engine.book import Book
from venuesim.engine.events import (
    Canceled,
    Displayed,
    Elected,
    Event,
    Executed,
    Refreshed,
    Repriced,
    Role,
)
from venuesim.engine.instruments import Market
from venuesim.engine.members import Badge, Origin
from venuesim.engine.notices import Notice, QuoteRemoved
from venuesim.engine.orders import Cross, Order
from venuesim.engine.presence import Duty, Presence
from venuesim.engine.reasons import CancelReason, Why


class Floor:
    def __init__(self, now: int, seed: int) -> None:
        self.now = now
        self.events: list[Event] = []
        # What hooks have yet to see.
        self.fills: list[Executed] = []
        self.notices: deque[Notice] = deque()
        self.changed: list[Book] = []
        self.origin: Origin | None = None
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
        order.id = order.reference = self._next_reference()

    def next_match(self) -> int:
        self._match += 1
        return self._match

    def presence(self, badge: Badge, book: Book) -> Presence:
        presence = book.presences.get(badge)
        if presence is None:
            duty = badge.duties.setdefault(book.underlying, Duty(book.underlying))
            presence = book.presences[badge] = Presence(duty)
        return presence

    def rest(self, order: Order) -> None:
        """Join the back of the queue at its price. Displayed follows for a stock."""
        self._index(order)
        terms = order.terms
        self._queue(order, order.open if terms.reserve is None else terms.reserve.initial)

    def hold(self, order: Order) -> None:
        """Keep an order open but out of the queues."""
        self._index(order)
        order.book.waiting[order.id] = order
        self.touch(order.book)

    def lift(self, order: Order) -> None:
        """Take an order out of its book and its owner's index, with its open size intact."""
        level = order.level
        if level is not None:
            if order.shown:
                self._show(order, -order.shown)
            order.book.side(order.side).remove(order, level)
        elif order.book.waiting.pop(order.id, None) is None:
            return
        self.touch(order.book)
        if order.parent is None:
            del order.trader.orders[order.book.underlying][order.id]
        presence = order.presence
        if presence is not None:
            order.presence = None
            presence.add_size(order.side, -order.open)
            if order.terms.quote:
                presence.set_side(order.side, None, self.now)

    def elect(self, stop: Order) -> None:
        """Make a stop an ordinary order, ready to be placed. Its time priority starts now."""
        self.lift(stop)
        stop.terms = replace(stop.terms, stop_price=0)
        stop.reference = self._next_reference()
        self.emit(Elected(stop))

    def take_place(self, order: Order, original: Order) -> None:
        """A replacement that is no bigger inherits the original's place and reference."""
        self.shrink(original, order.open)
        level, shown = original.level, original.shown
        if level is None:
            order.book.waiting[order.id] = order
        else:
            level.link(order, original)
            level.show(original, -shown)
            level.show(order, shown)
        order.reference = original.reference
        self.lift(original)
        self._index(order)

    def shrink(self, order: Order, open: int) -> None:
        """Lower the open size, keeping priority. No Canceled follows."""
        if open == 0:
            self.lift(order)
        else:
            self.touch(order.book)
            if order.presence is not None:
                order.presence.add_size(order.side, open - order.open)
            if order.shown > open:
                self._show(order, open - order.shown)
        order.open = open

    def cancel(
        self, order: Order, reason: CancelReason, why: Why | None = None, leaving: int = 0
    ) -> Canceled:
        removed = order.open - leaving
        self.shrink(order, leaving)
        if reason is not CancelReason.SELF_MATCH:
            # A self-match decrement uses up the chain's total, as a fill does.
            order.quantity -= removed
        event = Canceled(order, removed, reason, why)
        if not (order.terms.quote or order.terms.legging):
            self.emit(event)
        return event

    def remove_quote(self, order: Order, reason: CancelReason, why: Why) -> None:
        """Remove both sides of the quote that `order` is part of: SQF cannot report just one."""
        badge, book = order.trader.badge, order.book
        if badge is None:
            raise RuntimeError(f"quote {order.id} has no badge")
        presence = self.presence(badge, book)
        for side in (order, presence.bid, presence.ask):
            if side is not None:
                self.shrink(side, 0)
        self.notify(QuoteRemoved(badge, book, reason, why, book.underlying.next_sequence()))

    def reprice(self, order: Order, price: int, why: Why) -> None:
        """Move an order to a price where it cannot trade. It loses priority."""
        self._requeue(order, price, order.shown)
        self.emit(Repriced(order, why))

    def refresh(self, order: Order) -> None:
        """Show a reserve order's next part, if that is due. It loses priority."""
        reserve = order.terms.reserve
        if reserve is None or order.level is None or order.shown == order.open:
            return
        if order.terms.hidden or order.terms.minimum:
            return
        if order.shown == 0 or reserve.after_every_fill:
            size = self._random.randrange(reserve.low, reserve.high + 1, reserve.step)
            self._requeue(order, order.price, size)
            self.emit(Refreshed(order))

    def trade(
        self, maker: Order, taker: Order, price: int, quantity: int, cross: Cross | None = None
    ) -> None:
        """Executed follows for the maker, then for the taker."""
        match = self.next_match()
        maker.book.last_sale = price
        self.touch(maker.book)
        for order, contra in ((maker, taker), (taker, maker)):
            role = Role.CROSS if cross else Role.MAKER if order is maker else Role.TAKER
            fill = self.fill(order, price, quantity, role, match)
            fill.cross = cross
            fill.against_complex = contra.parent is not None
            fill.against_legging = contra.terms.legging
            self.fills.append(fill)

    def fill(self, order: Order, price: int, quantity: int, role: Role, match: int) -> Executed:
        parent = order.parent
        fill = Executed(parent or order, order.book, order.side, price, quantity, role)
        fill.match = match
        fill.cross_id = self.cross_id
        fill.reference = order.reference
        if parent is not None:
            fill.leg = order.leg
            fill.legging = order.terms.legging
            if parent.presence is not None and role is Role.MAKER:
                fill.counted_size = parent.open * parent.book.instrument.legs[order.leg].ratio
        elif order.presence is not None and role is not Role.TAKER:
            fill.counted_size = order.presence.size(order.side)
        if order.level is not None and order.shown:
            fill.shown = min(order.shown, quantity)
            order.level.show(order, -fill.shown)
        self.shrink(order, order.open - quantity)
        fill.left = order.open
        self.emit(fill)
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
            orders = trader.orders[book.underlying] = {}
        orders[order.id] = order
        if trader.thresholds and trader.badge is not None:
            presence = order.presence = self.presence(trader.badge, book)
            presence.add_size(order.side, order.open)
            if order.terms.quote:
                presence.set_side(order.side, order, self.now)

    def _queue(self, order: Order, shown: int) -> None:
        order.book.side(order.side).add(order)
        self.touch(order.book)
        if not (order.terms.hidden or order.terms.minimum):
            self._show(order, min(shown, order.open))

    def _requeue(self, order: Order, price: int, shown: int) -> None:
        level = order.level
        if level is not None:
            if order.shown:
                self._show(order, -order.shown)
            order.book.side(order.side).remove(order, level)
        order.price = price
        order.reference = self._next_reference()
        if level is not None:
            self._queue(order, shown)

    def _show(self, order: Order, change: int) -> None:
        if order.level is not None:
            order.level.show(order, change)
            if order.book.underlying.market is Market.EQUITIES:
                self.emit(Displayed(order, change))
