"""A goal and a plan as the arrays that the compiled searches work on."""

from typing import Any, NamedTuple

import numpy as np

from cliniccore.jit import Floats, Ints
from mdcu.engine.goal import Goal
from mdcu.engine.instance import Instance
from mdcu.engine.shape import COVER, Flags
from mdcu.engine.spots.layout import LENGTH, Grid, Layout, empty_grid

# Columns of State.visits: a row of Task.visits, and then the fields of a `Spot`.
VISIT, SLOT, PLACE, STARTER, FINISHER, BLOOD_AT, CONSULT_AT, MIX_AT = range(8)
COLUMNS = 8
# Columns of Task.visits. The offset is from the first visit, and the gap from the one before; each
# may vary by the leeway. DAYS is a row of Task.days. A home is where the visit was already booked.
PATIENT, SHAPE, OFFSET, GAP, LEEWAY, DAYS, HOME_DAY, HOME_SLOT = range(8)
# State.tally: the score in hand, the one that moves must keep, and the best; the patients booked;
# the moves since the last change of tack; the overload; the reprieves in a row; and whether the
# weights are kept through a change of tack.
SCORE, TARGET, BEST, BOOKED, STALE, OVERLOAD, REPRIEVES, STEADY = range(8)
NOBODY = NEVER = -1
TOLERANCE = 1e-6  # scores that differ by less are equal
_SPARE_ROOM = 16


class Task(NamedTuple):
    """What does not change. Each first shape's patients have a run of bits, the best first."""

    layout: Layout
    value: Floats  # by patient
    first_visit: Ints  # where each patient's rows of `visits` begin
    visits: Ints
    days: Flags  # the days on which a visit and all that follow it fit the empty unit
    is_open: Flags  # by day
    open_ended: bool
    bit_of: Ints
    patient_of: Ints
    first_word: Ints  # by shape
    eligible: Ints  # by day, the bits of patients whose only visit in the plan may be then
    awkward: Ints  # patients who are due, on a course, or already booked
    day_cost: float
    home_bonus: float
    least_patients: int
    step: float
    due_weight: float


class State(NamedTuple):
    """The plan in hand and the best plan, as visits by day."""

    grid: Grid
    visits: Ints
    counts: Ints
    best_visits: Ints
    best_counts: Ints
    changed: Flags  # by day, whether the two plans may differ
    placed: Ints  # by patient, how many visits
    first_day: Ints
    day_of: Ints  # by row of `Task.visits`; `NEVER` if it is not booked
    waiting: Ints  # the bits of patients with no visit
    tally: Floats


def _ints(values: Any) -> Ints:
    return np.array(values, dtype=np.int64)


def _visits_and_days(instance: Instance) -> tuple[Ints, Ints, Flags]:
    """`Task.first_visit`, `Task.visits` and `Task.days`."""
    days, later_rows, rows_of = list[Flags](), {}, {}
    for course in instance.courses:
        later_rows[course] = range(len(days), len(days) + len(course.shapes) - 1)
        days += list(instance.onward(course)[1:])
    for need in dict.fromkeys(instance.needs):
        course, rows = need.course, [len(days), *later_rows[need.course]]
        columns = (instance.courses[course], course.offsets, course.gaps, course.tolerances, rows)
        rows_of[need] = [(0, *row, NEVER, NEVER) for row in zip(*columns, strict=True)]
        days.append(instance.first_days(need))
    visits = _ints([row for need in instance.needs for row in rows_of[need]])
    lengths = _ints([need.visits for need in instance.needs])
    visits[:, PATIENT] = np.repeat(np.arange(len(lengths)), lengths)
    return _ints([0, *lengths.cumsum()]), visits, np.array(days)


def task_of(goal: Goal) -> Task:
    instance = goal.instance
    first_visit, visits, days = _visits_and_days(instance)
    for patient, homes in goal.homes.items():
        for home in homes:
            visits[first_visit[patient] + home.visit, HOME_DAY:] = home.day, home.slot
    shape_of, first_days = visits[first_visit[:-1], SHAPE], days[visits[first_visit[:-1], DAYS]]
    due, lengths = np.array([need.due for need in instance.needs]), np.diff(first_visit)

    value = np.array(goal.values, float) + goal.due_weight * due
    # Of equal patients the one with the fewest days goes first, leaving the flexible to wait.
    order = np.lexsort((_ints(instance.turn), first_days.sum(axis=1), -value, shape_of))
    sizes = np.bincount(shape_of, minlength=len(instance.shapes))
    first_word = _ints([0, *(-(-sizes // 64)).cumsum()])
    bit_of = np.empty(len(order), np.int64)
    bit_of[order] = np.arange(len(order)) + np.repeat(
        64 * first_word[:-1] - sizes.cumsum() + sizes, sizes
    )
    patient_of = np.full(64 * first_word[-1], -1, np.int64)
    patient_of[bit_of] = np.arange(len(order))
    eligible = np.zeros((instance.unit.days, len(patient_of)), bool)
    eligible[:, bit_of] = first_days.T & _alone(instance, visits, first_visit)
    return Task(
        layout=instance.layout,
        value=value,
        first_visit=first_visit,
        visits=visits,
        days=days,
        is_open=instance.horizon.is_open,
        open_ended=instance.horizon.open_ended,
        bit_of=bit_of,
        patient_of=patient_of,
        first_word=first_word,
        eligible=_words(eligible),
        awkward=_ints(sorted({*np.flatnonzero(due | (lengths > 1)).tolist(), *goal.homes})),
        day_cost=float(goal.day_cost),
        home_bonus=float(bool(goal.homes)),
        least_patients=goal.least_patients,
        step=goal.step,
        due_weight=goal.due_weight,
    )


def _alone(instance: Instance, visits: Ints, first_visit: Ints) -> Flags:
    """By day and patient, whether a first visit then would be the only one in the plan."""
    single, days = np.diff(first_visit) == 1, np.arange(instance.unit.days)[:, None]
    second = visits[np.where(single, 0, first_visit[:-1] + 1), GAP]
    return single | (instance.unit.open_ended & (days + second >= len(days)))


def _words(bits: Flags) -> Ints:
    return np.packbits(bits, axis=-1, bitorder="little").view("<i8")


def empty_state(task: Task, least_room: int = 0) -> State:
    capacity, patients = task.layout.capacity, len(task.value)
    days, places = len(capacity), int(capacity[:, :COVER].sum(axis=1).max())
    most = places * (capacity.shape[2] // task.layout.facts[:, LENGTH].min())
    room = min(max(most, least_room) + _SPARE_ROOM, patients + 1)
    tally = np.zeros(STEADY + 1)
    tally[BEST] = -np.inf

    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return State(
        grid=empty_grid(task.layout),
        visits=zeros(days, room, COLUMNS),
        counts=zeros(days),
        best_visits=zeros(days, room, COLUMNS),
        best_counts=zeros(days),
        changed=np.zeros(days, bool),
        placed=zeros(patients),
        first_day=zeros(patients),
        day_of=zeros(len(task.visits)) + NEVER,
        waiting=_words(task.patient_of >= 0),
        tally=tally,
    )
