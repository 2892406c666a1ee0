"""GP with dimension repair, and its archive of the best genomes by cost and size."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from cliniccore.errors import InputError
from cliniccore.gp.evolution import EvolutionSettings, Genome, Scored, Standard, size_front
from cliniccore.gp.repair import Repairer, TooTangled
from cliniccore.gp.trees import Language, Tree, Unit

_MUTATIONS_BEFORE_STARTING_AFRESH = 50


class Gpdr(Standard):
    """Every new tree is repaired (Algorithm 2), and the archive (Algorithm 3) joins the parents."""

    def __init__(
        self, language: Language, targets: Sequence[Unit], settings: EvolutionSettings, seed: int
    ) -> None:
        super().__init__(language, targets, settings, seed)
        self.repairer = Repairer(language)
        self.archive: list[Scored] = []
        self._frequency: Counter[str] = Counter()
        self._sound: set[tuple[int, int]] = set()  # the parents' trees, which need no second look

    def finish(self, genome: Genome) -> Genome:
        return tuple(
            tree if (k, id(tree)) in self._sound else self._repaired(tree, self.targets[k])
            for k, tree in enumerate(genome)
        )

    def _repaired(self, tree: Tree, target: Unit) -> Tree:
        for _ in range(100):
            for _ in range(_MUTATIONS_BEFORE_STARTING_AFRESH):
                with suppress(TooTangled):
                    if repair := self.repairer.repair(tree, target, self.rng, self._frequency):
                        return repair.tree
                tree = self.variation.mutate(tree)
            tree = self.variation.initial(target, self.settings.initial_depths)
        raise InputError(f"no tree of this language has the unit {target}. Add a terminal.")

    def with_survivors(self, population: list[Genome]) -> list[Genome]:
        return population + [scored.genome for scored in self.archive]

    def rank(self, scored: list[Scored]) -> list[Scored]:
        self.archive = size_front(scored)
        trees = (tree for one in self.archive for tree in one.genome)
        self._frequency = Counter(node.name for tree in trees for node in tree if not node.arity)
        self._sound = {(k, id(tree)) for one in scored for k, tree in enumerate(one.genome)}
        return super().rank(scored)

    def best(self) -> Scored:
        return self.archive[-1]
