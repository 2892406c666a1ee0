"""Bookings that Python hands over: adding them to a grid, and asking whether one would fit."""

from collections.abc import Sequence

import numpy as np

from cliniccore.jit import ZERO, Ints, inlined, lean
from mdcu.engine.capacity import Booking
from mdcu.engine.footprint import ARRIVAL, EVE_FROM, MIX_FROM
from mdcu.engine.spots.layout import (
    AHEAD,
    BLOOD_GAP,
    BLOOD_SLOTS,
    CONSULT_GAP,
    CONSULT_SLOTS,
    MIX_SLOTS,
    Grid,
    Layout,
    empty_grid,
)
from mdcu.engine.spots.loads import Spot, add_load, fits, may_serve
from mdcu.engine.spots.prices import allowed_starts, cheapest

_SHAPE, _DAY, _SPOT = range(3)  # columns of a row: a `Booking` with its shape for its patient
_ASK, _STAFF = 0, 2  # what to do with a row, beside adding it (1) and taking it off (-1)


@inlined
def spot_from(row: Ints, at: int) -> Spot:
    """The spot whose fields are in a row, from this column on."""
    return Spot(
        row[at], row[at + 1], row[at + 2], row[at + 3], row[at + 4], row[at + 5], row[at + 6]
    )


@inlined
def _in_order(layout: Layout, day: int, shape: int, spot: Spot) -> bool:
    """Whether the visit and its steps are at times that the shape allows."""
    facts, limits, width = layout.facts[shape], layout.limits[shape, day], layout.capacity.shape[2]
    first, last = allowed_starts(layout, shape, day, spot.slot, spot.slot)
    ready, sound = spot.slot + layout.early, first <= last
    if facts[MIX_SLOTS]:
        column, side = (spot.mix + width, EVE_FROM) if spot.mix < 0 else (spot.mix, MIX_FROM)
        sound &= limits[side] <= column - spot.slot <= limits[side + 1]
        sound &= column + facts[MIX_SLOTS] <= width
        ready = ready if facts[AHEAD] else min(spot.mix, ready)
    if facts[CONSULT_SLOTS]:
        sound &= limits[ARRIVAL] <= spot.consult <= ready - facts[CONSULT_GAP]
        ready = spot.consult
    return sound and (
        not facts[BLOOD_SLOTS] or limits[ARRIVAL] <= spot.blood <= ready - facts[BLOOD_GAP]
    )


@lean
def _apply(layout: Layout, grid: Grid, rows: Ints, sign: int, answers: Ints) -> None:
    for k in range(len(rows)):
        shape, day, spot = rows[k, _SHAPE], rows[k, _DAY], spot_from(rows[k], _SPOT)
        if sign == _STAFF:
            cost, spot = cheapest(layout, grid, day, shape, spot.slot, spot.slot, ZERO)
            answers[k] = not cost
            for field in range(len(spot)):
                rows[k, _SPOT + field] = spot[field]
        elif sign != _ASK:
            add_load(layout, grid, day, shape, spot, sign)
        elif _in_order(layout, day, shape, spot) and may_serve(layout, day, shape, spot):
            answers[k] = fits(layout, grid, day, shape, spot)


class Tally:
    """A grid that is filled from bookings, each given with the number of its shape."""

    def __init__(self, layout: Layout, grid: Grid | None = None) -> None:
        self.layout, self.grid = layout, grid or empty_grid(layout)

    def add(self, booked: Sequence[tuple[int, Booking]], sign: int = 1) -> None:
        self._apply(booked, sign)

    def admits(self, booked: Sequence[tuple[int, Booking]]) -> list[bool]:
        """For each by itself, whether it keeps every rule beside what the grid holds."""
        return [bool(answer) for answer in self._apply(booked, _ASK)[0]]

    def staffed(self, shape: int, timed: Booking) -> Booking | None:
        """The booking with a place, teams and steps that are free for its slot, if any are."""
        [free], [row] = self._apply([(shape, timed)], _STAFF)
        return Booking(timed.patient, *row[1:].tolist()) if free else None

    def _apply(self, booked: Sequence[tuple[int, Booking]], sign: int) -> tuple[Ints, Ints]:
        rows = np.array([(shape, *booking[1:]) for shape, booking in booked], np.int64)
        rows, answers = rows.reshape(-1, len(Booking._fields)), np.zeros(len(booked), np.int64)
        _apply(self.layout, self.grid, rows, sign, answers)
        return answers, rows
