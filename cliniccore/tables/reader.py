"""Finding the table in a file: the sheet or separator, the header, and the rows under it."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeAlias

from cliniccore.errors import InputError, listing, nearest, unknown
from cliniccore.files import FilePath, decode, read_bytes
from cliniccore.tables import grids
from cliniccore.tables.grids import Row
from cliniccore.tables.table import ReadOptions, Table

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "FilePath | pd.DataFrame"

HEADER_WITHIN_ROWS = 100
_TOTALS = re.compile(r"((grand |sub-?)?totals?|summe|gesamt|totaal|totale):?", re.IGNORECASE)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass
class _Candidate:
    """A grid's likeliest header row, and how many of the required columns it has."""

    key: str
    matches: int
    header: Row
    above: list[Row]
    below: Iterator[Row]


def read_table(
    source: Source,
    required: Sequence[str],
    optional: Sequence[str] = (),
    options: ReadOptions | None = None,
    *,
    mention_unused: bool = True,
) -> Table:
    """Read the named columns from a CSV file, an Excel workbook or a DataFrame.

    Names match whatever their letter case, spacing and punctuation. The header may sit under a
    title. Whatever is passed over, other than empty rows, is listed in the table's ``notices``.
    """
    options = options or ReadOptions()
    notices: list[str] = []
    if not isinstance(source, str | os.PathLike):
        name = "the DataFrame"
        found = _find_header("", _frame_rows(source, [*required, *optional]), required, name)
    else:
        name = os.fspath(source)
        data = read_bytes(source, grids.MAX_FILE_MB)
        if data.startswith(_OLD_EXCEL):
            raise InputError(f"{name} is an old .xls or a locked workbook. Save it as plain .xlsx.")
        if data.startswith(b"PK\x03\x04"):
            found = _choose_sheet(grids.excel_grids(data, name), required, name, options.sheet)
            name = f"{name}, sheet {found.key!r}"
        else:
            text, notice = decode(data, name, options.encoding)
            notices += [notice] if notice else []
            found = _choose_separator(grids.csv_grids(text, name), required, name)
    table = _table(found, name, required, optional, options, notices)
    if mention_unused:
        notices += _unused(found.header[1], table, required, optional)
    return table


def _unused(
    header: list[Any], table: Table, required: Sequence[str], optional: Sequence[str]
) -> Iterator[str]:
    wanted, absent = {*map(_key, (*required, *optional))}, [c for c in optional if c not in table]
    for title in header:
        if title is not None and _key(title) not in wanted:
            guess = nearest(str(title), absent, cutoff=0.55)
            hint = f" If it is {guess!r}, rename it." if guess else ""
            yield f"{table.name}: the column {str(title)!r} is not used.{hint}"


def _key(name: object) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def _clean(cell: Any) -> Any:
    if type(cell) is not str:
        return cell
    text = cell.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.strip("\ufeff\u200b").strip())
        text = re.sub("[\u00a0\u202f]", " ", text)
    return text or None


def _filled(rows: Iterator[Row], name: str) -> Iterator[Row]:
    for number, cells in grids.within_limits(rows, name):
        cleaned = [_clean(cell) for cell in cells]
        if any(cell is not None for cell in cleaned):
            yield number, cleaned


def _frame_rows(frame: Any, wanted: Sequence[str]) -> Iterator[Row]:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a file path or a DataFrame, not {type(frame).__name__}.")
    if _key(frame.index.name) in {*map(_key, wanted)} - {*map(_key, frame.columns)}:
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return chain([(0, list(frame.columns))], enumerate(cells, start=1))


