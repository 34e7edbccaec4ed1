"""SQF and OTTO messages packed by hand from the published offsets, with none of our codecs."""

from functools import cache

from tests.support import Harness, demo

# The tests run at 12:00:01.000000002, so that neither half of a timestamp is zero.
SECONDS, NANOSECONDS = 43_201, 2

_demo = cache(demo)


def venue(*settings):
    harness = Harness(setup=_demo(*settings))
    harness.control("set_clock", time="12:00:01.000000002")
    return harness


def pack(total, fields):
    """Fields by offset, which must leave no gap and add up to the published size."""
    data = b""
    for offset, field in fields.items():
        assert offset == len(data)
        data += field
    assert len(data) == total
    return data


def alpha(text, size):
    return text.encode().ljust(size)


def uint(value, size):
    return value.to_bytes(size, "big")


def signed(value, size):
    return value.to_bytes(size, "big", signed=True)


def patch(message, offset, field):
    return message[:offset] + field + message[offset + len(field) :]
