"""`fit`: from a log of past consultations to durations and no-show rates."""

from collections.abc import Sequence
from typing import Any

from apptrules.results.fit import Fit
from apptrules.results.fit_of_log import fit_of
from cliniccore.asking import question
from cliniccore.files import FilePath
from cliniccore.logs import LogOptions, read_log, write_flagged
from cliniccore.overwriting import check_apart
from cliniccore.saving import check_writable, finishes_first
from cliniccore.tables import Source
from cliniccore.tables.writer import SUFFIXES


@question()
@finishes_first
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
        check_apart([flagged], [log])
    visits = read_log(log, reading)
    fitted = fit_of(visits)
    if flagged is not None:
        write_flagged(visits, log, reading, flagged)
    return fitted
