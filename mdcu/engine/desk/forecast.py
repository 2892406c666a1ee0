"""The visits that are still to be booked on each day, by class of length.

A forecast whose patients all have a date of request is a stream: every day brings as many as that
weekday did, each wanted as soon as those were. Any other is one horizon's demand, which is used up
as patients are booked. Either way, a patient is expected evenly over the days that would do.
"""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cliniccore.jit import Floats, Ints
from mdcu.engine.instance import course_in_slots
from mdcu.engine.shape import Shape, slots_of
from mdcu.problem.courses import courses_of
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient

_MOST_CLASSES = 10
_USUAL_WINDOW = 14  # days, for a patient of a stream who has no due date
_SOON = 3  # days: a window that is no longer is counted apart
_SPREAD = 0.1  # of a horizon's demand about its forecast
WEEK = 7


class Classes(NamedTuple):
    """By class: its set-up, length, finishing and time in the chair; its count; its other needs."""

    slots: Ints
    counts: Floats
    others: Floats  # acuity by length, blood test, consultation, mixing


class _Wanted(NamedTuple):
    """Each expected visit: its patient's batch, its first and last day, and its class."""

    batch: Ints
    first: Ints
    last: Ints
    kind: Ints


class Expected(NamedTuple):
    """By day and class: all the visits, and those of patients who have hardly a choice of day."""

    visits: Floats
    urgent: Floats


def others_of(shape: Shape) -> tuple[int, ...]:
    return shape.acuity * shape.length, shape.blood, shape.consult, shape.mix


def _classes(shapes: Sequence[Shape], unit: Unit) -> tuple[Classes, Ints]:
    table = np.array([(s.setup, s.length, s.finish, *others_of(s)) for s in shapes], float).reshape(
        -1, 7
    )
    tops = np.unique(table[:, 1])
    if len(tops) > _MOST_CLASSES:
        shares = np.linspace(0, 1, _MOST_CLASSES + 1)[1:]
        tops = np.unique(np.quantile(table[:, 1], shares, method="higher"))
    kind = np.searchsorted(tops, table[:, 1])
    means = np.array([table[kind == k].mean(axis=0) for k in range(len(tops))]).reshape(-1, 7)
    slots = np.rint(means[:, :3]).astype(np.int64)
    held = slots[:, 1] + slots_of(unit.turnover_minutes, unit)
    return Classes(
        np.column_stack([slots, held]), np.bincount(kind).astype(float), means[:, 3:]
    ), kind


class Forecast:
    def __init__(self, unit: Unit, patients: Sequence[Patient]) -> None:
        self._unit, self.seen = unit, Counter[int]()
        dates = [p.requested for p in patients if isinstance(p.requested, dt.date)]
        self._is_stream = bool(
            unit.start_date and len(dates) == len(patients) and len(set(dates)) > 1
        )
        courses, rows, shapes = courses_of(patients, unit), [], list[Shape]()
        in_slots = {visits: course_in_slots(visits, unit) for visits in set(courses.values())}
        for patient in patients:
            course, (batch, first, last) = in_slots[courses[patient.patient]], self._window(patient)
            rows += [(batch, first + offset, last + offset) for offset in course.offsets]
            shapes += course.shapes
        self.classes, kind = _classes(shapes, unit)
        wanted = _Wanted._make([*np.array(rows, np.int64).reshape(-1, 3).T, kind])
        self._is_open = self._open_days(int(wanted.last.max(initial=0)) + unit.days + 1)
        if self._is_stream:
            days = range(unit.day_of(min(dates)) - 1, unit.day_of(max(dates)))
            weeks = Counter(day % WEEK for day in days)
            daily = [
                self._spread(wanted, day % WEEK, day) / max(weeks[day % WEEK], 1)
                for day in range(unit.days)
            ]
            # On each day, half of that day's referrals are still to come.
            self._from_day = np.cumsum(daily[::-1], axis=0)[::-1] - np.array(daily) / 2
        else:
            self._sizes = Counter(self._window(patient)[0] for patient in patients)
            self._batches = np.array([self._spread(wanted, batch, 0) for batch in self._sizes])

    def _window(self, patient: Patient) -> tuple[int, int, int]:
        """A batch, and the days for the first visit: in a stream, counted from the request."""
        unit = self._unit
        asked = unit.day_of(patient.requested or 0) - 1 if self._is_stream else 0
        first = (
            asked + self._is_stream
            if patient.earliest is None
            else unit.day_of(patient.earliest) - 1
        )
        usual = first + _USUAL_WINDOW if self._is_stream else unit.days - 1
        last = usual if patient.due is None else unit.day_of(patient.due) - 1
        first = max(min(first, last), asked)
        batch = asked % WEEK if self._is_stream else 2 * first + (last - first <= _SOON)
        return batch, first - asked, max(last, first) - asked

    def _open_days(self, count: int) -> Floats:
        """Past the last day, each weekday is open if it ever is."""
        known = np.array(
            [self._unit.open_minutes_on(day + 1) > 0 for day in range(self._unit.days)]
        )
        usual = [known[weekday::WEEK].any() or weekday >= len(known) for weekday in range(WEEK)]
        return np.append(known, [usual[day % WEEK] for day in range(len(known), count)]).astype(
            float
        )

    def _spread(self, wanted: _Wanted, batch: int, shift: int) -> Floats:
        """One batch's `Expected`, as one array."""
        own, days = wanted.batch == batch, self._unit.days
        first, end, so_far = (
            wanted.first[own] + shift,
            wanted.last[own] + shift + 1,
            np.append(0, self._is_open.cumsum()),
        )
        each, steps = (
            1 / np.maximum(so_far[end] - so_far[first], 1),
            np.zeros((2, days + 1, len(self.classes.slots))),
        )
        for part, weights in zip(steps, (each, each * (end - first <= _SOON + 1)), strict=True):
            np.add.at(part, (np.minimum(first, days), wanted.kind[own]), weights)
            np.add.at(part, (np.minimum(end, days), wanted.kind[own]), -weights)
        return np.maximum(steps.cumsum(axis=1)[:, :days], 0) * self._is_open[:days, None]

    def note(self, patient: Patient, sign: int = 1) -> None:
        """Count a patient who has been booked, or has cancelled."""
        if not self._is_stream:
            self.seen[self._window(patient)[0]] += sign

    def expected(self, today: int) -> Expected:
        """Days count from 0."""
        if self._is_stream:
            return Expected(*self._from_day[today])
        if not self._sizes:
            return Expected(*np.zeros((2, self._unit.days, 0)))
        sizes = np.array([*self._sizes.values()])
        left = 1 - np.array([self.seen[batch] for batch in self._sizes]) / sizes
        # Demand varies, so a little more is expected even when the forecast is used up.
        return Expected(*np.tensordot(_SPREAD * np.logaddexp(0, left / _SPREAD), self._batches, 1))
