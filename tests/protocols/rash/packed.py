"""RASH messages laid out by the published offsets, with none of our codecs."""

from tests.protocols.packing import alpha, pack

# 12:00:01, in milliseconds.
NOW = b"43201000"

_DEFAULTS = {
    "side": b"B", "shares": b"000100", "stock": b"ABC     ", "price": b"0000500000",
    "tif": b"99998", "firm": b"BROK", "display": b"Y", "minimum": b"000000", "floor": b"000000",
    "peg": b"N", "offset": b"+0000000000", "discretion": b"0000000000", "discretion_peg": b"N",
    "discretion_offset": b"+0000000000", "capacity": b"A", "random": b"000000", "route": b"INET",
    "sub_id": b"DESK 7".ljust(32),
}  # fmt: skip
_ENTERED = (15, 16, 22, 30, 40, 45, 49, 50, 56, 62, 63, 74, 84, 85, 96, 97, 103, 107)
_ACCEPTED = (23, 24, 30, 38, 48, 53, 57, 67, 73, 79, 80, 91, 101, 102, 113, 114, 120, 124)


def _placed(offsets, changes):
    return dict(zip(offsets, (_DEFAULTS | changes).values(), strict=True))


def enter(token="A", cross=None, ending=b"NN", **changes):
    """`cross` is the ISO flag and the cross type, and makes it a Q."""
    head = {0: b"Q" if cross else b"O", 1: alpha(token, 14)}
    return pack(139, head | _placed(_ENTERED, changes)) + (cross or b"") + ending


def accepted(token="A", reference=1, cross=None, **changes):
    fields = {0: NOW, 8: b"R" if cross else b"A", 9: alpha(token, 14), 58: b"%09d" % reference}
    return pack(156, dict(sorted((fields | _placed(_ACCEPTED, changes)).items()))) + (cross or b"")


def cancel(token="A", shares=b"000000"):
    return pack(21, {0: b"X", 1: alpha(token, 14), 15: shares})


def canceled(token, shares, reason, time=NOW):
    return pack(30, {0: time, 8: b"C", 9: alpha(token, 14), 23: shares, 29: reason})


def rejected(token, reason, time=NOW):
    return pack(24, {0: time, 8: b"J", 9: alpha(token, 14), 23: reason})


def executed(token, shares, price, flag, match=b"000000001"):
    return pack(
        49, {0: NOW, 8: b"E", 9: alpha(token, 14), 23: shares, 29: price, 39: flag, 40: match}
    )
