import pytest

from tests.engine.bench import Bench
from venuesim.engine.events import Elected, Executed
from venuesim.engine.instruments import BUY, SELL, Leg
from venuesim.engine.orders import Order
from venuesim.engine.reasons import Why
from venuesim.engine.units import CENT

both_sides = pytest.mark.parametrize("side", [BUY, SELL])


def stop(bench, side, cents, limit=None, size=5):
    terms = {"stop_price": cents * CENT, "market": limit is None}
    return bench.enter("C", bench.series[0], side, size, limit or 0, **terms)


def elected(bench):
    return [event.order for event in bench.of(Elected)]


def trade(bench, cents, side):
    """A print that leaves no order on `side` to elect anything by its price."""
    bench.enter("A", bench.series[0], -side, 1, cents)
    bench.enter("B", bench.series[0], side, 1, cents)


@both_sides
def test_a_trade_at_the_stop_price_elects_and_one_a_cent_short_does_not(side):
    bench = Bench()
    order = stop(bench, side, 100, limit=100)
    trade(bench, 100 - side, side)
    assert (elected(bench), bench.series[0].displayed(side)) == ([], 0)
    trade(bench, 100, side)
    assert (elected(bench), bench.series[0].displayed(side)) == ([order], 100 * CENT)


@both_sides
def test_our_own_side_of_the_market_elects_and_the_away_quote_does_not(side):
    bench = Bench()
    book, order = bench.series[0], stop(bench, side, 100, limit=100)
    bench.away(book, *((100, 0) if side == BUY else (0, 100)))
    assert elected(bench) == []
    bench.enter("A", book, side, 1, 100 - side)
    assert elected(bench) == []
    bench.enter("A", book, side, 1, 100)
    assert elected(bench) == [order]


def test_stops_run_oldest_first_and_one_can_elect_the_next():
    bench = Bench()
    for cents in (101, 102, 103):
        bench.enter("A", bench.series[0], SELL, 5, cents)
    late, first, second = stop(bench, BUY, 102), stop(bench, BUY, 100), stop(bench, BUY, 99)
    trade(bench, 100, BUY)
    assert elected(bench) == [first, second, late]
    fills = [(fill.order, fill.price) for fill in bench.of(Executed) if fill.order.terms.market]
    assert fills == [(first, 101 * CENT), (second, 102 * CENT), (late, 103 * CENT)]
    assert bench.series[0].watchers == []


def test_a_cancelled_stop_never_trades():
    bench = Bench()
    bench.engine.cancel(stop(bench, BUY, 100))
    bench.settle()
    trade(bench, 100, BUY)
    assert elected(bench) == []


def test_a_smaller_replacement_keeps_the_stop_s_turn():
    bench = Bench()
    old, second = stop(bench, BUY, 100, limit=90), stop(bench, BUY, 100, limit=90)
    new = Order(old.trader, old.book, BUY, old.price, 3, old.terms)
    bench.engine.replace(old, new, keep_priority=True)
    trade(bench, 100, BUY)
    assert elected(bench) == [new, second]


def test_a_stop_waits_out_a_halt_and_the_reopening_cross_elects_it():
    bench = Bench()
    order = stop(bench, BUY, 100, limit=100)
    bench.engine.day.halt(bench.option_class, Why("halt", "by the test"))
    trade(bench, 100, BUY)
    assert order.level is None
    bench.engine.day.resume(bench.option_class)
    bench.settle()
    assert elected(bench) == [order]


def test_an_elected_stop_takes_its_time_priority_from_the_election_in_a_cross_too():
    bench = Bench()
    book, order = bench.series[0], stop(bench, BUY, 100, limit=90)
    earlier = bench.enter("A", book, BUY, 5, 90)
    trade(bench, 100, BUY)
    bench.engine.day.halt(bench.option_class, Why("halt", "by the test"))
    bench.enter("B", book, SELL, 5, 90)
    bench.engine.day.resume(bench.option_class)
    bench.settle()
    assert (earlier.open, order.open) == (0, 5)


def test_an_elected_stop_passes_over_a_legging_order_whose_other_leg_has_just_gone():
    bench = Bench(2)
    first, second = bench.series
    order = stop(bench, SELL, 100)
    bench.quote("A1", first, 10, 100, 0, 0)
    bench.quote("A1", second, 0, 0, 5, 120)
    parent = bench.enter("B", bench.strategy(1, 1), BUY, 5, 227)
    assert first.displayed(BUY) == 107 * CENT
    # One complex order lifts the offer behind that bid, then elects the stop with its next leg.
    legs = (Leg(second.instrument, BUY, 1), Leg(first.instrument, SELL, 1))
    bench.enter("C", bench.engine.complex.define(legs), BUY, 5, 20)
    assert [fill.price for fill in bench.of(Executed) if fill.order is order] == [100 * CENT]
    assert parent.open == 5
