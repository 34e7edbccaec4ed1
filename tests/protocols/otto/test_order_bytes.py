"""Orders, replaces, cancels and executions, byte for byte."""

import pytest

from tests.protocols.otto.packed import (
    FIRM,
    TIME,
    accepted,
    ask,
    cancel,
    canceled,
    define,
    heard,
    order,
    rejected,
    replace,
)
from tests.protocols.packing import alpha, pack, patch, signed, uint
from tests.support import Harness
from venuesim.engine.hooks import Hook

CLEARING = uint(551, 4) + b"SUB1" + uint(792, 4) + b"account 42"
NO_CLEARING = bytes(4) + b" " * 4 + bytes(4) + b" " * 10
# A reserve order, with a value of its own in every field that can have one.
LONG = pack(
    109,
    {
        0: b"A",
        1: FIRM,
        5: uint(3, 4),
        9: alpha("A", 16),
        25: CLEARING,
        47: b"   ",
        50: b"Y",
        51: b"I",
        52: b"B",
        53: b"L",
        54: signed(1_050_000, 8),
        62: uint(70_000, 4),
        66: uint(0, 4),
        70: b"D",
        71: b"P",
        72: b"N",
        73: uint(0, 4),
        77: uint(0, 4),
        81: b"\x29",
        82: b"N",
        83: uint(30, 2),
        85: b"E",
        86: b"R",
        87: uint(20, 2),
        89: uint(40, 2),
        91: uint(0, 2),
        93: b"N",
        94: b"    ",
        98: b"A",
        99: bytes(9),
        108: b"\0",
    },
)


@pytest.fixture
def other(harness):
    return harness.login("MM1O")


def sell(quantity, price=1_050_000, id="S", instrument=3):
    return order(id, b"S", quantity, price, instrument, firm=b"MAKE")


def executed(
    order_id,
    quantity,
    liquidity,
    match,
    price=1_050_000,
    side=b"B",
    cross=1,
    kind=b"A",
    instrument=3,
    leg=(0, 0),
):
    fields = {
        0: b"e",
        1: TIME,
        9: FIRM,
        13: uint(1, 2),
        15: kind,
        16: uint(instrument, 4),
        20: uint(leg[0], 4),
        24: uint(leg[1], 1),
        25: b"N",
        26: uint(order_id, 8),
        34: alpha("A", 16),
        50: uint(cross, 4),
        54: uint(match, 4),
        58: side,
        59: b"N",
        60: signed(price, 8),
        68: uint(quantity, 4),
        72: uint(liquidity, 1),
    }
    return pack(73, fields)


def details(e, clearing=NO_CLEARING, capacity=b"C", open_close=b"O"):
    """The trade details that go with the execution `e`."""
    fields = {
        0: b"t",
        1: e[1:25],
        25: b"A",
        26: b"A",
        27: e[25:58],
        60: uint(0, 4),
        64: e[58:],
        79: clearing,
        101: b"X",
        102: b"    ",
        106: capacity,
        107: open_close,
    }
    return pack(108, fields)


def replaced(old_id, new_id, quantity, price=1_100_000):
    fields = {
        0: b"r",
        1: TIME,
        9: FIRM,
        13: uint(3, 4),
        17: uint(old_id, 8),
        25: uint(new_id, 8),
        33: alpha("A", 16),
        49: alpha("B", 16),
        65: b"N",
        66: b"N",
        67: b"B",
        68: b"L",
        69: signed(price, 8),
        77: uint(quantity, 4),
        81: b"D",
        82: b"newaccount",
        92: b"C",
        93: b"N",
        94: uint(0, 4),
        98: uint(1, 2),
        100: b"L",
    }
    return pack(101, fields)


def test_the_short_form_is_accepted_and_cancelled_once(broker):
    request = order(quantity=65_535)
    assert ask(broker, request) == [accepted(request, 1)]
    assert ask(broker, cancel()) == [canceled("A", 1, b"U")]
    assert ask(broker, cancel()) == [rejected(b"C", "A", 108)]


def test_the_long_form_is_echoed_without_its_auction_duration(broker):
    fields = {0: b"a", 1: TIME, 9: LONG[1:9], 17: uint(1, 8), 25: LONG[9:77], 93: LONG[81:]}
    assert ask(broker, LONG) == [pack(121, fields)]


