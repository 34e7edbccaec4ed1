"""A stock's book with sliding, pegs, discretion and routing, as plainly as the rules allow.

It keeps one list and no index, and looks at every order after every change. Prices are in $0.0001.
"""

from dataclasses import dataclass
from itertools import count

from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.orders import PegKind, Sliding, Terms
from venuesim.engine.units import CENT


@dataclass(eq=False)
class Entry:
    name: int
    side: int
    limit: int
    open: int
    terms: Terms
    price: int = 0
    # The price on display, or 0 if it is hidden.
    shows: int = 0
    since: int = 0
    following: bool = False


def tamest(side, *prices):
    return side * min(side * price for price in prices if price)


class StockTwin:
    def __init__(self):
        self.book = []
        self.away = {BUY: 0, SELL: 0}
        self.sizes = {}
        # As (maker, taker, price, size). The away market is the maker None.
        self.trades = []
        self._clock = count()

    def enter(self, entry):
        """False if it is rejected, as a peg with no reference is."""
        wanted = self._wanted(entry)
        if wanted:
            self._arrive(entry, wanted)
            self._settle()
        return bool(wanted)

    def cancel(self, name):
        self.book = [entry for entry in self.book if entry.name != name]
        self._settle()

    def quote_away(self, bid, ask, sizes):
        self.away, self.sizes = {BUY: bid, SELL: ask}, dict(sizes)
        self._settle()

    def queue(self, side):
        ours = [entry for entry in self.book if entry.side == side]
        return sorted(ours, key=lambda each: (-side * each.price, not each.shows, each.since))

    def _best(self, side, pegs=True, away=True):
        prices = [each.shows for each in self.queue(side) if pegs or not each.terms.peg]
        prices += [self.away[side]] if away else []
        return side * max((side * price for price in prices if price), default=0)

    def _pegged(self, side, peg):
        if peg.kind is PegKind.MIDPOINT:
            bid, ask = self._best(BUY), self._best(SELL)
            return (bid + ask) // 2 if 0 < bid <= ask else 0
        followed = self._best(side if peg.kind is PegKind.PRIMARY else -side, pegs=False)
        return followed and followed + peg.offset

    def _wanted(self, entry):
        if entry.terms.peg is None:
            return entry.limit
        price = self._pegged(entry.side, entry.terms.peg)
        return price and tamest(entry.side, price, entry.limit)

    def _locks(self, side, price):
        return self.away[-side] != 0 and side * (price - self.away[-side]) >= 0

    def _place(self, entry, price):
        """Where it would rank, and where it would show."""
        side, terms, shows = entry.side, entry.terms, price
        if self._locks(side, price):
            shows = self.away[-side] - side * CENT
            price = shows if terms.attributable else self.away[-side]
        return price, 0 if terms.hidden else shows

    def _range(self, entry):
        """The end of its discretion, or 0."""
        discretion = entry.terms.discretion
        if discretion is None:
            return 0
        return self._pegged(entry.side, discretion.peg) if discretion.peg else discretion.limit

    def _reachable(self, entry, limit):
        limit = tamest(entry.side, limit, self.away[-entry.side])
        return [each for each in self.queue(-entry.side) if entry.side * (limit - each.price) >= 0]

    def _take(self, entry, limit):
        for maker in self._reachable(entry, limit):
            if size := min(entry.open, maker.open):
                self.trades.append((maker.name, entry.name, maker.price, size))
                maker.open -= size
                entry.open -= size
        self.book = [each for each in self.book if each.open]

    def _route(self, entry):
        contra = -entry.side
        self._take(entry, self.away[contra])
        if size := min(entry.open, self.sizes.get(contra, entry.open)):
            self.trades.append((None, entry.name, self.away[contra], size))
            entry.open -= size
            if contra in self.sizes:
                self.sizes[contra] -= size
                if not self.sizes[contra]:
                    self.away[contra] = 0

    def _arrive(self, entry, price):
        side, terms = entry.side, entry.terms
        if terms.routes and self._locks(side, price):
            self._route(entry)
        if terms.post_only:
            met = self._best(-side, away=False)
            behind = tamest(side, price, met and met - side * CENT)
            # A displayed order beyond the away quote is out of its reach anyway.
            out_of_reach = self._locks(side, met - side)
            self._take(entry, (price if out_of_reach else behind) - side)
            price = behind
        else:
            self._take(entry, tamest(-side, price, self._range(entry)))
        locks = self._locks(side, price)
        if entry.open and not terms.immediate and (terms.sliding or not locks):
            entry.following = locks and terms.sliding is Sliding.FOLLOWS
            entry.price, entry.shows = self._place(entry, price)
            entry.since = next(self._clock)
            self.book.append(entry)

    def _settle(self):
        while self._move() or self._use_discretion():
            pass

    def _move(self):
        """Orders that slid, then the pegs that follow them, then midpoints; trades come last."""

        def turn(entry):
            peg = entry.terms.peg
            return peg is not None, peg is not None and peg.kind is PegKind.MIDPOINT, entry.name

        moved, takers = False, []
        for entry in sorted(
            (each for each in self.book if each.following or each.terms.peg), key=turn
        ):
            side, wanted = entry.side, self._wanted(entry)
            if not wanted:
                if not takers:
                    self.book.remove(entry)
                moved = True
                continue
            place = self._place(entry, wanted)
            routes = entry.terms.routes and self._locks(side, wanted)
            entry.following = self._locks(side, wanted)
            gives_way = not entry.terms.peg and side * (place[0] - entry.price) < 0
            if not routes and (gives_way or place == (entry.price, entry.shows)):
                continue
            moved = True
            if routes or self._reachable(entry, wanted):
                self.book.remove(entry)
                takers.append((entry, wanted))
            else:
                (entry.price, entry.shows), entry.since = place, next(self._clock)
        for entry, wanted in takers:
            self._arrive(entry, wanted)
        return moved

    def _use_discretion(self):
        for entry in sorted(self.book, key=lambda each: (-each.side * each.price, each.since)):
            far = self._range(entry)
            if far and self._reachable(entry, far):
                self._take(entry, tamest(-entry.side, entry.price, far))
                return True
        return False
