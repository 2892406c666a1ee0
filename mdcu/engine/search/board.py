"""The Python side of the compiled searches."""

from collections.abc import Sequence

import numpy as np

from cliniccore.stopping import Deadline
from mdcu.engine.capacity import Booking
from mdcu.engine.goal import Goal
from mdcu.engine.search import (
    calming,
    first_fit,
    hastening,
    levelling,
    squeeze,
    tightening,
    whole_plans,
    work,
)
from mdcu.engine.search.arrays import (
    BEST,
    BOOKED,
    OVERLOAD,
    PATIENT,
    SLOT,
    STEADY,
    TOLERANCE,
    VISIT,
    Task,
    empty_state,
    task_of,
)
from mdcu.engine.search.lifting import LIFTED_COLUMNS
from mdcu.engine.search.unease import unease_of
from mdcu.engine.spots.layout import BLOCKED

_MOVES_BETWEEN_CLOCK_CHECKS = 2000
_SETTLING_PATIENCE, _NEVER = 8, 10**12
_STEADY_WEIGHT, _LEAST_SLOW_PATIENCE = 20, 500
_OVERLOAD_OF_ONE = 12  # about what goes with each patient who is dropped from a tight plan
_LEVELLING_MOVES = 200  # between looks at the clock
_QUIET_ROUNDS = 10  # of one move for each visit
_TIE_BREAK = 1e-6
_COOLING_SHARE = 0.9  # of calming; the rest takes only moves that help
_FIRST_HEAT, _LAST_HEAT, _LEAST_HEATS, _CALMING_MOVES = 20.0, 0.2, 50, 4000
_FIRST_HASTE, _LAST_HASTE, _HASTENING_MOVES = 0.2, 0.01, 500  # the heats are in days
_TIGHTENING_PASSES = 5


