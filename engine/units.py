"""Prices and times: integers inside the venue, text at its edges.

A price counts $0.0001 and a time counts nanoseconds, so no float takes part in a decision.
"""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from datetime import time as wall_time
from decimal import Decimal
from difflib import get_close_matches
from typing import Final
from zoneinfo import ZoneInfo

CENT: Final = 100
DOLLAR: Final = 10_000

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
MINUTE: Final = 60 * SECOND
HOUR: Final = 60 * MINUTE
DAY: Final = 24 * HOUR

_NUMBER: Final = re.compile(r"(-?)\$?([0-9]{0,18})(?:\.([0-9]{0,30}))?")
_TIME: Final = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9])(?:\.([0-9]{1,9}))?)?")
_DURATION: Final = re.compile(r"([0-9.,]+) ?([a-z]+)")
_UNITS: Final = {"h": HOUR, "m": MINUTE, "s": SECOND, "ms": MILLISECOND, "us": 1_000, "ns": 1}


class InputError(ValueError):
    """Something a user wrote cannot be used. The message says why; callers add where."""


class Interrupted(KeyboardInterrupt):
    """The user's own Ctrl-C, which is the one thing that passes through a hook."""


def next_weekday(day: date) -> date:
    return day + timedelta(days=7 - day.weekday() if day.weekday() >= 4 else 1)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest choice, or else a few of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if near := get_close_matches(word[:64].casefold(), by_folded, n=1):
        return f"; did you mean {by_folded[near[0]]}?"
    return f"; expected one of {', '.join(by_folded.values())}" if 0 < len(by_folded) <= 16 else ""


def snake_case(name: str) -> str:
    """A class's name as users write it: `SetClock` is `set_clock`."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()


def parse_fixed(text: str, places: int, what: str) -> int:
    """A decimal number as a count of 10**-places. Refuses to round or to guess at a comma."""
    text = text.strip()
    if "," in text:
        point = "a decimal point and " if places else ""
        raise InputError(f"{text!r} is ambiguous: write a {what} with {point}no comma")
    match = _NUMBER.fullmatch(text)
    if not match or not (match[2] or match[3]):
        raise InputError(f"{text!r} is not a {what}")
    fraction = (match[3] or "").rstrip("0")
    if len(fraction) > places:
        raise InputError(f"{what} {text} is finer than {format_fixed(1, places)}")
    value = int(match[2] + fraction.ljust(places, "0") or "0")
    return -value if match[1] else value


def format_fixed(value: int, places: int, at_least: int = 0) -> str:
    whole, fraction = divmod(abs(value), 10**places)
    digits = str(fraction).zfill(places).rstrip("0").ljust(at_least, "0")
    return f"{'-' if value < 0 else ''}{whole}{'.' if digits else ''}{digits}"


def decimal_text(value: object) -> str:
    """A number as its author wrote it, without an exponent."""
    if isinstance(value, float | Decimal):
        number = Decimal(str(value))
        if number.is_finite() and abs(number.adjusted()) < 30:
            return format(number, "f")
    return str(value)


def parse_price(value: object) -> int:
    """Dollars, such as `1.1`, `"1.10"` or `"$1.10"`, in $0.0001."""
    return parse_fixed(decimal_text(value), 4, "price")


def format_price(price: int) -> str:
    """A price in $0.0001 as dollars, such as `1.10`."""
    return format_fixed(price, 4, at_least=2)


def parse_time(value: object) -> int:
    """A time of day, such as `9:30` or `12:00:05.250`, in nanoseconds since midnight."""
    text = value.isoformat() if isinstance(value, wall_time) else str(value).strip()
    match = _TIME.fullmatch(text)
    if not match:
        raise InputError(f"{text!r} is not a 24-hour time such as 9:30 or 12:00:05.250")
    seconds = int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)
    return seconds * SECOND + int((match[4] or "").ljust(9, "0"))


def format_time(time: int) -> str:
    seconds, nanoseconds = divmod(time, SECOND)
    fraction = f".{nanoseconds:09}".removesuffix("000").removesuffix("000") if nanoseconds else ""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{fraction}"


def midnight(day: date) -> int:
    """When a trading day begins in New York, in nanoseconds since the Unix epoch."""
    # Counted back from noon, so that a day on which the clocks change has trading hours right.
    noon = datetime.combine(day, wall_time(12), ZoneInfo("America/New_York"))
    return int(noon.timestamp()) * SECOND - 12 * HOUR


def parse_duration(value: object) -> int:
    """A length of time with its unit, such as `10s` or `250ms`, in nanoseconds."""
    match = _DURATION.fullmatch(str(value).strip().lower())
    if not match or match[2] not in _UNITS:
        raise InputError(f"{str(value)!r} is not a duration with a unit, such as 10s or 250ms")
    duration, rest = divmod(parse_fixed(match[1], 9, "duration") * _UNITS[match[2]], SECOND)
    if rest:
        raise InputError(f"duration {value} is finer than a nanosecond")
    return duration


def format_duration(duration: int) -> str:
    if 0 < duration < SECOND:
        return f"{format_fixed(duration, 6)}ms"
    return f"{format_fixed(duration, 9)}s"


# Files and JSON spell these as text. A field's type tells the reader which spelling to expect.
class Price(int):
    pass


class Percent(int):
    """In hundredths of a percent."""


class TimeOfDay(int):
    pass


class Duration(int):
    pass
