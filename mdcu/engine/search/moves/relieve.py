"""Relieve: lift one visit off an overloaded slot, without the score falling below its target.

    [ a    ]              shift        [ a    ][ b  ]
         [ b  ]      ->   replace      [ a    ][c]      c was waiting, and is worth enough
         ^^^              other day    [ a    ]         and b, or c, on another day
       overload           drop         [ a    ]         if the target is met without b

A slot that stays overloaded grows in weight, which pushes later moves off it.
"""

import numpy as np

from cliniccore.jit import inlined, inner
from mdcu.engine.search.arrays import (
    BOOKED,
    LEEWAY,
    NEVER,
    NOBODY,
    PATIENT,
    SCORE,
    SHAPE,
    TARGET,
    TOLERANCE,
    State,
    Task,
)
from mdcu.engine.search.clashes import Clash, random_clash
from mdcu.engine.search.moves.exchange import exchange
from mdcu.engine.search.moves.force_in import force_in
from mdcu.engine.search.moves.make_way import make_way
from mdcu.engine.search.offers import Offer, best_offer, spot_for
from mdcu.engine.search.visits import (
    follows,
    has_room,
    is_eligible,
    may_stop,
    put,
    take,
    unbook,
    worth,
)
from mdcu.engine.spots.chance import below, new_draw, one_in
from mdcu.engine.spots.layout import BLOCKED, LENGTH
from mdcu.engine.spots.loads import cost_of

_OTHER_DAY_ONE_IN = 4  # of the moves that find nothing better on their own day
_NEW_DAYS_ONE_IN = 200  # of the moves of a course's visit
_SAME_DAY_ONE_IN = 4  # of the moves that involve a second visit
_SLOTS_LONGER = 3  # a replacement that is longer still would hardly help
_GROWTH = 2  # a weight grows with a chance of this, over the visits that use its slot


@inner
def relieve(task: Task, state: State, rng: np.random.Generator) -> None:
    clash = random_clash(task, state, rng)
    visit, spot = take(task, state, clash.day, clash.visit)
    patient, shape = task.visits[visit, PATIENT], task.visits[visit, SHAPE]
    need = state.tally[TARGET] - state.tally[SCORE] - TOLERANCE
    was = Offer(cost_of(task.layout, state.grid, clash.day, shape, spot), visit, spot)
    if is_eligible(task, patient, clash.day) and not state.placed[patient]:
        if need >= 0 or state.tally[BOOKED] < task.least_patients:  # else it stays out
            _shift_or_replace(task, state, clash, was, need, rng)
    elif not task.home_bonus and one_in(rng, _NEW_DAYS_ONE_IN):
        _move_course(task, state, patient, rng)
    else:
        comes_back = 0 if state.placed[patient] else worth(task, patient, clash.day)
        _shift_visit_of_course(task, state, clash, was, need - comes_back, rng)


@inlined
def _shift_or_replace(
    task: Task, state: State, clash: Clash, was: Offer, need: float, rng: np.random.Generator
) -> None:
    longest = task.layout.facts[task.visits[was.visit, SHAPE], LENGTH] + _SLOTS_LONGER
    best = best_offer(task, state, clash.day, was.visit, need, longest, rng)
    if best.cost >= was.cost and _swaps(task, state, clash.day, was, rng):
        return
    stuck = best.cost >= was.cost and len(state.counts) > 1
    if stuck and one_in(rng, _OTHER_DAY_ONE_IN):
        day = below(rng, len(state.counts))
        offer = best_offer(task, state, day, was.visit, need, longest, rng)
        if offer.cost <= min(best.cost - 1, was.cost):
            put(task, state, day, offer.visit, offer.spot)
            return
    _put_best(task, state, clash, best, was, rng)


@inlined
def _swaps(task: Task, state: State, day: int, was: Offer, rng: np.random.Generator) -> bool:
    """Try a move of two visits. Those who have a home are left to moves that count its cost."""
    if task.home_bonus:
        return False
    if one_in(rng, _SAME_DAY_ONE_IN) or len(state.counts) == 1:
        return make_way(task, state, day, was, rng)
    return exchange(task, state, day, was, rng)


@inlined
def _shift_visit_of_course(
    task: Task, state: State, clash: Clash, was: Offer, need: float, rng: np.random.Generator
) -> None:
    """Its day is fixed by the other visits, but for its leeway."""
    cost, better = spot_for(task, state, clash.day, was.visit, need, new_draw(rng))
    if cost >= was.cost and _swaps(task, state, clash.day, was, rng):
        return
    leeway = task.visits[was.visit, LEEWAY]
    if leeway and cost >= was.cost and one_in(rng, _OTHER_DAY_ONE_IN):
        day = clash.day + (1 + below(rng, leeway)) * (2 * below(rng, 2) - 1)
        if _keeps_course(task, state, was.visit, day) and has_room(state, day):
            elsewhere, spot = spot_for(task, state, day, was.visit, need, new_draw(rng))
            if elsewhere < was.cost:
                put(task, state, day, was.visit, spot)
                return
    best = Offer(cost, was.visit if cost < BLOCKED else NOBODY, better)
    _put_best(task, state, clash, best, was, rng)


@inlined
def _keeps_course(task: Task, state: State, visit: int, day: int) -> bool:
    """Whether a later visit may go to this day, with its neighbours staying where they are."""
    if not follows(task, visit, state.day_of[visit - 1], day):
        return False
    if visit + 1 == task.first_visit[task.visits[visit, PATIENT] + 1]:
        return True
    after = state.day_of[visit + 1]
    return (
        may_stop(task, visit + 1, day) if after == NEVER else follows(task, visit + 1, day, after)
    )


@inlined
def _move_course(task: Task, state: State, patient: int, rng: np.random.Generator) -> None:
    unbook(task, state, patient)
    force_in(task, state, patient, state.first_day[patient], rng)


@inlined
def _put_best(
    task: Task, state: State, clash: Clash, best: Offer, was: Offer, rng: np.random.Generator
) -> None:
    """Put the best offer, even if it is worse; or, with none, put the visit back."""
    grid, (busy_day, row, time, day, _) = state.grid, clash
    if best.cost >= was.cost and below(rng, grid.load[busy_day, row, time] + 1) < _GROWTH:
        grid.weight[busy_day, row, time] += 1
        grid.stale[busy_day, row] = True
    chosen = was if best.visit == NOBODY else best
    put(task, state, day, chosen.visit, chosen.spot)
