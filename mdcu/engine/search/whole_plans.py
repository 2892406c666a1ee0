"""Keeping the best plan, going back to it, and taking a plan from outside."""

from cliniccore.jit import ZERO, Ints, inlined, inner, lean
from mdcu.engine.search.arrays import (
    BEST,
    BLOCKED,
    BOOKED,
    COLUMNS,
    PATIENT,
    SCORE,
    STALE,
    TARGET,
    TOLERANCE,
    State,
    Task,
)
from mdcu.engine.search.prices import cheapest, reset_weights, set_prices
from mdcu.engine.search.visits import Spot, put, spot_in, take

_PATIENT, _DAY, _SLOT, _PLACE, _STARTER, _FINISHER = range(6)  # columns of a `Booking`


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
                put(task, state, day, kept[PATIENT], spot_in(kept))
            reset_weights(task, state, day)
            state.changed[day] = False
    state.tally[TARGET] = state.tally[SCORE]


@lean
def set_plan(task: Task, state: State, bookings: Ints) -> None:
    """Take `Booking` rows, in order of day, as the plan in hand. They may overload the unit.

    Where the place is -1 the cheapest place and teams are chosen, and likewise the slot.
    """
    for day in range(len(state.counts)):
        while state.counts[day]:
            take(task, state, day, ZERO)
        reset_weights(task, state, day)
    state.tally[SCORE] = state.tally[STALE] = 0
    slots = state.load.shape[2]
    for k in range(len(bookings)):
        row = bookings[k]
        patient, day = row[_PATIENT], row[_DAY]
        spot = Spot(row[_SLOT], row[_PLACE], row[_STARTER], row[_FINISHER])
        shape = task.shape_of[patient]
        if spot.place < 0:
            set_prices(task, state, day)
            cost = BLOCKED
            if spot.slot >= 0:
                cost, spot = cheapest(task, state.price, day, shape, spot.slot, spot.slot, k + 1)
            if cost >= BLOCKED:
                cost, spot = cheapest(task, state.price, day, shape, ZERO, slots, k + 1)
        put(task, state, day, patient, spot)
    state.tally[TARGET] = state.tally[SCORE]
