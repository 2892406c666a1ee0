"""Texts that differ only in their digits, so that a million can be read as a few arrays."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cliniccore.logs.problems import Ints
from cliniccore.tables.packed import Packed, members_of

_ZERO = ord("0")
_ZEROS = bytes.maketrans(b"0123456789", b"0" * 10)
MOST_DIGITS = 18  # in a 64-bit number


@dataclass(frozen=True)
class Layout:
    """``members`` are the indices of the texts. ``pattern`` is their bytes, with every digit 0."""

    pattern: bytes
    members: Ints
    _begins: Ints
    _buffer: NDArray[np.uint8]

    def digits(self, begin: int = 0, end: int | None = None) -> list[int]:
        """Where the digits are, between two positions in the pattern."""
        return [k for k in range(len(self.pattern))[begin:end] if self.pattern[k] == _ZERO]

    def number(self, digits: list[int]) -> Ints:
        """For each text, the number that the digits at these positions spell."""
        numbers = np.zeros(len(self.members), np.intp)
        for position in digits:
            numbers *= 10
            numbers += self._buffer[position:][self._begins] - _ZERO
        return numbers

    def alike(self, digits: list[int]) -> tuple[Ints, Ints]:
        """Group the texts by these digits: each one's group, and a member of each group."""
        import pandas as pd

        groups = pd.factorize(self.number(digits))[0]
        return groups, self.members[members_of(groups)]


def layouts(cells: Packed) -> Iterator[Layout]:
    groups, examples = cells.groups(but_for_digits=True)
    buffer = np.frombuffer(cells.data, np.uint8)
    order = np.argsort(groups.astype(np.min_scalar_type(len(examples))), kind="stable")
    for k, members in zip(examples, np.split(order, np.bincount(groups).cumsum()), strict=False):
        pattern = cells.data[cells.begins[k] : cells.ends[k]].translate(_ZEROS)
        yield Layout(pattern, members, cells.begins[members], buffer)
