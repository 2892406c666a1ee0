"""The parts of a plan's tables that come from each visit's steps, checks and course."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from cliniccore.clock import DAY, clock_of_day
from mdcu.engine.numbering import leaves_at
from mdcu.engine.shape import Shape, shape_of, slots_of
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import Visit, courses_of, with_visits
from mdcu.problem.services import STEPS
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient

WORKERS = {"blood": "staff", "consult": "oncologist", "mix": "mixer"}


class Seat(NamedTuple):
    """An appointment, with what its visit needs in minutes and in slots."""

    booked: Appointment
    visit: Visit
    shape: Shape


class NurseTask(NamedTuple):
    """Minutes are from opening."""

    task: str
    nurse: int
    begin: float
    end: float


def seats_of(
    appointments: Sequence[Appointment], patients: Sequence[Patient], unit: Unit
) -> list[Seat]:
    shape = cache(lambda visit: shape_of(visit, unit))
    return [Seat(a, visit, shape(visit)) for a, visit in with_visits(appointments, patients, unit)]


def tasks_of(seat: Seat, unit: Unit) -> Iterator[NurseTask]:
    """The set-up, each check and the finishing. Some may take no time."""
    (a, _, shape), slot = seat, unit.slot_minutes
    yield NurseTask("set-up", a.setup_nurse, a.start, a.start + shape.setup * slot)
    for check in shape.checks:
        begin = a.start + (shape.setup + check) * slot
        end = begin + slots_of(unit.check_minutes, unit) * slot
        first = a.setup_nurse == a.finish_nurse or end <= leaves_at(a, unit)
        yield NurseTask("check", a.setup_nurse if first else a.finish_nurse, begin, end)
    yield NurseTask("finishing", a.finish_nurse, a.end - shape.finish * slot, a.end)


def wait_of(seat: Seat, unit: Unit) -> float | None:
    """The minutes from a patient's first step to the chair that are spent in no step."""
    a, _, shape = seat
    if not (shape.blood or shape.consult):
        return None
    return a.start - a.arrival - (shape.blood + shape.consult) * unit.slot_minutes


def _when(a: Appointment, step: str, unit: Unit) -> tuple[int, float] | None:
    """A step's own day, and its minutes after midnight."""
    if (start := a.start_of(step)) is None:
        return None
    days_later, minutes = divmod(unit.opening_on(a.day) + start, DAY)
    return a.day + int(days_later), minutes


def step_columns(seats: Sequence[Seat], unit: Unit) -> dict[str, Any]:
    """Those that any appointment has."""
    columns: dict[str, Any] = {}
    for step in STEPS:
        times = [_when(seat.booked, step, unit) for seat in seats]
        if any(times):
            columns[f"{step}_start"] = [time and clock_of_day(time[1]) for time in times]
        if any(
            time and time[0] != seat.booked.day for time, seat in zip(times, seats, strict=True)
        ):
            days = [time and (unit.date_of(time[0]) or time[0]) for time in times]
            columns["mix_day"] = pd.Series(days, dtype=object)
    waits = [wait_of(seat, unit) for seat in seats]
    if any(wait is not None for wait in waits):
        columns["wait_minutes"] = pd.array(waits, dtype="Int64")
    return columns


def work_list(step: str, seats: Sequence[Seat], unit: Unit) -> pd.DataFrame:
    """A service's tasks in order of time, each given to the lowest number who is free."""
    timed = [(time, seat) for seat in seats if (time := _when(seat.booked, step, unit))]
    free_from: dict[int, list[float]] = defaultdict(list)
    rows, slot = [], unit.slot_minutes
    for (day, begin), (a, visit, shape) in sorted(timed, key=lambda pair: pair[0]):
        end, staff = begin + getattr(shape, step) * slot, free_from[day]
        worker = next((k for k, free in enumerate(staff) if free <= begin), len(staff))
        staff[worker : worker + 1] = [end]
        row = {
            "day": day,
            "date": unit.date_of(day),
            "start": clock_of_day(begin),
            "end": clock_of_day(end),
        }
        row |= {WORKERS[step]: worker + 1, "patient": a.patient}
        seated = unit.opening_on(a.day) + a.start
        if step != "mix":
            row["in_chair_at"] = clock_of_day(seated)
        else:
            row["needed_by"] = clock_of_day(seated + shape.setup * slot) + " next day" * (
                day < a.day
            )
            row["expires"] = _expiry(end, visit.shelf_minutes)
        rows.append(row)
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def _expiry(mixed: float, shelf: float | None) -> str | None:
    if shelf is None:
        return None
    days = int((mixed + shelf) // DAY)
    return clock_of_day(int(mixed + shelf)) + {0: "", 1: " next day"}.get(
        days, f", {days} days later"
    )


def later_visits(
    appointments: Sequence[Appointment], patients: Sequence[Patient], unit: Unit
) -> pd.DataFrame:
    """The visits that an open-ended plan leaves to the next, with the days that they fall on."""
    days, rows = defaultdict(list), []
    for a in appointments:
        days[a.patient].append(a.day)
    booked = (patient for patient in patients if patient.patient in days and unit.open_ended)
    for name, course in courses_of(booked, unit).items():
        day = max(days[name])
        for number, visit in enumerate(course[len(days[name]) :], start=len(days[name]) + 1):
            day += visit.gap_days
            rows.append(
                (
                    name,
                    number,
                    day,
                    unit.date_of(day),
                    shape_of(visit, unit).length * unit.slot_minutes,
                )
            )
    frame = pd.DataFrame(rows, columns=["patient", "visit", "day", "date", "treatment_minutes"])
    return frame if unit.start_date else frame.drop(columns="date")
