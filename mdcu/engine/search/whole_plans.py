"""Keeping the best plan, going back to it, and taking a plan from outside."""

from cliniccore.jit import ZERO, Ints, inlined, inner, lean
from mdcu.engine.search.arrays import (
    BEST,
    BOOKED,
    COLUMNS,
    SCORE,
    SHAPE,
    SLOT,
    STALE,
    STEADY,
    TARGET,
    TOLERANCE,
    VISIT,
    State,
    Task,
)
from mdcu.engine.search.visits import put, take
from mdcu.engine.spots.layout import BLOCKED
from mdcu.engine.spots.prices import cheapest, reset_weights
from mdcu.engine.spots.tally import spot_from

_PATIENT, _DAY, _SPOT, _OF_COURSE = 0, 1, 2, -1  # columns of a `Booking`


@lean
def record(task: Task, state: State) -> None:
    """Keep the plan in hand, which has no overload, if it is no worse than the best."""
    if falls_short(task, state):
        return
    state.tally[BEST] = state.tally[SCORE]
    for day in range(len(state.counts)):
        if state.changed[day]:
            state.best_counts[day], state.changed[day] = state.counts[day], False
            for k in range(state.counts[day]):
                for column in range(COLUMNS):
                    state.best_visits[day, k, column] = state.visits[day, k, column]


@inlined
def falls_short(task: Task, state: State) -> bool:
    """Whether the plan in hand scores less than the best, or books too few."""
    tally = state.tally
    return tally[SCORE] < tally[BEST] - TOLERANCE or tally[BOOKED] < task.least_patients


@inner
def restore(task: Task, state: State) -> None:
    """Go back to the best plan."""
    for day in range(len(state.counts)):
        while state.changed[day] and state.counts[day]:
            take(task, state, day, ZERO)
    for day in range(len(state.counts)):
        if state.changed[day]:
            for k in range(state.best_counts[day]):
                kept = state.best_visits[day, k]
                put(task, state, day, kept[VISIT], spot_from(kept, SLOT))
            if not state.tally[STEADY]:
                reset_weights(task.layout, state.grid, day)
            state.changed[day] = False
    state.tally[TARGET] = state.tally[SCORE]


@lean
def set_plan(task: Task, state: State, bookings: Ints) -> None:
    """Take `Booking` rows, in order of day, as the plan in hand. They may overload the unit.

    Where the place is -1 the cheapest place, teams and steps are chosen; likewise the slot.
    """
    for day in range(len(state.counts)):
        while state.counts[day]:
            take(task, state, day, ZERO)
        reset_weights(task.layout, state.grid, day)
    state.tally[SCORE] = state.tally[STALE] = 0
    layout, grid = task.layout, state.grid
    for k in range(len(bookings)):
        day, spot = bookings[k, _DAY], spot_from(bookings[k], _SPOT)
        visit = task.first_visit[bookings[k, _PATIENT]] + bookings[k, _OF_COURSE]
        shape = task.visits[visit, SHAPE]
        if spot.place < 0:
            cost, spot = cheapest(layout, grid, day, shape, spot.slot, spot.slot, k + 1)
            if cost >= BLOCKED:
                cost, spot = cheapest(layout, grid, day, shape, ZERO, grid.load.shape[2], k + 1)
        put(task, state, day, visit, spot)
    state.tally[TARGET] = state.tally[SCORE]
