"""Who sees the doctor next, when booked, walk-in and returning patients all wait."""

from cliniccore.errors import InfeasibleError, InputError
from cliniccore.gp import EvolutionSettings
from cliniccore.sim import Distribution
from consultseq.engine.call_list import CallList
from consultseq.engine.rules import PAPER_RULES, RULES
from consultseq.engine.score import Score
from consultseq.methods import TABLE as _TABLE
from consultseq.problem.hospital import Hospital, PatientType, Room, Route, read_hospital
from consultseq.questions.compare import compare
from consultseq.questions.display_costs import display_costs
from consultseq.questions.evaluate import evaluate
from consultseq.questions.evolve import evolve
from consultseq.questions.explain import explain
from consultseq.questions.replay import replay
from consultseq.results.comparison import Comparison
from consultseq.results.display_costs import DisplayCosts
from consultseq.results.evolved_rule import EvolvedRule
from consultseq.results.explanation import Explanation
from consultseq.results.station_rules import StationRules

METHODS = _TABLE.names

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
    "StationRules",
    "compare",
    "display_costs",
    "evaluate",
    "evolve",
    "explain",
    "read_hospital",
    "replay",
]
