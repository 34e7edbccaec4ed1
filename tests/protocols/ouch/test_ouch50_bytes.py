from struct import pack

import pytest

from tests.protocols.ouch.packing import (
    ABC,
    FIFTY,
    MARKET,
    appendage,
    cancel50,
    enter50,
    kinds,
    replace50,
    reply,
    tag,
    u32,
)
from tests.support import Harness

ORDER, AGAIN, BLANK = b"ORDER         ", b"AGAIN         ", b" " * 14
NONE = b"\0\0"
CHANNEL = tag(28, b"\x07")


@pytest.fixture
def port(harness):
    return harness.login("BROK5")


def canceled(number, size, reason):
    return reply(b"C", pack(">IIc", number, size, reason))


def rejected(number, code, cl_ord_id=ORDER):
    return reply(b"J", pack(">IH", number, code) + cl_ord_id)


def test_the_stream_opens_with_start_of_day(harness):
    assert harness.login("BROK5", sequence=1).messages() == [
        bytes.fromhex("53 0000274a48a78000 53")
    ]


def test_enter_and_accepted(port):
    order = bytes.fromhex(
        "4f 00000001 54 0000012c 4142432020202020 000000000007a120 35 41 50 59 4e"
        "4d592049442031 20202020202020 0000"
    )
    accepted = bytes.fromhex(
        "41 0000274a48a78000 00000001 54 0000012c 4142432020202020 000000000007a120 35 41"
        "0000000000000001 50 59 4e 4c 4d592049442031 20202020202020 0000"
    )
    assert (len(order), len(accepted)) == (47, 64)
    assert port.request(order) == [accepted]


def test_both_sides_of_a_trade_share_its_match_number(port, rival):
    port.request(enter50(1, size=300))
    _, taker = rival.request(enter50(9, b"S", price=499_000))
    assert taker == reply(b"E", pack(">IIQcQ", 9, 100, FIFTY, b"R", 1) + NONE)
    assert port.messages() == [reply(b"E", pack(">IIQcQ", 1, 100, FIFTY, b"A", 1) + NONE)]


@pytest.mark.parametrize(
    ("total", "open", "state"),
    [(500, 400, b"L"), (600, 500, b"L"), (101, 1, b"L"), (100, 0, b"D"), (50, 0, b"D")],
)
def test_a_replace_counts_earlier_fills(port, rival, total, open, state):
    port.request(enter50(1, size=500, capacity=b"R"))
    rival.request(enter50(1, b"S"))
    port.messages()
    body = pack(">IIcI8sQccQ", 1, 2, b"B", open, ABC, 499_900, b"0", b"Y", 3)
    assert port.request(replace50(1, 2, total, 499_900)) == [
        reply(b"U", body + b"RNN" + state + AGAIN + NONE)
    ]
    assert port.request(cancel50(2)) == ([canceled(2, open, b"U")] if open else [])


def test_a_replace_of_a_dead_order_or_with_a_used_number_is_ignored(port):
    port.request(enter50(1))
    port.request(enter50(2))
    port.request(cancel50(1))
    assert port.request(replace50(1, 3)) == []
    assert port.request(replace50(2, 2)) == []
    assert kinds(port.request(replace50(2, 3))) == b"U"
    assert port.request(replace50(2, 4)) == []


@pytest.mark.parametrize(
    "flaw",
    [
        {"size": 1_000_000},
        {"size": 0},
        {"price": 500_050},
        {"tags": [tag(2, b"BROK")]},
        {"tags": [tag(27, b"S")]},
    ],
)
def test_an_invalid_replace_cancels_and_leaves_its_number_free(port, flaw):
    port.request(enter50(1))
    assert port.request(replace50(1, 2, **flaw)) == [canceled(1, 100, b"U")]
    assert kinds(port.request(enter50(2))) == b"A"


