"""A cell that may hold a date, a time of day and a time zone. No part of it is lost."""

import datetime as dt
import re
from collections.abc import Callable
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from cliniccore.clock import parse_clock
from cliniccore.errors import InputError, shown
from cliniccore.tables import dates

EXCEL_SERIALS = range(24_107, 73_051)  # the 1960s to 2099; no day number is this large
# Access, SQL Server and R put a time that has no date on their own first day.
NO_DATES = frozenset(
    dt.date(*day)
    for day in ((1899, 12, 30), (1899, 12, 31), (1900, 1, 1), (1904, 1, 1), (1970, 1, 1))
)


class Moment(NamedTuple):
    """``minutes`` are after midnight, and ``offset`` is minutes ahead of UTC. Any may be absent."""

    date: dt.date | None = None
    minutes: float | None = None
    offset: float | None = None

    def on_clock_of(self, zone: str) -> "Moment":
        """The same instant in a time zone. One without a date or an offset stays as it is."""
        if self.date is None or self.minutes is None or self.offset is None:
            return self
        try:
            utc = dt.datetime.combine(self.date, dt.time(), dt.UTC)
            utc += dt.timedelta(minutes=self.minutes - self.offset)
            return moment_of_object(utc.astimezone(ZoneInfo(zone)))._replace(offset=None)
        except OverflowError:
            raise InputError(f"{self.date} is too far off to be meant. Correct it.") from None


def moment_of_object(cell: dt.date | dt.time | dt.timedelta) -> Moment:
    if isinstance(cell, dt.timedelta):
        return Moment(None, parse_clock(cell))
    if not isinstance(cell, dt.datetime | dt.time):
        return Moment(cell)
    offset = cell.utcoffset()
    date = cell.date() if isinstance(cell, dt.datetime) else None
    return Moment(date, parse_clock(cell), None if offset is None else offset.total_seconds() / 60)


def moment_of_serial(serial: float, epoch: dt.date) -> Moment | None:
    """A workbook's count of days, or a fraction of a day alone; None for any other number."""
    if 0 < serial < 1:
        return Moment(None, round(serial * 86_400) / 60)
    if int(serial) not in EXCEL_SERIALS:
        return None
    days, seconds = divmod(round(serial * 86_400), 86_400)
    return Moment(epoch + dt.timedelta(days=days), seconds / 60)


def moment_of_text(text: str, read_date: Callable[[str], dt.date]) -> Moment:
    day, time, zone = dates.split_time(text)
    if not time and not re.fullmatch(r"\d{1,2}([.h]\d\d)? ?([ap]\.? ?m?\.?)?", day, re.IGNORECASE):
        return Moment(read_date(day))
    if not time:
        day, time = "", day
    return Moment(read_date(day) if day else None, parse_clock(time), dates.zone_offset(zone))


def whole_hours(cell: Any) -> float | None:
    """The minutes after midnight for 7, 19, 700 or 1930, as rosters write times."""
    text = str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    if not (found := re.fullmatch(r"([0-9]{1,2})([0-5][0-9])?(?:[.,]0)? ?(?:h|hrs?)?", text)):
        return None
    minutes = int(found[1]) * 60 + int(found[2] or 0)
    if minutes > 24 * 60:
        raise InputError(f'{shown(cell)} is not a clock time. Write it like "08:30".')
    return minutes
