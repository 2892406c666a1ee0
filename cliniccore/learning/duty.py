"""How many of a resource are on duty, and when.

A member is taken to be away only where two things recur: patients wait although that member is not
busy, and hardly any step starts that would need them. One without the other is an idle spell.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cliniccore import spans
from cliniccore.clock import DAY
from cliniccore.jit import Floats, Ints, compiled
from cliniccore.learning.queues import Queue
from cliniccore.spans import Span

_LATEST_DAYS = 250
_OF_ALL_STARTS, _OF_THOSE_WAITED_FOR, _SELDOM_WAITED_FOR = 0.04, 0.06, 0.02
_EVER, _OFTEN = 0.001, 0.4  # of the starts
_START_WEIGHT = 10.0  # one start at a time of day outweighs so many days' waiting in that minute
_CHANGE_WEIGHT, _LEAST_CHANGE = 0.75, 10.0  # of a change of duty, for each day and in all
_LEAST_DAYS, _RECURS = 3, 0.15
_UNUSED_MINUTES, _UNUSED_SHARE = 45, 0.03  # a stretch this long with this share of the usual starts
_STEP = 5  # minutes, to which hours are rounded


class Absence(NamedTuple):
    """On some ``days``, someone ``waited`` through a part of it; with none, it is only a lull."""

    begin: float
    end: float
    days: int
    waited: Span


def head_count(queue: Queue) -> tuple[int, bool]:
    """The members; and whether they were ever all needed, without which there may be more."""
    whole = queue
    if queue.steps["sound"].any():  # a guessed time must not add a member
        queue = Queue(queue.steps[queue.steps["sound"]], queue.tolerance)
    waited = queue.waited
    if np.isnan(queue.ready).mean() > 0.5:
        # With no waits to go by, a brief overlap is more likely a loose timestamp than a colleague.
        halfway = queue.busy((queue.start + queue.release) / 2)
        return max(int(np.quantile(halfway, 1 - 2 * _OF_ALL_STARTS)), 1), False
    if waited.sum() < max(_SELDOM_WAITED_FOR * len(waited), _LEAST_DAYS):
        return max(queue.reached(_EVER), 1), False
    count = max(queue.reached(_OF_ALL_STARTS), queue.reached(_OF_THOSE_WAITED_FOR, waited), 1)
    return count - (count > 1 and not _has_an_hour(whole, count)), True


def _has_an_hour(queue: Queue, member: int) -> bool:
    """A real member is often busy at some hour, if only when there is a queue. One who is only
    the overlap of wrong times is spread thinly over the day."""
    hour, busy = (queue.start % DAY // 60).astype(int), queue.level >= member
    for among in (queue.waited, np.ones(len(hour), bool)):
        starts = np.bincount(hour[among], minlength=24)
        own = np.bincount(hour[among & busy], minlength=24)
        if ((own >= _OFTEN * starts) & (own >= _LEAST_DAYS)).any():
            return True
    return False


def absences(queue: Queue, members: int, days: Ints, hours: Span) -> list[list[Absence]]:
    """For the first member, the second, and so on. ``hours`` are minutes after midnight."""
    days, minutes = days[-_LATEST_DAYS:], np.arange(int(hours[0]), int(hours[1]))
    grid: Any = (DAY * days[:, None] + minutes + 0.5).ravel()
    waits = queue.waited
    # Rounding hides the first and last moments of a wait.
    joined = np.searchsorted(np.sort(queue.ready[waits] + queue.tolerance / 2), grid)
    waiting = joined > np.searchsorted(np.sort(queue.start[waits] - queue.tolerance / 4), grid)
    busy = np.where(waiting, queue.busy(grid), members).reshape(len(days), -1)
    steps, level = queue.steps, queue.level
    recent = (steps["day"] >= days[0]).to_numpy() & steps["sound"].to_numpy()
    minute = (steps["start"].to_numpy() - minutes[0]) % DAY
    found = []
    for member in range(1, members + 1):
        starts = np.bincount(minute[recent & (level >= member)].astype(int), minlength=DAY)[
            : len(minutes)
        ]
        idle = busy < member
        change = max(_CHANGE_WEIGHT * len(days), _LEAST_CHANGE)
        if_away = (_START_WEIGHT * starts - 1e-4).astype(float)  # a tie goes to an absence
        away = _likeliest(idle.sum(axis=0).astype(float), if_away, change)
        own = [(a, b, int(idle[:, a:b].any(axis=1).sum())) for a, b in _runs(away)]
        own = [run for run in own if run[2] >= max(_LEAST_DAYS, _RECURS * len(days))]
        if member == 1 and len(days) >= 2 * _LEAST_DAYS:
            lulls = spans.without(_lulls(starts), [run[:2] for run in own])
            own += [(int(a), int(b), 0) for a, b in lulls if b - a >= _UNUSED_MINUTES]
        snapped = (
            _snapped(
                minutes[0] + a, minutes[0] + b, hours, n, minutes[a:b][idle[:, a:b].any(axis=0)]
            )
            for a, b, n in sorted(own)
        )
        found.append([absence for absence in snapped if absence.end > absence.begin])
    return found


@compiled
def _likeliest(if_on: Floats, if_away: Floats, change: float) -> Any:
    """The minutes away that make the evidence against each state, and the changes, cost least."""
    changed = np.zeros((len(if_on), 2), np.bool_)
    on, away = 0.0, np.inf
    for t in range(len(if_on)):
        changed[t, 0], changed[t, 1] = away + change < on, on + change < away
        on, away = min(on, away + change) + if_on[t], min(away, on + change) + if_away[t]
    states, state = np.zeros(len(if_on), np.bool_), int(away < on)
    for t in range(len(if_on) - 1, -1, -1):
        states[t] = state
        state = 1 - state if changed[t, state] else state
    return states


def _runs(flags: Any) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [*zip(edges[::2], edges[1::2], strict=True)]


def _lulls(starts: Ints) -> list[Span]:
    """Long stretches with next to no starts, where there would be many at the usual rate."""
    usual = starts.mean() * _UNUSED_MINUTES
    if len(starts) < _UNUSED_MINUTES or usual < 1 / _UNUSED_SHARE:
        return []
    totals = np.convolve(starts, np.ones(_UNUSED_MINUTES), "valid")
    return spans.merged(
        (a, a + _UNUSED_MINUTES) for a in np.flatnonzero(totals <= _UNUSED_SHARE * usual).tolist()
    )


def _snapped(begin: float, end: float, hours: Span, days: int, waited: Ints) -> Absence:
    """Inwards, but a start in the minute before a break may have been rounded into it."""
    first = begin if begin <= hours[0] else _STEP * math.ceil((begin - 1.5) / _STEP)
    last = end if end >= hours[1] else _STEP * math.floor((end + 1) / _STEP)
    begin, end = float(max(first, hours[0])), float(min(last, hours[1]))
    part = max(waited.min(initial=int(end)), begin), min(waited.max(initial=int(begin)) + 1, end)
    return Absence(begin, end, days, part)
