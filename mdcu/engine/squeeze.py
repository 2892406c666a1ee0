"""A compiled local search that squeezes treatments into the unit.

It holds a plan that would beat the best one but overloads some beds or nurses. Each move lifts a
visit off an overloaded slot and puts it, or another patient's, where the overload is least. Slots
that stay overloaded grow in weight, which pushes the search off them. When no overload is left
the plan is the new best, and one more patient is forced in.
"""

import math

import numpy as np

from cliniccore.jit import NO, ONE, YES, ZERO, inlined, inner, lean
from mdcu.engine.arrays import (
    BEST,
    BLOCKED,
    BOOKED,
    OVERLOAD,
    PATIENT,
    REPRIEVES,
    SCORE,
    STALE,
    TARGET,
    State,
    Task,
)
from mdcu.engine.placing import (
    Spot,
    below,
    cheapest,
    cost_of,
    home_slot,
    put,
    record,
    reset_weights,
    restore,
    set_prices,
    spot_of,
    take,
    unbook,
    use,
    visits_of,
    worth,
)

_OTHER_SHAPES = 4  # tried in each move
_SAMPLE = 6  # days, or visits, that are looked at before one is chosen
_LOOK_AHEAD = 200  # awkward patients looked through for one who is not yet settled
_REPRIEVES = 10  # in a row, for patients who are due, before the plan in hand is given up
_Offer = tuple[int, int, Spot]  # cost, patient or -1, and where


@inlined
def _draw(rng: np.random.Generator) -> int:
    return 1 + below(rng, 2147483646)


@inlined
def _has_room(state: State, day: int) -> bool:
    return state.counts[day] < state.visits.shape[1]


@inlined
def _best_waiting(task: Task, state: State, shape: int, day: int) -> int:
    """The best unbooked patient of a shape whose single visit may be on this day, or -1."""
    for word in range(task.first_word[shape], task.first_word[shape + 1]):
        bits = state.waiting[word] & task.eligible[day, word]
        if bits:
            return task.patient_of[64 * word + int(math.log2(abs(float(bits & -bits))) + 0.5)]
    return -1


@inner
def _spot_for(
    task: Task, state: State, day: int, patient: int, short: float, draw: int
) -> tuple[int, Spot]:
    """The cheapest spot. If the score is ``short``, only the patient's own time makes it up."""
    shape, home = task.shape_of[patient], home_slot(task, patient, day)
    best = (BLOCKED, (ZERO, ZERO, ZERO, ZERO))
    if home >= 0 and short <= task.home_bonus:
        best = cheapest(task, state.price, day, shape, home, home, draw)
    if short <= 0 and best[0]:
        anywhere = cheapest(task, state.price, day, shape, ZERO, state.load.shape[2], draw)
        if anywhere[0] < best[0]:
            return anywhere
    return best


@inner
def _best_on_day(
    task: Task, state: State, day: int, own: int, need: float, rng: np.random.Generator
) -> _Offer:
    """The cheapest single visit worth ``need``: for ``own``, a like patient, or a few others."""
    best = (BLOCKED, -ONE, (ZERO, ZERO, ZERO, ZERO))
    if not _has_room(state, day):
        return best
    set_prices(task, state, day)
    shapes, tried = len(task.phases), 0
    begin, own_shape = below(rng, shapes), task.shape_of[own] if own >= 0 else -1
    for k in range(shapes + 1):
        shape = (begin + k) % shapes if k else own_shape
        if shape < 0 or (k and shape == own_shape):
            continue
        patient = _best_waiting(task, state, shape, day)
        if not k and task.home_bonus and task.first_days[task.need_of[own], day]:
            patient = own
        if patient < 0 or worth(task, patient, day) + task.home_bonus < need:
            continue
        short = need - worth(task, patient, day)
        cost, spot = _spot_for(task, state, day, patient, short, _draw(rng))
        if cost < best[0] or (cost == best[0] < BLOCKED and below(rng, 2) == 0):
            best = (cost, patient, spot)
        tried += 1
        if tried > _OTHER_SHAPES:
            break
    return best


