"""Reading a roster: a list of shifts, or a grid of names by days."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from cliniccore.clock import DAY, format_clock
from cliniccore.days import MAX_DAYS, WEEKDAYS, weekdays
from cliniccore.errors import InputError, shown
from cliniccore.roster.codes import NO_BREAK, OFF, Hours, Legend, Times, ranges_in, shift_at
from cliniccore.roster.grid import Entry, find_grid, read_grid, shifts_of
from cliniccore.roster.grid_days import Calendar, month_in
from cliniccore.roster.names import is_nobody, told_apart
from cliniccore.roster.shifts import MAX_SHIFTS, USUAL, Shift
from cliniccore.settings import plausible_date
from cliniccore.tables import ReadOptions, Source, Table, strict
from cliniccore.tables.headings import MissingColumn, Wanted, key
from cliniccore.tables.reader import others, read_wanted, unused
from cliniccore.tables.row_statuses import WITHDRAWN, Statuses
from cliniccore.tables.strict import Doubt, mostly_times
from cliniccore.wording import rows_named

_DAYS = ("date", "day", "weekday")
_EXTRAS = ("break_start", "break_end", "breaks", "skills")
_TIMED = Wanted(
    ("nurse", "start", "end"), (*_DAYS, "end_date", "shift", *_EXTRAS), USUAL, has_flags=False
)
_CODED = Wanted(("nurse", "shift"), (*_DAYS, *_EXTRAS), USUAL, has_flags=False)
_DAYS_DOWN = Wanted(("date",), ("day", "weekday"), USUAL, has_flags=False)
_OF_A_RECORD = r"^(?!.*\b(birth|dob|hire|hired|joined|created|updated|modified|printed|exported)\b)"
_STATUSES = Statuses(
    rf"((annual|study|sick) )?leave|(day )?off|sick|holiday|vacation|pto|absent|{WITHDRAWN}"
)

_Read = tuple[list[Shift], str, list[str]]  # with the table's name and notices


def read_shifts(
    source: Source, codes: Any, month: Any, start_date: Any, options: Mapping[str, Any]
) -> _Read:
    """The shifts, whatever the layout. `mdcu.read_roster` explains the arguments."""
    reading, legend = ReadOptions(**options), Legend({} if codes is None else codes)
    start = None if start_date is None else plausible_date(start_date)
    calendar = Calendar(_month(month, start), start, reading.date_order, [])

    def grid() -> _Read:
        if not (found := find_grid(source, reading)):
            raise MissingColumn
        return read_grid(found, reading, legend, calendar), found.name, found.notices

    try:
        shifts, name, notices = _listed(source, _TIMED, reading, legend)
    except MissingColumn as missing:
        layouts: list[Callable[[], _Read]] = [
            lambda: _listed(source, _CODED, reading, legend),
            lambda: _days_down(source, reading, legend),
            grid,
        ]
        shifts, name, notices = _first_that_fits(layouts, missing)
    if not 0 < len(shifts) <= MAX_SHIFTS:
        raise InputError(f"{name} has {len(shifts):,} shifts; give 1 to {MAX_SHIFTS:,}.")
    return shifts, name, notices


def _first_that_fits(layouts: list[Callable[[], _Read]], missing: InputError) -> _Read:
    for read in layouts:
        with suppress(MissingColumn):
            return read()
    raise MissingColumn(f"{missing} A roster may also be a grid, with names down and days across.")


def _month(month: Any, near: dt.date | None) -> dt.date | None:
    if isinstance(month, dt.date):
        return dt.date(month.year, month.month, 1)
    if month is not None and not month_in([month], near):
        raise InputError(f'month is {shown(month)}. Write it like "2027-03".')
    return month and month_in([month], near)


def _listed(source: Source, wanted: Wanted, options: ReadOptions, legend: Legend) -> _Read:
    """A row for each shift, with its times or its code."""
    table = read_wanted(source, wanted, options, most_rows=MAX_SHIFTS)
    if "start" not in table and any(re.search(r"(?i)start|end|time", h) for h in others(table)):
        raise MissingColumn  # it has times under headings that the user must name
    shifts: list[Shift] = []
    with strict.all_faults(table, wanted) as faults:
        nurses, skills = table.filled("nurse", table.texts("nurse")), table.texts("skills")
        nurses = told_apart(nurses, others(table), table.notices)
        spells = _timed(table, legend) if "start" in table else _coded(table, legend)
        columns = zip(table.rows, _days(table), spells, _breaks(table), strict=True)
        for index, (row, days, (start, end), breaks) in enumerate(columns):
            if row not in faults.rows and not is_nobody(nurses[index]):
                with faults.in_row(row):
                    own = {"nurse": nurses[index], "skills": skills[index]}
                    shifts += _shifts(days, start, end, breaks, own)
    if empty := [row for row, nurse in zip(table.rows, nurses, strict=True) if is_nobody(nurse)]:
        table.notices.append(f"{table.name}, {rows_named(empty)}: no nurse's shift; passed over.")
    dated = any(shift.day is not None for shift in shifts)
    strict.ask_about(table, wanted, _doubts(dated), _STATUSES)
    return shifts, table.name, [*table.notices, *unused(table, wanted)]


def _doubts(dated: bool) -> list[Doubt]:
    def weekly(cells: list[Any]) -> bool:
        with suppress(InputError):
            return bool([weekdays(str(cell)) for cell in cells])
        return False

    def dates(cells: list[Any]) -> bool:
        return mostly_times(cells) and any(
            len(str(cell)) > len("08:00 am") or ":" not in str(cell) for cell in cells
        )

    undated = [Doubt(_OF_A_RECORD, "date", dates), Doubt("", "weekday", weekly)]
    return [
        Doubt(r"\b(breaks?|lunch)\b", "breaks", lambda cells: "-" in "".join(map(str, cells))),
        Doubt(r"\b(breaks?|lunch)\b"),
        Doubt(r"\b(skills?|competenc)", "skills"),
        Doubt(r"\b(leave|absen\w+|unavailable|off|until|valid)\b", None, mostly_times),
        Doubt(r"\b(days? off|off days?|non working|unavailable)\b"),
        *([] if dated else undated),
    ]


def _timed(table: Table, legend: Legend) -> Iterator[tuple[Any, Any]]:
    """Each row's start and end, as a date or None with minutes.

    A row with no times has the `Hours` of its code, or is off; then any end is a last date.
    """
    starts, ends = (table.timed(name, OFF, whole_hours=True) for name in ("start", "end"))
    written, end_dates, codes = table._cells["start"], table.days("end_date"), table.texts("shift")
    for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
        code = codes[index]
        if str(written[index]).casefold() in OFF or (code and legend.hours(code) == Hours()):
            yield Hours(), end_dates[index]
            continue
        if code and start is None and end is None:
            if (hours := legend.hours(code)) is None:
                strict.fault(table, index, "shift", legend.unknown(code))
            yield hours, None
            continue
        for column in (name for name, time in (("start", start), ("end", end)) if time is None):
            strict.fault(table, index, column, "the cell is empty. Give a time, or write off.")
        yield start, end and (end[0] or end_dates[index], end[1])


def _coded(table: Table, legend: Legend) -> Iterator[tuple[Any, Any]]:
    for index, text in enumerate(table.filled("shift", table.texts("shift"))):
        if (hours := legend.hours(text or "off")) is None:
            strict.fault(table, index, "shift", legend.unknown(text))
        yield hours, None


def _breaks(table: Table) -> Iterator[list[tuple[float | None, float | None]]]:
    begins, ends = (table.timed(name, OFF, whole_hours=True) for name in _EXTRAS[:2])
    for index, text in enumerate(table.texts("breaks")):
        begin, end = (time and time[1] for time in (begins[index], ends[index]))
        found: list[Any] = [] if begin is None and end is None else [(begin, end)]
        ranges: list[Times] | None = None
        with suppress(InputError):
            ranges = ranges_in(text) if text not in (None, "0", *OFF) else []
        if ranges is None:
            problem = f"{shown(text)} does not say when the break is. Write it like 12:00-12:30."
            strict.fault(table, index, "breaks", problem)
        yield found + (ranges or [])


def _days(table: Table) -> list[list[Any]]:
    """For each row, what its date, day and weekday say, where they are filled."""
    columns = [table.dated(column, words=weekdays) for column in _DAYS]
    return [[cell for cell in cells if cell is not None] for cells in zip(*columns, strict=True)]


def _shifts(
    said: list[Any], start: Any, end: Any, breaks: list[Any], own: dict[str, Any]
) -> Iterator[Shift]:
    coded = isinstance(start, Hours)
    days = _agreed(said, (None, None) if coded else start)
    for day in days:
        if coded and not start.spells:
            yield from (Shift(day=off, off=True, **own) for off in _until(day, end))
        elif coded or (end[0] and _nights(day, start, end)):
            hours = start if coded else Hours(((start[1], end[1]),))
            if any(None in pause for pause in breaks):
                raise InputError("a break needs both break_start and break_end. Add the other.")
            yield from hours._replace(breaks=(*hours.breaks, *breaks)).shifts(day, **own)
        else:
            for pause in breaks or [NO_BREAK]:
                yield shift_at(day, (start[1], end[1]), pause, **own)


def _until(first: Any, last: Any) -> list[Any]:
    """Each day of an absence."""
    if last is None:
        return [first]
    dated = isinstance(first, dt.date) and isinstance(last, dt.date)
    if not dated or not 0 <= (last - first).days <= MAX_DAYS:
        raise InputError(f"the absence needs a date up to {MAX_DAYS} days before its end_date.")
    return [first + dt.timedelta(days=k) for k in range((last - first).days + 1)]


def _agreed(said: list[Any], start: tuple[Any, Any]) -> list[Any]:
    """The days that a row is for. All that it says of them must agree."""
    for cell in said:
        if isinstance(cell, dt.datetime) and cell.hour * 60 + cell.minute != start[1]:
            raise InputError(
                f"the date has the time {cell:%H:%M}, which is not the shift's start. Remove it."
            )
    said = [cell.date() if isinstance(cell, dt.datetime) else cell for cell in said]
    first, *rest = [*filter(None, start[:1]), *said] or [None]
    allowed = [first, [WEEKDAYS[first.weekday()]]] if isinstance(first, dt.date) else []
    if any(cell not in allowed for cell in rest):
        raise InputError("the row's date, day and weekday do not agree. Keep one of them.")
    return first if isinstance(first, list) else [first]


def _nights(day: Any, start: tuple[Any, float], end: tuple[Any, float]) -> int:
    """Whether a shift with a dated end runs past midnight. It can last a day at most."""
    nights = (end[0] - day).days if isinstance(day, dt.date) and isinstance(end[0], dt.date) else -1
    if not 0 < nights * DAY + end[1] - start[1] <= DAY or nights < 0:
        raise InputError(
            f"the shift ends on {end[0]} at {format_clock(end[1])}, which is not within a day of "
            "a dated start. Give each day's shift its own row, with its date."
        )
    return nights


def _days_down(source: Source, options: ReadOptions, legend: Legend) -> _Read:
    """A grid on its side: a row for each date, and a column for each nurse."""
    if {*map(key, options.columns)} - {*map(key, _DAYS_DOWN.names)}:
        raise MissingColumn  # the user has named a column that only another layout has
    table = read_wanted(source, _DAYS_DOWN, options, most_rows=MAX_SHIFTS)
    nurses = {name: cells for name, cells in others(table).items() if not table._ignores(name)}
    for heading in [h for h in nurses if re.fullmatch(r"(?i)(notes?|comments?|remarks?)", h)]:
        table.notices.append(f"{table.name}: the column {heading!r} is not used.")
        del nurses[heading]
    texts = [text for cells in nurses.values() for text in cells if text]
    plausible = (len(text) <= 3 or legend.hours(text) is not None for text in texts)
    if not texts or sum(plausible) < 0.8 * len(texts) or all(map(str.isdigit, texts[-1:])):
        raise MissingColumn
    entries = []
    with strict.all_faults(table, _DAYS_DOWN) as faults:
        for index, (row, said) in enumerate(zip(table.rows, _days(table), strict=True)):
            with faults.in_row(row):
                if (days := _agreed(said, (None, None))) == [None]:
                    raise InputError("there are shifts, but no date. Fill it in.")
                for nurse, cells in nurses.items():
                    if cells[index]:
                        entries += [Entry(row, nurse, nurse, day, cells[index]) for day in days]
    return shifts_of(entries, legend, table.name), table.name, table.notices
