"""Price sliding (Nasdaq Rule 4702): where an order rests, in place of locking a quote.

With the away offer at 49.10, a buy at 49.15 ranks at 49.10 and shows at 49.09. If it is
attributable it ranks at 49.09 too, and if it is hidden it only ranks. A post-only order also stays
a step behind what is displayed here.
"""

from __future__ import annotations

from venuesim.engine.book import Book
from venuesim.engine.events import Repriced
from venuesim.engine.floor import Floor
from venuesim.engine.orders import MAX_PRICE, Order, Sliding
from venuesim.engine.reasons import Why


def step_behind(book: Book, side: int, price: int) -> int:
    """The next allowed price that is less keen, or 0 if there is none."""
    behind = book.instrument.increments.round_away(side, price - side)
    return behind if 0 < behind <= MAX_PRICE else 0


def would_lock_away(order: Order, price: int) -> bool:
    away = order.book.away(-order.side)
    return away != 0 and not order.terms.iso and order.side * (price - away) >= 0


def resting_place(order: Order, price: int) -> tuple[int, int]:
    """The `price` and `slid_to` of an order that wants this price; 0 and 0 if it has no place."""
    book, side, terms = order.book, order.side, order.terms
    if terms.post_only and (met := book.displayed(-side)) and side * (price - met) >= 0:
        price = step_behind(book, side, met)
    if price == 0 or not would_lock_away(order, price):
        return price, 0
    away = book.away(-side)
    behind = step_behind(book, side, away)
    if terms.attributable or book.instrument.increments.round_away(side, away) != away:
        return behind, 0
    if terms.undisplayed:
        return away, 0
    return (away, behind) if behind else (0, 0)


def slide(floor: Floor, order: Order) -> bool:
    """Rest an order where it locks nothing. False if there is no such price."""
    wanted = order.price
    price, slid_to = resting_place(order, wanted)
    if price == 0:
        return False
    if order.terms.sliding is Sliding.FOLLOWS and would_lock_away(order, wanted):
        floor.on_slide(order)
    order.price, order.slid_to = price, slid_to
    floor.rest(order)
    if price != wanted:
        why = Why("price sliding", "{:price} would lock or cross a quote", wanted)
        floor.emit(Repriced(order, why))
    return True
