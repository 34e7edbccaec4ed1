"""A Modify has no ISO field, so the order that it leaves is no ISO."""

import pytest

from tests.protocols.ouch.packing import enter42, enter50, kinds, reply, token, u32
from tests.support import Harness

both_versions = pytest.mark.parametrize(
    ("name", "enter", "key"),
    [
        ("BROK5", enter50(1, size=500, iso=b"Y"), u32(1)),
        ("BROK4", enter42("A", size=500, iso=b"Y"), token("A")),
    ],
    ids=["5.0", "4.2"],
)


@both_versions
def test_a_smaller_iso_keeps_its_place_though_it_locks_the_away_quote(
    harness, rival, name, enter, key
):
    port = harness.login(name)
    port.request(enter)
    rival.request(enter50(1))
    harness.control("away_quote", instrument="ABC", ask="50.00")
    assert port.request(b"M" + key + b"B" + u32(300)) == [reply(b"M", key + b"B" + u32(300))]
    assert kinds(rival.request(enter50(2, b"S"))) == b"AE"
    assert kinds(port.messages()) == b"E"


def test_a_larger_iso_does_not_trade_through_the_away_quote(harness, rival):
    port = harness.login("BROK4")
    rival.request(enter50(1, b"S", 600, tags=[bytes.fromhex("05 03 00000258")]))
    harness.control("away_quote", instrument="ABC", ask="49.99")
    assert kinds(port.request(enter42("A", size=500, iso=b"Y"))) == b"A"
    assert port.request(b"M" + token("A") + b"B" + u32(600)) == [
        reply(b"M", token("A") + b"B" + u32(600)),
        reply(b"C", token("A") + u32(600) + b"D"),
    ]


@both_versions
def test_a_modified_iso_is_not_exempt_from_limit_order_protection(name, enter, key):
    harness = Harness("lop.rule = flat")
    port = harness.login(name)
    harness.control("away_quote", instrument="ABC", bid="39.99", ask="40.00")
    assert kinds(port.request(enter)) == b"A"
    assert port.request(b"M" + key + b"B" + u32(300)) == [reply(b"C", key + u32(500) + b"U")]
