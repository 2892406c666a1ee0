"""`evaluate`: how one calling rule does."""

from typing import Any

from cliniccore.clinic import Clinic
from cliniccore.errors import InputError, shown
from cliniccore.files import FilePath
from consultseq.problem.hospital import Hospital
from consultseq.questions.compare import compare
from consultseq.results.comparison import Comparison
from consultseq.results.station_rules import StationRules


def evaluate(
    hospital: Hospital | Clinic | FilePath, rule: Any, **options: Any
) -> Comparison | StationRules:
    """Simulate one calling rule. This is `compare` with that one rule, and it has the same options.

    Parameters
    ----------
    rule
        A standard rule's name, a formula, or what `evolve` gives.
    """
    formula = getattr(rule, "formula", rule)
    if not isinstance(formula, str):
        raise InputError(
            f"{shown(rule)} is no rule. Give one name or formula; compare takes several."
        )
    return compare(hospital, [formula], **options)  # type: ignore[arg-type]
