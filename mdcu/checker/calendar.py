"""Whether a patient's visits are on the right days."""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise

from cliniccore.clock import format_clock, parse_clock
from cliniccore.errors import listing
from cliniccore.wording import counted
from mdcu.checker.violation import Faults
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import Visit
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient


def calendar_faults(
    patient: Patient, course: Sequence[Visit], days: list[int], unit: Unit
) -> Faults:
    due = None if patient.due is None else unit.day_of(patient.due)
    if not days:
        if due is not None and due <= unit.days:
            yield "missed", f"is due by day {due}, and is not booked"
        return
    if len(course) == 1 and len(days) > 1:
        yield "once", f"is booked {len(days)} times"
    elif not _keeps_course(course, days, unit):
        most = max(visit.tolerance_days for visit in course)
        yield (
            "course",
            f"is booked on day {listing(days)}, and needs {len(course)} visits with gaps of "
            f"{listing([visit.gap_days for visit in course[1:]])} days"
            + f", give or take at most {counted(most, 'day')}"
            * bool(most),
        )
    if patient.earliest is not None and days[0] < unit.day_of(patient.earliest):
        yield "earliest", f"is booked on day {days[0]}, before day {unit.day_of(patient.earliest)}"
    if due is not None and days[0] > due:
        yield "due", f"is booked on day {days[0]}, and is due by day {due}"


def _keeps_course(course: Sequence[Visit], days: list[int], unit: Unit) -> bool:
    for (day, later), visit in zip(pairwise(days), course[1:], strict=False):
        if later == day or abs(later - day - visit.gap_days) > visit.tolerance_days:
            return False
    if len(days) >= len(course):
        return len(days) == len(course)
    following = course[len(days)]
    its_day = days[-1] + following.gap_days
    put_off = 0 if unit.open_minutes_on(its_day) else following.tolerance_days
    return unit.open_ended and its_day + put_off > unit.days


def time_faults(patient: Patient, first: Appointment, unit: Unit) -> Faults:
    def limit(day: dt.date | int | None, time: str | None) -> float | None:
        applies = time and day is not None and unit.day_of(day) == first.day
        return parse_clock(time) if applies else None

    start = unit.opening_on(first.day) + first.start
    booked = f"is booked at {format_clock(start)} on day {first.day}"
    if (earliest := limit(patient.earliest, patient.earliest_time)) and start < earliest:
        yield "earliest", f"{booked}, before {patient.earliest_time}"
    if (due := limit(patient.due, patient.due_time)) is not None and start > due:
        yield "due", f"{booked}, and is due by {patient.due_time}"
