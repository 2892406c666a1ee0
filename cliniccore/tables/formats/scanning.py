"""Finding every cell of a tidy CSV file at once. It gives up on a file that is not tidy."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cliniccore.tables.packed import WORD, Ints, Packed, unescaped

_QUOTE, _SPACE, _RETURN, _NEWLINE = b'" \r\n'
_PIECE = 1 << 20  # bytes, which stay in the processor's cache
_MOST_PADDING = 3  # spaces that are trimmed here; `clean` takes any more


class Untidy(Exception):
    """The file must be read row by row."""


@dataclass
class Records:
    """Some rows of a file. Row r has the cells between ``marks[first[r] : first[r + 1] + 1]``."""

    data: bytes
    numbers: Ints
    marks: Ints  # the position of each separator and line end, and the one before the first row
    first: Ints
    has_newline: NDArray[np.bool_]

    @property
    def widths(self) -> Ints:
        return np.diff(self.first)

    def column(self, position: int) -> Packed:
        """A row that is too short has a blank."""
        mark = np.minimum(self.first[:-1] + position, self.first[1:] - 1)
        ends = self.marks[mark + 1]
        return self._trimmed(np.where(position < self.widths, self.marks[mark] + 1, ends), ends)

    def row(self, index: int, separator: str) -> list[str]:
        begin, end = self.marks[self.first[index : index + 2]]
        text = self.data[begin + 1 : end + 1].decode()
        try:
            [cells] = csv.reader([text], delimiter=separator, skipinitialspace=True)
        except csv.Error:
            raise Untidy from None
        return [*map(unescaped, cells)]

    def _trimmed(self, begins: Ints, ends: Ints) -> Packed:
        letters = np.frombuffer(self.data, np.uint8)
        ends -= (letters[ends - 1] == _RETURN) & (begins < ends)
        quoted = (letters[begins] == _QUOTE) & (begins < ends)
        begins, ends = begins + quoted, ends - quoted
        for _ in range(_MOST_PADDING):
            leading = (letters[begins] == _SPACE) & (begins < ends) & ~quoted
            begins += leading
            trailing = (letters[ends - 1] == _SPACE) & (begins < ends) & ~quoted
            ends -= trailing
            if not leading.any() and not trailing.any():
                break
        return Packed(self.data, begins, ends)


def records(text: str, separator: str, header: int) -> Iterator[Records]:
    """The rows after the one that is numbered ``header``, a piece of the file at a time."""
    if not separator.isascii() or separator in ' "':
        raise Untidy
    if "\r" in text and text.count("\r") != text.count("\r\n"):
        raise Untidy
    data = b"".join(
        [b"\n", text.encode(errors="replace"), b"\n" * (text[-1:] != "\n"), bytes(WORD)]
    )
    letters, size = np.frombuffer(data, np.uint8), len(data) - WORD
    begin = 0
    for _ in range(header - 1):
        begin = data.index(b"\n", begin + 1)
    line, skip = header, 1
    while begin + 1 < size:
        end = _piece_end(data, begin, size)
        found = _scan(data, letters[begin : end + 1], begin, ord(separator), line)
        line += int(np.count_nonzero(letters[begin + 1 : end + 1] == _NEWLINE))
        yield Records(
            data, found.numbers[skip:], found.marks, found.first[skip:], found.has_newline[skip:]
        )
        begin, skip = end, 0


def _piece_end(data: bytes, begin: int, size: int) -> int:
    """A line end about a piece further on, which is not within quotation marks."""
    end = data.index(b"\n", min(begin + _PIECE, size - 1))
    quotes = data.find(b'"', begin, end) >= 0 and data.count(b'"', begin, end)
    while quotes % 2:
        if end == size - 1 or end - begin > 2 * _PIECE:
            raise Untidy
        later = data.index(b"\n", end + 1)
        quotes, end = quotes + data.count(b'"', end, later), later
    return end


def _scan(data: bytes, piece: NDArray[np.uint8], offset: int, separator: int, line: int) -> Records:
    """``piece`` runs from one line end to another, and its first row is on ``line``."""
    marks = np.flatnonzero((piece == separator) | (piece == _NEWLINE))
    newlines = np.flatnonzero(piece[marks] == _NEWLINE)
    lines = np.arange(len(newlines))
    if len(quotes := np.flatnonzero(piece == _QUOTE)):
        edges = [separator, _NEWLINE, _QUOTE]
        if not _among(piece[quotes[::2] - 1], edges) or not _among(
            piece[quotes[1::2] + 1], [*edges, _RETURN]
        ):
            raise Untidy
        outside = np.searchsorted(quotes, marks) % 2 == 0
        lines, marks = lines[outside[newlines]], marks[outside]
        newlines = np.flatnonzero(piece[marks] == _NEWLINE)
    return Records(data, line + lines[:-1], marks + offset, newlines, np.diff(lines) > 1)


def _among(letters: NDArray[np.uint8], allowed: Sequence[int]) -> bool:
    return bool(np.isin(letters, allowed, kind="table").all())
