"""A FIX message, its tag=value coding, and the text forms of numbers and times."""

import re
import zlib
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import Any, Final

from librt.strings import StringWriter
from mypy_extensions import mypyc_attr

from venuesim.engine.units import DAY, MILLISECOND, SECOND
from venuesim.protocols.fix.tags import LENGTH_TAGS, Tag

Field = tuple[int, str]

SOH: Final = "\x01"
BEGIN_STRING: Final = b"8=FIX.4.2\x01"
TRAILER_SIZE: Final = len("10=000\x01")
# Stands in for the tag of text that is not tag=value. The value is then the whole text.
MALFORMED: Final = 0

_EPOCH: Final = date(1970, 1, 1).toordinal()
_TIMESTAMP: Final = re.compile(r"([0-9]{8})-([01][0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9]|60)")
_TO_THE_SECOND: Final = len("20270104-17:00:00")
_LISTED_TAGS: Final = 1024
_TEXT: Final = int(Tag.TEXT)
_SUMMED_AT_ONCE: Final = 256
_adler32: Final = zlib.adler32


def _start(size: int) -> bytes:
    return b"%b9=%d\x01" % (BEGIN_STRING, size)


# Every report needs a score of these, so they are made beforehand.
_NAMES: Final = [f"{tag}=" for tag in range(_LISTED_TAGS)]
_STARTS: Final = [_start(size) for size in range(512)]
_TRAILERS: Final = [b"10=%03d\x01" % checksum for checksum in range(256)]


@mypyc_attr(allow_interpreted_subclasses=True)
class FixMessage:
    """A MsgType and the fields between it and the CheckSum, in order. It is not to be changed."""

    def __init__(self, type: str, fields: Iterable[Any] = ()) -> None:
        self.type = type
        self._fields: list[Field] = [(tag, str(value)) for tag, value in fields]
        self._first = dict(reversed(self._fields))

    @property
    def fields(self) -> list[Field]:
        return self._fields

    def get(self, tag: int) -> str | None:
        """The tag's first value."""
        return self._first.get(tag)

    def number(self, tag: int) -> int | None:
        """The tag's first value, if it is there and is a whole number with no sign."""
        return parse_number(self.get(tag) or "")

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


def encode_fields(fields: Iterable[Field]) -> bytes:
    """Text that Latin-1 lacks becomes `?`, and a delimiter outside a data field a space."""
    out = StringWriter()
    for tag, value in fields:
        out.write(_NAMES[tag] if 0 <= tag < _LISTED_TAGS else f"{int(tag)}=")
        out.write(value.replace(SOH, " ") if SOH in value and tag not in LENGTH_TAGS else value)
        out.write(SOH)
    return out.getvalue().encode("latin-1", "replace")


def encode_body(body: dict[int, str]) -> bytes:
    """The same for a reply to a FIX request, whose values came delimited, or are our own.

    So only its Text can hold a stray delimiter. Any other value may run on into further fields.
    """
    out = StringWriter()
    for tag, value in body.items():
        out.write(_NAMES[tag] if 0 <= tag < _LISTED_TAGS else f"{int(tag)}=")
        out.write(value.replace(SOH, " ") if tag == _TEXT else value)
        out.append(1)
    return out.getvalue().encode("latin-1", "replace")


def enclose(body: bytes) -> bytes:
    """The frame for `body`, which starts with its MsgType."""
    size = len(body)
    start = (_STARTS[size] if size < len(_STARTS) else _start(size)) + body
    return start + trailer(start)


def trailer(start: bytes) -> bytes:
    """The CheckSum field that must follow these bytes."""
    total = 0
    for at in range(0, len(start), _SUMMED_AT_ONCE):
        # Adler-32's lower half is one more than the sum of the bytes, until that overflows.
        adler: int = _adler32(start[at : at + _SUMMED_AT_ONCE])
        total += adler - 1
    return _TRAILERS[total & 0xFF]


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


class Stamper:
    """Times as text. All that one input causes has the same time, so the last is reused."""

    def __init__(self) -> None:
        self._time = -1
        self._text = ""

    def at(self, unix_time: int) -> str:
        if unix_time != self._time:
            self._time, self._text = unix_time, format_timestamp(unix_time)
        return self._text


@lru_cache(maxsize=4)
def parse_timestamp(text: str) -> int | None:
    """A UTCTimestamp, with 0, 3, 6 or 9 decimal places, in nanoseconds since the Unix epoch.

    A request's SendingTime is looked at twice, and its TransactTime is often the same.
    """
    size = len(text)
    second: int | None = _parse_second(text[:_TO_THE_SECOND])
    if second is None or size == _TO_THE_SECOND:
        return second
    places = size - _TO_THE_SECOND - 1
    fraction = parse_number(text[_TO_THE_SECOND + 1 :])
    if fraction is None or places not in (3, 6, 9) or text[_TO_THE_SECOND] != ".":
        return None
    return second + fraction * (MILLISECOND if places == 3 else 1000 if places == 6 else 1)


@lru_cache(maxsize=64)
def _parse_second(text: str) -> int | None:
    match = _TIMESTAMP.fullmatch(text)
    if not match:
        return None
    try:
        day = date.fromisoformat(match[1]).toordinal() - _EPOCH
    except ValueError:
        return None
    seconds = int(match[2]) * 3600 + int(match[3]) * 60 + int(match[4])
    return day * DAY + seconds * SECOND


@lru_cache(maxsize=8)
def _format_second(unix_seconds: int) -> str:
    days, seconds = divmod(unix_seconds, DAY // SECOND)
    day = date.fromordinal(_EPOCH + days)
    return f"{day:%Y%m%d}-{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
