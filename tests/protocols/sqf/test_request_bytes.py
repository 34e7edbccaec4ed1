"""Reference data, settings, purges, re-entry and subscriptions, byte for byte."""

import gc
import sys

import pytest

from tests.protocols.packing import alpha, pack, patch, signed, uint, venue
from tests.protocols.sqf.packed import (
    BADGE,
    ID,
    NO_ID,
    QRS,
    STAMP,
    XYZ,
    ask,
    block,
    block_reply,
    entry,
    execution,
    plain_reply,
    purge_reply,
    purge_request,
    purged,
    quote,
    reentered,
    reentry_reply,
    reentry_request,
    sweep,
)
from tests.support import Harness

NOON = uint(43_200, 4) + uint(0, 4)
OFF = 0xFFFF_FFFF
ALL = alpha("*", 13)
LEGS = uint(1, 4) + b"B" + uint(1, 4) + uint(3, 4) + b"S" + uint(2, 4)


def system_event(code, stamp=NOON):
    return b"S" + pack(13, {0: b"AS", 2: stamp, 10: code, 11: b"\x09", 12: b"\x00"})


def directory(id, root, strike, right, mpv):
    # 2027-01-15 is 27 << 9 | 1 << 5 | 15.
    fields = {
        0: b"AD",
        2: NOON,
        10: uint(id, 4),
        14: alpha(root, 8),
        22: b"\x36\x2f",
        24: signed(strike, 4),
        28: right,
        29: alpha(root, 13),
        42: b"N",
        43: b"Y",
        44: mpv,
        45: b" " * 16,
    }
    return b"S" + pack(61, fields)


def limits(underlying, interval, percentage, volume, delta, vega):
    """What `AE` and `AJ` both hold from offset 14."""
    return {
        14: b"S",
        15: underlying,
        28: uint(interval, 2),
        30: uint(percentage, 2),
        32: uint(volume, 4),
        36: uint(delta, 4),
        40: uint(vega, 4),
        44: b" " * 32,
    }


def set_parameters(interval=5000, percentage=150, volume=70, delta=80, vega=90, underlying=XYZ):
    fields = limits(underlying, interval, percentage, volume, delta, vega)
    return pack(76, {0: b"AE", 2: BADGE, 6: ID, **fields})


def parameters(stamp, underlying, interval, percentage, volume, delta=OFF, vega=OFF):
    new = {
        0: b"AJ",
        2: stamp,
        10: BADGE,
        **limits(underlying, interval, percentage, volume, delta, vega),
    }
    old = {
        0: b"Af",
        2: stamp,
        10: BADGE,
        14: underlying,
        27: uint(percentage, 2),
        29: uint(interval, 2),
        31: uint(volume, 4),
    }
    return [b"S" + pack(76, new), b"S" + pack(35, old)]


def set_rapid_fire(percentage=150, interval=5000):
    return pack(
        27,
        {
            0: b"AF",
            2: BADGE,
            6: XYZ,
            19: uint(percentage, 2),
            21: uint(interval, 2),
            23: uint(70, 4),
        },
    )


def set_contract_limit(limit):
    return pack(31, {0: b"AG", 2: BADGE, 6: ID, 14: XYZ, 27: uint(limit, 4)})


def contract_limit_reply(limit, status):
    return b"U" + pack(32, {0: b"Ag", 2: BADGE, 6: ID, 14: XYZ, 27: uint(limit, 4), 31: status})


def replenish(contracts):
    return pack(31, {0: b"RG", 2: BADGE, 6: ID, 14: XYZ, 27: uint(contracts, 4)})


def replenish_reply(status, contracts, counter, limit):
    fields = {
        0: b"Rg",
        2: BADGE,
        6: ID,
        14: XYZ,
        27: status,
        28: uint(contracts, 4),
        32: uint(counter, 4),
        36: uint(limit, 4),
    }
    return b"U" + pack(40, fields)


def subscribe(letters):
    return pack(38, {0: b"AB", 2: BADGE, 6: ID, 14: alpha(letters, 24)})


