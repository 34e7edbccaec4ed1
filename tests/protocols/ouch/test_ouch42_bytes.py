from struct import pack

import pytest

from tests.protocols.ouch.packing import (
    ABC,
    FIFTY,
    MARKET,
    cancel42,
    enter42,
    enter50,
    kinds,
    replace42,
    reply,
    token,
    u32,
)
from tests.support import Harness


@pytest.fixture
def port(harness):
    return harness.login("BROK4")


def canceled(name, size, reason):
    return reply(b"C", token(name) + u32(size) + reason)


def test_the_stream_opens_with_start_of_day(harness):
    assert harness.login("BROK4", sequence=1).messages() == [
        bytes.fromhex("53 0000274a48a78000 53")
    ]


@pytest.mark.parametrize("length", [49, 48])
def test_enter_and_accepted_with_or_without_a_customer_type(port, length):
    order = bytes.fromhex(
        "4f 546f6b656e31 2020202020202020 54 0000012c 4142432020202020 0007a120 0001869f"
        "20202020 41 50 59 00000000 4e 4e"
    )
    accepted = bytes.fromhex(
        "41 0000274a48a78000 546f6b656e31 2020202020202020 54 0000012c 4142432020202020"
        "0007a120 0001869f 42524f4b 41 0000000000000001 50 59 00000000 4e 4c 20"
    )
    assert (len(order), len(accepted)) == (49, 66)
    assert port.request(order[:length]) == [accepted]


@pytest.mark.parametrize(
    ("fields", "offset", "value"),
    [
        ({"capacity": b"?"}, 57, b"O"),
        ({"tif": 100_000}, 40, u32(99_999)),
        ({"tif": 30}, 40, u32(30)),
        ({"display": b"L"}, 48, b"L"),
        ({"minimum": 33}, 48, b"N"),
        ({"minimum": 33}, 59, u32(33)),
        ({"price": MARKET, "cross": b"C"}, 36, u32(MARKET)),
    ],
)
def test_accepted_gives_the_values_in_force(port, fields, offset, value):
    [accepted] = port.request(enter42("A", **fields))
    assert accepted[offset:].startswith(value)


@pytest.mark.parametrize(
    ("fields", "flag"), [({}, b"A"), ({"display": b"N"}, b"J"), ({"customer": b"R"}, b"e")]
)
def test_executed(port, rival, fields, flag):
    port.request(enter42("A", size=300, **fields))
    rival.request(enter50(1, b"S", price=499_000))
    assert port.messages() == [reply(b"E", token("A") + pack(">IIcQ", 100, FIFTY, flag, 1))]


@pytest.mark.parametrize(
    ("total", "open", "state"), [(500, 400, b"L"), (600, 500, b"L"), (100, 0, b"D")]
)
def test_a_replace_counts_earlier_fills(port, rival, total, open, state):
    port.request(enter42("A", size=500, capacity=b"R"))
    rival.request(enter50(1, b"S"))
    port.messages()
    body = token("B") + pack(">cI8sII4scQ", b"B", open, ABC, 499_900, 99_998, b"BROK", b"Y", 3)
    assert port.request(replace42("A", "B", total, 499_900)) == [
        reply(b"U", body + b"RN" + u32(0) + b"N" + state + token("A") + b" ")
    ]
    assert port.request(enter42("B")) == []


def test_a_replace_of_a_dead_order_or_with_a_used_token_is_ignored(port):
    port.request(enter42("A"))
    port.request(enter42("B"))
    port.request(cancel42("A"))
    assert port.request(replace42("A", "C")) == []
    assert port.request(replace42("B", "A")) == []
    assert kinds(port.request(replace42("B", "C"))) == b"U"


def test_an_invalid_replace_cancels_and_leaves_its_token_free(port):
    port.request(enter42("A"))
    assert port.request(replace42("A", "B", 1_000_000)) == [canceled("A", 100, b"U")]
    assert kinds(port.request(enter42("B"))) == b"A"


def test_a_cancel_caps_the_total_and_is_silent_when_it_changes_nothing(port):
    port.request(enter42("A", size=500))
    assert port.request(cancel42("A", 300)) == [canceled("A", 200, b"U")]
    assert port.request(cancel42("A", 300)) == port.request(cancel42("A", 400)) == []
    assert port.request(cancel42("A")) == [canceled("A", 300, b"U")]
    assert port.request(cancel42("A")) == port.request(cancel42("NEVER")) == []


def test_modify_may_raise_the_size_and_move_among_the_kinds_of_sell(port):
    port.request(enter42("A", b"T"))
    assert port.request(b"M" + token("A") + b"B" + u32(100)) == []
    assert port.request(b"M" + token("A") + b"S" + u32(1_000_000)) == []
    change = token("A") + b"S" + u32(700)
    assert port.request(b"M" + change) == [reply(b"M", change)]
    assert port.request(cancel42("A")) == [canceled("A", 700, b"U")]


