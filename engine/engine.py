"""The engine: commands in, events out.

A command checks, then matches. `settle` then runs the after-hooks to their end; whoever gives a
command calls it before giving the next.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from venuesim.engine.blocks import Blocks, blocked
from venuesim.engine.book import Book, Phase, Underlying
from venuesim.engine.commands import Command
from venuesim.engine.complex import ComplexOrders, check_leg_sizes
from venuesim.engine.day import Day, waits_for_open
from venuesim.engine.discretion import DiscretionaryOrders
from venuesim.engine.events import Event, Replaced
from venuesim.engine.floor import Floor
from venuesim.engine.hooks import Hook
from venuesim.engine.listings import Listings, unknown
from venuesim.engine.matching import match
from venuesim.engine.members import Badge, Firm, Origin
from venuesim.engine.minimums import Minimums
from venuesim.engine.notices import Alert, Rejected
from venuesim.engine.orders import Order, Quote, Sliding, Terms, TimeInForce
from venuesim.engine.pegs import Pegs
from venuesim.engine.pipeline import Pipeline
from venuesim.engine.quoting import replace_quote
from venuesim.engine.reasons import CancelReason, Category, Cause, Rejection, Why
from venuesim.engine.stops import Stops
from venuesim.engine.timers import Timers
from venuesim.engine.validity import check_order


class Engine:
    def __init__(
        self, listings: Listings, firms: list[Firm], now: int, close: int | None, seed: int = 0
    ) -> None:
        self.listings = listings
        self.firms = {firm.id: firm for firm in firms}
        self.badges = {badge.id: badge for firm in firms for badge in firm.badges.values()}
        self.floor = Floor(now, seed)
        self.timers = Timers()
        self.blocks = Blocks(self.floor, listings)
        self.pipeline = Pipeline(self.floor, listings)
        self._handlers: dict[type[Command], Callable[[Any], None]] = {}
        self.day = Day(self, close)
        self.stops = Stops()
        self.pegs = Pegs()
        self.discretionary = DiscretionaryOrders()
        self.minimums = Minimums()
        self.complex = ComplexOrders()

    def start(self, hooks: list[Hook]) -> None:
        """Install the hooks, in the order in which they are to run, and begin the day."""
        own = [self.stops, self.discretionary, self.minimums, self.complex]
        for hook in [self.pegs, *hooks, *own]:
            hook.engine = self
            self.pipeline.install(hook)
        self.day.begin()
        self.settle()

    @property
    def now(self) -> int:
        return self.floor.now

    def settle(self) -> None:
        self.pipeline.settle()

    def finish(self) -> list[Event]:
        """Settle, and hand over the events since last time."""
        floor = self.floor
        if floor.changed or floor.notices:
            self.pipeline.settle()
        events, floor.events = floor.events, []
        return events

    def fire_next_timer(self) -> None:
        self.floor.now = max(self.floor.now, self.timers.next_due)
        self.pipeline.guard(self.timers.pop())

    # Trading

    def enter(self, order: Order) -> Rejection | None:
        """Rejected follows, or Accepted and whatever matching does."""
        rejection = self._check(order, False)
        if rejection is None:
            accepted = self.floor.accept(order)
            if order.terms.watched:
                self._begin_life(order)
            self.place(order)
            if order.price != accepted.price:
                self.floor.acknowledge_slide(accepted)
        return rejection

    def replace(
        self,
        original: Order,
        order: Order,
        keep_priority: bool,
        lenient: bool = False,
        keep_price: bool = False,
    ) -> Rejection | None:
        """`order.quantity` is the total for the chain, so earlier fills count against it.

        With `keep_priority`, a replacement that only lowers the size keeps its place; if
        `lenient`, so does one that changes its time in force or its minimum. One that
        fails a price protection takes the original with it.

        `keep_price` is for a request and a reply that name no price. The order starts where the
        original had slid or been pegged to, and Repriced follows if it cannot stay there.
        """
        floor = self.floor
        used = original.quantity - original.open
        order.quantity = max(order.quantity, used)
        order.open = order.quantity - used
        order.replaces = original
        if order.terms.cross is not None and original.terms.cross is None:
            self.day.drop_past_cross(order)
        if keep_price:
            order.price = original.price
        rejection = self._check(order, keep_price)
        order.replaces = None
        if rejection is not None:
            if rejection.category is Category.PRICE_PROTECTION and original.open:
                floor.cancel(original, CancelReason.REPLACE_FAILED, rejection.why)
            return rejection
        floor.number(order)
        keeps = keep_priority and _only_shrinks(original, order, lenient)
        if keeps:
            order.price = original.price
        replaced = Replaced(order, original)
        floor.emit(replaced)
        self._begin_life(order)
        if keeps:
            replaced.kept_place = True
            floor.take_place(order, original)
            if order.terms.sliding is Sliding.FOLLOWS and order.terms.peg is None:
                self.pegs.hand_over(original, order)
        else:
            floor.lift(original)
            if order.terms.peg is not None and order.open and not keep_price:
                self.pegs.look_again(order, order.terms.peg)
                replaced.price = order.price
            if order.open:
                self.place(order)
                if order.price != replaced.price and not keep_price:
                    floor.acknowledge_slide(replaced)
        original.open = 0
        return None

    def cancel(
        self,
        order: Order,
        why: Why | None = None,
        reason: CancelReason = CancelReason.SUPERVISORY,
        leaving: int = 0,
    ) -> None:
        """Lower an order's open size to `leaving`. Canceled follows if that changes anything."""
        if why is not None:
            _expect(why, Why)
        if order.open <= leaving or order.id == 0:
            return
        if order.terms.quote:
            self.floor.remove_quote(order, reason, why or Why("quote", "removed"))
        else:
            self.floor.cancel(order, reason, why, leaving)

    def quote(self, quote: Quote) -> Rejection | None:
        """Replace the badge's quote in that series. Rejected follows, or Quoted and any trades."""
        return replace_quote(self.floor, self.blocks, self.pipeline, quote)

    def restore(self, order: Order) -> None:
        """Put back an order from an earlier day, which keeps its id. No event follows."""
        self.floor.number_from(order)
        self._begin_life(order)
        self.place(order)

    def place(self, order: Order) -> None:
        """Send an accepted order where its terms and the time of day say."""
        terms, book = order.terms, order.book
        underlying = book.underlying
        if book.legs:
            self.complex.place(order)
        elif terms.stop_price:
            self.stops.hold(order)
        elif underlying.in_session and terms.cross is None:
            match(self.floor, order)
        elif terms.cross is not None or waits_for_open(order):
            self.floor.hold(order)
        elif underlying.phase is Phase.AFTER_HOURS and terms.time_in_force is TimeInForce.DAY:
            self.floor.cancel(order, CancelReason.AFTER_CLOSE)
        elif underlying.trading:
            match(self.floor, order)
        elif terms.market:
            self.floor.hold(order)
        else:
            self.floor.rest(order)

    def _begin_life(self, order: Order) -> None:
        if order.terms.peg is not None:
            self.pegs.add(order)
        if order.terms.discretion is not None:
            self.discretionary.add(order, order.terms.discretion)
        if order.terms.minimum and not order.book.legs:
            self.minimums.add(order)
        if order.terms.lifetime:
            order.expires = order.expires or self.now + order.terms.lifetime
            self.set_timer(order.expires, partial(self.cancel, order, None, CancelReason.EXPIRED))

    def _check(self, order: Order, priced: bool) -> Rejection | None:
        trader, underlying, peg = order.trader, order.book.underlying, order.terms.peg
        rejection = (
            (blocked(trader, underlying) if trader.blocks else None)
            or (None if underlying.trading and not order.terms.cross else self.day.admit(order))
            or check_order(order)
            or (check_leg_sizes(order) if order.book.legs else None)
            or (None if peg is None or priced else self.pegs.admit(order, peg))
            or self.pipeline.before_order(order)
            # A hook may itself have blocked the sender.
            or (blocked(trader, underlying) if trader.blocks else None)
        )
        if rejection is not None:
            self.floor.notify(Rejected(trader, rejection.why, order, rejection.category))
        return rejection

    # Control

    def handle(self, command: type[Command], handler: Callable[[Any], None]) -> None:
        self._handlers[command] = handler

    def execute(
        self, command: Command, origin: Origin | None = None, *, why: Why | None = None
    ) -> None:
        """Give a command to the hook that handles it. Raises InputError if it is refused.

        A kill or a halt then gives `why` as its reason, in place of its own wording.
        """
        if why is not None:
            _expect(why, Why)
        self.floor.origin, self.floor.motive = origin, why
        try:
            self._handlers[type(command)](command)
        finally:
            self.floor.origin = self.floor.motive = None

    def firm(self, id: str) -> Firm:
        if id.upper() not in self.firms:
            raise unknown("firm", id, list(self.firms))
        return self.firms[id.upper()]

    def badge(self, id: str) -> Badge:
        if id.upper() not in self.badges:
            raise unknown("badge", id, list(self.badges))
        return self.badges[id.upper()]

    # More powers for hooks

    def purge(self, badge: Badge, underlying: Underlying, why: Why) -> None:
        """Purge a badge in one class, as a threshold does. It counts as a trigger."""
        _expect(why, Why)
        self.blocks.purge(badge, underlying, Cause.THRESHOLD, why)

    def set_timer(self, due: int, action: Callable[[], object]) -> None:
        _expect(due, int)
        self.timers.set(due, action)

    def watch(self, book: Book, hook: Hook) -> None:
        """Have `hook.after_change` called whenever this book changes."""
        if hook not in book.watchers:
            book.watchers = [*book.watchers, hook]
            book.depth_watchers += hook.watches_depth

    def unwatch(self, book: Book, hook: Hook) -> None:
        if hook in book.watchers:
            book.watchers = [watcher for watcher in book.watchers if watcher is not hook]
            book.depth_watchers -= hook.watches_depth

    def alert(self, why: Why, firm: Firm | None = None) -> None:
        _expect(why, Why)
        if firm is not None:
            _expect(firm, Firm)
        self.floor.notify(Alert(why, firm))


def _expect(value: object, kind: type) -> None:
    """A wrong type from a user's hook must fail there, not later in someone else's message."""
    if not isinstance(value, kind):
        raise TypeError(f"expected {kind.__name__}, got {type(value).__name__}")


def _only_shrinks(original: Order, order: Order, lenient: bool) -> bool:
    slid = original.terms.sliding is not None and order.limit == original.limit
    if not (slid or order.price == original.price) or not 0 < order.open <= original.open:
        return False
    if lenient and not _rests_alike(original, order):
        return False
    return _essence(order.terms, lenient) == _essence(original.terms, lenient)


def _rests_alike(original: Order, order: Order) -> bool:
    terms, phase = order.terms, order.book.underlying.phase
    too_late = phase is Phase.AFTER_HOURS and terms.time_in_force is TimeInForce.DAY
    alike = terms.undisplayed == original.terms.undisplayed
    return (
        alike
        and not (too_late or terms.immediate)
        and waits_for_open(order) == waits_for_open(original)
    )


def _essence(terms: Terms, lenient: bool) -> Terms:
    if lenient:
        terms = replace(terms, time_in_force=TimeInForce.DAY, lifetime=0, minimum=0)
    return replace(terms, iso=False) if terms.iso else terms
