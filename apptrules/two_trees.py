"""The paper's seven methods, each evolving A_i = Tree1 x M + Tree2."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from apptrules.clinic import Clinic
from apptrules.formulas import LANGUAGE, NO_UNIT, TIME, language, times_of
from apptrules.rules import checked_order, manual_times
from apptrules.scenarios import Sample, Session
from cliniccore import gp
from cliniccore.gp import rivals
from cliniccore.gp.evolution import Genome, Standard, size_front
from cliniccore.gp.gpdr import Gpdr
from cliniccore.gp.trees import Tree, operator_node
from cliniccore.jit import Floats
from cliniccore.stopping import Deadline

PAPER_METHODS: dict[str, type[Standard]] = {
    "gpdr": Gpdr,
    "gp": Standard,
    "cugp": rivals.Culling,
    "cdagp": rivals.Constrained,
    "mogp": rivals.MultiObjective,
    "stgp": rivals.StronglyTyped,
    "cfggp": rivals.GrammarGuided,
}
_HEAD, _M = (operator_node("add"), operator_node("mul")), (LANGUAGE.leaves["M"],)


@dataclass(frozen=True)
class Training:
    """The clinics and limits of one run."""

    clinics: Sequence[Clinic]
    settings: gp.EvolutionSettings
    sessions: int
    seed: int
    threads: int | None
    deadline: Deadline
    report: Callable[[float, str], None]

    def relative_costs(self, trees: Sequence[Tree], purpose: str) -> Floats:
        """Each rule's cost over IBFI's, on the draws for this purpose, averaged over clinics."""
        total = np.zeros(len(trees))
        for clinic in self.clinics:
            sample = Sample(Session(clinic), self.sessions, self.seed, purpose, self.threads)
            schedules = np.vstack([manual_times(clinic, "IBFI"), times_of(trees, clinic)])
            # Many trees give the same times, which are priced once.
            distinct, which = np.unique(schedules.astype(np.float32), axis=0, return_inverse=True)
            costs = sample.costs(distinct.astype(float), checked_order(clinic, None))[which.ravel()]
            total += costs[1:] / (costs[0] or 1)
        return total / len(self.clinics)


@dataclass(frozen=True)
class Evolved:
    """The winner with its dimension gap, the best at each size, and the best cost by generation."""

    winner: Tree
    gap: float
    front: list[Tree]
    history: list[float]


def joined(genome: Genome) -> Tree:
    return _HEAD + genome[0] + _M + genome[1]


def evolve_two_trees(name: str, training: Training) -> Evolved:
    settings = training.settings
    method = PAPER_METHODS[name](language("L", "CV"), (NO_UNIT, TIME), settings, training.seed)

    def fitness(genomes: Sequence[Genome], generation: int) -> Floats:
        return training.relative_costs([*map(joined, genomes)], f"generation {generation}")

    history = []
    for best in method.run(fitness, training.deadline):
        history.append(best.cost)
        training.report(len(history) / settings.generations, f"{best.cost:.1%} of IBFI's cost")
    front = [joined(scored.genome) for scored in size_front(method.pool)]
    return Evolved(joined(best.genome), method.gap(best.genome), front, history)
