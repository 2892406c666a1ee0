"""A compiled local search that squeezes treatments into the unit.

It holds a plan that would beat the best one but overloads some beds or nurses. Each move lifts a
treatment off an overloaded slot and puts it, or one of another shape, where the overload is least.
Slots that stay overloaded grow in weight, which pushes the search off them. When no overload is
left the plan is the new best, and one more patient is forced in.
"""

from typing import NamedTuple

import numpy as np

from cliniccore.jit import ONE, ZERO, Floats, Ints, inlined, lean

SHAPE, SLOT, TEAM = range(3)  # columns of a treatment
SCORE, TARGET, BEST, BOOKED, STALE = range(5)  # entries of State.tally
_OTHER_SHAPES = 4  # tried in each move


class Task(NamedTuple):
    """What does not change. Rows of ``capacity``: beds, each team's hands, each team's watch."""

    phases: Ints
    capacity: Ints
    values: Floats  # each shape's patients, best first
    first_value: Ints  # where each shape begins in `values`
    teams: int
    watching: bool
    day_cost: float
    least_patients: int
    step: float


class State(NamedTuple):
    """The plan in hand and the best plan, as treatments by day."""

    treatments: Ints
    counts: Ints
    best_treatments: Ints
    best_counts: Ints
    taken: Ints  # by shape
    load: Ints  # by day, row and slot
    weight: Ints
    overload: Ints  # by day
    tally: Floats
    price: Ints  # scratch: by row, the running cost of using each slot once more


@inlined
def _below(rng: np.random.Generator, count: int) -> int:
    return int(rng.random() * count)


@inlined
def _row(task: Task, shape: int, team: int, offset: int) -> int:
    """The nurse's row that a treatment uses this many slots after its start, or -1."""
    if 0 <= offset - task.phases[shape, 0] < task.phases[shape, 1]:
        return 1 + task.teams + team if task.watching else -1
    return 1 + team


@inlined
def _length(task: Task, shape: int) -> int:
    return task.phases[shape, 0] + task.phases[shape, 1] + task.phases[shape, 2]


@inlined
def _next_value(task: Task, state: State, shape: int, day: int) -> float:
    """What one more patient of this shape adds on this day."""
    index = task.first_value[shape] + state.taken[shape]
    if index >= task.first_value[shape + 1]:
        return -np.inf
    return task.values[index] - task.day_cost * (day + 1)


@lean
def _load(task: Task, state: State, day: int, shape: int, slot: int, team: int, sign: int) -> None:
    load, capacity, change = state.load[day], task.capacity, 0
    for offset in range(_length(task, shape)):
        time = slot + offset
        for row in (0, _row(task, shape, team, offset)):
            if row >= 0:
                change += max(load[row, time], load[row, time] + sign) > capacity[row]
                load[row, time] += sign
    state.overload[day] += sign * change
    state.tally[BOOKED] += sign


@lean
def _add(task: Task, state: State, day: int, shape: int, slot: int, team: int) -> None:
    state.tally[SCORE] += _next_value(task, state, shape, day)
    state.taken[shape] += 1
    k = state.counts[day]
    state.treatments[day, k, SHAPE], state.treatments[day, k, SLOT] = shape, slot
    state.treatments[day, k, TEAM] = team
    state.counts[day] += 1
    _load(task, state, day, shape, slot, team, ONE)


@lean
def _lift(task: Task, state: State, day: int, k: int) -> tuple[int, int, int]:
    of_day = state.treatments[day]
    shape, slot, team = of_day[k, SHAPE], of_day[k, SLOT], of_day[k, TEAM]
    state.counts[day] -= 1
    for column in range(3):
        of_day[k, column] = of_day[state.counts[day], column]
    state.taken[shape] -= 1
    state.tally[SCORE] -= _next_value(task, state, shape, day)
    _load(task, state, day, shape, slot, team, -ONE)
    return shape, slot, team


