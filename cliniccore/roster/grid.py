"""Reading a roster that is a grid: a row for each nurse, a column for each day."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from typing import Any, NamedTuple

from cliniccore.clock import format_clock
from cliniccore.errors import InputError, listing
from cliniccore.roster.codes import Legend, spelled
from cliniccore.roster.grid_days import (
    Calendar,
    Kind,
    day_headings,
    is_weekday_row,
    month_in,
    week_in,
)
from cliniccore.roster.grid_legend import text_of, without_legend
from cliniccore.roster.names import is_nobody, told_apart
from cliniccore.roster.shifts import MAX_SHIFTS, USUAL, Shift
from cliniccore.tables import ReadOptions, Source
from cliniccore.tables.durations import written_minutes
from cliniccore.tables.faults import Faults
from cliniccore.tables.filters import chosen_rows, filter_positions
from cliniccore.tables.grids import EXCEL_EPOCH, Row, Spread, Unreadable, as_text, clean
from cliniccore.tables.headings import Wanted, words
from cliniccore.tables.locating import Located, as_header, locate
from cliniccore.tables.row_statuses import Statuses, question_about
from cliniccore.wording import rows_named

_WANTED = Wanted((), ("nurse", "shift", "skills"), USUAL, has_flags=False)
_START = re.compile(r"start( time)?|in|from")
_TICKS = ("", "x", "y", "yes", "1")  # the first is any symbol
_PLAINLY_DAYS = 3  # headings in a row; fewer dates may be part of a title


class Entry(NamedTuple):
    """One filled cell of a roster, and where it is."""

    row: int
    heading: str
    nurse: str
    day: Any
    cell: Any
    skills: str | None = None


def _likeness(cells: Sequence[Any]) -> tuple[int, ...]:
    headings = list(day_headings(cells, EXCEL_EPOCH).values())
    kind = headings[0].kind if headings else 0
    plain = len(headings) >= _PLAINLY_DAYS and kind > Kind.WEEKDAY
    return int(bool(headings)), int(plain), min(len(headings), _PLAINLY_DAYS), kind


def find_grid(source: Source, options: ReadOptions) -> Located | None:
    """The row of days, if the source has one with a place for names beside it."""
    found = locate(source, options, _likeness, enough=1)
    days = day_headings(found.header, found.epoch)
    is_record = len(days) == 1 and found.above and len(found.header) > 2  # a list's first date
    return (
        found if days and not is_record and (min(days) or len(days) < len(found.header)) else None
    )


def read_grid(
    found: Located, options: ReadOptions, legend: Legend, calendar: Calendar
) -> list[Shift]:
    """The shifts of a grid. Its own legend, above or below it, is learnt first."""
    rows = [(n, cells) for n, cells in _limited(found, options) if any(map(_filled, cells))]
    title = [clean(cell) for _, cells in found.above for cell in cells if _filled(cell)]
    headings = day_headings(found.header, found.epoch)
    labels = [cell for k, cell in enumerate(found.header) if cell and k not in headings]
    for cells in ([*title, *labels], [found.grid.key]):
        calendar.month = calendar.month or month_in(cells, calendar.start_date)
    without_legend(found.above, legend, set())
    used = {as_text(clean(c)) for _, cells in rows for k, c in enumerate(cells) if k in headings}
    grid = _Grid(found, options, calendar)
    entries = list(grid.entries(without_legend(rows, legend, used)))
    if legend.learnt:
        codes = [f"{code} as {spelled(hours)}" for code, hours in legend.learnt.items()]
        found.notices.append(f"{found.name}: its legend gives {listing(codes, 30)}.")
    found.notices += [f"{found.name}: {remark}." for remark in dict.fromkeys(calendar.notices)]
    return shifts_of(entries, legend, found.name)


def shifts_of(entries: Sequence[Entry], legend: Legend, name: str) -> list[Shift]:
    """A day with no shift needs no row. A nurse with none at all is off throughout."""
    shifts: dict[str, list[Shift]] = {}
    with Faults(name) as faults:
        for entry in entries:
            own, text = shifts.setdefault(entry.nurse, []), as_text(entry.cell)
            if isinstance(entry.cell, Unreadable):
                faults.add(entry.row, entry.heading, entry.cell)
            elif (hours := legend.hours(text)) is None:
                faults.add(entry.row, None, legend.unknown(text))
            else:
                with faults.in_row(entry.row, entry.heading):
                    own += hours.shifts(entry.day, nurse=entry.nurse, skills=entry.skills)
    return [s for nurse, own in shifts.items() for s in own or [Shift(nurse=nurse, off=True)]]


def _filled(cell: Any) -> bool:
    return clean(cell) is not None


def _limited(found: Located, options: ReadOptions) -> Iterator[Row]:
    cells = 0
    for row in found.shown_rows(options):
        if (cells := cells + len(row[1])) > 10 * MAX_SHIFTS:
            raise InputError(f"{found.name} has over {10 * MAX_SHIFTS:,} cells. Split it.")
        yield row


class _Grid:
    """The rows of nurses. A later row of days starts a new stretch, such as the next week."""

    def __init__(self, found: Located, options: ReadOptions, calendar: Calendar) -> None:
        self._found, self._options, self._calendar = found, options, calendar
        self._days: dict[int, Any] = {}
        self._parts: dict[int, str] = {}  # what each column under a day is, where it has several
        self._week = next(filter(None, (self._week_in(c) for _, c in found.above[::-1])), None)
        self._take_days(found.number, found.header)
        above = found.above[-1] if found.above else (0, [])
        self._check_weekdays(*above)
        labels = [_at(found.header, k) or _at(above[1], k) for k in range(len(found.header))]
        self._labels = [None if k in self._days else label for k, label in enumerate(labels)]
        self._match = _WANTED.checked(self._labels, options, found.place).positions

    @contextmanager
    def _in_row(self, number: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._found.name}, row {number}: {error}") from None

    def _week_in(self, cells: list[Any]) -> dt.date | None:
        return week_in(" ".join(filter(None, map(text_of, cells))), self._options.date_order)

    def _take_days(self, number: int, cells: list[Any]) -> None:
        headings = day_headings(cells, self._found.epoch)
        with self._in_row(number):
            for cell in (cell for cell in cells if isinstance(cell, Unreadable)):
                raise InputError(cell)
            days = self._calendar.days([*headings.values()], self._week)
        self._days, self._week = dict(zip(headings, days, strict=True)), None

    def _check_weekdays(self, number: int, cells: list[Any]) -> bool:
        """Whether this is a row of weekdays. If so, they must be those of the dates."""
        names = [_at(cells, k) for k in self._days]
        if not is_weekday_row(filter(None, names)):
            return False
        with self._in_row(number):
            self._calendar.check_weekdays([*self._days.values()], names)
        return True

    def _take_parts(self, cells: list[Any]) -> bool:
        """Whether this row divides each day, as into ``Start, End`` or ``AM, PM``."""
        first, *later = self._days
        width = later[0] - first if later else len(cells) - first
        parts = [text_of(_at(cells, first + k)) for k in range(width)]
        if width < 2 or None in parts or len({*parts}) < width:
            return False
        if any(
            text_of(_at(cells, day + k)) != part for day in later for k, part in enumerate(parts)
        ):
            return False
        self._parts = dict(enumerate(map(str, parts)))
        return True

    def _is_header(self, number: int, cells: list[Any]) -> bool:
        """Whether a row belongs to a header, which then takes over."""
        if week := self._week_in(cells):
            self._week = week
            return True
        plain = as_header(cells)
        again = day_headings(plain, self._found.epoch)
        kinds = {heading.kind for heading in again.values()} - {Kind.WEEKDAY}
        if (kinds or self._week) and len(again) >= min(_PLAINLY_DAYS, len(self._days)):
            if Kind.OF_MONTH in kinds:
                self._calendar.go_on(self._days.values(), int(next(iter(again.values())).text))
            self._take_days(number, plain)
            return True
        if not is_weekday_row(filter(None, (_at(cells, k) for k in self._days))):
            nameless = _at(cells, 0) in (None, _at(self._found.header, 0))
            return nameless and self._take_parts(cells)
        if any(isinstance(day, str) for day in self._days.values()):
            with self._in_row(number):
                raise InputError(
                    "a second row of weekdays, but no dates to say which week is which. Head the "
                    'columns with dates, or put "Week commencing" and a date above each.'
                )
        return number != self._found.number + 1 or self._check_weekdays(number, cells)

    def _said(self, cells: list[Any], position: int) -> list[Any]:
        """What a row says of the day at this position."""
        own = {part: _at(cells, position + k) for k, part in (self._parts or {0: ""}).items()}
        filled = {part: cell for part, cell in own.items() if cell is not None}
        if len(filled) == 2 and _START.fullmatch(words(next(iter(own)))):
            times = [_clock(cell) for cell in filled.values()]
            return times[:1] if times[0] == times[1] else ["-".join(times)]
        # Under AM or PM, a tick stands for the code of that name.
        return [p if p and words(c) in _TICKS else c for p, c in filled.items()]

    def entries(self, rows: list[Row]) -> Iterator[Entry]:
        found, passed = self._found, dict[str, list[int]]()
        by_shift = "nurse" not in self._match and "shift" in self._match
        names, chosen = self._names(rows, by_shift), self._chosen(rows)
        self._ask_about_statuses([cells for _, cells in compress(rows, chosen)])
        with Faults(found.name) as faults:
            for (number, cells), name, wanted in zip(rows, names, chosen, strict=True):
                if self._is_header(number, cells) or not wanted:
                    continue
                said = [(k, cell) for k in self._days for cell in self._said(cells, k)]
                banner = said and type(_raw(cells, said[0][0])) is Spread
                if not said or banner or is_nobody(name):
                    passed.setdefault("no nurse's shifts", []).append(number)
                    continue
                if name is None:
                    faults.add(number, None, "there are shifts, but no name. Fill it in.")
                    continue
                end = max(len(self._labels), max(self._days) + max(len(self._parts), 1))
                if any(map(_filled, cells[end:])):
                    passed.setdefault("text past the last heading", []).append(number)
                skills = text_of(_at(cells, self._match.get("skills", len(cells))))
                for k, cell in said:
                    if (day := self._days[k]) is None:
                        faults.add(number, found.heading(k), "the month has no such day. Clear it.")
                    elif by_shift:
                        for nurse in filter(None, map(str.strip, re.split(r"[,;/&\n]", str(cell)))):
                            yield Entry(number, str(day), nurse, day, name, skills)
                    else:
                        yield Entry(number, str(day), name, day, cell, skills)
        for what, numbers in passed.items():
            found.notices.append(f"{found.name}, {rows_named(numbers)}: {what}; passed over.")

    def _chosen(self, rows: list[Row]) -> Sequence[Any]:
        found, options = self._found, self._options
        if not (filters := filter_positions(self._labels, options, found.place, found.notices)):
            return [True] * len(rows)
        columns = {heading: [_at(cells, k) for _, cells in rows] for heading, k in filters.items()}
        return list(chosen_rows(columns, options, found.name, found.notices))

    def _ask_about_statuses(self, rows: list[list[Any]]) -> None:
        """Stop if a column beside the days says that some of these rows no longer hold."""
        for position, label in enumerate(self._labels):
            if label is None:
                continue
            cells = [_at(row, position) for row in rows]
            statuses = Statuses(gone=None)
            if question := question_about(as_text(label), cells, statuses, _WANTED, self._options):
                raise InputError(f"{self._found.name}: {question}")

    def _names(self, rows: list[Row], by_shift: bool) -> list[str | None]:
        """Without a heading that says so, the names are in the first column that has text."""
        found, taken = self._found, {*self._days, *self._match.values()}
        among_days = range(min(self._days), max(self._days))
        spare = [
            k
            for k in range(len(self._labels))
            if k not in taken and (self._labels[k] or k not in among_days)
        ]
        columns = {
            k: [text_of(_at(c, k)) for _, c in rows] for k in (*spare, *self._match.values())
        }
        worded = (k for k in spare if any(text and not text.isdigit() for text in columns[k]))
        name_at = self._match.get("shift" if by_shift else "nurse")
        if name_at is None:
            name_at = next(worded, min(spare, default=0))
            if len(spare) > 1:
                found.notices.append(
                    f"{found.name}: the names were read from column {name_at + 1}. For another, "
                    f"set {_WANTED.naming({'nurse': 'HEADING'})}."
                )
        others = {
            as_text(self._labels[k] or f"column {k + 1}"): columns[k]
            for k in spare
            if k != name_at and any(columns[k])
        }
        if others:
            found.notices.append(f"{found.name}: not used: {listing([*map(repr, others)])}.")
        return told_apart(columns.get(name_at, [None] * len(rows)), others, found.notices)


def _raw(cells: Sequence[Any], position: int) -> Any:
    return cells[position] if position < len(cells) else None


def _at(cells: Sequence[Any], position: int) -> Any:
    return clean(_raw(cells, position))


def _clock(cell: Any) -> str:
    timed = isinstance(cell, dt.time | dt.timedelta)
    return format_clock(written_minutes(cell) or 0) if timed else as_text(cell)
