"""Numbers and dates as spreadsheets write them. One clear cell settles how to read the rest."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal

from venuesim.engine.units import InputError

_DATE_FORMATS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d-%b-%Y", "%d-%b-%y", "%d%b%Y", "%d%b%y"),
    *("%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%A, %B %d, %Y"),
)
_NUMERIC_DATE = re.compile(r"([0-9]{1,2})[/.-]([0-9]{1,2})[/.-](?:20)?([0-9]{2})")
_TIME_OF_DAY = re.compile(r"[ T][0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.0+)?)?( ?[AaPp][Mm])?$")
_SERIAL = re.compile(r"([0-9]{5})(?:[.,]0+)?")
_SERIAL_ZERO = date(1899, 12, 30)

_CURRENCY = re.compile(r"^(?:\$|USD) ?| ?(?:\$|USD)$")
# By decimal mark. Thousands may be parted by the other mark, a space or an apostrophe.
_NUMBERS = {
    mark: re.compile(
        rf"([1-9][0-9]{{0,2}}(?:[{other} '\u2019][0-9]{{3}})+|[0-9]+)"
        rf"(?:[{mark}]([0-9]+))?([Ee][+-][0-9]{{1,2}})?"
    )
    for mark, other in (".,", ",.")
}


class Exact(str):
    """A number that a workbook holds as a number, so that no local custom applies to it."""


class Spelling:
    """How one file writes its numbers and its dates."""

    def __init__(self, numbers: Iterable[str], dates: Iterable[str]) -> None:
        readings = [_readings(each) for each in numbers if not isinstance(each, Exact)]
        self._marks = {mark for each in readings if len(each) == 1 for mark in each}
        orders = {_month_first(each) for each in dates} - {None}
        # One date such as 1/15/2027 settles how to read 2/5/2027, unless another says otherwise.
        self._month_first = orders.pop() if len(orders) == 1 else None

    def number(self, column: str, cell: str) -> Decimal | str:
        """What is no number is given back, for the column's own type to refuse."""
        readings = _readings(cell)
        if isinstance(cell, Exact) or not readings:
            return str(cell)
        if self._marks == {","}:
            return readings[","]
        if "." in readings and ("," not in cell or "," not in readings or self._marks == {"."}):
            return readings["."]
        if "." in readings:
            cause = f"it could be {readings['.']} or {readings[',']}"
        else:
            cause = "other numbers in the file have a decimal point"
        raise InputError(f"{column}: {cell!r} is ambiguous, as {cause}; write it with no comma")

    def expiry(self, cell: str) -> date:
        text = _TIME_OF_DAY.sub("", cell)
        if serial := _SERIAL.fullmatch(text):
            day = _SERIAL_ZERO + timedelta(days=int(serial[1]))
            if 2000 <= day.year < 2100:
                return day
        if parts := _NUMERIC_DATE.fullmatch(text):
            order = self._month_first if _month_first(text) is None else _month_first(text)
            if order is None and int(parts[1]) != int(parts[2]):
                raise InputError(
                    f"expiry {text} is ambiguous, as either part could be the month; "
                    "write YYYY-MM-DD"
                )
            month, day_of_month = (parts[1], parts[2]) if order else (parts[2], parts[1])
            text = f"20{parts[3]}-{month}-{day_of_month}"
        for form in _DATE_FORMATS:
            try:
                if form != "%Y%m%d" or len(text) == 8:
                    return datetime.strptime(text, form).date()
            except ValueError:
                continue
        raise InputError(f"expiry {cell!r} is not a date; write YYYY-MM-DD")


def _readings(cell: str) -> dict[str, Decimal]:
    """Its value under each decimal mark that it could have been written with."""
    text = _CURRENCY.sub("", cell)
    return {
        mark: Decimal(f"{re.sub('[^0-9]', '', match[1])}.{match[2] or ''}{match[3] or ''}")
        for mark, pattern in _NUMBERS.items()
        if (match := pattern.fullmatch(text))
    }


def _month_first(text: str) -> bool | None:
    """None unless the date itself shows which of its first two numbers is the month."""
    parts = _NUMERIC_DATE.match(text)
    return int(parts[1]) <= 12 if parts and max(int(parts[1]), int(parts[2])) > 12 else None
