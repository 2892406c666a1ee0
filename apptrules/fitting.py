"""`fit`: from a log of past consultations to durations and no-show rates."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from apptrules.fitted import Fit, Flag, Group
from cliniccore.errors import InputError, listing, shown
from cliniccore.sim.fitting import candidates, outlying
from cliniccore.tables import ReadOptions, Source, Table, read_table
from cliniccore.wording import counted

MAX_CLASSES = 20
_STATUS_WORDS = {
    "no-show": "noshow ns dna didnotattend missed absent fta failedtoattend notattended",
    "attended": "attended seen show showed completed complete arrived done present kept fulfilled",
    "cancelled": "cancelled canceled cancel rescheduled",
    "walk-in": "walkin",
}
_MEANING = {word: meaning for meaning, words in _STATUS_WORDS.items() for word in words.split()}
_POOR_FIT, _FEW_ROWS, _LONG_MINUTES = 0.1, 30, 180


def fit(
    log: Source,
    duration_column: str | None = None,
    *,
    unit: str = "minutes",
    start_column: str | None = None,
    end_column: str | None = None,
    class_column: str | None = None,
    status_column: str | None = None,
    no_show_values: Sequence[str] = (),
    drop_outliers: bool = False,
    **options: Any,
) -> Fit:
    """Fit consultation times, from a duration column or from start and end times.

    Parameters
    ----------
    status_column, no_show_values
        Gives the no-show and walk-in rates. Usual English words are known; for others, list the
        values that mean a no-show.
    drop_outliers
        Leave flagged outliers out of the fitted distributions. ``mean`` and ``cv`` keep them.
    options
        For an ambiguous file: ``sheet``, ``encoding``, ``decimal``.
    """
    sources = [name for name in (duration_column, start_column, end_column) if name]
    if len(sources) != (1 if duration_column else 2):
        raise InputError("give duration_column, or else both start_column and end_column.")
    wanted = [*sources, *filter(None, (class_column, status_column))]
    table = read_table(log, wanted, options=ReadOptions(**options), mention_unused=False)
    notices = table.notices
    cells = table.durations(sources[0], unit) if duration_column else _elapsed(table, *sources)
    minutes = np.array(cells, float)
    statuses = np.full(len(table), "attended", object)
    if status_column:
        statuses[:] = _statuses(table, status_column, no_show_values)
    recorded = ~np.isnan(minutes)
    if not (minutes > 0).any():
        raise InputError(f"{table.name}: no row holds a duration above 0. Check the column.")

    members = _classes(table, class_column) if class_column else {}
    outliers = np.zeros(len(table), bool)
    for rows in [*members.values()] or [np.arange(len(table))]:
        rows = rows[recorded[rows]]
        outliers[rows] = outlying(minutes[rows])
    absent = np.isin(statuses, ["no-show", "cancelled"])
    used = recorded & ~absent & ~(outliers & drop_outliers)

    def group(name: str, rows: Any) -> Group:
        chosen, count = minutes[rows][used[rows]], Counter(statuses[rows])
        if not (chosen > 0).any():
            raise InputError(f"{table.name}: {name!r} has no usable duration. Merge or remove it.")
        if len(chosen) < _FEW_ROWS:
            notices.append(f"{name}: only {counted(len(chosen), 'duration')}, so the fit is rough.")
        booked = count["attended"] + count["no-show"]
        no_show = count["no-show"] / booked if status_column and booked else None
        return Group(name, len(chosen), booked, no_show, tuple(candidates(chosen)))

    everyone = group("all patients", slice(None))
    problems = {
        "no duration": ~recorded & ~absent,
        "outlier": outliers & ~absent,
        "absent, but has a duration": recorded & absent,
    }
    flags = [
        Flag(table.rows[k], problem, cells[k], bool(used[k]))
        for problem, rows in problems.items()
        for k in np.flatnonzero(rows)
    ]
    notices += _warnings(flags, minutes[recorded], minutes[recorded & ~outliers], everyone)
    walk_ins = int((statuses == "walk-in").sum())
    counts, edges = np.histogram(minutes[used & ~outliers], bins=40)
    return Fit(
        rows=int(recorded.sum()),
        mean=minutes[recorded].mean(),
        cv=_cv(minutes[recorded]),
        overall=everyone,
        classes=tuple(group(name, rows) for name, rows in members.items()),
        walk_in=walk_ins / everyone.booked if status_column and everyone.booked else None,
        flags=tuple(sorted(flags, key=lambda flag: flag.row)),
        histogram=(tuple(counts.tolist()), tuple(edges.tolist())),
        notices=tuple(notices),
    )


def _cv(minutes: Any) -> float:
    return float(minutes.std(ddof=1) / minutes.mean()) if len(minutes) > 1 else 0.0


def _elapsed(table: Table, start_column: str, end_column: str) -> list[float | None]:
    minutes: list[float | None] = []
    pairs = zip(table.clock_times(start_column), table.clock_times(end_column), strict=True)
    for index, (start, end) in enumerate(pairs):
        if start is None or end is None:
            minutes.append(None)
        elif end < start and (end - start) % 1440 > _LONG_MINUTES:  # else it ran past midnight
            raise table.error(index, end_column, "it ends before it starts. Correct or blank it.")
        else:
            minutes.append((end - start) % 1440)
    return minutes


def _word(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def _statuses(table: Table, column: str, no_show_values: Sequence[str]) -> list[str]:
    named = [no_show_values] if isinstance(no_show_values, str) else list(no_show_values)
    meanings = _MEANING | {_word(str(value)): "no-show" for value in named}
    texts, found = table.texts(column), []
    for index, text in enumerate(texts):
        if text is not None and _word(text) not in meanings and not named:
            problem = f"{shown(text)} is not a status that is known. Set no_show_values."
            raise table.error(index, column, problem)
        found.append("not counted" if text is None else meanings.get(_word(text), "attended"))
    tally = Counter(zip(texts, found, strict=True)).most_common()
    read = [f"{text or 'blank'} as {meaning} ({count:,})" for (text, meaning), count in tally]
    table.notices.append(f"Statuses were read: {listing(read, 20)}.")
    return found


def _classes(table: Table, column: str) -> dict[str, Any]:
    spelling: dict[str, str] = {}
    members = defaultdict(list)
    for index, text in enumerate(table.texts(column)):
        name = text or "(blank)"
        members[spelling.setdefault(name.casefold(), name)].append(index)
    if len(members) > MAX_CLASSES:
        raise InputError(
            f"{table.name}: {column!r} has {len(members):,} different values, and the limit is "
            f"{MAX_CLASSES} classes. Group them first."
        )
    return {name: np.array(rows) for name, rows in members.items()}


def _warnings(flags: list[Flag], everything: Any, typical: Any, everyone: Group) -> list[str]:
    notices = []
    for problem in dict.fromkeys(flag.problem for flag in flags):
        these = [flag for flag in flags if flag.problem == problem]
        where = f"{counted(len(these), 'row')} ({listing([flag.row for flag in these], 5)})"
        if problem != "outlier":
            wording = "Missing duration" if problem == "no duration" else problem.capitalize()
            notices.append(f"{wording} in {where}: not used in the fit.")
        elif len(typical):
            notices.append(
                f"Outliers in {where}: they take the CV from {_cv(typical):.2f} to "
                f"{_cv(everything):.2f}, and the mean from {typical.mean():.2f} to "
                f"{everything.mean():.2f} minutes. "
                + (
                    "They are in the fit; drop_outliers leaves them out."
                    if these[0].used
                    else "They are left out of the fit."
                )
            )
    if np.median(everything) > _LONG_MINUTES:
        notices.append("These are very long consultations. If they are in seconds, set unit.")
    if everyone.candidates[0].distance > _POOR_FIT and everyone.rows >= 10 * _FEW_ROWS:
        notices.append("No named distribution fits well. Consider an empirical one.")
    return notices
