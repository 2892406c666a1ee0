"""Writing files whole or not at all, even when another program has them open.

`check_writable` is for before the work, when a refusal costs nothing. Once there is an answer, a
file that cannot be replaced is no reason to lose it: `atomic_path` saves it under another name.
"""

import errno
import functools
import itertools
import logging
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import ParamSpec, TypeVar

from cliniccore.errors import InputError
from cliniccore.files import FilePath

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")

# Windows will not replace a read-only file. Other systems ask only about its folder.
_READ_ONLY_STOPS_REPLACING = os.name == "nt"
# Seconds between tries at replacing a file, which a virus scanner may hold for a moment.
_PAUSES = (0.05, 0.1, 0.25, 0.5)
# What Excel and LibreOffice call the file that they keep beside an open document.
_OWNER_FILES = ("~${name}", ".~lock.{name}#")
# How a file system says that it has no way to flush a file.
_CANNOT_FLUSH = (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS)
# How much of the text before a broken character is quoted, so that it can be found.
_CHARACTERS_QUOTED = 20

_log = logging.getLogger(__name__)


class FileInUse(InputError):
    """Another program holds a file open, so nothing was written."""


class SavedElsewhere(InputError):
    """A file could not be replaced, so its new contents were saved under another name.

    ``saved_as`` maps each path that was asked for to the path that was written. ``result`` is
    what the call would have returned.
    """

    def __init__(self, message: str, saved_as: dict[Path, Path] | None = None) -> None:
        super().__init__(message)
        self.saved_as = saved_as or {}
        self.result: object = None


@dataclass
class _Job:
    """What has happened so far to the files of one call that `finishes_first`."""

    outputs: set[Path] = field(default_factory=set)
    warned_of: set[Path] = field(default_factory=set)
    saved_as: dict[Path, Path] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)


_job: ContextVar[_Job | None] = ContextVar("saving job", default=None)


