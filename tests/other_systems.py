"""Stand-ins for how Windows and macOS treat files, for tests that run on any system."""

import errno
import os
from pathlib import Path

from cliniccore import saving


def open_in_excel(monkeypatch, *paths, during_the_work=False):
    """Refuse, as Windows does, to replace these files or to open them for writing.

    With ``during_the_work``, only the replacing is refused, as if they were opened after the check.
    """
    held, real_open, real_replace = {os.path.realpath(p) for p in paths}, os.open, os.replace

    def refusing_open(path, flags, *rest, **options):
        if os.path.realpath(path) in held and flags & (os.O_RDWR | os.O_WRONLY):
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(path, flags, *rest, **options)

    def refusing_replace(source, target):
        if os.path.realpath(target) in held:
            raise PermissionError(errno.EACCES, "Access is denied")
        real_replace(source, target)

    monkeypatch.setattr(saving, "_PAUSES", (0, 0))
    monkeypatch.setattr(os, "replace", refusing_replace)
    if not during_the_work:
        monkeypatch.setattr(os, "open", refusing_open)


def ignore_case(monkeypatch, folder):
    """Make a look-up in this folder find a file whatever the case of its name."""

    def ignoring_case(look_up):
        def look(path, *rest, **options):
            if not isinstance(path, int) and Path(os.path.abspath(path)).parent == folder:
                spellings = {name.casefold(): name for name in os.listdir(folder)}
                name = Path(path).name
                path = folder / spellings.get(name.casefold(), name)
            return look_up(path, *rest, **options)

        return look

    for name in ("stat", "access", "open"):
        monkeypatch.setattr(os, name, ignoring_case(getattr(os, name)))
