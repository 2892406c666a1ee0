"""`run_study`: every method on every problem with every seed, stored as it finishes."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, Future
from functools import cache
from itertools import islice, product
from queue import SimpleQueue
from typing import Any

import pandas as pd

from cliniccore.asking import question
from cliniccore.errors import InfeasibleError, InputError, listing, shown, whole_number
from cliniccore.files import FilePath
from cliniccore.parallel import cores
from cliniccore.stopping import Progress
from clinicopt.studies import work
from clinicopt.studies.fingerprints import described, digest, same_answers
from clinicopt.studies.store import Name, Record, Store, frame_of
from clinicopt.studies.workers import Workers, started

MAX_RUNS = 1_000_000
_Key = tuple[Name, str, int]
_log = logging.getLogger(__name__)


@question()
def run_study(
    problems: Mapping[Any, Any],
    methods: Sequence[str] | Mapping[str, Mapping[str, Any]],
    seeds: int | Iterable[int],
    folder: FilePath,
    *,
    run: Callable[..., Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Run a grid, or what is left of it, and return a row for each run.

    Parameters
    ----------
    problems
        By name: a ``(unit, waitlist)`` pair, a clinic or a hospital; with ``run``, any settings.
    methods
        Names; or by name, keywords for the run. A ``method`` among them overrides the name.
    seeds
        The seeds, or how many to count from 0.
    folder
        Where runs are stored. One that holds these names under other settings is refused.
    run
        Called as ``run(problem, method=, seed=, **keywords)``, to return a result, a dict, a list
        of dicts or a DataFrame. By default, the package's ``solve``, ``evolve`` or ``search``.
    workers, scheduler
        How many local processes, by default one for each core; or a Dask scheduler's address.
    retry_failed
        Do again the runs whose failure is stored.
    """
    if workers is not None and scheduler:
        raise InputError("workers is for local processes, and scheduler for a cluster. Drop one.")
    count = whole_number("workers", cores() if workers is None else workers, 1, 1024)
    options, store = _options(methods), Store(folder)
    descriptions = _descriptions(problems, by_default=run is None)
    job = run or work.main_job
    grid = _grid(descriptions, options, _seeds(seeds), job)
    stored = {(r.problem, r.method, r.seed): r for r in store.records()}
    _refuse_other_settings(grid, stored.values(), store, descriptions)
    for description in descriptions.values():
        store.keep_problem(description)
    done = {k: r for k, r in stored.items() if k in grid and not (retry_failed and r.error)}

    def submit(pool: Workers, key: _Key) -> Future[Any]:
        return pool.submit(work.perform, job, problems[key[0]], *key[1:], options[key[1]])

    if waiting := [key for key in grid if key not in done]:
        with started(count, scheduler) as pool:
            for key, found in _finished(pool, waiting, submit):
                store.keep(record := grid[key].model_copy(update=found))
                done[key] = record.model_copy(update={"result": None})
                if progress:
                    progress(len(done) / len(grid), f"{len(done):,} of {len(grid):,} runs")
    _warn(list(done.values()))
    return frame_of(done[key] for key in grid)


def _finished(
    pool: Workers, keys: list[_Key], submit: Callable[[Workers, _Key], Future[Any]]
) -> Iterator[tuple[_Key, dict[str, Any]]]:
    waiting, running, ended = iter(keys), dict[Future[Any], _Key](), SimpleQueue[Future[Any]]()
    for _ in keys:
        for key in islice(waiting, pool.room - len(running)):
            running[future := submit(pool, key)] = key
            future.add_done_callback(ended.put)
        future = ended.get()
        try:
            found = future.result()
        except (Exception, CancelledError) as error:
            if pool.lost(error):
                raise InfeasibleError(
                    f"the cluster failed ({error!r}). Finished runs are stored; run it again."
                ) from None
            found = work.failure(error)
        yield running.pop(future), found


def _options(methods: Sequence[str] | Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    methods = [methods] if isinstance(methods, str) else methods
    options = dict(methods) if isinstance(methods, Mapping) else {name: {} for name in methods}
    for name, keywords in options.items():
        if not isinstance(name, str) or not isinstance(keywords, Mapping) or "seed" in keywords:
            raise InputError(f"methods: give {shown(name)} as text, with keywords other than seed.")
    return {name: dict(keywords) for name, keywords in options.items()}


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if not isinstance(seeds, Iterable):
        return list(range(whole_number("seeds", seeds, 1, MAX_RUNS)))
    given = (whole_number("a seed", seed, 0) for seed in islice(seeds, MAX_RUNS + 1))
    return list(dict.fromkeys(given))


def _descriptions(problems: Mapping[Any, Any], *, by_default: bool) -> dict[Name, Any]:
    if not isinstance(problems, Mapping):
        raise InputError('give the problems by name, like {"today": clinic}.')
    for name, problem in problems.items():
        if type(name) not in (str, int, float):
            raise InputError(
                f"problems: {shown(name)} will not do as a name. Use text or a number."
            )
        if by_default and not work.package_of(problem):
            raise InputError(f"problem {name!r} is no clinic, hospital or (unit, list). Give run.")
    return {name: described(problem) for name, problem in problems.items()}


def _grid(
    problems: dict[Name, Any], options: dict[str, Any], seeds: list[int], job: Callable[..., Any]
) -> dict[_Key, Record]:
    whole_number("the number of runs", len(problems) * len(options) * len(seeds), 1, MAX_RUNS)
    function, keywords, grid = described(job), described(options), {}
    for name, description in problems.items():
        common = {"problem": digest(description), "run": function}
        for method, seed in product(options, seeds):
            settings = common | {"options": keywords[method]}
            grid[name, method, seed] = Record(
                problem=name, method=method, seed=seed, settings=settings
            )
    return grid


def _refuse_other_settings(
    grid: dict[_Key, Record], stored: Iterable[Record], store: Store, problems: dict[Name, Any]
) -> None:
    """A name must mean one thing throughout a folder, whichever seeds were run under it."""
    asked, folder = {key[:2]: run.settings for key, run in grid.items()}, store.folder
    same = cache(lambda name, kept: store.is_same_problem(kept, problems[name]))
    for run in stored:
        settings = asked.get((run.problem, run.method), run.settings)
        differ = [key for key in settings if not same_answers(settings[key], run.settings.get(key))]
        if "problem" in differ and same(run.problem, str(run.settings.get("problem"))):
            differ.remove("problem")
        if differ:
            raise InputError(
                f"{folder} holds runs of {run.method} on {run.problem!r} that differ in their "
                f"{listing(differ)}. Use another folder, or another name for what has changed."
            )


def _warn(runs: list[Record]) -> None:
    if failed := [run for run in runs if run.error]:
        _log.warning(
            "%d of %d runs failed; the first with %s", len(failed), len(runs), failed[0].error
        )
    if len({digest(run.versions) for run in runs if run.versions}) > 1:
        _log.warning("The runs were made with different versions; each run's file lists its own.")
