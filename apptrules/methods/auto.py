"""The default method: built-in shapes with fitted constants, which GPDR then tries to beat.

Near the best times a clinic's cost is close to a quadratic bowl. Measuring that bowl once lets
every new tree have its constants tuned in microseconds. Simulation then picks among the finalists.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from apptrules.engine.constant_tuning import Bowls, tune
from apptrules.engine.formulas import LANGUAGE, TIME, variables_of
from apptrules.engine.manual_rules import manual_times
from apptrules.engine.simulation import Sample, Session
from apptrules.methods.method import Evolved, Method, Run
from apptrules.problem.clinic import Clinic
from apptrules.problem.times import checked_order
from cliniccore import gp
from cliniccore.gp.evolution import Genome, Scored, size_front
from cliniccore.gp.gpdr import Gpdr
from cliniccore.gp.operators import CONSTANT
from cliniccore.gp.trees import Tree, children, number, program, replaced, subtree_end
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
)
_BOWL_SESSIONS = 16_384
_BOWL_REACH = 10  # appointments further apart than this hardly interact
_FINALISTS_PER_SIZE = 3
_WORTH_A_NODE = 1e-4  # of the cost
# Evolution can swap M for V, which is as good in one clinic and far worse in the next.
_WORTH_LEAVING_A_SEED = 1e-3
_A_SEED = (
    "This rule is a built-in shape with its numbers fitted to the optimised times. Evolution "
    f"did not beat it by more than {_WORTH_LEAVING_A_SEED:.1%}, allowing for a rule's length."
)
_DIGITS, _FITTING_ROUNDS = 4, 30


def auto(run: Run) -> Evolved:
    max_size = run.max_size
    bowls, floor = _bowls(run, run.best_times)
    method = _TunedGpdr(run, bowls, max_size)
    texts = [*_MANUAL_SEEDS, *_DOME_SEEDS, *(f"min(L, {text})" for text in _DOME_SEEDS)]
    seeds = [(gp.parse(text, LANGUAGE),) for text in texts]
    history = []
    for best in method.run(method.fitness, run.deadline, seeds):
        history.append(floor + best.cost)
        run.report(len(history) / run.settings.generations, f"{history[-1]:.1%} of IBFI's cost")

    short = [tree for (tree,) in seeds if len(tree) <= max_size]
    by_hand = [tree for (tree,) in seeds[: len(_MANUAL_SEEDS)] if tree in short]
    by_hand += map(method.fitted, short)
    finalists = [*by_hand, *method.finalists()]
    costs = replace(run, sessions=3 * run.sessions).relative_costs(finalists, "race")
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
            cost = tune(compiled, self.bowls, rounds)
            values = compiled.constants[::-1].tolist()
            pairs = zip(tree, values, strict=True)
            tree = tuple(number(v, n.name) if n.code == CONSTANT else n for n, v in pairs)
            self.costs[tree] = cost
        return tree

    def fitted(self, seed: Tree) -> Tree:
        """The seed in its own shape, with its constants tuned and rounded for reading."""
        self.costs.pop(seed, None)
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


def _bowls(run: Run, best_times: Sequence[Floats]) -> tuple[Bowls, float]:
    """The bowls, scaled so that their sum plus the second value is the mean cost over IBFI's."""
    clinics, floor = run.clinics, 0.0
    size = max(clinic.patients for clinic in clinics)
    centre, shape = np.zeros((len(clinics), size)), np.zeros((len(clinics), size, size))
    for k, (clinic, times) in enumerate(zip(clinics, best_times, strict=True)):
        cost, slope, curvature = _quadratic(clinic, times, run)
        values, vectors = np.linalg.eigh(curvature)
        values = np.maximum(values, max(values.max(), 1e-9) / 300)  # noise can make one negative
        shift = vectors @ (vectors.T @ slope / values)
        count = clinic.patients
        centre[k, :count] = times - shift
        shape[k, :count, :count] = np.sqrt(values / 2 / len(clinics))[:, None] * vectors.T
        floor += (cost - slope @ shift / 2) / len(clinics)
    variables = np.array([variables_of(clinic) for clinic in clinics])
    return Bowls(variables, np.array([c.patients for c in clinics], np.int64), centre, shape), floor


def _quadratic(clinic: Clinic, times: Floats, run: Run) -> tuple[float, Floats, Floats]:
    """The cost over IBFI's at the best times, with its gradient and Hessian by differences."""
    sample = Sample(Session(clinic), _BOWL_SESSIONS, run.seed, "bowl", run.threads)
    size, step = clinic.patients, clinic.service_mean / 8
    unit = np.eye(size) * step
    unit[0, 0] *= times[0] >= step  # a first appointment at opening cannot move both ways
    pairs = [(a, b) for a, b in combinations(range(size), 2) if b - a <= _BOWL_REACH]
    moves = np.vstack([unit, *(unit[a] + unit[b] for a, b in pairs)])
    schedules = np.vstack([manual_times(clinic, "IBFI"), times, times + moves, times - moves])
    costs = sample.costs(schedules, checked_order(clinic, None))
    cost, (up, down) = costs[1] / (costs[0] or 1), np.split(costs[2:] / (costs[0] or 1), 2)
    bend = (up + down - 2 * cost) / step**2
    curvature = np.diag(bend[:size])
    for (a, b), both in zip(pairs, bend[size:], strict=True):
        curvature[a, b] = curvature[b, a] = (both - bend[a] - bend[b]) / 2
    if not unit[0, 0]:
        curvature[0, 0] = bend[:size].max()
    # The times are a minimum, so only those held back by closing time have a slope.
    at_closing = times >= clinic.session_minutes - step / 10
    return cost, np.minimum((up - down)[:size] / (2 * step), 0) * at_closing, curvature


METHOD = Method(
    auto, gp.EvolutionSettings(crossover=0.6, mutation=0.4, tournament=4), honours=["max_size"]
)
