"""Stocks and option series listed in a CSV file, as a spreadsheet saves one."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from venuesim.config.files import read_text
from venuesim.config.schema import OptionClass, Series, Stock
from venuesim.config.typed import convert, to_plain
from venuesim.engine.units import InputError, format_fixed

Row = dict[str, str]

_CLASS_COLUMNS = ("underlying_price", "increments", "allocation", "flow")
_SERIES_COLUMNS = ("expiry", "strike", "type", "id", "previous_close")
_STOCK_COLUMNS = ("previous_close", "tier", "flow")
_COLUMNS = {name: name for name in ("symbol", *_CLASS_COLUMNS, *_SERIES_COLUMNS, *_STOCK_COLUMNS)}
_COLUMNS |= dict.fromkeys(("underlying", "root", "ticker"), "symbol")
_COLUMNS |= dict.fromkeys(("expiration", "expiration_date", "expiry_date"), "expiry")
_COLUMNS |= dict.fromkeys(("option_type", "right", "call_put", "put_call"), "type")
_COLUMNS |= {"strike_price": "strike", "instrument_id": "id"}

_WORDS = {"c": "call", "p": "put", "yes": "true", "no": "false", "y": "true", "n": "false"}
_DATE_FORMATS = (
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y%m%d",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d, %Y",
    "%B %d, %Y",
)
_NUMERIC_DATE = re.compile(r"([0-9]{1,2})[/.-]([0-9]{1,2})[/.-](?:20)?([0-9]{2})")
_OSI = re.compile(r"([A-Za-z0-9.]{1,6}) *([0-9]{6})([CPcp])([0-9]{8})")


def add_instruments(venue: dict[str, Any], path: Path) -> None:
    """Add the file's rows to a venue in its plain form. A row with no strike is a stock."""
    classes = {each["underlying"]: each for each in venue.setdefault("option_class", [])}
    stocks = {each["symbol"] for each in venue.setdefault("stock", [])}
    seen: set[object] = set()
    rows = list(_rows(path))
    if not rows:
        raise InputError(f"{path}: no rows under the header")
    orders = {_month_first(row.get("expiry", "")) for _, row in rows} - {None}
    # One date such as 1/15/2027 settles how to read 2/5/2027, unless another says otherwise.
    month_first = orders.pop() if len(orders) == 1 else None
    for line, row in rows:
        try:
            if osi := _OSI.fullmatch(row.get("symbol", "")):
                strike = format_fixed(int(osi[4]), 3)
                row |= {"symbol": osi[1], "expiry": f"20{osi[2]}", "type": osi[3], "strike": strike}
            if "symbol" not in row:
                raise InputError("the row has no symbol")
            if "expiry" in row:
                row["expiry"] = _date(row["expiry"], month_first).isoformat()
            if "strike" in row or "expiry" in row:
                _add_series(row, classes, seen)
            else:
                _add_stock(row, venue["stock"], stocks)
        except InputError as error:
            raise InputError(f"{path}:{line}: {error}") from None
    venue["option_class"] = list(classes.values())


def _add_stock(row: Row, listed: list[object], symbols: set[str]) -> None:
    if row.get("type", "stock").lower() not in ("stock", "equity"):
        raise InputError("an option needs an expiry and a strike")
    stock = convert(_cells(row, ("symbol", *_STOCK_COLUMNS)), Stock)
    if stock.symbol in symbols:
        raise InputError(f"stock {stock.symbol} is listed twice")
    symbols.add(stock.symbol)
    listed.append(to_plain(stock))


def _add_series(row: Row, classes: dict[str, dict[str, Any]], seen: set[object]) -> None:
    series = convert(_cells(row, _SERIES_COLUMNS), Series)
    given = _cells(row, _CLASS_COLUMNS)
    option_class = convert({"underlying": row["symbol"], **given}, OptionClass)
    key = (option_class.underlying, series.expiry, series.strike, series.type)
    if key in seen:
        raise InputError("this series is listed twice")
    seen.add(key)
    entry = classes.setdefault(option_class.underlying, {"underlying": option_class.underlying})
    for name in given:
        value = to_plain(getattr(option_class, name))
        if entry.setdefault(name, value) != value:
            raise InputError(
                f"{name} {value} differs from {option_class.underlying}'s {entry[name]}"
            )
    entry.setdefault("series", []).append(to_plain(series))


