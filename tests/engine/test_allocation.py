from hypothesis import given
from hypothesis import strategies as st

from tests.engine.bench import Bench
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.orders import MAX_QUANTITY, Capacity, TimeInForce

RESTING = st.lists(st.tuples(st.sampled_from(Capacity), st.integers(1, 60)), max_size=8)
TIERS = [[Capacity.CUSTOMER], [Capacity.MARKET_MAKER], [Capacity.PROFESSIONAL, Capacity.OTHER]]


@given(RESTING, st.integers(1, 200))
def test_pro_rata_shares_add_up_tier_by_tier_and_are_fair_to_a_contract(resting, size):
    bench = Bench(pro_rata=True)
    book = bench.series[0]
    bids = [bench.enter("A", book, BUY, each, 100, capacity=kind) for kind, each in resting]
    bench.enter("B", book, SELL, size, 100, time_in_force=TimeInForce.IOC)
    left = size
    for tier in TIERS:
        orders = [order for order in bids if order.terms.capacity in tier]
        total = sum(order.quantity for order in orders)
        shares = [order.quantity - order.open for order in orders]
        taken = min(left, total)
        assert sum(shares) == taken
        if tier == [Capacity.CUSTOMER]:
            ahead = [sum(each.quantity for each in orders[:at]) for at in range(len(orders))]
            due = [min(max(left - a, 0), o.quantity) for a, o in zip(ahead, orders, strict=True)]
            assert shares == due
        else:
            extra = [s - taken * o.quantity // total for s, o in zip(shares, orders, strict=True)]
            assert set(extra) <= {0, 1}
            assert extra == sorted(extra, reverse=True)
        left -= taken


@given(st.integers(2, 30), st.lists(st.integers(1, 12), max_size=6), st.booleans())
def test_all_or_none_fills_once_enough_has_gathered_and_never_in_part(size, offers, pro_rata):
    bench = Bench(pro_rata=pro_rata)
    order = bench.enter("A", bench.series[0], BUY, size, 100, minimum=MAX_QUANTITY)
    for count, offer in enumerate(offers, 1):
        bench.enter("B", bench.series[0], SELL, offer, 100)
        assert order.open == (0 if sum(offers[:count]) >= size else size)


def test_an_iso_that_has_rested_does_not_trade_through_the_away_quote():
    bench = Bench()
    book = bench.series[0]
    order = bench.enter("A", book, BUY, 10, 110, minimum=MAX_QUANTITY, iso=True)
    bench.away(book, 0, 109)
    bench.enter("B", book, SELL, 5, 110)
    bench.enter("B", book, SELL, 5, 110)
    assert order.open == 10
    bench.away(book, 0, 110)
    assert order.open == 0
