"""Which of the users' orders a historical taker meets."""

from __future__ import annotations

from venuesim.engine.book import Level
from venuesim.engine.day import takes_part
from venuesim.engine.floor import Floor
from venuesim.engine.orders import Cross, Order


def meet_users(floor: Floor, taker: Order, named: Order | None) -> None:
    """Trade with those that stand ahead of the order that history names, or with all in reach."""
    level = taker.book.side(-taker.side).best
    if not taker.book.underlying.trading:
        return
    while level is not None and taker.open and taker.side * (taker.price - level.price) >= 0:
        price = level.price
        ahead = _users(level, named.reference if named and named.price == price else 0)
        for order in ahead:
            _trade(floor, order, taker, order.shown)
        # Hidden size is behind all that shows at its price, and behind history's hidden size too.
        if named is None or named.price != price:
            for order in ahead:
                if order.least() <= taker.open:
                    _trade(floor, order, taker, order.open)
        for order in ahead:
            floor.refresh(order)
        level = level.next()


def _users(level: Level, before: int) -> list[Order]:
    users, order = [], level.first
    while order is not None and not 0 < before <= order.reference:
        if not order.terms.recorded:
            users.append(order)
        order = order.behind
    return users


def _trade(floor: Floor, maker: Order, taker: Order, most: int) -> None:
    if most and taker.open:
        floor.trade(maker, taker, maker.price, min(most, taker.open))


def cross_users(floor: Floor, contra: Order, cross: Cross) -> None:
    """A recorded cross fills those that are for it and reach its price, or that bid through it."""
    side, price = -contra.side, contra.price
    waiting = [order for order in contra.book.waiting.values() if order.side == side]
    orders = [each for each in waiting if side * (each.price - price) >= 0]
    for level in contra.book.side(side).levels():
        if side * (level.price - price) <= 0:
            break
        orders += _users(level, 0)
    for order in sorted(orders, key=lambda each: (-side * each.price, each.reference)):
        # History does not say what imbalance was left, so there is none to offset.
        if contra.open and takes_part(order, cross) and not order.terms.imbalance_only:
            floor.trade(order, contra, price, min(order.open, contra.open), cross)
            floor.refresh(order)
