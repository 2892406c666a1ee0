"""Putting a visit into the plan in hand, and taking one out."""

from typing import NamedTuple

from cliniccore.jit import ONE, Ints, inlined, inner
from mdcu.engine.search.arrays import (
    BOOKED,
    COLUMNS,
    FINISH,
    FINISHER,
    HOME_DAY,
    HOME_SLOT,
    INFUSION,
    NOT_AFTER_DAY,
    NOT_AFTER_SLOT,
    NOT_BEFORE_DAY,
    NOT_BEFORE_SLOT,
    OFFSET,
    OVERLOAD,
    PATIENT,
    PLACE,
    SCORE,
    SETUP,
    SLOT,
    STARTER,
    State,
    Task,
)
from mdcu.engine.shape import COVER, HANDS

# The rows of capacity that a visit takes up.
PLACE_USE, SETUP_USE, FINISH_USE, COVER_USE, WATCH_USE = range(5)
USES = 5


class Spot(NamedTuple):
    """Where in a day a visit is: its first slot, a row for its place, and its two teams."""

    slot: int
    place: int
    starter: int
    finisher: int


NOWHERE = Spot(0, 0, 0, 0)


@inlined
def spot_in(visit: Ints) -> Spot:
    return Spot(visit[SLOT], visit[PLACE], visit[STARTER], visit[FINISHER])


@inlined
def spot_of(state: State, day: int, k: int) -> Spot:
    return spot_in(state.visits[day, k])


@inlined
def visits_of(task: Task, patient: int) -> int:
    return task.first_visit[patient + 1] - task.first_visit[patient]


@inlined
def has_room(state: State, day: int) -> bool:
    """Whether the day's array can hold one more visit."""
    return state.counts[day] < state.visits.shape[1]


@inlined
def use(task: Task, shape: int, spot: Spot, which: int) -> tuple[int, int, int]:
    """One of a visit's `USES`: the row, and from and until which slot. These may be no slots."""
    infuses = spot.slot + task.phases[shape, SETUP]
    finishes = infuses + task.phases[shape, INFUSION]
    end = finishes + task.phases[shape, FINISH]
    if which == PLACE_USE:
        return spot.place, spot.slot, end
    if which == SETUP_USE:
        return HANDS + spot.starter, spot.slot, infuses
    if which == FINISH_USE:
        return HANDS + spot.finisher, finishes, end
    if which == COVER_USE:
        return COVER, infuses, finishes if task.covering else infuses
    return HANDS + task.teams + spot.starter, infuses, finishes if task.watching else infuses


@inlined
def allowed_starts(task: Task, shape: int, day: int, first: int, last: int) -> tuple[int, int]:
    """The slots from ``first`` to ``last`` that the patient's times allow on this day."""
    if task.times[shape, NOT_BEFORE_DAY] == day:
        first = max(first, task.times[shape, NOT_BEFORE_SLOT])
    if task.times[shape, NOT_AFTER_DAY] == day:
        last = min(last, task.times[shape, NOT_AFTER_SLOT])
    return first, last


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
def _count(task: Task, state: State, day: int, patient: int, spot: Spot, sign: int) -> None:
    """Add a visit to the loads and the score, or take it off. A course's first comes first."""
    load, capacity, change = state.load[day], task.capacity[day], 0
    for which in range(USES):
        row, begin, end = use(task, task.shape_of[patient], spot, which)
        for time in range(begin, end):
            change += load[row, time] + (sign > 0) > capacity[row, time]
            load[row, time] += sign
    state.overload[day] += sign * change
    state.tally[OVERLOAD] += sign * change
    state.changed[day] = True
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
def put(task: Task, state: State, day: int, patient: int, spot: Spot) -> None:
    visit = state.visits[day, state.counts[day]]
    visit[PATIENT], visit[SLOT], visit[PLACE] = patient, spot.slot, spot.place
    visit[STARTER], visit[FINISHER] = spot.starter, spot.finisher
    state.counts[day] += 1
    _count(task, state, day, patient, spot, ONE)


@inner
def take(task: Task, state: State, day: int, k: int) -> tuple[int, Spot]:
    patient, spot = state.visits[day, k, PATIENT], spot_of(state, day, k)
    state.counts[day] -= 1
    for column in range(COLUMNS):
        state.visits[day, k, column] = state.visits[day, state.counts[day], column]
    _count(task, state, day, patient, spot, -ONE)
    return patient, spot


@inner
def unbook(task: Task, state: State, patient: int) -> None:
    """Take out all of a patient's visits."""
    for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
        day = state.first_day[patient] + task.visits[visit, OFFSET]
        for k in range(state.counts[day]):
            if state.visits[day, k, PATIENT] == patient:
                take(task, state, day, k)
                break
