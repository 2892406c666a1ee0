"""What the study runner adds to a run, and how long the GPDR paper's 5,040 runs would take."""

import time
from collections.abc import Callable
from tempfile import TemporaryDirectory
from typing import Any

from distributed import LocalCluster

import clinicopt
from apptrules.methods import PAPER_METHODS
from clinicopt import published
from clinicopt.studies.papers import apptrules_study

FEW, MANY, WORKERS = 50, 1_050, 2
PAPER_RUNS, CORES = 5_040, 100


def seconds_for(runs: int, **where: Any) -> float:
    def nothing(problem: Any, method: str, seed: int) -> dict[str, int]:
        return {"seed_again": seed}

    with TemporaryDirectory() as folder:
        began = time.perf_counter()
        clinicopt.run_study(
            {"p": published.gpdr_clinics()[0][0]}, ["m"], runs, folder, run=nothing, **where
        )
        return time.perf_counter() - began


def overhead(name: str, timed: Callable[[int], float]) -> float:
    """The slope between two sizes of study, so that starting up is counted apart."""
    few, many = timed(FEW), timed(MANY)
    each = (many - few) / (MANY - FEW)
    print(f"{name}: {each * 1000:.1f} ms a run, and {few - FEW * each:.1f} s to start", flush=True)
    return each


def main() -> None:
    overhead("local", lambda runs: seconds_for(runs, workers=WORKERS))
    loopback: dict[str, Any] = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=WORKERS, threads_per_worker=1, **loopback) as cluster:
        each = overhead("dask", lambda runs: seconds_for(runs, scheduler=cluster.scheduler_address))
    size, clinics = apptrules_study.FULL, published.gpdr_clinics()
    sample = {row: clinics[row][0] for row in apptrules_study.QUICK.clinics}
    options = {key: getattr(size, key) for key in ("settings", "training_sessions", "sessions")}
    with TemporaryDirectory() as folder:
        methods = dict.fromkeys(PAPER_METHODS, options)
        runs = clinicopt.run_study(sample, methods, 1, folder, run=apptrules_study.evolved)
    mean, longest = runs["run_seconds"].mean(), runs["run_seconds"].max()
    # One process hands out and stores every run, so its overhead is not divided among the cores.
    total = PAPER_RUNS * mean / CORES + longest + PAPER_RUNS * each
    print(f"{len(runs)} full-size GP runs: mean {mean:.1f} s, longest {longest:.1f} s")
    print(f"overhead {each / mean:.2%}; {PAPER_RUNS:,} runs on {CORES} cores: {total / 60:.1f} min")


if __name__ == "__main__":
    main()
