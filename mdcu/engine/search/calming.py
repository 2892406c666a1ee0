"""Compiled annealing of a valid plan's `unease`. It stays valid, and the same patients booked.

A move lifts a visit, two visits or a whole course, and puts each in the free spot nearest its aim.
"""

import math

import numpy as np

from cliniccore.jit import ZERO, Floats, Ints, inlined, inner, lean
from mdcu.engine.search.arrays import NEVER, PATIENT, SHAPE, SLOT, STARTER, VISIT, State, Task
from mdcu.engine.search.lifting import AIM, DAY, NEW_DAY, lift, note, note_course, put_back
from mdcu.engine.search.unease import NURSE_OF, PREFERRED, SLOT_OF, Unease, of_course, of_day
from mdcu.engine.search.visits import (
    day_to_try,
    has_room,
    may_be_on,
    may_stop,
    put,
    turns_of,
    visits_of,
)
from mdcu.engine.shape import BEDS, CHAIRS
from mdcu.engine.spots.chains import COST, is_chained, with_steps
from mdcu.engine.spots.chance import below, one_in
from mdcu.engine.spots.loads import Spot, fits, may_serve, must_finish
from mdcu.engine.spots.prices import allowed_starts, price_shape

_REACH, _NUDGE = 16, 4  # slots: looked at around an aim; and by which a visit is nudged
_TEAMS_TRIED, _PARTNERS = 4, 12


@inlined
def _remember(unease: Unease, visit: int, day: int, slot: int, team: int) -> None:
    unease.visits[visit, SLOT_OF], unease.visits[visit, NURSE_OF] = slot, unease.nurse[day, team]


