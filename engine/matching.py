"""Continuous matching: an order takes what it can at resting prices, then rests or goes."""

from __future__ import annotations

from venuesim.engine.allocation import Allocation, legged_net, other_leg, self_match
from venuesim.engine.book import Level, capped
from venuesim.engine.events import Prevented, Repriced, Role
from venuesim.engine.floor import Floor
from venuesim.engine.instruments import BUY
from venuesim.engine.orders import Order, PegKind, SelfMatch, Terms
from venuesim.engine.reasons import CancelReason, Why
from venuesim.engine.references import discretion_reach
from venuesim.engine.sliding import resting_place, slide, step_behind, would_lock_away


def match(floor: Floor, order: Order) -> bool:
    """Executed follows for each trade, then Canceled for a remainder that may not rest.

    False if there was such a remainder.
    """
    terms, book = order.terms, order.book
    if terms.reaches_out:
        _reach_out(floor, order)
    if order.side == BUY:
        best, away = book.asks.best, book.away_ask
        marketable = best is not None and best.price <= order.price
    else:
        best, away = book.bids.best, book.away_bid
        marketable = best is not None and best.price >= order.price
    if marketable and best is not None:
        limit = reach(order) if away else order.price
        least = order.least()
        if terms.post_only:
            if not _take_post_only(floor, order, limit):
                return False
        elif least == 0 or available(order, limit) >= least:
            sweep(floor, order, limit)
    if order.open == 0:
        return True
    if terms.sliding is not None and (terms.post_only or locks_away(order)):
        if not slide(floor, order):
            yield_to_away(floor, order)
    elif terms.collared and _is_stopped_by_collar(order):
        why = Why("market collar", "the rest would fill beyond {:price}", order.price)
        floor.cancel(order, CancelReason.COLLAR, why)
    elif terms.immediate:
        floor.cancel(order, CancelReason.UNFILLED)
    elif away and locks_away(order):
        yield_to_away(floor, order)
    elif terms.market:
        floor.cancel(order, CancelReason.UNFILLED)
    else:
        floor.rest(order)
    return order.open != 0


def _reach_out(floor: Floor, order: Order) -> None:
    """Routing takes our book up to the away price, and then the away quote."""
    if can_route(order, order.price):
        sweep(floor, order, order.book.away(-order.side))
        if order.open:
            floor.trade_away(order)
    if order.terms.discretion is not None:
        take(floor, order, discretion_reach(order))


def can_route(order: Order, price: int) -> bool:
    """Whether at that price it would fill against the away quote, which must be in the bands."""
    if not (order.terms.routes and would_lock_away(order, price)):
        return False
    book = order.book
    return book.lower_band <= book.away(-order.side) <= book.upper_band


def take(floor: Floor, order: Order, limit: int) -> bool:
    """Sweep, if there is anything to meet and enough of it for the order's minimum."""
    best, least = order.book.side(-order.side).best, order.least()
    if best is None or order.side * (limit - best.price) < 0:
        return False
    if least and available(order, limit) < least:
        return False
    sweep(floor, order, limit)
    return True


def _take_post_only(floor: Floor, order: Order, limit: int) -> bool:
    """It takes only undisplayed interest that it crosses. False if it had to be cancelled."""
    book, side, price = order.book, order.side, order.price
    level = book.side(-side).best_shown()
    met = 0 if level is None else level.shown_at() if level.slid else level.price
    if met and side * (limit - met) >= 0:
        price = 0 if order.terms.sliding is None else step_behind(book, side, met)
        if price == 0:
            why = Why("post only", "{:price} would trade with {:price}", limit, met)
            floor.cancel(order, CancelReason.POST_ONLY, why)
            return False
    if book.underlying.is_stock and not order.terms.is_pegged_to(PegKind.MARKET_MAKER):
        take(floor, order, capped(side, limit, price - side))
    return True


def _is_stopped_by_collar(order: Order) -> bool:
    """Whether it would have met more, but for the price that the collar gave it."""
    book, side = order.book, order.side
    best = book.side(-side).best
    if best is None or locks_away(order) or book.inside_bands(side, best.price) != best.price:
        return False
    return side * (best.price - order.price) > 0


def locks_away(order: Order) -> bool:
    away = order.book.away(-order.side)
    if away == 0 or order.terms.iso:
        return False
    return order.price >= away if order.side == BUY else order.price <= away


def reach(order: Order) -> int:
    """The worst price it may trade at: only an ISO trades through the away quote."""
    return order.book.away(-order.side) if locks_away(order) else order.price


