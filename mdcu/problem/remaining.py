"""What is still to be planned, once some visits are booked and some are past."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from statistics import median_low

from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import Visit, on_course, with_visits
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient


def still_to_come(
    patient: Patient,
    course: tuple[Visit, ...],
    booked: Sequence[Appointment],
    done: int,
    unit: Unit,
    *,
    not_sooner: bool = False,
) -> Patient | None:
    """The rest of a course, after the first ``done`` of its ``booked`` visits.

    Once it has begun, its next visit is due within the tolerance of the day that its gap gives.
    """
    if not (rest := course[done:]):
        return None
    if not done:
        return on_course(patient, rest)
    before, tolerance = booked[done - 1].day, rest[0].tolerance_days
    day = before + rest[0].gap_days
    beyond = day > unit.days or (not unit.open_minutes_on(day) and day + tolerance > unit.days)
    stays = done < len(booked) and not not_sooner and unit.open_minutes_on(booked[done].day)
    if unit.open_ended and beyond and not stays:
        return None
    soonest = day if not_sooner else max(day - tolerance, before + 1)
    due = max(min(day + tolerance, unit.days), soonest)
    return on_course(patient, rest, earliest=soonest, due=due, earliest_time=None, due_time=None)


class Slack:
    """The minutes that a plan books beyond each visit's length, to be kept when it is mended."""

    def __init__(
        self, booked: Sequence[Appointment], patients: Sequence[Patient], unit: Unit
    ) -> None:
        self._slot, names = unit.slot_minutes, {patient.patient for patient in patients}
        self._own: dict[str, list[float]] = defaultdict(list)
        by_length = defaultdict(list)
        listed = sorted((a for a in booked if a.patient in names), key=lambda a: a.day)
        for a, visit in with_visits(listed, patients, unit):
            spare = max(a.end - a.start - self._length(visit), 0) // self._slot * self._slot
            self._own[a.patient].append(spare)
            by_length[self._length(visit)].append(spare)
        self._lengths = sorted(by_length)
        self._usual = [median_low(by_length[length]) for length in self._lengths]
        self.patients = [name for name, spares in self._own.items() if any(spares)]

    def _length(self, visit: Visit) -> float:
        return sum(math.ceil(minutes / self._slot) * self._slot for minutes in visit[:3])

    def added(self, name: str, course: tuple[Visit, ...]) -> tuple[Visit, ...]:
        """A visit that was not booked gets what is usual for the nearest length that was."""
        if not self.patients:
            return course
        own = self._own.get(name, [])
        spares = [*own, *(self._usual_for(visit) for visit in course[len(own) :])]
        return tuple(v._replace(slack_minutes=s) for v, s in zip(course, spares, strict=False))

    def _usual_for(self, visit: Visit) -> float:
        length = self._length(visit)
        above = bisect_left(self._lengths, length)
        near = range(max(above - 1, 0), min(above + 1, len(self._lengths)))
        return self._usual[min(near, key=lambda k: abs(self._lengths[k] - length))]