@inner
def _land(task: Task, state: State, unease: Unease, row: Ints, rng: np.random.Generator) -> bool:
    layout, grid, day, shape = task.layout, state.grid, row[NEW_DAY], task.visits[row[VISIT], SHAPE]
    earliest, latest = allowed_starts(layout, shape, day, ZERO, grid.load.shape[2])
    aim, way = max(min(row[AIM], latest), earliest), 2 * below(rng, 2) - 1
    earliest, latest = max(earliest, aim - _REACH // 2), min(latest, aim + _REACH // 2)
    first, other, chained = (
        below(rng, layout.teams),
        below(rng, layout.teams),
        is_chained(layout, shape),
    )
    if chained:
        price_shape(layout, grid, day, shape, earliest, latest)
    for step in range(_REACH * has_room(state, day)):
        slot = aim + way * ((step + 1) // 2) * (1 - 2 * (step % 2))
        if not earliest <= slot <= latest or (chained and grid.chain[COST, slot]):
            continue
        for turn in range(min(layout.teams, _TEAMS_TRIED)):
            starter = (first + turn) % layout.teams
            alone = must_finish(layout, day, shape, slot, starter)
            finisher = starter if alone else (starter + other) % layout.teams
            for place in range(CHAIRS, BEDS - 1, -1):
                spot = with_steps(
                    layout, grid, shape, Spot(slot, place, starter, finisher, ZERO, ZERO, ZERO)
                )
                if may_serve(layout, day, shape, spot) and fits(layout, grid, day, shape, spot):
                    put(task, state, day, row[VISIT], spot)
                    _remember(unease, row[VISIT], day, slot, starter)
                    return True
    return False


@inlined
def _may_begin(task: Task, patient: int, day: int) -> bool:
    return not task.day_cost and may_be_on(task, task.first_visit[patient], day)


@inner
def _aim_at_days(task: Task, lifted: Ints, count: int, first: int) -> None:
    """Aim a lifted course at its preferred days from ``first``, if as many visits then fall due."""
    begin, day, k = lifted[0, VISIT], first, 1
    end = task.first_visit[task.visits[begin, PATIENT] + 1]
    while begin + k < end and day != NEVER:
        before, day = day, NEVER
        for turn in range(turns_of(task, begin + k, before)):
            day = day_to_try(task, begin + k, first, before, turn) if day == NEVER else day
        if day != NEVER:
            lifted[k, NEW_DAY] = day
            k += 1
        elif not may_stop(task, begin + k, before):
            k = 0
    lifted[0, NEW_DAY] = first
    for row in range(count * (k != count)):
        lifted[row, NEW_DAY] = lifted[row, DAY]


@inlined
def _propose_course(
    task: Task, state: State, unease: Unease, lifted: Ints, other_day: int, rng: np.random.Generator
) -> int:
    """All of the first lifted patient's visits go to one time of day, and perhaps to other days."""
    visit = lifted[0, VISIT]
    patient, aim, wish = (
        task.visits[visit, PATIENT],
        lifted[0, SLOT],
        unease.visits[visit, PREFERRED],
    )
    if one_in(rng, 2):
        aim = below(rng, state.grid.load.shape[2])
        if wish != NEVER and one_in(rng, 2):
            aim = (wish - unease.openings[lifted[0, DAY]]) // unease.slot_minutes
    count = note_course(task, state, lifted, ZERO, patient)
    for k in range(count):
        lifted[k, AIM] = aim
    if one_in(rng, 2):
        first = other_day if _may_begin(task, patient, other_day) else lifted[0, DAY]
        _aim_at_days(task, lifted, count, first)
    return count


@inner
def _propose(
    task: Task, state: State, unease: Unease, lifted: Ints, day: int, rng: np.random.Generator
) -> int:
    """Fill in the visits to lift, and return how many."""
    one, two, other_day = lifted[0], lifted[1], below(rng, len(state.counts))
    note(state, one, day, below(rng, state.counts[day]))
    patient = task.visits[one[VISIT], PATIENT]
    if one_in(rng, 3):
        return _propose_course(task, state, unease, lifted, other_day, rng)
    if one_in(rng, 3):
        one[AIM] += below(rng, 2 * _NUDGE + 1) - _NUDGE
        return 1
    if visits_of(task, patient) > 1 or one_in(rng, 2) or not _may_begin(task, patient, other_day):
        other_day = day
    if not state.counts[other_day]:
        return 1
    nearest, distance = 0, state.grid.load.shape[2]
    for _ in range(1 + below(rng, _PARTNERS)):
        k = below(rng, state.counts[other_day])
        if abs(state.visits[other_day, k, SLOT] - one[SLOT]) < distance:
            nearest, distance = k, abs(state.visits[other_day, k, SLOT] - one[SLOT])
    note(state, two, other_day, nearest)
    partner = task.visits[two[VISIT], PATIENT]
    tied = visits_of(task, partner) > 1 or not _may_begin(task, partner, day)
    if partner == patient or (other_day != day and tied):
        return 1
    one[NEW_DAY], two[NEW_DAY] = other_day, day
    if one_in(rng, 4):
        return 2
    one[AIM], two[AIM] = two[SLOT], one[SLOT]
    return 2


@inner
def _of_courses(task: Task, state: State, unease: Unease, lifted: Ints, count: int) -> float:
    first, last = (
        task.visits[lifted[0, VISIT], PATIENT],
        task.visits[lifted[count - 1, VISIT], PATIENT],
    )
    cost = of_course(task, state, unease, first)
    return cost if last == first else cost + of_course(task, state, unease, last)


@inner
def _undo(task: Task, state: State, unease: Unease, lifted: Ints, count: int) -> None:
    lift(task, state, lifted, count)
    put_back(task, state, lifted, count)
    for k in range(count):
        _remember(unease, lifted[k, VISIT], lifted[k, DAY], lifted[k, SLOT], lifted[k, STARTER])


@inner
def _rise_of_days(
    task: Task, state: State, unease: Unease, lifted: Ints, count: int, costs: Floats
) -> float:
    rise = 0.0
    for k in range(2 * count):
        day = lifted[k // 2, DAY + k % 2]
        if costs[1, day] < 0:
            costs[1, day] = of_day(task, state, unease, day)
            rise += costs[1, day] - costs[0, day]
    return rise


@lean
def calm(
    task: Task,
    state: State,
    unease: Unease,
    lifted: Ints,
    costs: Floats,
    moves: int,
    heat: float,
    rng: np.random.Generator,
) -> None:
    """``lifted`` is scratch, and so are ``costs``: each day's now; and after a move, or -1."""
    days = len(state.counts)
    for day in range(days):
        costs[0, day], costs[1, day] = of_day(task, state, unease, day), -1
        for k in range(state.counts[day]):
            row = state.visits[day, k]
            _remember(unease, row[VISIT], day, row[SLOT], row[STARTER])
    while moves > 0:
        day = below(rng, days)
        if not state.counts[day]:
            continue
        moves -= 1
        count = _propose(task, state, unease, lifted, day, rng)
        rise, landed = -_of_courses(task, state, unease, lifted, count), ZERO
        lift(task, state, lifted, count)
        while landed < count and _land(task, state, unease, lifted[landed], rng):
            landed += 1
        if landed < count:
            _undo(task, state, unease, lifted, count)
            continue
        rise += _of_courses(task, state, unease, lifted, count)
        rise += _rise_of_days(task, state, unease, lifted, count, costs)
        accepted = rise < -heat * math.log(1 - rng.random())
        for k in range(2 * count):
            touched = lifted[k // 2, DAY + k % 2]
            if accepted and costs[1, touched] >= 0:
                costs[0, touched] = costs[1, touched]
            costs[1, touched] = -1
        if not accepted:
            _undo(task, state, unease, lifted, count)
