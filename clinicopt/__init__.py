"""The front door: any clinic, reports, examples and studies. The command line is in `cli`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from clinicopt.examples import EXAMPLES, write_example
from clinicopt.reports import write_report

if TYPE_CHECKING:
    from cliniccore.clinic import Clinic, Comparison, Proposal, Simulation
    from cliniccore.learning.results import LearntClinic, Validation
    from clinicopt.clinics import compare, read_clinic, simulate
    from clinicopt.learning import learn, validate
    from clinicopt.studies.findings import Findings
    from clinicopt.studies.papers import STUDIES, rerun_paper
    from clinicopt.studies.runner import run_study
    from clinicopt.studies.store import read_study

__all__ = [
    "EXAMPLES",
    "STUDIES",
    "Clinic",
    "Comparison",
    "Findings",
    "LearntClinic",
    "Proposal",
    "Simulation",
    "Validation",
    "compare",
    "learn",
    "read_clinic",
    "read_study",
    "rerun_paper",
    "run_study",
    "simulate",
    "validate",
    "write_example",
    "write_report",
]

# These load pandas, which would slow every start of the command line.
_LAZY = {
    **dict.fromkeys(("Clinic", "Comparison", "Proposal", "Simulation"), "cliniccore.clinic"),
    **dict.fromkeys(("compare", "read_clinic", "simulate"), "clinicopt.clinics"),
    **dict.fromkeys(("LearntClinic", "Validation"), "cliniccore.learning.results"),
    **dict.fromkeys(("learn", "validate"), "clinicopt.learning"),
    "Findings": "clinicopt.studies.findings",
    "STUDIES": "clinicopt.studies.papers",
    "read_study": "clinicopt.studies.store",
    "rerun_paper": "clinicopt.studies.papers",
    "run_study": "clinicopt.studies.runner",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("clinicopt")
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
