"""Make way: take out a neighbour too, and put the two back in turn, if that lowers the overload.

nurse 1   [ a      ]!          nurse 1     [ b    ]
nurse 2     [ b    ]     ->    nurse 2   [ a      ]
"""

import numpy as np

from cliniccore.jit import ZERO, inlined, inner
from mdcu.engine.search.arrays import NOBODY, SHAPE, SLOT, VISIT, State, Task
from mdcu.engine.search.offers import Offer
from mdcu.engine.search.visits import put, take
from mdcu.engine.spots.chance import below, new_draw
from mdcu.engine.spots.layout import LENGTH
from mdcu.engine.spots.loads import cost_of
from mdcu.engine.spots.prices import cheapest

_SLOTS_APART = 3  # a neighbour starts or ends this near to the visit's start or end


@inlined
def _neighbour(task: Task, state: State, day: int, was: Offer, rng: np.random.Generator) -> int:
    facts, count, start = task.layout.facts, state.counts[day], was.spot.slot
    end, begin = start + facts[task.visits[was.visit, SHAPE], LENGTH], below(rng, count)
    for turn in range(count):
        k = (begin + turn) % count
        starts = state.visits[day, k, SLOT]
        ends = starts + facts[task.visits[state.visits[day, k, VISIT], SHAPE], LENGTH]
        if (
            min(abs(ends - end), abs(starts - start), abs(ends - start), abs(starts - end))
            <= _SLOTS_APART
        ):
            return k
    return NOBODY


@inner
def make_way(task: Task, state: State, day: int, was: Offer, rng: np.random.Generator) -> bool:
    """``was`` has been taken from ``day``. Returns whether it has been put again."""
    layout, grid, k = task.layout, state.grid, _neighbour(task, state, day, was, rng)
    if k == NOBODY:
        return False
    visit, spot = take(task, state, day, k)
    shape, width = task.visits[visit, SHAPE], grid.load.shape[2]
    saved = was.cost + cost_of(layout, grid, day, shape, spot)
    first, at = cheapest(
        layout, grid, day, task.visits[was.visit, SHAPE], ZERO, width, new_draw(rng)
    )
    if first < saved:
        put(task, state, day, was.visit, at)
        second, at = cheapest(layout, grid, day, shape, ZERO, width, new_draw(rng))
        if first + second < saved:
            put(task, state, day, visit, at)
            return True
        take(task, state, day, state.counts[day] - 1)
    put(task, state, day, visit, spot)
    return False
