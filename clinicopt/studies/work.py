"""What a worker does with one run."""

import datetime as dt
import functools
import math
import platform
import time
import traceback
from collections.abc import Callable, Mapping
from importlib import import_module, metadata
from typing import Any

import numpy as np
import pandas as pd

from cliniccore.errors import InputError
from cliniccore.results import Result
from clinicopt.studies.store import COLUMNS

_LIBRARIES = ("clinicopt", "numpy", "scipy", "pandas", "numba", "pyomo", "highspy", "pymoo")
_MAIN_JOBS = {"apptrules": "evolve", "consultseq": "evolve", "mopass": "search"}


def package_of(problem: Any) -> str | None:
    """The package whose main job takes this problem."""
    if isinstance(problem, tuple | list) and len(problem) == 2:
        return "mdcu" if isinstance(problem[0], import_module("mdcu").Unit) else None
    package = type(problem).__module__.partition(".")[0]
    return package if package in _MAIN_JOBS else None


def main_job(problem: Any, method: str, seed: int, **options: Any) -> Result:
    """Solve, evolve or search, on one thread: the workers already fill the cores."""
    package = str(package_of(problem))
    if package == "mdcu":
        return import_module(package).solve(*problem, method=method, seed=seed, **options)
    job = getattr(import_module(package), _MAIN_JOBS[package])
    return job(problem, method=method, seed=seed, **{"threads": 1} | options)


@functools.cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {n: metadata.version(n) for n in _LIBRARIES}


def perform(
    run: Callable[..., Any], problem: Any, method: str, seed: int, options: Mapping[str, Any]
) -> dict[str, Any]:
    """The fields of the run's record. A failure is one of them, and is not raised."""
    began = time.perf_counter()
    try:
        found = _fields(run(problem, **{"method": method, "seed": seed, **options}))
    except (Exception, SystemExit) as error:
        found = failure(error) | {"traceback": traceback.format_exc()}
    return found | {"run_seconds": time.perf_counter() - began, "versions": versions()}


def failure(error: BaseException) -> dict[str, Any]:
    return {"error": f"{type(error).__name__}: {error}"}


def _fields(output: Any) -> dict[str, Any]:
    if isinstance(output, Result):
        whole = output.to_dict()
        row = {k: v for k, v in whole.items() if not isinstance(v, list | dict)}
        row |= {"hypervolume": output.hypervolume()} if hasattr(output, "hypervolume") else {}
        skipped = ("format", "format_version", *COLUMNS)
        return {"rows": [{k: v for k, v in row.items() if k not in skipped}], "result": whole}
    if isinstance(output, pd.DataFrame):
        output = output.to_dict("records")
    rows = [output] if isinstance(output, Mapping) else output
    if not isinstance(rows, list | tuple) or not all(isinstance(row, Mapping) for row in rows):
        raise InputError("run must return a result, a dict, a list of dicts or a DataFrame.")
    if taken := sorted({key for row in rows for key in row}.intersection(COLUMNS)):
        raise InputError(f"run returned {taken[0]!r}, which is the study's own column. Rename it.")
    return {"rows": [_plain(row) for row in rows]}


def _plain(value: Any) -> Any:
    """As JSON holds it, so that a run reads the same whether it is new or stored."""
    if isinstance(value, np.generic | np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dt.date):
        return value.isoformat()
    if value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return None
    if value is None or isinstance(value, bool | int | float | str):
        return value
    raise InputError(f"run returned a {type(value).__name__}. Return numbers, text or lists.")
