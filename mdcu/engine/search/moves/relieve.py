"""Relieve: lift one visit off an overloaded slot, without the score falling below its target.

    [ a    ]              shift        [ a    ][ b  ]
         [ b  ]      ->   replace      [ a    ][c]      c was waiting, and is worth enough
         ^^^              other day    [ a    ]         and b, or c, on another day
       overload           drop         [ a    ]         if the target is met without b

A slot that stays overloaded grows in weight, which pushes later moves off it.
"""

import numpy as np

from cliniccore.jit import inlined, inner
from mdcu.engine.search.arrays import BLOCKED, BOOKED, NOBODY, SCORE, TARGET, TOLERANCE, State, Task
from mdcu.engine.search.chance import below, new_draw, one_in
from mdcu.engine.search.clashes import Clash, random_clash
from mdcu.engine.search.moves.force_in import force_in
from mdcu.engine.search.offers import Offer, best_offer, spot_for
from mdcu.engine.search.prices import cost_of, set_prices
from mdcu.engine.search.visits import Spot, put, take, unbook, visits_of

_OTHER_DAY_ONE_IN = 4  # of the moves that find nothing better on their own day
_NEW_DAYS_ONE_IN = 200  # of the moves of a course's visit
_GROWTH = 2  # a weight grows with a chance of this, over the visits that use its slot


@inner
def relieve(task: Task, state: State, rng: np.random.Generator) -> None:
    clash = random_clash(task, state, rng)
    patient, spot = take(task, state, clash.day, clash.visit)
    need = state.tally[TARGET] - state.tally[SCORE] - TOLERANCE
    if visits_of(task, patient) == 1:
        if need >= 0 or state.tally[BOOKED] < task.least_patients:  # else it stays out
            _shift_or_replace(task, state, clash, patient, spot, need, rng)
    elif not task.home_bonus and one_in(rng, _NEW_DAYS_ONE_IN):
        _move_course(task, state, patient, rng)
    else:
        _shift_visit_of_course(task, state, clash, patient, spot, need, rng)


@inlined
def _shift_or_replace(
    task: Task,
    state: State,
    clash: Clash,
    patient: int,
    spot: Spot,
    need: float,
    rng: np.random.Generator,
) -> None:
    best = best_offer(task, state, clash.day, patient, need, rng)
    was = Offer(cost_of(task, state.price, task.shape_of[patient], spot), patient, spot)
    stuck = best.cost >= was.cost and len(state.counts) > 1
    if stuck and one_in(rng, _OTHER_DAY_ONE_IN):
        dearest = min(best.cost - 1, was.cost)
        if _put_on_other_day(task, state, patient, need, dearest, rng):
            return
    _put_best(task, state, clash, best, was, rng)


@inlined
def _put_on_other_day(
    task: Task, state: State, patient: int, need: float, dearest: int, rng: np.random.Generator
) -> bool:
    day = below(rng, len(state.counts))
    offer = best_offer(task, state, day, patient, need, rng)
    if offer.cost <= dearest:
        put(task, state, day, offer.patient, offer.spot)
    return offer.cost <= dearest


@inlined
def _shift_visit_of_course(
    task: Task,
    state: State,
    clash: Clash,
    patient: int,
    spot: Spot,
    need: float,
    rng: np.random.Generator,
) -> None:
    """Its day is fixed by the other visits."""
    set_prices(task, state, clash.day)
    cost, better = spot_for(task, state, clash.day, patient, need, new_draw(rng))
    best = Offer(cost, patient if cost < BLOCKED else NOBODY, better)
    was = Offer(cost_of(task, state.price, task.shape_of[patient], spot), patient, spot)
    _put_best(task, state, clash, best, was, rng)


@inlined
def _move_course(task: Task, state: State, patient: int, rng: np.random.Generator) -> None:
    unbook(task, state, patient)
    force_in(task, state, patient, rng)


@inlined
def _put_best(
    task: Task, state: State, clash: Clash, best: Offer, was: Offer, rng: np.random.Generator
) -> None:
    """Put the best offer, even if it is worse; or, with none, put the visit back."""
    day, row, time, _ = clash
    if best.cost >= was.cost and below(rng, state.load[day, row, time] + 1) < _GROWTH:
        state.weight[day, row, time] += 1
    chosen = was if best.patient == NOBODY else best
    put(task, state, day, chosen.patient, chosen.spot)
