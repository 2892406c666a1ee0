"""Multi-objective: cost and unsound units are two objectives."""

from apptrules.methods.two_trees import two_trees
from cliniccore.gp.rivals import MultiObjective

METHOD = two_trees(MultiObjective)
