"""Reading a roster that is a grid: a row for each nurse, a column for each day."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from cliniccore.errors import InputError, listing
from cliniccore.tables import ReadOptions, Source
from cliniccore.tables.faults import Faults
from cliniccore.tables.grids import EXCEL_EPOCH, Row, Spread, Unreadable, as_text, clean
from cliniccore.tables.headings import Wanted
from cliniccore.tables.locating import Located, locate
from cliniccore.wording import rows_named
from mdcu.grid_days import Calendar, Kind, day_headings, is_weekday_row, month_in
from mdcu.roster import MAX_SHIFTS, USUAL, Shift
from mdcu.shift_codes import Legend, spelled

_WANTED = Wanted((), ("nurse", "skills"), USUAL, has_flags=False)
_LEGEND = re.compile(r"(key|legend|(shift )?codes?)( to .*)?:?", re.IGNORECASE)
_COUNTS = re.compile(r"\b(totals?|count|headcount|on duty|cover|staffing)\b", re.IGNORECASE)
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
    _without_legend(found.above, legend, set())
    used = {as_text(clean(c)) for _, cells in rows for k, c in enumerate(cells) if k in headings}
    grid = _Grid(found, options, calendar)
    entries = list(grid.entries(_without_legend(rows, legend, used)))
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


def _without_legend(rows: Sequence[Row], legend: Legend, used: set[str]) -> list[Row]:
    """Learn the legend among these rows, and return the rest. ``used`` are the grid's codes."""
    kept = []
    # Rows with no gap between them form a block, and a legend runs to the end of its block.
    for k, (_, run) in enumerate(groupby(enumerate(rows), lambda pair: pair[1][0] - pair[0])):
        block = [(n, cells, _own_texts(cells)) for _, (n, cells) in run]
        in_legend = k > 0 and any(len(t) > 1 and _is_entry(t, used) for _, _, t in block)
        for number, cells, texts in block:
            if texts and _LEGEND.fullmatch(texts[0]):
                in_legend, texts = True, texts[1:]
            written = [t for t in texts if re.search("[=:] ?", t) and legend.learn_from(t)]
            if in_legend or (texts and _is_entry(texts, used)):
                if len(texts) > 1 and not written:
                    legend.learn(texts[0], _description(texts[1:]))
            elif len(written) < len(texts):
                kept.append((number, [None if _text(c) in written else c for c in cells]))
    return kept


def _is_entry(texts: list[str], used: set[str]) -> bool:
    """Whether a row is a code that the grid uses, followed by what it means."""
    return texts[0] in used and Legend({}).learn(texts[0], _description(texts[1:]))


def _description(texts: list[str]) -> str:
    """A legend may have the start and the end in cells of their own."""
    return re.sub(r"(\d:\d\d) (?=\d\d?:\d\d)", r"\1-", " ".join(texts))


def _text(cell: Any) -> str | None:
    return None if (value := clean(cell)) is None else as_text(value)


def _own_texts(cells: list[Any]) -> list[str]:
    return [text for cell in cells if type(cell) is not Spread and (text := _text(cell))]


