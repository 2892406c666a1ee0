"""One doctor's session: which appointment times, by which rule."""

from apptrules.clinic import Clinic, Cost, PatientClass, read_clinic
from apptrules.fitted import Fit
from apptrules.fitting import fit
from apptrules.optimisation import optimise, trade_off
from apptrules.results import Comparison, Evaluation, Optimum, Score, TradeOff
from apptrules.rules import RULES
from apptrules.scoring import compare, evaluate, replay
from cliniccore.errors import InfeasibleError, InputError
from cliniccore.sim import Distribution

__all__ = [
    "RULES",
    "Clinic",
    "Comparison",
    "Cost",
    "Distribution",
    "Evaluation",
    "Fit",
    "InfeasibleError",
    "InputError",
    "Optimum",
    "PatientClass",
    "Score",
    "TradeOff",
    "compare",
    "evaluate",
    "fit",
    "optimise",
    "read_clinic",
    "replay",
    "trade_off",
]
