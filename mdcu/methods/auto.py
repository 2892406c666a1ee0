"""The default method: each stage runs only while the best plan falls short of the bound.

1. The best of a few greedy plans, FIFO among them.
2. The pooled model's LP, with like days merged, gives a bound and a mix to aim for.
3. The local search packs that mix, and chooses the nurses.
4. On small problems the pooled MILP tightens the bound, and the exact one settles what is left.
5. The local search uses the remaining time.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from cliniccore import milp
from cliniccore.stopping import Deadline, OutOfTime
from mdcu.engine.capacity import Booking
from mdcu.engine.flow.groups import SHARP, Groups, day_by_day, least_blur, merged_days, starts_a_day
from mdcu.engine.flow.model import FlowModel
from mdcu.engine.flow.rounding import deal_out
from mdcu.engine.goal import Goal
from mdcu.engine.search.board import Board
from mdcu.engine.shape import COVER, slots_of
from mdcu.methods.method import CONSTRAINTS, OPTIONS, Attempt, Method, Run

# A model is tried only if it is small enough to be of use in the time that is left.
_ALWAYS_VARIABLES = 4_000
_LP_VARIABLES_PER_SECOND, _MOST_LP_VARIABLES = 1_000, 40_000
_COARSE_STARTS, _LEAST_FINE_GROUPS = 8_000, 2  # past these, shapes are merged too
# HiGHS cannot be stopped in its rounding heuristics, whose time grows fast with a MILP's size.
_MILP_VARIABLES_PER_SECOND, _MOST_MILP_VARIABLES = 150, 15_000
_QUICK_MOVES, _QUICK_PATIENCE = 30_000, 3_000
_LONG_MOVES, _LONG_PATIENCE = 1_000_000, 50_000
_REPLANNING_PATIENCE = 200  # few visits may move, so the search soon runs out of ideas
# Waiting is weighed by a rough penalty, so its last thousandth is not worth a user's time.
_WAITING_GAP = 1e-3
_SLOW_SHARE = 0.9  # of the time left, for mending the rounded LP of a large problem
_NEAR_MISS = 3  # patients below the bound


def auto(
    goal: Goal,
    run: Run,
    start: list[Booking],
    hint: list[Booking] | None = None,
    wanted: float = -np.inf,
) -> Attempt:
    """Improve on ``start``, a valid plan that books the goal's least patients and least due.

    ``hint`` is a plan to mend in place of the LP's, and need not be valid. The search gives up
    once it is proven that no plan scores ``wanted``.
    """
    search = _Search(goal, run, start, wanted)
    if hint is not None:
        search.mend(hint)
    stages: list[Callable[[], None]] = [search.relax] if hint is None else []
    for stage in (*stages, search.pool, search.choose_teams, search.use_remaining_time):
        if search.done:
            break
        with suppress(OutOfTime):
            stage()
    return Attempt(search.board.best(), search.bound)


def upper_bound(goal: Goal, run: Run) -> float:
    """A bound on the goal's score, without a search."""
    relaxed = _relaxation(goal, *_groups(goal, run.deadline)[0], run)
    return relaxed[1] if relaxed else _bed_time_bound(goal)


def _relaxation(goal: Goal, groups: Groups, blur: int, run: Run) -> tuple[FlowModel, float] | None:
    """The solved LP and its bound, if there is time."""
    with suppress(OutOfTime):
        built = FlowModel(goal, groups, run.deadline, blur=blur)
        outcome = milp.solve(
            built.model, time_limit=run.deadline, solver=run.solver, relax=True, interior=True
        )
        if outcome.status == milp.Status.OPTIMAL and outcome.bound is not None:
            return built, outcome.bound
    return None


def _bed_time_bound(goal: Goal) -> float:
    """Fill the beds' time with the patients who are worth most for each slot of it."""
    worth = np.maximum(np.array(goal.values, float) - goal.day_cost, 0)
    unit = goal.instance.unit
    sure = [need.course.shapes[: 1 if unit.open_ended else None] for need in goal.instance.needs]
    turnover = slots_of(unit.turnover_minutes, unit)
    slots = np.array([sum(shape.length + turnover for shape in shapes) for shapes in sure])
    order = np.argsort(-worth / slots)
    left = goal.instance.supply.capacity[:, :COVER].sum() - slots[order].cumsum() + slots[order]
    homes = sum(map(len, goal.homes.values()))
    return float(worth[order] @ np.clip(left / slots[order], 0, 1)) + homes


