"""`rerun_paper`: one module for each paper, whose ``study`` gives a headline and exhibits."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import pandas as pd

from cliniccore.asking import question
from cliniccore.errors import InfeasibleError, InputError, unknown, whole_number
from cliniccore.files import FilePath
from cliniccore.stopping import Progress
from clinicopt.studies.findings import Findings
from clinicopt.studies.runner import run_study

STUDIES = ("mdcu", "apptrules", "consultseq", "mopass")
Grid = Callable[[Callable[..., Any], Mapping[Any, Any], Mapping[str, Any], int], pd.DataFrame]
"""Given a run, problems, methods and a number of seeds, it returns the runs that succeeded."""

_MOST_SEEDS = 1000
_QUICK = "This is the quick size: fewer runs and shorter searches than the paper's."


@question()
def rerun_paper(
    name: str,
    folder: FilePath,
    *,
    full: bool = False,
    seeds: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Progress | None = None,
) -> Findings:
    """Rerun the experiments of the paper behind a package. The other options are `run_study`'s.

    Parameters
    ----------
    name
        The package.
    full
        At the paper's own size. Otherwise it takes a minute or two.
    seeds
        In place of that size's number of seeds, which for ``mdcu`` draw the instances.
    """
    if name not in STUDIES:
        raise InputError(unknown("study", name, STUDIES))
    errors: list[Any] = []

    def grid(
        run: Callable[..., Any], problems: Mapping[Any, Any], methods: Mapping[str, Any], seeds: int
    ) -> pd.DataFrame:
        frame = run_study(
            problems,
            methods,
            seeds,
            folder,
            run=run,
            workers=workers,
            scheduler=scheduler,
            retry_failed=retry_failed,
            progress=progress,
        )
        errors.extend(frame.drop_duplicates(["problem", "method", "seed"])["error"])
        if frame["error"].notna().all():
            raise InfeasibleError(f"every run failed, the first with {frame['error'].iloc[0]}")
        return frame[frame["error"].isna()]

    module = import_module(f"{__name__}.{name}_study")
    size, notices = (module.FULL, []) if full else (module.QUICK, [_QUICK])
    if seeds is not None:
        if not hasattr(size, "seeds"):
            raise InputError(f"the {name} study has one run for each condition. Drop seeds.")
        if whole_number("seeds", seeds, 2, _MOST_SEEDS) < size.seeds:
            notices.append(f"It has {seeds} seeds rather than {size.seeds}, so it detects less.")
        size = size._replace(seeds=seeds)
    headline, exhibits = module.study(grid, size)
    if failed := [error for error in errors if pd.notna(error)]:
        notices.append(f"{len(failed)} runs failed and are left out; the first with {failed[0]}")
    return Findings(
        study=name,
        size="full" if full else "quick",
        headline=headline,
        runs=len(errors),
        exhibits=exhibits,
        notices=tuple(notices),
    )
