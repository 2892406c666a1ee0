"""One doctor's session: which appointment times, by which rule."""

from apptrules.clinic import Clinic, Cost, PatientClass, read_clinic
from apptrules.evolution import METHODS, evolve
from apptrules.evolved import EvolvedRule
from apptrules.fitted import Fit
from apptrules.fitting import fit
from apptrules.formulas import PAPER_RULES, Formula
from apptrules.optimisation import optimise, trade_off
from apptrules.results import Comparison, Evaluation, Optimum, Score, TradeOff
from apptrules.rules import RULES
from apptrules.scoring import compare, evaluate, replay
from cliniccore.errors import InfeasibleError, InputError
from cliniccore.gp import EvolutionSettings
from cliniccore.sim import Distribution

__all__ = [
    "METHODS",
    "PAPER_RULES",
    "RULES",
    "Clinic",
    "Comparison",
    "Cost",
    "Distribution",
    "Evaluation",
    "EvolutionSettings",
    "EvolvedRule",
    "Fit",
    "Formula",
    "InfeasibleError",
    "InputError",
    "Optimum",
    "PatientClass",
    "Score",
    "TradeOff",
    "compare",
    "evaluate",
    "evolve",
    "fit",
    "optimise",
    "read_clinic",
    "replay",
    "trade_off",
]