@inner
def _course_cost(task: Task, state: State, patient: int, day: int, book: bool, draw: int) -> int:
    """The cost of all of a patient's visits from this day on, which ``book`` also puts."""
    total = 0
    for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
        when = day + task.visits[visit, 0]
        if not _has_room(state, when):
            return BLOCKED
        set_prices(task, state, when)
        short = task.home_bonus * (draw % 2) * (home_slot(task, patient, when) >= 0)
        cost, spot = _spot_for(task, state, when, patient, short, draw)
        total += cost
        if book:
            put(task, state, when, patient, spot)
    return total


@inner
def _force_in(task: Task, state: State, patient: int, rng: np.random.Generator) -> None:
    """Book a waiting patient on the cheapest of a few days, whatever the overload."""
    allowed, draw = task.first_days[task.need_of[patient]], _draw(rng)
    home, options = task.visits[task.first_visit[patient], 1], allowed.sum()
    least, chosen = BLOCKED, -1
    for k in range(min(_SAMPLE, options)):
        day, pick = -1, below(rng, options)
        while pick >= 0:
            day += 1
            pick -= allowed[day]
        going_home = not k and home >= 0 and allowed[home]
        cost = _course_cost(task, state, patient, home if going_home else day, NO, draw)
        if cost < least:
            least, chosen = cost, home if going_home else day
        if not least or (going_home and draw % 2):
            break
    if chosen >= 0:
        _course_cost(task, state, patient, chosen, YES, draw)


@inner
def _culprit(task: Task, state: State, rng: np.random.Generator) -> tuple[int, int, int, int]:
    """A random overloaded day, row and slot, and the index of a visit that uses it."""
    day, pick = 0, below(rng, int(state.tally[OVERLOAD]))
    while pick >= state.overload[day]:
        pick -= state.overload[day]
        day += 1
    load, capacity, index, time = state.load[day], task.capacity[day], 0, -1
    row = task.rows[0]
    while pick >= 0:
        time += 1
        if time == load.shape[1]:
            index, time = index + 1, 0
            row = task.rows[index]
        pick -= max(0, load[row, time] - capacity[row, time])
    pick = below(rng, load[row, time])
    for k in range(state.counts[day]):
        shape, spot = task.shape_of[state.visits[day, k, PATIENT]], spot_of(state, day, k)
        if spot[0] <= time:
            for phase in range(5):
                used, begin, end = use(task, shape, spot, phase)
                pick -= (used == row) & (begin <= time) & (time < end)
            if pick < 0:
                return day, row, time, k
    return day, row, time, 0


@inner
def _move(task: Task, state: State, rng: np.random.Generator) -> None:
    day, row, time, k = _culprit(task, state, rng)
    patient, spot = take(task, state, day, k)
    need = state.tally[TARGET] - state.tally[SCORE] - 1e-6
    course = visits_of(task, patient) > 1
    if course:
        if not task.home_bonus and below(rng, 200) == 0:
            unbook(task, state, patient)
            _force_in(task, state, patient, rng)
            return
        set_prices(task, state, day)
        cost, better = _spot_for(task, state, day, patient, need, _draw(rng))
        best = (cost, patient if cost < BLOCKED else -ONE, better)
    elif need < 0 and state.tally[BOOKED] >= task.least_patients:
        return
    else:
        best = _best_on_day(task, state, day, patient, need, rng)
    before = cost_of(task, state.price, task.shape_of[patient], spot)
    if best[0] >= before and not course and len(state.counts) > 1 and below(rng, 4) == 0:
        other = below(rng, len(state.counts))
        elsewhere = _best_on_day(task, state, other, patient, need, rng)
        if elsewhere[0] < min(best[0], before + 1):
            put(task, state, other, elsewhere[1], elsewhere[2])
            return
    if best[0] >= before and below(rng, state.load[day, row, time] + 1) < 2:
        state.weight[day, row, time] += 1
    if best[1] < 0:
        best = (before, patient, spot)
    put(task, state, day, best[1], best[2])


@inner
def _unsettled(task: Task, state: State, rng: np.random.Generator) -> int:
    """An awkward patient who is not booked, or is not at their own time; or -1."""
    begin = below(rng, len(task.awkward))
    for k in range(min(len(task.awkward), _LOOK_AHEAD)):
        patient = task.awkward[(begin + k) % len(task.awkward)]
        if not state.placed[patient]:
            return patient
        for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
            day, slot = task.visits[visit, 1], task.visits[visit, 2]
            at_home = day < 0
            for j in range(0 if at_home else state.counts[day]):
                if state.visits[day, j, PATIENT] == patient:
                    at_home = spot_of(state, day, j)[0] == slot
            if not at_home:
                return patient
    return -1