@lean
def _set_prices(task: Task, state: State, day: int) -> None:
    load, weight, price = state.load[day], state.weight[day], state.price
    for row in range(len(task.capacity)):
        total, capacity = 0, task.capacity[row]
        for time in range(load.shape[1]):
            total += weight[row, time] * (load[row, time] >= capacity)
            price[row, time + 1] = total


@inlined
def _cost(task: Task, price: Ints, shape: int, slot: int, team: int) -> int:
    infuses = slot + task.phases[shape, 0]
    finishes = infuses + task.phases[shape, 1]
    end, hands = finishes + task.phases[shape, 2], 1 + team
    cost = price[0, end] - price[0, slot] + price[hands, infuses] - price[hands, slot]
    cost += price[hands, end] - price[hands, finishes]
    if task.watching:
        cost += price[hands + task.teams, finishes] - price[hands + task.teams, infuses]
    return cost


@lean
def _cheapest(
    task: Task, price: Ints, shape: int, first: int, last: int, rng: np.random.Generator
) -> tuple[int, int, int]:
    """The least cost of starting between two slots, with its slot and team; ties fall at random."""
    length = _length(task, shape)
    least, chosen_slot, chosen_team, ties = 2**62, 0, 0, 0
    for slot in range(first, min(last, price.shape[1] - 1 - length) + 1):
        if price[0, slot + length] - price[0, slot] > least:
            continue
        for team in range(task.teams):
            cost = _cost(task, price, shape, slot, team)
            if cost <= least:
                ties = ties + 1 if cost == least else 1
                if ties == 1 or _below(rng, ties) == 0:
                    least, chosen_slot, chosen_team = cost, slot, team
    return least, chosen_slot, chosen_team


@lean
def _best_on_day(
    task: Task, state: State, day: int, own: int, need: float, rng: np.random.Generator
) -> tuple[int, int, int, int]:
    """The cheapest treatment worth ``need``, of shape ``own`` or a few others; shape -1 if none."""
    best = (2**62, -1, 0, 0)
    if state.counts[day] == state.treatments.shape[1]:
        return best
    _set_prices(task, state, day)
    shapes, slots, tried = len(task.phases), state.load.shape[2], 0
    begin = _below(rng, shapes)
    for k in range(shapes + 1):
        shape = (begin + k) % shapes if k else own
        if shape < 0 or (k and shape == own) or _next_value(task, state, shape, day) < need:
            continue
        cost, slot, team = _cheapest(task, state.price, shape, ZERO, slots, rng)
        if cost < best[0] or (cost == best[0] and _below(rng, 2) == 0):
            best = (cost, shape, slot, team)
        tried += 1
        if tried > _OTHER_SHAPES:
            break
    return best


@lean
def _culprit(task: Task, state: State, rng: np.random.Generator) -> tuple[int, int, int, int]:
    """A random overloaded day, row and slot, and the index of a treatment that uses it."""
    day, pick = 0, _below(rng, state.overload.sum())
    while pick >= state.overload[day]:
        pick -= state.overload[day]
        day += 1
    load, row, time = state.load[day], 0, -1
    while pick >= 0:
        time += 1
        if time == load.shape[1]:
            row, time = row + 1, 0
        pick -= max(0, load[row, time] - task.capacity[row])
    pick = _below(rng, load[row, time])
    for k in range(state.counts[day]):
        shape, team = state.treatments[day, k, SHAPE], state.treatments[day, k, TEAM]
        offset = time - state.treatments[day, k, SLOT]
        if 0 <= offset < _length(task, shape) and row in (0, _row(task, shape, team, offset)):
            pick -= 1
            if pick < 0:
                return day, row, time, k
    return day, row, time, 0


