"""Who sees the doctor next, when booked, walk-in and returning patients all wait."""

from cliniccore.errors import InfeasibleError, InputError
from cliniccore.gp import EvolutionSettings
from cliniccore.sim import Distribution
from consultseq.call_list import CallList
from consultseq.evolution import METHODS, evolve
from consultseq.explanation import explain
from consultseq.hospital import Hospital, PatientType, Room, Route, read_hospital
from consultseq.results import Comparison, DisplayCosts, EvolvedRule, Explanation, Score
from consultseq.rules import PAPER_RULES, RULES
from consultseq.scoring import compare, display_costs, replay

__all__ = [
    "METHODS",
    "PAPER_RULES",
    "RULES",
    "CallList",
    "Comparison",
    "DisplayCosts",
    "Distribution",
    "EvolutionSettings",
    "EvolvedRule",
    "Explanation",
    "Hospital",
    "InfeasibleError",
    "InputError",
    "PatientType",
    "Room",
    "Route",
    "Score",
    "compare",
    "display_costs",
    "evolve",
    "explain",
    "read_hospital",
    "replay",
]
