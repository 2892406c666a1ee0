"""A grid: the rows of one worksheet, or of a text file under one separator. And its limits."""

import datetime as dt
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from cliniccore.errors import InputError

MAX_FILE_MB = 500
MAX_UNPACKED_MB = 1_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 100_000_000
EXCEL_EPOCH = dt.date(1899, 12, 30)
EXCEL_1904_EPOCH = dt.date(1904, 1, 1)

Row = tuple[int, list[Any]]  # the number a user sees, and the cells


class Unreadable(str):
    """A workbook's cell with no usable value; the text says why."""

    shown: str

    @classmethod
    def error(cls, code: str) -> "Unreadable":
        cell = cls(f"the cell shows the error {code}. Mend it in the workbook.")
        cell.shown = code
        return cell

    @classmethod
    def uncomputed(cls) -> "Unreadable":
        cell = cls("the formula has no stored value. Open the workbook and save it again.")
        cell.shown = "(formula)"
        return cell


@dataclass(frozen=True)
class Spread:
    """A cell that is merged with the one to its left. It shares the value, but is no heading."""

    value: Any


class Merge(NamedTuple):
    """Merged cells, from one corner to the other. Rows count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """``hidden_rows`` may grow as ``rows`` is read. ``epoch`` is day 0 of the serial dates.

    For a text file, ``key`` is the separator and ``text`` is the whole of it.
    ``doubtful_quotes`` grows too, with the rows in which a quoted cell may hide other rows.
    """

    key: str
    rows: Iterator[Row]
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    epoch: dt.date = EXCEL_EPOCH
    text: str = field(default="", repr=False)
    doubtful_quotes: list[int] = field(default_factory=list)


def clean(cell: Any) -> Any:
    """A cell without the spaces round it, or None if it is blank. A list becomes text."""
    if type(cell) is str:
        text = cell.strip()
        if not text.isascii():
            text = unicodedata.normalize("NFC", text.strip("\ufeff\u200b").strip())
            text = text.replace("\u00a0", " ").replace("\u202f", " ")
        return text or None
    if type(cell) is Spread:
        return clean(cell.value)
    if isinstance(cell, set | frozenset):
        return clean("; ".join(sorted(map(str, cell))))
    if isinstance(cell, list | tuple | np.ndarray):
        return clean("; ".join(map(str, cell.ravel() if isinstance(cell, np.ndarray) else cell)))
    return cell


def cleaned(cells: list[Any]) -> list[Any]:
    """`clean` for a whole column, which is far quicker if it is all plain text."""
    if set(map(type, cells)) == {str} and all(map(str.isascii, cells)):
        return [text or None for text in map(str.strip, cells)]
    return [*map(clean, cells)]


def as_text(cell: Any) -> str:
    """A cell as its owner would write it."""
    if isinstance(cell, str):
        return cell.shown if isinstance(cell, Unreadable) else str(cell)
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))  # Excel and pandas hold the identifier 17 as 17.0
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return cell.date().isoformat()
    return str(cell)


def within_limits(rows: Iterable[Row], name: str) -> Iterator[Row]:
    """Pass rows on, without their empty tails, until a size limit is passed."""
    total = 0
    for number, cells in rows:
        total += len(cells)
        while cells and (cells[-1] is None or (type(cells[-1]) is str and not cells[-1])):
            cells.pop()
        if len(cells) > MAX_COLUMNS or total > MAX_CELLS or number > MAX_ROWS:
            raise too_large(name)
        yield number, cells


def too_large(name: str) -> InputError:
    return InputError(
        f"{name} is past the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or "
        f"{MAX_CELLS:,} cells. Split it, or delete what is not needed."
    )
