"""A column of text kept as places in one run of bytes, so that a million cells need no strings."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliniccore.tables.grids import clean

Ints = NDArray[np.intp]
WORD = 8  # bytes that are compared at once; the run must have this many to spare at its end
_MOST_WORDS = 8
_KEEP = np.array([(1 << 8 * count) - 1 for count in range(WORD + 1)], np.uint64)


def unescaped(cell: str) -> str:
    """Undo the two ways a CSV cell is forced to stay text: '=A1 and ="007"."""
    if not cell.startswith(("'", '="')):
        return cell
    if re.match(r"'\s*'*[=+\-@]", cell):
        return cell[1:]
    literal = re.fullmatch(r'="([^"]*)"', cell)
    return literal[1] if literal else cell


class Packed(Sequence[Any]):
    """Cells of a CSV file in UTF-8, without their outer quotation marks. They read as cleaned."""

    def __init__(self, data: bytes, begins: Ints, ends: Ints) -> None:
        self.data, self.begins, self.ends = data, begins, ends

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "Packed":
        """The bytes of any cells. One that is not text has none."""
        if isinstance(cells, Packed):
            return cells
        parts = [cell.encode(errors="replace") if type(cell) is str else b"" for cell in cells]
        ends = np.fromiter(map(len, parts), np.intp, len(parts)).cumsum()
        return cls(b"".join([*parts, bytes(WORD)]), np.concatenate([[0], ends])[:-1], ends)

    def __len__(self) -> int:
        return len(self.begins)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice | np.ndarray):
            return Packed(self.data, self.begins[index], self.ends[index])
        return _cell(self.data[self.begins[index] : self.ends[index]])

    def __iter__(self) -> Iterator[Any]:
        spans = zip(self.begins.tolist(), self.ends.tolist(), strict=True)
        return map(_cell, [self.data[begin:end] for begin, end in spans])

    def groups(self, *, but_for_digits: bool = False) -> tuple[Ints, Ints]:
        """Group the cells that have the same bytes: each one's group, and a member of each."""
        import pandas as pd

        lengths = self.ends - self.begins
        at_each_byte: Any = np.ndarray(len(self.data) - WORD + 1, "<u8", self.data, strides=(1,))
        # A cell that is too long to compare stands alone.
        too_long = lengths > WORD * _MOST_WORDS
        groups = pd.factorize(np.where(too_long, -1 - np.arange(len(self)), lengths))[0]
        for offset in range(0, min(lengths.max(initial=0), WORD * _MOST_WORDS), WORD):
            words = at_each_byte[np.minimum(self.begins + offset, self.ends)]
            words &= _KEEP[np.clip(lengths - offset, 0, WORD)]
            if but_for_digits:
                letters = words.view(np.uint8)
                letters -= (letters - ord("0")) * (letters - ord("0") < 10)
            if (words != words[members_of(groups)][groups]).any():
                codes, different = pd.factorize(words)
                groups = pd.factorize(groups * len(different) + codes)[0]
        return groups, members_of(groups)


def members_of(groups: Ints) -> Ints:
    """The first index in each group."""
    members = np.empty(groups.max(initial=-1) + 1, np.intp)
    members[groups[::-1]] = np.arange(len(groups) - 1, -1, -1)
    return members


def _cell(raw: bytes) -> str | None:
    if raw.isalnum():
        return raw.decode()
    text: str | None = clean(unescaped(raw.decode(errors="replace").replace('""', '"')))
    return text


def taken(cells: Sequence[Any], indices: Ints) -> Sequence[Any]:
    return cells[indices] if isinstance(cells, Packed) else [cells[k] for k in indices.tolist()]


def distinct(cells: Sequence[Any]) -> tuple[Ints, list[Any]]:
    """Each cell's index among the different values, and those values; None is the last."""
    import pandas as pd

    if isinstance(cells, Packed):
        groups, members = cells.groups()
        codes, values = distinct([*cells[members]])
        return codes[groups], values
    codes, found = pd.factorize(np.fromiter(cells, object, len(cells)))
    return np.where(codes < 0, len(found), codes), [*found, None]
