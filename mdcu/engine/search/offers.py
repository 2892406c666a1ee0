"""Looking for a patient and a spot to put into a day. Nothing here changes the plan."""

import math
from typing import NamedTuple

import numpy as np

from cliniccore.jit import ZERO, inlined, inner
from mdcu.engine.search.arrays import NOBODY, PATIENT, SHAPE, State, Task
from mdcu.engine.search.visits import has_room, home_slot, may_be_on, worth
from mdcu.engine.spots.chance import below, new_draw, one_in
from mdcu.engine.spots.layout import BLOCKED, LENGTH
from mdcu.engine.spots.loads import NOWHERE, Spot
from mdcu.engine.spots.prices import cheapest

_OTHER_SHAPES = 3  # tried in each look


class Offer(NamedTuple):
    """A visit that could be put, and the overload that it would cause, by weight."""

    cost: int
    visit: int
    spot: Spot


NO_OFFER = Offer(BLOCKED, NOBODY, NOWHERE)


@inlined
def best_waiting(task: Task, state: State, shape: int, day: int) -> int:
    """The best unbooked patient of a shape whose single visit may be on this day, or NOBODY."""
    for word in range(task.first_word[shape], task.first_word[shape + 1]):
        bits = state.waiting[word] & task.eligible[day, word]
        if bits:
            lowest_bit = int(math.log2(abs(float(bits & -bits))) + 0.5)
            return task.patient_of[64 * word + lowest_bit]
    return NOBODY


@inner
def spot_for(
    task: Task, state: State, day: int, visit: int, short: float, draw: int
) -> tuple[int, Spot]:
    """The cheapest spot. If the score is ``short``, only the patient's own time makes it up."""
    shape, home = task.visits[visit, SHAPE], home_slot(task, task.visits[visit, PATIENT], day)
    least, best = BLOCKED, NOWHERE
    if home >= 0 and short <= task.home_bonus:
        least, best = cheapest(task.layout, state.grid, day, shape, home, home, draw)
    if short <= 0 and least:
        cost, spot = cheapest(
            task.layout, state.grid, day, shape, ZERO, state.grid.load.shape[2], draw
        )
        if cost < least:
            return cost, spot
    return least, best


@inner
def best_offer(
    task: Task,
    state: State,
    day: int,
    own: int,
    need: float,
    longest: int,
    rng: np.random.Generator,
) -> Offer:
    """The cheapest single visit worth ``need``: ``own``, a like one, or a few others.

    The others take at most ``longest`` slots.
    """
    best = NO_OFFER
    if not has_room(state, day):
        return best
    shapes, tried = len(task.layout.facts), 0
    begin, own_shape = below(rng, shapes), task.visits[own, SHAPE] if own != NOBODY else -1
    for k in range(shapes + 1):
        shape = (begin + k) % shapes if k else own_shape
        if shape < 0 or (k and (shape == own_shape or task.layout.facts[shape, LENGTH] > longest)):
            continue
        patient = best_waiting(task, state, shape, day)
        if not k and task.home_bonus and may_be_on(task, own, day):
            patient = task.visits[own, PATIENT]
        if patient == NOBODY or worth(task, patient, day) + task.home_bonus < need:
            continue
        short = need - worth(task, patient, day)
        cost, spot = spot_for(task, state, day, task.first_visit[patient], short, new_draw(rng))
        if cost < best.cost or (cost == best.cost < BLOCKED and one_in(rng, 2)):
            best = Offer(cost, task.first_visit[patient], spot)
        tried += 1
        if tried > _OTHER_SHAPES:
            break
    return best
