"""A patient's visits one by one, from the waiting list, the regimen and the unit's settings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeVar

from cliniccore.days import MAX_DAYS
from cliniccore.errors import InputError, listing, unknown
from cliniccore.tables.faults import MOST_LINES
from mdcu.problem.appointments import Appointment
from mdcu.problem.regimens import RegimenDay, regimen_key
from mdcu.problem.unit import Unit
from mdcu.problem.visit_rules import DURATIONS, NEEDS
from mdcu.problem.waitlist import Patient

T = TypeVar("T")
# Where both give one of these, the patient's counts; of the rest, the regimen's does.
PATIENT_FIRST = ("place", "acuity", "tolerance_days")
OF_A_REGIMEN = (*DURATIONS, "place", *NEEDS)


class Visit(NamedTuple):
    """What one visit needs. Whatever the unit has no setting for is 0 here, or None.

    ``gap_days`` is from the visit before. ``acuity`` is at least 1 unless the list says 0.
    ``slack_minutes`` is booked after the infusion, in case it overruns.
    """

    setup_minutes: float
    infusion_minutes: float
    finish_minutes: float
    place: str | None = None
    skills: tuple[str, ...] = ()
    nurse: str | None = None
    not_before: str | None = None
    finish_by: str | None = None
    blood_minutes: float = 0
    consult_minutes: float = 0
    mix_minutes: float = 0
    mix_ahead: bool = False
    shelf_minutes: float | None = None
    acuity: int = 0
    check_every_minutes: float = 0
    gap_days: int = 0
    tolerance_days: int = 0
    slack_minutes: float = 0

    def minutes_of(self, step: str) -> float:
        """The length of one of `services.STEPS`."""
        return float(getattr(self, f"{step}_minutes"))


@dataclass(frozen=True)
class OnCourse(Patient):
    """A patient whose visits are spelt out, such as the rest of a course or a padded one."""

    course: tuple[Visit, ...] = ()


def on_course(patient: Patient, course: tuple[Visit, ...], **changes: Any) -> OnCourse:
    own = {field.name: getattr(patient, field.name) for field in fields(Patient)}
    return OnCourse(**own | changes, course=course)


def courses_of(patients: Iterable[Patient], unit: Unit) -> dict[str, tuple[Visit, ...]]:
    """Each patient's course by name. An error names everyone who has none."""
    return for_each(patients, lambda patient: course_of(patient, unit))


def for_each(patients: Iterable[Patient], make: Callable[[Patient], T]) -> dict[str, T]:
    """What ``make`` makes of each patient, by name. Its faults are gathered into one error."""
    made, faults = {}, dict[str, list[str]]()
    for patient in patients:
        try:
            made[patient.patient] = make(patient)
        except InputError as error:
            faults.setdefault(str(error), []).append(repr(patient.patient))
    if faults:
        lines = [f"patient {listing(names)}: {problem}" for problem, names in faults.items()]
        more = [f"and {len(lines) - MOST_LINES:,} more."] * (len(lines) > MOST_LINES)
        raise InputError("\n  ".join([*lines[:MOST_LINES], *more]))
    return made


def with_visits(
    appointments: Sequence[Appointment], patients: Iterable[Patient], unit: Unit
) -> list[tuple[Appointment, Visit]]:
    """Each appointment, in the order given, with the visit of its patient's course that it is."""
    names, days = {a.patient for a in appointments}, defaultdict(list)
    courses = courses_of((patient for patient in patients if patient.patient in names), unit)
    for a in sorted(appointments, key=lambda a: a.day):
        days[a.patient].append(a.day)
    return [(a, courses[a.patient][: days[a.patient].index(a.day) + 1][-1]) for a in appointments]


def course_of(patient: Patient, unit: Unit) -> tuple[Visit, ...]:
    """Every visit, whether or not it would fall within the plan."""
    if isinstance(patient, OnCourse):
        return patient.course
    if patient.regimen and unit.regimens:
        return tuple(_by_regimen(patient, patient.regimen, unit))
    if patient.infusion_minutes is None:
        raise InputError(
            "there is no infusion_minutes, and the unit has no table of regimens. Give the length, "
            'or add regimens = "regimens.csv" to the unit.'
        )
    first = _visit(vars(patient), unit, 0)
    return (first, *(_visit(vars(patient), unit, gap) for gap in patient.gaps))


def _by_regimen(patient: Patient, name: str, unit: Unit) -> Iterator[Visit]:
    known = unit.regimens_by_name
    if regimen_key(name) not in known:
        raise InputError(unknown("regimen", name, [regimen.name for regimen in known.values()]))
    days = list(known[regimen_key(name)].days(patient.cycles))
    if (patient.visits_given or 0) >= len(days) > 0:
        raise InputError(
            f"visits_given is {patient.visits_given}, and {name} has {len(days)} in all."
        )
    days = days[patient.visits_given :]
    if not 0 < len(days) <= MAX_DAYS:
        raise InputError(f"the course has {len(days):,} visits; give it 1 to {MAX_DAYS}.")
    if patient.gaps and patient.visits != len(days):
        raise InputError(
            f"visits is {patient.visits}, and the regimen {name} has {len(days)}. Leave visits and "
            "gap_days empty; cycles shortens a regimen."
        )
    for k, (day, row) in enumerate(days):
        gap = 0 if not k else patient.gaps[k - 1] if patient.gaps else day - days[k - 1][0]
        yield _visit(_merged(patient, row), unit, gap)


def _merged(patient: Patient, row: RegimenDay) -> dict[str, Any]:
    values = vars(patient) | {"skills": tuple(sorted({*patient.skills, *row.skills}))}
    for name in OF_A_REGIMEN:
        if getattr(row, name) is not None and (values[name] is None or name not in PATIENT_FIRST):
            values[name] = getattr(row, name)
    return values


def _visit(given: dict[str, Any], unit: Unit, gap: int) -> Visit:
    def either(name: str, otherwise: Any) -> Any:
        return otherwise if given[name] is None else given[name]

    mixing = either("mix_minutes", 0) if unit.pharmacy else 0
    return Visit(
        either("setup_minutes", unit.slot_minutes),
        given["infusion_minutes"],
        either("finish_minutes", unit.slot_minutes),
        given["place"],
        given["skills"],
        given["named_nurse"] if unit.named_nurses else None,
        given["not_before"],
        given["finish_by"],
        either("blood_minutes", 0) if unit.blood_tests else 0,
        either("consult_minutes", 0) if unit.oncologists else 0,
        mixing,
        bool(mixing and given["mix_ahead"]),
        given["shelf_minutes"] if mixing else None,
        either("acuity", 1) if unit.acuity_per_nurse else 0,
        either("check_every_minutes", unit.check_every_minutes or 0) if unit.check_minutes else 0,
        gap,
        either("tolerance_days", 0) if gap else 0,
    )
