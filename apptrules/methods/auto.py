"""The default method: built-in shapes with fitted constants, which GPDR then tries to beat.

Near the best times a clinic's cost is close to a quadratic bowl. Measuring that bowl once lets
every new tree have its constants tuned in microseconds. Simulation then picks among the finalists.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from apptrules.engine.constant_tuning import DOUBLING_EXCESS, Bowls, even_excess, tune
from apptrules.engine.formulas import LANGUAGE, NO_UNIT, TIME
from apptrules.methods.bowls import measure_bowls
from apptrules.methods.method import Evolved, Method, Run
from cliniccore import gp
from cliniccore.effort import count_work
from cliniccore.gp.evolution import Genome, Scored, size_front
from cliniccore.gp.gpdr import Gpdr
from cliniccore.gp.operators import CONSTANT
from cliniccore.gp.trees import (
    Tree,
    children,
    number,
    operator_node,
    program,
    replaced,
    subtree_end,
)
from cliniccore.jit import Floats

_MANUAL_SEEDS = (
    "i*M",
    "(i - 1)*M",
    "(i - 1)*(M + 0.3*V)",
    "i*M + max(0.15*(i - 4), 0.3*(i - 4))*V",
)
_DOME_SEEDS = (
    "(1.05*i - 0.2)*M",
    "(i*(1 + 0.005*i) - 0.1)*M",
    "i*(0.9 + i*(0.02 - 0.001*i))*M",
    "(i*(0.9 + i*(0.02 - 0.001*i)) - 0.1)*M",
    "i*M + (i*(PW + 0.1 - PN) - 0.5)*V",
    "(1.02*i - 0.5)*L/P",
    "(1.05*i - 0.5)*(1 - PN + PW)*M",
)
_FINALISTS_PER_SIZE = 3
_WORTH_A_NODE = 1e-4  # of the cost
# Evolution can swap M for V, which is as good in one clinic and far worse in the next.
_WORTH_LEAVING_A_SEED = 1e-3
_A_SEED = (
    "This rule is a built-in shape with its numbers fitted to the optimised times. Evolution "
    f"did not beat it by more than {_WORTH_LEAVING_A_SEED:.1%}, allowing for a rule's length."
)
_FAR_BEHIND = 1.5
_PLUS, _TIMES, _BUD = operator_node("add"), operator_node("mul"), 1e-3
_DIGITS, _FITTING_ROUNDS = 4, 30
# What tuning a tree's constants counts for under a limit of work.
_SECONDS_TO_TUNE = 5e-5
_SECONDS_PER_NODE_AND_APPOINTMENT = 5e-8


def auto(run: Run) -> Evolved:
    max_size = run.max_size
    bowls, floor = measure_bowls(run)
    method = _TunedGpdr(run, bowls, max_size)
    texts = [*_MANUAL_SEEDS, *_DOME_SEEDS, *(f"min(L, {text})" for text in _DOME_SEEDS)]
    seeds = [(gp.parse(text, LANGUAGE),) for text in texts]
    history = []
    for best in method.run(method.fitness, run.deadline, seeds):
        history.append(floor + even_excess(best.cost))
        run.report(len(history) / run.settings.generations, f"{history[-1]:.1%} of IBFI's cost")

    short = [tree for (tree,) in seeds if len(tree) <= max_size]
    by_hand = [tree for (tree,) in seeds[: len(_MANUAL_SEEDS)] if tree in short]
    by_hand += map(method.fitted, short)
    finalists = [*by_hand, *method.finalists()]
    costs = _race(run, finalists)
    raced = [Scored((tree,), cost) for tree, cost in zip(finalists, costs, strict=True)]
    front = size_front(raced)
    winner, seed = min(front, key=_priced), min(raced[: len(by_hand)], key=_priced, default=None)
    if seed and seed.cost <= winner.cost * (1 + _WORTH_LEAVING_A_SEED):
        winner = seed
    return Evolved(
        winner.genome[0],
        method.gap(winner.genome),
        [one.genome[0] for one in front],
        history,
        (_A_SEED,) * (winner is seed),
    )


def _race(run: Run, finalists: list[Tree]) -> Floats:
    """Simulated costs, in which doing badly in a few clinics counts as it does in tuning."""
    table = replace(run, sessions=3 * run.sessions).costs_by_clinic(finalists, "race")
    best = table.min(axis=1, keepdims=True)
    excess = table - best
    weighted = (excess * (1 + excess / DOUBLING_EXCESS)).mean(axis=0)
    return best.mean() + np.array([even_excess(cost) for cost in weighted])


def _priced(one: Scored) -> float:
    return one.cost * (1 + _WORTH_A_NODE * one.size)


class _TunedGpdr(Gpdr):
    def __init__(self, run: Run, bowls: Bowls, max_size: int) -> None:
        super().__init__(LANGUAGE, (TIME,), run.settings, run.seed)
        self.bowls, self.max_size = bowls, max_size
        self.costs: dict[Tree, float] = {}
        self._pruned: set[Tree] = set()

    def finish(self, genome: Genome) -> Genome:
        [tree] = genome
        while True:
            while len(tree) > self.max_size:
                tree = self.rng.choice(list(_cuts(tree, self.variation.point(tree))) or [tree])
            [tree] = super().finish((tree,))
            if len(tree) <= self.max_size:
                return (self._tuned(tree),)

    def _tuned(self, tree: Tree, rounds: int = 6) -> Tree:
        if tree not in self.costs:
            compiled = program(tree)
            cost = tune(compiled, self.bowls, rounds, self._hopeless(len(tree)))
            size = len(tree) * len(self.bowls.centre)
            count_work(_SECONDS_TO_TUNE + _SECONDS_PER_NODE_AND_APPOINTMENT * size)
            values = compiled.constants[::-1].tolist()
            pairs = zip(tree, values, strict=True)
            tree = tuple(number(v, n.name) if n.code == CONSTANT else n for n, v in pairs)
            self.costs[tree] = cost
        return tree

    def _hopeless(self, size: int) -> float:
        """A cost that is far behind the best rule of at most this size."""
        rivals = [one.cost for one in self.archive if one.size <= size]
        return _FAR_BEHIND * min(rivals, default=math.inf)

    def mutate(self, genome: Genome) -> Genome:
        """Half the time, graft on a term that starts too small to harm, for tuning to grow."""
        if self.rng.random() < 0.5:
            return super().mutate(genome)
        [tree], variation = genome, self.variation
        position = variation.point(tree)
        part = tree[position : subtree_end(tree, position)]
        term = (_TIMES, number(_BUD), *variation.generate(NO_UNIT, self.rng.randint(1, 3)))
        grafts = [(_PLUS, *part, *term), (_TIMES, *part, _PLUS, number(1), *term)]
        return (replaced(tree, position, self.rng.choice(grafts)),)

    def fitted(self, seed: Tree) -> Tree:
        """The seed in its own shape, with its constants tuned and rounded for reading."""
        self.costs.pop(seed, None)
        self.archive = []  # so that no seed is given up as hopeless
        return _rounded(self._tuned(seed, _FITTING_ROUNDS))

    def fitness(self, genomes: Sequence[Genome], generation: int) -> Floats:
        return np.array([self.costs[tree] for (tree,) in genomes])

    def with_survivors(self, population: list[Genome]) -> list[Genome]:
        """Also try every way of cutting one function out of the archive's newcomers."""
        newcomers = [one.genome[0] for one in self.archive if one.genome[0] not in self._pruned]
        self._pruned.update(newcomers)
        cuts = (cut for tree in newcomers for k in range(len(tree)) for cut in _cuts(tree, k))
        sound = [(self._tuned(cut),) for cut in cuts if not self.gap((cut,))]
        return super().with_survivors(population) + sound

    def finalists(self) -> list[Tree]:
        """The best few of each size, with their constants rounded for reading."""
        by_size: dict[int, dict[tuple[int, ...], Tree]] = {}
        for tree in sorted(self.costs, key=self.costs.__getitem__):
            kept = by_size.setdefault(len(tree), {})
            if len(kept) < _FINALISTS_PER_SIZE:
                kept.setdefault(tuple(sorted(node.code for node in tree)), tree)
        return [_rounded(tree) for kept in by_size.values() for tree in kept.values()]


def _cuts(tree: Tree, position: int) -> Iterator[Tree]:
    """The tree with one function replaced by an argument of its own, or by a number."""
    for child in children(tree, position):
        yield replaced(tree, position, tree[child : subtree_end(tree, child)])
    if tree[position].arity:
        yield replaced(tree, position, (number(1),))


def _rounded(tree: Tree) -> Tree:
    simple = gp.simplify(tree, LANGUAGE)
    return tuple(
        number(float(f"{n.value:.{_DIGITS}g}")) if n.code == CONSTANT else n for n in simple
    )


METHOD = Method(
    auto, gp.EvolutionSettings(crossover=0.6, mutation=0.4, tournament=4), honours=["max_size"]
)
