"""The search for the best times and order of classes on a training sample."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from apptrules.engine.manual_rules import RULES, manual_times
from apptrules.engine.simulation import Sample
from apptrules.methods.times.method import Method, Run
from apptrules.problem.clinic import Clinic
from apptrules.problem.times import Order, may_start_late
from cliniccore.jit import Floats
from cliniccore.stopping import Deadline, OutOfTime

FINEST_STEP = 0.01  # minutes; continuous times are reported to this
_FINALISTS = 8  # neighbours that go from the first block of sessions to the whole sample
_BATCH = 64  # schedules priced between looks at the clock
_LONGEST_RUN = 20  # neighbouring appointments that move together, other than to the end


@dataclass(frozen=True)
class Point:
    cost: float
    times: Floats
    order: Order


@dataclass
class Descent:
    """Holds the best schedule so far, so that stopping at any moment loses nothing."""

    clinic: Clinic
    sample: Sample
    latest: float
    deadline: Deadline
    report: Callable[[str], None]
    best: Point

    def run(self, grid: float | None, reorder: bool) -> Point:
        try:
            order = self.best.order
            self._consider(np.array([manual_times(self.clinic, rule) for rule in RULES]), order)
            self._follow_gradient()
            if reorder:
                self._reorder()
            if grid is None:
                # With walk-ins the finer steps would only chase the sample's noise.
                for parts in (20, 80) if self.clinic.walk_in else (20, 80, 320, 1280):
                    self._shift(self.clinic.service_mean / parts)
        except OutOfTime:
            pass
        self._round(grid or FINEST_STEP)
        try:
            if grid is not None:
                self._shift(grid)
        except OutOfTime:
            pass
        return self.best

    def _costs(self, schedules: Floats, order: Order, blocks: int | None = None) -> Floats:
        costs = []
        for begin in range(0, len(schedules), _BATCH):
            if self.deadline.passed:
                raise OutOfTime
            batch = np.minimum(schedules[begin : begin + _BATCH], self.latest)
            costs.append(self.sample.costs(batch, order, blocks))
        return np.concatenate(costs)

    def _keep(self, cost: float, times: Floats, order: Order) -> bool:
        better = cost < self.best.cost - 1e-5 * min(abs(cost), 1e9)
        if better:
            self.best = Point(cost, np.minimum(times, self.latest), order)
            self.report(f"cost {cost:.3f}")
        return better

    def _consider(self, schedules: Floats, order: Order) -> bool:
        """Race schedules: screen them on one block, and price the best few in full."""
        if len(schedules) > _FINALISTS:
            screened = self._costs(schedules, order, 1)
            schedules = schedules[np.argsort(screened, kind="stable")[:_FINALISTS]]
        costs = self._costs(schedules, order)
        return self._keep(costs.min(), schedules[costs.argmin()], order)

    def _follow_gradient(self, start: Point | None = None) -> None:
        """L-BFGS over the gaps. Wide differences smooth the jumps that walk-ins cause."""
        from scipy.optimize import minimize

        start, clinic = start or self.best, self.clinic
        order, size, scale = start.order, clinic.patients, clinic.service_mean
        nudges = np.eye(size) * 0.02

        def cost_and_slope(gaps: Floats) -> tuple[float, Floats]:
            below = np.maximum(gaps - nudges, 0)
            schedules = np.vstack([gaps, gaps + nudges, below]).cumsum(axis=1) * scale
            costs = self._costs(schedules, order)
            self._keep(costs[0], schedules[0], order)
            spans = np.diagonal(gaps + nudges - below)
            return costs[0] / unit, (costs[1 : size + 1] - costs[size + 1 :]) / spans / unit

        unit = max(self.best.cost, 1e-9)
        first = (0, None if may_start_late(clinic) else 0)
        bounds: Any = [first] + [(0, None)] * (size - 1)
        gaps = np.diff(start.times, prepend=0) / scale
        options: Any = {"ftol": 1e-5, "maxiter": 100, "maxls": 5, "maxcor": 20}
        if size > 1 or may_start_late(clinic):
            minimize(
                cost_and_slope, gaps, jac=True, method="L-BFGS-B", bounds=bounds, options=options
            )

    def _shift(self, step: float) -> None:
        """Move runs of appointments one step earlier or later, while that helps."""
        size, first = self.clinic.patients, 0 if may_start_late(self.clinic) else 1
        index = np.arange(size)
        runs = [
            (index >= begin) & (index < end)
            for begin, end in combinations(range(first, size + 1), 2)
            if end - begin <= _LONGEST_RUN or end == size
        ]
        moves = np.array([sign * step * run for run in runs for sign in (1, -1)]).reshape(-1, size)
        while True:
            near = np.round(self.best.times + moves, 9)
            near = near[(np.diff(near, prepend=0) >= 0).all(axis=1) & (near[:, -1] <= self.latest)]
            if not len(near) or not self._consider(near, self.best.order):
                return

    def _round(self, grid: float) -> None:
        """Onto the grid, trying several thresholds between rounding down and rounding up."""
        self.latest = round(np.floor(self.latest / grid + 1e-9) * grid, 9)
        thresholds = (
            [0.5] if self.deadline.passed or grid == FINEST_STEP else np.arange(0.025, 1, 0.05)
        )
        options = np.floor(self.best.times / grid + np.reshape(thresholds, (-1, 1))) * grid
        options = np.minimum(np.round(options, 9), self.latest)
        costs = self.sample.costs(options, self.best.order)
        self.best = replace(self.best, cost=costs.min(), times=options[costs.argmin()])

    def _reorder(self) -> None:
        """Try the classes in blocks, steadiest first; then move patients while that helps."""
        spread = [group.service.deviation if group.service else 0 for group in self.clinic.groups]
        in_blocks = tuple(sorted(self.best.order, key=lambda kind: (spread[kind], kind)))
        self._follow_gradient(self._rearranged(in_blocks))
        while True:
            near = [self._rearranged(order) for order in _neighbours(self.best.order)]
            screened = [self._costs(point.times[None], point.order, 1)[0] for point in near]
            before = self.best.cost
            for k in np.argsort(screened, kind="stable")[:2]:
                self._follow_gradient(near[k])
            if self.best.cost > before * (1 - 1e-4):
                return

    def _rearranged(self, order: Order) -> Point:
        """The best times, with each gap stretched or shrunk to suit its new class."""
        length = np.array(
            [
                g.service.expected * (1 - (g.no_show or 0)) if g.service else 0
                for g in self.clinic.groups
            ]
        )
        change = length[list(order[:-1])] - length[list(self.best.order[:-1])]
        gaps = np.maximum(np.diff(self.best.times) + change, 0)
        return Point(np.inf, np.cumsum([self.best.times[0], *gaps]), order)


def _neighbours(order: Order) -> Iterator[Order]:
    """Orders with one patient moved elsewhere."""
    seen = {order}
    for source in range(len(order)):
        rest = order[:source] + order[source + 1 :]
        for target in range(len(order)):
            moved = (*rest[:target], order[source], *rest[target:])
            if moved not in seen:
                seen.add(moved)
                yield moved


def auto(run: Run, times: Floats, order: Order) -> tuple[Floats, Order]:
    times = np.minimum(times, run.latest)
    first = Point(run.sample.costs([times], order)[0], times, order)
    descent = Descent(run.clinic, run.sample, run.latest, run.deadline, run.report, first)
    best = descent.run(run.grid, run.reorder)
    return best.times, best.order


METHOD = Method(auto, honours=["reorder"])
