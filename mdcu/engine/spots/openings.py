"""Where a treatment can still start, and what stops it where it cannot."""

from collections.abc import Iterator, Sequence

import numpy as np

from mdcu.engine.capacity import Levels, Supply
from mdcu.engine.shape import COVER, HANDS, Flags, Shape

PLACE, NURSE, WATCH, NOTHING = range(4)  # what can be short, in the order that it is looked for


class Openings:
    """The starts that some capacity allows on some days."""

    def __init__(self, supply: Supply, capacity: Levels, days: Sequence[int]) -> None:
        self._supply, self._days = supply, list(days)
        full = (capacity[self._days] <= 0).cumsum(axis=-1, dtype=np.int16)
        self._full_before = np.insert(full, 0, 0, axis=-1)

    def starts(self, shape: Shape) -> Flags:
        """By day and slot, whether the treatment can start there."""
        *_, possible = self._narrowing(shape)
        return possible

    def shortage(self, shape: Shape) -> np.ndarray:
        """By day, the first thing that is short."""
        return np.sum([possible.any(axis=1) for possible in self._narrowing(shape)], axis=0)

    def _narrowing(self, shape: Shape) -> Iterator[Flags]:
        """The starts with a place; of these, those with nurses; of these, those watched."""
        supply, count = self._supply, max(self._supply.slots - shape.length + 1, 0)
        infuses, finishes = shape.setup, shape.setup + shape.infusion

        def clear(rows: slice | list[int], begin: int, end: int) -> Flags:
            before = self._full_before[:, rows]
            return before[..., end : end + count] == before[..., begin : begin + count]

        if not count:
            yield np.zeros((len(self._days), 0), bool)
            return
        possible = np.asarray(clear(list(shape.place_rows), 0, shape.length).any(axis=1))
        if shape != shape.untimed:
            possible &= shape.allows(self._days, count)
        yield possible
        if not possible.any():
            return
        hands, able = slice(HANDS, HANDS + supply.teams), supply.able(shape.skills)[self._days]
        starter = clear(hands, 0, infuses) & able[..., None]
        finisher = clear(hands, finishes, shape.length) & able[..., None]
        if supply.unit.same_nurse:
            starter = finisher = starter & finisher
        possible = possible & starter.any(axis=1) & finisher.any(axis=1)
        yield possible
        if supply.watching:
            watcher = starter & clear(slice(hands.stop, None), infuses, finishes)
            possible = possible & watcher.any(axis=1)
        yield possible & clear([COVER], infuses, finishes)[:, 0]
