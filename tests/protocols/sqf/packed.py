"""The SQF messages that several tests use. Prices have four implied decimals."""

from tests.protocols.packing import NANOSECONDS, SECONDS, alpha, pack, signed, uint
from tests.support import soup

STAMP = uint(SECONDS, 4) + uint(NANOSECONDS, 4)
BADGE = b"MM1 "
# An id is any eight bytes, and must come back untouched.
ID = b"\x00\xff id\x01  "
NO_ID = b" " * 8
SENT = uint(1_799_082_001_000_000_007, 8)
XYZ, QRS = alpha("XYZ", 13), alpha("QRS", 13)


def ask(peer, message):
    """The frames that answer a request: `S` or `U`, and then the message."""
    peer.write(soup(b"U" + message))
    return peer.frames()


def quote(instrument=3, bid=10000, bid_size=10, offer=11000, offer_size=20, reentry=b"N"):
    return pack(
        21,
        {
            0: uint(instrument, 4),
            4: signed(bid, 4),
            8: uint(bid_size, 4),
            12: signed(offer, 4),
            16: uint(offer_size, 4),
            20: reentry,
        },
    )


def block(*entries, code=b"QA", badge=BADGE):
    head = pack(24, {0: code, 2: badge, 6: ID, 14: SENT, 22: uint(len(entries), 2)})
    return head + b"".join(entries)


def entry(status, *numbers):
    """The sequence, and in a detailed reply the references of the bid and the offer."""
    return status + b"".join(uint(number, 8) for number in numbers)


def block_reply(valid, *entries, code=b"QS", status=b" ", badge=BADGE):
    head = {
        0: code,
        2: badge,
        6: ID,
        14: SENT,
        22: status,
        23: uint(len(entries), 2),
        25: uint(valid, 2),
    }
    return b"U" + pack(27, head) + b"".join(entries)


def sweep(side=b"S", contracts=5, price=11000, instrument=3, badge=b"MM3 ", code=b"SB"):
    return pack(
        32,
        {
            0: code,
            2: badge,
            6: ID,
            14: uint(instrument, 4),
            18: b"M",
            19: uint(0, 4),
            23: signed(price, 4),
            27: side,
            28: uint(contracts, 4),
        },
    )


def execution(id, side, contracts, price, liquidity, match, cross=1):
    fields = {
        0: b"NE",
        2: STAMP,
        10: BADGE,
        14: uint(3, 4),
        18: id,
        26: uint(0, 4),
        30: signed(price, 4),
        34: side,
        35: uint(contracts, 4),
        39: uint(liquidity, 1),
        40: uint(cross, 4),
        44: uint(match, 4),
    }
    return b"S" + pack(48, fields)


def purge_request(underlying=XYZ):
    return pack(36, {0: b"Pu", 2: BADGE, 6: ID, 14: SENT, 22: underlying, 35: b"O"})


def purge_reply(status, sequence):
    return b"U" + pack(31, {0: b"Pr", 2: BADGE, 6: ID, 14: SENT, 22: status, 23: uint(sequence, 8)})


def purged(reason, sequence, id=NO_ID, underlying=XYZ):
    return b"U" + pack(
        44,
        {0: b"NU", 2: STAMP, 10: BADGE, 14: underlying, 27: reason, 28: id, 36: uint(sequence, 8)},
    )


def reentry_request(underlying=XYZ):
    return pack(28, {0: b"RU", 2: BADGE, 6: ID, 14: underlying, 27: b"O"})


def reentry_reply(status):
    return b"U" + pack(23, {0: b"RR", 2: BADGE, 6: ID, 14: status, 15: b" " * 8})


def reentered(scope=b"N", id=ID, underlying=XYZ):
    return b"U" + pack(
        44, {0: b"NR", 2: STAMP, 10: BADGE, 14: underlying, 27: scope, 28: id, 36: b" " * 8}
    )


def plain_reply(code, status, badge=BADGE):
    return pack(15, {0: code, 2: badge, 6: ID, 14: status})
