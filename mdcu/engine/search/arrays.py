"""A goal and a plan as the arrays that the compiled searches work on."""

from typing import Any, NamedTuple

import numpy as np

from cliniccore.jit import Floats, Ints
from mdcu.engine.capacity import Levels
from mdcu.engine.goal import Goal
from mdcu.engine.shape import BEDS, CHAIRS, COVER, HANDS, Flags

PATIENT, SLOT, PLACE, STARTER, FINISHER = range(5)  # columns of State.visits
COLUMNS = 5
OFFSET, HOME_DAY, HOME_SLOT = range(3)  # columns of Task.visits
SETUP, INFUSION, FINISH = range(3)  # columns of Task.phases
NOT_BEFORE_DAY, NOT_BEFORE_SLOT, NOT_AFTER_DAY, NOT_AFTER_SLOT = range(4)  # of Task.times
# State.tally: the score in hand, the one that moves must keep, and the best; the patients booked;
# the moves since the last change of tack; the overload; and the reprieves in a row.
SCORE, TARGET, BEST, BOOKED, STALE, OVERLOAD, REPRIEVES = range(7)
NOBODY = -1
TOLERANCE = 1e-6  # scores that differ by less are equal
BLOCKED = 2**40  # the price of a slot that has no capacity at all
_SPARE_ROOM = 16


class Task(NamedTuple):
    """What does not change. Each shape's patients have a run of bits, the best first."""

    capacity: Levels
    rows: Ints  # of `capacity`, those that can be short
    teams: int
    same_nurse: bool
    watching: bool
    covering: bool
    phases: Ints  # by shape
    times: Ints  # by shape, its `not_before` and its `not_after`
    fits_place: Flags  # by shape and row
    skills_of: Ints  # by shape
    able: Flags  # by set of skills, day and team
    shape_of: Ints  # by patient
    need_of: Ints
    value: Floats
    first_days: Flags  # by need and day
    first_visit: Ints  # where each patient's rows of `visits` begin
    visits: Ints  # days after the first visit; then the day and slot already booked, or -1
    bit_of: Ints
    patient_of: Ints
    first_word: Ints  # by shape
    eligible: Ints  # by day, the bits of single visits that may be then
    awkward: Ints  # patients who are due, on a course, or already booked
    day_cost: float
    home_bonus: float
    least_patients: int
    step: float
    due_weight: float


class State(NamedTuple):
    """The plan in hand and the best plan, as visits by day."""

    visits: Ints
    counts: Ints
    best_visits: Ints
    best_counts: Ints
    changed: Flags  # by day, whether the two plans may differ
    placed: Ints  # by patient, how many visits
    first_day: Ints
    waiting: Ints  # the bits of patients with no visit
    load: Levels
    weight: Ints
    overload: Ints  # by day
    tally: Floats
    price: Ints  # scratch: by row, the running cost of using each slot once more


def _ints(values: Any) -> Ints:
    return np.array(values, dtype=np.int64)


def task_of(goal: Goal) -> Task:
    instance, supply, unit = goal.instance, goal.instance.supply, goal.instance.unit
    shapes, teams = list(instance.shapes), supply.teams
    needs = {need: k for k, need in enumerate(dict.fromkeys(instance.needs))}
    skill_sets = {s: k for k, s in enumerate(dict.fromkeys(shape.skills for shape in shapes))}
    places = [BEDS] * bool(unit.beds) + [CHAIRS] * bool(unit.chairs)
    team_rows = range(HANDS, HANDS + teams * (1 + supply.watching))
    shape_of = _ints([instance.shapes[need.shape] for need in needs])
    need_of = _ints([needs[need] for need in instance.needs])
    first_days = np.array([instance.first_days(need) for need in needs])
    due = np.array([need.due for need in needs])[need_of]
    lengths = _ints([len(need.offsets) for need in needs])[need_of]
    first_visit = _ints([0, *lengths.cumsum()])
    visits = np.full((first_visit[-1], 3), -1, np.int64)
    visits[:, OFFSET] = [offset for need in instance.needs for offset in need.offsets]
    for patient, homes in goal.homes.items():
        for k, home in enumerate(homes):
            visits[first_visit[patient] + k, HOME_DAY:] = home.day, home.slot

    value = np.array(goal.values, float) + goal.due_weight * due
    # Of equal patients the one with the fewest days goes first, leaving the flexible to wait.
    turn = np.argsort(instance.queue)
    order = np.lexsort((turn, first_days.sum(axis=1)[need_of], -value, shape_of[need_of]))
    sizes = np.bincount(shape_of[need_of])
    first_word = _ints([0, *(-(-sizes // 64)).cumsum()])
    bit_of = np.empty(len(order), np.int64)
    bit_of[order] = np.arange(len(order)) + np.repeat(
        64 * first_word[:-1] - sizes.cumsum() + sizes, sizes
    )
    patient_of = np.full(64 * first_word[-1], -1, np.int64)
    patient_of[bit_of] = np.arange(len(order))
    eligible = np.zeros((unit.days, len(patient_of)), bool)
    eligible[:, bit_of] = first_days[need_of].T & (lengths == 1)
    return Task(
        capacity=supply.capacity,
        rows=_ints([*places, *[COVER] * supply.covering, *team_rows]),
        teams=teams,
        same_nurse=unit.same_nurse,
        watching=supply.watching,
        covering=supply.covering,
        phases=_ints([shape[:3] for shape in shapes]),
        times=_ints([(*shape.not_before, *shape.not_after) for shape in shapes]),
        fits_place=np.array([[r in places and r in s.place_rows for r in (0, 1)] for s in shapes]),
        skills_of=_ints([skill_sets[shape.skills] for shape in shapes]),
        able=np.array([supply.able(skills) for skills in skill_sets]),
        shape_of=shape_of[need_of],
        need_of=need_of,
        value=value,
        first_days=first_days,
        first_visit=first_visit,
        visits=visits,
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


def _words(bits: Flags) -> Ints:
    return np.packbits(bits, axis=-1, bitorder="little").view("<i8")


def empty_state(task: Task, least_room: int = 0) -> State:
    days, rows, slots = task.capacity.shape
    patients, places = len(task.value), int(task.capacity[:, :COVER].sum(axis=1).max())
    room = max(places * (slots // task.phases.sum(axis=1).min()), least_room) + _SPARE_ROOM
    tally = np.zeros(REPRIEVES + 1)
    tally[BEST] = -np.inf

    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return State(
        visits=zeros(days, min(room, patients + 1), COLUMNS),
        counts=zeros(days),
        best_visits=zeros(days, min(room, patients + 1), COLUMNS),
        best_counts=zeros(days),
        changed=np.zeros(days, bool),
        placed=zeros(patients),
        first_day=zeros(patients),
        waiting=_words(task.patient_of >= 0),
        load=np.zeros_like(task.capacity),
        weight=np.where(task.capacity > 0, 1, BLOCKED).astype(np.int64),
        overload=zeros(days),
        tally=tally,
        price=zeros(rows, slots + 1),
    )
