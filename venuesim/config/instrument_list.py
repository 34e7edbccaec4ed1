"""Stocks and option series listed in a CSV file or a workbook."""

from __future__ import annotations

import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from venuesim.config.cells import Exact, Spelling
from venuesim.config.columns import CLASS_COLUMNS, SERIES_COLUMNS, STOCK_COLUMNS, name_columns
from venuesim.config.schema import OptionClass, Series, Stock
from venuesim.config.table import Table, passed_over, read_table
from venuesim.config.typed import convert, to_plain
from venuesim.engine.instruments import STANDARD_MULTIPLIER
from venuesim.engine.units import InputError, format_fixed

Row = dict[str, str]

_NUMERIC = ("strike", "previous_close", "underlying_price", "id", "multiplier", "tier")
_WORDS = {"c": "call", "p": "put", "calls": "call", "puts": "put"}
_WORDS |= {"yes": "true", "no": "false", "y": "true", "n": "false"}
_BLANKS = ("", "-", "--", "\u2013", "\u2014", "n/a")
_OSI = re.compile(r"([A-Za-z0-9.]{1,6}) *([0-9]{6})([CPcp])([0-9]{8})")
_WORDED_SIZE = re.compile(r"x?([0-9]+) ?(x|shares)?", re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub-?)?totals?([ :].*)?", re.IGNORECASE)


def add_instruments(venue: dict[str, Any], path: Path) -> None:
    """Add the file's rows to a venue in its plain form. A row with no strike is a stock."""
    table = read_table(path)
    try:
        columns = name_columns(table.titles)
    except InputError as error:
        raise InputError(f"{path}:{table.header_line}: {error}") from None
    rows = _rows(table, columns)
    if not rows:
        raise InputError(f"{path}: no rows under the header")
    spelling = Spelling(
        (row[name] for _, row in rows for name in _NUMERIC if name in row),
        (row["expiry"] for _, row in rows if "expiry" in row),
    )
    if _ends_in_a_total([row for _, row in rows], spelling):
        rows.pop()
    unused = [title for title, column in zip(table.titles, columns, strict=True) if not column]
    lister = _Lister(venue, spelling, columns, unused)
    for line, row in rows:
        try:
            lister.add(row)
        except InputError as error:
            raise InputError(f"{path}:{line}: {error}") from None


def _rows(table: Table, columns: list[str | None]) -> list[tuple[int, Row]]:
    """Each row's line, and those of its cells that are ours and are not empty."""
    rows = []
    for line, cells in table.records:
        pairs = zip(columns, cells, strict=False)
        row = {name: cell for name, cell in pairs if name and cell.lower() not in _BLANKS}
        if row and not cells[0].startswith(("#", "```")):
            label = next(filter(None, cells))
            # A total's label may stand in a column that is not ours.
            if "symbol" not in row and _TOTAL.fullmatch(label):
                row = {"symbol": "Total:"}
            rows.append((line, row))
    return rows


def _ends_in_a_total(rows: list[Row], spelling: Spelling) -> bool:
    *others, last = rows
    label = last.get("symbol", "")
    if not others or not _TOTAL.fullmatch(label):
        return False
    if not label.isalpha():
        return True
    # TOTAL is also a symbol that a venue may list.
    written_as_a_symbol = label.isupper() or not any(r.get("symbol", "").isupper() for r in others)
    if "expiry" in last or "strike" in last:
        return not {"expiry", "strike", "type"} <= set(last) or last["type"].isdecimal()
    if "previous_close" not in last or not written_as_a_symbol:
        return True
    try:
        *closes, total = (Decimal(spelling.number("", r.get("previous_close", "0"))) for r in rows)
    except (InputError, ArithmeticError):
        # The row that is at fault is named when its turn comes.
        return False
    return sum(closes) == total


