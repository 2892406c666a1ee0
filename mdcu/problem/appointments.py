"""Appointments, and reading them from a table."""

import datetime as dt
import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from os import PathLike
from typing import Any, TypeAlias

from pydantic import model_serializer

from cliniccore.clock import DAY, parse_clock
from cliniccore.errors import InputError, unknown
from cliniccore.tables import ReadOptions, Source, Table, strict
from cliniccore.tables.headings import Wanted, key
from cliniccore.tables.reader import read_wanted
from cliniccore.tables.row_statuses import Statuses
from mdcu.problem.services import STEPS
from mdcu.problem.unit import Unit
from mdcu.problem.visit_rules import yes_or_no
from mdcu.problem.waitlist_reader import USUAL

_Time = tuple[dt.date | None, float]
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Appointment:
    """One booked visit. Times are minutes from that day's opening.

    Days, beds and nurses count from 1. Chairs are numbered on from the last bed. The steps
    before the chair have their own starts, where a visit needs them. One that comes before opening
    is negative, and so is mixing on the day before.
    """

    patient: str
    day: int
    start: int | float
    end: int | float
    bed: int
    setup_nurse: int
    finish_nurse: int
    blood_start: int | float | None = None
    consult_start: int | float | None = None
    mix_start: int | float | None = None

    @model_serializer(mode="wrap")
    def _without_absent_steps(self, as_usual: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        return {key: value for key, value in as_usual(self).items() if value is not None}

    def start_of(self, step: str) -> int | float | None:
        """When the step ``blood``, ``consult`` or ``mix`` begins."""
        start: int | float | None = getattr(self, f"{step}_start")
        return start

    @property
    def arrival(self) -> int | float:
        """When the patient's first step begins."""
        return min(t for t in (self.blood_start, self.consult_start, self.start) if t is not None)

    def begins_before(self, day: int, minutes: float, unit: Unit) -> bool:
        """Whether it, or any step of it, begins before so many minutes after a day's midnight."""
        soonest = self.arrival if self.mix_start is None else min(self.arrival, self.mix_start)
        return (self.day - day) * DAY + unit.opening_on(self.day) + soonest < minutes


class Booked(list[Appointment]):
    """Appointments, with what their plan or table says of them. See `Plan`."""

    margin: int = 0
    put_off: tuple[tuple[str, int], ...] = ()
    locked: tuple[str, ...] = ()


WANTED = Wanted(
    ["patient", "start", "end", "bed", "setup_nurse"],
    [
        *("day", "date", "finish_nurse", "place", "visit", "treatment", "days_waited"),
        *(f"{step}_start" for step in STEPS),
        *("mix_day", "wait_minutes", "margin_minutes", "put_off", "locked"),
    ],
    {
        "patient": USUAL["patient"],
        "start": [r"(appointment )?start time"],
        "end": [r"(appointment )?(end|finish) time|finish"],
        "bed": [r"bed (no|number)"],
        "locked": ["lock|fixed"],
        "setup_nurse": [r"nurse( name)?"],
    },
)
PLAN_COLUMNS = tuple(WANTED.names)


def read_appointments(source: Source, unit: Unit, **options: Any) -> list[Appointment]:
    """Read a plan in the form of `Plan.to_frame`. An error names every faulty row.

    It needs ``patient``, ``start``, ``end``, ``bed``, ``setup_nurse``, and ``day`` or ``date``
    unless ``start`` has dates. Without ``finish_nurse``, the nurse who starts a treatment ends it.
    The steps are ``blood_start``, ``consult_start``, and ``mix_start`` with its ``mix_day``.
    """
    # Chairs are numbered on from the last bed, so "Chair" is ours only where there are no beds.
    chairs = {} if unit.beds else {"bed": [r"(bed|chair)( no| number)?"]}
    wanted = replace(WANTED, usual={**WANTED.usual, **chairs})
    table = read_wanted(source, wanted, ReadOptions(**options))
    # A plan's table repeats the waiting list's own columns, and the unit may ignore some of those.
    for heading in [h for h in table._others if key(h) in map(key, unit.ignore_columns)]:
        del table._others[heading]
    strict.ask_about(table, wanted, [], Statuses(gone=None))
    appointments = Booked()
    with strict.all_faults(table, WANTED) as faults:
        starts, ends = (table.filled(name, table.timed(name)) for name in ("start", "end"))
        days = {n: table.filled(n, table.dated(n)) for n in ("day", "date") if n in table}
        patients = table.filled("patient", table.texts("patient"))
        beds = table.filled("bed", table.whole_numbers("bed"))
        starters = _nurses(table, "setup_nurse", unit)
        finishers = _nurses(table, "finish_nurse", unit) if "finish_nurse" in table else starters
        steps = {step: table.timed(f"{step}_start") for step in STEPS if unit.service_of(step)}
        mix_days = table.days("mix_day")
        appointments.margin = max(filter(None, table.whole_numbers("margin_minutes")), default=0)
        put_off, locked = (
            strict.checked(table, name, table.texts(name), partial(yes_or_no, name))
            for name in ("put_off", "locked")
        )
        appointments.locked = tuple(dict.fromkeys(compress(patients, locked)))
        for k, row in enumerate(table.rows):
            if row not in faults.rows:
                with faults.in_row(row):
                    day = _day({n: cells[k] for n, cells in days.items()}, starts[k], ends[k], unit)
                    start, end = (_tidy(t[1] - unit.opening_on(day)) for t in (starts[k], ends[k]))
                    before = [
                        _step_start(step, steps[step][k], mix_days[k], day, unit)
                        if step in steps
                        else None
                        for step in STEPS
                    ]
                    who = (beds[k], starters[k], finishers[k])
                    appointments.append(Appointment(patients[k], day, start, end, *who, *before))
    appointments.put_off = tuple((a.patient, a.day) for a in compress(appointments, put_off))
    for notice in table.notices:
        _log.warning("%s", notice)
    return appointments


PlanLike: TypeAlias = "Iterable[Appointment] | Source | Any"


def as_appointments(plan: PlanLike, unit: Unit) -> Booked:
    """The appointments of a `Plan`, a file, a DataFrame or a list."""
    if isinstance(plan, str | PathLike) or hasattr(plan, "columns"):
        plan = read_appointments(plan, unit)
    booked = Booked(getattr(plan, "appointments", plan))
    for name in ("margin", "put_off", "locked"):
        setattr(booked, name, getattr(plan, name, getattr(Booked, name)))
    return booked


def _tidy(minutes: float) -> int | float:
    return int(minutes) if minutes == int(minutes) else minutes


def _step_start(step: str, time: _Time | None, mix_day: Any, day: int, unit: Unit) -> float | None:
    """Minutes from the opening of the visit's day."""
    if time is None:
        return None
    said = mix_day if step == "mix" and mix_day is not None else unit.start_date and time[0]
    days_before = 0 if said is None else day - unit.day_of(said)
    return _tidy(time[1] - unit.opening_on(day) - DAY * days_before)


def _nurses(table: Table, column: str, unit: Unit) -> list[int]:
    if not unit.roster:
        return table.filled(column, table.whole_numbers(column))
    number = {name.casefold(): k for k, name in enumerate(unit.nurse_names, start=1)}
    names = table.filled(column, table.texts(column))
    for index, name in enumerate(names):
        if name and name.casefold() not in number:
            problem = unknown("nurse", name, unit.nurse_names) + " Roster an absent nurse as off."
            strict.fault(table, index, column, problem)
    return [number.get((name or "").casefold(), 0) for name in names]


def _day(said: dict[str, Any], start: _Time, end: _Time, unit: Unit) -> int:
    """The day of a row, on which all its cells must agree."""
    for name, cell in said.items():
        if isinstance(cell, dt.datetime) and int(parse_clock(cell)) != int(start[1]):
            raise InputError(f"{name} has the time {cell:%H:%M}, which is not start. Remove it.")
    said = said | {"start": start[0], "end": end[0] if end[1] else None}
    said = {name: cell for name, cell in said.items() if cell is not None}
    if not said:
        raise InputError("there is no column 'day' or 'date', and start has no date. Add one.")
    if not unit.start_date and any(isinstance(cell, int) for cell in said.values()):
        said = {name: cell for name, cell in said.items() if isinstance(cell, int)}
    (first, day), *rest = ((name, unit.day_of(cell)) for name, cell in said.items())
    for name in (name for name, other in rest if other != day):
        raise InputError(f"{name} is not day {day}, as {first} is. Correct one of the two.")
    return day
