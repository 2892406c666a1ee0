"""Appointments, and reading them from a table."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from cliniccore.errors import InputError
from cliniccore.tables import ReadOptions, Source, Table, read_table
from mdcu.unit import Unit


@dataclass(frozen=True)
class Appointment:
    """One booked treatment. Times are minutes from opening; days, beds and nurses count from 1."""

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
    optional = ["day", "date", "finish_nurse", "treatment", "days_waited"]
    table = read_table(source, required, optional, ReadOptions(**options))
    starts, ends = (
        [_tidy(time - unit.opening) for time in table.filled(name, table.clock_times(name))]
        for name in ("start", "end")
    )
    columns = (
        table.filled("patient", table.texts("patient")),
        _days(table, unit),
        starts,
        ends,
        _counted(table, "bed"),
        _counted(table, "setup_nurse"),
        _counted(table, "finish_nurse" if "finish_nurse" in table else "setup_nurse"),
    )
    return [Appointment(*row) for row in zip(*columns, strict=True)]


def _tidy(minutes: float) -> int | float:
    return int(minutes) if minutes == int(minutes) else minutes


def _counted(table: Table, column: str) -> list[int]:
    values = table.filled(column, table.numbers(column))
    for index, value in enumerate(values):
        if value != int(value):
            raise table.error(index, column, f"{value:g} is not a whole number. Correct it.")
    return [int(value) for value in values]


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
