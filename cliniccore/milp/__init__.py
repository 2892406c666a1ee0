"""One door to linear and mixed-integer solvers, for models written in Pyomo."""

from cliniccore.milp.adapter import export, solve
from cliniccore.milp.outcome import Outcome, Status

__all__ = ["Outcome", "Status", "export", "solve"]
