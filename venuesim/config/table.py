"""The header and the rows of a list of instruments, from a CSV file or a workbook."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from venuesim.config.columns import RANKS, is_header
from venuesim.config.files import WORKBOOK_MARKS, read_bytes, text_of
from venuesim.config.workbook import Records, read_sheets
from venuesim.engine.units import InputError

_DELIMITERS = ",;\t|"
# How many lines of title may stand above the header.
_TOP = 50


@dataclass
class Table:
    header_line: int
    titles: list[str]
    records: Records


def read_table(path: Path) -> Table:
    """`book.xlsx#Chain` names one sheet of a workbook."""
    name, mark, sheet = path.name.partition(".xlsx#")
    file = path.with_name(f"{name}.xlsx") if mark else path
    data = read_bytes(file)
    if data.startswith(WORKBOOK_MARKS):
        return _from_workbook(file, read_sheets(file, data, sheet))
    return _from_csv(file, text_of(file, data).split("\n"))


def _from_csv(path: Path, lines: list[str]) -> Table:
    top = [
        (number, delimiter, _split(line, delimiter))
        for number, line in enumerate(lines[:_TOP], 1)
        for delimiter in _DELIMITERS
    ]
    for rank in RANKS:
        for number, delimiter, titles in top:
            if is_header(titles, rank):
                records = _records(path, lines[number:], delimiter, number, len(titles))
                return Table(number, titles, records)
    raise _no_header(path, [(number, titles) for number, _, titles in top])


def _split(line: str, delimiter: str) -> list[str]:
    try:
        titles = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        titles = line.split(delimiter)
    return [title.strip(" \"'") for title in titles]


def _records(path: Path, lines: list[str], delimiter: str, above: int, width: int) -> Records:
    reader = csv.reader(
        io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    records = []
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            if any(cells[width:]) and not cells[0].startswith("#"):
                raise csv.Error("more cells than columns; a number with a comma is ambiguous")
            records.append((above + reader.line_num, cells))
    except csv.Error as error:
        raise InputError(f"{path}:{above + reader.line_num}: {error}") from None
    return records


def _from_workbook(path: Path, sheets: dict[str, Records]) -> Table:
    tables = {name: table for name, records in sheets.items() if (table := _from_sheet(records))}
    if len(tables) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(tables)} each have a symbol column; "
            f"name one, as in {path.name}#{next(iter(tables))}"
        )
    if not tables:
        raise _no_header(path, [row for records in sheets.values() for row in records[:_TOP]])
    return next(iter(tables.values()))


def _from_sheet(records: Records) -> Table | None:
    for rank in RANKS:
        for index, (number, titles) in enumerate(records[:_TOP]):
            if is_header(titles, rank):
                return Table(number, titles, records[index + 1 :])
    return None


def _no_header(path: Path, top: Records) -> InputError:
    """The first of the widest rows is most likely to be the header."""
    number, titles = max(top, key=lambda row: sum(map(bool, row[1])), default=(1, []))
    problem = "no header row with a symbol or underlying column"
    return InputError(f"{path}:{number}: {problem}{passed_over(titles)}")


def passed_over(titles: list[str]) -> str:
    """The end of a message about a missing column."""
    named = [title[:40] for title in titles if title][:40]
    return f"; these columns were passed over: {', '.join(named)}" if named else ""
