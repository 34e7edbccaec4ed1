"""Each cross's price and volume, against a search of every tick."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.protocols.ouch.packing import MARKET, enter50
from tests.support import Harness
from venuesim.engine.units import format_price, parse_price

# Around $1.00, where the increment changes. The previous close and every limit are among these,
# so no price outside the wider range can do better than its end.
PRICES = [*range(9990, 10_000), *range(10_000, 11_100, 100)]
TICKS = [*range(9980, 10_000), *range(10_000, 12_100, 100)]

prices = st.sampled_from(PRICES)
pairs = st.none() | st.lists(prices, min_size=2, max_size=2, unique=True).map(sorted)
orders = st.lists(
    st.tuples(st.sampled_from([b"B", b"S"]), st.integers(1, 4), prices | st.just(MARKET)),
    min_size=2,
    max_size=10,
)


def brute_force(orders, reference, ticks):
    def rank(tick):
        buying = sum(size for side, size, at in orders if side == b"B" and at >= tick)
        selling = sum(
            size for side, size, at in orders if side == b"S" and (at <= tick or at == MARKET)
        )
        return -min(buying, selling), abs(buying - selling), abs(tick - reference), tick

    best = min(ticks, key=rank)
    volume = -rank(best)[0]
    return (best if volume else None), volume


@pytest.mark.parametrize(
    ("cross", "start", "end"),
    [
        (b"O", "09:00:00", {"type": "set_clock", "time": "09:30:00"}),
        (b"C", "15:55:00", {"type": "set_clock", "time": "16:00:00"}),
        (b"H", "12:00:00", {"type": "resume", "symbol": "LOW"}),
    ],
    ids=["opening", "closing", "halt"],
)
@given(orders=orders, close=prices, away=pairs, bands=pairs)
def test_most_volume_then_least_imbalance_then_nearest(
    cross, start, end, orders, close, away, bands
):
    venue = Harness(
        "clock.schedule = trading-day",
        f'clock.start = "{start}"',
        f"stock.LOW.previous_close = {format_price(close)}",
    )
    reference, ticks = close, TICKS
    if cross == b"H":
        venue.control("halt", symbol="LOW")
    elif cross == b"C" and bands:
        venue.control("set_clock", time="15:59:59")
        lower, upper = map(format_price, bands)
        venue.control("set_bands", symbol="LOW", lower=lower, upper=upper)
        ticks = [tick for tick in TICKS if bands[0] <= tick <= bands[1]]
    if away:
        bid, ask = map(format_price, away)
        venue.control("away_quote", instrument="LOW", bid=bid, ask=ask)
        reference = Fraction(sum(away), 2)
    port = venue.login("BROK5")
    for number, (side, size, price) in enumerate(orders, 1):
        port.request(enter50(number, side, size, price, symbol=b"LOW     ", cross=cross))

    events = [event for event in venue.control(**end) if event.get("instrument") == "LOW"]
    [crossed] = [event for event in events if event["type"] == "crossed"]
    price, volume = brute_force(orders, reference, ticks)
    assert (crossed["price"] and parse_price(crossed["price"]), crossed["size"]) == (price, volume)
    for side in ("buy", "sell"):
        fills = [each for each in events if each["type"] == "executed" and each["side"] == side]
        assert sum(fill["size"] for fill in fills) == volume
        for fill in fills:
            limit = orders[int(fill["client_id"]) - 1][2]
            assert parse_price(fill["price"]) == price
            assert limit == MARKET or (price <= limit if side == "buy" else price >= limit)
