"""The problem in slots, as the solvers see it. Days, slots and teams count from 0 here."""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from cliniccore.clock import parse_clock
from cliniccore.errors import InputError
from mdcu.engine.capacity import Booking, Supply, supply_of
from mdcu.engine.course import Course, Horizon
from mdcu.engine.notices import notices_of
from mdcu.engine.shape import ALL_DAY, Flags, Shape, shape_of
from mdcu.engine.spots.layout import Layout, layout_of
from mdcu.engine.spots.openings import Openings
from mdcu.engine.spots.tally import Tally
from mdcu.problem.courses import Visit, courses_of, for_each
from mdcu.problem.unit import Unit
from mdcu.problem.waiting_time import days_waited, plan_start
from mdcu.problem.waitlist import Patient, Waitlist


class Need(NamedTuple):
    """What a patient must be given. Patients of one need can swap their bookings.

    The first visit falls from day ``first`` to day ``last``. ``due`` says that the patient is due
    within the horizon.
    """

    course: Course
    first: int
    last: int
    due: bool

    @property
    def shape(self) -> Shape:
        """The first visit's."""
        return self.course.shapes[0]

    @property
    def visits(self) -> int:
        return len(self.course.shapes)


@dataclass(frozen=True, eq=False)
class Instance:
    """Patients, each with a need, and what the unit has for them."""

    supply: Supply
    patients: Sequence[Patient]
    needs: Sequence[Need]
    waited: Sequence[int]
    notices: tuple[str, ...] = ()

    @property
    def unit(self) -> Unit:
        return self.supply.unit

    @cached_property
    def courses(self) -> dict[Course, list[int]]:
        """Each course, with the numbers of its visits' shapes."""
        courses = dict.fromkeys(need.course for need in self.needs)
        return {course: [self.shapes[shape] for shape in course.shapes] for course in courses}

    @cached_property
    def shapes(self) -> dict[Shape, int]:
        """Each shape with its number."""
        courses = dict.fromkeys(need.course for need in self.needs)
        distinct = dict.fromkeys(shape for course in courses for shape in course.shapes)
        return {shape: k for k, shape in enumerate(distinct)}

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.supply, list(self.shapes))

    @cached_property
    def horizon(self) -> Horizon:
        is_open = [self.unit.open_minutes_on(day + 1) > 0 for day in range(self.unit.days)]
        return Horizon(np.array(is_open), self.unit.open_ended)

    def shape_at(self, booking: Booking) -> Shape:
        return self.needs[booking.patient].course.shapes[booking.visit]

    def numbered(self, bookings: Iterable[Booking]) -> list[tuple[int, Booking]]:
        """Each booking with the number of its shape."""
        return [(self.shapes[self.shape_at(booking)], booking) for booking in bookings]

    def tally(self, bookings: Iterable[Booking] = ()) -> Tally:
        """What these bookings take up."""
        tally = Tally(self.layout)
        tally.add(self.numbered(bookings))
        return tally

    @cached_property
    def queue(self) -> list[int]:
        """Patients by priority, then longest wait, then list order."""
        rank = [(-weight_of(p), -w) for p, w in zip(self.patients, self.waited, strict=True)]
        return sorted(range(len(rank)), key=rank.__getitem__)

    @cached_property
    def turn(self) -> list[int]:
        """Each patient's place in the queue."""
        return np.argsort(self.queue).tolist()

    @cached_property
    def calendar_matters(self) -> bool:
        """Whether anyone needs particular days."""
        last_day = self.unit.days - 1
        return any(shape.dated for shape in self.shapes) or any(
            need.first or need.last < last_day or need.visits > 1 for need in self.needs
        )

    @cached_property
    def days_alike(self) -> bool:
        """Whether whole days of a plan can be swapped."""
        tied = any(s.ahead or (s.window != ALL_DAY and self.unit.hours) for s in self.shapes)
        return not (any(self.supply.day_types) or self.calendar_matters or tied)

    def only(self, chosen: Sequence[int], supply: Supply | None = None) -> "Instance":
        """The problem for some of the patients."""
        return replace(
            self,
            supply=supply or self.supply,
            patients=[self.patients[p] for p in chosen],
            needs=[self.needs[p] for p in chosen],
            waited=[self.waited[p] for p in chosen],
        )

    def starts(self, shape: Shape) -> Flags:
        """By day and slot, whether the empty unit has room for this visit."""
        return self._openings.starts(self.shapes[shape])

    def onward(self, course: Course) -> Flags:
        """By visit and day, whether the empty unit has room for it and for all that follow."""
        if course not in self._onward:
            good = self._good_days[self.courses[course]]
            self._onward[course] = self.horizon.onward(course, list(good))
        return self._onward[course]

    def first_days(self, need: Need) -> Flags:
        """By day, whether the empty unit has room for a course that begins then."""
        allowed = self.onward(need.course)[0].copy()
        allowed[: need.first] = allowed[max(need.last + 1, 0) :] = False
        return allowed

    def calendar(self, need: Need, first: int, had: Sequence[int] = ()) -> list[int]:
        """See `Horizon.calendar`."""
        return self.horizon.calendar(need.course, self.onward(need.course), first, had)

    @cached_property
    def bookable(self) -> list[int]:
        """The patients for whom the empty unit has room."""
        possible = {need: self.first_days(need).any() for need in set(self.needs)}
        return [p for p, need in enumerate(self.needs) if possible[need]]

    @cached_property
    def _openings(self) -> Openings:
        return Openings(self.layout)

    @cached_property
    def _good_days(self) -> Flags:
        return self._openings.days(range(len(self.shapes)))

    @cached_property
    def _onward(self) -> dict[Course, Flags]:
        return {}


