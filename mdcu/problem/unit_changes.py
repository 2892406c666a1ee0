"""A unit with more or fewer nurses, or longer or shorter days."""

from typing import Any

from cliniccore.clock import format_clock, parse_clock
from cliniccore.roster.shifts import Shift
from mdcu.problem.services import MAX_STAFF, Staffed
from mdcu.problem.unit import Unit


def with_nurses(unit: Unit, count: int) -> Unit:
    """A roster loses its last nurses, or gains some who have every skill and work all day."""
    if not unit.roster:
        return unit.replace(nurses=count)
    names = {name.casefold() for name in unit.nurse_names[:count]}
    skills = tuple({skill for shift in unit.roster for skill in shift.skills})
    spare = (f"extra {k + 1}" for k in range(count + unit.nurses))
    added = [name for name in spare if name not in names][: max(count - unit.nurses, 0)]
    kept = [shift for shift in unit.roster if shift.nurse.casefold() in names]
    return unit.replace(roster=[*kept, *(Shift(nurse=name, skills=skills) for name in added)])


def one_more(service: Staffed, count: str) -> Staffed:
    """One more at work whenever anyone is. ``count`` is the name of the service's headcount."""
    sessions = [
        s.replace(staff=min(s.staff + 1, MAX_STAFF)) if s.staff else s for s in service.sessions
    ]
    return service.replace(**{count: min(service.people + 1, MAX_STAFF)}, sessions=sessions)


def closing_later(unit: Unit, minutes: int) -> Unit:
    """Every day is so much longer, or shorter. Nurses who are there at closing stay on."""

    def later(time: str) -> str:
        return format_clock(min(parse_clock(time) + minutes, 24 * 60))

    hours = {day: h.replace(closes=h.closes and later(h.closes)) for day, h in unit.hours.items()}
    roster = _staying_on(unit, minutes) if minutes > 0 and unit.roster else unit.roster
    return unit.replace(closes=later(unit.closes), hours=hours, roster=roster)


def _staying_on(unit: Unit, minutes: int) -> list[Shift]:
    """The roster written out day by day, because one row may serve days of different lengths."""
    shifts = []
    for nurse, name in enumerate(unit.nurse_names, start=1):
        shifts.append(Shift(nurse=name, skills=tuple(unit.skills_of(nurse)), off=True))
        for day in range(1, unit.days + 1):
            duty, closing = unit.duty_of(nurse, day), unit.open_minutes_on(day)
            rows = [{"start": a, "end": b + minutes * (b == closing)} for a, b in duty.shifts]
            rows += [
                {"start": a, "end": b, "break_start": a, "break_end": b} for a, b in duty.breaks
            ]
            for row in rows:
                times = {key: min(unit.opening_on(day) + t, 24 * 60) for key, t in row.items()}
                clock: dict[str, Any] = {key: format_clock(time) for key, time in times.items()}
                shifts.append(Shift(nurse=name, day=day, **clock))
    return shifts
