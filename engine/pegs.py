"""Orders whose price follows the market: pegs, and orders that slid and follow the away quote.

Each is filed by the price at which it would next have to move, so a change of the NBBO costs in
proportion to the orders that it moves.
"""

from __future__ import annotations

from typing import Final

from venuesim.engine.book import Book, Phase, capped
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.ladder import Ladder
from venuesim.engine.matching import can_route, match
from venuesim.engine.orders import Order, Peg, PegKind
from venuesim.engine.peg_rules import PegRule
from venuesim.engine.reasons import Rejection, Why
from venuesim.engine.references import reference
from venuesim.engine.sliding import resting_place, would_lock_away

# Each stage follows prices that the ones before it set. Orders that slid are stage 0.
_MIDPOINTS: Final = 2
_STAGES: Final = {kind: _MIDPOINTS if kind is PegKind.MIDPOINT else 1 for kind in PegKind}


class Followers:
    """The orders on one side that follow one price, and that price as they last saw it."""

    def __init__(self) -> None:
        self.ladder = Ladder()
        self.seen = 0


class Tracked:
    """One book's."""

    def __init__(self) -> None:
        self.pegs: dict[tuple[int, PegKind], Followers] = {}
        # Those that the away quote holds back, pegs among them.
        self.held = {BUY: Followers(), SELL: Followers()}
        # The pegs that give way when the away quote comes to them, by the price that they want.
        self.yielding = {BUY: Followers(), SELL: Followers()}
        # Not yet filed.
        self.new: list[Order] = []
        # When any of these changes, every order is looked at.
        self.conditions: tuple[Phase, bool, int, int] | None = None

    def all(self) -> list[Followers]:
        return [*self.pegs.values(), *self.held.values(), *self.yielding.values()]


