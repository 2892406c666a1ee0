"""Where a visit can still start, and what stops it where it cannot."""

from collections.abc import Sequence

import numpy as np

from cliniccore.jit import ZERO, Ints, lean
from mdcu.engine.shape import ACUITY, BEDS, BLOOD, CHAIRS, CONSULT, COVER, EVE, HANDS, MIX, Flags
from mdcu.engine.spots.layout import Grid, Layout, empty_grid
from mdcu.engine.spots.prices import allowed_starts, cheapest_priced, price_shape

# What can be short, in the order that it is looked for.
TIME, PLACE, NURSE, WATCH, CARE, BLOOD_STAFF, ONCOLOGIST, MIXER, NOTHING = range(9)


@lean
def _mark(layout: Layout, grid: Grid, shapes: Ints, days: Ints, found: Flags) -> None:
    """``found`` is by shape, day and slot. If it has only one slot, that stands for any."""
    for k in range(len(shapes)):
        for day in days:
            first, last = allowed_starts(layout, shapes[k], day, ZERO, layout.capacity.shape[2])
            price_shape(layout, grid, day, shapes[k], first, last)
            while first <= last:
                cost, spot = cheapest_priced(layout, grid, day, shapes[k], first, last, ZERO)
                if not cost:
                    found[k, day, min(spot.slot, found.shape[2] - 1)] = True
                first = last + 1 if cost or found.shape[2] == 1 else spot.slot + 1


class Openings:
    """The starts that a layout's capacity allows, beside what a grid holds. Shapes are numbers."""

    def __init__(self, layout: Layout, grid: Grid | None = None) -> None:
        self._layout, self._grid = layout, grid or empty_grid(layout)

    def starts(self, shape: int, days: Sequence[int] | None = None) -> Flags:
        """By day and slot, whether the visit can start there. Only these days are looked at."""
        return self._found([shape], self._layout.capacity.shape[2], self._grid, days)[0]

    def days(self, shapes: Sequence[int]) -> Flags:
        """By shape and day, whether the visit can start at all."""
        return self._found(shapes, 1, self._grid)[..., 0]

    def shortage(self, shapes: Sequence[int]) -> Ints:
        """By shape and day, the first thing that is short. Rows that weigh nothing are ignored."""
        layout, teams = self._layout, self._layout.teams
        hands, watch, care = (range(HANDS + k * teams, HANDS + (k + 1) * teams) for k in range(3))
        stages = [
            [],
            [BEDS, CHAIRS],
            hands,
            [COVER, *watch],
            [ACUITY, *care],
            [BLOOD],
            [CONSULT],
            [MIX, EVE],
        ]
        grid = empty_grid(layout)._replace(load=self._grid.load)
        weights = grid.weight.copy()
        grid.weight[:] = 0
        passed = np.zeros((len(shapes), len(grid.load)), np.int64)
        free = np.ones(passed.shape, bool)
        for stage, rows in enumerate(stages):
            used = sorted({*rows} & {*layout.priced[:, 0].tolist()})
            if used or stage == TIME:
                grid.weight[:, used], grid.stale[:, used] = weights[:, used], True
                left = np.flatnonzero(free.any(axis=1))
                free[left] = self._found(np.array(shapes)[left], 1, grid)[..., 0]
            passed += free
        return passed

    def _found(
        self,
        shapes: Sequence[int] | Ints,
        slots: int,
        grid: Grid,
        days: Sequence[int] | None = None,
    ) -> Flags:
        found = np.zeros((len(shapes), len(grid.load), slots), bool)
        chosen = np.array(range(len(grid.load)) if days is None else days, np.int64)
        _mark(self._layout, grid, np.array(shapes, np.int64), chosen, found)
        return found