def weight_of(patient: Patient) -> float:
    return 1.0 if patient.priority is None else patient.priority


def course_in_slots(visits: Sequence[Visit], unit: Unit) -> Course:
    if any(visit.skills for visit in visits) and not unit.roster:
        raise InputError("skills need a roster that says which nurses have them. Add one.")
    return Course(
        tuple(shape_of(visit, unit) for visit in visits),
        (0, *(visit.gap_days for visit in visits[1:])),
        (0, *(visit.tolerance_days for visit in visits[1:])),
    )


def need_of(patient: Patient, course: Course, unit: Unit) -> Need:
    first = 1 if patient.earliest is None else unit.day_of(patient.earliest)
    last = unit.days + 1 if patient.due is None else unit.day_of(patient.due)
    if patient.earliest is not None and patient.due is not None and first > last:
        raise InputError(f"earliest (day {first}) is after due (day {last}). Correct one of them.")
    if patient.earliest_time or patient.due_time:
        timed = _with_times(course.shapes[0], patient, unit, first, last)
        course = course._replace(shapes=(timed, *course.shapes[1:]))
    return Need(course, max(first, 1) - 1, min(last, unit.days) - 1, last <= unit.days)


def _with_times(shape: Shape, patient: Patient, unit: Unit, first: int, last: int) -> Shape:
    """The shape with the patient's times on these two days, if they rule out any start."""

    def slots(day: int, time: str) -> float:
        return (parse_clock(time) - unit.opening_on(day)) / unit.slot_minutes

    if patient.earliest_time and unit.open_minutes_on(first):
        slot = math.ceil(slots(first, patient.earliest_time))
        shape = shape._replace(not_before=(first - 1, slot)) if slot > 0 else shape
    if patient.due_time and unit.open_minutes_on(last):
        slot = math.floor(slots(last, patient.due_time))
        if slot + shape.length < unit.open_minutes_on(last) // unit.slot_minutes:
            shape = shape._replace(not_after=(last - 1, slot))
    return shape


def build_instance(unit: Unit, waitlist: Waitlist, from_day: int = 1) -> Instance:
    """``from_day`` is the first day that is planned; nobody can have been referred after it."""
    start, courses = plan_start(unit, waitlist), courses_of(waitlist.patients, unit)
    in_slots = cache(lambda visits: course_in_slots(visits, unit))

    def need(patient: Patient) -> Need:
        asked = patient.requested
        if unit.start_date and isinstance(asked, dt.date) and unit.day_of(asked) > from_day:
            raise InputError(
                f"requested ({asked}) is after the first day planned "
                f"({unit.date_of(from_day)}). Correct it, or start_date."
            )
        return need_of(patient, in_slots(courses[patient.patient]), unit)

    needs = list(for_each(waitlist.patients, need).values())
    waited = [days_waited(patient, start) or 0 for patient in waitlist.patients]
    supply = supply_of(unit, from_day)
    notices = notices_of(supply, waitlist, courses)
    if from_day > 1:
        notices.append(f"The days before day {from_day} are past, and count as closed.")
    if start and not unit.start_date:
        notices.append(
            f"The unit has no start_date, so waits are counted to {start}, the day after the "
            "latest request."
        )
    return Instance(supply, waitlist.patients, needs, waited, tuple(notices))
