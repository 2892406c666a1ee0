"""The objective ``earliest``: once as many are booked as can be, they finish as soon as can be.

A visit's finishing time counts a usual day's opening minutes for each day before its own. One that
an open-ended plan leaves to the next plan counts as ending with the last day.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from cliniccore.jit import Floats
from mdcu.engine.capacity import Booking
from mdcu.engine.course import Course
from mdcu.engine.goal import headcount, most_patients
from mdcu.engine.instance import Instance
from mdcu.engine.search.board import Board
from mdcu.engine.shape import Shape
from mdcu.methods.method import Run

_MOVES_FOR_EACH_VISIT = 5_000
_SHARE = 0.97  # of the time left, so that the last moves do not overrun


def finishing(instance: Instance, bookings: Sequence[Booking]) -> float:
    """The sum of the visits' finishing times, in minutes."""
    unit = instance.unit
    ends = (
        b.day * unit.open_minutes + (b.slot + instance.shape_at(b).length) * unit.slot_minutes
        for b in bookings
    )
    left = sum(instance.needs[p].visits for p in {b.patient for b in bookings}) - len(bookings)
    return float(sum(ends) + left * unit.days * unit.open_minutes)


def least_finishing(instance: Instance, patients: set[int]) -> float:
    """A bound on `finishing`: each of these patients has the unit to themselves."""
    unit, horizon, days = instance.unit, instance.horizon, np.arange(instance.unit.days)

    @cache
    def ends(shape: Shape) -> Floats:
        starts = instance.starts(shape)
        soonest = (
            days * unit.open_minutes + (starts.argmax(axis=1) + shape.length) * unit.slot_minutes
        )
        return np.where(starts.any(axis=1), soonest, np.inf)

    @cache
    def by_first_day(course: Course) -> Floats:
        count, least = len(course.shapes), ends(course.shapes[-1])
        for k in range(count - 1, 0, -1):
            unbooked = (count - k) * unit.days * unit.open_minutes
            least = ends(course.shapes[k - 1]) + [
                min(
                    [
                        unbooked if horizon.may_stop(course, k, day) else np.inf,
                        *least[horizon.days_for(course, k, day)],
                    ]
                )
                for day in days.tolist()
            ]
        return least

    needs = (instance.needs[patient] for patient in patients)
    return float(sum(by_first_day(need.course)[need.first : need.last + 1].min() for need in needs))


def hastened(
    instance: Instance, bookings: list[Booking], run: Run
) -> tuple[list[Booking], float | None]:
    """The same patients, sooner. The bound is given if they are everyone, so none can swap."""
    least = least_finishing(instance, {booking.patient for booking in bookings})
    board = Board(most_patients(instance), run.seed)
    board.offer(bookings)
    enough = (finishing(instance, bookings) - least) / instance.unit.slot_minutes
    sooner = board.hasten(_MOVES_FOR_EACH_VISIT * len(bookings), enough, run.deadline.share(_SHARE))
    return sooner, least if headcount(bookings) == len(instance.patients) else None