def test_a_replace_that_fails_a_rule_is_rejected_and_cancels(port):
    port.request(enter50(1))
    assert port.request(replace50(1, 2, price=525_100)) == [
        rejected(2, 0x06, AGAIN),
        canceled(1, 100, b"U"),
    ]
    assert port.request(enter50(2)) == []


def test_a_replace_keeps_the_firm_and_group_and_may_change_the_kind_of_sell(port):
    port.request(enter50(1, b"S", tags=[tag(2, b"BROK"), tag(24, b"\0\5")]))
    [replaced] = port.request(replace50(1, 2, tags=[tag(27, b"T")]))
    assert (replaced[17:18], replaced[66:]) == (b"T", bytes.fromhex("0006 05 02") + b"BROK")
    assert kinds(port.request(b"C" + u32(3) + b"BROK" + ABC + appendage(tag(24, b"\0\5")))) == b"CX"


def test_a_cancel_caps_the_total_and_is_silent_when_it_changes_nothing(port, rival):
    port.request(enter50(1, size=500))
    rival.request(enter50(1, b"S"))
    port.messages()
    assert port.request(cancel50(1, 500)) == []
    assert port.request(cancel50(1, 300)) == [canceled(1, 200, b"U")]
    assert port.request(cancel50(1, 300)) == []
    assert port.request(cancel50(1) + NONE) == [canceled(1, 200, b"U")]
    assert port.request(cancel50(1)) == []
    assert port.request(cancel50(77)) == []


def test_modify_lowers_the_size_or_changes_the_kind_of_sell(port):
    port.request(enter50(1, b"S", 500))
    assert port.request(b"M" + u32(1) + b"T" + u32(501)) == []
    assert port.request(b"M" + u32(1) + b"B" + u32(500)) == []
    assert port.request(b"M" + u32(1) + b"E" + u32(500)) == [reply(b"M", u32(1) + b"E" + u32(500))]
    located = appendage(tag(25, b"Y"))
    assert port.request(b"M" + u32(1) + b"T" + u32(200) + located) == [
        reply(b"M", u32(1) + b"T" + u32(200))
    ]


def test_a_number_that_does_not_rise_is_a_resend(port):
    assert port.request(enter50(0)) == []
    assert kinds(port.request(enter50(5))) == b"A"
    assert kinds(port.request(enter50(6, size=0))) == b"J"
    for number in (4, 5, 6):
        assert port.request(enter50(number)) == []
    assert port.request(b"Q") == port.request(b"Q" + NONE) == [reply(b"Q", u32(7))]


def test_everything_can_be_sent_again_after_a_disconnect(harness, port):
    requests = [
        enter50(1),
        b"C" + u32(2) + b"BROK" + ABC + NONE,
        enter50(3, size=500),
        replace50(3, 4, 400),
        cancel50(4, 300),
        b"D" + u32(5) + b"BROK" + NONE,
        b"E" + u32(6) + b"BROK" + NONE,
    ]
    assert b"".join(kinds(port.request(each)) for each in requests) == b"ACXAUCGK"
    port.drop()
    again = harness.login("BROK5")
    assert [again.request(each) for each in requests] == [[]] * 7
    assert again.request(cancel50(4)) == [canceled(4, 300, b"U")]


def test_each_channel_has_its_own_numbers_and_is_named_in_every_reply(port, rival):
    named = bytes.fromhex("0003 02 1c 07")
    port.request(enter50(1, price=490_000))
    assert port.request(enter50(1, size=300, tags=[CHANNEL]))[0][62:] == named
    assert port.request(replace50(1, 2, 300, tags=[CHANNEL]))[0][66:] == named
    rival.request(enter50(1, b"S"))
    assert port.messages()[0][34:] == named
    assert port.request(b"M" + u32(2) + b"B" + u32(250) + named)[0][18:] == named
    assert port.request(cancel50(2)) == []
    assert port.request(cancel50(2) + named) == [canceled(2, 150, b"U") + named]
    assert port.request(enter50(3, size=0, tags=[CHANNEL])) == [rejected(3, 0x13) + named]
    assert port.request(b"Q" + named) == [reply(b"Q", u32(4) + named)]
    assert port.request(b"Q") == [reply(b"Q", u32(2))]


