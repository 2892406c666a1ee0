"""Compiled annealing of one template, on the quick model."""

import math

import numpy as np

from cliniccore.jit import Ints, compiled, inner
from mopass.engine.quick_model import PHYSICIAN, SLOT, WHO, Quick, cost_of


@inner
def _propose(quick: Quick, plan: Ints, sizes: Ints, rng: np.random.Generator) -> bool:
    """Change the plan at random, and say whether it is still allowed."""
    count, chance = plan.shape[1], rng.random()
    a = int(rng.random() * count)
    b = min(a + 1 + int(-3 * math.log(1 - rng.random())), count - 1)
    if chance < 0.4:
        sign, reach = 1 if rng.random() < 0.5 else -1, rng.random()
        for n in range(
            0 if reach > 0.93 else a,
            a + 1 if reach < 0.45 else count if 0.8 < reach < 0.93 else b + 1,
        ):
            plan[SLOT, n] += sign
    elif chance < 0.9:
        if chance < 0.72:
            plan[WHO, a], plan[WHO, b] = plan[WHO, b], plan[WHO, a]
        if chance > 0.62:
            plan[PHYSICIAN, a], plan[PHYSICIAN, b] = plan[PHYSICIAN, b], plan[PHYSICIAN, a]
    else:  # two physicians exchange one patient's place, or the rest of their lists
        one, other = plan[PHYSICIAN, a], int(rng.random() * len(sizes))
        for n in range(a, a + 1 if chance < 0.92 else count):
            if plan[PHYSICIAN, n] in (one, other):
                plan[PHYSICIAN, n] = one + other - plan[PHYSICIAN, n]
    sizes[:] = 0
    for n in range(count):
        sizes[plan[PHYSICIAN, n]] += 1
        in_order = (plan[SLOT, n - 1] if n else 0) <= plan[SLOT, n] <= quick.last_slot
        if not (in_order and quick.eligible[plan[WHO, n], plan[PHYSICIAN, n]]):
            return False
    least, most = count, 0
    for size in sizes:
        least, most = min(least, size), max(most, size)
    return not quick.balanced or most - least <= 1


@compiled
def anneal(
    quick: Quick,
    plan: Ints,
    close: float,
    moves: int,
    heat: float,
    enough: float,
    rng: np.random.Generator,
) -> Ints:
    """The best plan met while cooling from ``heat``, in minutes of total waiting a day."""
    days, count = quick.minutes.shape[2], plan.shape[1]
    free = np.empty((len(quick.closed), days), np.float32)
    now, stay = np.empty(days, np.float32), np.empty(days, np.float32)
    sizes = np.zeros(quick.eligible.shape[1], np.int64)
    current, best, trial = plan.copy(), plan.copy(), plan.copy()
    cost = least = cost_of(quick, current, close, free, now, stay)
    for move in range(moves):
        if least <= enough:
            break
        for row in range(3):
            for n in range(count):
                trial[row, n] = current[row, n]
        if _propose(quick, trial, sizes, rng):
            attempt = cost_of(quick, trial, close, free, now, stay)
            temperature = heat / count * 0.03 ** (move / moves)
            if attempt <= cost - temperature * math.log(1 - rng.random()):
                current, trial, cost = trial, current, attempt
                if cost < least:
                    best, least = current.copy(), cost
    return best
