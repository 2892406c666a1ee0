"""Appointments, and reading them from a table."""

import datetime as dt
import logging
from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, TypeAlias

from cliniccore.clock import parse_clock
from cliniccore.errors import InputError, unknown
from cliniccore.tables import ReadOptions, Source, Table, strict
from cliniccore.tables.headings import Wanted
from cliniccore.tables.reader import read_wanted
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist_reader import USUAL

_Time = tuple[dt.date | None, float]
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Appointment:
    """One booked visit. Times are minutes from that day's opening.

    Days, beds and nurses count from 1. Chairs are numbered on from the last bed.
    """

    patient: str
    day: int
    start: int | float
    end: int | float
    bed: int
    setup_nurse: int
    finish_nurse: int


_WANTED = Wanted(
    ["patient", "start", "end", "bed", "setup_nurse"],
    ["day", "date", "finish_nurse", "place", "visit", "treatment", "days_waited"],
    {
        "patient": USUAL["patient"],
        "start": [r"(appointment )?start time"],
        "end": [r"(appointment )?(end|finish) time|finish"],
        "bed": [r"bed (no|number)"],
        "setup_nurse": [r"nurse( name)?"],
    },
)
PLAN_COLUMNS = tuple(_WANTED.names)


def read_appointments(source: Source, unit: Unit, **options: Any) -> list[Appointment]:
    """Read a plan in the form of `Plan.to_frame`. An error names every faulty row.

    It needs ``patient``, ``start``, ``end``, ``bed``, ``setup_nurse``, and ``day`` or ``date``
    unless ``start`` has dates. Without ``finish_nurse``, the nurse who starts a treatment ends it.
    """
    # Chairs are numbered on from the last bed, so "Chair" is ours only where there are no beds.
    chairs = {} if unit.beds else {"bed": [r"(bed|chair)( no| number)?"]}
    wanted = replace(_WANTED, usual={**_WANTED.usual, **chairs})
    table = read_wanted(source, wanted, ReadOptions(**options), others=False)
    appointments = []
    with strict.all_faults(table, _WANTED) as faults:
        starts, ends = (table.filled(name, table.timed(name)) for name in ("start", "end"))
        days = {n: table.filled(n, table.dated(n)) for n in ("day", "date") if n in table}
        patients = table.filled("patient", table.texts("patient"))
        beds = table.filled("bed", table.whole_numbers("bed"))
        starters = _nurses(table, "setup_nurse", unit)
        finishers = _nurses(table, "finish_nurse", unit) if "finish_nurse" in table else starters
        for k, row in enumerate(table.rows):
            if row not in faults.rows:
                with faults.in_row(row):
                    day = _day({n: cells[k] for n, cells in days.items()}, starts[k], ends[k], unit)
                    start, end = (_tidy(t[1] - unit.opening_on(day)) for t in (starts[k], ends[k]))
                    appointments.append(
                        Appointment(
                            patients[k], day, start, end, beds[k], starters[k], finishers[k]
                        )
                    )
    for notice in table.notices:
        _log.warning("%s", notice)
    return appointments


PlanLike: TypeAlias = "Iterable[Appointment] | Source | Any"


def as_appointments(plan: PlanLike, unit: Unit) -> list[Appointment]:
    """The appointments of a `Plan`, a file, a DataFrame or a list."""
    if isinstance(plan, str | PathLike) or hasattr(plan, "columns"):
        return read_appointments(plan, unit)
    return list(getattr(plan, "appointments", plan))


def _tidy(minutes: float) -> int | float:
    return int(minutes) if minutes == int(minutes) else minutes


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
