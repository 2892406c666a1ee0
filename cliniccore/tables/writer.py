"""Writing tables whole or not at all, with text kept as text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cliniccore.errors import InputError
from cliniccore.files import FilePath
from cliniccore.saving import check_file_name, write_text
from cliniccore.tables.workbook import rows_of, write_workbook

if TYPE_CHECKING:
    import pandas as pd

SUFFIXES = (".csv", ".xlsx")


def write_table(tables: pd.DataFrame | Mapping[str, pd.DataFrame], path: FilePath) -> None:
    """Write a DataFrame as ``.csv`` or ``.xlsx``, or several as the named sheets of a workbook.

    Text that a spreadsheet would run as a formula stays text: a CSV cell gets a leading
    apostrophe, which `read_table` takes off again.
    """
    check_file_name(path, *SUFFIXES)
    sheets = dict(tables) if isinstance(tables, Mapping) else {"Table": tables}
    if Path(path).suffix.lower() == ".xlsx":
        write_workbook(path, sheets)
    elif len(sheets) != 1:
        raise InputError(f"{path}: a CSV file holds one table, not {len(sheets)}. Use .xlsx.")
    else:
        buffer = io.StringIO()
        rows = rows_of(next(iter(sheets.values())))
        csv.writer(buffer).writerows([_defused(cell) for cell in row] for row in rows)
        text = buffer.getvalue()
        # Excel needs the mark to see UTF-8; other programs are happier without it.
        write_text(path, text if text.isascii() else "\ufeff" + text)


def _defused(cell: Any) -> Any:
    return "'" + cell if isinstance(cell, str) and re.match(r"\s*'*[=+\-@]", cell) else cell
