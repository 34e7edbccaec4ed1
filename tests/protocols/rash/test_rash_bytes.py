"""RASH on the wire."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.protocols.ouch.packing import enter50
from tests.protocols.packing import patch, venue
from tests.protocols.rash.packed import accepted, cancel, canceled, enter, executed, rejected

NO_PRICE = b"0000000000"
TRADING_DAY = 'clock.schedule = "trading-day"'


@pytest.fixture
def port(harness):
    return harness.login("BROKR")


def away(harness, bid="49.90", ask="50.10"):
    harness.control("away_quote", instrument="ABC", bid=bid, ask=ask)


def test_an_order_and_its_acceptance_spelled_out(port):
    terms = b"000000000000N+00000000000000000000N+0000000000A000000INET" + b"DESK 7".ljust(32)
    order = b"A             B000100ABC     000050000099998BROKY"
    assert port.request(b"O" + order + terms + b"NN") == [
        b"43201000A" + order + b"000000001" + terms
    ]


def test_the_day_opens_and_ends_with_a_system_event():
    harness = venue(TRADING_DAY)
    port = harness.login("BROKR", sequence=1)
    assert port.messages() == [b"43200000SS"]
    harness.control("set_clock", time="20:30:00")
    [end] = port.messages()
    assert (len(end), end[8:]) == (10, b"SE")
    assert port.request(enter()) == [rejected("A", b"C", b"73800000")]


@pytest.mark.parametrize("cross", [None, b"NN", b"YN", b"NC"])
@pytest.mark.parametrize("ending", [b"", b"R", b"  ", b"RN"])
def test_the_last_two_fields_may_be_left_off_as_on_bx(port, cross, ending):
    assert port.request(enter(cross=cross, ending=ending)) == [accepted(cross=cross)]


@pytest.mark.parametrize(
    ("fields", "changes"),
    [
        *(({"side": each}, {}) for each in (b"S", b"T", b"E")),
        *(({"display": bytes([each])}, {}) for each in b"ANPLMW"),
        *(({"tif": each}, {}) for each in (b"00030", b"99999", b"99992")),
        *(({"route": each}, {}) for each in (b"    ", b"SCAN", b"ISBX")),
        ({"shares": b"001000", "floor": b"000600", "random": b"000500"}, {}),
        ({"floor": b"000100"}, {}),
        ({"peg": b"R"}, {}),
        ({"peg": b"R", "price": NO_PRICE}, {}),
        ({"peg": b"P", "offset": b"-0000000500"}, {}),
        ({"discretion": b"0000500500"}, {}),
        ({"discretion_peg": b"P", "discretion_offset": b"-0000000100"}, {}),
        ({"cross": b"NC", "display": b"I"}, {}),
        ({"cross": b"NC", "price": NO_PRICE}, {}),
        ({"firm": b"    "}, {"firm": b"BROK"}),
        ({"capacity": b"?"}, {"capacity": b"O"}),
        ({"minimum": b"000100"}, {"display": b"N"}),
        # These are hidden already, and nothing else in the reply says that they are pegs.
        *(({"minimum": b"000100", "display": each}, {}) for each in (b"M", b"W")),
        ({"peg": b"M"}, {"display": b"N"}),
        ({"peg": b"R", "offset": b"-0000000100"}, {"display": b"N"}),
        # An order that slides is acknowledged at the price where it ranks.
        ({"price": b"0000501500"}, {"price": b"0000501000"}),
        ({"price": b"0000501500", "display": b"A"}, {"price": b"0000500900"}),
        ({"price": b"0000501500", "discretion": b"0000502000"}, {"price": b"0000501000"}),
    ],
)
def test_accepted_repeats_the_order_but_for_what_the_venue_changed(harness, port, fields, changes):
    away(harness)
    assert port.request(enter(**fields)) == [accepted(**fields | changes)]


def test_a_fill_then_a_reduction_then_a_cancel(harness, port):
    port.request(enter(shares=b"000500"))
    harness.login("RIVL5").request(enter50(1, b"S"))
    assert port.messages() == [executed("A", b"000100", b"0000500000", b"A")]
    assert port.request(cancel(shares=b"000300")) == [canceled("A", b"000200", b"U")]
    assert port.request(cancel(shares=b"000300")) == []
    assert port.request(cancel()) == [canceled("A", b"000200", b"U")]
    assert port.request(cancel()) == []


def test_a_market_order_takes_and_the_collar_cancels_the_rest(harness, port):
    rival = harness.login("RIVL5")
    for number, price in enumerate((20_000, 22_600), 1):
        rival.request(enter50(number, b"S", price=price, symbol=b"LOW     "))
    fields = {"stock": b"LOW     ", "shares": b"000200", "peg": b"P", "price": NO_PRICE}
    assert port.request(enter(**fields)) == [
        accepted(reference=3, **fields),
        executed("A", b"000100", b"0000020000", b"R"),
        canceled("A", b"000100", b"K"),
    ]


def test_a_routed_fill(harness, port):
    away(harness)
    [_, fill] = port.request(enter(price=b"0000501000", route=b"SCAN"))
    assert fill == executed("A", b"000100", b"0000501000", b"X")


def test_a_midpoint_peg_moves_in_silence_and_fills_at_half_a_cent(harness, port):
    away(harness)
    port.request(enter(peg=b"M", price=NO_PRICE))
    away(harness, "50.00", "50.01")
    harness.login("RIVL5").request(enter50(1, b"S"))
    assert port.messages() == [executed("A", b"000100", b"0000500050", b"k")]


def test_a_crossed_market_cancels_and_rejects_midpoint_pegs(harness, port):
    away(harness)
    port.request(enter(peg=b"M"))
    away(harness, "50.05", "50.00")
    assert port.messages() == [canceled("A", b"000100", b"J")]
    assert port.request(enter("B", peg=b"M")) == [rejected("B", b"q")]


def test_cancels_for_ioc_time_and_self_match():
    harness = venue("port.BROKR.self_match = cancel-newest")
    port = harness.login("BROKR")
    assert port.request(enter(tif=b"00000"))[1:] == [canceled("A", b"000100", b"I")]
    port.request(enter("B", tif=b"00002"))
    assert port.request(enter("C", side=b"S"))[1:] == [canceled("C", b"000100", b"Q")]
    harness.control("set_clock", time="12:00:04")
    assert port.messages() == [canceled("B", b"000100", b"T", b"43203000")]


def test_a_token_serves_once_even_if_its_order_was_rejected(harness, port):
    sent = port.request(enter()) + port.request(enter("B", side=b"?"))
    assert sent == [accepted(), rejected("B", b"I")]
    assert port.request(enter()) == port.request(enter("B")) == []
    port.drop()
    again = harness.login("BROKR", sequence=2)
    assert again.messages() == sent
    assert again.request(enter()) == []


def test_the_same_floor_is_a_reserve_only_on_an_order_that_is_larger(port):
    hidden = {"display": b"N", "floor": b"000100"}
    assert port.request(enter(**hidden)) == [accepted(**hidden)]
    assert port.request(enter("B", shares=b"000200", **hidden)) == [rejected("B", b"F")]


@pytest.mark.parametrize(
    ("fields", "letter"),
    [
        ({"ending": b"NB"}, b"A"),
        *(({"tif": each}, b"A") for each in (b"99960", b"99967", b"99994", b"99996")),
        *(({"peg": each}, b"B") for each in (b"R", b"P", b"M")),
        *(({"display": bytes([each])}, b"D") for each in b"BCcOTQdRmn \xff"),
        *(({"peg": each}, b"E") for each in (b"I", b"L", b"m", b" ")),
        ({"offset": b"+0000000100"}, b"E"),
        ({"offset": b" 0000000000"}, b"E"),
        ({"peg": b"M", "offset": b"+0000000100"}, b"E"),
        ({"peg": b"R", "display": b"M"}, b"E"),
        ({"discretion_peg": b"Q"}, b"E"),
        *(({"cross": b"N" + bytes([each])}, b"F") for each in b"OIREAH "),
        ({"cross": b"yN"}, b"F"),
        ({"cross": b"NO", "tif": b"99992"}, b"F"),
        ({"display": b"I"}, b"F"),
        ({"display": b"P", "route": b"SCAN"}, b"F"),
        ({"display": b"P", "discretion": b"0000500500"}, b"F"),
        ({"shares": b"000500", "floor": b"000150"}, b"F"),
        ({"side": b"X"}, b"I"),
        ({"minimum": b"000101"}, b"K"),
        ({"firm": b"RIVL"}, b"L"),
        ({"ending": b"?N"}, b"O"),
        ({"tif": b"   30"}, b"O"),
        ({"minimum": b"-00001"}, b"O"),
        ({"peg": b"Q"}, b"P"),
        *(({"shares": each}, b"Q") for each in (b"000000", b"   100", b"-00100", b"1_0000")),
        ({"stock": b"NOSUCH  "}, b"S"),
        ({"route": b"WHAT"}, b"W"),
        *(
            ({"price": each}, b"X")
            for each in (NO_PRICE, b"0000500001", b"2000000000", b"2147483647", b"000050.000")
        ),
        ({"price": b"0000525100"}, b"X"),
        ({"discretion": b"0000499900"}, b"X"),
        ({"discretion": b"9999999999"}, b"X"),
    ],
)
@pytest.mark.parametrize("after_a_good_order", [False, True])
def test_rejections(port, fields, letter, after_a_good_order):
    """The gateway remembers instructions that it has checked, which must not change an answer."""
    if after_a_good_order:
        port.request(enter("GOOD"))
        port.request(cancel("GOOD"))
    assert port.request(enter(**fields)) == [rejected("A", letter)]


def test_an_ioc_is_rejected_in_a_halt(harness, port):
    harness.control("halt", symbol="ABC")
    assert port.request(enter(tif=b"00000")) == [rejected("A", b"H")]


def test_a_market_maker_peg_needs_a_badge_and_a_limit():
    maker = 'firm.MAKE.port.MM1R = { protocol = "rash", password = "demo", badges = ["MM1"] }'
    port, peg = venue(maker).login("MM1R"), {"peg": b"Q", "firm": b"MAKE"}
    assert port.request(enter(**peg)) == [accepted(**peg)]
    assert port.request(enter("B", price=NO_PRICE, **peg)) == [rejected("B", b"X")]


def test_a_cancel_whose_size_is_no_number_is_ignored(port):
    port.request(enter())
    assert port.request(cancel(shares=b"     0")) == []
    assert port.request(cancel()) == [canceled("A", b"000100", b"U")]


@pytest.mark.parametrize(
    "message",
    [
        *(b"", b"U" + enter()[1:], enter()[:138], enter() + b" ", cancel()[:20], cancel() + b"0"),
        *(enter(cross=b"NN")[:140], enter(cross=b"NN") + b" "),
    ],
)
def test_an_unknown_type_or_a_wrong_length_ends_the_connection(harness, port, message):
    assert port.request(message) == []
    assert port.closed
    assert harness.events()[-1]["reason"].startswith("protocol error")


@pytest.mark.parametrize("peg", [b"N", b"R", b"P", b"M"])
@pytest.mark.parametrize("filler", b"\0\xff\xb2 -9")
def test_any_one_bad_byte_draws_an_acceptance_or_a_rejection(harness, port, peg, filler):
    away(harness)
    for offset in range(15, 143):
        order = patch(enter(f"T{offset}", b"NN", peg=peg), offset, bytes([filler]))
        answers = [each for each in port.request(order) if each[9:23] == order[1:15]]
        assert (answers[0][8:9], len(answers[0])) in ((b"R", 158), (b"J", 24))
    assert not port.closed


_PRICES = st.sampled_from([NO_PRICE, b"0000000001", b"0000500000", b"1999999900", b"9999999999"])
_OFFSETS = st.sampled_from([b"+0000000000"] * 3 + [b"-0000000001", b"+9999999999", b"-9999999999"])
_TERMS = {
    "side": st.sampled_from([b"B", b"S"]),
    "price": _PRICES,
    "tif": st.sampled_from([b"00000", b"00001", b"99992", b"99997"]),
    "display": st.sampled_from([b"A", b"N", b"P", b"W"]),
    "peg": st.sampled_from([b"R", b"P", b"M"]),
    "offset": _OFFSETS,
    "discretion": _PRICES,
    "discretion_peg": st.sampled_from([b"R", b"P", b"M"]),
    "discretion_offset": _OFFSETS,
    "route": st.just(b"SCAN"),
}


@settings(max_examples=150)
@given(st.lists(st.fixed_dictionaries({}, optional=_TERMS), min_size=5, max_size=12))
def test_extreme_terms_draw_only_replies_of_the_published_lengths(orders):
    harness = venue()
    away(harness)
    port, lengths = harness.login("BROKR"), {b"A": 156, b"J": 24, b"C": 30, b"E": 49}
    for number, fields in enumerate(orders):
        replies = port.request(enter(f"T{number}", **fields))
        assert replies
        assert all(len(each) == lengths[each[8:9]] and b"-" not in each[23:48] for each in replies)
    assert not port.closed
