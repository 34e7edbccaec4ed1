"""The prices that pegs follow, and how far a discretionary order may reach just now."""

from __future__ import annotations

from venuesim.engine.book import Book, capped, keener
from venuesim.engine.orders import MAX_PRICE, Order, Peg, PegKind


def reference(book: Book, side: int, kind: PegKind) -> int:
    """0 if there is none. No peg can move another's reference for ever, so pegs always settle.

    A midpoint peg is hidden, and the other kinds look past all pegs.
    """
    if kind is PegKind.MIDPOINT:
        return side * (side * (book.bid + book.ask) // 2) if 0 < book.bid <= book.ask else 0
    price = _best_unpegged(book, -side if kind is PegKind.MARKET else side)
    if kind is PegKind.MARKET_MAKER:
        return price or book.last_sale or book.instrument.previous_close
    return price


def _best_unpegged(book: Book, side: int) -> int:
    level = book.side(side).best_shown()
    while level is not None and level.shown == level.pegged:
        level = level.next()
    return keener(side, 0 if level is None else level.unpegged_price(), book.away(side))


def pegged_price(book: Book, side: int, peg: Peg, followed: int) -> int:
    """The reference and the offset together, as a price that an order may have."""
    if peg.kind is PegKind.MIDPOINT:
        return followed
    price = min(max(followed + peg.offset, 1), MAX_PRICE)
    return book.instrument.increments.round_away(side, price)


def discretion_limit(order: Order) -> int:
    """The far end of its range, which is its own price if it has none."""
    discretion, side = order.terms.discretion, order.side
    if discretion is None:
        return order.price
    far = discretion.limit
    if discretion.peg is not None:
        followed = reference(order.book, side, discretion.peg.kind)
        price = pegged_price(order.book, side, discretion.peg, followed) if followed else 0
        far = capped(side, price, far) if price and far else price
    return keener(side, order.price, far)


def discretion_reach(order: Order) -> int:
    """The same, short of the bands and of a trade through the away quote."""
    book, side = order.book, order.side
    limit = book.inside_bands(side, discretion_limit(order))
    return capped(side, limit, book.away(-side) or limit)
