"""What must hold of complex and legging orders, whatever is thrown at them."""

from collections import Counter, defaultdict
from itertools import product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engine.bench import Bench
from venuesim.engine.events import Executed, Role
from venuesim.engine.instruments import BUY, SELL, STANDARD
from venuesim.engine.leg_prices import split_net_price
from venuesim.engine.orders import MAX_QUANTITY, Capacity, Order, Reserve, TimeInForce
from venuesim.engine.reasons import Why
from venuesim.engine.units import CENT

STEPS = 400
# Several strategies over few series, so that they compete for the same contracts.
WEIGHTS = [(1, 1), (1, -1), (-1, 1), (0, 1, 1), (1, 0, -1), (1, -2), (2, 0, -3), (1, -2, 1)]
FAIR = 200


def firm(book, side):
    return [o for o in book.side(side).orders() if not (o.terms.minimum or o.terms.legging)]


def may_trade(one, other):
    both = one.terms.capacity is other.terms.capacity is Capacity.MARKET_MAKER
    return not (both and one.trader.firm is other.trader.firm)


def best_for(order, leg):
    """The best price and displayed size that one leg of `order` could take, if any."""
    book, side = order.book.legs[leg], order.side * order.book.instrument.legs[leg].side
    contras = [each for each in firm(book, -side) if may_trade(order, each)]
    if not contras:
        return None
    price, away = contras[0].price, book.away(-side)
    through = away and side * (price - away) > 0
    return price, sum(each.shown for each in contras if each.price == price), through


class Session:
    def __init__(self, seed, pro_rata):
        self.random = Random(seed)
        self.bench = Bench(3, STANDARD, pro_rata)
        self.strategies = [self.bench.strategy(*weights) for weights in WEIGHTS]
        self.seen = Counter()

    def step(self):
        random, bench, engine = self.random, self.bench, self.bench.engine
        book, side, roll = random.choice(bench.series), random.choice([BUY, SELL]), random.random()
        resting = [o for t in bench.traders.values() for o in t.open_orders() if not o.terms.quote]
        if bench.option_class.halted and roll < 0.3:
            engine.day.resume(bench.option_class)
        elif roll < 0.01:
            engine.day.halt(bench.option_class, Why("halt", "by the test"))
        elif roll < 0.05:
            bench.away(book, *(random.choice([0, self.price(each)]) for each in (BUY, SELL)))
        elif roll < 0.3:
            bid, ask = ([random.choice([1, 5, 20]), self.price(each)] for each in (BUY, SELL))
            bench.quote(random.choice(["A1", "A2", "B1"]), book, *bid, *ask)
        elif roll < 0.5:
            engine.enter(self.order(book, side, self.price(side)))
        elif resting and (roll < 0.55 or len(resting) > 25):
            engine.cancel(random.choice(resting))
        elif resting and roll < 0.62:
            old = random.choice(resting)
            price = old.limit if old.terms.market else old.price + random.choice([0, 500, -500])
            new = Order(old.trader, old.book, old.side, price, random.randint(1, 12), old.terms)
            engine.replace(old, new, keep_priority=True)
        else:
            strategy = random.choice(self.strategies)
            fair = sum(leg.side * leg.ratio * FAIR for leg in strategy.instrument.legs)
            engine.enter(self.order(strategy, side, fair + random.randint(-14, 20) * side))
        # The bench's own commands have settled already.
        if engine.floor.events:
            bench.settle()

    def price(self, side):
        return FAIR - side * 5 * self.random.randint(-1, 4)

    def order(self, book, side, cents):
        choice = self.random.choice
        special = [{"minimum": MAX_QUANTITY}, {"time_in_force": TimeInForce.FOK}]
        special += [{"time_in_force": TimeInForce.IOC}, {"market": True}]
        if book.legs:
            special += [{"national": True}] * 3
        else:
            special += [{"reserve": Reserve(2, 2, 2)}, {"stop_price": self.price(-side) * CENT}]
        port = choice(["A", "A1", "B1", "C"])
        capacity = Capacity.MARKET_MAKER if port[1:] else Capacity.CUSTOMER
        size, terms = self.random.randint(1, 12), choice(special + [{}] * 7)
        return self.bench.order(port, book, side, size, cents, capacity=capacity, **terms)

    def check_fills(self):
        fills = self.bench.of(Executed)
        legs, sizes = defaultdict(list), Counter()
        for fill in fills:
            order = fill.order
            if fill.leg >= 0:
                legs[order].append(fill)
                continue
            sizes[order] += fill.quantity
            assert order.side * (order.limit - fill.price) >= 0
            if order.book.legs:
                self.check_legs(fill, legs.pop(order))
        assert not legs, "legs traded without their strategy"
        for order in sizes:
            if order.terms.minimum or order.terms.time_in_force is TimeInForce.FOK:
                assert [fill.left for fill in fills if fill.order is order][-1] == 0
                self.seen["all or none"] += bool(order.book.legs)
        for book in self.bench.series:
            assert sum(fill.side * fill.quantity for fill in fills if fill.book is book) == 0

    def check_legs(self, whole, fills):
        order = whole.order
        for index, leg in enumerate(order.book.instrument.legs):
            own = [fill for fill in fills if fill.leg == index]
            assert sum(fill.quantity for fill in own) == leg.ratio * whole.quantity
            assert {(f.book.instrument, f.side) for f in own} == {
                (leg.instrument, order.side * leg.side)
            }
        paid = sum(fill.side * fill.price * fill.quantity for fill in fills)
        assert paid == order.side * whole.price * whole.quantity
        assert all(fill.price > 0 and fill.price % CENT == 0 for fill in fills)
        kind = "legging" if whole.legging else "complex" if whole.against_complex else "legs"
        self.seen[kind] += 1
        for fill in fills:
            away = fill.book.away(-fill.side)
            if order.terms.national and away:
                assert fill.side * (away - fill.price) >= 0
            # Only what rested before this command is sure to have been there at the trade.
            for other in firm(fill.book, BUY) + firm(fill.book, SELL):
                if other.reference <= self.last_reference and kind == "complex":
                    assert other.side * (fill.price - other.price) >= 0

    def check_books(self):
        trading = self.bench.option_class.trading
        for book in self.bench.series:
            for side in (BUY, SELL):
                found = [order for order in book.side(side).orders() if order.terms.legging]
                assert len(found) <= trading
                for order in found:
                    self.check_legging(order)
                if trading:
                    self.check_none_missing(book, side, found)
            bid, ask = book.bids.best_shown(), book.asks.best_shown()
            assert not (trading and bid and ask and bid.price >= ask.price)
        for order in [order for each in self.strategies for order in each.orders()]:
            if trading and not order.terms.minimum:
                self.check_not_marketable(order)

    def legging_terms(self, parent, leg):
        """The price and size of the legging order that `parent` is due in that leg, if any."""
        legs, other = parent.book.instrument.legs, best_for(parent, 1 - leg)
        if other is None or other[2]:
            return None
        book, side = parent.book.legs[leg], parent.side * legs[leg].side
        price = legs[leg].side * (parent.price - legs[1 - leg].side * other[0])
        contras = [o.price for o in book.side(-side).orders() if o.shown] + [book.away(-side)]
        if any(contra and side * (price - contra) >= 0 for contra in contras):
            return None
        if any(side * (order.price - price) > 0 for order in firm(book, side)):
            return None
        return price, min(parent.open, other[1])

    def check_legging(self, order):
        parent = order.parent
        assert parent is firm(parent.book, parent.side)[0]
        assert [leg.ratio for leg in parent.book.instrument.legs] == [1, 1]
        assert (order.price, order.open) == self.legging_terms(parent, order.leg)

    def check_none_missing(self, book, side, found):
        for strategy in self.strategies[:5]:
            if book in strategy.legs:
                leg = strategy.legs.index(book)
                for parent in firm(strategy, side * strategy.instrument.legs[leg].side)[:1]:
                    if due := self.legging_terms(parent, leg):
                        assert side * (found[0].price - due[0]) >= 0

    def check_not_marketable(self, order):
        net = 0
        for index, leg in enumerate(order.book.instrument.legs):
            best = best_for(order, index)
            if best is None or best[1] < leg.ratio or (best[2] and order.terms.national):
                return
            net += leg.side * leg.ratio * best[0]
        assert order.side * (order.price - net) < 0

    def run(self):
        for _ in range(STEPS):
            books = self.bench.series
            self.last_reference = max((o.reference for b in books for o in b.orders()), default=0)
            self.step()
            self.check_fills()
            self.check_books()


