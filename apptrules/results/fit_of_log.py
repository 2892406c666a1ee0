"""Writing up a log that has been read as a `Fit`."""

import math
from typing import Any

import numpy as np

from apptrules.results.fit import Fit, Flag, Group
from cliniccore.errors import InputError
from cliniccore.jit import Floats
from cliniccore.logs import Log, Problem, Status
from cliniccore.logs.log import cv_of
from cliniccore.sim.fitting import candidates
from cliniccore.wording import counted

_POOR_FIT, _FEW_ROWS, _BINS = 0.1, 30, 40


def fit_of(log: Log) -> Fit:
    everyone = _group(log, "all patients", slice(None))
    if not everyone.rows and everyone.no_show is None:
        raise InputError(
            f"{log.name} has no duration, and no booking that was kept or missed. Check that the "
            "right columns are named."
        )
    classes = tuple(_group(log, name, visits) for name, visits in log.classes.items())
    minutes, notices = log.minutes[log.usable], list(log.notices)
    for group in (everyone, *classes) if everyone.rows else ():
        if not group.rows:
            notices.append(f"{group.name}: no usable duration, so it takes that of all patients.")
        elif group.rows < _FEW_ROWS:
            few = counted(group.rows, "duration")
            notices.append(f"{group.name}: only {few}, so the fit is rough.")
    if everyone.rows >= 10 * _FEW_ROWS and everyone.candidates[0].distance > _POOR_FIT:
        notices.append("No named distribution fits well. Consider an empirical one.")
    counts, edges = _histogram(log.minutes[log.usable & ~log.outliers])
    known = everyone.no_show is not None
    return Fit(
        rows=len(minutes),
        mean=minutes.mean() if len(minutes) else None,
        cv=cv_of(minutes) if len(minutes) else None,
        overall=everyone,
        classes=classes,
        walk_in=log.count(Status.WALK_IN) / everyone.booked if known else None,
        flags=_flags(log),
        histogram=(tuple(counts.tolist()), tuple(edges.tolist())),
        notices=tuple(notices),
    )


def _group(log: Log, name: str, visits: Any) -> Group:
    minutes, missed = log.minutes[visits][log.used[visits]], log.count(Status.NO_SHOW, visits)
    booked = log.count(Status.ATTENDED, visits) + missed
    no_show = missed / booked if log.statuses is not None and booked else None
    found = tuple(candidates(minutes)) if len(minutes) else ()
    return Group(name, len(minutes), booked, no_show, found)


def _flags(log: Log) -> tuple[Flag, ...]:
    flagged, words = np.flatnonzero(log.problems), [problem.words for problem in Problem]
    columns = (a[flagged].tolist() for a in (log.rows, log.problems, log.minutes, log.used))
    return tuple(
        Flag(row, words[problem], None if math.isnan(minutes) else minutes, used, held)
        for held, row, problem, minutes, used in zip(log.held(flagged), *columns, strict=True)
    )


def _histogram(minutes: Floats) -> tuple[Any, Floats]:
    """If times are logged to the minute, so are the bins; or some would hold twice as many."""
    if not len(minutes) or (minutes % 1).any():
        return np.histogram(minutes, bins=_BINS)
    width = np.ptp(minutes) // _BINS + 1
    return np.histogram(minutes, np.arange(minutes.min() - 0.5, minutes.max() + width, width))
