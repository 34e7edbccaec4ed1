"""Opening, closing and reopening crosses: everything that can trade does so at one price."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate

from venuesim.engine.book import Book
from venuesim.engine.floor import Floor
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.notices import Crossed
from venuesim.engine.orders import MAX_PRICE, Cross, Order


def run_cross(floor: Floor, book: Book, cross: Cross, orders: list[Order]) -> None:
    """Cross `orders`. Executed follows for each pair, then Crossed."""
    queue = sorted(orders, key=lambda order: -order.side * order.price)
    buys = [order for order in queue if order.side == BUY]
    sells = [order for order in queue if order.side == SELL]
    price, volume = cross_price(book, buys, sells) if buys and sells else (0, 0)
    floor.cross_id += 1
    bids, asks, left = _parts(buys), _parts(sells), volume
    traded: dict[Order, None] = {}
    while left:
        bid, ask = bids[-1], asks[-1]
        quantity = min(bid.size, ask.size, left)
        floor.trade(bid.order, ask.order, price, quantity, cross)
        left -= quantity
        for parts in (bids, asks):
            traded[parts[-1].order] = None
            parts[-1].size -= quantity
            if parts[-1].size == 0:
                parts.pop()
    floor.notify(Crossed(book, cross, price, volume, floor.next_match()))
    for order in sorted(traded, key=lambda order: -order.side):
        floor.refresh(order)


@dataclass
class Part:
    order: Order
    size: int


def _parts(orders: list[Order]) -> list[Part]:
    """One side, last to trade first. At each price, all displayed size is ahead of the rest."""
    ranked: list[tuple[tuple[int, bool, int], Part]] = []
    for order in orders:
        shown, rank = _displayed(order), -order.side * order.price
        ranked.append(((rank, False, order.reference), Part(order, shown)))
        ranked.append(((rank, True, order.undisplayed_since()), Part(order, order.open - shown)))
    parts: list[Part] = []
    for _, part in sorted(ranked, key=lambda each: each[0], reverse=True):
        if parts and parts[-1].order is part.order:
            parts[-1].size += part.size
        elif part.size:
            parts.append(part)
    return parts


def _displayed(order: Order) -> int:
    """An order that has waited for the cross is ranked by what it would show."""
    if order.level is not None:
        return order.shown
    reserve = order.terms.reserve
    return 0 if order.terms.hidden else min(reserve.initial if reserve else order.open, order.open)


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
