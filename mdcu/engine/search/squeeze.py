"""A compiled local search that squeezes treatments into the unit.

It holds a plan that would beat the best one, but overloads some beds or nurses. It `relieve`s the
overload move by move. When none is left the plan is the new best, and `raise_score` overloads it
again. If its patience runs out first, it must `give_way`.
"""

import numpy as np

from cliniccore.jit import lean
from mdcu.engine.search.arrays import (
    BEST,
    OVERLOAD,
    REPRIEVES,
    SCORE,
    STALE,
    TOLERANCE,
    State,
    Task,
)
from mdcu.engine.search.moves.give_way import give_way
from mdcu.engine.search.moves.raise_score import raise_score
from mdcu.engine.search.moves.relieve import relieve
from mdcu.engine.search.whole_plans import record, restore


@lean
def search(
    task: Task, state: State, moves: int, patience: int, enough: float, rng: np.random.Generator
) -> int:
    """Make up to ``moves`` moves, or stop once the best score is ``enough``. Return how many."""
    tally = state.tally
    for made in range(moves):
        if tally[OVERLOAD] == 0:
            record(task, state)
            tally[REPRIEVES] = 0
            if tally[BEST] >= enough:
                return made + 1
            if tally[SCORE] < tally[BEST] - TOLERANCE:
                restore(task, state)
            raise_score(task, state, rng)
            tally[STALE] = 0
        elif tally[STALE] >= patience:
            give_way(task, state, rng)
            tally[STALE] = 0
        else:
            relieve(task, state, rng)
            tally[STALE] += 1
    return moves
