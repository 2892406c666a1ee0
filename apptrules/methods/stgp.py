"""Strongly typed: only trees with sound units are ever made."""

from apptrules.methods.two_trees import two_trees
from cliniccore.gp.rivals import StronglyTyped

METHOD = two_trees(StronglyTyped)
