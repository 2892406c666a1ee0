"""Visits that are put off for a clinical reason. The rest of the course follows them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from mdcu.problem.appointments import Appointment, Booked
from mdcu.problem.courses import course_of
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient

Delays = dict[tuple[str, int], int]  # by patient and visit, counted from 0, its new day


def by_patient(appointments: Iterable[Appointment]) -> dict[str, list[Appointment]]:
    """Each patient's appointments in order."""
    own = defaultdict(list)
    for appointment in sorted(appointments, key=lambda a: (a.day, a.start)):
        own[appointment.patient].append(appointment)
    return dict(own)


def delays_in(booked: Booked) -> Delays:
    """Those that a plan or its table records."""
    marked = set(booked.put_off)
    visits = by_patient(booked) if marked else {}
    return {
        (name, k): a.day
        for name, own in visits.items()
        for k, a in enumerate(own)
        if (name, a.day) in marked
    }


def with_delays(
    patients: Sequence[Patient],
    delays: Delays,
    booked: Mapping[str, Sequence[Appointment]],
    unit: Unit,
) -> tuple[Patient, ...]:
    """The list, with the gaps or the first days that the delays make."""
    by_name = {patient.patient: patient for patient in patients}
    for (name, k), day in delays.items():
        if not (patient := by_name.get(name)):
            continue
        gaps = [visit.gap_days for visit in course_of(patient, unit)[1:]]
        if not k:
            due = None if patient.due is None else max(unit.day_of(patient.due), day)
            by_name[name] = replace(
                patient, earliest=day, due=due, earliest_time=None, due_time=None
            )
        elif k <= len(gaps) and day > booked[name][k - 1].day:
            gaps[k - 1] = day - booked[name][k - 1].day
            by_name[name] = replace(patient, visits=len(gaps) + 1, gap_days=gaps)
    return tuple(by_name.values())
