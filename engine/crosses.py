"""Opening, closing and reopening crosses: everything that can trade does so at one price."""

from __future__ import annotations

from collections import deque

from venuesim.engine.auction import Auction, Part
from venuesim.engine.book import Book
from venuesim.engine.floor import Floor
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.notices import Crossed
from venuesim.engine.orders import Cross, Order


def run_cross(floor: Floor, book: Book, cross: Cross, orders: list[Order]) -> None:
    """Cross `orders`. Executed follows for each pair, then Crossed."""
    floor.cross_id += 1
    price = volume = 0
    traded: dict[Order, None] = {}
    if len(orders) > 1:
        auction = Auction(book, orders)
        price = auction.clearing_price()
    if price:
        bids, asks = _at(auction.queues[BUY].parts, price), _at(auction.queues[SELL].parts, price)
        volume = _pair(floor, cross, price, bids, asks, traded)
        # Imbalance-only orders then meet what is left of the orders that were for the cross.
        if bids:
            bids, asks = _for_cross(bids), _at(auction.offsets[SELL].parts, price)
        else:
            bids, asks = _at(auction.offsets[BUY].parts, price), _for_cross(asks)
        volume += _pair(floor, cross, price, bids, asks, traded)
    floor.notify(Crossed(book, cross, price, volume, floor.next_match()))
    for order in sorted(traded, key=lambda order: -order.side):
        floor.refresh(order)


def _at(parts: list[Part], price: int) -> deque[Part]:
    return deque([part for part in parts if part.order.side * (part.price - price) >= 0])


def _for_cross(parts: deque[Part]) -> deque[Part]:
    return deque([part for part in parts if part.order.terms.cross is not None])


def _pair(
    floor: Floor,
    cross: Cross,
    price: int,
    bids: deque[Part],
    asks: deque[Part],
    traded: dict[Order, None],
) -> int:
    """Trade until one side is used up, and give the volume."""
    volume = 0
    while bids and asks:
        quantity = min(bids[0].size, asks[0].size)
        floor.trade(bids[0].order, asks[0].order, price, quantity, cross)
        volume += quantity
        for parts in (bids, asks):
            traded[parts[0].order] = None
            parts[0].size -= quantity
            if parts[0].size == 0:
                parts.popleft()
    return volume