def _find_header(key: str, grid: Iterator[Row], required: Sequence[str], name: str) -> _Candidate:
    wanted = {_key(column) for column in required}
    rows = _filled(grid, name)
    head: list[Row] = []
    scores = []
    for row in islice(rows, HEADER_WITHIN_ROWS):
        head.append(row)
        scores.append(len(wanted & {_key(cell) for cell in row[1] if cell is not None}))
        if scores[-1] == len(wanted):
            break
    if not head:
        return _Candidate(key, -1, (1, []), [], rows)
    best = max(range(len(head)), key=lambda i: (scores[i], len(head[i][1])))
    return _Candidate(key, scores[best], head[best], head[:best], chain(head[best + 1 :], rows))


def _choose_separator(
    by_separator: dict[str, Iterator[Row]], required: Sequence[str], name: str
) -> _Candidate:
    candidates, faults = [], []
    for separator, grid in by_separator.items():
        try:
            candidates.append(_find_header(separator, grid, required, name))
        except InputError as fault:  # under a wrong separator, sound quoting looks broken
            faults.append(fault)
    if faults and all(candidate.matches < len(required) for candidate in candidates):
        raise faults[0]
    return max(candidates, key=lambda found: (found.matches, len(found.header[1])))


def _choose_sheet(
    sheets: dict[str, Iterator[Row]], required: Sequence[str], name: str, sheet: str | None
) -> _Candidate:
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(f"{name}: {unknown('sheet', sheet, sheets)}")
        sheets = {sheet: sheets[sheet]}
    if not sheets:
        raise InputError(f"{name} has no worksheet. Save the table on one.")
    candidates = [_find_header(title, grid, required, name) for title, grid in sheets.items()]
    complete = [found.key for found in candidates if found.matches == len(required)]
    if len(complete) > 1:
        raise InputError(
            f"{name}: the sheets {listing(complete)} all have these columns. Set sheet to one."
        )
    return max(candidates, key=lambda found: found.matches)


def _table(
    found: _Candidate,
    name: str,
    required: Sequence[str],
    optional: Sequence[str],
    options: ReadOptions,
    notices: list[str],
) -> Table:
    number, header = found.header
    positions = _positions(header, f"{name}, row {number}" if number else name, required, optional)
    if found.above:
        notices.append(
            f"{name}: the header is in row {number}; the text above it was taken as a title."
        )

    width = max(i for i, title in enumerate(header) if title is not None) + 1
    rows: list[int] = []
    columns: dict[str, list[Any]] = {column: [] for column in positions}
    for number, cells in found.below:
        if any(cell is not None for cell in cells[width:]):
            raise InputError(
                f"{name}, row {number}: there are more cells than column names. Name the extra "
                "column, or put quotation marks round a value that holds the separator."
            )
        if cells[:width] == header[:width]:
            notices.append(f"{name}, row {number}: the header is repeated, and was passed over.")
            continue
        label = next(cell for cell in cells if cell is not None)
        if isinstance(label, str) and _TOTALS.fullmatch(label):
            notices.append(f"{name}, row {number}: taken as a row of totals, and passed over.")
            continue
        rows.append(number)
        for column, position in positions.items():
            columns[column].append(cells[position] if position < len(cells) else None)
    return Table(name, rows, columns, options, notices)


def _positions(
    header: list[Any], place: str, required: Sequence[str], optional: Sequence[str]
) -> dict[str, int]:
    if not header:
        raise InputError(f"{place}: the table is empty. It needs a header: {listing(required)}.")
    keys = [None if title is None else _key(title) for title in header]
    titles = [str(title)[:40] for title in header if title is not None]
    positions = {}
    for column in (*required, *optional):
        if keys.count(_key(column)) > 1:
            raise InputError(f"{place}: the column {column!r} appears twice. Rename one.")
        if _key(column) in keys:
            positions[column] = keys.index(_key(column))
        elif column in required:
            taken = {*map(_key, (*required, *optional))}
            guess = nearest(column, [t for t in titles if _key(t) not in taken], cutoff=0.5)
            remedy = f"If {guess!r} is meant, make the names agree." if guess else "Add it."
            raise InputError(
                f"{place}: there is no column {column!r} among {listing(titles, 20)}. {remedy}"
            )
    return positions