def test_a_bad_tag_on_one_channel_leaves_the_others_alone(port):
    flawed = [tag(99, b"?"), CHANNEL]
    port.request(enter50(1))
    assert port.request(enter50(1, tags=flawed)) == [rejected(1, 0x0F) + appendage(CHANNEL)]
    assert port.request(replace50(1, 2, tags=flawed)) == []
    assert port.request(cancel50(1)) == [canceled(1, 100, b"U")]


def test_options_come_in_any_order_and_are_echoed_where_the_reply_may_carry_them(port):
    echoed = [
        tag(2, b"BROK"), tag(4, b"R"), tag(5, u32(200)), tag(6, b"L"), tag(12, b"P"),
        tag(13, u32(100)), tag(15, u32(86_399)), tag(24, b"\1\2"), tag(25, b"Y"),
        tag(29, b"O"), tag(30, b"G1"),
    ]  # fmt: skip
    order = enter50(1, size=900, tif=b"6", tags=[tag(26, b"LOCB"), *reversed(echoed)])
    assert port.request(order)[0][62:] == appendage(*echoed)


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"display": b"P"}, 0x03),
        ({"display": b"Z"}, 0x03),
        ({"tags": [tag(5, u32(150))]}, 0x04),
        ({"tags": [tag(5, u32(100))], "display": b"N"}, 0x04),
        ({"tags": [tag(5, u32(100)), tag(13, u32(100))]}, 0x04),
        ({"iso": b"?"}, 0x08),
        ({"side": b"X"}, 0x09),
        ({"tags": [tag(2, b"RIVL")]}, 0x0C),
        ({"tags": [tag(3, u32(50))]}, 0x0D),
        ({"tags": [tag(3, u32(200))]}, 0x0D),
        ({"tags": [tag(3, u32(100))], "cross": b"C"}, 0x0D),
        ({"tif": b"E"}, 0x0F),
        ({"tif": b"6"}, 0x0F),
        ({"tags": [tag(15, u32(10))]}, 0x0F),
        ({"tags": [tag(15, u32(86_400))], "tif": b"6"}, 0x0F),
        ({"capacity": b"X"}, 0x0F),
        ({"tags": [tag(9, pack(">Q", FIFTY)), tag(12, b"P")]}, 0x0F),
        ({"tags": [tag(16, b"Y")]}, 0x0F),
        ({"tags": [tag(25, b"?")]}, 0x0F),
        ({"tags": [tag(8, b"?")]}, 0x0F),
        ({"tags": [tag(27, b"B")]}, 0x0F),
        ({"tags": [tag(12, b"P"), tag(12, b"P")]}, 0x0F),
        ({"tags": [tag(3, b"\0")]}, 0x0F),
        ({"tags": [tag(6, b"M")]}, 0x01),
        ({"tags": [tag(6, b"Q")]}, 0x11),
        ({"tags": [tag(7, pack(">i", -100))]}, 0x05),
        ({"size": 0}, 0x13),
        ({"size": 1_000_000}, 0x13),
        ({"cross": b"S"}, 0x14),
        ({"cross": b"O"}, 0x14),
        ({"cross": b"H"}, 0x14),
        ({"tags": [tag(17, b"I")]}, 0x14),
        ({"tags": [tag(12, b"P")], "cross": b"C"}, 0x14),
        ({"tags": [tag(14, b"SCAN")]}, 0x16),
        ({"symbol": b"NOSUCH  "}, 0x17),
        ({"tags": [tag(17, b"Q")], "cross": b"R"}, 0x1A),
        ({"tags": [tag(17, b"R")], "cross": b"R"}, 0x1A),
        ({"price": 0}, 0x1D),
        ({"price": 10_001}, 0x1D),
        ({"price": 2_000_000_100, "side": b"S"}, 0x1D),
        ({"tags": [tag(29, b"?")]}, 0x40),
    ],
)
def test_rejections(port, fields, code):
    assert port.request(enter50(1, **fields)) == [rejected(1, code)]


