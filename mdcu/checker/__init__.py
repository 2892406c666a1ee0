"""An independent check of a plan. It works in minutes, and shares no logic with the solvers."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from cliniccore.clock import format_clock, parse_clock
from cliniccore.errors import listing
from cliniccore.roster.shifts import Duty
from cliniccore.wording import counted
from mdcu.problem.appointments import Appointment, PlanLike, as_appointments
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist

_Span = tuple[float, float, str]  # from, until, patient
_Faults = Iterator[tuple[str, str]]  # the rule, and what is wrong


@dataclass(frozen=True)
class Violation:
    """A broken rule: its short name, the patients involved, and what is wrong in words."""

    rule: str
    patients: tuple[str, ...]
    message: str

    def __str__(self) -> str:
        return self.message


def check(unit: Unit, waitlist: WaitlistLike, plan: PlanLike) -> list[Violation]:
    """List every rule that a plan breaks; a valid plan gives an empty list.

    ``plan`` is a `Plan`, a file or DataFrame of appointments, or a list of `Appointment`.
    """
    patients = {patient.patient: patient for patient in as_waitlist(waitlist, unit).patients}
    found, by_day, visits_of = [], defaultdict(list), defaultdict(list)
    for a in as_appointments(plan, unit):
        if a.patient in patients:
            by_day[a.day].append(a)
            visits_of[a.patient].append(a)
        else:
            found.append(Violation("listed", (a.patient,), f"{a.patient} is not on the list."))
    for name, patient in patients.items():
        visits = sorted(visits_of.get(name, ()), key=lambda a: (a.day, a.start))
        found += _named(name, _calendar_faults(patient, [a.day for a in visits], unit))
        found += _named(name, _time_faults(patient, visits[0], unit)) if visits else []
    for day, appointments in sorted(by_day.items()):
        duties = {n: unit.duty_of(n, day) for n in range(1, unit.nurses + 1)}
        booked = [(a, _phase_minutes(patients[a.patient], unit)) for a in appointments]
        for a, phases in booked:
            found += _named(a.patient, _own_faults(a, patients[a.patient], sum(phases), unit))
            found += _named(a.patient, _nurse_faults(a, patients[a.patient], phases, unit, duties))
        found += _clashes(day, booked, unit)
        if unit.open_minutes_on(day) and (unit.roster or unit.patients_per_nurse):
            found += _unwatched(day, booked, unit, list(duties.values()))
    return found


def _named(name: str, faults: _Faults) -> list[Violation]:
    return [Violation(rule, (name,), f"{name} {why}.") for rule, why in faults]


def _phase_minutes(patient: Patient, unit: Unit) -> list[float]:
    given = (patient.setup_minutes, patient.infusion_minutes, patient.finish_minutes)
    slot = unit.slot_minutes
    return [slot if minutes is None else -(-minutes // slot) * slot for minutes in given]


def _calendar_faults(patient: Patient, days: list[int], unit: Unit) -> _Faults:
    due = None if patient.due is None else unit.day_of(patient.due)
    if not days:
        if due is not None and due <= unit.days:
            yield "missed", f"is due by day {due}, and is not booked"
        return
    if patient.visits == 1 and len(days) > 1:
        yield "once", f"is booked {len(days)} times"
    elif tuple(later - day for day, later in pairwise(days)) != patient.gaps:
        yield (
            "course",
            f"is booked on day {listing(days)}, and needs {patient.visits} visits with gaps of "
            f"{listing(patient.gaps)} days",
        )
    if patient.earliest is not None and days[0] < unit.day_of(patient.earliest):
        yield "earliest", f"is booked on day {days[0]}, before day {unit.day_of(patient.earliest)}"
    if due is not None and days[0] > due:
        yield "due", f"is booked on day {days[0]}, and is due by day {due}"


def _time_faults(patient: Patient, first: Appointment, unit: Unit) -> _Faults:
    def limit(day: dt.date | int | None, time: str | None) -> float | None:
        return (
            parse_clock(time)
            if time and day is not None and unit.day_of(day) == first.day
            else None
        )

    start = unit.opening_on(first.day) + first.start
    booked = f"is booked at {format_clock(start)} on day {first.day}"
    if (earliest := limit(patient.earliest, patient.earliest_time)) and start < earliest:
        yield "earliest", f"{booked}, before {patient.earliest_time}"
    if (due := limit(patient.due, patient.due_time)) is not None and start > due:
        yield "due", f"{booked}, and is due by {patient.due_time}"


def _own_faults(a: Appointment, patient: Patient, needed: float, unit: Unit) -> _Faults:
    opening, minutes = unit.opening_on(a.day), unit.open_minutes_on(a.day)
    if not 1 <= a.day <= unit.days:
        yield "day", f"is booked on a day that is not one of the unit's {unit.days}"
    elif not minutes:
        yield "closed", f"is booked on day {a.day}, when the unit is closed"
    elif a.start < 0 or a.end > minutes:
        hours = f"{format_clock(opening)} to {format_clock(opening + minutes)}"
        yield "hours", f"is booked outside the hours {hours}"
    if a.end - a.start < needed:
        yield "length", f"is given {a.end - a.start:g} minutes and needs {needed:g}"
    kind = "bed" if a.bed <= unit.beds else "chair"
    if not 1 <= a.bed <= unit.beds + unit.chairs:
        yield "bed", f"is in bed {a.bed}, and the unit has {unit.beds + unit.chairs}"
    elif patient.place not in (None, kind):
        yield "place", f"needs a {patient.place}, and number {a.bed} is a {kind}"


def _nurse_faults(
    a: Appointment, patient: Patient, phases: list[float], unit: Unit, duties: dict[int, Duty]
) -> _Faults:
    if unit.same_nurse and a.setup_nurse != a.finish_nurse:
        yield "same_nurse", f"is started by nurse {a.setup_nurse} but ended by {a.finish_nurse}"
    for nurse in sorted({a.setup_nurse, a.finish_nurse}):
        if nurse not in duties:
            yield "nurse", f"has nurse {nurse}, and the unit has {unit.nurses}"
            continue
        who = f"nurse {unit.nurse_names[nurse - 1]}"
        if lacking := sorted(set(patient.skills) - unit.skills_of(nurse)):
            yield "skills", f"needs {listing(lacking)}, which {who} lacks"
        if not unit.roster:
            continue
        tasks = [(a.start, a.start + phases[0])] * (nurse == a.setup_nurse)
        tasks += [(a.end - phases[2], a.end)] * (nurse == a.finish_nurse)
        tasks = [(begin, end) for begin, end in tasks if begin < end]
        shifts, breaks = duties[nurse]
        for begin, end in [(a.start, a.end)] if unit.same_nurse else tasks:
            if not any(start <= begin and end <= stop for start, stop in shifts):
                yield "shift", f"needs {who} on day {a.day}, outside that nurse's shift"
        if any(start < end and begin < stop for begin, end in tasks for start, stop in breaks):
            yield "break", f"needs {who} on day {a.day}, during that nurse's break"


def _clashes(
    day: int, booked: list[tuple[Appointment, list[float]]], unit: Unit
) -> Iterator[Violation]:
    # Keyed by rule, wording and the number allowed at once.
    spans: dict[tuple[str, str, int], list[_Span]] = defaultdict(list)
    names = dict(enumerate(unit.nurse_names, start=1))
    for a, (setup, _, finish) in booked:
        infuses, finishes = a.start + setup, a.end - finish
        starter, finisher = (f"nurse {names.get(n, n)}" for n in (a.setup_nurse, a.finish_nurse))
        uses = [
            ("bed", f"bed {a.bed} holds", 1, a.start, a.end),
            ("nurse", f"{starter} attends to", 1, a.start, infuses),
            ("nurse", f"{finisher} attends to", 1, finishes, a.end),
        ]
        if unit.same_nurse and (cap := unit.patients_per_nurse):
            uses.append(("monitoring", f"{starter} watches", cap, infuses, finishes))
        for rule, who, most, begin, end in uses:
            spans[rule, who, most].append((begin, end, a.patient))
    for (rule, who, most), of_one in sorted(spans.items()):
        for time, there in _crowds(of_one, most):
            when = _moment(unit, day, time)
            yield Violation(rule, there, f"{when}: {who} {listing(there)}; the limit is {most}.")


def _moment(unit: Unit, day: int, time: float) -> str:
    return f"Day {day}, {format_clock(unit.opening_on(day) + time)}"


def _crowds(spans: list[_Span], most: int) -> Iterator[tuple[float, tuple[str, ...]]]:
    """Each moment at which one more arrives than there is room for, with who is there."""
    present: list[_Span] = []
    for span in sorted(span for span in spans if span[0] < span[1]):
        present = [other for other in present[-most - 10 :] if other[1] > span[0]] + [span]
        if len(present) > most:
            yield span[0], tuple(name for _, _, name in present)


def _unwatched(
    day: int, booked: list[tuple[Appointment, list[float]]], unit: Unit, duties: list[Duty]
) -> Iterator[Violation]:
    """Moments at which the nurses at work cannot watch all the infusions between them."""
    if unit.same_nurse and not any(duty.breaks for duty in duties):
        return  # each is watched by its own nurse, which is checked above
    infusions = [(a.start + setup, a.end - finish, a.patient) for a, (setup, _, finish) in booked]
    leaving = {end for duty in duties for _, end in duty.shifts}
    leaving |= {begin for duty in duties for begin, _ in duty.breaks}
    for time in sorted(leaving | {begin for begin, _, _ in infusions}):
        there = tuple(name for begin, end, name in infusions if begin <= time < end)
        working = sum(
            any(a <= time < b for a, b in shifts) and not any(a <= time < b for a, b in breaks)
            for shifts, breaks in duties
        )
        if len(there) > working * (unit.patients_per_nurse or len(there)):
            message = f"{counted(working, 'nurse')} at work cannot watch {listing(there)}"
            yield Violation("monitoring", there, f"{_moment(unit, day, time)}: {message}.")
