"""Finding where the plan in hand is overloaded."""

from typing import NamedTuple

import numpy as np

from cliniccore.jit import ZERO, inner
from mdcu.engine.search.arrays import FINISHER, OVERLOAD, SHAPE, SLOT, STARTER, VISIT, State, Task
from mdcu.engine.search.visits import spot_of
from mdcu.engine.shape import BLOOD, EVE, HANDS, MIX
from mdcu.engine.spots.chance import below
from mdcu.engine.spots.layout import END, END_OF_USES, PLACE_USE
from mdcu.engine.spots.loads import stretch_of


class Clash(NamedTuple):
    """A slot of a day's row that is overloaded, and the day and index of one visit that uses it.

    The two days differ for a drug that is mixed on the eve.
    """

    busy_day: int
    row: int
    time: int
    day: int
    visit: int


@inner
def random_clash(task: Task, state: State, rng: np.random.Generator) -> Clash:
    """Each unit of overload is as likely as any other. There must be some."""
    layout, grid = task.layout, state.grid
    busy_day, row, time, pick = 0, 0, -1, below(rng, int(state.tally[OVERLOAD]))
    while pick >= grid.overload[busy_day]:
        pick -= grid.overload[busy_day]
        busy_day += 1
    while pick >= grid.excess[busy_day, row]:
        pick -= grid.excess[busy_day, row]
        row += 1
    while pick >= 0:
        time += 1
        pick -= max(0, grid.load[busy_day, row, time] - layout.capacity[busy_day, row, time])
    pick, of_a_step = below(rng, grid.load[busy_day, row, time]), BLOOD <= row <= EVE
    team = (row - HANDS) % layout.teams if row >= HANDS else -1
    for day in range(busy_day, min(busy_day + 1 + (row == MIX), len(state.counts))):
        for k in range(state.counts[day]):
            visit = state.visits[day, k]
            if team >= 0 and team != visit[STARTER] and team != visit[FINISHER]:
                continue
            shape = task.visits[visit[VISIT], SHAPE]
            first = layout.facts[shape, PLACE_USE]
            if of_a_step or 0 <= time - visit[SLOT] < layout.uses[first, END]:
                spot = spot_of(state, day, k)
                for index in range(first, layout.facts[shape, END_OF_USES]):
                    used = stretch_of(layout, day, shape, spot, index)
                    if used.row == row and used.begin <= time < used.end and used.day == busy_day:
                        pick -= used.amount
                if pick < 0:
                    return Clash(busy_day, row, time, day, k)
    return Clash(busy_day, row, time, busy_day, ZERO)
