"""Opening, closing and reopening crosses: everything that can trade does so at one price."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

from venuesim.engine.book import Book
from venuesim.engine.floor import Floor
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.notices import Crossed
from venuesim.engine.orders import MAX_PRICE, Cross, Order


def run_cross(floor: Floor, book: Book, cross: Cross, orders: list[Order]) -> None:
    """Cross `orders`, which come oldest first. Executed follows for each pair, then Crossed."""
    # Sorting is stable, so time priority holds within a price.
    queue = sorted(orders, key=lambda order: (-order.side * order.price, order.terms.hidden))
    buys = [order for order in queue if order.side == BUY]
    sells = [order for order in queue if order.side == SELL]
    price, volume = cross_price(book, buys, sells) if buys and sells else (0, 0)
    floor.cross_id += 1
    buy = sell = 0
    left = volume
    while left:
        quantity = min(buys[buy].open, sells[sell].open, left)
        floor.trade(buys[buy], sells[sell], price, quantity, cross)
        left -= quantity
        if buys[buy].open == 0:
            buy += 1
        if sells[sell].open == 0:
            sell += 1
    floor.notify(Crossed(book, cross, price, volume, floor.next_match()))
    # Only the last order on each side can be left part filled, and it may have a reserve.
    for order in buys[buy : buy + 1] + sells[sell : sell + 1]:
        if order.open and order.shown == 0:
            floor.refresh(order)


def cross_price(book: Book, buys: list[Order], sells: list[Order]) -> tuple[int, int]:
    """The price and volume: most volume, then least imbalance, then nearest the reference.

    Both lists come best price first. A remaining tie goes to the lower price.
    """
    bids = [-order.price for order in buys]
    asks = [order.price for order in sells]
    demand = [0, *accumulate(order.open for order in buys)]
    supply = [0, *accumulate(order.open for order in sells)]

    def interest(price: int) -> tuple[int, int]:
        return demand[bisect_right(bids, -price)], supply[bisect_right(asks, price)]

    twice_reference = _twice_reference(book) or _twice_middle(
        buys, sells, max(min(interest(order.price)) for order in buys)
    )
    if twice_reference == 0:
        return 0, 0

    # Volume and imbalance change only at a limit price, so the best price is at or beside one of
    # those, the reference or a band.
    lowest, highest = max(book.lower_band, 1), min(book.upper_band, MAX_PRICE)
    marks = {order.price for order in buys + sells} | {twice_reference // 2, lowest, highest}
    increments = book.instrument.increments
    candidates = {
        increments.round_away(side, mark - side * nudge)
        for mark in marks
        for side in (BUY, SELL)
        for nudge in (0, 1)
    }
    ranked: list[tuple[int, int, int, int]] = []
    for price in candidates:
        buying, selling = interest(price)
        if buying and selling and lowest <= price <= highest:
            imbalance, distance = abs(buying - selling), abs(2 * price - twice_reference)
            ranked.append((-min(buying, selling), imbalance, distance, price))
    if not ranked:
        return 0, 0
    negative_volume, _, _, price = min(ranked)
    return price, -negative_volume


def _twice_reference(book: Book) -> int:
    """Doubled, so that a midpoint stays exact."""
    book.update_national()
    for bid, ask in ((book.bid, book.ask), (book.away_bid, book.away_ask)):
        if 0 < bid <= ask:
            return bid + ask
    return 2 * (book.last_sale or book.instrument.previous_close)


def _twice_middle(buys: list[Order], sells: list[Order], volume: int) -> int:
    """For an option with no reference: the market that `volume` leaves, or the limits that meet."""
    limits = _first_limit(buys, volume) + _first_limit(sells, volume)
    limits = limits or _first_limit(buys, 0) + _first_limit(sells, 0)
    return limits[0] + limits[-1] if limits else 0


def _first_limit(queue: list[Order], traded: int) -> list[int]:
    """The best limit price on one side once that much has traded, if any is left."""
    for order in queue:
        traded -= order.open
        if traded < 0 and not order.terms.market:
            return [order.price]
    return []
