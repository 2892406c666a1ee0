"""A quick model of the clinic, compiled, that steps many days at once.

It serves every queue in order of appointment, and suits only plain clinics. It only proposes
templates, and only where it is seen to agree with the simulation kernel, which judges them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cliniccore.jit import Ints, inlined, inner, lean

SLOT, WHO, PHYSICIAN = range(3)  # rows of a plan
FIRST_ROW, ROWS, HOLDS = range(3)  # columns of Quick.steps
_LATE_PENALTY = 3  # for each minute by which the allowed finish is past closing
_NONE = np.float32(0)


class Quick(NamedTuple):
    """Server rows: the physicians, then each pool's members. Arrays of times are float32."""

    minutes: Any  # by patient, step and day; negative if the step is not taken
    lateness: Any  # by patient and day
    steps: Ints  # by patient and step: first row (-1 for their physician), rows, holds; rows 0 ends
    closed: Any  # by row and break: from, until
    eligible: Any  # by patient and physician
    sizes: Ints  # the least and the most patients, by physician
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
            row, rows = quick.steps[who, step, FIRST_ROW], quick.steps[who, step, ROWS]
            if rows:
                minutes = quick.minutes[who, step]
                _serve(quick, free, now, minutes, plan[PHYSICIAN, n] if row < 0 else row, rows)
                if quick.steps[who, step, HOLDS]:
                    for d in range(days):
                        physician[d] = _later(physician[d], now[d] * np.float32(minutes[d] >= 0))
        for d in range(days):
            stay[d] += now[d]
    return _priced(quick, plan.shape[1], close, free, now, stay)


@inlined
def _priced(quick: Quick, patients: int, close: float, free: Any, finish: Any, stay: Any) -> float:
    """The cost of days that have been played out. ``finish`` is scratch."""
    days = len(finish)
    for d in range(days):
        finish[d] = _NONE
    for row in range(len(free)):
        server = free[row]
        for d in range(days):
            finish[d] = _later(finish[d], server[d])
    total = mean = square = np.float64(0)  # in Python, a plain 0.0 would sum in float32
    for d in range(days):
        total += stay[d]
        mean += np.float64(finish[d]) / days
        square += np.float64(finish[d] * finish[d]) / days
    excess = mean + quick.sigmas * math.sqrt(max(square - mean * mean, 0.0)) - close
    return total / days / patients + _LATE_PENALTY * max(excess, 0.0)
