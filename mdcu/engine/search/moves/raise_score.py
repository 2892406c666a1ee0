"""Raise the score: make a valid plan better, whatever overload that causes.

[ a  ][ b  ]    ->    add       [ a  ][ b  ]  and [ c ] on top
waiting: c            trade     [ a  ][ c    ]    c is worth more than b
                      settle    someone who is due, on a course, or away from their own time
"""

import numpy as np

from cliniccore.jit import ONE, inlined, inner
from mdcu.engine.search.arrays import (
    HOME_DAY,
    HOME_SLOT,
    NOBODY,
    SCORE,
    SHAPE,
    TARGET,
    TOLERANCE,
    State,
    Task,
)
from mdcu.engine.search.moves.force_in import force_in
from mdcu.engine.search.offers import best_offer, best_waiting
from mdcu.engine.search.visits import is_eligible, patient_at, put, spot_of, take, unbook
from mdcu.engine.search.whole_plans import restore
from mdcu.engine.spots.chance import below, one_in

_SETTLE_ONE_IN = 4  # of the moves; when replanning, all try it
_ADD_ONE_IN = 4  # when days waited count, and trades matter more; otherwise, all try it
_LOOK_AHEAD = 200  # awkward patients looked through for one who is not yet settled


@inner
def raise_score(task: Task, state: State, rng: np.random.Generator) -> None:
    days, before = len(state.counts), state.tally[SCORE]
    goal = before + task.step / 2
    day, source = below(rng, days), below(rng, days)
    done = (task.home_bonus != 0 or one_in(rng, _SETTLE_ONE_IN)) and _settle(task, state, rng)
    if not done and (task.day_cost == 0 or one_in(rng, _ADD_ONE_IN)):
        done = _add(task, state, day, rng)
    if not done and state.counts[source]:
        _trade(task, state, source, day, goal, rng)
    if state.tally[SCORE] < before - TOLERANCE:
        restore(task, state)
    state.tally[TARGET] = state.tally[SCORE] if task.home_bonus else min(goal, state.tally[SCORE])


@inlined
def _add(task: Task, state: State, day: int, rng: np.random.Generator) -> bool:
    offer = best_offer(task, state, day, -ONE, task.step / 2, state.grid.load.shape[2], rng)
    if offer.visit != NOBODY:
        put(task, state, day, offer.visit, offer.spot)
    return offer.visit != NOBODY


@inlined
def _trade(
    task: Task, state: State, source: int, day: int, goal: float, rng: np.random.Generator
) -> None:
    """Take a single visit from one day, and put one that reaches the ``goal`` on another."""
    k = below(rng, state.counts[source])
    patient = patient_at(task, state, source, k)
    if not is_eligible(task, patient, source) or state.placed[patient] > 1:
        return
    visit, spot = take(task, state, source, k)
    offer = best_offer(
        task, state, day, visit, goal - state.tally[SCORE], state.grid.load.shape[2], rng
    )
    if offer.visit != NOBODY:
        put(task, state, day, offer.visit, offer.spot)
        return
    if not task.home_bonus:  # a like patient with fewer days frees a flexible one for later
        patient = best_waiting(task, state, task.visits[visit, SHAPE], source)
    if patient != NOBODY:
        put(task, state, source, task.first_visit[patient], spot)


@inlined
def _settle(task: Task, state: State, rng: np.random.Generator) -> bool:
    patient = _unsettled(task, state, rng)
    if patient != NOBODY:
        if state.placed[patient]:
            unbook(task, state, patient)
        force_in(task, state, patient, -ONE, rng)
    return patient != NOBODY


@inner
def _unsettled(task: Task, state: State, rng: np.random.Generator) -> int:
    """An awkward patient who is not booked, or is not at their own time; or NOBODY."""
    begin = below(rng, len(task.awkward))
    for k in range(min(len(task.awkward), _LOOK_AHEAD)):
        patient = task.awkward[(begin + k) % len(task.awkward)]
        if not state.placed[patient]:
            return patient
        for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
            day, slot = task.visits[visit, HOME_DAY], task.visits[visit, HOME_SLOT]
            at_home = day < 0
            for j in range(0 if at_home else state.counts[day]):
                if patient_at(task, state, day, j) == patient:
                    at_home = spot_of(state, day, j).slot == slot
            if not at_home:
                return patient
    return NOBODY