@pytest.mark.parametrize(
    ("side", "size", "price"), [(b"S", 999_999, 0x7735939C), (b"B", 1, 9999), (b"B", 1, 1)]
)
def test_the_extremes_are_accepted_intact(port, side, size, price):
    [accepted] = port.request(enter50(1, side, size, price))
    assert accepted[:34] == reply(b"A", pack(">IcI8sQ", 1, side, size, ABC, price))


@pytest.mark.parametrize("price", [MARKET, 2_000_000_000, 2**64 - 1])
def test_each_market_price_makes_a_market_order(port, rival, price):
    rival.request(enter50(1))
    accepted, executed = port.request(enter50(1, b"S", price=price))
    assert (accepted[26:34], executed[17:25]) == (pack(">Q", price), pack(">Q", FIFTY))


def prevented(number, size, flag, strategy):
    return reply(b"D", pack(">IIcIQcc", number, size, b"Q", 100, FIFTY, flag, strategy))


@pytest.mark.parametrize(
    ("strategy", "replies"),
    [
        (b"D", [prevented(1, 100, b"A", b"D"), prevented(2, 100, b"R", b"D")]),
        (b"O", [prevented(1, 300, b"A", b"O")]),
        (b"W", [prevented(2, 100, b"R", b"W")]),
        (b"Y", [canceled(1, 100, b"Q"), canceled(2, 100, b"Q")]),
    ],
)
def test_self_match_strategies(port, strategy, replies):
    port.request(enter50(1, size=300, tags=[tag(29, strategy)]))
    assert port.request(enter50(2, b"S", tags=[tag(29, strategy)]))[1:] == replies


@pytest.mark.parametrize(("strategy", "replies"), [(b"*", b"AD"), (b"N", b"AEE")])
def test_an_order_can_follow_or_turn_off_the_ports_strategy(strategy, replies):
    port = Harness("port.BROK5.self_match = cancel-newest").login("BROK5")
    port.request(enter50(1, tags=[tag(29, strategy)]))
    assert kinds(port.request(enter50(2, b"S", tags=[tag(29, strategy)]))) == replies


def test_a_self_match_decrement_counts_against_the_chain(port):
    port.request(enter50(1, size=300))
    port.request(enter50(2, b"S", tags=[tag(29, b"D")]))
    assert port.request(replace50(1, 3, 300))[0][18:22] == u32(200)


def test_priority_update(harness, port):
    port.request(enter50(1))
    harness.control("set_bands", symbol="ABC", lower="48.00", upper="49.00")
    assert port.messages() == [reply(b"T", pack(">IQcQ", 1, 490_000, b"Y", 2))]


def test_restated(port, rival):
    port.request(enter50(1, size=150, tags=[tag(5, u32(100))]))
    rival.request(enter50(1, b"S"))
    shown = appendage(tag(1, pack(">Q", 3)), tag(22, u32(50)))
    assert port.messages()[1:] == [reply(b"R", u32(1) + b"R" + shown)]


@pytest.mark.parametrize(
    ("symbol", "tags", "gone"),
    [
        (b" " * 8, [], [1, 2, 3, 4]),
        (ABC, [], [1, 2, 3]),
        (ABC, [tag(27, b"S")], [2]),
        (b" " * 8, [tag(24, b"\0\1")], [2, 4]),
        (b"LOW     ", [], []),
    ],
)
def test_mass_cancel(port, rival, symbol, tags, gone):
    rival.request(enter50(1))
    port.request(enter50(1))
    port.request(enter50(2, b"S", price=510_000, tags=[tag(24, b"\0\1")]))
    port.request(enter50(3, cross=b"C"))
    port.request(enter50(4, price=200_000, symbol=b"DEF     ", tags=[tag(24, b"\0\1")]))
    request = u32(5) + b"BROK" + symbol + appendage(*tags)
    assert port.request(b"C" + request) == [
        *(canceled(number, 100, b"U") for number in gone),
        reply(b"X", request),
    ]
    assert rival.messages() == []


