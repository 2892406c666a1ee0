"""Settings as plain data, so that a stored run can be matched with the one asked for."""

import ast
import dataclasses
import datetime as dt
import functools
import hashlib
import inspect
import json
import math
import os
import textwrap
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from cliniccore.errors import InputError

MAX_DEPTH = 50
_OURS = ("clinicopt", "cliniccore", "mdcu", "apptrules", "consultseq", "mopass")
_TABLES_AND_SETTINGS = (".csv", ".xlsx", ".xls", ".ods", ".toml", ".tsv")
# What is said of a waiting list, or copied from it, changes no plan, and varies between releases.
_REMARKS = {"Waitlist": "notices", "Patient": "details"}


def digest(data: Any) -> str:
    """A short name for plain data."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:24]


def described(value: Any, depth: int = 0) -> Any:
    """JSON data that changes whenever the value does. An input file is described by its content."""
    if depth > MAX_DEPTH:
        raise InputError(f"a setting is nested over {MAX_DEPTH} deep. Flatten it.")
    inner = functools.partial(described, depth=depth + 1)
    if isinstance(value, np.generic | np.ndarray):
        return inner(value.tolist())
    if isinstance(value, Path | str):
        if str(value).lower().endswith(_TABLES_AND_SETTINGS) and os.path.isfile(value):
            return {"file": hashlib.sha256(Path(value).read_bytes()).hexdigest()}
        return str(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, bool | int | float):
        return value
    if isinstance(value, dt.date | dt.time | dt.timedelta | range):
        return str(value)
    if isinstance(value, BaseModel):  # defaults are left out, so that a new field changes nothing
        return {type(value).__name__: value.model_dump(mode="json", exclude_defaults=True)}
    if isinstance(value, pd.DataFrame | pd.Series):
        return {"table": value.to_csv()}
    if isinstance(value, Mapping):
        return {str(key): inner(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [inner(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(inner, value), key=digest)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = {f.name: (getattr(value, f.name), f.default) for f in dataclasses.fields(value)}
        given = {
            k: v for k, (v, usual) in fields.items() if type(v) is not type(usual) or v != usual
        }
        return {type(value).__name__: inner(given)}
    if isinstance(value, functools.partial):
        return inner([value.func, value.args, value.keywords])
    if inspect.isroutine(value) or isinstance(value, type):
        return _function(value, inner)
    raise InputError(
        f"a {type(value).__name__} cannot be stored as a study's setting. Use clinicopt's own "
        "classes, dataclasses, tables, files or plain data."
    )


def without_labels(problem: Any) -> Any:
    """A described unit and its list, less the patients' fields that this unit does not look at."""
    unit = problem[0] if isinstance(problem, list) and problem else None
    if not isinstance(unit, dict) or not isinstance(unit.get("Unit"), dict):
        return problem
    from mdcu.problem.waitlist_reader import SETTING_FOR  # other studies need not load mdcu

    labels = {name for name, setting in SETTING_FOR.items() if setting not in unit["Unit"]}

    def pruned(part: Any, is_patient: bool = False) -> Any:
        if isinstance(part, list):
            return [*map(pruned, part)]
        if not isinstance(part, dict):
            return part
        kept = (key for key in part if not (is_patient and key in labels))
        return {key: pruned(part[key], key == "Patient") for key in kept}

    return pruned(problem)


def same_answers(asked: Any, stored: Any, remark: str | None = None) -> bool:
    """Whether two descriptions differ in nothing that can change a run's answer."""
    if isinstance(asked, list) and isinstance(stored, list):
        return len(asked) == len(stored) and all(map(same_answers, asked, stored))
    if not isinstance(asked, dict) or not isinstance(stored, dict):
        return bool(asked == stored)
    if asked.keys() == {"function"}:  # one of ours, which a stored study may describe by its code
        return bool(asked["function"] == stored.get("function"))
    keys = asked.keys() - {remark}
    return keys == stored.keys() - {remark} and all(
        same_answers(asked[key], stored[key], _REMARKS.get(key)) for key in keys
    )


def _function(function: Any, inner: Callable[[Any], Any]) -> dict[str, Any]:
    """Its name, its code without comments or layout, and the plain values that it refers to."""
    found: dict[str, Any] = {"function": function.__qualname__}
    if str(function.__module__).partition(".")[0] in _OURS:
        return found  # ours stay the same study from release to release
    try:
        found["code"] = digest(ast.unparse(_definition(function)))
    except (OSError, TypeError, SyntaxError, StopIteration):  # typed at a prompt, or built in
        code = getattr(function, "__code__", None)
        constants = [repr(c) for c in getattr(code, "co_consts", ()) if not inspect.iscode(c)]
        found["code"] = code and digest([code.co_code.hex(), code.co_names, constants])
    if inspect.isfunction(function):
        used = inspect.getclosurevars(function)
        plain = (bool, int, float, str, tuple, Path, BaseModel)
        for name, value in {**used.globals, **used.nonlocals}.items():
            if isinstance(value, plain) or (name in used.nonlocals and not callable(value)):
                with suppress(InputError):
                    found.setdefault("uses", {})[name] = inner(value)
    return found


def _definition(function: Any) -> ast.AST:
    tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    kinds = (ast.Lambda, ast.FunctionDef, ast.ClassDef)
    return next(node for node in ast.walk(tree) if isinstance(node, kinds))