class Pegs(Hook):
    watches_depth = False

    def __init__(self) -> None:
        self.rules = {kind: PegRule() for kind in PegKind}
        self._books: dict[Book, Tracked] = {}

    def start(self) -> None:
        self.engine.floor.on_slide = self.add

    def admit(self, order: Order, peg: Peg) -> Rejection | None:
        """Give a new peg its working price, which is the one that the protections then check."""
        order.book.update_national()
        return self.rules[peg.kind].admit(order, peg, reference(order.book, order.side, peg.kind))

    def look_again(self, order: Order, peg: Peg) -> None:
        """A replacement was admitted beside its original, which may have been its reference."""
        if peg.kind is PegKind.MARKET_MAKER:
            # It takes nothing, and has its own measure of when it is too far off.
            return
        book, side = order.book, order.side
        book.update_national()
        price, why, cancel = self.rules[peg.kind].review(
            order, peg, reference(book, side, peg.kind)
        )
        if cancel is None:
            order.price = capped(side, book.inside_bands(side, price), order.price)
        else:
            self.engine.cancel(order, why, cancel)

    def add(self, order: Order) -> None:
        book = order.book
        if book not in self._books:
            self._books[book] = Tracked()
            # Ahead of the other watchers, so that none of them trades with a peg that is stale.
            book.watchers = [self, *book.watchers]
        self._books[book].new.append(order)
        self.engine.floor.touch(book)

    def review_all(self, book: Book) -> None:
        """For a rule whose own terms have changed."""
        if book in self._books:
            self._books[book].conditions = None
        self.engine.floor.touch(book)

    def catch_up(self, book: Book) -> None:
        """For whoever moves the away quote and then trades, all in one command."""
        if book in self._books:
            self.engine.settle()

    def hand_over(self, original: Order, order: Order) -> None:
        """A replacement that keeps its place follows the away quote only if the original did."""
        tracked = self._books.get(order.book)
        if tracked is not None and tracked.held[order.side].ladder.has(original):
            self.add(order)

    def after_change(self, book: Book) -> None:
        tracked, floor = self._books[book], self.engine.floor
        noticed = self._noticed(book, tracked)
        # All step aside before any trades, or one would meet another at a price that is stale.
        takers: list[tuple[Order, int, Why]] = []
        for stage in range(_MIDPOINTS + 1):
            if stage == _MIDPOINTS:
                book.update_national()
            due = [order for order in noticed if _stage(order.terms.peg) == stage]
            due += self._stirred(book, tracked, stage)
            for order in sorted(set(due), key=lambda order: order.id):
                if order.open:
                    self._review(order, tracked, takers)
                    self._file(order, tracked)
        for order, wanted, why in takers:
            reach = wanted
            if would_lock_away(order, wanted) and not can_route(order, wanted):
                reach = book.away(-order.side)
            floor.reprice(order, reach, why)
            match(floor, order)
        if not tracked.new and all(each.ladder.is_empty() for each in tracked.all()):
            del self._books[book]
            self.engine.unwatch(book, self)

    def _noticed(self, book: Book, tracked: Tracked) -> list[Order]:
        """The new orders, and those that the away quote, the bands or the phase may move."""
        due, tracked.new = tracked.new, []
        for side, held in tracked.held.items():
            before, away = held.seen, book.away(-side)
            held.seen = away
            if before and (away == 0 or side * (away - before) > 0):
                due += held.ladder.between(None, side * away if away else None)
            elif away != before:
                due += tracked.yielding[side].ladder.between(side * away, None)
        underlying = book.underlying
        conditions = (underlying.phase, underlying.halted, book.lower_band, book.upper_band)
        if conditions != tracked.conditions:
            tracked.conditions = conditions
            due += [order for each in tracked.all() for order in each.ladder.between(None, None)]
        return due

    def _stirred(self, book: Book, tracked: Tracked, stage: int) -> list[Order]:
        """The pegs of one stage whose reference has moved enough to matter."""
        due: list[Order] = []
        for (side, kind), pegs in tracked.pegs.items():
            if _STAGES[kind] == stage:
                before, pegs.seen = pegs.seen, reference(book, side, kind)
                if before != pegs.seen:
                    due += self.rules[kind].due(pegs.ladder, book, side, before, pegs.seen)
        return due

    def _review(self, order: Order, tracked: Tracked, takers: list[tuple[Order, int, Why]]) -> None:
        book, side, peg = order.book, order.side, order.terms.peg
        if not (book.underlying.trading or _outstays(order)):
            return
        if peg is None:
            wanted, why = order.limit, Why("price sliding", "the away quote has moved off")
        else:
            followed = reference(book, side, peg.kind)
            if followed == 0 and takers:
                # Its reference may be an order that has only stepped aside.
                tracked.new.append(order)
                return
            wanted, why, cancel = self.rules[peg.kind].review(order, peg, followed)
            if cancel is not None:
                self.engine.cancel(order, why, cancel)
                return
        wanted = book.inside_bands(side, wanted)
        price, slid_to, locks = wanted, 0, False
        if order.terms.sliding is not None:
            price, slid_to = resting_place(order, wanted)
            locks = would_lock_away(order, wanted)
            if peg is not None:
                tracked.yielding[side].ladder.put(order, side * wanted)
        held = tracked.held[side].ladder
        held.discard(order)
        gives_way = peg is None and side * (price - order.price) < 0
        stays = price == 0 or gives_way or (price, slid_to) == (order.price, order.slid_to)
        if can_route(order, wanted) or (not stays and _meets_book(order, wanted)):
            self.engine.floor.lift(order)
            takers.append((order, wanted, why))
            return
        if not stays:
            self.engine.floor.reprice(order, price, why, slid_to)
        if locks:
            held.put(order, side * order.price)

    def _file(self, order: Order, tracked: Tracked) -> None:
        peg = order.terms.peg
        if peg is None:
            if not order.book.underlying.trading:
                tracked.held[order.side].ladder.put(order, order.side * order.price)
        elif order.open:
            pegs = tracked.pegs.get((order.side, peg.kind))
            if pegs is None:
                pegs = tracked.pegs[order.side, peg.kind] = Followers()
                pegs.seen = reference(order.book, order.side, peg.kind)
            pegs.ladder.put(order, self.rules[peg.kind].key(order, peg))


def _meets_book(order: Order, price: int) -> bool:
    """Whether a resting order would reach anything here at that price."""
    book, side = order.book, order.side
    best = book.side(-side).best
    if best is None or order.level is None:
        return False
    return side * (capped(side, price, book.away(-side) or price) - best.price) >= 0


def _stage(peg: Peg | None) -> int:
    return 0 if peg is None else _STAGES[peg.kind]


def _outstays(order: Order) -> bool:
    """Whether it is a peg that must go at the close, even from a halted stock."""
    peg = order.terms.peg
    for_market_hours = peg is not None and peg.kind is not PegKind.MARKET_MAKER
    return for_market_hours and order.book.underlying.phase is not Phase.OPEN
