"""Whether a price and a size make sense for an instrument, before any rule is asked."""

from __future__ import annotations

from venuesim.engine.book import Book
from venuesim.engine.orders import MAX_PRICE, MAX_QUANTITY, Order, Quote
from venuesim.engine.reasons import Category, Rejection, Why


def check_order(order: Order) -> Rejection | None:
    if not 0 < order.quantity <= MAX_QUANTITY:
        return _bad_size(order.quantity)
    terms, price, increments = order.terms, order.price, order.book.instrument.increments
    # Nearly every price is a multiple of the larger increment, and so is good on sight.
    if 0 < price <= MAX_PRICE and price % increments.above == 0 and not terms.stop_price:
        return _check_range(order) if terms.reaches_out else None
    if terms.stop_price and (rejection := _check_price(order.book, terms.stop_price)):
        return rejection
    if terms.market:
        return None
    if terms.peg is None:
        return _check_price(order.book, price) or _check_range(order)
    # Its own price may be at half a cent, or not yet known.
    rejection = _check_price(order.book, order.limit) if order.has_limit() else None
    return rejection or _check_range(order)


def _check_range(order: Order) -> Rejection | None:
    discretion = order.terms.discretion
    if discretion is None or discretion.limit == 0:
        return None
    if order.terms.peg is None and order.side * (discretion.limit - order.limit) < 0:
        why = Why("discretion", "{:price} is behind the order's own price", discretion.limit)
        return Rejection(Category.PRICE, why)
    return _check_price(order.book, discretion.limit)


def check_quote(quote: Quote) -> Rejection | None:
    if max(quote.bid_size, quote.ask_size) > MAX_QUANTITY:
        return _bad_size(max(quote.bid_size, quote.ask_size))
    if quote.bid_size and (rejection := _check_price(quote.book, quote.bid)):
        return rejection
    if quote.ask_size and (rejection := _check_price(quote.book, quote.ask)):
        return rejection
    if quote.bid_size and quote.ask_size and quote.bid >= quote.ask:
        why = Why("quote", "bid {:price} meets its own offer {:price}", quote.bid, quote.ask)
        return Rejection(Category.SPREAD, why)
    return None


def _bad_size(size: int) -> Rejection:
    return Rejection(Category.SIZE, Why("size", "{} is outside 1 to {}", size, MAX_QUANTITY))


def _check_price(book: Book, price: int) -> Rejection | None:
    # A strategy's net price can be a credit, or nothing.
    if price > MAX_PRICE or (price < 1 and (not book.legs or price < -MAX_PRICE)):
        return Rejection(Category.PRICE, Why("price", "{:price} is out of range", price))
    step = book.instrument.increments.at(price)
    if price % step:
        why = Why("price increment", "{:price} is not a multiple of {:price}", price, step)
        return Rejection(Category.PRICE, why)
    return None