def _groups(goal: Goal, deadline: Deadline) -> list[tuple[Groups, int]]:
    """A coarse way to merge the days and the shapes, and a finer one if there is time for it."""
    instance = goal.instance
    budget = np.clip(
        deadline.remaining * _LP_VARIABLES_PER_SECOND, _ALWAYS_VARIABLES, _MOST_LP_VARIABLES
    )

    def merged(variables: float, most_starts: float, by_period: bool) -> tuple[Groups, int]:
        blur = least_blur(instance, most_starts)
        most = int(variables // starts_a_day(instance, blur))
        return merged_days(instance, most, by_period=by_period), blur

    coarse = merged(_ALWAYS_VARIABLES, _COARSE_STARTS, False)
    by_period = instance.calendar_matters or bool(goal.day_cost)
    fine = merged(budget, max(budget / _LEAST_FINE_GROUPS, _COARSE_STARTS), by_period)
    return [coarse] if len(fine[0]) <= len(coarse[0]) and fine[1] == coarse[1] else [coarse, fine]


class _Search:
    def __init__(self, goal: Goal, run: Run, start: list[Booking], wanted: float) -> None:
        self.wanted = wanted
        self.goal, self.run, self.board = goal, run, Board(goal, run.seed)
        instance, needs = goal.instance, goal.instance.needs
        slots = [need.course.length for need in needs]
        self.by_worth = sorted(instance.queue, key=lambda p: -goal.values[p] / slots[p])
        self.board.offer(start)
        by_due = sorted(self.by_worth, key=lambda p: needs[p].last if needs[p].due else np.inf)
        for order in (instance.queue, by_due):
            self.board.offer(start if goal.least_due else [])
            self._fill(order)
        self.bound = _bed_time_bound(goal)
        days = len(day_by_day(instance))
        self.variables = days * (starts_a_day(instance, SHARP) + len(goal.ranked))

    @property
    def aim(self) -> float:
        """The bound, less any gap that is not worth closing."""
        gap = abs(self.bound) * _WAITING_GAP if self.goal.day_cost else 0
        return self.bound - max(gap - self.goal.step, 0)

    @property
    def done(self) -> bool:
        hopeless = self.bound < self.wanted - 1e-4
        return hopeless or self.run.deadline.passed or self.goal.reaches(self.board.score, self.aim)

    def _tighten(self, bound: float | None) -> None:
        if bound is not None:
            self.bound = min(self.bound, bound)

    def _fill(self, order: list[int]) -> None:
        if self.goal.day_cost:
            order = [p for p in order if self.goal.values[p] > 0]
        self.board.fill(order)

    def _search(self, moves: int, patience: int) -> None:
        patience = _REPLANNING_PATIENCE if self.goal.homes else patience
        self.board.run(moves, patience, self.aim, self.run.deadline)
        self.run.report(f"{self.board.patients:,} patients")

    def mend(self, bookings: list[Booking], *, slowly: bool = False) -> None:
        """Make these valid, losing as little as there is time to."""
        days, board = len(day_by_day(self.goal.instance)), self.board
        board.offer(bookings)
        patience = _REPLANNING_PATIENCE if self.goal.homes else _QUICK_PATIENCE
        if slowly:
            board.repair_slowly(self.run.deadline.share(_SLOW_SHARE))
        while board.overloaded and not self.run.deadline.passed:
            board.repair(patience, self.run.deadline.share(0.4))
            patience = patience // 4 + 1
        board.settle()
        self._fill(self.by_worth)
        self._search(_QUICK_MOVES * min(days, 5), _QUICK_PATIENCE)

    def relax(self) -> None:
        solved, levels = None, _groups(self.goal, self.run.deadline)
        for merged in levels:
            if relaxed := _relaxation(self.goal, *merged, self.run.share(0.4 if solved else 0.7)):
                solved = relaxed[0]
                self._tighten(relaxed[1])
                all_may_fit = not self.goal.day_cost and self.bound > sum(self.goal.values) - 1e-4
                if all_may_fit and merged is not levels[-1] and not self.done:
                    self.mend(deal_out(solved))  # which may spare the finer model
            if self.done:
                return
        if solved:  # if no MILP can follow, this is the one chance
            self.mend(deal_out(solved), slowly=not self._worth_trying(self.variables))

    def _worth_trying(self, variables: int) -> bool:
        budget = self.run.deadline.remaining * _MILP_VARIABLES_PER_SECOND
        return variables <= np.clip(budget, _ALWAYS_VARIABLES, _MOST_MILP_VARIABLES)

    @property
    def _nearly_there(self) -> bool:
        goal = self.goal
        by_count = not (goal.day_cost or goal.homes)
        return by_count and self.bound - self.board.score < (_NEAR_MISS + 1) * goal.step

    def _solve_whole(self, exact: bool) -> None:
        # The local search has combed the surroundings of a near miss, and HiGHS, if started from
        # it, looks there too. Started afresh it more often finds the last few patients.
        afresh = exact and self._nearly_there
        goal, deadline = self.goal, self.run.deadline.share(0.9 if afresh else 0.5)
        built = FlowModel(goal, day_by_day(goal.instance), deadline, exact)
        built.set_start(self.board.best())
        outcome = milp.solve(
            built.model,
            time_limit=deadline,
            solver=self.run.solver,
            warm_start=not afresh,
            interior=not afresh,
            absolute_gap=goal.step * 0.99,
            relative_gap=_WAITING_GAP / 2 if goal.day_cost else 0,
            seed=self.run.seed,
        )
        self._tighten(outcome.bound)
        if outcome.objective is not None and outcome.objective > self.board.score + goal.step / 2:
            self.board.offer(built.bookings())

    def pool(self) -> None:
        if self._worth_trying(self.variables):
            self._solve_whole(exact=False)
            self._search(min(_LONG_MOVES, 300 * self.variables), _LONG_PATIENCE)

    def choose_teams(self) -> None:
        instance = self.goal.instance
        unit, teams = instance.unit, instance.supply.teams
        steps = max(
            bool(s.blood) + bool(s.consult) + bool(s.mix) + s.ahead for s in instance.shapes
        )
        pairs = teams if unit.same_nurse else teams * (teams if instance.supply.by_shift else 2)
        left_open = teams > 1 or unit.chairs or steps or instance.supply.by_shift
        if left_open and self._worth_trying(
            self.variables * (pairs + bool(unit.chairs) + 2 * steps)
        ):
            self._solve_whole(exact=True)

    def use_remaining_time(self) -> None:
        while not self.done:
            self._search(_LONG_MOVES, _LONG_PATIENCE)


def _warm_up(goal: Goal) -> None:
    Board(goal).run(1, 1, np.inf, Deadline())


METHOD = Method(auto, {*CONSTRAINTS, *OPTIONS} - {"customise"}, warm_up=_warm_up, thorough=True)