def test_trade_details_carry_the_long_forms_clearing(broker, other):
    ask(broker, LONG)
    ask(other, sell(4))
    fill = executed(1, 4, liquidity=1, match=1)
    assert heard(broker) == [fill, details(fill, CLEARING, b"P", b"C")]


def test_an_ioc_is_accepted_trades_level_by_level_and_is_cancelled(broker, other):
    for id, price in (("1", 1_000_000), ("2", 1_000_000), ("3", 1_050_000)):
        ask(other, sell(2, price, id))
    request = order(tif=b"I")
    fills = [
        executed(4, 2, liquidity=2, match=1, price=1_000_000),
        executed(4, 2, liquidity=2, match=3, price=1_000_000),
        executed(4, 2, liquidity=2, match=5, cross=2),
    ]
    reports = [message for fill in fills for message in (fill, details(fill))]
    assert ask(broker, request) == [accepted(request, 4), *reports, canceled("A", 4, b"I")]


def test_a_market_order_is_echoed_with_no_price(broker, other):
    ask(other, sell(10))
    request, fill = patch(order(price=0), 28, b"M"), executed(2, 10, liquidity=2, match=1)
    assert ask(broker, request) == [accepted(request, 2), fill, details(fill)]


def test_a_strategy_reports_itself_and_its_legs_with_details_for_the_legs_only(broker, other):
    ask(broker, define())
    ask(other, sell(1, 5_000_000, instrument=1))
    ask(other, order("T", b"B", 2, 2_800_000, firm=b"MAKE"))
    request = order(quantity=1, price=-600_000, instrument=105)
    first, *reports = ask(broker, request)
    assert first == accepted(request, 3)

    def fill(kind, **fields):
        # Which ids a complex trade's parts get is not published, so they are taken as sent.
        (sent,) = [
            e
            for e in reports
            if e[:1] == b"e" and e[15:16] == kind and e[24] == fields.get("leg", (0, 0))[1]
        ]
        expected = executed(3, liquidity=18, match=0, kind=kind, instrument=105, **fields)
        return patch(expected, 50, sent[50:58])

    whole = fill(b"B", quantity=1, price=-600_000)
    bought = fill(b"C", quantity=1, price=5_000_000, leg=(1, 0))
    sold = fill(b"C", quantity=2, price=2_800_000, leg=(3, 1), side=b"S")
    expected = [whole, bought, details(bought), sold, details(sold, open_close=b"C")]
    assert sorted(reports) == sorted(expected)


@pytest.mark.parametrize(("total", "left"), [(10, 7), (4, 1), (3, 0), (1, 0)])
def test_a_replace_asks_for_a_total_and_reports_what_is_open(broker, other, total, left):
    ask(broker, order())
    ask(other, sell(3))
    heard(broker)
    assert ask(broker, replace(total)) == [replaced(1, 3, left)]
    assert ask(broker, cancel("A")) == [rejected(b"C", "A", 108)]
    assert ask(broker, cancel("B")) == [
        canceled("B", 3, b"U") if left else rejected(b"C", "B", 108)
    ]


@pytest.mark.parametrize(
    ("bad", "id", "code"),
    [
        (replace(old="Z"), "B", 108),
        (replace(new="A"), "A", 39),
        (replace(quantity=0), "B", 13),
        (replace(quantity=1_000_000), "B", 13),
        (replace(price=1_010_000), "B", 14),
        (patch(replace(), 41, b"X"), "B", 20),
        (patch(replace(), 50, b"G"), "B", 16),
        (replace()[:-1], "B", 26),
    ],
)
def test_an_invalid_replace_leaves_the_original(broker, bad, id, code):
    ask(broker, order())
    assert ask(broker, bad) == [rejected(b"R", id, code)]
    assert ask(broker, cancel()) == [canceled("A", 1, b"U")]


def test_a_replace_that_fails_price_protection_takes_the_original(broker, other):
    ask(broker, order())
    ask(other, sell(1, 1_100_000))
    expected = [rejected(b"R", "B", 14), canceled("A", 1, b"Z")]
    assert ask(broker, replace(price=1_700_000)) == expected


