"""What moving pegs costs, and what they do when several things change at once."""

import pytest

from tests.engine.bench import Bench
from tests.support import COMPILED
from venuesim.engine.events import Executed, Repriced
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.orders import Discretion, Peg, PegKind, Sliding
from venuesim.engine.pegs import Pegs
from venuesim.engine.units import CENT


@pytest.fixture
def bench():
    bench = Bench()
    bench.away(bench.stock, 5000, 5010)
    return bench


@pytest.fixture
def looked_at(monkeypatch):
    if COMPILED:
        pytest.skip("calls are counted in the pure build")
    orders, review = [], Pegs._review

    def counted(pegs, order, *others):
        orders.append(order)
        review(pegs, order, *others)

    monkeypatch.setattr(Pegs, "_review", counted)
    return orders


def peg(bench, side, cap, kind, offset=0):
    terms = {"peg": Peg(kind, offset * CENT), "hidden": kind is PegKind.MIDPOINT}
    return bench.enter("A", bench.stock, side, 100, cap, sliding=Sliding.FOLLOWS, **terms)


@pytest.mark.parametrize("kind", [PegKind.PRIMARY, PegKind.MARKET, PegKind.MIDPOINT])
def test_a_new_nbbo_looks_only_at_the_pegs_that_move(bench, looked_at, kind):
    offset = -8 if kind is PegKind.MARKET else 0
    for cap in range(4900, 4990):
        peg(bench, BUY, cap, kind, offset)
    free = [peg(bench, BUY, 5100, kind, offset) for _ in range(3)]
    for bid in (5001, 4999):
        looked_at.clear()
        bench.away(bench.stock, bid, bid + 10)
        assert looked_at == [event.order for event in bench.of(Repriced)] == free


def test_a_change_that_moves_no_reference_looks_at_no_peg(bench, looked_at):
    peg(bench, BUY, 5100, PegKind.PRIMARY)
    looked_at.clear()
    bench.away(bench.stock, 5000, 5009)
    bench.enter("B", bench.stock, BUY, 100, 5000)
    assert looked_at == []


def test_pegs_that_improve_on_the_best_price_do_not_chase_each_other(bench, looked_at):
    pegs = [peg(bench, BUY, 6000, PegKind.PRIMARY, offset) for offset in (1, 2)]
    pegs += [peg(bench, SELL, 4000, PegKind.MARKET, 9), peg(bench, BUY, 6000, PegKind.MIDPOINT)]
    looked_at.clear()
    bench.away(bench.stock, 4998, 5010)
    assert [order.price for order in pegs] == [49_9900, 50_0000, 50_0700, 50_0350]
    assert looked_at == pegs


def test_a_displayed_peg_that_has_yet_to_move_does_not_cross_the_midpoint(bench):
    midpoint = peg(bench, BUY, 5100, PegKind.MIDPOINT)
    peg(bench, SELL, 4900, PegKind.PRIMARY)
    bench.away(bench.stock, 5020, 5030)
    assert (midpoint.open, midpoint.price) == (100, 50_2500)


def test_discretion_does_not_take_a_peg_at_the_price_that_it_is_leaving(bench):
    ranged = Discretion(0, Peg(PegKind.PRIMARY))
    bench.enter("B", bench.stock, BUY, 100, 4990, discretion=ranged)
    peg(bench, SELL, 4900, PegKind.PRIMARY)
    bench.away(bench.stock, 5020, 5030)
    assert bench.of(Executed) == []


def test_a_peg_at_its_cap_gives_way_to_the_away_quote_and_comes_back(bench):
    order = peg(bench, BUY, 5005, PegKind.MARKET)
    bench.away(bench.stock, 5000, 5005)
    assert bench.stock.displayed(BUY) == 50_0400
    bench.away(bench.stock, 5000, 5010)
    assert (order.price, bench.stock.displayed(BUY)) == (50_0500, 50_0500)


@pytest.mark.parametrize(("limit", "away", "shows"), [(5005, 5005, 5005), (5015, 5012, 5011)])
def test_a_smaller_replacement_follows_only_if_the_original_did(bench, limit, away, shows):
    original = bench.enter("A", bench.stock, BUY, 200, limit, sliding=Sliding.FOLLOWS)
    bench.away(bench.stock, 5000, min(away, 5010))
    smaller = bench.order("A", bench.stock, BUY, 100, limit, sliding=Sliding.FOLLOWS)
    bench.engine.replace(original, smaller, keep_priority=True)
    bench.settle()
    assert smaller.reference == original.reference
    bench.away(bench.stock, 5000, away)
    assert bench.stock.displayed(BUY) == shows * CENT
