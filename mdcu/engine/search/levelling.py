"""A compiled descent that evens out a valid plan, without changing who is booked.

Each move takes out two visits that overlap, and puts each back where it adds least to a sum of
squares: of each team's work, and of the places in use in each slot.
"""

import numpy as np

from cliniccore.jit import ZERO, Floats, inner, lean
from mdcu.engine.search.arrays import NOBODY, PATIENT, SHAPE, State, Task
from mdcu.engine.search.visits import (
    has_room,
    home_slot,
    may_be_on,
    patient_at,
    put,
    spot_of,
    take,
    visits_of,
)
from mdcu.engine.shape import BEDS, CHAIRS, HANDS
from mdcu.engine.spots.chains import COST, is_chained, with_steps
from mdcu.engine.spots.chance import below
from mdcu.engine.spots.layout import INFUSION, LENGTH, SETUP
from mdcu.engine.spots.loads import NOWHERE, Spot, fits, may_serve, must_finish
from mdcu.engine.spots.prices import allowed_starts, price_shape

# Rows of the slopes: the running cost of one more place in use; each team's work; and its weight.
_PLACES, _WORK, _WORK_WEIGHT = range(3)
_WORKLOAD, _OCCUPANCY = range(2)  # entries of the weights
_OTHER_DAY_ONE_IN = 3  # of the moves, where a visit may change its day
_MOST_PARTNERS = 8  # looked at for the second visit of a move


@inner
def _set_slopes(task: Task, state: State, day: int, weights: Floats, slopes: Floats) -> None:
    load, capacity = state.grid.load[day], task.layout.capacity[day]
    for time in range(load.shape[1]):
        in_use = load[BEDS, time] + load[CHAIRS, time]
        slopes[_PLACES, time + 1] = slopes[_PLACES, time] + weights[_OCCUPANCY] * (2 * in_use + 1)
    for team in range(task.layout.teams):
        slopes[_WORK, team] = load[HANDS + team].sum()
        slopes[_WORK_WEIGHT, team] = weights[_WORKLOAD] / max(capacity[HANDS + team].sum(), 1)


@inner
def _added(task: Task, slopes: Floats, shape: int, spot: Spot) -> float:
    """What a visit adds to the sums of squares."""
    facts, starter, finisher = task.layout.facts[shape], spot.starter, spot.finisher
    setup, finish = facts[SETUP], facts[LENGTH] - facts[SETUP] - facts[INFUSION]
    cost = slopes[_PLACES, spot.slot + facts[LENGTH]] - slopes[_PLACES, spot.slot]
    cost += slopes[_WORK_WEIGHT, starter] * setup * (2 * slopes[_WORK, starter] + setup)
    work = slopes[_WORK, finisher] + setup * (starter == finisher)
    return cost + slopes[_WORK_WEIGHT, finisher] * finish * (2 * work + finish)


@inner
def _flattest(task: Task, state: State, slopes: Floats, day: int, visit: int) -> tuple[float, Spot]:
    """The free spot that adds least; infinity if there is none."""
    layout, grid, shape = task.layout, state.grid, task.visits[visit, SHAPE]
    least, best, home = np.inf, NOWHERE, home_slot(task, task.visits[visit, PATIENT], day)
    earliest, latest = allowed_starts(layout, shape, day, ZERO, grid.load.shape[2])
    price_shape(layout, grid, day, shape, earliest, latest)
    price, length = grid.price[day], layout.facts[shape, LENGTH]
    for slot in range(earliest, latest + 1):
        if 0 <= home != slot or (is_chained(layout, shape) and grid.chain[COST, slot]):
            continue
        for place in range(CHAIRS, BEDS - 1, -1):
            free = layout.facts[shape, place] and price[place, slot + length] == price[place, slot]
            for starter in range(layout.teams if free else 0):
                alone = must_finish(layout, day, shape, slot, starter)
                first, last = (starter, starter + 1) if alone else (0, layout.teams)
                for finisher in range(first, last):
                    spot = Spot(slot, place, starter, finisher, ZERO, ZERO, ZERO)
                    cost = _added(task, slopes, shape, spot)
                    if cost < least and may_serve(layout, day, shape, spot):
                        spot = with_steps(layout, grid, shape, spot)
                        if fits(layout, grid, day, shape, spot):
                            least, best = cost, spot
    return least, best


@inner
def _lift(
    task: Task, state: State, weights: Floats, slopes: Floats, day: int, k: int
) -> tuple[float, int, Spot]:
    visit, spot = take(task, state, day, k)
    _set_slopes(task, state, day, weights, slopes)
    return _added(task, slopes, task.visits[visit, SHAPE], spot), visit, spot


@inner
def _settle(
    task: Task, state: State, weights: Floats, slopes: Floats, day: int, visit: int
) -> float:
    if not has_room(state, day):
        return np.inf
    _set_slopes(task, state, day, weights, slopes)
    cost, spot = _flattest(task, state, slopes, day, visit)
    if cost < np.inf:
        put(task, state, day, visit, spot)
    return cost


@inner
def _partner(state: State, day: int, slot: int, rng: np.random.Generator) -> int:
    """Of a few random visits, the one that starts nearest to this slot."""
    nearest = below(rng, state.counts[day])
    for _ in range(below(rng, _MOST_PARTNERS)):
        k = below(rng, state.counts[day])
        if abs(spot_of(state, day, k).slot - slot) < abs(spot_of(state, day, nearest).slot - slot):
            nearest = k
    return nearest


@lean
def level(
    task: Task, state: State, weights: Floats, slopes: Floats, moves: int, rng: np.random.Generator
) -> float:
    """Return the fall in the cost. ``weights`` are those of workload and of occupancy."""
    fall, days = 0.0, len(state.counts)
    for _ in range(moves):
        day = other = below(rng, days)
        if not state.counts[day]:
            continue
        k = below(rng, state.counts[day])
        patient = patient_at(task, state, day, k)
        if not task.day_cost and not task.home_bonus and visits_of(task, patient) == 1:
            wanted = below(rng, _OTHER_DAY_ONE_IN * days)
            if may_be_on(task, task.first_visit[patient], wanted):
                other = wanted
        before, visit, spot = _lift(task, state, weights, slopes, day, k)
        second, second_spot = NOBODY, spot
        if other == day and state.counts[day]:
            k = _partner(state, day, spot.slot, rng)
            saved, second, second_spot = _lift(task, state, weights, slopes, day, k)
            before += saved
        first_cost, second_cost = _settle(task, state, weights, slopes, other, visit), 0.0
        if second != NOBODY:
            second_cost = _settle(task, state, weights, slopes, day, second)
        if first_cost + second_cost <= before * (1 + 1e-12):
            fall += before - first_cost - second_cost
            continue
        if second != NOBODY and second_cost < np.inf:
            take(task, state, day, state.counts[day] - 1)
        if first_cost < np.inf:
            take(task, state, other, state.counts[other] - 1)
        put(task, state, day, visit, spot)
        if second != NOBODY:
            put(task, state, day, second, second_spot)
    return fall
