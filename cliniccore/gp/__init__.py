"""Expression trees with units: reading, printing, repairing and evolving them."""

from cliniccore.gp.evolution import EvolutionSettings
from cliniccore.gp.parsing import parse
from cliniccore.gp.printing import to_excel, to_latex, to_text
from cliniccore.gp.repair import Repair, Repairer
from cliniccore.gp.simplification import simplify
from cliniccore.gp.trees import Language, Tree, value_of
from cliniccore.gp.units import dimension_gap

__all__ = [
    "EvolutionSettings",
    "Language",
    "Repair",
    "Repairer",
    "Tree",
    "dimension_gap",
    "parse",
    "simplify",
    "to_excel",
    "to_latex",
    "to_text",
    "value_of",
]
