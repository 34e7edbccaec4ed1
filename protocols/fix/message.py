"""A FIX message, its tag=value coding, and the text forms of numbers and times."""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Final

from venuesim.engine.units import DAY, SECOND
from venuesim.protocols.fix.tags import LENGTH_TAGS

Field = tuple[int, str]

SOH: Final = "\x01"
BEGIN_STRING: Final = b"8=FIX.4.2\x01"
TRAILER_SIZE: Final = len("10=000\x01")
# Stands in for the tag of text that is not tag=value. The value is then the whole text.
MALFORMED: Final = 0

_EPOCH: Final = date(1970, 1, 1).toordinal()
_TIMESTAMP: Final = re.compile(
    r"([0-9]{8})-([01][0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9]|60)(?:\.((?:[0-9]{3}){1,3}))?"
)


class FixMessage:
    """A MsgType and the fields between it and the CheckSum, in order. It is not to be changed."""

    def __init__(self, type: str, fields: Sequence[Field] = ()) -> None:
        self.type = type
        self.fields = list(fields)
        self._first = dict(reversed(self.fields))

    def get(self, tag: int) -> str | None:
        """The tag's first value."""
        return self._first.get(tag)

    def number(self, tag: int) -> int | None:
        """The tag's first value, if it is there and is a whole number with no sign."""
        return parse_number(self._first.get(tag, ""))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, FixMessage)
            and self.type == other.type
            and self.fields == other.fields
        )

    def __repr__(self) -> str:
        return f"FixMessage({str(self.type)!r}, {[(int(tag), text) for tag, text in self.fields]})"


def encode(message: FixMessage) -> bytes:
    return enclose(encode_fields([(35, message.type), *message.fields]))


def encode_fields(fields: Sequence[Field]) -> bytes:
    """Text that Latin-1 lacks becomes `?`, and a delimiter outside a data field a space."""
    text = "".join([f"{tag}={value}\x01" for tag, value in fields])
    if text.count(SOH) != len(fields):
        text = "".join(
            f"{tag}={value if tag in LENGTH_TAGS else value.replace(SOH, ' ')}\x01"
            for tag, value in fields
        )
    return text.encode("latin-1", "replace")


def enclose(body: bytes) -> bytes:
    """The frame for `body`, which starts with its MsgType."""
    start = b"%b9=%d\x01%b" % (BEGIN_STRING, len(body), body)
    return start + trailer(start)


def trailer(start: bytes) -> bytes:
    """The CheckSum field that must follow these bytes."""
    return b"10=%03d\x01" % (sum(start) % 256)


def decode(frame: bytes) -> FixMessage:
    """The message in a frame that a `FixFramer` cut. It never fails: see `MALFORMED`."""
    fields = decode_fields(frame[:-TRAILER_SIZE])
    return FixMessage(fields[2][1], fields[3:])


def decode_fields(data: bytes) -> list[Field]:
    """The fields of `data`, which ends with a delimiter."""
    text = data.decode("latin-1")
    fields: list[Field] = []
    start = 0
    while (end := text.find(SOH, start)) >= 0:
        name, equals, value = text[start:end].partition("=")
        tag = parse_number(name) if equals and not name.startswith("0") else None
        if tag is None:
            tag, value = MALFORMED, text[start:end]
        elif tag in LENGTH_TAGS and fields and fields[-1][0] == LENGTH_TAGS[tag]:
            first = end - len(value)
            stop = first + (parse_number(fields[-1][1]) or 0)
            if text[stop : stop + 1] == SOH:
                value, end = text[first:stop], stop
        fields.append((tag, value))
        start = end + 1
    return fields


def parse_number(text: str) -> int | None:
    """Plain digits only: `int` alone would take signs, spaces and underscores."""
    return int(text) if len(text) <= 18 and text.isdigit() and text.isascii() else None


def format_timestamp(unix_time: int, places: int = 3) -> str:
    """Nanoseconds since the Unix epoch as a UTCTimestamp with 3, 6 or 9 decimal places."""
    seconds, nanoseconds = divmod(unix_time, SECOND)
    return f"{_format_second(seconds)}.{str(nanoseconds).zfill(9)[:places]}"


def parse_timestamp(text: str) -> int | None:
    """A UTCTimestamp, with 0, 3, 6 or 9 decimal places, in nanoseconds since the Unix epoch."""
    match = _TIMESTAMP.fullmatch(text)
    if not match:
        return None
    try:
        day = date.fromisoformat(match[1]).toordinal() - _EPOCH
    except ValueError:
        return None
    seconds = int(match[2]) * 3600 + int(match[3]) * 60 + int(match[4])
    return day * DAY + seconds * SECOND + int((match[5] or "").ljust(9, "0"))


@lru_cache(maxsize=8)
def _format_second(unix_seconds: int) -> str:
    days, seconds = divmod(unix_seconds, DAY // SECOND)
    day = date.fromordinal(_EPOCH + days)
    return f"{day:%Y%m%d}-{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