def face_away(floor: Floor, order: Order) -> None:
    """For an order that came to rest while nothing traded, and that locks the away quote."""
    terms = order.terms
    if terms.sliding is None and not terms.routes:
        yield_to_away(floor, order)
    elif terms.peg is not None:
        # Its price is from before the halt, and it is about to be given a new one.
        return
    elif terms.routes or resting_place(order, order.price) != (order.price, order.slid_to):
        price = order.price
        floor.lift(order)
        floor.requeue_later(order)
        match(floor, order)
        if order.open and order.slid_to and order.price == price:
            # It ranks where it did, but its owner must still hear of its new reference.
            floor.emit(Repriced(order, Why("price sliding", "{:price} would lock a quote", price)))


def yield_to_away(floor: Floor, order: Order) -> None:
    """Cancel what would lock or cross the away quote, and may neither route nor slide."""
    why = Why("away market", "would lock or cross {:price}", order.book.away(-order.side))
    if order.terms.quote:
        floor.remove_quote(order, CancelReason.AWAY_MARKET, why)
    elif order.terms.post_only:
        floor.cancel(order, CancelReason.POST_ONLY_AWAY, why)
    else:
        floor.cancel(order, CancelReason.AWAY_MARKET, why)


def available(order: Order, limit: int) -> int:
    """How much `sweep` would fill."""
    found = 0
    level = order.book.side(-order.side).best
    while level is not None and found < order.open and order.side * (limit - level.price) >= 0:
        for maker, share in Allocation(level, order, order.open - found).shares:
            if share == 0 and self_match(order, maker) is not SelfMatch.CANCEL_OLDEST:
                return found
            found += share
        level = level.next()
    return found


def sweep(floor: Floor, order: Order, limit: int) -> None:
    """Trade through the levels up to `limit`."""
    level = order.book.asks.best if order.side == BUY else order.book.bids.best
    worst = -limit if order.side == BUY else limit
    while level is not None and order.open and level.rank >= worst:
        if _trade_level(floor, order, level) and order.open:
            level = level.next()


def _trade_level(floor: Floor, taker: Order, level: Level) -> bool:
    """False if the taker was decremented, so that the level must be shared out again."""
    floor.cross_id += 1
    finished = True
    reserves: dict[int, Order] | None = None
    for maker, share in Allocation(level, taker, taker.open).shares:
        if share == 0:
            if prevent_self_match(floor, taker, maker):
                finished = False
                break
            continue
        floor.trade(maker, taker, level.price, share)
        if maker.parent is not None:
            _complete_legging(floor, maker, maker.parent, share)
        elif maker.terms.reserve is not None:
            reserves = reserves or {}
            reserves[maker.id] = maker
    if reserves is not None:
        # Once each, though a reserve order may have traded both its shown and its hidden size.
        for maker in reserves.values():
            floor.refresh(maker)
    return finished


def prevent_self_match(floor: Floor, taker: Order, maker: Order) -> bool:
    """Cancel or decrement instead of trading. True if the taker lost any size."""
    strategy = self_match(taker, maker) or SelfMatch.CANCEL_OLDEST
    quantity = min(taker.open, maker.open)
    why = Why("self-match prevention", "{} would trade with itself", taker.trader.firm.id)
    if maker.terms.quote:
        floor.remove_quote(maker, CancelReason.SELF_MATCH, why)
        return False
    for order, role, spared in (
        (maker, Role.MAKER, SelfMatch.CANCEL_NEWEST),
        (taker, Role.TAKER, SelfMatch.CANCEL_OLDEST),
    ):
        if strategy is not spared:
            leaving = order.open - quantity if strategy is SelfMatch.DECREMENT_BOTH else 0
            canceled = floor.cancel(order, CancelReason.SELF_MATCH, why, leaving)
            canceled.prevented = Prevented(quantity, maker.price, role, strategy)
    return strategy is not SelfMatch.CANCEL_OLDEST


def leg_order(parent: Order, leg: int, price: int, units: int, legging: bool = False) -> Order:
    """One leg of a complex order, as an order in that leg's own book."""
    _, side, ratio = parent.book.instrument.legs[leg]
    terms = Terms(
        capacity=parent.terms.capacity,
        self_match=parent.terms.self_match,
        self_match_group=parent.terms.self_match_group,
        legging=legging,
    )
    book = parent.book.legs[leg]
    order = Order(parent.trader, book, parent.side * side, price, units * ratio, terms)
    order.parent = parent
    order.leg = leg
    return order


def _complete_legging(floor: Floor, legging: Order, parent: Order, units: int) -> None:
    """A legging order has filled, so its other leg trades at once."""
    price, _ = other_leg(parent, legging.leg)
    sweep(floor, leg_order(parent, 1 - legging.leg, price, units), price)
    net = legged_net(parent, legging, price)
    floor.fill(parent, net, units, Role.MAKER, floor.next_match()).legging = True
