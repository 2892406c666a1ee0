"""A column of timestamps as arrays: each cell's date, time of day and zone, or its bare number."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from cliniccore.clock import parse_clock
from cliniccore.errors import InputError
from cliniccore.logs.layouts import MOST_DIGITS, Layout, layouts
from cliniccore.logs.problems import Floats, Ints, Mask, Problem
from cliniccore.tables import dates, moments, numbers
from cliniccore.tables.durations import NOT_RECORDED
from cliniccore.tables.grids import Unreadable
from cliniccore.tables.packed import Packed, distinct, taken

DAY = 86_400
# The rows of `Stamps.parts`. A date such as 01/02/2027 is held both ways until its order is known.
DAY_FIRST, MONTH_FIRST, SECONDS, OFFSET, NUMBER, PROBLEM = range(6)
_NAN = float("nan")
_CELLS_AT_ONCE = 100_000
_REAL_YEARS = range(1905, 2900)  # databases write "never" as a year outside these
_ZERO_DATE = re.compile(r"0+[-/.]0+[-/.]0+")
_LONGEST = 60
_UNIX_EPOCH = dt.date(1970, 1, 1).toordinal()
_Parts = tuple[float, float, float, float, float, float]


@dataclass
class Stamps:
    """Days count from 1970, seconds from midnight, and offsets are seconds ahead of UTC.

    A part that a cell lacks is NaN.
    """

    parts: Floats

    def __getitem__(self, part: int) -> Floats:
        return self.parts[part]

    @property
    def sound(self) -> Mask:
        return self[PROBLEM] == Problem.NONE

    def take(self, indices: Ints) -> "Stamps":
        return Stamps(self.parts[:, indices])

    def flag(self, cells: Mask, problem: Problem) -> None:
        self[PROBLEM][cells & self.sound] = problem


def day_number(date: dt.date) -> int:
    return date.toordinal() - _UNIX_EPOCH


def read_stamps(cells: Sequence[Any], decimal: str | None, *, counts: bool = False) -> Stamps:
    """``counts`` says that 20270301 is a number like any other, and no date."""
    parts = np.full((6, len(cells)), np.nan)
    parts[PROBLEM] = Problem.NONE
    for begin in range(0, len(cells), _CELLS_AT_ONCE):
        end = begin + _CELLS_AT_ONCE
        some, own = cells[begin:end], parts[:, begin:end]
        for layout in layouts(Packed.of(some)):
            if not _read_timestamps(layout, some, own) and not _read_digits(layout, own):
                codes, values = distinct(taken(some, layout.members))
                own[:, layout.members] = np.array([_parts_of(v, decimal) for v in values]).T[
                    :, codes
                ]
    stamps = Stamps(parts)
    if not counts:
        _read_compact(stamps)
    _flag_false_dates(stamps)
    return stamps


def _read_digits(layout: Layout, parts: Floats) -> bool:
    """Bare numbers, other than those that may be a time like 14.15 or a thousand like 1.234."""
    plain = re.fullmatch(rb"0+(?:\.(0|0{4,}))?", layout.pattern)
    if not plain or len(plain[0]) > MOST_DIGITS:
        return False
    parts[NUMBER, layout.members] = layout.number(layout.digits()) / 10 ** len(plain[1] or "")
    return True


def _read_compact(stamps: Stamps) -> None:
    """Numbers such as 20270301, 202703010930 and 20270301093000, as HL7 writes timestamps."""
    for clock_digits in (0, 4, 6):
        scale, number = 10**clock_digits, stamps[NUMBER]
        cells = np.flatnonzero((number >= 19_000_000 * scale) & (number < 21_000_000 * scale))
        date, clock = np.divmod(number[cells].astype(np.int64), scale)
        different, codes = np.unique(date, return_inverse=True)
        days = np.array([_days(str(date)) for date in different]).reshape(-1, 3)
        stamps.parts[[[DAY_FIRST], [MONTH_FIRST], [PROBLEM]], cells] = days.T[:, codes]
        stamps[NUMBER][cells] = np.nan
        if clock_digits:
            hours, rest = np.divmod(clock * 10 ** (6 - clock_digits), 10_000)
            minutes, seconds = np.divmod(rest, 100)
            stamps[SECONDS][cells] = hours * 3600 + minutes * 60 + seconds
            stamps[PROBLEM][cells[(hours > 24) | (minutes > 59) | (seconds > 59)]] = (
                Problem.UNREADABLE
            )


def _read_timestamps(layout: Layout, texts: Sequence[Any], parts: Floats) -> bool:
    """Each different date and each different minute is read once, and the seconds as arrays."""
    # Latin-1 keeps one character to a byte, so that positions in the match are the layout's.
    found = len(layout.pattern) <= _LONGEST and dates.TIME.search(layout.pattern.decode("latin-1"))
    if not found:
        return False
    members, time_begins = layout.members, found.start("time")
    first, last = found.span("seconds") if found["seconds"] else (time_begins, time_begins)
    second_digits, date_digits = layout.digits(first, last), layout.digits(0, found.start())
    if max(len(second_digits), len(date_digits)) > MOST_DIGITS:
        return False

    groups, examples = layout.alike(layout.digits(time_begins, first) + layout.digits(last))
    clocks = (text[time_begins - len(layout.pattern) :] for text in taken(texts, examples))
    before, after, zeros = first - time_begins, last - time_begins, "00" * (first < last)
    minute, offset = np.array([_clock(c[:before] + zeros + c[after:]) for c in clocks]).T[:, groups]
    seconds = layout.number(second_digits) / 10 ** max(len(second_digits) - 2, 0)
    parts[SECONDS, members], parts[OFFSET, members] = minute + seconds, offset
    problems = np.where(np.isnan(minute) | (seconds >= 60), Problem.UNREADABLE, Problem.NONE)
    if found.start():
        groups, examples = layout.alike(date_digits)
        ends = found.start() - len(layout.pattern)
        days = np.array([_days(text[:ends].rstrip(", ")) for text in taken(texts, examples)])
        parts[DAY_FIRST, members], parts[MONTH_FIRST, members], faults = days.T[:, groups]
        problems = np.maximum(problems, faults)
    parts[PROBLEM, members] = problems
    return True


@lru_cache(maxsize=2**14)
def _clock(text: str) -> tuple[float, float]:
    """Seconds after midnight, and the offset."""
    day, time, zone = dates.split_time(text)
    with suppress(InputError):
        offset = dates.zone_offset(zone)
        return round(parse_clock(time or day) * 60, 6), _NAN if offset is None else offset * 60
    return _NAN, _NAN


@lru_cache(maxsize=2**14)
def _days(text: str) -> tuple[float, float, Problem]:
    one, other = (_NAN if d is None else day_number(d) for d in dates.both_ways(text))
    if one is not _NAN or other is not _NAN:
        return one, other, Problem.NONE
    return _NAN, _NAN, Problem.PLACEHOLDER if _ZERO_DATE.fullmatch(text) else Problem.UNREADABLE


def _only(problem: Problem) -> _Parts:
    return _NAN, _NAN, _NAN, _NAN, _NAN, problem


def _parts_of(cell: Any, decimal: str | None) -> _Parts:
    if type(cell) is dt.datetime:  # the commonest by far
        day, offset = day_number(cell), cell.utcoffset()
        seconds = cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
        return day, day, seconds, _NAN if offset is None else offset.total_seconds(), _NAN, 0
    if is_missing(cell):
        return _only(Problem.MISSING)
    if isinstance(cell, dt.timedelta):  # since some midnight, or since opening
        return _NAN, _NAN, cell.total_seconds(), _NAN, _NAN, Problem.NONE
    if isinstance(cell, dt.date | dt.time):
        date, minutes, ahead = moments.moment_of_object(cell)
        days = _NAN if date is None else day_number(date)
        return days, days, _times_60(minutes), _times_60(ahead), _NAN, Problem.NONE
    text = str(cell)
    if numbers.is_number(cell):
        time = _clock(text)[0] if isinstance(cell, str) else _NAN  # 14.15 may be either
        return _NAN, _NAN, time, _NAN, _number(cell, decimal), Problem.NONE
    return _parts_of_text(text)


def _parts_of_text(text: str) -> _Parts:
    day, time, zone = dates.split_time(text)
    seconds, offset = _clock(f"{time}{zone}" if time else day)
    if not day or (not time and not np.isnan(seconds)):
        return _NAN, _NAN, seconds, offset, _NAN, Problem.UNREADABLE * np.isnan(seconds)
    one, other, problem = _days(day)
    if time and np.isnan(seconds):
        problem = Problem.UNREADABLE
    return one, other, seconds, offset, _NAN, problem


def _times_60(minutes: float | None) -> float:
    return _NAN if minutes is None else minutes * 60


def _number(cell: Any, decimal: str | None) -> float:
    with suppress(InputError):
        return numbers.parse_number(cell, decimal or ".")
    return float("inf")


def is_missing(cell: Any) -> bool:
    """Whether a cell is blank, shows an error, or has a word such as NULL."""
    if cell is None or isinstance(cell, Unreadable):
        return True
    return isinstance(cell, str) and cell.casefold() in NOT_RECORDED


def _flag_false_dates(stamps: Stamps) -> None:
    """A database's first day stands for no date: with a time it is that time, and alone none."""
    day = np.fmin(stamps[DAY_FIRST], stamps[MONTH_FIRST])
    undated = np.isin(day, [day_number(date) for date in moments.NO_DATES])
    stamps.flag(undated & ~(stamps[SECONDS] > 0), Problem.PLACEHOLDER)
    first, last = (day_number(dt.date(year, 1, 1)) for year in (_REAL_YEARS[0], _REAL_YEARS[-1]))
    stamps.flag(~undated & ((day < first) | (day > last)), Problem.PLACEHOLDER)
    stamps.parts[:SECONDS, undated] = np.nan
