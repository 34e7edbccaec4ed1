"""CTI 3.0 on literal bytes, at the published offsets."""

import pytest

from tests.protocols.otto.packed import define, order
from tests.protocols.packing import alpha, patch, uint
from tests.support import Harness

HEAD = uint(43_200, 4) + uint(0, 4) + b"\x1e"
# 2027-01-15 is 27 << 9 | 1 << 5 | 15.
CALL_110 = b"XYZ     " + b"\x36\x2f" + uint(1_100_000, 4) + b"C"
SERIES = uint(3, 4) + alpha("XYZ", 13) + CALL_110
QUOTE = b"QAMM1 QUOTE-01" + bytes(8) + b"\0\1" + uint(3, 4)
QUOTE += uint(10_000, 4) + uint(10, 4) + uint(11_000, 4) + uint(20, 4) + b"N"
# Where a Trade has text or reserved bytes. All else is a number.
TEXT = [
    *[(45, 4), (69, 1), (81, 1), (102, 8), (126, 11), (141, 33), (178, 5), (185, 10), (211, 1)],
    *[(224, 13), (243, 74), (319, 1), (328, 9)],
]


def trade(fields):
    message = bytearray(337)
    for at, size in TEXT:
        message[at : at + size] = b" " * size
    common = {0: b"T" + HEAD, 10: b"S", 11: SERIES, 49: b"X", 51: uint(1, 4), 57: uint(1, 4)}
    common |= {80: b"A", 83: uint(1_100_000, 8), 91: uint(20, 4), 95: b"Y"}
    for at, value in (common | fields).items():
        message[at : at + len(value)] = value
    return bytes(message)


SOLD = trade(
    {50: b"\1", 61: uint(2, 4), 82: b"S", 127: b"M", 128: b"MM1  ", 211: b"C", 237: b"MAKE"}
    | {273: b"QUOTE-01", 319: b"Q", 320: uint(20, 4), 324: uint(11_000, 4)}
)
BOUGHT = trade(
    {50: b"\2", 61: uint(1, 4), 82: b"B", 127: b"C", 211: b"M", 237: b"BROK", 243: b"A"}
    | {289: b"O", 319: b"T", 320: uint(30, 4), 324: uint(11_500, 4), 328: b"I"}
)


def traded(harness):
    harness.login("MM1Q").request(QUOTE)
    broker = harness.login("BROKO")
    broker.request(order(quantity=30, price=1_150_000, tif=b"I"))
    return broker


def test_the_day_opens_with_the_directory_and_every_series_trading():
    messages = Harness().login("CLRGC", sequence=1).messages()
    assert b"".join(each[:1] for each in messages) == b"S" + b"D" * 8 + b"S" + b"H" * 8 + b"S"
    assert [messages[at] for at in (0, 9, 18)] == [b"S" + HEAD + c for c in (b"O", b"S", b"Q")]
    listing = uint(3, 4) + CALL_110 + alpha("XYZ", 13) + b"NYSN" + uint(100, 4) + b" " * 16
    assert (messages[3], len(messages[3])) == (b"D" + HEAD + listing, 66)
    assert messages[12] == b"H" + HEAD + uint(3, 4) + CALL_110 + b"T"


def test_a_strategy_is_listed_and_halted():
    harness = Harness()
    cti = harness.login("CLRGC")
    harness.login("BROKO").request(define())
    first = uint(1, 4) + b"XYZ     \x36\x2f" + uint(1_000_000, 4) + b"CB" + uint(1, 4) + b" " * 8
    second = uint(3, 4) + CALL_110 + b"S" + uint(2, 4) + b" " * 8
    listed = b"R" + HEAD + uint(105, 4) + alpha("XYZ", 13) + b"A" + b" " * 16 + b"\2"
    assert cti.messages() == [listed + first + second, b"I" + HEAD + uint(105, 4) + b"T"]
    harness.control("halt", symbol="XYZ")
    assert cti.messages()[-1] == b"I" + HEAD + uint(105, 4) + b"H"


@pytest.mark.parametrize("online", [True, False])
def test_each_side_gets_a_trade_and_a_cancel_trade_live_or_replayed(online):
    harness = Harness()
    cti = harness.login("CLRGC") if online else None
    traded(harness)
    harness.control("bust", instrument="XYZ-110C", match=1)
    cancel = b"V" + HEAD + b"S" + SERIES + uint(1, 4) + uint(0, 2) + uint(1, 4)
    cancels = [cancel + b"S" + uint(2, 4) + b" " * 8, cancel + b"B" + uint(1, 4) + b" " * 8]
    assert (cti or harness.login("CLRGC", sequence=20)).messages() == [SOLD, BOUGHT, *cancels]


def test_otto_repeats_the_trade_details_as_busted_by_the_exchange():
    harness = Harness()
    harness.login("MM1Q").request(QUOTE)
    broker = harness.login("BROKO")
    [details] = [m for m in broker.request(order(price=1_100_000)) if m[:1] == b"t"]
    harness.control("bust", instrument="XYZ-110C", match=1)
    assert details[25:27] == b"AA"
    assert broker.messages() == [details[:25] + b"BB" + details[27:]]


def test_a_firm_sees_nothing_of_the_other_side_but_its_capacity():
    harness = Harness('firm.BROK.port.OWN = { protocol = "cti", password = "demo" }')
    own = harness.login("OWN")
    traded(harness)
    assert own.messages() == [BOUGHT]


def test_a_retail_order_is_a_customer_and_to_the_other_side_a_retail_customer():
    harness = Harness()
    cti = harness.login("CLRGC")
    harness.login("MM1Q").request(QUOTE)
    harness.login("BROKO").request(patch(order(price=1_100_000), 40, b"R"))
    assert [each[127:128] + each[211:212] for each in cti.messages()] == [b"MR", b"CM"]


def test_it_takes_no_requests():
    cti = Harness().login("CLRGC")
    cti.request(b"T")
    assert cti.closed
