"""An independent check of a plan. It works in minutes, and shares no logic with the solvers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from os import PathLike
from typing import Any

from cliniccore.clock import format_clock
from cliniccore.errors import listing
from cliniccore.tables import Source
from mdcu.appointments import Appointment, read_appointments
from mdcu.unit import Unit
from mdcu.waitlist import Patient, WaitlistLike, as_waitlist

_Span = tuple[float, float, str]  # from, until, patient


@dataclass(frozen=True)
class Violation:
    """A broken rule: its short name, the patients involved, and what is wrong in words."""

    rule: str
    patients: tuple[str, ...]
    message: str

    def __str__(self) -> str:
        return self.message


def check(
    unit: Unit, waitlist: WaitlistLike, plan: "Iterable[Appointment] | Source | Any"
) -> list[Violation]:
    """List every rule that a plan breaks; a valid plan gives an empty list.

    ``plan`` is a `Plan`, a file or DataFrame of appointments, or a list of `Appointment`.
    """
    if isinstance(plan, str | PathLike) or hasattr(plan, "columns"):
        plan = read_appointments(plan, unit)
    appointments: list[Appointment] = list(getattr(plan, "appointments", plan))
    patients = {patient.patient: patient for patient in as_waitlist(waitlist).patients}

    found = [
        Violation("once", (name,), f"{name} is booked {times} times.")
        for name, times in Counter(a.patient for a in appointments).items()
        if times > 1
    ]
    known = []
    for a in appointments:
        if a.patient in patients:
            phases = _phase_minutes(patients[a.patient], unit)
            known.append((a, phases))
            faults = _own_faults(a, sum(phases), unit)
            found += [Violation(rule, (a.patient,), f"{a.patient} {why}.") for rule, why in faults]
        else:
            found.append(Violation("listed", (a.patient,), f"{a.patient} is not on the list."))
    return found + list(_clashes(known, unit))


def _phase_minutes(patient: Patient, unit: Unit) -> list[float]:
    given = (patient.setup_minutes, patient.infusion_minutes, patient.finish_minutes)
    slot = unit.slot_minutes
    return [slot if minutes is None else -(-minutes // slot) * slot for minutes in given]


def _own_faults(a: Appointment, needed: float, unit: Unit) -> Iterator[tuple[str, str]]:
    if not 1 <= a.day <= unit.days:
        yield "day", f"is booked on a day that is not one of the unit's {unit.days}"
    if a.start < 0 or a.end > unit.open_minutes:
        yield "hours", f"is booked outside the hours {unit.opens} to {unit.closes}"
    if a.end - a.start < needed:
        yield "length", f"is given {a.end - a.start:g} minutes and needs {needed:g}"
    if not 1 <= a.bed <= unit.beds:
        yield "bed", f"is in bed {a.bed}, and the unit has {unit.beds}"
    for nurse in sorted({a.setup_nurse, a.finish_nurse}):
        if not 1 <= nurse <= unit.nurses:
            yield "nurse", f"has nurse {nurse}, and the unit has {unit.nurses}"
    if unit.same_nurse and a.setup_nurse != a.finish_nurse:
        yield "same_nurse", f"is started by nurse {a.setup_nurse} but ended by {a.finish_nurse}"


def _clashes(booked: list[tuple[Appointment, list[float]]], unit: Unit) -> Iterator[Violation]:
    # Keyed by day, rule, wording and the number allowed at once.
    spans: dict[tuple[int, str, str, int], list[_Span]] = defaultdict(list)
    for a, (setup, _, finish) in booked:
        infuses, finishes = a.start + setup, a.end - finish
        uses = [
            ("bed", f"bed {a.bed} holds", 1, a.start, a.end),
            ("nurse", f"nurse {a.setup_nurse} attends to", 1, a.start, infuses),
            ("nurse", f"nurse {a.finish_nurse} attends to", 1, finishes, a.end),
        ]
        if cap := unit.patients_per_nurse:
            who, most = f"nurse {a.setup_nurse} watches", cap
            if not unit.same_nurse:
                who, most = "the nurses watch", cap * unit.nurses
            uses.append(("monitoring", who, most, infuses, finishes))
        for rule, who, most, begin, end in uses:
            spans[a.day, rule, who, most].append((begin, end, a.patient))
    for (day, rule, who, most), of_one in sorted(spans.items()):
        for time, names in _crowds(of_one, most):
            when = f"Day {day}, {format_clock(unit.opening + time)}"
            yield Violation(rule, names, f"{when}: {who} {listing(names)}; the limit is {most}.")


def _crowds(spans: list[_Span], most: int) -> Iterator[tuple[float, tuple[str, ...]]]:
    """Each moment at which one more arrives than there is room for, with who is there."""
    present: list[_Span] = []
    for span in sorted(span for span in spans if span[0] < span[1]):
        present = [other for other in present[-most - 10 :] if other[1] > span[0]] + [span]
        if len(present) > most:
            yield span[0], tuple(name for _, _, name in present)
