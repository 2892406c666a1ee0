"""The values of an empirical distribution, from a log."""

import logging
from collections.abc import Mapping
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from cliniccore.errors import InputError
from cliniccore.logs import Log, LogOptions, Problem, read_log
from cliniccore.logs.options import Measure
from cliniccore.settings import beside_settings
from cliniccore.tables import Source

_MANY_NEGATIVE = 0.1  # of a column; more are no slips, but patients who came early
_log = logging.getLogger(__name__)


class _Settings(LogOptions):
    distribution: str
    file: Any
    column: str | None = None
    measure: Measure | None = None


class EmpiricalFile(NamedTuple):
    """What the user wrote, and what the file was taken to measure."""

    settings: Mapping[str, Any]
    measure: Measure


def read_empirical(settings: Mapping[str, Any]) -> tuple[list[float], EmpiricalFile]:
    """The minutes that `apptrules.fit` would use. Its notices are logged as warnings."""
    options = _Settings(**settings)
    if options.column:
        options = options.replace(duration_column=options.column)
    source: Source = options.file
    if isinstance(source, str | PathLike):
        source = beside_settings(source)
    measure = options.measure or _likely_measure(source, options)
    if measure != "duration" and not {"duration", "start", "time"} & set(options.headings):
        raise InputError(
            f"say which times give the {measure}: column, or start_column and end_column."
        )
    log = read_log(source, options, measure)
    if not log.used.any():
        raise InputError(f"{log.name}: no times were read. Name their column.")
    for notice in log.notices:
        _log.warning("%s", notice if notice.startswith(log.name) else f"{log.name}: {notice}")
    return log.minutes[log.used].tolist(), EmpiricalFile(settings, measure)


def _likely_measure(source: Source, options: _Settings) -> Measure:
    """For a distribution that is made on its own, before it is known what it is for."""
    if not options.column:
        return "duration"
    log: Log = read_log(source, options, "lateness")
    early = np.sum((log.minutes < 0) & (log.problems == Problem.NONE))
    return "lateness" if early > _MANY_NEGATIVE * log.usable.sum() else "duration"
