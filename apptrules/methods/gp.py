"""Standard genetic programming, which takes no notice of units."""

from apptrules.methods.two_trees import two_trees
from cliniccore.gp.evolution import Standard

METHOD = two_trees(Standard)
