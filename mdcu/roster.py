"""Who is on duty when: shifts, breaks and skills, and reading them from a table."""

import datetime as dt
import logging
import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, NamedTuple, Self
from unicodedata import normalize

from pydantic import BeforeValidator, model_validator

from cliniccore.clock import ClockTime, format_clock, parse_clock
from cliniccore.errors import InputError, shown
from cliniccore.settings import Name, Settings
from cliniccore.tables import ReadOptions, Source, Table, read_table
from mdcu.days import WEEKDAYS, DayName, weekdays

MAX_SHIFTS = 100_000
_OFF = ("off", "leave", "sick")
_TIMES = ("start", "end", "break_start", "break_end")
_log = logging.getLogger(__name__)


def skill_names(value: Any) -> tuple[str, ...]:
    """Skills from ``"Chemo; port"`` or a list, whatever their letter case."""
    names = re.split(r"[,;|+]", value) if isinstance(value, str) else value or ()
    if not isinstance(names, Iterable) or not all(isinstance(name, str) for name in names):
        raise InputError(f'{shown(value)} will not do as skills. Write them like "chemo; port".')
    return tuple(
        sorted(
            {" ".join(normalize("NFKC", name).casefold().split()).rstrip(".") for name in names}
            - {""}
        )
    )


class Shift(Settings):
    """A row of a roster. Without ``day`` it holds every day, and without times, all day.

    For each nurse, rows for a date or day number replace those for its weekday, and those replace
    rows with no day. Several rows for one day add up, to give a split shift or a second break.
    """

    nurse: Annotated[Name, BeforeValidator(lambda name: str(name) if type(name) is int else name)]
    day: DayName | None = None
    start: ClockTime | None = None
    end: ClockTime | None = None
    break_start: ClockTime | None = None
    break_end: ClockTime | None = None
    skills: Annotated[tuple[str, ...], BeforeValidator(skill_names)] = ()
    off: bool = False

    @model_validator(mode="after")
    def _times_in_order(self) -> Self:
        if (self.break_start is None) != (self.break_end is None):
            raise InputError("a break needs both break_start and break_end. Add the other.")
        start, end = self.start or "00:00", self.end or "24:00"
        if start >= end:
            raise InputError(f"end ({end}) must be after start ({start}). Use the 24-hour clock.")
        begins, ends = self.break_start or start, self.break_end or end
        if not start <= begins < ends <= end:
            raise InputError(f"the break {begins} to {ends} is not within the shift. Correct it.")
        return self


Span = tuple[int, int]


class Duty(NamedTuple):
    """A nurse's day, in minutes from that day's opening. Shifts neither touch nor overlap."""

    shifts: tuple[Span, ...]
    breaks: tuple[Span, ...]


def duty_of(rows: Sequence[Shift], opening: int, open_minutes: int) -> Duty:
    """What one nurse's rows for one day come to, within the opening hours."""

    def joined(times: Iterable[tuple[str, str]]) -> tuple[Span, ...]:
        spans: list[Span] = []
        for pair in sorted(times):
            begin, end = (min(max(int(parse_clock(t)) - opening, 0), open_minutes) for t in pair)
            if spans and begin <= spans[-1][1]:
                spans[-1] = (spans[-1][0], max(end, spans[-1][1]))
            elif begin < end:
                spans.append((begin, end))
        return tuple(spans)

    if any(row.off for row in rows):
        return Duty((), ())
    return Duty(
        joined((row.start or "00:00", row.end or "24:00") for row in rows),
        joined((r.break_start, r.break_end) for r in rows if r.break_start and r.break_end),
    )


def read_roster(source: Source, **options: Any) -> tuple[Shift, ...]:
    """Read a roster from CSV, Excel or a DataFrame. What is passed over is logged.

    ``options`` settle an ambiguous file: ``sheet``, ``encoding``, ``decimal``, ``date_order``.
    """
    optional = ["day", "date", "weekday", *_TIMES[2:], "skills"]
    table = read_table(source, ["nurse", *_TIMES[:2]], optional, ReadOptions(**options))
    if not 0 < len(table) <= MAX_SHIFTS:
        raise InputError(f"{table.name} has {len(table):,} rows; give 1 to {MAX_SHIFTS:,}.")
    nurses, skills = table.filled("nurse", table.texts("nurse")), table.texts("skills")
    off = [(text or "").casefold() in _OFF for text in table.texts("start")]
    times = {column: table.clock_times(column, blank=_OFF) for column in _TIMES}
    shifts = []
    for index, days in enumerate(_days(table)):
        row: dict[str, Any] = {"nurse": nurses[index], "skills": skills[index], "off": off[index]}
        for column, minutes in ((column, times[column][index]) for column in _TIMES):
            if minutes is not None:
                row[column] = format_clock(minutes, seconds=True)
            elif column in _TIMES[:2] and not off[index]:
                raise table.error(index, column, "the cell is empty. Give a time, or write off.")
        try:
            shifts += [Shift(**row, day=day) for day in days]
        except InputError as error:
            raise InputError(f"{table.name}, row {table.rows[index]}: {error}") from None
    for notice in table.notices:
        _log.warning("%s", notice)
    return tuple(shifts)


def _days(table: Table) -> list[list[Any]]:
    """The days that each row is for. A weekday beside a date must be that date's."""
    columns = [table.days(column, words=weekdays) for column in ("date", "day", "weekday")]
    days: list[list[Any]] = []
    for index, cells in enumerate(zip(*columns, strict=True)):
        first, *others = [cell for cell in cells if cell is not None] or [None]
        if others and not (isinstance(first, dt.date) and others == [[WEEKDAYS[first.weekday()]]]):
            raise InputError(
                f"{table.name}, row {table.rows[index]}: date, day and weekday do not agree. "
                "Keep one of them."
            )
        days.append(first if isinstance(first, list) else [first])
    return days
