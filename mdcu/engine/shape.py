"""A treatment as the solvers see it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# The rows. Each team's hands follow these, and then each team's watch.
BEDS, CHAIRS, COVER, HANDS = range(4)
ANY_TIME = (-1, 0)  # a limit on a day that does not exist
Flags = NDArray[np.bool_]


class Shape(NamedTuple):
    """A treatment's three phases in slots, and what it needs: the thesis's type.

    ``not_before`` and ``not_after`` are each a day, and the first or last slot to start on it.
    """

    setup: int
    infusion: int
    finish: int
    place: str | None = None
    skills: frozenset[str] = frozenset()
    not_before: tuple[int, int] = ANY_TIME
    not_after: tuple[int, int] = ANY_TIME

    @property
    def untimed(self) -> "Shape":
        return self._replace(not_before=ANY_TIME, not_after=ANY_TIME)

    def allows(self, days: Sequence[int], slots: int) -> Flags:
        """For these days and by slot, whether the patient's times allow a start."""
        day, slot = np.array(days)[:, None], np.arange(slots)
        early = (day == self.not_before[0]) & (slot < self.not_before[1])
        return ~early & ~((day == self.not_after[0]) & (slot > self.not_after[1]))

    @property
    def length(self) -> int:
        return self.setup + self.infusion + self.finish

    @property
    def place_rows(self) -> tuple[int, ...]:
        return {"bed": (BEDS,), "chair": (CHAIRS,), None: (CHAIRS, BEDS)}[self.place]
