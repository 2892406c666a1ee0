"""Grammar-guided: a grammar derives only trees with sound units."""

from apptrules.methods.two_trees import two_trees
from cliniccore.gp.rivals import GrammarGuided

METHOD = two_trees(GrammarGuided)