class Board:
    """A plan in hand, and the best valid plan seen."""

    def __init__(self, goal: Goal, seed: int = 0) -> None:
        self._goal, self._rng = goal, np.random.default_rng(seed)
        self._task = task_of(goal)
        self._state = empty_state(self._task)
        work.count_looks(self._task, work.LOOKS_TO_SET_UP * len(self._task.visits))

    @property
    def score(self) -> float:
        """The best plan's, by the goal."""
        return float(self._state.tally[BEST]) - self._goal.due_weight * self._goal.least_due

    @property
    def patients(self) -> int:
        """In the plan in hand."""
        return int(self._state.tally[BOOKED])

    @property
    def overloaded(self) -> bool:
        return bool(self._state.tally[OVERLOAD])

    def offer(self, bookings: Sequence[Booking]) -> None:
        """Go on from these, which may overload the unit or leave slot and place to be chosen."""
        rows = np.array(bookings, dtype=np.int64).reshape(-1, len(Booking._fields))
        fullest = int(np.bincount(rows[:, 1], minlength=1).max())
        if fullest > self._state.visits.shape[1]:
            best, self._state = self._best(), empty_state(self._task, fullest)
            self.offer(best)
        order = np.lexsort((rows[:, 2] < 0, rows[:, 3] < 0, rows[:, 1]))
        whole_plans.set_plan(self._task, self._state, rows[order])
        if not self.overloaded:
            whole_plans.record(self._task, self._state)

    def fill(self, order: Sequence[int], *, skip: bool = True) -> list[Booking]:
        """Add patients in this order to the valid plan in hand, and return it."""
        marks = first_fit.no_marks(self._task)
        first_fit.fill(self._task, self._state, np.array(order, dtype=np.int64), skip, marks)
        work.count_looks(self._task, work.LOOKS_TO_BOOK * len(order))
        whole_plans.record(self._task, self._state)
        return self._in_hand()

    def run(self, moves: int, patience: int, bound: float, deadline: Deadline) -> None:
        """Search until the moves or the time are spent, or no better score is below ``bound``."""
        goal = self._goal
        enough = bound - goal.step * (1 - 1e-4) + goal.due_weight * goal.least_due
        while moves > 0 and self._state.tally[BEST] < enough and not deadline.passed:
            chunk = min(moves, _MOVES_BETWEEN_CLOCK_CHECKS)
            self._squeeze(chunk, patience, enough)
            moves -= chunk

    def repair(self, patience: int, deadline: Deadline) -> None:
        """Search only until the plan in hand is valid."""
        while self.overloaded and not deadline.passed:
            self._squeeze(_MOVES_BETWEEN_CLOCK_CHECKS, patience)
        if not self.overloaded:
            whole_plans.record(self._task, self._state)

    def repair_slowly(self, deadline: Deadline) -> None:
        """Like `repair`, but drop patients only as fast as will clear the overload in time.

        The weights begin high, so that each rise is gentle, and are kept from here on.
        """
        state, weight, made = self._state, self._state.grid.weight, 0
        weight[weight < BLOCKED] = _STEADY_WEIGHT
        state.grid.stale[:], state.tally[STEADY] = True, 1
        while self.overloaded and not deadline.passed:
            moves_left = made / deadline.elapsed * deadline.remaining if made else np.inf
            patience = int(min(moves_left / (state.tally[OVERLOAD] / _OVERLOAD_OF_ONE + 1), _NEVER))
            self._squeeze(_MOVES_BETWEEN_CLOCK_CHECKS, max(patience, _LEAST_SLOW_PATIENCE))
            made += _MOVES_BETWEEN_CLOCK_CHECKS

    def settle(self) -> None:
        """Make the plan in hand valid at once, by dropping patients."""
        while self.overloaded:
            self._squeeze(10**6, _SETTLING_PATIENCE)
        whole_plans.record(self._task, self._state)

    def _squeeze(self, moves: int, patience: int, enough: float = -np.inf) -> None:
        """Search for up to so many moves. By default it stops at the first valid plan."""
        made = squeeze.search(self._task, self._state, moves, patience, enough, self._rng)
        work.count_looks(self._task, work.LOOKS_TO_SQUEEZE * made)

    def level(self, aims: Sequence[str], deadline: Deadline) -> list[Booking]:
        """Even out the valid plan in hand by ``workload`` or ``occupancy``, the first first."""
        task, state = self._task, self._state
        rank = {aim: _TIE_BREAK**k for k, aim in enumerate(aims)}
        slots = self._goal.instance.supply.slots
        weights = np.array([slots * rank.get("workload", 0), rank.get("occupancy", 0)], float)
        slopes, quiet = np.zeros((3, max(state.grid.load.shape[2] + 1, task.layout.teams))), 0
        while quiet < _QUIET_ROUNDS * max(state.counts.sum(), 200) and not deadline.passed:
            fall = levelling.level(task, state, weights, slopes, _LEVELLING_MOVES, self._rng)
            work.count_looks(task, work.LOOKS_TO_LEVEL * _LEVELLING_MOVES)
            quiet = 0 if fall > _TIE_BREAK / 2 else quiet + _LEVELLING_MOVES
        return self._in_hand()

    def calm(self, moves: int, deadline: Deadline) -> list[Booking]:
        """Make the valid plan in hand easier to work. Short of time, it cools the sooner."""
        task, state = self._task, self._state
        unease, costs = unease_of(self._goal.instance, task), np.zeros((2, len(state.counts)))
        lifted = self._room_to_lift(1)
        chunk = min(moves // _LEAST_HEATS + 1, _CALMING_MOVES)
        for made in range(0, moves * state.counts.any(), chunk):
            if deadline.passed:
                break
            cooled = max(made / moves, deadline.used) / _COOLING_SHARE
            heat = _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** cooled * (cooled < 1)
            calming.calm(task, state, unease, lifted, costs, chunk, heat, self._rng)
            work.count_looks(task, work.LOOKS_TO_CALM * chunk)
        return self._in_hand()

    def hasten(self, moves: int, enough: float, deadline: Deadline) -> list[Booking]:
        """Bring the valid plan in hand forward, until it has gained ``enough`` slots in all."""
        task, state, unit = self._task, self._state, self._goal.instance.unit
        marks, patients = first_fit.no_marks(task), np.zeros(hastening.MOST_LIFTED, np.int64)
        scratch = marks, self._room_to_lift(len(patients)), patients
        day_slots = unit.open_minutes / unit.slot_minutes
        best, least, rise = (state.visits.copy(), state.counts.copy()), 0.0, 0.0
        chunk = min(moves // _LEAST_HEATS + 1, _HASTENING_MOVES)
        for made in range(0, moves * state.counts.any(), chunk):
            if deadline.passed or -least > enough - TOLERANCE:
                break
            cooled = max(made / moves, deadline.used) / _COOLING_SHARE
            heat = day_slots * _FIRST_HASTE * (_LAST_HASTE / _FIRST_HASTE) ** cooled * (cooled < 1)
            rise += hastening.hasten(task, state, *scratch, day_slots, chunk, heat, self._rng)
            work.count_looks(task, work.LOOKS_TO_HASTEN * chunk)
            if rise < least:
                least, best = rise, (state.visits.copy(), state.counts.copy())
        return bookings_in(self._task, *best)

    def tighten(self) -> list[Booking]:
        """Shorten the waits between the steps of the valid plan in hand."""
        for _ in range(_TIGHTENING_PASSES):
            if not tightening.tighten(self._task, self._state):
                break
        return self._in_hand()

    def best(self) -> list[Booking]:
        return self._goal.tidied(self._best())

    def _room_to_lift(self, patients: int) -> np.ndarray:
        longest = int(np.diff(self._task.first_visit).max())
        return np.zeros((patients * longest + 1, LIFTED_COLUMNS), np.int64)

    def _in_hand(self) -> list[Booking]:
        return bookings_in(self._task, self._state.visits, self._state.counts)

    def _best(self) -> list[Booking]:
        return bookings_in(self._task, self._state.best_visits, self._state.best_counts)


def bookings_in(task: Task, visits: np.ndarray, counts: np.ndarray) -> list[Booking]:
    days, places = np.nonzero(np.arange(visits.shape[1]) < counts[:, None])
    rows = visits[days, places]
    patients = task.visits[rows[:, VISIT], PATIENT]
    table = np.column_stack(
        [patients, days, rows[:, SLOT:], rows[:, VISIT] - task.first_visit[patients]]
    )
    return [Booking(*row) for row in table.tolist()]