def _cells(row: Row, columns: tuple[str, ...]) -> dict[str, object]:
    return {name: _plain(name, row[name]) for name in columns if name in row}


def _plain(column: str, cell: str) -> object:
    """Without a spreadsheet's formatting, where that leaves no doubt."""
    if column in ("type", "flow"):
        return _WORDS.get(cell.lower(), cell.lower())
    if re.fullmatch(r"\$?[0-9]{1,3}(,[0-9]{3})+\.[0-9]+", cell):
        return cell.replace(",", "")
    return Decimal(cell) if re.fullmatch(r"[0-9]\.[0-9]+[Ee][+-][0-9]{1,2}", cell) else cell


def _month_first(text: str) -> bool | None:
    """None unless the date itself shows which of its first two numbers is the month."""
    parts = _NUMERIC_DATE.match(text)
    return int(parts[1]) <= 12 if parts and max(int(parts[1]), int(parts[2])) > 12 else None


def _date(text: str, month_first: bool | None) -> date:
    text = re.sub(r"[ T]0?0:00(:00)?$", "", text)
    if parts := _NUMERIC_DATE.fullmatch(text):
        order = month_first if _month_first(text) is None else _month_first(text)
        if order is None and int(parts[1]) != int(parts[2]):
            raise InputError(
                f"expiry {text} is ambiguous, as either part could be the month; write YYYY-MM-DD"
            )
        month, day = (parts[1], parts[2]) if order else (parts[2], parts[1])
        text = f"20{parts[3]}-{month}-{day}"
    for form in _DATE_FORMATS:
        try:
            if form != "%Y%m%d" or len(text) == 8:
                return datetime.strptime(text, form).date()
        except ValueError:
            continue
    raise InputError(f"expiry {text!r} is not a date; write YYYY-MM-DD")


def _rows(path: Path) -> Iterator[tuple[int, Row]]:
    """Each row's line and its cells that are not empty. A title above the header is passed over."""
    lines = read_text(path).split("\n")
    for skipped, line in enumerate(lines[:50]):
        for delimiter in ",;\t|":
            titles = [title.strip(" \"'") for title in line.split(delimiter)]
            if "symbol" in (_COLUMNS.get(_fold(title)) for title in titles):
                columns = _columns(titles, f"{path}:{skipped + 1}")
                yield from _records(lines[skipped + 1 :], delimiter, columns, path, skipped + 1)
                return
    raise InputError(f"{path}: no header row with a symbol or underlying column")


def _columns(titles: list[str], place: str) -> list[str | None]:
    """Columns that are not ours, such as a chain's bids and offers, are None."""
    columns = [_COLUMNS.get(_fold(title)) for title in titles]
    for title, column in zip(titles, columns, strict=True):
        if column is not None and columns.count(column) > 1:
            raise InputError(f"{place}: more than one column gives the {column}")
        near = get_close_matches(_fold(title), _COLUMNS, n=1, cutoff=0.75)
        # "bid" is as near to "id" as any slip of the hand.
        if column is None and near and len(near[0]) > 2 and _COLUMNS[near[0]] not in columns:
            raise InputError(f"{place}: unknown column {title}; did you mean {near[0]}?")
    return columns


def _records(
    lines: list[str], delimiter: str, columns: list[str | None], path: Path, above: int
) -> Iterator[tuple[int, Row]]:
    reader = csv.reader(
        io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            if any(cells[len(columns) :]):
                raise csv.Error("more cells than columns; a number with a comma is ambiguous")
            row = {name: cell for name, cell in zip(columns, cells, strict=False) if name and cell}
            if row and not cells[0].startswith("#"):
                yield above + reader.line_num, row
    except csv.Error as error:
        raise InputError(f"{path}:{above + reader.line_num}: {error}") from None


def _fold(title: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", title.lower()).strip("_")