@lean
def _move(task: Task, state: State, rng: np.random.Generator) -> None:
    day, row, time, k = _culprit(task, state, rng)
    shape, slot, team = _lift(task, state, day, k)
    need = state.tally[TARGET] - state.tally[SCORE] - 1e-7
    if need < 0 and state.tally[BOOKED] >= task.least_patients:
        return
    need = max(need, -1e300)
    best = _best_on_day(task, state, day, shape, need, rng)
    before = _cost(task, state.price, shape, slot, team)
    if best[0] >= before and len(state.counts) > 1 and _below(rng, 4) == 0:
        other = _below(rng, len(state.counts))
        elsewhere = _best_on_day(task, state, other, shape, need, rng)
        if elsewhere[0] < best[0]:
            _add(task, state, other, elsewhere[1], elsewhere[2], elsewhere[3])
            return
    if best[0] >= before and _below(rng, state.load[day, row, time] + 1) < 2:
        state.weight[day, row, time] += 1
    if best[1] < 0:
        best = (before, shape, slot, team)
    _add(task, state, day, best[1], best[2], best[3])


@lean
def _kick(task: Task, state: State, rng: np.random.Generator) -> None:
    """Raise the score whatever the overload: add a patient, or trade one for a better."""
    days, goal = len(state.counts), state.tally[SCORE] + task.step / 2
    day, source = _below(rng, days), _below(rng, days)
    best = (2**62, -1, 0, 0)
    if task.day_cost == 0 or _below(rng, 4) == 0:
        best = _best_on_day(task, state, day, -ONE, task.step / 2, rng)
    if best[1] < 0 and state.counts[source]:
        shape, slot, team = _lift(task, state, source, _below(rng, state.counts[source]))
        best = _best_on_day(task, state, day, shape, goal - state.tally[SCORE], rng)
        if best[1] < 0:
            day, best = source, (0, shape, slot, team)
    if best[1] >= 0:
        _add(task, state, day, best[1], best[2], best[3])
    state.tally[TARGET] = min(goal, state.tally[SCORE])


@lean
def set_plan(task: Task, state: State, starts: Ints, rng: np.random.Generator) -> None:
    """Take (shape, day, slot, team) rows as the plan in hand, choosing any team given as -1."""
    for day in range(len(state.counts)):
        while state.counts[day]:
            _lift(task, state, day, ZERO)
    state.weight[:] = 1
    state.tally[SCORE] = state.tally[STALE] = 0
    for k in range(len(starts)):
        shape, day, slot, team = starts[k, 0], starts[k, 1], starts[k, 2], starts[k, 3]
        if team < 0:
            _set_prices(task, state, day)
            team = _cheapest(task, state.price, shape, slot, slot, rng)[2]
        _add(task, state, day, shape, slot, team)
    state.tally[TARGET] = state.tally[SCORE]


@lean
def _give_way(task: Task, state: State, rng: np.random.Generator) -> None:
    """Drop a treatment that will not fit; go back to the best plan if that leaves less."""
    day, _, _, k = _culprit(task, state, rng)
    _lift(task, state, day, k)
    state.weight[day] = 1
    if state.tally[SCORE] < state.tally[BEST] or state.tally[BOOKED] < task.least_patients:
        for day in range(len(state.counts)):
            while state.counts[day]:
                _lift(task, state, day, ZERO)
        for day in range(len(state.counts)):
            for k in range(state.best_counts[day]):
                kept = state.best_treatments[day, k]
                _add(task, state, day, kept[SHAPE], kept[SLOT], kept[TEAM])
        state.weight[:] = 1
    state.tally[TARGET] = state.tally[SCORE]


@lean
def search(
    task: Task, state: State, moves: int, patience: int, enough: float, rng: np.random.Generator
) -> None:
    """Make up to ``moves`` moves, stopping once the best score reaches ``enough``."""
    tally = state.tally
    for _ in range(moves):
        if state.overload.sum() == 0:
            if tally[SCORE] >= tally[BEST] and tally[BOOKED] >= task.least_patients:
                tally[BEST] = tally[SCORE]
                for day in range(len(state.counts)):
                    state.best_counts[day] = state.counts[day]
                    for k in range(state.counts[day]):
                        for column in range(3):
                            state.best_treatments[day, k, column] = state.treatments[day, k, column]
            if tally[BEST] >= enough:
                return
            _kick(task, state, rng)
            tally[STALE] = 0
        elif tally[STALE] >= patience:
            _give_way(task, state, rng)
            tally[STALE] = 0
        else:
            _move(task, state, rng)
            tally[STALE] += 1
