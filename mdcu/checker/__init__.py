"""An independent check of a plan. It works in minutes, and shares no logic with the solvers."""

from collections import defaultdict

from cliniccore.asking import question
from mdcu.checker.calendar import calendar_faults, time_faults
from mdcu.checker.crowding import crowding
from mdcu.checker.stays import Stay, stay_of
from mdcu.checker.violation import Faults, Violation
from mdcu.checker.visits import nurse_faults, own_faults, step_faults
from mdcu.problem.appointments import PlanLike, as_appointments
from mdcu.problem.courses import courses_of
from mdcu.problem.delays import by_patient, delays_in, with_delays
from mdcu.problem.unit import Unit, read_unit
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist

__all__ = ["Violation", "check"]


@question(unit=read_unit)
def check(unit: Unit, waitlist: WaitlistLike, plan: PlanLike) -> list[Violation]:
    """List every rule that a plan breaks; a valid plan gives an empty list.

    ``plan`` is a `Plan`, a file or DataFrame of appointments, or a list of `Appointment`.
    """
    booked = as_appointments(plan, unit)
    delays, patients = delays_in(booked), as_waitlist(waitlist, unit).patients
    patients = with_delays(patients, delays, by_patient(booked), unit) if delays else patients
    courses = courses_of(patients, unit)
    found, by_day, visits_of = [], defaultdict(list), defaultdict(list)
    for a in booked:
        if a.patient in courses:
            visits_of[a.patient].append(a)
        else:
            found.append(Violation("listed", (a.patient,), f"{a.patient} is not on the list."))
    for patient in patients:
        name, course = patient.patient, courses[patient.patient]
        visits = sorted(visits_of.get(name, ()), key=lambda a: (a.day, a.start))
        found += _named(name, calendar_faults(patient, course, [a.day for a in visits], unit))
        found += _named(name, time_faults(patient, visits[0], unit)) if visits else []
        for k, a in enumerate(visits):
            by_day[a.day].append((a, course[min(k, len(course) - 1)]))
    stays: dict[int, list[Stay]] = {}
    for day, own in sorted(by_day.items()):
        duties = {n: unit.duty_of(n, day) for n in range(1, unit.nurses + 1)}
        stays[day] = [stay_of(a, visit, unit, duties) for a, visit in own]
        for stay in stays[day]:
            name = stay.booked.patient
            found += _named(name, own_faults(stay, unit)) + _named(name, step_faults(stay, unit))
            found += _named(name, nurse_faults(stay, unit, duties))
    return [*found, *crowding(stays, unit)]


def _named(name: str, faults: Faults) -> list[Violation]:
    return [Violation(rule, (name,), f"{name} {why}.") for rule, why in faults]
