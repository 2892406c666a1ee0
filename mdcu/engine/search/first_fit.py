"""Adding patients in a given order, each at the earliest start that is free."""

from typing import NamedTuple

import numpy as np

from cliniccore.jit import ZERO, Ints, inlined, inner, lean
from mdcu.engine.search.arrays import NEVER, SCORE, SHAPE, TARGET, State, Task
from mdcu.engine.search.visits import (
    day_to_try,
    may_be_on,
    may_stop,
    put,
    turns_of,
    unbook,
    visits_of,
)
from mdcu.engine.shape import Flags
from mdcu.engine.spots.loads import NOWHERE, Spot
from mdcu.engine.spots.prices import cheapest


class Marks(NamedTuple):
    """What is known already, and scratch for one course."""

    first: Ints  # by shape and day, a slot before which none is free. Days only fill up
    dead_end: Flags  # by visit of the course and day
    days: Ints  # by visit of the course
    turns: Ints


def no_marks(task: Task) -> Marks:
    days, longest = len(task.is_open), int(np.diff(task.first_visit).max()) + 1
    first = np.zeros((len(task.layout.facts), days), np.int64)
    return Marks(first, np.zeros((longest, days), bool), *np.zeros((2, longest), np.int64))


@inner
def _first_free(task: Task, state: State, day: int, visit: int, first: Ints) -> tuple[bool, Spot]:
    slots, shape, spot = state.grid.load.shape[2], task.visits[visit, SHAPE], NOWHERE
    if first[shape, day] < slots:
        cost, spot = cheapest(task.layout, state.grid, day, shape, first[shape, day], slots, ZERO)
        first[shape, day] = slots if cost else spot.slot
    return first[shape, day] < slots, spot


@inlined
def _find_days(task: Task, state: State, patient: int, marks: Marks) -> int:
    """Go on from ``marks.days[0]``, backing up at a dead end. Returns the visits to book, or 0."""
    begin, days, turns, k = task.first_visit[patient], marks.days, marks.turns, 1
    turns[k] = 0
    while 0 < k < visits_of(task, patient):
        if turns[k] < turns_of(task, begin + k, days[k - 1]):
            days[k] = day = day_to_try(task, begin + k, days[0], days[k - 1], turns[k])
            turns[k] += 1
            worth_a_look = day != NEVER and not marks.dead_end[k, day]
            if worth_a_look and _first_free(task, state, day, begin + k, marks.first)[0]:
                k += 1
                turns[k] = 0
        elif may_stop(task, begin + k, days[k - 1]):
            break
        else:
            k -= 1
            marks.dead_end[k, days[k]] = True
    return k


@inner
def book_earliest(task: Task, state: State, patient: int, marks: Marks) -> bool:
    """Book all of a patient's visits, from the first day that allows it; or else none."""
    begin, slots = task.first_visit[patient], state.grid.load.shape[2]
    for k in range(1, visits_of(task, patient)):
        for day in range(len(state.counts)):
            marks.dead_end[k, day] = False
    for day in range(len(state.counts)):
        known_full = marks.first[task.visits[begin, SHAPE], day] == slots
        if known_full or not may_be_on(task, begin, day):
            continue
        free, spot = _first_free(task, state, day, begin, marks.first)
        marks.days[0] = day
        for k in range(_find_days(task, state, patient, marks) if free else 0):
            if k:  # the visit before may have taken the mixer whom this one counted on
                free, spot = _first_free(task, state, marks.days[k], begin + k, marks.first)
            if not free:
                unbook(task, state, patient)
                break
            put(task, state, marks.days[k], begin + k, spot)
        if state.placed[patient]:
            return True
    return False


@lean
def fill(task: Task, state: State, order: Ints, skip: bool, marks: Marks) -> None:
    """The first patient who does not fit ends the list, unless ``skip``."""
    for patient in order:
        if not (state.placed[patient] or book_earliest(task, state, patient, marks) or skip):
            break
    state.tally[TARGET] = state.tally[SCORE]