@pytest.mark.parametrize(
    ("offset", "field", "code"),
    [
        (1, b"MAKE", 10),
        (5, uint(999, 4), 11),
        (25, b"R", 22),
        (26, b"Y", 17),
        (27, b"T", 15),
        (28, b"S", 20),
        (28, b"M", 14),
        *(
            (29, signed(price, 8), 14)
            for price in (0, -50_000, 1_050_001, 1_060_000, 2**63 - 1, -(2**63))
        ),
        (37, uint(0, 2), 13),
        (39, b"G", 16),
        (40, b"X", 23),
        (40, b"M", 23),
        (41, b"B", 18),
        (42, uint(1, 4), 19),
        (46, b"X", 29),
        (49, b"X", 23),
        (50, b" ", 26),
    ],
)
def test_each_bad_field_of_the_short_form_and_its_id_is_still_free(broker, offset, field, code):
    assert ask(broker, patch(order(), offset, field)) == [rejected(b"B", "A", code)]
    assert ask(broker, order()) == [accepted(order(), 1)]


@pytest.mark.parametrize(
    ("offset", "field", "code"),
    [
        (47, b"MM1", 102),
        (62, uint(1_000_000, 4), 13),
        (66, uint(69_999, 4), 28),
        (70, b"I", 22),
        (77, uint(3000, 4), 145),
        (81, b"\x40", 47),
        (83, uint(0, 2), 30),
        (85, b"N", 30),
        (86, b"I", 30),
        (87, uint(41, 2), 30),
        (93, b"H", 32),
        (94, b"MPID", 44),
        (108, b"\1" + bytes(16), 41),
        (108, b"\1", 26),
    ],
)
def test_each_bad_field_of_the_long_form(broker, offset, field, code):
    assert ask(broker, patch(LONG, offset, field)) == [rejected(b"A", "A", code)]


def test_a_market_makers_clearing_account_is_its_badge(other):
    request = patch(patch(LONG, 1, b"MAKE"), 71, b"M")
    assert ask(other, request) == [rejected(b"A", "A", 35)]
    assert ask(other, patch(request, 29, b"MM1 "))[0][:1] == b"a"


def test_an_id_is_never_blank_and_is_used_once_a_day(broker):
    assert ask(broker, order("")) == [rejected(b"B", "", 39)]
    ask(broker, order())
    ask(broker, cancel())
    assert ask(broker, order()) == [rejected(b"B", "A", 39)]


def test_an_id_may_fill_its_field_with_any_bytes(broker):
    request = patch(order(), 9, b" \xff\x00twelve chars\x80")
    assert ask(broker, request) == [accepted(request, 1)]


def test_cancel_reasons_for_the_away_market_and_for_add_liquidity_only(harness, broker, other):
    harness.control("away_quote", instrument="XYZ-110P", ask="1.05")
    assert ask(broker, order(instrument=4))[1:] == [canceled("A", 1, b"D", instrument=4)]
    ask(other, sell(1))
    assert ask(broker, patch(order("B"), 25, b"Y"))[1:] == [canceled("B", 3, b"B")]


def test_a_market_makers_own_order_and_its_purge(harness, other):
    def own(id, side):
        return patch(order(id, side, firm=b"MAKE"), 40, b"M")

    ask(other, own("A", b"B"))
    assert ask(other, own("B", b"S"))[1:] == [canceled("A", 1, b"Q", firm=b"MAKE")]
    harness.control("purge", badge="MM1", underlying="XYZ")
    assert heard(other) == [canceled("B", 2, b"U", firm=b"MAKE")]
    assert ask(other, own("C", b"B")) == [rejected(b"B", "C", 137)]


@pytest.mark.parametrize(
    ("time", "code"), [("06:59:59", 141), ("07:00:00", 101), ("16:00:00", 141)]
)
def test_an_ioc_outside_trading_hours(time, code):
    harness = Harness('clock.schedule = "trading-day"', f'clock.start = "{time}"')
    (reply,) = ask(harness.login("BROKO"), order(tif=b"I"))
    assert patch(reply, 1, TIME) == rejected(b"B", "A", code)


def test_a_replace_goes_through_after_a_hook_has_trimmed_the_original(harness, broker):
    engine = harness.venue.engine

    class Trim(Hook):
        def before_order(self, order):
            if order.replaces:
                engine.cancel(order.replaces, leaving=5)

    engine.pipeline.install(Trim())
    ask(broker, order())
    assert ask(broker, replace())[-1][:1] == b"r"
    assert ask(broker, cancel("B")) == [canceled("B", 2, b"U")]
