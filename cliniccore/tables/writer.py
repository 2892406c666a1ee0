"""Writing tables whole or not at all, with text kept as text."""

from __future__ import annotations

import csv
import datetime as dt
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cliniccore.errors import InputError
from cliniccore.files import FilePath, atomic_path, check_writable, write_text

if TYPE_CHECKING:
    import pandas as pd

SUFFIXES = (".csv", ".xlsx")
_EXCEL_ROWS = 1_048_576


def write_table(tables: pd.DataFrame | Mapping[str, pd.DataFrame], path: FilePath) -> None:
    """Write a DataFrame as ``.csv`` or ``.xlsx``, or several as the named sheets of a workbook.

    Text that a spreadsheet would run as a formula stays text: a CSV cell gets a leading
    apostrophe, which `read_table` takes off again.
    """
    check_writable(path, *SUFFIXES)
    sheets = dict(tables) if isinstance(tables, Mapping) else {"Table": tables}
    if Path(path).suffix.lower() == ".xlsx":
        _write_excel(sheets, path)
    elif len(sheets) != 1:
        raise InputError(f"{path}: a CSV file holds one table, not {len(sheets)}. Use .xlsx.")
    else:
        buffer = io.StringIO()
        rows = _rows(next(iter(sheets.values())))
        csv.writer(buffer).writerows([_defused(cell) for cell in row] for row in rows)
        text = buffer.getvalue()
        # Excel needs the mark to see UTF-8; other programs are happier without it.
        write_text(path, text if text.isascii() else "\ufeff" + text)


def _rows(frame: pd.DataFrame) -> list[list[Any]]:
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [[str(name) for name in frame.columns], *cells]


def _defused(cell: Any) -> Any:
    return "'" + cell if isinstance(cell, str) and re.match(r"\s*'*[=+\-@]", cell) else cell


def _write_excel(sheets: Mapping[str, pd.DataFrame], path: FilePath) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, frame in sheets.items():
        if len(frame) >= _EXCEL_ROWS:
            raise InputError(f"{path}: {len(frame):,} rows do not fit a worksheet. Use .csv.")
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", title)[:31])
        rows = _rows(frame)
        for number, row in enumerate(rows, start=1):
            for column, value in enumerate(row, start=1):
                cell = sheet.cell(number, column)
                if value is None or isinstance(value, int | float | dt.date | dt.time):
                    cell.value = value
                else:
                    cell.value = ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value))
                    cell.data_type = "s"  # openpyxl would take "=..." for a formula
        for column, values in enumerate(zip(*rows[:200], strict=True), start=1):
            sheet.cell(1, column).font = Font(bold=True)
            width = max(len(str(value)) for value in values) + 2
            sheet.column_dimensions[get_column_letter(column)].width = min(width, 70)
        sheet.freeze_panes = "A2"
    with atomic_path(path) as scratch:
        book.save(scratch)
