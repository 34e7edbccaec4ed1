"""The cells of an .xlsx workbook, as text."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from typing import Any

from venuesim.config.cells import Exact
from venuesim.config.files import MAX_FILE_SIZE, plain_text
from venuesim.engine.units import InputError, suggestion

# Each row's number, and its cells.
Records = list[tuple[int, list[str]]]


def read_sheets(path: Path, data: bytes, only: str = "") -> dict[str, Records]:
    """The sheet that is named, or else every visible one."""
    values, formulas = (_open(path, data, data_only) for data_only in (True, False))
    if only:
        sheets = [each for each in values.worksheets if each.title.lower() == only.lower()]
        if not sheets:
            raise InputError(f"{path}: no sheet {only}{suggestion(only, values.sheetnames)}")
    else:
        sheets = [each for each in values.worksheets if each.sheet_state == "visible"]
    return {sheet.title: _records(sheet, formulas[sheet.title]) for sheet in sheets}


def _open(path: Path, data: bytes, data_only: bool) -> Any:
    # Imported here, since it is slow to load and few venues need it.
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked <= MAX_FILE_SIZE:
            # It warns of styles and extensions that it drops, none of which holds a value.
            with warnings.catch_warnings(action="ignore"):
                return openpyxl.load_workbook(io.BytesIO(data), data_only=data_only)
    except Exception:
        # A damaged workbook can raise nearly anything from inside the library.
        raise InputError(
            f"{path}: not an .xlsx workbook, or one that is damaged or has a password; "
            "save it as CSV"
        ) from None
    raise InputError(f"{path}: unpacks to more than {MAX_FILE_SIZE >> 20} MiB; save it as CSV")


def _records(sheet: Any, formulas: Any) -> Records:
    rows: dict[int, dict[int, str]] = defaultdict(dict)
    # The public iterators make every cell up to the furthest one that has so much as a colour.
    for (row, column), cell in sheet._cells.items():
        # A formula that no spreadsheet has worked out must not pass for an empty cell.
        unworked = cell.value is None and cell.data_type == "n"
        if text := _text(formulas.cell(row, column).value if unworked else cell.value):
            rows[row][column] = text
    for merged in sheet.merged_cells.ranges:
        if text := rows.get(merged.min_row, {}).get(merged.min_col, ""):
            for row in range(merged.min_row + 1, merged.max_row + 1):
                if row in rows:
                    rows[row][merged.min_col] = text
    return [
        (number, [cells.get(column, "") for column in range(1, max(cells) + 1)])
        for number, cells in sorted(rows.items())
    ]


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.date().isoformat()
    if isinstance(value, float):
        # A spreadsheet shows 15 digits, and beyond them lies only the error of its arithmetic.
        return Exact(f"{value:.15g}")
    return "" if value is None else plain_text(str(value)).strip()
