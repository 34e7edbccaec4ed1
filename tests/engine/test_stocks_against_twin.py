"""Random stock orders of the types that move, against a twin that looks at everything."""

from collections import Counter
from random import Random

import pytest

from tests.engine.bench import Bench
from tests.engine.stock_twin import Entry, StockTwin
from tests.stock_invariants import check_pegs
from venuesim.engine.controls import move_away_quote
from venuesim.engine.events import Executed, Repriced, Role
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.orders import Discretion, Peg, PegKind, Sliding, TimeInForce
from venuesim.engine.units import CENT


def random_terms(random, side, cents):
    shown = random.choice([{}, {}, {"hidden": True}, {"attributable": True}])
    sliding = {"sliding": random.choice([None, *Sliding]), **shown}
    peg = Peg(random.choice([PegKind.PRIMARY, PegKind.MARKET]), CENT * random.randint(-2, 2))
    follows = {"sliding": Sliding.FOLLOWS, **shown}
    return random.choice(
        [
            *[sliding] * 3,
            {"time_in_force": TimeInForce.IOC, "routes": random.random() < 0.5},
            {**sliding, "routes": True},
            {**sliding, "discretion": Discretion((cents + side * random.randint(1, 4)) * CENT)},
            {**sliding, "discretion": Discretion(0, peg)},
            {**shown, "sliding": Sliding.STAYS, "post_only": True},
            *[{**follows, "peg": peg, "routes": random.random() < 0.15}] * 2,
            {"sliding": Sliding.FOLLOWS, "hidden": True, "peg": Peg(PegKind.MIDPOINT)},
        ]
    )


def trades(bench, names):
    found, maker = [], None
    for fill in bench.of(Executed):
        if fill.role is Role.MAKER:
            maker = names[fill.order]
        else:
            other = None if fill.role is Role.ROUTED else maker
            found.append((other, names[fill.order], fill.price, fill.quantity))
    return found


def queue(book, side, names):
    orders = sorted(book.side(side).orders(), key=lambda each: (-side * each.price, not each.shown))
    return [
        (names[each], each.price, (each.slid_to or each.price) if each.shown else 0, each.open)
        for each in orders
    ]


@pytest.mark.parametrize("seed", range(30))
def test_the_engine_and_the_twin_agree(seed):
    random, bench, twin = Random(seed), Bench(), StockTwin()
    book, names, seen = bench.stock, {}, Counter()
    for step in range(400):
        draw, cents = random.random(), 5000 + random.randint(-5, 5)
        if draw < 0.25:
            prices = (cents - 2, cents + random.randint(-3, 5))
            bid, ask = (0 if random.random() < 0.1 else price * CENT for price in prices)
            sizes = {side: 100 * random.randint(1, 3) for side in (BUY, SELL)[: step % 3]}
            move_away_quote(bench.engine.floor, book, bid, ask)
            book.away_sizes = dict(sizes)
            twin.quote_away(bid, ask, sizes)
        elif draw < 0.35 and book.orders():
            order = random.choice(book.orders())
            bench.engine.cancel(order)
            twin.cancel(names[order])
        else:
            side, size = random.choice((BUY, SELL)), 100 * random.randint(1, 5)
            order = bench.order("A", book, side, size, cents, **random_terms(random, side, cents))
            names[order] = step
            accepted = twin.enter(Entry(step, side, cents * CENT, size, order.terms))
            assert (bench.engine.enter(order) is None) == accepted, step
        bench.settle()
        assert trades(bench, names) == twin.trades, step
        for side in (BUY, SELL):
            expected = [(e.name, e.price, e.shows, e.open) for e in twin.queue(side)]
            assert queue(book, side, names) == expected, step
        assert twin.away == {BUY: book.away_bid, SELL: book.away_ask}
        check_pegs(book)
        seen.update(routed=any(trade[0] is None for trade in twin.trades), trades=len(twin.trades))
        seen.update(moves=len(bench.of(Repriced)))
        twin.trades.clear()
    assert min(seen["routed"], seen["trades"], seen["moves"]) > 0
