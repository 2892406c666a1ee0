"""Finding where the plan in hand is overloaded."""

from typing import NamedTuple

import numpy as np

from cliniccore.jit import ZERO, inner
from mdcu.engine.search.arrays import OVERLOAD, PATIENT, State, Task
from mdcu.engine.search.chance import below
from mdcu.engine.search.visits import USES, spot_of, use


class Clash(NamedTuple):
    """A slot of a row that is overloaded, and the index in its day of one visit that uses it."""

    day: int
    row: int
    time: int
    visit: int


@inner
def random_clash(task: Task, state: State, rng: np.random.Generator) -> Clash:
    """Each unit of overload is as likely as any other. There must be some."""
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
        if spot.slot <= time:
            for which in range(USES):
                used, begin, end = use(task, shape, spot, which)
                pick -= (used == row) & (begin <= time) & (time < end)
            if pick < 0:
                return Clash(day, row, time, k)
    return Clash(day, row, time, ZERO)