def test_account_requests_are_for_the_ports_own_firm(port):
    assert port.request(b"C" + u32(1) + b"RIVL" + ABC + NONE) == [rejected(1, 0x0C, BLANK)]
    assert port.request(b"D" + u32(2) + b"RIVL" + NONE) == [rejected(2, 0x0C, BLANK)]
    assert port.request(b"C" + u32(3) + b"BROKNOSUCH  " + NONE) == [rejected(3, 0x17, BLANK)]


def test_disable_blocks_new_orders_and_cancels_none(port):
    port.request(enter50(1))
    assert port.request(b"D" + u32(2) + b"BROK" + NONE) == [reply(b"G", u32(2) + b"BROK" + NONE)]
    assert port.request(enter50(3)) == [rejected(3, 0x0C)]
    assert port.request(cancel50(1, 60)) == [canceled(1, 40, b"U")]
    assert port.request(b"E" + u32(4) + b"BROK" + NONE) == [reply(b"K", u32(4) + b"BROK" + NONE)]
    assert kinds(port.request(enter50(5))) == b"A"


def test_a_cross_order_is_locked_in_from_0925():
    harness = Harness("clock.schedule = trading-day", 'clock.start = "09:24:59.999999999"')
    port, late = harness.login("BROK5"), 33_900_000_000_000
    # A day order would outlast the cross, but for the cancel that is pending.
    port.request(enter50(1, cross=b"O"))
    assert kinds(port.request(cancel50(1, 90))) == b"C"
    harness.control("set_clock", time="09:25:00")
    assert port.request(cancel50(1, 50)) == [reply(b"I", u32(1), late)]
    assert port.request(cancel50(1)) == [reply(b"P", u32(1), late)]
    assert port.request(cancel50(1, 40)) == port.request(cancel50(1)) == []
    assert port.request(replace50(1, 2)) == [reply(b"J", pack(">IH", 2, 0x15) + AGAIN, late)]
    assert port.request(enter50(2)) == []
    harness.control("set_clock", time="19:00:00")
    assert port.messages() == [
        reply(b"C", pack(">IIc", 1, 90, b"C"), 34_200_000_000_000),
        reply(b"S", b"E", 68_400_000_000_000),
    ]


@pytest.mark.parametrize(
    "message",
    [b"", b"Z", enter50(1)[:-1], enter50(1) + b"\0", cancel50(1)[:-1], cancel50(1) + b"\0"],
)
def test_a_message_of_unknown_type_or_wrong_length_ends_the_connection(harness, port, message):
    assert port.request(message) == []
    assert port.closed
    assert harness.events()[-1]["reason"].startswith("protocol error")


# Every default in the specification's table of options, spelled out. A replace takes no Firm.
DEFAULTS = [
    "05 03 00000000", "02 04 20", "02 04 4e", "05 05 00000000", "02 06 4c", "05 07 00000000",
    "09 09 0000000000000000", "02 0a 4c", "05 0b 00000000", "02 0c 4e", "05 0d 00000000",
    "05 0f 00000000", "02 10 20", "02 10 4e", "02 11 20", "03 18 0000", "02 19 4e",
]  # fmt: skip


@pytest.mark.parametrize("option", [*DEFAULTS, "05 02 20202020"])
def test_an_order_may_spell_out_any_default(port, option):
    tags = [bytes.fromhex(option)]
    body = pack(">IcI8sQccQ", 1, b"B", 100, ABC, FIFTY, b"0", b"Y", 1)
    assert port.request(enter50(1, tags=tags)) == [
        reply(b"A", body + b"ANNL" + ORDER + appendage(*tags))
    ]


