"""What is still to be planned, once some visits are booked and some are past."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median_low

from cliniccore.clock import DAY, format_clock
from cliniccore.days import MAX_DAYS
from cliniccore.errors import InputError, unknown, whole_number
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import Visit, course_of, on_course, with_visits
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient

Visits = Mapping[str, Sequence[Appointment]]  # by patient, in order of day


def delayed(
    patients: Sequence[Patient], delays: Mapping[str, int], booked: Visits, first: int, unit: Unit
) -> list[Patient]:
    """The list, with some patients' next visits so many days later than they are booked."""
    by_name = {patient.patient: patient for patient in patients}
    for name, days in delays.items():
        if name not in by_name:
            raise InputError(f"delay: {unknown('patient', name, by_name)}")
        whole_number(f"the delay of {name}", days, 1, MAX_DAYS)
        patient, own = by_name[name], booked.get(name, ())
        if (done := sum(a.day < first for a in own)) == len(own):
            raise InputError(f"delay: {name} has no visit booked from day {first} on. Remove it.")
        day = own[done].day + days
        if done:
            gaps = [visit.gap_days for visit in course_of(patient, unit)[1:]]
            gaps[done - 1] = day - own[done - 1].day
            by_name[name] = replace(patient, visits=len(gaps) + 1, gap_days=gaps)
        else:
            due = None if patient.due is None else max(unit.day_of(patient.due) + days, day)
            by_name[name] = replace(
                patient, earliest=day, due=due, earliest_time=None, due_time=None
            )
    return list(by_name.values())


def is_mixed(a: Appointment, first: int, unit: Unit) -> bool:
    """Whether the visit's drug was mixed on a day that is past, and can still be given."""
    on_eve = a.mix_start is not None and a.mix_start < -unit.opening_on(a.day)
    return on_eve and 1 < first == a.day and unit.open_minutes_on(first) > 0


def still_to_come(
    patient: Patient,
    course: tuple[Visit, ...],
    booked: Sequence[Appointment],
    first: int,
    unit: Unit,
    *,
    not_sooner: bool = False,
) -> Patient | None:
    """The rest of a course that has begun is due within the tolerance of the day its gap gives."""
    done, days = sum(a.day < first for a in booked), None
    if not (rest := course[done:]):
        return None
    if done:
        before, tolerance = booked[done - 1].day, rest[0].tolerance_days
        day = before + rest[0].gap_days
        booked_here = done < len(booked) and not not_sooner
        beyond = day > unit.days or (not unit.open_minutes_on(day) and day + tolerance > unit.days)
        if (
            unit.open_ended
            and beyond
            and not (booked_here and unit.open_minutes_on(booked[done].day))
        ):
            return None
        soonest = day if not_sooner else max(day - tolerance, before + 1)
        days = soonest, max(min(day + tolerance, unit.days), soonest)
    if done < len(booked) and is_mixed(booked[done], first, unit):
        rest, days = (_with_drug_ready(rest[0], booked[done], unit), *rest[1:]), (first, first)
    if days is None:
        return on_course(patient, rest)
    return on_course(
        patient, rest, earliest=days[0], due=days[1], earliest_time=None, due_time=None
    )


def _with_drug_ready(visit: Visit, a: Appointment, unit: Unit) -> Visit:
    finish_by, slot = visit.finish_by, unit.slot_minutes
    if visit.shelf_minutes is not None:
        hands_on = sum(
            math.ceil(m / slot) * slot for m in (visit.mix_minutes, visit.finish_minutes)
        )
        expires = unit.opening_on(a.day) + (a.mix_start or 0) + hands_on + visit.shelf_minutes
        finish_by = min(finish_by or "24:00", format_clock(min(max(math.floor(expires), 0), DAY)))
    return visit._replace(mix_minutes=0, mix_ahead=False, shelf_minutes=None, finish_by=finish_by)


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
