"""The files that a command will write, which are checked before its work starts."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from cliniccore.errors import InputError
from cliniccore.overwriting import check_apart
from cliniccore.saving import check_writable, make_folder
from clinicopt.reports import REPORT_SUFFIXES


@dataclass(frozen=True)
class Written:
    """Marks a path, in its `Annotated` type, as a file to write. An unmarked path is an input."""

    suffixes: tuple[str, ...]
    must_be_new: bool = False  # for a file that the user may have edited by hand
    companion: Callable[[Path], Path] | None = None  # names a second file, written with it


@dataclass(frozen=True)
class WrittenInto:
    """Marks a path as a folder, which gets files whose names match a regular expression."""

    names: str


def _template_beside(clinic: Path) -> Path:
    from cliniccore.learning.results import template_beside

    return template_beside(clinic)


TABLE = Written((".csv", ".xlsx"))
REPORT = Written(REPORT_SUFFIXES)
CLINIC = Written((".toml",))
NEW_CLINIC = Written((".toml",), must_be_new=True)
CLINIC_AND_TEMPLATE = Written((".toml",), companion=_template_beside)
TEMPLATES = WrittenInto(r"\d+-patients\.csv")


def check_paths(parameters: Iterable[inspect.Parameter], arguments: Mapping[str, object]) -> None:
    """Refuse any output of a command that cannot be written, or would overwrite what it needs."""
    inputs: list[Path] = []
    files: list[tuple[Path, Written]] = []
    folders: list[tuple[Path, WrittenInto]] = []
    for parameter in parameters:
        value, mark = arguments.get(parameter.name), mark_of(parameter)
        for path in value if isinstance(value, list | tuple) else [value]:
            if not isinstance(path, Path):
                continue
            if isinstance(mark, Written):
                files.append((path, mark))
            elif isinstance(mark, WrittenInto):
                folders.append((path, mark))
            else:
                inputs.append(path)
    for folder, _ in folders:  # first, since another output may be meant to go into it
        make_folder(folder)
    outputs = [output for path, mark in files for output in _checked_files(path, mark)]
    for folder, names in folders:
        outputs += _checked_folder(folder, names, outputs)
    check_apart(outputs, inputs)


def mark_of(parameter: inspect.Parameter) -> Written | WrittenInto | None:
    """Return what a parameter's annotation says is written at its path, if anything is."""
    notes = getattr(parameter.annotation, "__metadata__", ())
    return next((note for note in notes if isinstance(note, Written | WrittenInto)), None)


def _checked_files(path: Path, mark: Written) -> list[Path]:
    check_writable(path, *mark.suffixes)
    if mark.must_be_new and path.exists():
        raise InputError(f"{path} already exists. Choose another name.")
    if mark.companion is None:
        return [path]
    companion = mark.companion(path)
    check_writable(companion)
    return [path, companion]


def _checked_folder(folder: Path, mark: WrittenInto, other_outputs: list[Path]) -> list[Path]:
    """Return the files in the folder that are at risk.

    Which files it gets is known only after the search, so every name that matches is at risk.
    """
    check_writable(folder / "any.csv")
    present = {path.name.lower() for path in (*folder.iterdir(), *other_outputs)}
    at_risk = [folder / name for name in sorted(present) if re.fullmatch(mark.names, name)]
    for path in at_risk:
        check_writable(path)
    return at_risk
