"""CSV and its kin."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from cliniccore.errors import InputError
from cliniccore.tables import grids
from cliniccore.tables.formats.quoting import Lines, closes_properly, judge_lines
from cliniccore.tables.grids import Grid, Row
from cliniccore.tables.packed import unescaped

_SEPARATORS = ",;\t|"
_NOT_CLOSED = "a quotation mark is not closed"
_LINE_END = re.compile(r"\r\n|[\r\n]|\Z")
_PIECE = 1 << 18  # characters; StringIO would copy the whole text, fourfold


def separations(text: str, name: str) -> list[Grid]:
    """The rows under each separator that the file could be using."""
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as CSV or as .xlsx.")
    text = text.rstrip("\x1a")
    if text.count("\n" if "\n" in text else "\r") > grids.MAX_ROWS:
        raise grids.too_large(name)
    if declared := re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE):
        grid = _grid(text, declared[1], name)
        grid.rows = islice(grid.rows, 1, None)
        return [grid]
    return [_grid(text, separator, name) for separator in _SEPARATORS]


def _grid(text: str, separator: str, name: str) -> Grid:
    doubtful: list[int] = []
    rows = _rows(text, separator, name, doubtful)
    return Grid(separator, rows, text=text, doubtful_quotes=doubtful)


def _rows(text: str, separator: str, name: str, doubtful: list[int]) -> Iterator[Row]:
    """Yield the rows, and add to ``doubtful`` each one whose quoted cell may hide others."""
    ended = escapes = False
    number = 1
    # The lines from the start of the row that is being read, and the first one's number.
    recent: list[str] = []
    first_recent = 1

    def pieces() -> Iterator[list[str]]:
        nonlocal ended, escapes, recent, first_recent
        begin = 0
        while begin < len(text):
            end = next(_LINE_END.finditer(text, begin + _PIECE)).end()
            piece, begin = text[begin:end], end
            escapes = escapes or "'" in piece or '="' in piece
            lines = io.StringIO(piece, newline="").readlines()
            recent, first_recent = recent[number - first_recent :] + lines, number
            yield lines
        ended = True

    try:
        reader = csv.reader(
            chain.from_iterable(pieces()), delimiter=separator, skipinitialspace=True
        )
        for cells in reader:
            last = reader.line_num
            # The reader asks for a line past the last only from inside an open quotation.
            if ended:
                raise csv.Error(_NOT_CLOSED)
            if last > number:
                record = "".join(recent[number - first_recent : last - first_recent + 1])
                verdict = judge_lines(cells, separator)
                if verdict == Lines.ROWS or not closes_properly(record, separator):
                    raise csv.Error(_NOT_CLOSED)
                if verdict == Lines.PERHAPS_ROWS:
                    doubtful.append(number)
            if escapes:
                cells = [unescaped(c) if c[:1] in "'=" else c for c in cells]
            yield number, cells
            number = last + 1
    except (csv.Error, ValueError) as error:
        raise InputError(
            f"{name}, row {number}: {error}. Close or remove any stray quotation mark."
        ) from None
