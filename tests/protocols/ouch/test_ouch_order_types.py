"""Pegs, sliding, discretion, imbalance-only and self-match levels, on OUCH's bytes."""

from struct import pack

import pytest

from tests.protocols.ouch.packing import (
    ABC,
    MARKET,
    appendage,
    enter42,
    enter50,
    kinds,
    reply,
    tag,
    token,
    u32,
)
from tests.support import Harness


def quoted(*settings):
    harness = Harness(*settings)
    harness.control("away_quote", instrument="ABC", bid="50.00", ask="50.05")
    return harness


def accepted50(price, display, tags, cross=b"N"):
    head = pack(">IcI8sQ", 1, b"B", 100, ABC, price) + b"0" + display + pack(">Q", 1)
    return reply(b"A", head + b"AN" + cross + b"LORDER         " + appendage(*tags))


@pytest.mark.parametrize(
    ("tags", "limit", "price", "display"),
    [
        ([tag(6, b"R")], 500_300, 500_000, b"Y"),
        ([tag(6, b"R")], 499_000, 499_000, b"Y"),
        ([tag(6, b"R"), tag(7, pack(">i", 100))], MARKET, 500_100, b"N"),
        ([tag(6, b"P"), tag(7, pack(">i", -200))], 0, 500_300, b"Y"),
        ([tag(6, b"M")], 501_000, 500_250, b"N"),
        ([tag(6, b"m"), tag(12, b"P")], 501_000, 500_250, b"N"),
        ([tag(9, pack(">Q", 500_300))], 500_000, 500_000, b"Y"),
        ([tag(10, b"P"), tag(11, pack(">i", -100))], 500_000, 500_000, b"Y"),
        # It slides.
        ([], 501_000, 500_500, b"Y"),
    ],
)
def test_accepted_has_the_working_price(tags, limit, price, display):
    port = quoted('port.BROK5.locked_market = "slide"').login("BROK5")
    assert port.request(enter50(1, price=limit, tags=tags)) == [accepted50(price, display, tags)]


def test_a_peg_that_moves_gets_a_priority_update():
    harness = quoted()
    port = harness.login("BROK5")
    port.request(enter50(1, price=MARKET, tags=[tag(6, b"R")]))
    harness.control("away_quote", instrument="ABC", bid="50.01", ask="50.05")
    assert port.messages() == [reply(b"T", pack(">IQcQ", 1, 500_100, b"Y", 2))]


def test_imbalance_only(harness):
    tags = [tag(17, b"I")]
    replies = harness.login("BROK5").request(enter50(1, tags=tags, cross=b"C"))
    assert replies == [accepted50(500_000, b"Y", tags, b"C")]
    [accepted] = harness.login("BROK4").request(enter42("A", display=b"I", cross=b"C"))
    assert (accepted[:1], accepted[48:49], accepted[63:64]) == (b"A", b"I", b"C")


@pytest.mark.parametrize("display", [b"M", b"W"])
def test_a_midpoint_peg_on_42_fills_at_half_a_cent(display):
    harness = quoted()
    port = harness.login("BROK4")
    [accepted] = port.request(enter42("A", price=501_000, display=display))
    assert (accepted[36:40], accepted[48:49]) == (u32(500_250), display)
    harness.login("RIVL5").request(enter50(1, b"S"))
    assert port.messages() == [reply(b"E", token("A") + pack(">IIcQ", 100, 500_250, b"k", 1))]


def test_trade_now_on_42_is_met_with_silence(harness):
    port = harness.login("BROK4")
    assert port.request(b"N" + token("A")) == []
    assert kinds(port.request(enter42("A"))) == b"A"


@pytest.mark.parametrize(
    ("letter", "parted"), [(b"W", False), (b"w", True), (b"X", True), (b"4", True), (b"r", False)]
)
def test_two_mpids_of_one_firm_are_parted_only_above_the_mpid_level(letter, parted):
    port = Harness('port.BROK5.mpids = ["BRKA"]').login("BROK5")
    port.request(enter50(1, b"S", tags=[tag(2, b"BRKA")]))
    replies = port.request(enter50(2, tags=[tag(29, letter)]))
    if parted:
        details = pack(">IIcIQcc", 2, 100, b"Q", 100, 500_000, b"R", letter)
        assert replies[1:] == [reply(b"D", details)]
    else:
        assert kinds(replies) == b"AEE"
