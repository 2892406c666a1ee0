"""The Python side of the compiled search in `squeeze`."""

from collections.abc import Sequence

import numpy as np

from cliniccore.jit import Ints
from cliniccore.stopping import Deadline
from mdcu.engine import squeeze
from mdcu.engine.goal import Goal, fullest_days_first
from mdcu.instance import Booking, Start

_MOVES_BETWEEN_CLOCK_CHECKS = 2000


class LocalSearch:
    """Keeps the best plan seen, starting from a valid one."""

    def __init__(self, goal: Goal, start: Sequence[Booking], seed: int) -> None:
        self._goal, self._rng = goal, np.random.default_rng(seed)
        self._task = _task(goal)
        self._state = _empty_state(goal, self._task)
        self.accept(start)

    @property
    def score(self) -> float:
        return float(self._state.tally[squeeze.BEST])

    def accept(self, bookings: Sequence[Booking]) -> None:
        """Go on from a valid plan, and keep it if it is the best."""
        self.offer(self._goal.starts_of(bookings))
        squeeze.search(self._task, self._state, 1, 1, -np.inf, self._rng)

    def offer(self, starts: Sequence[Start]) -> None:
        """Go on from these starts, which may overload the unit or lack a team (-1)."""
        rows = np.array(starts, dtype=np.int64).reshape(-1, 4)
        squeeze.set_plan(self._task, self._state, rows, self._rng)

    def run(self, moves: int, patience: int, bound: float, deadline: Deadline) -> None:
        """Search until the moves or the time are spent, or no better score is below ``bound``."""
        enough = bound - self._goal.step * (1 - 1e-4)
        while moves > 0 and self.score < enough and not deadline.passed:
            chunk = min(moves, _MOVES_BETWEEN_CLOCK_CHECKS)
            squeeze.search(self._task, self._state, chunk, patience, enough, self._rng)
            moves -= chunk

    def best(self) -> list[Booking]:
        goal, state = self._goal, self._state
        starts = [
            Start(shape, day, slot, team)
            for day, count in enumerate(state.best_counts)
            for shape, slot, team in state.best_treatments[day, :count].tolist()
        ]
        return goal.name_patients(goal.starts_of(fullest_days_first(goal.name_patients(starts))))


def _task(goal: Goal) -> squeeze.Task:
    instance = goal.instance
    watching = instance.unit.patients_per_nurse is not None
    capacity = [instance.unit.beds] + [instance.team_size] * instance.teams
    if watching:
        capacity += [instance.team_size * instance.watch_cap] * instance.teams
    return squeeze.Task(
        phases=np.array(instance.shapes, dtype=np.int64),
        capacity=np.array(capacity, dtype=np.int64),
        values=np.array([goal.values[p] for ranked in goal.ranked for p in ranked], dtype=float),
        first_value=np.cumsum([0, *map(len, goal.ranked)], dtype=np.int64),
        teams=instance.teams,
        watching=watching,
        day_cost=float(goal.day_cost),
        least_patients=goal.least_patients,
        step=goal.step,
    )


def _empty_state(goal: Goal, task: squeeze.Task) -> squeeze.State:
    instance, days, rows = goal.instance, goal.instance.unit.days, len(task.capacity)
    shortest = min(shape.length for shape in instance.shapes)
    room = instance.unit.beds * (instance.slots // shortest) + len(instance.shapes) + 8
    room = min(room, len(instance.patients))

    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    tally = np.zeros(5)
    tally[squeeze.BEST] = -np.inf
    return squeeze.State(
        treatments=zeros(days, room, 3),
        counts=zeros(days),
        best_treatments=zeros(days, room, 3),
        best_counts=zeros(days),
        taken=zeros(len(instance.shapes)),
        load=zeros(days, rows, instance.slots),
        weight=zeros(days, rows, instance.slots),
        overload=zeros(days),
        tally=tally,
        price=zeros(rows, instance.slots + 1),
    )
