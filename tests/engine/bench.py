"""An engine with no gateways and no price checks, and an audit of its books."""

from collections import Counter
from datetime import date

from venuesim.engine.controls import move_away_quote
from venuesim.engine.engine import Engine
from venuesim.engine.instruments import ALL_PENNY, BUY, SELL, STOCK, Instrument, Leg, Market
from venuesim.engine.listings import Listings
from venuesim.engine.members import Badge, Firm, Limits, Trader
from venuesim.engine.notices import Alert
from venuesim.engine.orders import Capacity, Order, Quote, Terms
from venuesim.engine.units import CENT, DOLLAR, HOUR, SECOND
from venuesim.risk.anti_internalization import AntiInternalization


class Bench:
    """Firms A, B and C, each with an order port and two badges. Its methods take cents."""

    def __init__(self, series=1, increments=ALL_PENNY, pro_rata=False):
        listings = Listings()
        self.stock = listings.add_stock(Instrument(1, "ABC", STOCK))
        self.option_class = listings.add_class("XYZ", pro_rata)
        self.series = [
            listings.add_option(
                Instrument(id, "XYZ", increments, expiry=date(2027, 1, 15), strike=id * DOLLAR)
            )
            for id in range(1, series + 1)
        ]
        firms = [Firm(id) for id in "ABC"]
        self.traders = {}
        for firm in firms:
            for port in (firm.id, f"{firm.id}1", f"{firm.id}2"):
                badge = Badge(port, firm, Limits(SECOND, 100)) if port != firm.id else None
                self.traders[port] = Trader(
                    firm, port, Market.OPTIONS, badge=badge, thresholds=True
                )
        self.engine = Engine(listings, firms, 12 * HOUR, None)
        self.engine.start([AntiInternalization()])
        self.engine.floor.displaying = True
        self.settle()

    def order(self, port, book, side, size, cents, **terms):
        return Order(self.traders[port], book, side, cents * CENT, size, Terms(**terms))

    def enter(self, *arguments, **terms):
        order = self.order(*arguments, **terms)
        assert self.engine.enter(order) is None
        self.settle()
        return order

    def quote(self, port, book, bid_size, bid, ask_size, ask):
        self.engine.quote(
            Quote(self.traders[port], book, bid * CENT, bid_size, ask * CENT, ask_size)
        )
        self.settle()

    def away(self, book, bid, ask):
        move_away_quote(self.engine.floor, book, bid * CENT, ask * CENT)
        self.settle()

    def strategy(self, *weights):
        """One leg in each series whose weight is not 0; a negative weight sells."""
        legs = [
            Leg(book.instrument, BUY if weight > 0 else SELL, abs(weight))
            for book, weight in zip(self.series, weights, strict=False)
            if weight
        ]
        return self.engine.complex.define(tuple(legs))

    def settle(self):
        """Run the after-hooks, keep the command's events in `events`, and audit the books."""
        floor = self.engine.floor
        self.engine.settle()
        self.events, floor.events = floor.events, []
        # The pipeline turns an exception in a hook into an alert.
        assert [str(event.why) for event in self.of(Alert)] == []
        audit(self.engine)

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]


def audit(engine):
    """Every running sum and index must agree with the orders themselves."""
    books = [*engine.listings.stocks.values(), *engine.listings.options.values()]
    owned = []
    for book in books:
        orders = book.orders()
        assert all(order.open > 0 for order in orders)
        owned += [order for order in orders if not order.terms.legging]
        for side in (BUY, SELL):
            _audit_side(book, side)
        _audit_interests(book, orders)
    indexed = [
        order
        for firm in engine.firms.values()
        for trader in firm.traders
        for order in trader.open_orders()
        if order.trader is trader
    ]
    assert Counter(indexed) == Counter(owned)


def _audit_side(book, side):
    levels = book.side(side).levels()
    prices = [level.price for level in levels]
    assert prices == sorted(set(prices), reverse=side == BUY)
    for level in levels:
        orders = level.orders()
        assert [order.ahead for order in orders] == [None, *orders[:-1]]
        assert level.last is orders[-1]
        sums = Counter()
        for order in orders:
            assert (order.level, order.price, order.side) == (level, level.price, side)
            assert 0 <= order.shown <= order.open
            sums[order.terms.capacity] += order.shown
        assert level.shown == sums.total()
        assert level.slid == sum(order.shown for order in orders if order.slid_to)
        assert level.pegged == sum(order.shown for order in orders if order.terms.peg)
        assert level.customer == sums[Capacity.CUSTOMER]
        assert level.professional == sums[Capacity.PROFESSIONAL]
    if not book.legs:
        round_away = book.instrument.increments.round_away
        shown = [order for level in levels for order in level.orders() if order.shown]
        quoted = [order.slid_to or round_away(side, order.price) for order in shown]
        quoted += [book.away(side)] if book.away(side) else []
        assert book.national(side) == (max if side == BUY else min)(quoted, default=0)


def _audit_interests(book, orders):
    counted = [order for order in orders if order.trader.thresholds and not order.terms.legging]
    assert {order.trader.badge for order in counted} <= set(book.interests)
    for badge, interest in book.interests.items():
        for side, quote in ((BUY, interest.bid), (SELL, interest.ask)):
            own = [each for each in counted if each.trader.badge is badge and each.side == side]
            assert interest.size(side) == sum(order.open for order in own)
            assert [order for order in own if order.terms.quote] == ([quote] if quote else [])
