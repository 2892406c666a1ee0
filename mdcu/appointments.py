"""Appointments, and reading them from a table."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypeAlias

from cliniccore.errors import InputError, unknown
from cliniccore.tables import ReadOptions, Source, Table, read_table
from mdcu.unit import Unit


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


def read_appointments(source: Source, unit: Unit, **options: Any) -> list[Appointment]:
    """Read a plan in the form of `Plan.to_frame`.

    It needs ``patient``, ``day`` or ``date``, ``start``, ``end``, ``bed`` and ``setup_nurse``.
    Without ``finish_nurse``, the nurse who starts a treatment ends it.
    """
    required = ["patient", "start", "end", "bed", "setup_nurse"]
    optional = ["day", "date", "finish_nurse", "place", "visit", "treatment", "days_waited"]
    table = read_table(source, required, optional, ReadOptions(**options))
    days = _days(table, unit)
    starts, ends = (
        [
            _tidy(time - unit.opening_on(day))
            for day, time in zip(days, table.filled(name, table.clock_times(name)), strict=True)
        ]
        for name in ("start", "end")
    )
    columns = (
        table.filled("patient", table.texts("patient")),
        days,
        starts,
        ends,
        table.filled("bed", table.whole_numbers("bed")),
        _nurses(table, "setup_nurse", unit),
        _nurses(table, "finish_nurse" if "finish_nurse" in table else "setup_nurse", unit),
    )
    return [Appointment(*row) for row in zip(*columns, strict=True)]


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
        if name.casefold() not in number:
            problem = unknown("nurse", name, unit.nurse_names) + " Roster an absent nurse as off."
            raise table.error(index, column, problem)
    return [number[name.casefold()] for name in names]


def _days(table: Table, unit: Unit) -> list[int]:
    def numbered(column: str) -> list[int]:
        days = []
        for index, value in enumerate(table.filled(column, table.days(column))):
            if not isinstance(value, dt.date):
                days.append(value)
            elif unit.start_date:
                days.append(unit.day_of(value))
            else:
                raise table.error(index, column, "a date needs start_date in the unit. Add it.")
        return days

    if "day" not in table and "date" not in table:
        raise InputError(f"{table.name}: there is no column 'day' or 'date'. Add one.")
    days = numbered("day" if "day" in table else "date")
    if "day" in table and "date" in table and unit.start_date:
        for index, (day, dated) in enumerate(zip(days, numbered("date"), strict=True)):
            if day != dated:
                raise table.error(index, "date", f"this is not day {day}. Correct one of the two.")
    return days
