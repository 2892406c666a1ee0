"""One door to linear and mixed-integer solvers, for models written in Pyomo."""

from cliniccore.milp.adapter import solve
from cliniccore.milp.exporting import export
from cliniccore.milp.outcome import Outcome, Status

__all__ = ["Outcome", "Status", "export", "solve"]
