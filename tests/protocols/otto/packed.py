"""The OTTO messages that several tests use. Prices have six implied decimals."""

from tests.protocols.packing import NANOSECONDS, SECONDS, alpha, pack, signed, uint
from tests.support import soup

TIME = uint(SECONDS * 10**9 + NANOSECONDS, 8)
FIRM = b"BROK"
REQUEST = alpha("request", 16)
LEGS = b"O" + uint(1, 4) + b"B" + uint(1, 2) + b"O" + uint(3, 4) + b"S" + uint(2, 2)


def heard(peer):
    """The messages that have come, every one of which must be sequenced."""
    frames = peer.frames()
    assert all(frame[:1] == b"S" for frame in frames)
    return [frame[1:] for frame in frames]


def ask(peer, message):
    peer.write(soup(b"U" + message))
    return heard(peer)


def order(id="A", side=b"B", quantity=10, price=1_050_000, instrument=3, firm=FIRM, tif=b"D"):
    fields = {
        0: b"B",
        1: firm,
        5: uint(instrument, 4),
        9: alpha(id, 16),
        25: b"N",
        26: b"N",
        27: side,
        28: b"L",
        29: signed(price, 8),
        37: uint(quantity, 2),
        39: tif,
        40: b"C",
        41: b"N",
        42: uint(0, 4),
        46: b"L",
        47: uint(1, 2),
        49: b" ",
    }
    return pack(50, fields)


def accepted(request, order_id):
    """From the client's id on, the reply repeats the short form's fields in their order."""
    return pack(66, {0: b"b", 1: TIME, 9: request[1:9], 17: uint(order_id, 8), 25: request[9:]})


def cancel(id="A"):
    return pack(21, {0: b"C", 1: FIRM, 5: alpha(id, 16)})


def canceled(id, order_id, reason, instrument=3, firm=FIRM):
    head = {0: b"c", 1: TIME, 9: firm, 13: uint(instrument, 4)}
    return pack(42, head | {17: uint(order_id, 8), 25: alpha(id, 16), 41: reason})


def rejected(kind, id, code):
    return pack(28, {0: b"j", 1: TIME, 9: kind, 10: alpha(id, 16), 26: uint(code, 2)})


def define(legs=LEGS, product=0, name="XYZ"):
    head = {0: b"S", 1: FIRM, 5: REQUEST, 21: uint(product, 2), 23: alpha(name, 13)}
    return pack(37, head | {36: uint(len(legs) // 8, 1)}) + legs


def replace(quantity=10, price=1_100_000, old="A", new="B"):
    fields = {
        0: b"R",
        1: FIRM,
        5: alpha(old, 16),
        21: alpha(new, 16),
        37: uint(quantity, 4),
        41: b"L",
        42: signed(price, 8),
        50: b"D",
        51: b"newaccount",
        61: b"L",
    }
    return pack(62, fields)
