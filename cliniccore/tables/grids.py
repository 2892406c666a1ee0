"""Files as plain grids of cells: one per worksheet, or one per possible CSV separator."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from cliniccore.errors import InputError

MAX_FILE_MB = 100
MAX_UNPACKED_MB = 400
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 20_000_000

Row = tuple[int, list[Any]]  # the number a user sees, and the cells
_SEPARATORS = ",;\t|"
_LINE = re.compile(r"(?!\Z)[^\r\n]*(?:\r\n|[\r\n]|\Z)")


class Unreadable(str):
    """An Excel cell with no usable value; the text says why."""


def csv_grids(text: str, name: str) -> dict[str, Iterator[Row]]:
    """The rows under each separator that the file could be using."""
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as CSV or as .xlsx.")
    text = text.rstrip("\x1a")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise _too_large(name)
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    if declared:
        return {declared[1]: itertools.islice(_csv_rows(text, declared[1], name), 1, None)}
    return {separator: _csv_rows(text, separator, name) for separator in _SEPARATORS}


def _csv_rows(text: str, separator: str, name: str) -> Iterator[Row]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        yield from (line[0] for line in _LINE.finditer(text))  # StringIO would copy it, fourfold
        ended = True

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # The reader asks for a line past the last only from inside an open quotation.
            if ended or _swallows_rows(cells, separator):
                raise csv.Error("a quotation mark is not closed")
            yield number, [_unescaped(cell) for cell in cells]
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{name}, row {number}: {error}. Close or remove any stray quotation mark."
        ) from None


def _unescaped(cell: str) -> str:
    """Undo the two ways a CSV cell is forced to stay text: '=A1 and ="007"."""
    if not cell.startswith(("'", '="')):
        return cell
    if re.match(r"'\s*'*[=+\-@]", cell):
        return cell[1:]
    literal = re.fullmatch(r'="([^"]*)"', cell)
    return literal[1] if literal else cell


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Two stray quotation marks make one cell of the rows between them."""
    width = len(cells) - 1
    return width > 0 and any(
        cell.count(separator) == width * cell.count("\n") for cell in cells if "\n" in cell
    )


def excel_grids(data: bytes, name: str) -> dict[str, Iterator[Row]]:
    """The rows of each worksheet."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(item.file_size for item in archive.infolist())
        if unpacked > MAX_UNPACKED_MB * 2**20:
            raise InputError(f"{name} unpacks to over {MAX_UNPACKED_MB} MB. Split the workbook.")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=stored)
                for stored in (True, False)
            )
    except InputError:
        raise
    except Exception as error:  # openpyxl raises a dozen kinds on a damaged file
        raise _damaged(name, error) from None
    return {s.title: _sheet_rows(s, formulas[s.title], name) for s in values.worksheets}


def _sheet_rows(values: Any, formulas: Any, name: str) -> Iterator[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs store a wrong size, which would hide rows
    try:
        pairs = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
        for number, (row, sources) in enumerate(pairs, start=1):
            yield number, [_cell(cell, source) for cell, source in zip(row, sources, strict=True)]
    except Exception as error:
        raise _damaged(name, error) from None


def _cell(cell: Any, source: Any) -> Any:
    if cell.data_type == "e":
        return Unreadable(f"the cell shows the error {cell.value}. Mend it in the workbook.")
    if cell.value is None and source.data_type == "f" and cell.data_type not in ("s", "str"):
        return Unreadable("the formula has no stored value. Open the workbook and save it again.")
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # 7 shown as 007
    return cell.value


def within_limits(rows: Iterator[Row], name: str) -> Iterator[Row]:
    """Pass rows on, without their empty tails, until a size limit is passed."""
    total = 0
    for number, cells in rows:
        total += len(cells)
        while cells and cells[-1] in (None, ""):
            cells.pop()
        if len(cells) > MAX_COLUMNS or total > MAX_CELLS or (cells and number > MAX_ROWS):
            raise _too_large(name)
        yield number, cells


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} is past the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or "
        f"{MAX_CELLS:,} cells. Split it, or delete what is not needed."
    )


def _damaged(name: str, error: Exception) -> InputError:
    return InputError(
        f"{name} is not a readable .xlsx workbook ({type(error).__name__}). "
        "Open it and save it again as .xlsx or CSV."
    )