class _Lister:
    def __init__(
        self,
        venue: dict[str, Any],
        spelling: Spelling,
        columns: list[str | None],
        unused: list[str],
    ) -> None:
        self._stocks: list[Any] = venue.setdefault("stock", [])
        self._classes: list[Any] = venue.setdefault("option_class", [])
        self._by_underlying = {each["underlying"]: each for each in self._classes}
        self._seen: set[object] = {each["symbol"] for each in self._stocks}
        self._spelling = spelling
        self._columns = columns
        self._unused = unused

    def add(self, row: Row) -> None:
        if osi := _OSI.fullmatch(row.get("symbol", "")):
            strike = Exact(format_fixed(int(osi[4]), 3))
            row |= {"symbol": osi[1], "expiry": f"20{osi[2]}", "type": osi[3], "strike": strike}
        if "symbol" not in row:
            raise InputError("the row has no symbol")
        is_stock = row.get("type", "stock").lower() in ("stock", "equity")
        if "strike" in row or "expiry" in row or not is_stock:
            self._require(row, "an option", "expiry", "strike", "type")
            self._add_series(row)
        else:
            self._require(row, "a stock", "previous_close")
            self._add_stock(row)

    def _require(self, row: Row, what: str, *needed: str) -> None:
        if missing := [name for name in needed if name not in row]:
            no_column = any(name not in self._columns for name in missing)
            hint = passed_over(self._unused) if no_column else ""
            raise InputError(f"needs {' and '.join(missing)}, as the row is {what}{hint}")

    def _add_stock(self, row: Row) -> None:
        stock = convert(self._cells(row, ("symbol", *STOCK_COLUMNS)), Stock)
        if stock.symbol in self._seen:
            # Series look like one stock many times over, if none of their columns was known.
            hint = "" if "strike" in self._columns else passed_over(self._unused)
            raise InputError(f"stock {stock.symbol} is listed twice{hint}")
        self._seen.add(stock.symbol)
        self._stocks.append(to_plain(stock))

    def _add_series(self, row: Row) -> None:
        series = convert(self._cells(row, SERIES_COLUMNS), Series)
        given = self._cells(row, CLASS_COLUMNS)
        option_class = convert({"underlying": self._value("symbol", row), **given}, OptionClass)
        root = option_class.underlying
        key = (root, series.expiry, series.strike, series.type)
        if key in self._seen:
            raise InputError("this series is listed twice")
        self._seen.add(key)
        if root not in self._by_underlying:
            self._classes.append(self._by_underlying.setdefault(root, {"underlying": root}))
        entry = self._by_underlying[root]
        for name in given:
            value = to_plain(getattr(option_class, name))
            if entry.setdefault(name, value) != value:
                raise InputError(f"{name} {value} differs from {root}'s {entry[name]}")
        # A column that changes nothing must not make this another venue than its journal's.
        if series.multiplier == entry.get("multiplier", STANDARD_MULTIPLIER):
            series.multiplier = None
        entry.setdefault("series", []).append(to_plain(series))

    def _cells(self, row: Row, columns: tuple[str, ...]) -> dict[str, object]:
        return {name: self._value(name, row) for name in columns if name in row}

    def _value(self, column: str, row: Row) -> object:
        """Without a spreadsheet's formatting, where that leaves no doubt."""
        cell = row[column]
        if cell.startswith("="):
            raise InputError(
                f"{column}: the formula {cell[:40]} was saved without its value; "
                "open the file in a spreadsheet and save it again"
            )
        if column == "multiplier" and cell.lower() in ("standard", "regular"):
            return STANDARD_MULTIPLIER
        if column == "multiplier" and (worded := _WORDED_SIZE.fullmatch(cell)):
            return worded[1]
        if column in _NUMERIC:
            return self._spelling.number(column, cell)
        if column == "expiry":
            return self._spelling.expiry(cell)
        return _WORDS.get(cell.lower(), cell.lower()) if column in ("type", "flow") else str(cell)
