"""The default method: each stage runs only while the best plan falls short of the bound.

1. The best of a few greedy plans, FIFO among them.
2. The pooled model's LP with the days merged gives a bound and a mix to aim for.
3. The local search packs that mix, and chooses the nurses.
4. The pooled MILP tightens the bound, and the local search gives its starts to nurses.
5. The type-based MILP settles what is left, on problems small enough for it.
6. The local search uses the remaining time.
"""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cliniccore import milp
from cliniccore.stopping import OutOfTime
from mdcu.engine.attempt import Attempt, Run
from mdcu.engine.goal import Goal
from mdcu.engine.local_search import LocalSearch
from mdcu.engine.pooled_model import PooledModel
from mdcu.instance import Booking, Start
from mdcu.methods.fifo import book_in_order, fifo
from mdcu.methods.thesis_milp import thesis_milp

_MOST_POOLED_VARIABLES = 12_000
_MOST_NURSE_VARIABLES = 15_000
_QUICK_MOVES, _QUICK_PATIENCE = 30_000, 3_000
_LONG_MOVES, _LONG_PATIENCE = 1_000_000, 50_000
# Waiting is weighed by a rough penalty, so its last thousandth is not worth a user's time.
_WAITING_GAP = 1e-3


def auto(goal: Goal, run: Run, start: list[Booking]) -> Attempt:
    """Improve on ``start``, a valid plan that books at least the goal's least patients."""
    search = _Search(goal, run, start)
    for stage in (search.relax, search.pool, search.split_nurses, search.use_remaining_time):
        if search.done:
            break
        with suppress(OutOfTime):
            stage()
        run.report(f"{len(search.local.best())} patients")
    return Attempt(search.local.best(), search.bound)


class _Search:
    def __init__(self, goal: Goal, run: Run, start: list[Booking]) -> None:
        self.goal, self.run, instance = goal, run, goal.instance
        lengths = [instance.shapes[shape].length for shape in instance.shape_of]
        by_worth = sorted(instance.queue, key=lambda p: -goal.values[p] / lengths[p])
        greedy = [start, fifo(instance, skip=True), book_in_order(instance, by_worth)]
        self.local = LocalSearch(goal, max(greedy, key=goal.score), run.seed)
        self.bound = sum(max(value - goal.day_cost, 0) for value in goal.values)
        starts_a_day = sum(len(instance.first_slots(shape)) for shape in instance.shapes)
        self.variables = instance.unit.days * starts_a_day

    @property
    def aim(self) -> float:
        """The bound, less any gap that is not worth closing."""
        return self.bound - (abs(self.bound) * _WAITING_GAP if self.goal.day_cost else 0)

    @property
    def done(self) -> bool:
        return self.run.deadline.passed or self.goal.reaches(self.local.score, self.aim)

    def _tighten(self, bound: float | None) -> None:
        if bound is not None:
            self.bound = min(self.bound, bound)

    def _search(self, moves: int, patience: int) -> None:
        self.local.run(moves, patience, self.aim, self.run.deadline)

    def relax(self) -> None:
        deadline, days = self.run.deadline.share(0.6), self.goal.instance.unit.days
        pooled = PooledModel(self.goal, merge_days=True, deadline=deadline)
        outcome = milp.solve(pooled.model, time_limit=deadline, solver=self.run.solver, relax=True)
        if outcome.status == milp.Status.OPTIMAL:
            if not self.goal.day_cost:  # merged days hide what a later day costs
                self._tighten(outcome.bound)
            self.local.offer(_deal_out(pooled.amounts(), days))
        self._search(_QUICK_MOVES * days, _QUICK_PATIENCE)

    def pool(self) -> None:
        if self.variables > _MOST_POOLED_VARIABLES:
            return
        deadline = self.run.deadline.share(0.5)
        pooled = PooledModel(self.goal, merge_days=False, deadline=deadline)
        pooled.set_start(self.goal.starts_of(self.local.best()))
        outcome = milp.solve(
            pooled.model,
            time_limit=deadline,
            solver=self.run.solver,
            warm_start=True,
            absolute_gap=self.goal.step * 0.99,
            relative_gap=_WAITING_GAP / 2 if self.goal.day_cost else 0,
            seed=self.run.seed,
        )
        self._tighten(outcome.bound)
        if outcome.objective is not None and outcome.objective > self.local.score:
            amounts = pooled.amounts().items()
            self.local.offer([Start(*key, -1) for key, n in amounts for _ in range(round(n))])
        self._search(_LONG_MOVES, _LONG_PATIENCE)

    def split_nurses(self) -> None:
        teams = self.goal.instance.teams
        if teams == 1 or self.variables * teams > _MOST_NURSE_VARIABLES:
            return
        part = replace(self.run, deadline=self.run.deadline.share(0.5))
        attempt = thesis_milp(self.goal, part, self.local.best())
        self._tighten(attempt.bound)
        self.local.accept(attempt.bookings)

    def use_remaining_time(self) -> None:
        while not self.done:
            self._search(_LONG_MOVES, _LONG_PATIENCE)
            self.run.report(f"{len(self.local.best())} patients")


def _deal_out(amounts: dict[tuple[int, int, int], float], days: int) -> list[Start]:
    """Round the merged day's fractional starts, and deal them to the days like cards."""
    by_shape = defaultdict(list)
    for (shape, _, slot), amount in sorted(amounts.items()):
        by_shape[shape].append((slot, amount))
    starts: list[Start] = []
    for shape, pairs in by_shape.items():
        running = np.cumsum([amount for _, amount in pairs])
        for k in range(math.floor(running[-1] + 0.5)):
            slot = pairs[int(np.searchsorted(running, k + 0.499))][0]
            starts.append(Start(shape, len(starts) % days, slot, -1))
    return starts
