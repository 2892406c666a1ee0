"""Logs with one row for each start and one for each end."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cliniccore.errors import InputError, listing, shown
from cliniccore.logs.elapsed import WHICH_DATE_ORDER, Timed, elapsed, instants
from cliniccore.logs.options import LogOptions
from cliniccore.logs.problems import Ints, Mask, Measured, Problem
from cliniccore.logs.stamps import DAY_FIRST, MONTH_FIRST, PROBLEM
from cliniccore.logs.statuses import spelling
from cliniccore.tables import Table
from cliniccore.tables.grids import as_text
from cliniccore.tables.headings import words
from cliniccore.tables.packed import distinct

_START = re.compile(r"start(ed|s)?|begin|began|begun|in")
_END = re.compile(r"completed?|end(ed|s)?|finish(ed)?|stop(ped)?|done|out")


class Marks(NamedTuple):
    """By row of the table, whether it is a start, and whether it is an end."""

    starts: Mask
    ends: Mask


class Paired(NamedTuple):
    """For each visit, the row of the table that stands for it, and its other row or -1."""

    indices: Ints
    partners: Ints
    measured: Measured


def marks_of(table: Table, options: LogOptions) -> Marks:
    codes, values = distinct(table._cells["event"])

    def marked(named: Sequence[str], usual: re.Pattern[str]) -> Mask:
        spellings = {*map(spelling, named)}
        return np.array(
            [
                value is not None
                and (spelling(value) in spellings if named else bool(usual.fullmatch(words(value))))
                for value in values
            ]
        )[codes]

    return Marks(marked(options.start_values, _START), marked(options.end_values, _END))


def pair_events(time: Timed, marks: Marks, chosen: Ints, options: LogOptions) -> Paired:
    """Pair each start among the ``chosen`` rows with the end that follows it in the same visit.

    A row with no event, such as a no-show's, stands alone.
    """
    table = time.table
    codes, values = distinct(table._cells["event"])
    if not marks.starts[chosen].any() or not marks.ends[chosen].any():
        raise InputError(
            f"{table.name}: which values of {table._headings['event']!r} mark a start and an end? "
            f"It has {listing([shown(as_text(v)) for v in values[:-1]], 20)}. "
            "Name them with start_values and end_values (--start-values, --end-values)."
        )
    marked = (marks.starts | marks.ends)[chosen]
    blank = codes[chosen] == len(values) - 1
    if (others := ~marked & ~blank).any():
        names = [shown(as_text(values[k])) for k in np.unique(codes[chosen[others]])]
        table._note("event", f"{listing(names)} is neither a start nor an end, and was passed over")
    order, same_visit = _in_order(time, chosen[marked], marks)
    follows = np.flatnonzero(same_visit & marks.starts[order[:-1]] & marks.ends[order[1:]])
    starts, ends = order[follows], order[follows + 1]
    minutes, problems = elapsed(time.take(starts), time.take(ends), options)

    alone = np.delete(order, np.concatenate([follows, follows + 1]))
    lacks = np.where(marks.starts[alone], Problem.NO_END, Problem.NO_START)
    lacks = np.maximum(lacks, time.stamps[PROBLEM][alone])
    singles = np.concatenate([alone, chosen[blank]])
    indices = np.concatenate([starts, singles])
    partners = np.concatenate([ends, np.full(len(singles), -1)])
    minutes = np.concatenate([minutes, np.full(len(singles), np.nan)])
    problems = np.concatenate([problems, lacks, np.full(blank.sum(), Problem.MISSING)])
    by_row = np.argsort(indices)
    measured = Measured(minutes[by_row], problems[by_row].astype(np.int8))
    return Paired(indices[by_row], partners[by_row], measured)


def visits_of(table: Table, rows: Ints) -> Ints:
    """A number for each row's visit and step. A row that names no visit is one of its own."""
    visit, names = distinct(table._cells["visit"])
    visit = np.where(visit == len(names) - 1, len(names) + np.arange(len(visit)), visit)[rows]
    if "step" not in table:
        return visit
    step, steps = distinct(table._cells["step"])
    step = distinct([spelling(name) for name in steps])[0][step]
    return np.unique(visit * len(steps) + step[rows], return_inverse=True)[1]


def _in_order(time: Timed, events: Ints, marks: Marks) -> tuple[Ints, Mask]:
    """The events by visit and time, and whether each is of the same visit as the next."""
    visit = visits_of(time.table, events)
    seconds, is_end = instants(time)[events], marks.ends[events]
    # A visit with one start and one end needs no sorting, and may be reversed or lack a time.
    simple = (np.bincount(visit) == 2) & (np.bincount(visit, is_end) == 1)
    if (doubt := ~simple[visit] & _days_differ(time)[events]).any():
        raise time.take(events).question(doubt, WHICH_DATE_ORDER)
    newest_first = (np.diff(seconds) < 0).sum() > (np.diff(seconds) > 0).sum()
    ties = -events if newest_first else events
    order = np.lexsort((ties, np.where(simple[visit], is_end, seconds), visit))
    return events[order], np.diff(visit[order]) == 0


def _days_differ(time: Timed) -> Mask:
    """Where the order of day and month is in doubt, and the log has more than one day."""
    one, other = time.stamps[DAY_FIRST], time.stamps[MONTH_FIRST]
    dated = ~np.isnan(one)
    return dated & (one != other) & (len(np.unique(one[dated])) > 1)
