"""A study's folder: one JSON file for each finished run, and one for each problem."""

import json
import logging
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict, ValidationError

from cliniccore.errors import InputError, shown
from cliniccore.files import FilePath, read_text
from cliniccore.results import MAX_RESULT_MB
from cliniccore.saving import FileInUse, make_folder, write_text
from cliniccore.settings import describe
from clinicopt.studies.fingerprints import digest, same_answers, without_labels

FORMAT_VERSION = 1
COLUMNS = ("problem", "method", "seed", "run_seconds", "error")
Name = str | int | float
_log = logging.getLogger(__name__)


class Record(BaseModel):
    """One run. ``rows`` go into the table; ``result`` is the whole result, if it is ours."""

    model_config = ConfigDict(ser_json_inf_nan="constants")

    format: Literal["clinicopt.run"] = "clinicopt.run"
    format_version: int = FORMAT_VERSION
    problem: Name
    method: str
    seed: int
    settings: dict[str, Any]
    versions: dict[str, str] = {}
    run_seconds: float | None = None
    error: str | None = None
    traceback: str | None = None
    rows: list[dict[str, Any]] = []
    result: dict[str, Any] | None = None


class Store:
    def __init__(self, folder: FilePath) -> None:
        self.folder = Path(folder)

    def _path(self, run: Record) -> Path:
        return self.folder / "runs" / f"{digest([run.problem, run.method, run.seed])}.json"

    def keep_problem(self, description: Any) -> None:
        path = make_folder(self.folder / "problems") / f"{digest(description)}.json"
        if not path.exists():
            write_text(path, json.dumps(description) + "\n", or_beside=False)

    def is_same_problem(self, stored: str, description: Any) -> bool:
        """Whether the problem that is stored under this digest would give the same answers."""
        with suppress(InputError, ValueError, RecursionError):
            text = read_text(self.folder / "problems" / f"{Path(stored).name}.json", MAX_RESULT_MB)
            return same_answers(without_labels(description), without_labels(json.loads(text)))
        return False

    def keep(self, run: Record) -> None:
        """Store a run. A copy under another name would be read as a second run, so none is made.

        One file that is held open does not stop the study, whose table still has the run.
        """
        make_folder(self.folder / "runs")
        try:
            write_text(self._path(run), run.model_dump_json() + "\n", or_beside=False)
        except FileInUse as error:
            _log.warning(
                "%s The run of %s on %r with seed %d is in this study's table, but is not stored.",
                error,
                run.method,
                run.problem,
                run.seed,
            )

    def records(self) -> list[Record]:
        """Every stored run, without its whole result. A half-written file begins with a dot."""
        paths = sorted((self.folder / "runs").glob("[!.]*.json"))
        return [_load(path).model_copy(update={"result": None}) for path in paths]


def _load(path: Path) -> Record:
    try:
        data = json.loads(read_text(path, MAX_RESULT_MB))
        version = data.get("format_version") if isinstance(data, dict) else None
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise InputError(f"{path}: format_version is {shown(version)}. Upgrade clinicopt.")
        return Record.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{path}: {describe(error)} Delete the file to redo its run.") from None
    except (json.JSONDecodeError, RecursionError):
        raise InputError(f"{path}: not valid JSON. Delete the file to redo its run.") from None


def frame_of(runs: Iterable[Record]) -> pd.DataFrame:
    """A row for each row of each run; a failed run has one, with its ``error``."""
    rows = [
        {name: getattr(run, name) for name in COLUMNS} | row
        for run in runs
        for row in run.rows or [{}]
    ]
    frame = pd.DataFrame(rows, columns=None if rows else COLUMNS)
    return frame[[*COLUMNS[:3], *frame.columns[len(COLUMNS) :], *COLUMNS[3:]]]


def read_study(folder: FilePath) -> pd.DataFrame:
    """Every run stored in a folder, whether or not the study has finished.

    Parameters
    ----------
    folder
        A study's folder.
    """
    if not (Path(folder) / "problems").is_dir():
        raise InputError(f"{folder} holds no study. Give the folder that run_study was given.")
    runs = Store(folder).records()
    return frame_of(sorted(runs, key=lambda run: (str(run.problem), run.method, run.seed)))
