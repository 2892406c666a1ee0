"""`fit`: from a log of past consultations to durations and no-show rates."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from apptrules.fitted import Fit, Flag, Group
from cliniccore.errors import InputError
from cliniccore.files import FilePath, check_writable
from cliniccore.logs import Log, LogOptions, Problem, Status, read_log, write_flagged
from cliniccore.logs.log import cv_of
from cliniccore.sim.fitting import candidates
from cliniccore.tables import Source
from cliniccore.tables.writer import SUFFIXES
from cliniccore.wording import counted

_POOR_FIT, _FEW_ROWS, _BINS = 0.1, 30, 40


def fit(
    log: Source,
    duration_column: str | None = None,
    *,
    unit: str | None = None,
    start_column: str | None = None,
    end_column: str | None = None,
    class_column: str | None = None,
    status_column: str | None = None,
    attended_values: Sequence[str] = (),
    no_show_values: Sequence[str] = (),
    cancelled_values: Sequence[str] = (),
    future_values: Sequence[str] = (),
    step: str | None = None,
    start_values: Sequence[str] = (),
    end_values: Sequence[str] = (),
    drop_outliers: bool = False,
    flagged: FilePath | None = None,
    **options: Any,
) -> Fit:
    """Fit consultation times and no-shows. Faulty rows are flagged, and left out.

    Parameters
    ----------
    duration_column, start_column, end_column
        Where the durations are. A column with an obvious heading need not be named.
    unit
        Of bare numbers: ``seconds``, ``minutes``, ``hours`` or ``days``; ``hhmm`` if 930 is 09:30.
        By default the one that the heading names, or else minutes.
    class_column
        Fit each kind of patient too.
    status_column, attended_values, no_show_values, cancelled_values, future_values
        Gives the no-show and walk-in rates. Usual English statuses are known; name any others.
    step
        The one to fit, in a log of several.
    start_values, end_values
        In a log with a row for each event, those that mark a start and an end.
    drop_outliers
        Leave flagged outliers out of the fitted distributions. ``mean`` and ``cv`` keep them.
    flagged
        A ``.csv`` or ``.xlsx`` file to which the flagged rows are written whole.
    options
        Those of `cliniccore.tables.ReadOptions`, such as ``columns``, ``sheet`` and ``timezone``.
    """
    reading = LogOptions(
        duration_column=duration_column,
        unit=unit,
        start_column=start_column,
        end_column=end_column,
        class_column=class_column,
        status_column=status_column,
        attended_values=attended_values,
        no_show_values=no_show_values,
        cancelled_values=cancelled_values,
        future_values=future_values,
        step=step,
        start_values=start_values,
        end_values=end_values,
        drop_outliers=drop_outliers,
        **options,
    )
    if flagged is not None:
        check_writable(flagged, *SUFFIXES)
        if isinstance(log, str | os.PathLike) and Path(flagged).resolve() == Path(log).resolve():
            raise InputError(f"{flagged} is the log, and would be lost. Choose another name.")
    visits = read_log(log, reading)
    fitted = _fitted(visits)
    if flagged is not None:
        write_flagged(visits, log, reading, flagged)
    return fitted


def _fitted(log: Log) -> Fit:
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
    counts, edges = np.histogram(log.minutes[log.usable & ~log.outliers], bins=_BINS)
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