@inner
def _kick(task: Task, state: State, rng: np.random.Generator) -> None:
    """Raise the score whatever the overload: add a patient, or trade one for a better."""
    days, before = len(state.counts), state.tally[SCORE]
    goal = before + task.step / 2
    day, source = below(rng, days), below(rng, days)
    awkward = _unsettled(task, state, rng) if task.home_bonus or below(rng, 4) == 0 else -1
    best = (BLOCKED, -ONE, (ZERO, ZERO, ZERO, ZERO))
    if awkward >= 0:
        if state.placed[awkward]:
            unbook(task, state, awkward)
        _force_in(task, state, awkward, rng)
    elif task.day_cost == 0 or below(rng, 4) == 0:
        best = _best_on_day(task, state, day, -ONE, task.step / 2, rng)
    if awkward < 0 and best[1] < 0 and state.counts[source]:
        k = below(rng, state.counts[source])
        if visits_of(task, state.visits[source, k, PATIENT]) == 1:
            patient, spot = take(task, state, source, k)
            best = _best_on_day(task, state, day, patient, goal - state.tally[SCORE], rng)
            if best[1] < 0:
                day, best = source, (0, patient, spot)
                like = _best_waiting(task, state, task.shape_of[patient], source)
                if not task.home_bonus:  # frees a flexible patient for a day that has nobody
                    best = (0, like, spot)
    if best[1] >= 0:
        put(task, state, day, best[1], best[2])
    if state.tally[SCORE] < before - 1e-6:
        restore(task, state)
    state.tally[TARGET] = state.tally[SCORE] if task.home_bonus else min(goal, state.tally[SCORE])


@inner
def _give_way(task: Task, state: State, rng: np.random.Generator) -> None:
    """Drop a patient who will not fit; go back to the best plan if that leaves less."""
    tally = state.tally
    if task.home_bonus and tally[TARGET] - task.home_bonus >= tally[BEST] and below(rng, 3):
        tally[TARGET] -= task.home_bonus  # one more patient may be moved
        return
    least, victim, day = np.inf, -1, 0
    for attempt in range(2 * _SAMPLE):
        if attempt < _SAMPLE:
            day, _, _, k = _culprit(task, state, rng)
        else:  # all the culprits are due, so room is made for them
            k = below(rng, state.counts[day])
        patient = state.visits[day, k, PATIENT]
        if task.value[patient] < least:
            least, victim = task.value[patient], patient
        if attempt >= _SAMPLE - 1 and (not task.due_weight or least < task.due_weight / 2):
            break
    reset_weights(task, state, state.first_day[victim])
    unbook(task, state, victim)
    needed = 0 < task.due_weight / 2 < least and tally[SCORE] < tally[BEST]
    tally[REPRIEVES] = tally[REPRIEVES] + 1 if needed else 0
    if needed and tally[REPRIEVES] <= _REPRIEVES:  # another day may do, and spare the rest
        _force_in(task, state, victim, rng)
    tally[TARGET] = tally[SCORE]
    if tally[SCORE] < tally[BEST] - 1e-6 or tally[BOOKED] < task.least_patients:
        restore(task, state)


@lean
def search(
    task: Task, state: State, moves: int, patience: int, enough: float, rng: np.random.Generator
) -> None:
    """Make up to ``moves`` moves, stopping once the best score reaches ``enough``."""
    tally = state.tally
    for _ in range(moves):
        if tally[OVERLOAD] == 0:
            record(task, state)
            tally[REPRIEVES] = 0
            if tally[BEST] >= enough:
                return
            if tally[SCORE] < tally[BEST] - 1e-6:
                restore(task, state)
            _kick(task, state, rng)
            tally[STALE] = 0
        elif tally[STALE] >= patience:
            _give_way(task, state, rng)
            tally[STALE] = 0
        else:
            _move(task, state, rng)
            tally[STALE] += 1
