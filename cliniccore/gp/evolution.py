"""The one generational loop, and standard GP, whose steps the other methods override."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from random import Random
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from cliniccore.effort import count_work
from cliniccore.errors import InputError
from cliniccore.gp.trees import Language, Tree, Unit
from cliniccore.gp.units import dimension_gap
from cliniccore.gp.variation import Variation
from cliniccore.jit import Floats
from cliniccore.settings import Probability, Settings, Whole
from cliniccore.stopping import Deadline

Genome = tuple[Tree, ...]
Fitness = Callable[[Sequence[Genome], int], Floats]
"""The cost of each genome, given the generation's number."""

_Depth = Annotated[Whole, Field(ge=1, le=12)]
_SECONDS_PER_NODE = 3e-6  # counted as work, for breeding a genome


class Scored(NamedTuple):
    genome: Genome
    cost: float

    @property
    def size(self) -> int:
        return sum(map(len, self.genome))


class EvolutionSettings(Settings):
    """How formulas are bred. A formula is a tree of operations, names and numbers.

    Attributes
    ----------
    population, generations
        How many formulas are bred in each round, and how many rounds there are.
    initial_depths
        The least and the most levels of the first trees.
    max_depth
        The most levels of any tree.
    selection, tournament
        A parent is the best of a ``tournament`` of so many; or is drawn by ``roulette``, with more
        chance for the better.
    crossover, mutation
        The chance that a child takes a branch from a second parent; and that it grows a new one.
        Any other child is a copy.
    elite
        So many of the best pass on unchanged.
    distinct
        Identical formulas are barred.
    conventions
        By default the method's own. Under ``koza`` a grown tree may be one name or number, nine
        cuts in ten fall on an operation, and twins are barred only from the first round. Under
        ``varied`` a tree starts with an operation, a cut falls on any node alike, and twins are
        always barred.
    """

    population: Annotated[Whole, Field(ge=2, le=100_000)] = 256
    generations: Annotated[Whole, Field(ge=1, le=100_000)] = 50
    initial_depths: tuple[_Depth, _Depth] = (2, 6)
    max_depth: _Depth = 8
    selection: Literal["tournament", "roulette"] = "tournament"
    tournament: Annotated[Whole, Field(ge=1, le=1000)] = 7
    crossover: Probability = 0.9
    mutation: Probability = 0.1
    elite: Annotated[Whole, Field(ge=0)] = 1
    distinct: bool = True
    conventions: Literal["koza", "varied"] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.crossover + self.mutation > 1 + 1e-9:
            raise InputError("crossover and mutation add up to more than 1. Lower one.")
        if not self.initial_depths[0] <= self.initial_depths[1] <= self.max_depth:
            raise InputError("initial_depths must rise, and not exceed max_depth.")
        if self.elite >= self.population:
            raise InputError("elite must be less than population. Lower it.")
        return self


class Standard:
    """Standard GP over genomes with one tree for each target unit."""

    variation_type = Variation

    def __init__(
        self, language: Language, targets: Sequence[Unit], settings: EvolutionSettings, seed: int
    ) -> None:
        self.language, self.targets, self.settings = language, targets, settings
        self.rng = Random(seed)
        self.koza = settings.conventions == "koza"
        self.variation = self.variation_type(language, settings.max_depth, self.rng, self.koza)
        self.pool: list[Scored] = []  # the parents, best first

    def run(
        self, fitness: Fitness, deadline: Deadline, seeds: Sequence[Genome] = ()
    ) -> Iterator[Scored]:
        """Evolve, yielding the best after each generation. At least one is completed."""
        population = self._filled([*map(self.finish, seeds)], self._random_genomes())
        for generation in range(self.settings.generations):
            if generation:
                if deadline.passed:
                    return
                elite = [scored.genome for scored in self.pool[: self.settings.elite]]
                population = self._filled(elite, self._offspring())
            genomes = self.with_survivors(population)
            costs = fitness(genomes, generation).tolist()
            self.pool = self.rank([*map(Scored, genomes, costs)])
            yield self.best()

    def _filled(self, population: list[Genome], supply: Iterator[Genome]) -> list[Genome]:
        seen, size = set(population), self.settings.population
        distinct = self.settings.distinct and not (self.koza and self.pool)
        refusals_left = 20 * size  # a tiny language may not have enough distinct trees
        while len(population) < size:
            genome = self.finish(next(supply))
            count_work(_SECONDS_PER_NODE * sum(map(len, genome)))
            if distinct and refusals_left:
                if genome in seen:
                    refusals_left -= 1
                    continue
                seen.add(genome)
            population.append(genome)
        return population

    def _random_genomes(self) -> Iterator[Genome]:
        while True:
            depths = self.settings.initial_depths
            yield tuple(self.variation.initial(target, depths) for target in self.targets)

    def _offspring(self) -> Iterator[Genome]:
        settings, select = self.settings, self._selector()
        while True:
            chance = self.rng.random()
            if chance < settings.crossover:
                yield from self.cross(select(), select())
            elif chance < settings.crossover + settings.mutation:
                yield self.mutate(select())
            else:
                yield select()

    def _selector(self) -> Callable[[], Genome]:
        pool, rng, entrants = self.pool, self.rng, self.settings.tournament
        if self.settings.selection == "tournament":
            # The pool is sorted, so the winner is the least of the entrants' uniform ranks.
            return lambda: pool[int(len(pool) * (1 - rng.random() ** (1 / entrants))) % len(pool)][
                0
            ]
        costs = np.array([scored.cost for scored in pool])
        shares = list(accumulate((1 / (1 + costs - costs.min())).tolist()))
        return lambda: rng.choices(pool, cum_weights=shares)[0].genome

    def cross(self, a: Genome, b: Genome) -> Sequence[Genome]:
        """CS crossover: subtrees are exchanged in one tree; the other trees swap whole."""
        k = self.rng.randrange(len(a))
        first, second = self.variation.crossover(a[k], b[k])
        return (*b[:k], first, *b[k + 1 :]), (*a[:k], second, *a[k + 1 :])

    def mutate(self, genome: Genome) -> Genome:
        k = self.rng.randrange(len(genome))
        return (*genome[:k], self.variation.mutate(genome[k]), *genome[k + 1 :])

    def finish(self, genome: Genome) -> Genome:
        """The last step in making a genome."""
        return genome

    def with_survivors(self, population: list[Genome]) -> list[Genome]:
        """Add older genomes that compete for parenthood. They are priced again with the rest."""
        return population

    def rank(self, scored: list[Scored]) -> list[Scored]:
        return sorted(scored, key=lambda one: one.cost)

    def best(self) -> Scored:
        return self.pool[0]

    def gap(self, genome: Genome) -> float:
        """Equation 23."""
        pairs = zip(genome, self.targets, strict=True)
        return sum(dimension_gap(tree, self.language, target) for tree, target in pairs)


def size_front(scored: Sequence[Scored]) -> list[Scored]:
    """Those that nothing as small matches, smallest first. Of twins, the smaller stays."""
    front: list[Scored] = []
    for one in sorted(scored, key=lambda one: (one.size, one.cost)):
        if not front or one.cost < front[-1].cost:
            front.append(one)
    return front
