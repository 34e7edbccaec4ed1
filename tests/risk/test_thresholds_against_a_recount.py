"""The running sums, held against a recount of the whole fill history in exact fractions."""

import gc
import sys
from collections import Counter, namedtuple
from fractions import Fraction
from math import floor
from random import Random

import pytest

from tests.risk.desk import Desk
from venuesim.engine.commands import Reenter
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.notices import Purged
from venuesim.engine.units import DOLLAR, SECOND

SERIES = ["XYZ-100C", "XYZ-110C", "XYZ-100P", "XYZ-110P"]
PRICES = {BUY: 1 * DOLLAR, SELL: 2 * DOLLAR}
WINDOW = 10 * SECOND
# Thirds and sixths have no binary form, and with these eighths they often add up to a half.
SIZES = [3, 6, 8, 24, 40, 120, 600]

Fill = namedtuple("Fill", "time series side size score")


def unexpired(history, now):
    return [fill for fill in history if now < fill.time + WINDOW]


def recount(fills):
    def net(field, kind):
        return sum(f.side * getattr(f, field) for f in fills if f.series.endswith(kind))

    return {
        "volume": sum(fill.size for fill in fills),
        "percentage": abs(net("score", "C")) + abs(net("score", "P")),
        "delta": abs(net("size", "C") - net("size", "P")),
        "vega": abs(net("size", "C") + net("size", "P")),
    }


def first_crossed(figures, limits):
    reached = [rule for rule in ("volume", "percentage") if figures[rule] >= limits[rule]]
    passed = [rule for rule in ("delta", "vega") if figures[rule] > limits[rule]]
    return (reached + passed)[:1]


def hit(desk, series, side, size):
    """Make MM3 trade on `side`, and give the first word of each purge's rule."""
    events = desk.order("BROKO", series, -side, size, PRICES[side])
    return [event.why.rule.split()[0] for event in events if isinstance(event, Purged)]


def quote(desk, series, size):
    desk.quote("MM3Q", series, size, PRICES[BUY], size, PRICES[SELL])


def test_counters_and_purges_agree_with_a_recount_after_every_fill():
    seen = Counter()
    for seed in range(12):
        random = Random(seed)
        limits = {rule: random.randint(60, 400) for rule in ("percentage", "delta", "vega")}
        limits["volume"] = random.randint(100, 600)
        desk = Desk(*(f"badge.MM3.{rule} = {limit}" for rule, limit in limits.items()))
        history, resting = [], Counter()
        for _ in range(250):
            desk.wait(random.choice([0, 0, 0, 1, SECOND - 1, SECOND, 5 * SECOND]))
            series, side, now = random.choice(SERIES), random.choice([BUY, SELL]), desk.engine.now
            if not resting[series, side] or random.random() < 0.2:
                resting[series, BUY] = resting[series, SELL] = random.choice(SIZES)
                quote(desk, series, resting[series, side])
            size = random.randint(1, max(resting[series, side] // random.choice([1, 4]), 1))
            same_side = [f for f in unexpired(history, now) if (f.series, f.side) == (series, side)]
            base = resting[series, side] + sum(fill.size for fill in same_side)
            history.append(Fill(now, series, side, size, Fraction(100 * size, base)))
            resting[series, side] -= size

            figures = recount(unexpired(history, now))
            seen["on a half"] += figures["percentage"] % 1 == Fraction(1, 2)
            figures["percentage"] = floor(figures["percentage"] + Fraction(1, 2))
            crossed = first_crossed(figures, limits)
            assert hit(desk, series, side, size) == crossed, seed
            if crossed:
                seen.update(crossed)
                history, resting, figures = [], Counter(), recount([])
                desk.command(Reenter("MM3", "XYZ"))
            assert desk.counters("MM3", "XYZ") == figures, seed
    assert all(seen[case] >= 5 for case in [*limits, "on a half"]), seen


@pytest.mark.parametrize(
    ("fills", "off_the_half"),
    [
        ([(1, 3), (1, 3), (1, 3), (99, 200)], 0),
        ([(1, 7), (6, 7), (1, 3), (97, 600)], 0),
        # Nearer to 149.5 than the running sums can tell, on one side and then on the other.
        ([(451256, 999007), (509918, 999023), (37842, 999029), (99, 200)], -1),
        ([(766946, 999007), (21286, 999023), (210788, 999067), (99, 200)], 1),
    ],
)
@pytest.mark.parametrize("side", [BUY, SELL])
def test_the_rounding_edge_is_exact(fills, off_the_half, side):
    distance = sum(Fraction(100 * size, quoted) for size, quoted in fills) - Fraction(299, 2)
    assert abs(distance) < Fraction(1, 2**50) and (distance > 0) - (distance < 0) == off_the_half
    desk = Desk("badge.MM3.percentage = 150")
    purges = []
    for series, (size, quoted) in zip(SERIES, fills, strict=True):
        quote(desk, series, quoted)
        purges += hit(desk, series, side, size)
    assert purges == ([] if distance < 0 else ["percentage"])


def test_a_fill_takes_no_more_calls_with_a_thousand_in_the_window_than_with_ten():
    desk = Desk("badge.MM3 = { volume = 9999, delta = 9999, vega = 9999 }")
    quote(desk, "XYZ-100C", 2000)

    def calls_after(earlier_fills):
        for _ in range(earlier_fills):
            hit(desk, "XYZ-100C", SELL, 1)
        # Each fill scores a twentieth, so one of the next twenty lands on an exact half.
        calls = []
        # A collection would add the calls of other tests' finalizers.
        gc.disable()
        sys.setprofile(lambda *call: calls.append(call))
        try:
            for _ in range(20):
                hit(desk, "XYZ-100C", SELL, 1)
        finally:
            sys.setprofile(None)
            gc.enable()
        return len(calls)

    few, many = calls_after(10), calls_after(970)
    assert desk.counters("MM3", "XYZ")["volume"] == 1020
    assert many == few
