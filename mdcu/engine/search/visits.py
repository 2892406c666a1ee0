"""Putting a visit into the plan in hand, and taking one out. A visit is a row of `Task.visits`."""

from cliniccore.jit import ONE, Ints, inlined, inner
from mdcu.engine.course import lies_beyond, nearby
from mdcu.engine.search.arrays import (
    BOOKED,
    COLUMNS,
    DAYS,
    GAP,
    HOME_DAY,
    HOME_SLOT,
    LEEWAY,
    NEVER,
    OFFSET,
    OVERLOAD,
    PATIENT,
    SCORE,
    SHAPE,
    SLOT,
    VISIT,
    State,
    Task,
)
from mdcu.engine.spots.loads import Spot, add_load
from mdcu.engine.spots.tally import spot_from


@inlined
def spot_of(state: State, day: int, k: int) -> Spot:
    return spot_from(state.visits[day, k], SLOT)


@inlined
def set_spot(row: Ints, spot: Spot) -> None:
    """Write a spot into a row like those of `State.visits`."""
    for field in range(len(spot)):
        row[SLOT + field] = spot[field]


@inlined
def patient_at(task: Task, state: State, day: int, k: int) -> int:
    return task.visits[state.visits[day, k, VISIT], PATIENT]


@inlined
def visits_of(task: Task, patient: int) -> int:
    return task.first_visit[patient + 1] - task.first_visit[patient]


@inlined
def is_eligible(task: Task, patient: int, day: int) -> bool:
    """Whether the patient may be booked on this day, with no other visit in the plan."""
    bit = task.bit_of[patient]
    return task.eligible[day, bit >> 6] >> (bit & 63) & 1 != 0


@inlined
def may_be_on(task: Task, visit: int, day: int) -> bool:
    return 0 <= day < len(task.is_open) and task.days[task.visits[visit, DAYS], day]


@inlined
def follows(task: Task, visit: int, before: int, day: int) -> bool:
    """Whether a later visit may be on this day, after one on the day ``before``."""
    near = abs(day - before - task.visits[visit, GAP]) <= task.visits[visit, LEEWAY]
    return near and before < day and may_be_on(task, visit, day)


@inlined
def day_to_try(task: Task, visit: int, first: int, before: int, turn: int) -> int:
    """A day for a later visit, or `NEVER`. There are ``2 * leeway + 1`` turns, the best first."""
    row = task.visits[visit]
    behind = before + row[GAP] - first - row[OFFSET] >= row[LEEWAY]
    day = nearby(before + row[GAP], turn, behind)
    return day if day > before and may_be_on(task, visit, day) else NEVER


@inlined
def turns_of(task: Task, visit: int, before: int) -> int:
    """How many days to try for a later visit. None, if it belongs to the next plan."""
    beyond = task.open_ended and before + task.visits[visit, GAP] >= len(task.is_open)
    return 0 if beyond else 2 * task.visits[visit, LEEWAY] + 1


@inlined
def may_stop(task: Task, visit: int, before: int) -> bool:
    """Whether a later visit, and the rest of its course, may be left to the next plan."""
    row = task.visits[visit]
    return task.open_ended and lies_beyond(task.is_open, before + row[GAP], row[LEEWAY])


@inlined
def has_room(state: State, day: int) -> bool:
    """Whether the day's array can hold one more visit."""
    return state.counts[day] < state.visits.shape[1]


@inlined
def home_slot(task: Task, patient: int, day: int) -> int:
    """The slot that the patient was already booked for on this day, or -1."""
    if task.home_bonus:
        for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
            if task.visits[visit, HOME_DAY] == day:
                return task.visits[visit, HOME_SLOT]
    return -1


@inlined
def worth(task: Task, patient: int, day: int) -> float:
    return task.value[patient] - task.day_cost * (day + 1)


@inner
def _count(task: Task, state: State, day: int, visit: int, spot: Spot, sign: int) -> None:
    """Add a visit to the loads and the score, or take it off. A course's first comes first."""
    patient, shape = task.visits[visit, PATIENT], task.visits[visit, SHAPE]
    state.tally[OVERLOAD] += add_load(task.layout, state.grid, day, shape, spot, sign)
    state.changed[day], state.day_of[visit] = True, day if sign > 0 else NEVER
    if home_slot(task, patient, day) == spot.slot:
        state.tally[SCORE] += sign * task.home_bonus
    state.placed[patient] += sign
    if state.placed[patient] == (sign > 0):  # the first visit to come, or the last to go
        if sign > 0:
            state.first_day[patient] = day
        state.tally[SCORE] += sign * worth(task, patient, state.first_day[patient])
        state.tally[BOOKED] += sign
        state.waiting[task.bit_of[patient] >> 6] ^= 1 << (task.bit_of[patient] & 63)


@inner
def put(task: Task, state: State, day: int, visit: int, spot: Spot) -> None:
    row = state.visits[day, state.counts[day]]
    row[VISIT] = visit
    set_spot(row, spot)
    state.counts[day] += 1
    _count(task, state, day, visit, spot, ONE)


@inner
def take(task: Task, state: State, day: int, k: int) -> tuple[int, Spot]:
    visit, spot = state.visits[day, k, VISIT], spot_of(state, day, k)
    state.counts[day] -= 1
    for column in range(COLUMNS):
        state.visits[day, k, column] = state.visits[day, state.counts[day], column]
    _count(task, state, day, visit, spot, -ONE)
    return visit, spot


@inlined
def index_of(state: State, visit: int) -> int:
    """Where a booked visit is among those of its day."""
    k = state.counts[state.day_of[visit]] - 1
    while state.visits[state.day_of[visit], k, VISIT] != visit:
        k -= 1
    return k


@inner
def unbook(task: Task, state: State, patient: int) -> None:
    """Take out all of a patient's visits."""
    for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
        if state.day_of[visit] != NEVER:
            take(task, state, state.day_of[visit], index_of(state, visit))
