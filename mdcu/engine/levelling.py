"""A compiled descent that evens out a valid plan, without changing who is booked.

Each move takes out two visits that overlap, and puts each back where it adds least to a sum of
squares: of each team's work, and of the places in use in each slot.
"""

import numpy as np

from cliniccore.jit import ZERO, Floats, inner, lean
from mdcu.engine.arrays import PATIENT, State, Task
from mdcu.engine.placing import (
    Spot,
    allowed_starts,
    below,
    cost_of,
    home_slot,
    put,
    set_prices,
    spot_of,
    take,
    visits_of,
)
from mdcu.engine.shape import BEDS, CHAIRS, HANDS


@inner
def _set_slopes(task: Task, state: State, day: int, weights: Floats, slopes: Floats) -> None:
    """Rows: the running cost of one more place in use; each team's work; and its weight."""
    load, capacity = state.load[day], task.capacity[day]
    for time in range(load.shape[1]):
        in_use = load[BEDS, time] + load[CHAIRS, time]
        slopes[0, time + 1] = slopes[0, time] + weights[1] * (2 * in_use + 1)
    for team in range(task.teams):
        slopes[1, team] = load[HANDS + team].sum()
        slopes[2, team] = weights[0] / max(capacity[HANDS + team].sum(), 1)


@inner
def _added(task: Task, slopes: Floats, shape: int, spot: Spot) -> float:
    """What a visit adds to the sums of squares."""
    slot, _, starter, finisher = spot
    setup, finish = task.phases[shape, 0], task.phases[shape, 2]
    cost = slopes[0, slot + setup + task.phases[shape, 1] + finish] - slopes[0, slot]
    cost += slopes[2, starter] * setup * (2 * slopes[1, starter] + setup)
    work = slopes[1, finisher] + setup * (starter == finisher)
    return cost + slopes[2, finisher] * finish * (2 * work + finish)


@inner
def _flattest(
    task: Task, state: State, slopes: Floats, day: int, patient: int
) -> tuple[float, Spot]:
    """The free spot that adds least; infinity if there is none."""
    shape, price = task.shape_of[patient], state.price
    able, length = task.able[task.skills_of[shape], day], task.phases[shape].sum()
    least, best, home = np.inf, (ZERO, ZERO, ZERO, ZERO), home_slot(task, patient, day)
    earliest, latest = allowed_starts(task, shape, day, ZERO, state.load.shape[2] - length)
    for slot in range(earliest, latest + 1):
        for place in range(CHAIRS, BEDS - 1, -1):
            taken = price[place, slot + length] > price[place, slot]
            if taken or not task.fits_place[shape, place] or 0 <= home != slot:
                continue
            for starter in range(task.teams):
                first, last = (starter, starter + 1) if task.same_nurse else (0, task.teams)
                for finisher in range(first, last):
                    spot = (slot, place, starter, finisher)
                    if able[starter] and able[finisher] and not cost_of(task, price, shape, spot):
                        cost = _added(task, slopes, shape, spot)
                        if cost < least:
                            least, best = cost, spot
    return least, best


@inner
def _lift(
    task: Task, state: State, weights: Floats, slopes: Floats, day: int, k: int
) -> tuple[float, int, Spot]:
    patient, spot = take(task, state, day, k)
    _set_slopes(task, state, day, weights, slopes)
    return _added(task, slopes, task.shape_of[patient], spot), patient, spot


@inner
def _settle(
    task: Task, state: State, weights: Floats, slopes: Floats, day: int, patient: int
) -> float:
    if state.counts[day] == state.visits.shape[1]:
        return np.inf
    set_prices(task, state, day)
    _set_slopes(task, state, day, weights, slopes)
    cost, spot = _flattest(task, state, slopes, day, patient)
    if cost < np.inf:
        put(task, state, day, patient, spot)
    return cost


@inner
def _partner(state: State, day: int, slot: int, rng: np.random.Generator) -> int:
    """Of a few random visits, the one that starts nearest to this slot."""
    nearest = below(rng, state.counts[day])
    for _ in range(below(rng, 8)):
        k = below(rng, state.counts[day])
        if abs(spot_of(state, day, k)[0] - slot) < abs(spot_of(state, day, nearest)[0] - slot):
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
        patient = state.visits[day, k, PATIENT]
        if not task.day_cost and not task.home_bonus and visits_of(task, patient) == 1:
            wanted = below(rng, 3 * days)
            if wanted < days and task.first_days[task.need_of[patient], wanted]:
                other = wanted
        before, patient, spot = _lift(task, state, weights, slopes, day, k)
        second, second_spot = -1, spot
        if other == day and state.counts[day]:
            k = _partner(state, day, spot[0], rng)
            saved, second, second_spot = _lift(task, state, weights, slopes, day, k)
            before += saved
        first_cost, second_cost = _settle(task, state, weights, slopes, other, patient), 0.0
        if second >= 0:
            second_cost = _settle(task, state, weights, slopes, day, second)
        if first_cost + second_cost <= before * (1 + 1e-12):
            fall += before - first_cost - second_cost
            continue
        if second >= 0 and second_cost < np.inf:
            take(task, state, day, state.counts[day] - 1)
        if first_cost < np.inf:
            take(task, state, other, state.counts[other] - 1)
        put(task, state, day, patient, spot)
        if second >= 0:
            put(task, state, day, second, second_spot)
    return fall