def define(legs=LEGS):
    return pack(28, {0: b"AC", 2: BADGE, 6: ID, 14: XYZ, 27: uint(len(legs) // 9, 1)}) + legs


def test_the_day_begins_with_directory_permissions_and_settings():
    series = [(100_0000, b"C"), (100_0000, b"P"), (110_0000, b"C"), (110_0000, b"P")]
    assert Harness().login("MM1Q", sequence=1).frames() == [
        system_event(b"O"),
        *(directory(id, "XYZ", *each, b"S") for id, each in enumerate(series, 1)),
        *(directory(id, "QRS", *each, b"P") for id, each in enumerate(series, 101)),
        *(b"S" + pack(28, {0: b"AP", 2: NOON, 10: BADGE, 14: u, 27: b"Y"}) for u in (XYZ, QRS)),
        *(b"S" + pack(24, {0: b"AM", 2: NOON, 10: u, 23: b"\x01"}) for u in (XYZ, QRS)),
        *parameters(NOON, XYZ, 10_000, 500, 250),
        *parameters(NOON, QRS, 10_000, 500, 250),
        *map(system_event, (b"S", b"B", b"Q")),
    ]


def test_the_day_ends_with_its_events_and_quotes_are_then_refused():
    harness = venue('clock.schedule = "trading-day"')
    maker = harness.login("MM1Q")
    harness.control("set_clock", time="19:00:00")
    close, end = uint(57_600, 4) + bytes(4), uint(68_400, 4) + bytes(4)
    expected = [(b"N", close), (b"L", close), (b"E", end), (b"C", end)]
    assert maker.frames() == [system_event(*each) for each in expected]
    assert ask(maker, block(quote())) == [block_reply(0, entry(b"R", 0))]


@pytest.mark.parametrize(
    "values",
    [(5000, 150, 70, 80, 90), (100, 1, 1, 1, 1), (15_000, 0xFFFF, OFF, OFF, OFF)],
    ids=["ordinary", "lowest", "off"],
)
def test_parameters_are_acknowledged_and_then_announced(maker, values):
    expected = [b"U" + plain_reply(b"Ae", b" "), *parameters(STAMP, XYZ, *values)]
    assert ask(maker, set_parameters(*values)) == expected


@pytest.mark.parametrize(
    ("bad", "status"),
    [
        (set_parameters(interval=99), b"H"),
        (set_parameters(interval=15_001), b"H"),
        *(
            (set_parameters(**{limit: 0}), b"H")
            for limit in ("percentage", "volume", "delta", "vega")
        ),
        (set_parameters(underlying=alpha("ABC", 13)), b"B"),
        (set_parameters(underlying=alpha("xyz", 13)), b"B"),
        (set_parameters(underlying=ALL), b"B"),
        (patch(set_parameters(), 14, b"C"), b"C"),
        (patch(set_parameters(), 14, b"O"), b"H"),
    ],
)
def test_parameters_that_are_refused_announce_nothing(maker, bad, status):
    assert ask(maker, bad) == [b"U" + plain_reply(b"Ae", status)]


def test_rapid_fire_puts_percentage_first_and_leaves_delta_and_vega(maker):
    ask(maker, set_parameters())
    expected = [b"UAAMM1  ", *parameters(STAMP, XYZ, 2000, 120, 70, 80, 90)]
    assert ask(maker, set_rapid_fire(120, 2000)) == expected
    assert ask(maker, set_rapid_fire(interval=99)) == [b"UAAMM1 H"]


def test_a_contract_limit_is_set_lowered_exceeded_and_reset():
    harness = venue("badge.MM1.volume = none", "badge.MM1.contract_limit = 100")
    maker, rival = harness.login("MM1Q"), harness.login("MM3Q")
    notice = pack(63, {0: b"AK", 2: STAMP, 10: BADGE, 14: XYZ, 27: uint(12, 4), 31: b" " * 32})
    assert ask(maker, set_contract_limit(12)) == [contract_limit_reply(12, b" "), b"S" + notice]
    assert ask(maker, set_contract_limit(0)) == [contract_limit_reply(0, b"H")]
    assert ask(maker, set_parameters()) == [b"U" + plain_reply(b"Ae", b"C")]
    ask(maker, block(quote()))
    ask(rival, sweep(contracts=10))
    maker.frames()
    assert ask(maker, replenish(3)) == [replenish_reply(b" ", 3, 7, 12)]
    ask(rival, sweep(contracts=6))
    assert maker.frames()[1:] == [purged(b"S", 2)]
    assert ask(maker, block(quote(reentry=b"R"))) == [block_reply(0, entry(b"L", 0))]
    assert ask(maker, reentry_request()) == [reentry_reply(b"L")]
    assert ask(maker, replenish(3)) == [replenish_reply(b"L", 3, 13, 12)]
    assert ask(maker, replenish(0)) == [replenish_reply(b" ", 0, 0, 12), reentered()]


def test_a_badge_with_windows_has_no_contract_limit(maker):
    assert ask(maker, set_contract_limit(12)) == [contract_limit_reply(12, b"C")]
    assert ask(maker, replenish(3)) == [replenish_reply(b"C", 3, 0, 0)]


@pytest.mark.parametrize("left_off", [0, 1], ids=["whole", "without instrument type"])
def test_purge_and_reentry(maker, left_off):
    ask(maker, block(quote()))
    expected = [purge_reply(b" ", 2), purged(b"U", 2, ID)]
    assert ask(maker, purge_request()[: 36 - left_off]) == expected
    assert ask(maker, block(quote(), quote(101))) == [
        block_reply(1, entry(b"I", 0), entry(b" ", 1))
    ]
    assert ask(maker, reentry_request()[: 28 - left_off]) == [reentry_reply(b" "), reentered()]
    assert ask(maker, block(quote())) == [block_reply(1, entry(b" ", 3))]


def test_a_star_is_announced_class_by_class(maker):
    expected = [purge_reply(b" ", 0), purged(b"U", 1, ID), purged(b"U", 1, ID, QRS)]
    assert ask(maker, purge_request(ALL)) == expected
    expected = [reentry_reply(b" "), reentered(), reentered(underlying=QRS)]
    assert ask(maker, reentry_request(ALL)) == expected


@pytest.mark.parametrize(
    ("underlying", "kind", "status"),
    [
        ("ABC", b"O", b"B"),
        ("", b"O", b"B"),
        ("xyz", b"O", b"B"),
        ("XYZ", b"C", b"C"),
        ("XYZ", b"S", b"H"),
    ],
)
def test_purges_and_reentries_that_are_refused(maker, underlying, kind, status):
    symbol = alpha(underlying, 13)
    assert ask(maker, purge_request(symbol)[:-1] + kind) == [purge_reply(status, 0)]
    assert ask(maker, reentry_request(symbol)[:-1] + kind) == [reentry_reply(status)]


def test_a_kill_and_its_lifting(harness, maker):
    harness.control("kill", firm="MAKE")
    assert maker.frames() == [purged(b"M", 1), purged(b"M", 1, underlying=QRS)]
    assert ask(maker, block(quote(reentry=b"R"))) == [block_reply(0, entry(b"K", 0))]
    assert ask(maker, reentry_request()) == [reentry_reply(b"K")]
    assert ask(maker, sweep(badge=BADGE)) == [b"S" + plain_reply(b"SR", b"K")]
    harness.control("allow_reentry", firm="MAKE")
    assert maker.frames() == [reentered(b"K", NO_ID), reentered(b"K", NO_ID, QRS)]


def test_a_login_hears_of_the_purge_that_its_disconnect_caused(harness, maker):
    ask(maker, block(quote()))
    maker.drop()
    assert harness.login("MM1Q").frames() == [purged(b"P", 2)]


def test_a_strategy_is_listed_to_everyone_and_halts_with_its_class(harness, maker):
    rival = harness.login("MM3Q")
    listed = (
        b"S"
        + pack(29, {0: b"AR", 2: STAMP, 10: uint(105, 4), 14: XYZ, 27: b"\0", 28: b"\2"})
        + LEGS
    )
    # The second time it already exists, and only the sender is told its id.
    for others_hear in ([listed], []):
        assert ask(maker, define()) == [b"U" + plain_reply(b"Ac", b" "), listed]
        assert rival.frames() == others_hear
    actions = [(b"AH", 1), (b"AH", 2), (b"AH", 3), (b"AH", 4), (b"AI", 105)]
    for command, state in (("halt", b"H"), ("resume", b"T")):
        harness.control(command, symbol="XYZ")
        assert maker.frames() == [
            b"S" + pack(15, {0: code, 2: STAMP, 10: uint(id, 4), 14: state}) for code, id in actions
        ]


@pytest.mark.parametrize(
    ("legs", "status"),
    [
        (LEGS[:9], b"B"),
        (patch(LEGS, 0, uint(101, 4)), b"B"),
        (patch(LEGS, 0, uint(0, 4)), b"C"),
        (patch(LEGS, 4, b"X"), b"D"),
        (patch(LEGS, 5, uint(0, 4)), b"E"),
    ],
    ids=["one leg", "another class", "stock leg", "side", "ratio"],
)
def test_strategies_that_are_refused(maker, legs, status):
    assert ask(maker, define(legs)) == [b"U" + plain_reply(b"Ac", status)]


# Each request, with its reply for a given status.
REQUESTS = {
    "AB": (subscribe("Q"), lambda status: b"U" + plain_reply(b"Ab", status)),
    "AC": (define(), lambda status: b"U" + plain_reply(b"Ac", status)),
    "AE": (set_parameters(), lambda status: b"U" + plain_reply(b"Ae", status)),
    "AF": (set_rapid_fire(), lambda status: b"UAAMM1 " + status),
    "AG": (set_contract_limit(12), lambda status: contract_limit_reply(12, status)),
    "Pu": (purge_request(), lambda status: purge_reply(status, 0)),
    "RU": (reentry_request(), reentry_reply),
    "RG": (replenish(3), lambda status: replenish_reply(status, 3, 0, 0)),
    "SB": (sweep(badge=BADGE), lambda status: b"S" + plain_reply(b"SR", status)),
}


@pytest.mark.parametrize("code", REQUESTS)
def test_wrong_lengths_and_badges(harness, maker, code):
    request, reply = REQUESTS[code]
    assert ask(maker, request + b" ") == [reply(b"Y")]
    # A number that is cut short is echoed as zero.
    short = {"AG": contract_limit_reply(0, b"Y"), "RG": replenish_reply(b"Y", 0, 0, 0)}
    assert ask(maker, request[:-2]) == [short.get(code, reply(b"Y"))]
    assert ask(harness.login("MM2Q"), request) == [reply(b"A")]


@pytest.mark.parametrize(
    ("letters", "heard"),
    [
        ("", ""),
        ("F", "AJ"),
        ("R", "Af"),
        ("Q", "NE"),
        ("O", "NS"),
        ("Z", "NU"),
        ("E", "NR"),
        ("H", "AH"),
        ("h", "AI"),
        ("Z E", "NU NR"),
        ("UMfAIqeoL", ""),
    ],
)
def test_each_subscription_letter_lets_through_its_own_notifications(
    harness, maker, letters, heard
):
    assert ask(maker, subscribe(letters)) == [b"U" + plain_reply(b"Ab", b" ")]
    frames = []
    for request in (define(), set_parameters(), sweep(badge=BADGE), block(quote())):
        frames += ask(maker, request)
    ask(harness.login("MM3Q"), sweep())
    frames += ask(maker, purge_request()) + ask(maker, reentry_request())
    harness.control("halt", symbol="XYZ")
    types = {frame[1:3].decode() for frame in frames + maker.frames()}
    assert types == {"Ac", "AR", "Ae", "SA", "QS", "Pr", "RR", *heard.split()}


def test_an_unknown_letter_changes_no_subscription(harness, maker):
    assert ask(maker, subscribe("Z?")) == [b"U" + plain_reply(b"Ab", b"H")]
    ask(maker, block(quote()))
    ask(harness.login("MM3Q"), sweep())
    assert maker.frames() == [execution(ID, b"S", 5, 11000, liquidity=1, match=2)]


def test_a_counter_too_big_for_its_field_is_reported_as_the_most_that_fits():
    harness = venue("badge.MM1.volume = none", "badge.MM1.contract_limit = 100")
    maker, engine = harness.login("MM1Q"), harness.venue.engine
    # Under the highest limit, some 4,300 of the largest fills come to this.
    engine.badge("MM1").contracts[engine.listings.classes["XYZ"]] = OFF + 2
    assert ask(maker, replenish(1)) == [replenish_reply(b" ", 1, OFF, 100)]
    assert ask(maker, replenish(2)) == [replenish_reply(b" ", 2, OFF - 1, 100)]


def calls_to_log_in(harness, port):
    modules = []
    gc.collect()
    sys.setprofile(lambda frame, *_: modules.append(frame.f_globals.get("__name__", "")))
    try:
        harness.login(port)
    finally:
        sys.setprofile(None)
    return sum(module.startswith("venuesim.") for module in modules)


def test_a_login_does_no_work_for_other_badges_purges():
    quiet, busy = venue(), venue()
    for badge in ("MM2", "MM3"):
        busy.control("purge", badge=badge, underlying="*")
    # The first login of all also fills caches.
    venue().login("MM1Q")
    assert calls_to_log_in(busy, "MM1Q") == calls_to_log_in(quiet, "MM1Q")


def test_a_login_hears_of_standing_blocks_oldest_first(harness):
    harness.control("purge", badge="MM1", underlying="QRS")
    harness.control("kill", firm="MAKE", badges=["MM1"])
    harness.control("purge", badge="MM1", underlying="XYZ")
    assert harness.login("MM1Q").frames() == [
        purged(b"U", 1, underlying=QRS),
        purged(b"M", 1),
        purged(b"M", 2, underlying=QRS),
        purged(b"U", 2),
    ]
