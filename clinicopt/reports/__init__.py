"""One self-contained HTML page for a result."""

from importlib import import_module
from typing import Any

from cliniccore.errors import InputError
from cliniccore.files import FilePath
from cliniccore.saving import check_file_name, write_text

REPORT_SUFFIXES = (".html", ".htm")
_PACKAGES = ("cliniccore", "clinicopt", "mdcu", "apptrules", "consultseq", "mopass")


def write_report(result: Any, path: FilePath) -> None:
    """Write a page that leads with the answer, and works offline.

    Parameters
    ----------
    result
        What any question of any package returns.
    """
    check_file_name(path, *REPORT_SUFFIXES)
    package = type(result).__module__.partition(".")[0]
    if package not in _PACKAGES or not hasattr(result, "summary"):
        raise InputError(f"there is no report for a {type(result).__name__}. Pass a result.")
    write_text(path, import_module(f"{__name__}.{package}_pages").page_for(result).render())
