"""Exchange: swap a visit with one of about its length on another day, unless that is worse.

    day 1   [ a      ]!          day 1   [ b    ]
    day 2   [ b    ]       ->    day 2   [ a      ]

This lets a day pass on a few slots of its overload, where no whole visit would fit elsewhere.
"""

import numpy as np

from cliniccore.jit import ZERO, inlined, inner
from mdcu.engine.search.arrays import NEVER, NOBODY, PATIENT, SHAPE, VISIT, State, Task
from mdcu.engine.search.offers import Offer
from mdcu.engine.search.visits import is_eligible, put, take
from mdcu.engine.spots.chance import below, new_draw
from mdcu.engine.spots.layout import LENGTH
from mdcu.engine.spots.loads import cost_of
from mdcu.engine.spots.prices import cheapest

_SLOTS_APART = 2  # in length


@inlined
def _free_to_go(task: Task, state: State, visit: int, day: int) -> bool:
    """Whether it is the patient's only visit in the plan, and would be on that day too."""
    patient = task.visits[visit, PATIENT]
    return is_eligible(task, patient, day) and state.placed[patient] == (
        state.day_of[visit] != NEVER
    )


@inlined
def _partner(
    task: Task, state: State, day: int, other: int, own: int, rng: np.random.Generator
) -> int:
    facts, count = task.layout.facts, state.counts[other]
    length, begin = facts[task.visits[own, SHAPE], LENGTH], below(rng, count)
    for turn in range(count):
        k = (begin + turn) % count
        visit = state.visits[other, k, VISIT]
        shape = task.visits[visit, SHAPE]
        like = (
            abs(length - facts[shape, LENGTH]) <= _SLOTS_APART and shape != task.visits[own, SHAPE]
        )
        if like and _free_to_go(task, state, visit, day):
            return k
    return NOBODY


@inner
def exchange(task: Task, state: State, day: int, was: Offer, rng: np.random.Generator) -> bool:
    """``was`` has been taken from ``day``. Returns whether it has been put again."""
    layout, grid, other = task.layout, state.grid, below(rng, len(state.counts))
    if other == day or not _free_to_go(task, state, was.visit, other):
        return False
    k = _partner(task, state, day, other, was.visit, rng)
    if k == NOBODY:
        return False
    shape, width = task.visits[state.visits[other, k, VISIT], SHAPE], grid.load.shape[2]
    here, spot_here = cheapest(layout, grid, day, shape, ZERO, width, new_draw(rng))
    visit, spot = take(task, state, other, k)
    saved = was.cost + cost_of(layout, grid, other, shape, spot)
    there, spot_there = cheapest(
        layout, grid, other, task.visits[was.visit, SHAPE], ZERO, width, new_draw(rng)
    )
    if here + there > saved:
        put(task, state, other, visit, spot)
        return False
    put(task, state, day, visit, spot_here)
    put(task, state, other, was.visit, spot_there)
    return True
