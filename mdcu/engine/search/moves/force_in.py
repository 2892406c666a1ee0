"""Force in: book a waiting patient's whole course, whatever the overload.

day 1   [ a ][ b ]           day 1   [ a ][ b ]
day 8   [ c ]          ->              [ p ]
waiting: p                   day 8   [ c ][ p ]
"""

import numpy as np

from cliniccore.jit import NO, YES, inlined, inner
from mdcu.engine.search.arrays import BLOCKED, HOME_DAY, OFFSET, State, Task
from mdcu.engine.search.chance import below, new_draw
from mdcu.engine.search.offers import spot_for
from mdcu.engine.search.prices import set_prices
from mdcu.engine.search.visits import has_room, home_slot, put

_DAYS_TRIED = 6


@inlined
def _insists_on_home(draw: int) -> int:
    """Half the time, a patient who had a booking is given it back whatever it costs."""
    return draw % 2


@inner
def _course_cost(task: Task, state: State, patient: int, day: int, book: bool, draw: int) -> int:
    """The cost of all of a patient's visits from this day on, which ``book`` also puts."""
    total = 0
    for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
        when = day + task.visits[visit, OFFSET]
        if not has_room(state, when):
            return BLOCKED
        set_prices(task, state, when)
        short = task.home_bonus * _insists_on_home(draw) * (home_slot(task, patient, when) >= 0)
        cost, spot = spot_for(task, state, when, patient, short, draw)
        total += cost
        if book:
            put(task, state, when, patient, spot)
    return total


@inner
def force_in(task: Task, state: State, patient: int, rng: np.random.Generator) -> None:
    """Begin on the cheapest of a few random days, the first being the one the patient had."""
    allowed, draw = task.first_days[task.need_of[patient]], new_draw(rng)
    home, options = task.visits[task.first_visit[patient], HOME_DAY], allowed.sum()
    least, chosen = BLOCKED, -1
    for k in range(min(_DAYS_TRIED, options)):
        day, pick = -1, below(rng, options)
        while pick >= 0:
            day += 1
            pick -= allowed[day]
        going_home = not k and home >= 0 and allowed[home]
        day = home if going_home else day
        cost = _course_cost(task, state, patient, day, NO, draw)
        if cost < least:
            least, chosen = cost, day
        if not least or (going_home and _insists_on_home(draw)):
            break
    if chosen >= 0:
        _course_cost(task, state, patient, chosen, YES, draw)
