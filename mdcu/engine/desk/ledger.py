"""What is booked so far, for patients whose shapes are not known in advance."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from mdcu.engine.capacity import Booking, Levels, Supply
from mdcu.engine.shape import COVER, HANDS, Flags, Shape
from mdcu.engine.spots.layout import empty_grid, layout_of
from mdcu.engine.spots.openings import Openings
from mdcu.engine.spots.tally import Tally
from mdcu.problem.moment import Moment

_LAYOUTS_KEPT = 2_000
_SHARED_AMOUNTS = 2  # rows of prices: one shape's acuity, and a whole nurse's watching


class Ledger:
    """Each shape has a layout of its own, and they all share one grid."""

    def __init__(self, supply: Supply, load: Levels, now: Moment) -> None:
        self.supply, self._open = supply, supply.with_only(supply.capacity.copy())
        self._layout = lru_cache(_LAYOUTS_KEPT)(lambda shape: layout_of(self._open, [shape]))
        self._grid = empty_grid(layout_of(supply, []), supply.teams + _SHARED_AMOUNTS)._replace(
            load=load
        )
        _ = self._open.covering  # so that it is settled while the capacity is whole
        self.close_before(now)

    @property
    def load(self) -> Levels:
        return self._grid.load

    @property
    def left(self) -> Supply:
        """What is free from now on."""
        return self.supply.with_only(np.maximum(self._open.capacity - self.load, 0))

    def close_before(self, now: Moment) -> None:
        self._open.capacity[:] = self.supply.from_now(self.supply.capacity, now).capacity

    def starts(self, shape: Shape, days: Sequence[int]) -> Flags:
        """By day and slot, where the visit can start on these days."""
        return Openings(self._tally(shape).layout, self._grid).starts(0, days)

    def add(self, shape: Shape, booking: Booking, sign: int = 1) -> None:
        self._tally(shape).add([(0, booking)], sign)

    def admits(self, shape: Shape, booking: Booking) -> bool:
        return self._tally(shape).admits([(0, booking)])[0]

    def staffed(self, shape: Shape, timed: Booking, nurse: int | None = None) -> Booking | None:
        """The visit at its slot with ``nurse`` if that can be, or else with the least busy team."""
        tally, day = self._tally(shape), timed.day
        if not (found := tally.staffed(0, timed)) or self.supply.teams == 1:
            return found
        members, hands = self.supply.members[day], self.supply.of_teams(HANDS)[day].sum(axis=1)
        work = (
            self.load[day, HANDS:]
            .reshape(-1, self.supply.teams, self.supply.width)[:2]
            .sum(axis=(0, 2))
        )
        teams = sorted(
            range(len(members)), key=lambda t: (nurse not in members[t], work[t] / max(hands[t], 1))
        )
        options = [found._replace(starter=team, finisher=team) for team in teams]
        admitted = tally.admits([(0, option) for option in options])
        return options[admitted.index(True)] if any(admitted) else found

    def places_in_use(self, day: int) -> Levels:
        return self.load[day, :COVER].sum(axis=0)

    def _tally(self, shape: Shape) -> Tally:
        self._grid.stale[:] = True  # the rows that are priced differ from shape to shape
        return Tally(self._layout(shape), self._grid)
