"""The paper's method: genetic programming that repairs each tree's units."""

from apptrules.methods.two_trees import two_trees
from cliniccore.gp.gpdr import Gpdr

METHOD = two_trees(Gpdr)
