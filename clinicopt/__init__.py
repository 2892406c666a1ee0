"""The front door: reports, examples and studies. The command line is in `clinicopt.cli`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from clinicopt.examples import EXAMPLES, write_example
from clinicopt.reports import write_report

if TYPE_CHECKING:
    from clinicopt.studies.findings import Findings
    from clinicopt.studies.papers import STUDIES, rerun_paper
    from clinicopt.studies.runner import run_study
    from clinicopt.studies.store import read_study

__all__ = [
    "EXAMPLES",
    "STUDIES",
    "Findings",
    "read_study",
    "rerun_paper",
    "run_study",
    "write_example",
    "write_report",
]

# These load pandas, which would slow every start of the command line.
_LAZY = {
    "Findings": "findings",
    "STUDIES": "papers",
    "read_study": "store",
    "rerun_paper": "papers",
    "run_study": "runner",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.studies.{_LAZY[name]}"), name)
