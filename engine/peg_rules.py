"""What each kind of peg wants its price to be (Nasdaq Rule 4703). `pegs` does the moving."""

from __future__ import annotations

from typing import NamedTuple

from venuesim.engine.book import Book, Phase, capped
from venuesim.engine.ladder import Ladder
from venuesim.engine.orders import Order, Peg, PegKind
from venuesim.engine.reasons import CancelReason, Category, Rejection, Why
from venuesim.engine.references import pegged_price


class Verdict(NamedTuple):
    """The price that a peg wants, and why. With a reason, it is to be cancelled instead."""

    price: int
    why: Why
    cancel: CancelReason | None = None


class PegRule:
    """A primary, market or midpoint peg: its reference plus its offset, up to its cap."""

    def admit(self, order: Order, peg: Peg, reference: int) -> Rejection | None:
        """Give a new peg its working price."""
        underlying = order.book.underlying
        if not underlying.in_session:
            why = Why(_name(peg), "{} is not trading in market hours", underlying.symbol)
            return Rejection(Category.HALTED if underlying.halted else Category.PEGGING, why)
        price, why, cancel = self.review(order, peg, reference)
        if cancel is not None:
            crossed = cancel is CancelReason.CROSSED_MARKET
            return Rejection(Category.CROSSED_MARKET if crossed else Category.NO_REFERENCE, why)
        order.price = price
        return None

    def review(self, order: Order, peg: Peg, reference: int) -> Verdict:
        book, side = order.book, order.side
        if book.underlying.phase is not Phase.OPEN:
            return Verdict(0, Why(_name(peg), "market hours are over"), CancelReason.EXPIRED)
        if reference == 0 and peg.kind is PegKind.MIDPOINT and 0 < book.ask < book.bid:
            why = Why(_name(peg), "the NBBO is crossed: {:price} x {:price}", book.bid, book.ask)
            return Verdict(0, why, CancelReason.CROSSED_MARKET)
        if reference == 0:
            why = Why(_name(peg), "there is no quote to follow")
            return Verdict(0, why, CancelReason.NO_REFERENCE)
        price = capped(side, pegged_price(book, side, peg, reference), order.limit)
        return Verdict(price, Why(_name(peg), "the reference is {:price}", reference))

    def key(self, order: Order, peg: Peg) -> int:
        """The reference at which it meets its cap, counted so that higher is keener."""
        return order.side * (order.limit - peg.offset)

    def due(self, ladder: Ladder, book: Book, side: int, before: int, now: int) -> list[Order]:
        """Those that may move now that the reference has: all but those at their caps all along."""
        return ladder.between(min(side * before, side * now) + 1 if before and now else None, None)


def _name(peg: Peg) -> str:
    return f"{peg.kind.name.lower()} peg"
