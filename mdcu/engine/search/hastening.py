"""Compiled annealing towards the earliest finish. The plan stays valid, and the same are booked.

A move lifts one patient and a few who are in the way of an earlier time, and books them all again
by first fit, in another order.

    [ a      ][ b ][ c ]     ->     [ c ][ b ][ a      ]
"""

import math

import numpy as np

from cliniccore.jit import ZERO, Ints, inlined, inner, lean
from mdcu.engine.search.arrays import NEVER, SHAPE, SLOT, State, Task
from mdcu.engine.search.first_fit import Marks, book_earliest
from mdcu.engine.search.lifting import lift, note_course, put_back
from mdcu.engine.search.visits import index_of, patient_at, unbook
from mdcu.engine.spots.chance import below, one_in
from mdcu.engine.spots.layout import LENGTH

MOST_LIFTED = 8  # patients
_NEIGHBOURS = 6  # visits looked at, for each one that is lifted


@inner
def _finishing(task: Task, state: State, patients: Ints, count: int, day_slots: float) -> float:
    """The sum of the slots until each visit ends. One that is left to the next plan ends last."""
    total = 0.0
    for patient in patients[:count]:
        for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
            day = state.day_of[visit]
            if day == NEVER:
                total += len(state.counts) * day_slots
            else:
                length = task.layout.facts[task.visits[visit, SHAPE], LENGTH]
                total += day * day_slots + state.visits[day, index_of(state, visit), SLOT] + length
    return total


@inlined
def _choose(task: Task, state: State, patients: Ints, rng: np.random.Generator) -> int:
    """Fill in the patients to lift, and return how many."""
    day, pick = 0, below(rng, state.counts.sum())
    while pick >= state.counts[day]:
        pick -= state.counts[day]
        day += 1
    patients[0], slot, count = patient_at(task, state, day, pick), state.visits[day, pick, SLOT], 1
    if one_in(rng, 2):
        day, slot = below(rng, day + 1), below(rng, state.grid.load.shape[2])
    for _ in range((1 + below(rng, MOST_LIFTED - 1)) * (state.counts[day] > 0)):
        nearest = below(rng, state.counts[day])
        for _ in range(below(rng, _NEIGHBOURS)):
            k = below(rng, state.counts[day])
            if abs(state.visits[day, k, SLOT] - slot) < abs(
                state.visits[day, nearest, SLOT] - slot
            ):
                nearest = k
        patients[count], known = patient_at(task, state, day, nearest), False
        for k in range(count):
            known |= patients[k] == patients[count]
        count += not known
    fixed = below(rng, 2)  # half the time the first stays first
    for k in range(fixed, count):
        other = fixed + below(rng, k + 1 - fixed)
        patients[k], patients[other] = patients[other], patients[k]
    return count


@inlined
def _book_again(task: Task, state: State, marks: Marks, patients: Ints, count: int) -> bool:
    for patient in patients[:count]:
        for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
            for day in range(len(state.counts)):
                marks.first[task.visits[visit, SHAPE], day] = 0
        if not book_earliest(task, state, patient, marks):
            return False
    return True


@lean
def hasten(
    task: Task,
    state: State,
    marks: Marks,
    lifted: Ints,
    patients: Ints,
    day_slots: float,
    moves: int,
    heat: float,
    rng: np.random.Generator,
) -> float:
    """Returns the rise in the sum of finishing times. ``lifted`` and ``patients`` are scratch."""
    total = 0.0
    for _ in range(moves):
        count, visits = _choose(task, state, patients, rng), ZERO
        rise = -_finishing(task, state, patients, count, day_slots)
        for patient in patients[:count]:
            visits = note_course(task, state, lifted, visits, patient)
        lift(task, state, lifted, visits)
        if _book_again(task, state, marks, patients, count):
            rise += _finishing(task, state, patients, count, day_slots)
            if rise <= -heat * math.log(1 - rng.random()):
                total += rise
                continue
        for patient in patients[:count]:
            unbook(task, state, patient)
        put_back(task, state, lifted, visits)
    return total
