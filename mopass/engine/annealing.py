"""Compiled annealing of one template, on the quick model."""

import math

import numpy as np

from cliniccore.jit import Ints, compiled
from mopass.engine.quick_model import Quick, cost_of
from mopass.engine.template_moves import propose

_FINAL_HEAT = 0.03  # as a share of the first


@compiled
def anneal(
    quick: Quick,
    plan: Ints,
    close: float,
    moves: int,
    heat: float,
    enough: float,
    rng: np.random.Generator,
) -> tuple[Ints, int]:
    """Return the best plan met while cooling, and the number of moves that were tried.

    ``heat`` is the first temperature, in minutes of total waiting a day.
    """
    days, count = quick.minutes.shape[2], plan.shape[1]
    free = np.empty((len(quick.closed), days), np.float32)
    now, stay = np.empty(days, np.float32), np.empty(days, np.float32)
    sizes = np.zeros(quick.eligible.shape[1], np.int64)
    current, best, trial = plan.copy(), plan.copy(), plan.copy()
    cost = least = cost_of(quick, current, close, free, now, stay)
    for move in range(moves):
        if least <= enough:
            return best, move
        for row in range(len(plan)):
            for n in range(count):
                trial[row, n] = current[row, n]
        if propose(quick, trial, sizes, rng):
            attempt = cost_of(quick, trial, close, free, now, stay)
            temperature = heat / count * _FINAL_HEAT ** (move / moves)
            if attempt <= cost - temperature * math.log(1 - rng.random()):
                current, trial, cost = trial, current, attempt
                if cost < least:
                    best, least = current.copy(), cost
    return best, moves
