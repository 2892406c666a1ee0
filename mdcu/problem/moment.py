"""The present: what is before it is past, and cannot be booked."""

import datetime as dt
from typing import NamedTuple

from cliniccore.clock import format_clock, parse_clock
from cliniccore.errors import InputError, whole_number
from mdcu.problem.unit import Unit

When = int | dt.date | str


class Moment(NamedTuple):
    """A day counted from 1, and minutes after its midnight."""

    day: int = 1
    minutes: float = 0

    def __str__(self) -> str:
        return f"day {self.day}" + f" at {format_clock(self.minutes)}" * bool(self.minutes)


def moment_of(day: When, time: str | dt.time | None, unit: Unit, name: str) -> Moment:
    """A datetime gives both the day and the time."""
    given = {parse_clock(time)} if time is not None else set()
    if isinstance(day, dt.datetime) and day.time() != dt.time():
        given.add(parse_clock(day))
    if len(given) > 1:
        raise InputError(f"{name} has a time of day, and another is given too. Keep one.")
    return Moment(whole_number(name, unit.day_of(day), 1, unit.days), max(given, default=0))
