"""Reference data, mass cancels, strategies, kills and subscriptions, byte for byte."""

import pytest

from tests.protocols.otto.packed import (
    FIRM,
    LEGS,
    REQUEST,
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

NOON = uint(43_200 * 10**9, 8)
KILL = pack(26, {0: b"K", 1: FIRM, 5: REQUEST, 21: FIRM, 25: b"A"})


def system_event(code):
    return pack(12, {0: b"z", 1: NOON, 9: code, 10: b"\3", 11: b"\0"})


def directory(product, root, id, strike, right, mpv):
    fields = {
        0: b"o",
        1: NOON,
        9: uint(product, 2),
        11: alpha(root, 13),
        24: uint(id, 4),
        28: uint(27, 1),
        29: uint(1, 1),
        30: uint(15, 1),
        31: signed(strike, 8),
        39: right,
        40: b"N",
        41: b"Y",
        42: b"N",
        43: uint(100, 2),
        45: mpv,
        46: alpha(root, 8),
        54: b" " * 16,
    }
    return pack(70, fields)


def mass_cancel(kind=b"A", scope=b"F", product=0, instrument=0, symbol=""):
    return pack(
        42,
        {
            0: b"U",
            1: FIRM,
            5: REQUEST,
            21: kind,
            22: scope,
            23: uint(product, 2),
            25: uint(instrument, 4),
            29: alpha(symbol, 13),
        },
    )


def kill_notice(action, firm=b"    ", request=b" " * 16):
    return pack(34, {0: b"k", 1: TIME, 9: firm, 13: request, 29: FIRM, 33: action})


def subscribe(letters):
    return pack(37, {0: b"F", 1: FIRM, 5: REQUEST, 21: alpha(letters, 16)})


def test_the_day_begins_with_the_directory():
    series = [(strike, right) for strike in (100_000_000, 110_000_000) for right in (b"C", b"P")]
    assert heard(Harness().login("BROKO", sequence=1)) == [
        system_event(b"O"),
        *(directory(1, "XYZ", id, *each, b"S") for id, each in enumerate(series, 1)),
        *(directory(2, "QRS", id, *each, b"P") for id, each in enumerate(series, 101)),
        system_event(b"S"),
        system_event(b"Q"),
    ]


@pytest.mark.parametrize(
    ("request_", "gone"),
    [
        (mass_cancel(), [3, 4, 105, 101]),
        (mass_cancel(b"O"), [3, 4, 101]),
        (mass_cancel(b"C"), [105]),
        (mass_cancel(b"S"), []),
        (mass_cancel(scope=b"P", product=2), [101]),
        (mass_cancel(scope=b"P", symbol="XYZ"), [3, 4, 105]),
        (mass_cancel(b"O", b"P", product=1, symbol="XYZ"), [3, 4]),
        (mass_cancel(scope=b"I", instrument=4), [4]),
        (mass_cancel(scope=b"I", instrument=1), []),
    ],
)
def test_a_mass_cancel_reports_each_order_and_then_the_count(harness, broker, request_, gone):
    ask(broker, define())
    instruments = [3, 4, 105, 101]
    for each in instruments:
        ask(broker, order(str(each), instrument=each))
    other = harness.login("MM1O")
    ask(other, order(firm=b"MAKE"))
    done = pack(
        37, {0: b"u", 1: TIME, 9: FIRM, 13: REQUEST, 29: uint(len(gone), 4), 33: uint(0, 4)}
    )
    cancels = [canceled(str(each), instruments.index(each) + 1, b"U", each) for each in gone]
    assert ask(broker, request_) == [*cancels, done]
    assert heard(other) == []


@pytest.mark.parametrize("request_", [define(), define(product=1, name="")], ids=["name", "id"])
def test_a_strategy_is_listed_to_everyone_and_halts_with_its_class(harness, broker, request_):
    other = harness.login("MM1O")
    reply = pack(33, {0: b"d", 1: TIME, 9: FIRM, 13: REQUEST, 29: uint(105, 4)})
    head = {
        0: b"s",
        1: TIME,
        9: uint(1, 2),
        11: alpha("XYZ", 13),
        24: uint(105, 4),
        28: b" ",
        29: b"\2",
    }
    listed = pack(30, head) + LEGS[:8] + b"\0" + LEGS[8:] + b"\1"
    # The second time it already exists, and only the sender is told.
    for others_hear in ([listed], []):
        assert ask(broker, request_) == [reply, listed]
        assert heard(other) == others_hear
    for command, state, code in (("halt", b"H", 104), ("resume", b"T", None)):
        harness.control(command, symbol="XYZ")
        assert heard(broker) == [
            pack(16, {0: b"i", 1: TIME, 9: uint(1, 2), 11: uint(id, 4), 15: state})
            for id in (1, 2, 3, 4, 105)
        ]
        ioc = order(tif=b"I")
        assert ask(broker, ioc)[0] == (rejected(b"B", "A", code) if code else accepted(ioc, 1))


def test_a_kill_request_cancels_then_blocks_until_staff_lift_it(harness, broker):
    ask(broker, order())
    assert ask(broker, KILL) == [canceled("A", 1, b"K"), kill_notice(b"A", FIRM, REQUEST)]
    for request, id in (
        (order("B"), "B"),
        (replace(), "B"),
        (cancel(), "A"),
        (mass_cancel(), "request"),
        (define(), "request"),
    ):
        assert ask(broker, request) == [rejected(request[:1], id, 105)]
    harness.control("allow_reentry", firm="BROK")
    assert heard(broker) == [kill_notice(b"R")]
    assert ask(broker, order("B")) == [accepted(order("B"), 2)]


def test_a_kill_from_outside_names_no_requester(harness, broker):
    harness.control("kill", firm="BROK")
    assert heard(broker) == [kill_notice(b"A")]


@pytest.mark.parametrize(
    ("bad", "code"),
    [
        (mass_cancel(kind=b"X"), 12),
        (mass_cancel(scope=b"X"), 34),
        (mass_cancel(scope=b"P"), 33),
        (mass_cancel(scope=b"P", product=1, symbol="QRS"), 33),
        (mass_cancel(scope=b"I"), 11),
        (define(name="ABC"), 33),
        (define(LEGS[:8]), 41),
        (define(patch(LEGS, 0, b"S")), 103),
        (define(patch(LEGS, 0, b"X")), 42),
        (define(patch(LEGS, 1, uint(101, 4))), 11),
        (define(patch(LEGS, 5, b"X")), 15),
        (define(patch(LEGS, 6, uint(0, 2))), 43),
        (patch(KILL, 21, b"MAKE"), 10),
        (patch(KILL, 25, b"R"), 40),
        (subscribe("T?"), 136),
        (patch(b"X".ljust(157, b"\0"), 37, REQUEST), 112),
        (patch(b"M".ljust(89, b"\0"), 9, REQUEST), 112),
    ],
)
def test_requests_that_are_rejected(broker, bad, code):
    assert ask(broker, bad) == [rejected(bad[:1], "request", code)]


@pytest.mark.parametrize(
    "good",
    [
        order("request"),
        replace(new="request"),
        cancel("request"),
        mass_cancel(),
        define(),
        KILL,
        subscribe("T"),
    ],
    ids=list("BRCUSKF"),
)
def test_wrong_lengths_and_firms(broker, good):
    for bad, code in ((good[:-1], 26), (good + b" ", 26), (patch(good, 1, b"MAKE"), 10)):
        assert ask(broker, bad) == [rejected(good[:1], "request", code)]
    assert ask(broker, good[:1]) == [rejected(good[:1], "", 26)]


@pytest.mark.parametrize("kind", [b"Z", b"b", b" ", b"\xff"])
def test_an_unknown_type_is_rejected(broker, kind):
    assert ask(broker, kind + order()[1:]) == [rejected(kind, "", 46)]


def test_an_empty_message_has_no_type_to_reject_and_ends_the_connection(broker):
    assert ask(broker, b"") == []
    assert broker.closed


@pytest.mark.parametrize(
    ("letters", "types"), [("", ""), ("SA", ""), ("T", "t"), ("s", "s"), ("H", "i"), ("H T", "it")]
)
def test_each_subscription_letter_lets_through_its_own_messages(harness, broker, letters, types):
    assert ask(broker, subscribe(letters)) == [pack(29, {0: b"f", 1: TIME, 9: FIRM, 13: REQUEST})]
    messages = ask(broker, define()) + ask(broker, order()) + ask(broker, order("B", b"S"))
    harness.control("halt", symbol="XYZ")
    assert {chr(message[0]) for message in messages + heard(broker)} == set("dbe" + types)