@pytest.mark.parametrize("pro_rata", [False, True])
def test_complex_orders_trade_whole_and_legging_orders_follow_them(pro_rata):
    seen = Counter()
    for seed in range(3):
        session = Session(seed, pro_rata)
        session.run()
        seen += session.seen
        for book in session.strategies:
            for order in book.orders():
                session.bench.engine.cancel(order)
        session.bench.settle()
        for book in session.bench.series + session.strategies:
            assert not any(order.terms.legging for order in book.orders())
            assert session.bench.engine.complex not in book.watchers
    assert min(seen[kind] for kind in ("legs", "complex", "legging", "all or none")) >= 5


RATIOS = st.lists(st.sampled_from([-7, -3, -2, -1, 1, 2, 3, 5]), min_size=1, max_size=9)


@given(RATIOS, st.integers(1, 9), st.booleans())
def test_two_to_ten_legs_trade_in_ratio_inside_their_markets(ratios, units, against_legs):
    weights = [1, *ratios]
    bench = Bench(len(weights), STANDARD)
    strategy = bench.strategy(*weights)
    for book in bench.series:
        bench.quote("A1", book, 100, 100, 100, 120)
    offer = sum(weight * (120 if weight > 0 else 100) for weight in weights)
    net = offer if against_legs else offer - 13
    if not against_legs:
        bench.enter("B", strategy, SELL, units, net)
    order = bench.enter("C", strategy, BUY, units, offer)
    *legs, whole = [fill for fill in bench.of(Executed) if fill.order is order]
    assert (whole.price, whole.quantity, whole.role) == (net * CENT, units, Role.TAKER)
    assert [fill.side * fill.quantity for fill in legs] == [each * units for each in weights]
    assert sum(fill.side * fill.quantity * fill.price for fill in legs) == net * CENT * units
    assert all(100 * CENT <= fill.price <= 120 * CENT for fill in legs)


LEG = st.tuples(st.sampled_from([-5, -3, -2, -1, 1, 2, 3, 4]), st.integers(1, 9), st.integers(0, 4))


@given(st.lists(LEG, min_size=2, max_size=4))
def test_a_net_price_is_split_exactly_when_some_leg_prices_make_it(legs):
    weights = [weight for weight, _, _ in legs]
    markets = [range(low * CENT, (low + width) * CENT + 1, CENT) for _, low, width in legs]
    splits = defaultdict(list)
    for prices in product(*markets):
        splits[sum(w * p for w, p in zip(weights, prices, strict=True))].append(list(prices))
    # Half a cent wider on each side, as an away quote may be, allows nothing more.
    for margin in (0, CENT // 2):
        bounds = [(market[0] - margin, market[-1] + margin) for market in markets]
        for net in range(min(splits) - CENT, max(splits) + 2 * CENT, CENT):
            assert split_net_price(net, weights, bounds) in splits.get(net, [None])
