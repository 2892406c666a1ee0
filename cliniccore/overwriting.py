"""Keeping an output from overwriting an input, or another output, however each is spelt."""

import os
import secrets
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from cliniccore.errors import InputError
from cliniccore.files import FilePath
from cliniccore.saving import real_path

# Files with these suffixes are not searched for the names of tables. Any other may be settings.
_NEVER_SETTINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".json")


def check_apart(outputs: Iterable[FilePath | None], inputs: Iterable[object]) -> None:
    """Refuse an output that is an input, a table named in an input, or another output.

    Outputs that are None, and inputs that are not paths, such as DataFrames, are passed over.
    """
    written = [Path(path) for path in outputs if path is not None]
    if not written:
        return
    given = [Path(path) for path in inputs if isinstance(path, str | os.PathLike)]
    read = [file for path in given for file in (path, *_files_named_in(path))]
    for position, output in enumerate(written):
        for source in read:
            if is_same_file(output, source):
                alias = "" if source == output else f" ({source})"
                raise InputError(
                    f"{output} is also an input{alias}, and would be lost. Choose another name."
                )
        for other in written[:position]:
            if is_same_file(output, other):
                alias = "" if other == output else f" ({other})"
                raise InputError(
                    f"{output} is also another output{alias}, and one of them would be lost. "
                    "Choose another name."
                )


def is_same_file(first: Path, second: Path) -> bool:
    """Return whether two paths lead to one file, or will do once it has been written."""
    identities = _identity(first), _identity(second)
    if None not in identities:
        return identities[0] == identities[1]
    first, second = real_path(first), real_path(second)
    if first == second:
        return True
    if _folded(first.name) != _folded(second.name):
        return False
    if not is_same_file(first.parent, second.parent):
        return False
    return _takes_as_one_name(first.parent, first.name, second.name)


def _identity(path: Path) -> tuple[int, int] | None:
    """Return a file's device and number; or None if it is missing, or its drive numbers none."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()


def _takes_as_one_name(folder: Path, first: str, second: str) -> bool:
    """Ask the folder, by making a file under one spelling and looking for it under the other."""
    prefix = f".{secrets.token_hex(6)}"
    probe = folder / (prefix + first)
    try:
        probe.touch(exist_ok=False)
    except OSError:
        return True  # there is no telling, and a refusal loses nothing
    try:
        return os.path.exists(folder / (prefix + second))
    finally:
        with suppress(OSError):
            probe.unlink()


def _files_named_in(path: Path) -> list[Path]:
    """Return the files that a settings file names. A fault in it is reported when it is read."""
    # A pipe is left alone, since it can be read only once.
    if path.suffix.lower() in _NEVER_SETTINGS or not os.path.isfile(path):
        return []
    from cliniccore.settings import from_file  # late, so that the command line starts quickly

    try:
        settings: object = from_file(path, dict)
    except InputError:
        return []
    named = (path.parent / text for text in set(_texts_in(settings)))
    return sorted(file for file in named if os.path.isfile(file))


def _texts_in(settings: object) -> Iterator[str]:
    waiting = [settings]
    while waiting:
        value = waiting.pop()
        if isinstance(value, str):
            yield value
        elif isinstance(value, dict):
            waiting.extend(value.values())
        elif isinstance(value, list):
            waiting.extend(value)
