"""Force in: book a waiting patient's whole course, whatever the overload.

day 1   [ a ][ b ]           day 1   [ a ][ b ]
day 8   [ c ]          ->              [ p ]
waiting: p                   day 8   [ c ][ p ]
"""

import numpy as np

from cliniccore.jit import NO, YES, inlined, inner
from mdcu.engine.search.arrays import DAYS, HOME_DAY, NEVER, PATIENT, State, Task
from mdcu.engine.search.offers import spot_for
from mdcu.engine.search.visits import (
    day_to_try,
    follows,
    has_room,
    home_slot,
    may_stop,
    put,
    turns_of,
    unbook,
)
from mdcu.engine.spots.chance import below, new_draw
from mdcu.engine.spots.layout import BLOCKED
from mdcu.engine.spots.loads import NOWHERE, Spot

_DAYS_TRIED = 6


@inlined
def _insists_on_home(draw: int) -> int:
    """Half the time, a patient who had a booking is given it back whatever it costs."""
    return draw % 2


@inner
def _visit_cost(task: Task, state: State, visit: int, day: int, draw: int) -> tuple[int, Spot]:
    if not has_room(state, day):
        return BLOCKED, NOWHERE
    has_home = home_slot(task, task.visits[visit, PATIENT], day) >= 0
    return spot_for(
        task, state, day, visit, task.home_bonus * _insists_on_home(draw) * has_home, draw
    )


@inlined
def _cheapest_day(
    task: Task, state: State, visit: int, first: int, before: int, draw: int
) -> tuple[int, int, Spot]:
    """The cost, day and spot of a later visit. The day that it had goes first, if it still may."""
    least, chosen, best, home = BLOCKED, NEVER, NOWHERE, task.visits[visit, HOME_DAY]
    if follows(task, visit, before, home):
        (least, best), chosen = _visit_cost(task, state, visit, home, draw), home
    settled = least < BLOCKED and _insists_on_home(draw)
    for turn in range(0 if settled else turns_of(task, visit, before)):
        day = day_to_try(task, visit, first, before, turn)
        if least and day != NEVER and day != home:
            cost, spot = _visit_cost(task, state, visit, day, draw)
            if cost < least:
                least, chosen, best = cost, day, spot
    return least, chosen, best


@inner
def _course_cost(task: Task, state: State, patient: int, first: int, book: bool, draw: int) -> int:
    """The cost of all of a patient's visits from this day on, which ``book`` also puts."""
    total, day = 0, first
    for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
        if visit == task.first_visit[patient]:
            cost, spot = _visit_cost(task, state, visit, day, draw)
        else:
            stops = may_stop(task, visit, day)
            cost, day, spot = _cheapest_day(task, state, visit, first, day, draw)
            if stops and cost:
                break
        if cost >= BLOCKED:
            unbook(task, state, patient)
            return BLOCKED
        total += cost
        if book:
            put(task, state, day, visit, spot)
    return total


@inner
def force_in(task: Task, state: State, patient: int, was: int, rng: np.random.Generator) -> None:
    """Begin on the cheapest of a few random days. The first is the home, or else ``was``."""
    allowed, draw = task.days[task.visits[task.first_visit[patient], DAYS]], new_draw(rng)
    home, options = task.visits[task.first_visit[patient], HOME_DAY], allowed.sum()
    least, chosen = BLOCKED, -1
    for k in range(min(_DAYS_TRIED, options)):
        day, pick = -1, below(rng, options)
        while pick >= 0:
            day += 1
            pick -= allowed[day]
        going_home = not k and home >= 0 and allowed[home]
        day = home if going_home else was if not k and was >= 0 else day
        cost = _course_cost(task, state, patient, day, NO, draw)
        if cost < least:
            least, chosen = cost, day
        if not least or (going_home and _insists_on_home(draw)):
            break
    if chosen >= 0:
        _course_cost(task, state, patient, chosen, YES, draw)
