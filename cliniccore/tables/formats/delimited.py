"""CSV and its kin."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from cliniccore.errors import InputError
from cliniccore.tables import grids
from cliniccore.tables.grids import Grid, Row
from cliniccore.tables.packed import unescaped

_SEPARATORS = ",;\t|"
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
        return [Grid(declared[1], islice(_rows(text, declared[1], name), 1, None), text=text)]
    return [Grid(separator, _rows(text, separator, name), text=text) for separator in _SEPARATORS]


def _rows(text: str, separator: str, name: str) -> Iterator[Row]:
    ended = escapes = False

    def pieces() -> Iterator[io.StringIO]:
        nonlocal ended, escapes
        begin = 0
        while begin < len(text):
            end = next(_LINE_END.finditer(text, begin + _PIECE)).end()
            piece, begin = text[begin:end], end
            escapes = escapes or "'" in piece or '="' in piece
            yield io.StringIO(piece, newline="")
        ended = True

    number = 1
    try:
        lines = chain.from_iterable(pieces())
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        for cells in reader:
            last = reader.line_num
            # The reader asks for a line past the last only from inside an open quotation.
            if ended or (last > number and swallows_rows(cells, separator)):
                raise csv.Error("a quotation mark is not closed")
            if escapes:
                cells = [unescaped(c) if c[:1] in "'=" else c for c in cells]
            yield number, cells
            number = last + 1
    except (csv.Error, ValueError) as error:
        raise InputError(
            f"{name}, row {number}: {error}. Close or remove any stray quotation mark."
        ) from None


def swallows_rows(cells: list[str], separator: str) -> bool:
    """Two stray quotation marks make one cell of the rows between them."""
    width = len(cells) - 1
    return width > 0 and any(
        cell.count(separator) == width * cell.count("\n") for cell in cells if "\n" in cell
    )
