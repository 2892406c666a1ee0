"""The files of the compile cache.

Each entry is one file, and there is no index. The file holds a checksum, the entry's key and its
contents. A file that is missing, damaged or written for another key is a miss.
"""

import hashlib
import os
import re
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numba

# Raise this when the layout of a file, or of its contents, changes.
_FORMAT = 1
# How many versions of a kernel's code are kept, so that undoing an edit needs no compiling.
_VERSIONS_KEPT = 3
# Saving an entry removes the others in its folder that have not been used for this long.
_SECONDS_KEPT_UNUSED = 30 * 24 * 3600
# How much of a digest goes into a file's name. The whole digest is checked inside the file.
_DIGITS_IN_NAME = 10

_SUFFIX = ".kernel"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class Key(NamedTuple):
    """What an entry was compiled from.

    ``name`` is the kernel's qualified name, and ``code`` its fingerprint. ``variant`` is a digest
    of the argument types, the compiler and the processor.
    """

    name: str
    variant: str
    code: str

    def header(self) -> bytes:
        """Return the line that stands between the checksum and the contents."""
        return f"{_FORMAT} {self.name} {self.variant} {self.code}\n".encode()

    def file_prefix(self) -> str:
        """Return the start of the file's name, which all versions of the code share."""
        name = re.sub(r"[^\w.]", "", self.name)  # Windows forbids the brackets in <locals>
        return f"{name}-{self.variant[:_DIGITS_IN_NAME]}-"

    def file_name(self) -> str:
        return self.file_prefix() + self.code[:_DIGITS_IN_NAME] + _SUFFIX


class Store:
    """Reads and writes the entries for the kernels of one source file."""

    def __init__(self, source: Path) -> None:
        self._source = source

    def read(self, key: Key) -> bytes | None:
        """Return the contents that were written under this key, or None."""
        header = key.header()
        for folder in self._folders():
            path = folder / key.file_name()
            try:
                stored = path.read_bytes()
            except OSError:
                continue
            checksum, body = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if body.startswith(header) and hashlib.sha256(body).digest() == checksum:
                with suppress(OSError):
                    os.utime(path)  # marks it as in use
                return body[len(header) :]
        return None

    def write(self, key: Key, contents: bytes) -> None:
        """Save an entry in the first folder that will take it, if any will."""
        body = key.header() + contents
        for folder in self._folders():
            try:
                _write_whole(folder / key.file_name(), hashlib.sha256(body).digest() + body)
            except OSError:
                continue
            with suppress(OSError):  # another process may be tidying too
                self._remove_stale_files(folder, key)
            return

    def writable_folder(self) -> Path | None:
        """Return the folder that entries would be saved in, or None if there is none."""
        return next(filter(_is_writable, self._folders()), None)

    def _folders(self) -> list[Path]:
        """Return the folders to try, in order."""
        folders = []
        if chosen := numba.config.CACHE_DIR:  # type: ignore[attr-defined]
            folders.append(Path(chosen, "clinicopt"))
            if _is_writable(folders[0]):
                return folders
        if os.path.isfile(self._source):  # it is not, in a zip file or at a prompt
            folders.append(self._source.parent / "__pycache__")
        with suppress(RuntimeError):  # there is no home folder
            folders.append(_user_cache_folder() / "clinicopt")
        return folders

    def _remove_stale_files(self, folder: Path, key: Key) -> None:
        """Remove old versions, entries long unused, and Numba's own files for this source."""
        last_used = {path: path.stat().st_mtime for path in folder.glob(f"*{_SUFFIX}")}
        last_used.pop(folder / key.file_name(), None)
        versions = [path for path in last_used if path.name.startswith(key.file_prefix())]
        versions.sort(key=last_used.__getitem__, reverse=True)
        stale = versions[_VERSIONS_KEPT - 1 :]
        stale += [
            path for path in last_used if time.time() - last_used[path] > _SECONDS_KEPT_UNUSED
        ]
        stale += self._source.parent.glob(f"__pycache__/{self._source.stem}.*.nb[ic]")
        for path in stale:
            with suppress(OSError):
                path.unlink()


def _write_whole(path: Path, data: bytes) -> None:
    """Write under a name that no other process uses, then rename, so that none reads a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f"scratch-{uuid.uuid4().hex}{_SUFFIX}")
    try:
        scratch.write_bytes(data)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def _is_writable(folder: Path) -> bool:
    """Find out by trying, because permissions do not tell the whole story."""
    try:
        _write_whole(probe := folder / f"probe-{uuid.uuid4().hex}{_SUFFIX}", b"probe")
        probe.unlink()
    except OSError:
        return False
    return True


def _user_cache_folder() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