class _Grid:
    """The rows of nurses. A later row of days starts a new stretch, such as the next week."""

    def __init__(self, found: Located, options: ReadOptions, calendar: Calendar) -> None:
        self._found, self._calendar = found, calendar
        self._days: dict[int, Any] = {}
        self._take_days(found.number, found.header)
        above = found.above[-1] if found.above else (0, [])
        self._check_weekdays(*above)
        labels = [_at(found.header, k) or _at(above[1], k) for k in range(len(found.header))]
        labels = [None if k in self._days else label for k, label in enumerate(labels)]
        match = _WANTED.checked(labels, options, found.place).positions
        spare = [k for k in range(len(labels)) if k not in {*self._days, *match.values()}]
        self._labels, self._skills = labels, match.get("skills")
        self._name, self._spare = match.get("nurse"), spare

    def _take_days(self, number: int, cells: list[Any]) -> None:
        headings = day_headings(cells, self._found.epoch)
        try:
            self._days = dict(zip(headings, self._calendar.days([*headings.values()]), strict=True))
        except InputError as error:
            raise InputError(f"{self._found.name}, row {number}: {error}") from None

    def _check_weekdays(self, number: int, cells: list[Any]) -> bool:
        """Whether this is a row of weekdays. If so, they must be those of the dates."""
        names = [_at(cells, k) for k in self._days]
        if not is_weekday_row(filter(None, names)):
            return False
        try:
            self._calendar.check_weekdays([*self._days.values()], names)
        except InputError as error:
            raise InputError(f"{self._found.name}, row {number}: {error}") from None
        return True

    def entries(self, rows: list[Row]) -> Iterator[Entry]:
        found, passed = self._found, dict[str, list[int]]()
        name_at = self._name_column(rows)
        with Faults(found.name) as faults:
            for number, cells in rows:
                nurse, filled = (
                    _text(_at(cells, name_at)),
                    [k for k in self._days if _at(cells, k) is not None],
                )
                if self._is_days(number, cells):
                    continue
                if not filled or type(cells[filled[0]]) is Spread or _COUNTS.search(nurse or ""):
                    passed.setdefault("no shifts", []).append(number)
                    continue
                if nurse is None:
                    faults.add(number, None, "there are shifts, but no name. Fill it in.")
                    continue
                if any(map(_filled, cells[len(self._labels) :])) and max(self._days) < len(
                    self._labels
                ):
                    passed.setdefault("text past the last heading", []).append(number)
                skills = None if self._skills is None else _text(_at(cells, self._skills))
                for k in filled:
                    if (day := self._days[k]) is None:
                        faults.add(number, found.heading(k), "the month has no such day. Clear it.")
                    else:
                        yield Entry(number, str(day), nurse, day, clean(cells[k]), skills)
        for what, numbers in passed.items():
            found.notices.append(f"{found.name}, {rows_named(numbers)}: {what}; passed over.")

    def _is_days(self, number: int, cells: list[Any]) -> bool:
        """Whether a row belongs to a header, which then takes over."""
        again = day_headings([clean(cell) for cell in cells], self._found.epoch)
        kinds = {heading.kind for heading in again.values()} - {Kind.WEEKDAY}
        if kinds and len(again) >= min(_PLAINLY_DAYS, len(self._days)):
            if Kind.OF_MONTH in kinds:  # they go on from the last day so far
                last = max((d for d in self._days.values() if isinstance(d, dt.date)), default=None)
                if last:
                    first = int(next(iter(again.values())).text)
                    ahead = (last + dt.timedelta(days=k) for k in range(-31, 32))
                    start = min((d for d in ahead if d.day == first), key=lambda d: abs(d - last))
                    self._calendar.month, self._calendar.start_date = None, start
            self._take_days(number, [clean(cell) for cell in cells])
            return True
        names = [_at(cells, k) for k in self._days]
        if not is_weekday_row(filter(None, names)):
            return False
        if any(isinstance(day, str) for day in self._days.values()):
            raise InputError(
                f"{self._found.name}, row {number}: a second row of weekdays, but no dates to say "
                "which week is which. Head the columns with dates."
            )
        return number != self._found.number + 1 or self._check_weekdays(number, cells)

    def _name_column(self, rows: list[Row]) -> int:
        """Without a heading that says so, the names are in the first column that has text."""
        found = self._found
        texts = (k for k in self._spare if any(_is_word(_at(cells, k)) for _, cells in rows))
        name_at = next(texts, min(self._spare, default=0)) if self._name is None else self._name
        if self._name is None and len(self._spare) > 1:
            found.notices.append(
                f"{found.name}: the names were read from column {name_at + 1}. For another, set "
                f"{_WANTED.naming({'nurse': 'HEADING'})}."
            )
        for k in self._spare:
            if k != name_at and any(_at(cells, k) is not None for _, cells in rows):
                heading = self._labels[k] or f"column {k + 1}"
                found.notices.append(f"{found.name}: the column {as_text(heading)!r} is not used.")
        return name_at


def _at(cells: Sequence[Any], position: int) -> Any:
    return clean(cells[position]) if position < len(cells) else None


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.isdigit()
