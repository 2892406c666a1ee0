"""Fitting a synthetic log of a million visits, beside pandas reading it and subtracting."""

import multiprocessing
import resource
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import apptrules
from benchmarks.timing import best_seconds

VISITS = 1_000_000
DIRTY = 0.02
# By name, the format of the timestamps; None is a count of seconds.
FORMATS = {
    "2027-03-01 09:30:00": "%Y-%m-%d %H:%M:%S",
    "2027-03-01T09:30:00.123456Z": "%Y-%m-%dT%H:%M:%S.%fZ",
    "01/03/2027 09:30": "%d/%m/%Y %H:%M",
    "09:30:00": "%H:%M:%S",
    "counts of seconds": None,
}


def write_log(path: Path, form: str | None) -> None:
    """Three years of visits. Some rows are no-shows, and some have no end or are reversed."""
    rng = np.random.default_rng(0)
    seconds = np.sort(rng.integers(1095, size=VISITS) * 86_400 + rng.uniform(8, 17, VISITS) * 3600)
    lengths = rng.lognormal(6.7, 0.5, VISITS) * np.where(rng.random(VISITS) < DIRTY / 2, -1, 1)
    absent = rng.random(VISITS) < 0.08
    log = pd.DataFrame({"visit": np.arange(VISITS), "type": rng.choice(["new", "return"], VISITS)})
    log["status"] = np.where(absent, "No show", "Completed")
    for name, moments in (("start", seconds), ("end", seconds + lengths)):
        times = pd.Series(pd.Timestamp("2027-01-01") + pd.to_timedelta(moments, unit="s"))
        log[name] = times.dt.strftime(form) if form else moments.astype(int).astype(str)
        log.loc[absent, name] = None
    log.loc[rng.random(VISITS) < DIRTY / 2, "end"] = "NULL"
    log.to_csv(path, index=False)


def with_pandas(path: Path, form: str | None) -> float:
    """Told the format, as an analyst would tell it."""
    log = pd.read_csv(path)
    if form:
        start, end = (pd.to_datetime(log[name], format=form) for name in ("start", "end"))
        minutes = (end - start).dt.total_seconds() / 60
    else:
        minutes = (log["end"] - log["start"]) / 60
    return float(minutes[minutes > 0].mean())


def with_fit(path: Path, form: str | None) -> float:
    return apptrules.fit(path, class_column="type", unit=None if form else "seconds").mean or 0


def peak_mb(work: Callable[[], object]) -> float:
    work()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def apart(work: Callable[[], object]) -> float:
    """The peak memory of some work in a fresh process, imports included."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(peak_mb, work).result()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        for name, form in FORMATS.items():
            apart(partial(write_log, path, form))
            ours, theirs = partial(with_fit, path, form), partial(with_pandas, path, form)
            memory, seconds, baseline = apart(ours), best_seconds(ours, 3), best_seconds(theirs, 3)
            print(
                f"{name:28} fit {seconds:.2f} s, pandas {baseline:.2f} s: "
                f"{seconds / baseline:.1f} x   {memory:.0f} MB   "
                f"means {ours():.4f} and {theirs():.4f}"
            )


if __name__ == "__main__":
    main()
