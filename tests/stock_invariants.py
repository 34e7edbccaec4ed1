"""What must hold of every stock's book, worked out from its orders alone."""

from tests.support import COMPILED
from venuesim.engine.book import Phase
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.orders import PegKind


def watch_stocks(engine):
    """A list that gains a line for each trade or new displayed price that breaks a rule.

    The away quote and the bands can move within one command, so each is judged as it happens.
    """
    floor, breaches = engine.floor, []
    if COMPILED:
        return breaches
    trade, trade_away, rest, reprice = floor.trade, floor.trade_away, floor.rest, floor.reprice

    def judge_trade(order, price, any_price):
        book = order.book
        away = book.away(-order.side)
        if not book.lower_band <= price <= book.upper_band:
            breaches.append(f"order {order.id} traded outside the bands, at {price}")
        if book.underlying.is_stock and away and not any_price and order.side * (price - away) > 0:
            breaches.append(f"order {order.id} traded at {price}, through {away}")

    def judge_display(order):
        book, price = order.book, order.slid_to or order.price
        away = book.away(-order.side)
        judged = book.underlying.is_stock and book.underlying.trading and not order.terms.iso
        if judged and order.shown and away and order.side * (price - away) >= 0:
            breaches.append(f"order {order.id} shows {price}, which locks {away}")

    def traded(maker, taker, price, quantity, cross=None):
        judge_trade(taker, price, any_price=cross is not None or taker.terms.iso)
        trade(maker, taker, price, quantity, cross)

    def routed(order):
        judge_trade(order, order.book.away(-order.side), any_price=False)
        trade_away(order)

    def rested(order):
        rest(order)
        judge_display(order)

    def repriced(order, price, why, slid_to=0):
        reprice(order, price, why, slid_to)
        # A band only pulls back an order that the away quote had already crossed.
        if why.rule != "LULD":
            judge_display(order)

    floor.trade, floor.trade_away, floor.rest, floor.reprice = traded, routed, rested, repriced
    return breaches


def check_pegs(book):
    orders = book.orders()
    for order in orders:
        peg = order.terms.peg
        if peg is None or peg.kind is PegKind.MARKET_MAKER:
            continue
        assert book.underlying.phase is Phase.OPEN, "a peg outlasted market hours"
        if book.underlying.trading:
            price = _peg_price(book, orders, order)
            # A post-only peg may be further back, behind what was displayed here when it moved.
            behind = order.terms.post_only and order.side * (price - order.price) > 0
            assert behind or order.price == price, f"peg {order.id} is not at {price}"


def _best(book, orders, side):
    prices = [each.slid_to or each.price for each in orders if each.side == side and each.shown]
    return side * max((side * price for price in [*prices, book.away(side)] if price), default=0)


def _peg_price(book, orders, order):
    side, peg, increments = order.side, order.terms.peg, book.instrument.increments
    if peg.kind is PegKind.MIDPOINT:
        bid, ask = _best(book, orders, BUY), _best(book, orders, SELL)
        assert 0 < bid <= ask, f"peg {order.id} has no midpoint"
        price = (bid + ask + (side == SELL)) // 2
    else:
        unpegged = [each for each in orders if each.terms.peg is None]
        followed = _best(book, unpegged, side if peg.kind is PegKind.PRIMARY else -side)
        assert followed, f"peg {order.id} has no reference"
        price = increments.round_away(side, followed + peg.offset)
    bounds = [price, order.limit, book.upper_band if side == BUY else book.lower_band]
    if away := book.away(-side):
        bounds.append(away - side * increments.at(away) if order.terms.attributable else away)
    return side * min(side * bound for bound in bounds)