def finishes_first(function: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """Let a function write its other files, and finish, before `SavedElsewhere` is raised.

    When one such function calls another, only the outermost raises.
    """

    @functools.wraps(function)
    def run(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
        if _job.get() is not None:
            return function(*arguments, **keywords)
        job = _Job()
        token = _job.set(job)
        try:
            result = function(*arguments, **keywords)
        except BaseException:
            for failure in job.failures:  # the later error must not hide where a file went
                _log.warning("%s", failure)
            raise
        finally:
            _job.reset(token)
        if job.saved_as:
            error = SavedElsewhere("\n".join(job.failures), job.saved_as)
            error.result = result
            raise error
        if job.failures:
            raise InputError("\n".join(job.failures))
        return result

    return run


def raise_when_finished(error: InputError) -> None:
    """Hold an error back until the call that `finishes_first` ends. With no such call, raise it."""
    job = _job.get()
    if job is None:
        raise error from None
    job.failures.append(str(error))
    if isinstance(error, SavedElsewhere):
        job.saved_as.update(error.saved_as)


def saved_at(path: FilePath) -> Path:
    """Within a call that `finishes_first`, return where what was meant for ``path`` has gone."""
    job = _job.get() or _Job()
    return job.saved_as.get(Path(path), Path(path))


def check_file_name(path: FilePath, *suffixes: str) -> None:
    """Refuse a path that has none of these suffixes, or that cannot be a file's."""
    target = Path(path)
    if suffixes and target.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the file name must end in {' or '.join(suffixes)}.")
    try:
        is_folder, has_folder = target.is_dir(), target.parent.is_dir()
    except OSError as error:
        raise _unwritable(path, error) from None
    if is_folder:
        raise InputError(f"{path} is a folder. Give a file name.")
    if not has_folder:
        raise InputError(f"{path}: the folder {target.parent} does not exist. Create it first.")


def check_writable(path: FilePath, *suffixes: str) -> None:
    """Refuse an output path now, rather than after a long run. The file is left as it is."""
    check_file_name(path, *suffixes)
    target = real_path(path)
    if job := _job.get():
        job.outputs.add(target)
    probe = _scratch_beside(target)
    try:
        probe.touch(exist_ok=False)
    except OSError as error:
        raise _unwritable(path, error) from None
    with suppress(OSError):
        probe.unlink()
    if target.is_file():
        _refuse_if_held(path)
        _warn_of_owner_file(path, target)


def real_path(path: FilePath) -> Path:
    """Return the absolute path with its links followed. A loop of links is no error here."""
    return Path(os.path.realpath(path))


def _refuse_if_held(path: FilePath) -> None:
    """Windows, and a folder that it shares, let nobody else write to a file that Excel has open."""
    try:
        os.close(os.open(path, os.O_RDWR))
    except OSError:
        if os.access(path, os.R_OK | os.W_OK):
            raise FileInUse(
                f"{path} is open in another program, such as Excel, or you may not change it. "
                "Close it, or choose another name."
            ) from None
        if _READ_ONLY_STOPS_REPLACING:
            raise InputError(f"{path} is read-only. Choose another name.") from None


def _warn_of_owner_file(path: FilePath, target: Path) -> None:
    """An owner file stops no save, and outlives a crash, so it is no ground for a refusal."""
    job = _job.get() or _Job()
    for pattern in _OWNER_FILES:
        owner = target.with_name(pattern.format(name=target.name))
        if os.path.exists(owner) and target not in job.warned_of:
            job.warned_of.add(target)
            _log.warning(
                "%s seems to be open in Excel or LibreOffice. Close it without saving, or the old "
                "contents may be saved over the new. If it is not open, delete the file %s.",
                path,
                owner.name,
            )


@contextmanager
def atomic_path(path: FilePath, *, or_beside: bool = True) -> Iterator[Path]:
    """Yield a scratch path that is flushed, and replaces ``path``, only if the block succeeds.

    If ``path`` cannot be replaced, the new file gets a free name beside it, and `SavedElsewhere`
    is raised. Without ``or_beside``, it is dropped, and `FileInUse` is raised.
    """
    check_file_name(path)
    target = real_path(path)
    scratch, saved = _scratch_beside(target), None
    try:
        yield scratch
        _flush_file(scratch)
        if target.exists():
            with suppress(OSError):  # some shared folders have no modes to set
                shutil.copymode(target, scratch)
            _warn_of_owner_file(path, target)
        refusal = _replace_patiently(scratch, target)
        if refusal and or_beside:
            saved = _move_to_free_name(scratch, target if os.path.islink(path) else Path(path))
        _flush_folder(target.parent)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if saved != scratch:
            with suppress(OSError):
                scratch.unlink()
    if refusal is None:
        return
    reason = f"{path} could not be replaced, and may be open in another program ({refusal})."
    if saved is None:
        raise FileInUse(reason)
    message = f"{reason} It is unchanged. The new file was saved as {saved}."
    raise_when_finished(SavedElsewhere(message, {Path(path): saved}))


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(6)}{target.suffix}")


def _unwritable(path: FilePath, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.")


def _replace_patiently(scratch: Path, target: Path) -> str | None:
    """Replace the target and return None, or return the system's reason for refusing."""
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        try:
            os.replace(scratch, target)
        except OSError as error:
            reason = error.strerror or str(error)
        else:
            return None
    return reason


def _move_to_free_name(scratch: Path, wanted: Path) -> Path:
    """Rename the scratch file like ``plan-new.xlsx``, and return the path that it then has."""
    job = _job.get() or _Job()
    for number in itertools.count(1):
        ending = "-new" if number == 1 else f"-new-{number}"
        free = wanted.with_stem(wanted.stem + ending)
        if real_path(free) in job.outputs:
            continue
        try:
            free.touch(exist_ok=False)  # claims the name against any other process
        except FileExistsError:
            continue
        except OSError:
            break
        if _replace_patiently(scratch, free) is None:
            return free
        with suppress(OSError):
            free.unlink()
        break
    return scratch


def _flush_file(path: Path) -> None:
    """Put the contents on the disk, so that a power cut cannot leave an empty file."""
    with open(path, "r+b") as file:  # Windows flushes only what is open for writing
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in _CANNOT_FLUSH:
                raise


def _flush_folder(folder: Path) -> None:
    """Put the file's new name on the disk. Windows, and some shared folders, do not allow it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def write_text(path: FilePath, text: str, *, or_beside: bool = True) -> None:
    """Write UTF-8 text through `atomic_path`."""
    with atomic_path(path, or_beside=or_beside) as scratch:
        try:
            scratch.write_text(text, encoding="utf-8", newline="")
        except UnicodeEncodeError as error:  # half of a UTF-16 pair, from a faulty export
            before = text[max(error.start - _CHARACTERS_QUOTED, 0) : error.start]
            raise InputError(
                f"{path}: cannot be written, because a broken character follows {before!r}. "
                "Correct that text in your input, or write a workbook, which replaces it."
            ) from None


def make_folder(path: FilePath) -> Path:
    """Create a folder, with its parents, unless it exists."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made ({error.strerror}). Choose another.") from None
    return Path(path)