@pytest.mark.parametrize("option", [*DEFAULTS, "03 18 0007", "02 04 52"])
def test_a_replace_may_repeat_any_default_the_group_or_the_customer_type(port, option):
    tags = [bytes.fromhex(option)]
    port.request(enter50(1, tags=tags))
    body = pack(">IIcI8sQccQ", 1, 2, b"B", 100, ABC, FIFTY, b"0", b"Y", 2)
    echo = appendage(*tags) if tags[0][1] in (3, 5, 6, 12, 15, 16, 17) else NONE
    assert port.request(replace50(1, 2, tags=tags)) == [reply(b"U", body + b"ANNL" + AGAIN + echo)]


@pytest.mark.parametrize(
    ("option", "group"), [("", 7), ("03 18 0007", 7), ("03 18 0008", 8), ("03 18 0000", None)]
)
def test_a_replace_keeps_the_group_unless_it_names_one(port, option, group):
    port.request(enter50(1, tags=[bytes.fromhex("03 18 0007")]))
    port.request(replace50(1, 2, tags=[bytes.fromhex(option)]))
    port.request(replace50(2, 3))
    for each in (7, 8):
        request = b"C" + u32(each) + b"BROK" + ABC + appendage(tag(24, pack(">H", each)))
        assert port.request(request)[:-1] == ([canceled(3, 100, b"U")] if each == group else [])


@pytest.mark.parametrize(
    ("entered", "option", "flag"),
    [
        (b"R", "", b"e"),
        (b"R", "02 04 4e", b"A"),
        (b"R", "02 04 20", b"A"),
        (b"N", "02 04 52", b"e"),
    ],
)
def test_a_replace_keeps_the_customer_type_unless_it_names_one(port, rival, entered, option, flag):
    port.request(enter50(1, tags=[tag(4, entered)]))
    port.request(replace50(1, 2, tags=[bytes.fromhex(option)]))
    rival.request(enter50(1, b"S"))
    assert port.messages() == [reply(b"E", pack(">IIQcQ", 2, 100, FIFTY, flag, 1) + NONE)]


@pytest.fixture(params=[b"D", b"Y"])
def decremented(request, port):
    """A sell of 500, of which self-match prevention has taken 100."""
    port.request(enter50(1, b"S", 500, tags=[tag(29, request.param)]))
    port.request(enter50(2, tags=[tag(29, request.param)]))
    return port


def test_a_cancel_does_not_count_self_match_decrements_as_executed(decremented, rival):
    port = decremented
    assert port.request(bytes.fromhex("58 00000001 00000190")) == []
    rival.request(enter50(1, size=50))
    port.messages()
    assert port.request(cancel50(1, 400)) == []
    assert port.request(cancel50(1, 300)) == [canceled(1, 100, b"U")]
    assert port.request(cancel50(1, 50)) == [canceled(1, 250, b"U")]


def test_self_match_decrements_are_remembered_along_the_chain(decremented):
    port = decremented
    assert port.request(replace50(1, 3, 500))[0][18:22] == u32(400)
    port.request(enter50(4, tags=[tag(29, b"D")]))
    assert port.request(b"M" + u32(3) + b"T" + u32(300)) == [reply(b"M", u32(3) + b"T" + u32(300))]
    assert port.request(cancel50(3, 300)) == []
    assert port.request(cancel50(3, 299)) == [canceled(3, 1, b"U")]


@pytest.mark.parametrize(("size", "open"), [(500, 400), (400, 400), (300, 300), (100, 100)])
def test_a_modify_does_not_count_self_match_decrements_as_executed(decremented, size, open):
    assert decremented.request(b"M" + u32(1) + b"T" + u32(size)) == [
        reply(b"M", u32(1) + b"T" + u32(open))
    ]
