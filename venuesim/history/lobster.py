"""LOBSTER's message files: one stock's events, a row each, with no header."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Final

from venuesim.engine.day import OPEN
from venuesim.engine.orders import Cross
from venuesim.engine.units import DAY, MINUTE, SECOND, InputError, format_time
from venuesim.history.events import Kind, Recorded
from venuesim.history.source import READ_ERRORS, Source

_COLUMNS: Final = "time, type, order, size, price and side"
_TIME: Final = re.compile(r"([0-9]{1,5})(?:[.,]([0-9]*))?")
_SEPARATOR: Final = re.compile(r"[;\t]")
# Where one of those ends the first cell, a comma is a decimal mark.
_SEPARATED: Final = re.compile(r'[ "]*[^,;\t]+(?:,[0-9]+)?[ "]*[;\t]')
_WHOLE: Final = ("type", "order", "size", "price", "side")
_ZEROS: Final = re.compile(r"[.,]0+\s*$")
_KINDS: Final = {
    1: Kind.ADD,
    2: Kind.REDUCE,
    3: Kind.DELETE,
    4: Kind.EXECUTE,
    5: Kind.HIDDEN_TRADE,
    6: Kind.CROSS,
}
_TRADING_STATE: Final = 7
_ON_AN_ORDER: Final = (Kind.REDUCE, Kind.DELETE, Kind.EXECUTE)


def rows(source: Source, symbol: str) -> Iterator[Recorded]:
    encoding = "utf-16" if source.head.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    text = io.TextIOWrapper(source.file, encoding, errors="replace")
    number = last = 0
    halted = False
    try:
        while line := text.readline(1000):
            number += 1
            if not line.strip(" ,;\t\n") or (
                number == 1 and line.lower().strip('"').startswith("time")
            ):
                continue
            event = _row(line, symbol, halted)
            if event.time < last:
                order = f"{format_time(event.time)} comes after {format_time(last)}"
                raise InputError(f"it is out of order: {order}")
            last = event.time
            halted = event.kind is Kind.HALT or (halted and event.kind is not Kind.RESUME)
            yield event
    except (InputError, UnicodeError, csv.Error, *READ_ERRORS) as error:
        raise InputError(f"line {number}: {error}") from None


def _row(line: str, symbol: str, halted: bool) -> Recorded:
    cells = _cells(line)
    try:
        # Some files have a seventh column, for the MPID.
        type, reference, size, price, side = map(int, cells[1:6])
    except ValueError:
        type, reference, size, price, side = _whole_numbers(line, cells)
    seconds = _TIME.fullmatch(cells[0].strip())
    time = int(seconds[1]) * SECOND + int((seconds[2] or "")[:9].ljust(9, "0")) if seconds else DAY
    if time >= DAY:
        raise InputError(f"{cells[0][:30]!r} is not a time in seconds after midnight")
    if type == _TRADING_STATE:
        if price not in (-1, 0, 1):
            raise InputError(
                "a halt's price is -1, or 0 when quoting resumes, or 1 when trading does"
            )
        return Recorded(time, Kind.RESUME if price == 1 else Kind.HALT).of(symbol)
    if type not in _KINDS:
        raise InputError(f"type {type} is not 1 to 7")
    event = Recorded(time, _KINDS[type], reference, size).of(symbol, side, price)
    if event.kind is Kind.CROSS:
        if not (0 <= size < 1 << 32 and (0 < price < 1 << 32 or size == 0)):
            raise InputError("a cross needs a size, and a price in $0.0001")
        event.cross, event.price = _cross_at(time, halted), price if size else 0
    elif side not in (1, -1) or not (0 < size < 1 << 32 and 0 < price < 1 << 32):
        raise InputError("a message needs a size, a price in $0.0001, and a side of 1 or -1")
    return event


def _cells(line: str) -> list[str]:
    if _SEPARATED.match(line):
        return _SEPARATOR.split(line.replace('"', ""))
    return next(csv.reader([line], skipinitialspace=True)) if '"' in line else line.split(",")


def _whole_numbers(line: str, cells: list[str]) -> list[int]:
    """For a row that does not read plainly. Raises InputError, naming the cell at fault."""
    if len(cells) < 6:
        raise InputError(f"{line.strip()[:60]!r} is not a LOBSTER message's {_COLUMNS}")
    # A table of floats has 1.0 for a type too. A price that alone has a point is in dollars.
    floats, numbers = _ZEROS.search(cells[1]) is not None, []
    for name, cell in zip(_WHOLE, cells[1:6], strict=True):
        try:
            numbers.append(int(_ZEROS.sub("", cell) if floats else cell))
        except ValueError:
            unit = " of $0.0001" if name == "price" else ""
            cause = f"its {name}, {cell.strip()[:30]!r}, is not a whole number{unit}"
            raise InputError(f"{cause}; a LOBSTER message has a {_COLUMNS}") from None
    return numbers


def _cross_at(time: int, halted: bool) -> Cross:
    """The file does not say which it was."""
    if halted:
        return Cross.HALT
    if time < OPEN + MINUTE:
        return Cross.OPENING
    return Cross.CLOSING if time % (60 * MINUTE) < MINUTE else Cross.HALT


def never_added(events: Iterable[Recorded]) -> list[Recorded]:
    """The adds of orders that the file only takes from, highest reference first.

    They were there before it began, or entered beyond the levels that it covers.
    """
    live: dict[int, int] = {}
    missing: dict[int, Recorded] = {}
    for event in events:
        if event.kind is Kind.ADD:
            live[event.reference] = event.size
        elif event.kind in _ON_AN_ORDER and event.reference in live:
            live[event.reference] -= event.size
            if event.kind is Kind.DELETE or live[event.reference] <= 0:
                del live[event.reference]
        elif event.kind in _ON_AN_ORDER:
            add = Recorded(event.time, Kind.ADD, event.reference)
            add = missing.setdefault(event.reference, add.of(event.symbol, event.side, event.price))
            add.size += event.size
    return sorted(missing.values(), key=lambda add: -add.reference)


def completed(events: Iterable[Recorded], missing: list[Recorded]) -> Iterator[Recorded]:
    """With each missing add where its reference falls, since references rise with time."""
    owed = {add.reference: add for add in missing}
    queue = [add.reference for add in missing]
    for event in events:
        due = [event.reference] if event.kind in _ON_AN_ORDER else []
        while queue and event.kind is Kind.ADD and queue[-1] < event.reference:
            due.append(queue.pop())
        for reference in due:
            if (add := owed.pop(reference, None)) is not None:
                yield Recorded(event.time, Kind.ADD, reference, add.size).of(
                    add.symbol, add.side, add.price
                )
        yield event
