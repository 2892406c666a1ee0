"""Compiled annealing of one template, on a quick model that steps many days at once.

The quick model serves every queue in order of appointment and sees no walk-ins. It only proposes
templates: the simulation kernel judges them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cliniccore.jit import Ints, compiled, inlined, inner, lean

SLOT, WHO, PHYSICIAN = range(3)  # rows of a plan
_NONE = np.float32(0)


class Quick(NamedTuple):
    """Server rows: the physicians, then each pool's members. Arrays of times are float32."""

    minutes: Any  # by patient, step and day; negative if the step is not taken
    lateness: Any  # by patient and day
    steps: Ints  # by patient and step: first row (-1 for their physician), rows, holds; rows 0 ends
    closed: Any  # by row and break: from, until
    eligible: Any  # by patient and physician
    balanced: bool
    grid: float
    last_slot: int
    sigmas: float  # how far the allowed finish lies above the mean one


@inlined
def _later(a: Any, b: Any) -> Any:
    return a if a > b else b


@inner
def _serve(quick: Quick, free: Any, now: Any, minutes: Any, row: int, rows: int) -> None:
    server, closed = free[row], quick.closed[row]
    for k in range(len(closed)):
        begin, end = closed[k, 0], closed[k, 1]
        for d in range(len(now)):
            start = _later(now[d], server[d])
            resumes = end * np.float32((minutes[d] >= 0) & (start >= begin) & (start < end))
            server[d] = _later(server[d], resumes)
    for d in range(len(now)):
        taken = np.float32(minutes[d] >= 0)
        ends = _later(now[d] * taken, server[d]) + minutes[d] * taken
        server[d], now[d] = ends, _later(now[d], ends * taken)
    for k in range(row, row + rows - 1):  # keep the first member the one who is free soonest
        first, second = free[k], free[k + 1]
        for d in range(len(now)):
            a, b = first[d], second[d]
            first[d], second[d] = a if a < b else b, _later(a, b)


@lean
def cost_of(quick: Quick, plan: Ints, close: float, free: Any, now: Any, stay: Any) -> float:
    """Mean minutes in the clinic, plus a penalty for finishing too late too often."""
    days = len(now)
    for row in range(len(free)):
        for d in range(days):
            free[row, d] = _NONE
    for d in range(days):
        stay[d] = _NONE
    for n in range(plan.shape[1]):
        who, time = plan[WHO, n], np.float32(plan[SLOT, n] * quick.grid)
        late, physician = quick.lateness[who], free[plan[PHYSICIAN, n]]
        for d in range(days):
            now[d] = time + late[d]
            stay[d] -= now[d]
        for step in range(quick.steps.shape[1]):
            row, rows = quick.steps[who, step, 0], quick.steps[who, step, 1]
            if rows:
                minutes = quick.minutes[who, step]
                _serve(quick, free, now, minutes, plan[PHYSICIAN, n] if row < 0 else row, rows)
                if quick.steps[who, step, 2]:
                    for d in range(days):
                        physician[d] = _later(physician[d], now[d] * np.float32(minutes[d] >= 0))
        for d in range(days):
            stay[d] += now[d]
    for d in range(days):
        now[d] = _NONE
    for row in range(len(free)):
        server = free[row]
        for d in range(days):
            now[d] = _later(now[d], server[d])
    total = mean = square = 0.0
    for d in range(days):
        total, mean, square = (
            total + stay[d],
            mean + now[d] / days,
            square + float(now[d]) ** 2 / days,
        )
    excess = mean + quick.sigmas * math.sqrt(max(square - mean * mean, 0.0)) - close
    return total / days / plan.shape[1] + 3 * max(excess, 0.0)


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
