"""Culling: of each brood of offspring, only the one with the soundest units survives."""

from apptrules.methods.two_trees import two_trees
from cliniccore.gp.rivals import Culling

METHOD = two_trees(Culling)
