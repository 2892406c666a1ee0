"""Constrained: unsound units are penalised, by an amount that adapts."""

from apptrules.methods.two_trees import two_trees
from cliniccore.gp.rivals import Constrained

METHOD = two_trees(Constrained)