def test_a_used_token_is_a_resend_even_if_it_was_rejected(harness, port):
    assert kinds(port.request(enter42("A")) + port.request(enter42("B", size=0))) == b"AJ"
    port.drop()
    again = harness.login("BROK4")
    assert again.request(enter42("A")) == again.request(enter42("B")) == []
    assert kinds(again.request(enter42("a"))) == b"A"


@pytest.mark.parametrize(
    ("fields", "letter"),
    [
        *(({"display": bytes([each])}, b"D") for each in b"mnBOTQZ"),
        ({"display": b"I"}, b"R"),
        # There is no midpoint, and no letter for that.
        *(({"display": each}, b"O") for each in (b"M", b"W")),
        *(({"cross": bytes([each])}, b"R") for each in b"OHSEAR"),
        ({"firm": b"RIVL"}, b"L"),
        ({"minimum": 101}, b"N"),
        ({"side": b"X"}, b"O"),
        ({"iso": b"y"}, b"O"),
        ({"tif": 99_996}, b"O"),
        ({"customer": b"?"}, b"O"),
        ({"symbol": b"NOSUCH  "}, b"S"),
        ({"price": 0}, b"X"),
        ({"price": 500_001}, b"X"),
        ({"price": 525_100}, b"X"),
        ({"size": 0}, b"Z"),
        ({"size": 1_000_000}, b"Z"),
    ],
)
def test_rejections(port, fields, letter):
    assert port.request(enter42("A", **fields)) == [reply(b"J", token("A") + letter)]


def test_an_ioc_is_rejected_in_a_halt(harness, port):
    harness.control("halt", symbol="ABC")
    assert port.request(enter42("A", tif=0)) == [reply(b"J", token("A") + b"H")]


def test_aiq_canceled():
    port = Harness("port.BROK4.self_match = cancel-oldest").login("BROK4")
    port.request(enter42("A", size=300))
    details = pack(">IcIIcc", 300, b"Q", 100, FIFTY, b"A", b"O")
    assert port.request(enter42("B", b"S"))[1:] == [reply(b"D", token("A") + details)]


def test_priority_update(harness, port):
    port.request(enter42("A"))
    harness.control("set_bands", symbol="ABC", lower="48.00", upper="49.00")
    assert port.messages() == [reply(b"T", token("A") + pack(">IcQ", 490_000, b"Y", 2))]


def test_a_cross_order_is_locked_in_from_1550():
    harness = Harness("clock.schedule = trading-day", 'clock.start = "15:49:59.999999999"')
    port, late = harness.login("BROK4"), 57_000_000_000_000
    port.request(enter42("A", cross=b"C", tif=0))
    assert kinds(port.request(cancel42("A", 90))) == b"C"
    harness.control("set_clock", time="15:50:00")
    assert port.request(cancel42("A", 50)) == [reply(b"I", token("A"), late)]
    assert port.request(cancel42("A")) == [reply(b"P", token("A"), late)]
    assert port.request(cancel42("A", 40)) == port.request(cancel42("A")) == []
    assert port.request(replace42("A", "B")) == [reply(b"J", token("B") + b"R", late)]
    assert port.request(enter42("B")) == []
    harness.control("set_clock", time="19:00:00")
    end = 68_400_000_000_000
    assert port.messages() == [
        reply(b"C", token("A") + u32(90) + b"C", 57_600_000_000_000),
        reply(b"S", b"E", end),
    ]
    assert port.request(enter42("C")) == [reply(b"J", token("C") + b"C", end)]


@pytest.mark.parametrize(
    "message", [b"", b"Z" + token("A"), b"NA", enter42("A")[:47], enter42("A") + b" "]
)
def test_a_message_of_unknown_type_or_wrong_length_ends_the_connection(harness, port, message):
    assert port.request(message) == []
    assert port.closed
    assert harness.events()[-1]["reason"].startswith("protocol error")


def test_a_cancel_leaves_out_self_match_decrements_and_a_replace_counts_them():
    port = Harness("port.BROK4.self_match = decrement-both").login("BROK4")
    port.request(enter42("A", size=500))
    port.request(enter42("B", b"S"))
    assert port.request(b"X" + token("A") + bytes.fromhex("00000190")) == []
    assert port.request(replace42("A", "C", 500))[0][24:28] == u32(400)
    assert port.request(cancel42("C", 400)) == []
    assert port.request(cancel42("C", 300)) == [canceled("C", 100, b"U")]


@pytest.mark.parametrize(("sent", "accepted"), [(b"Y", b"N"), (b"M", b"M"), (b"W", b"W")])
def test_a_minimum_hides_an_order_but_a_midpoint_peg_keeps_its_letter(
    harness, port, sent, accepted
):
    harness.control("away_quote", instrument="ABC", bid="49.90", ask="50.10")
    [message] = port.request(enter42("A", display=sent, minimum=100))
    assert message[:1] + message[48:49] == b"A" + accepted
