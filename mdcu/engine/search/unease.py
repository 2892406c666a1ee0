"""What makes a valid plan hard to work, as a cost that `calming` lowers.

Costs are for slots of five minutes, and are scaled for others. Only their ratios matter.
"""

from typing import NamedTuple

import numpy as np

from cliniccore.clock import parse_clock
from cliniccore.jit import Floats, Ints, inlined, inner
from mdcu.engine.instance import Instance, weight_of
from mdcu.engine.search.arrays import (
    BLOOD_AT,
    CONSULT_AT,
    FINISHER,
    GAP,
    MIX_AT,
    NEVER,
    PATIENT,
    SHAPE,
    SLOT,
    STARTER,
    VISIT,
    State,
    Task,
)
from mdcu.engine.shape import BEDS, CHAIRS, HANDS
from mdcu.engine.spots.layout import BLOOD_SLOTS, CONSULT_SLOTS, LENGTH

# Columns of Unease.visits: as the plan in hand has them; and in minutes after midnight, or `NEVER`.
SLOT_OF, NURSE_OF, PREFERRED = range(3)
_PEAK, _WHOLE_DAY = 1.0, 4.0  # of the places in use: in each slot, and over the day
_CARE, _HANDS_ON = 1.5, 3.0  # of each nurse's patients' time, and of their own
_UNBROKEN, _PAUSE_AFTER_MINUTES = 1.5, 45
_OVERRUN = 300.0  # for a visit that is sure to end after closing
_SPREAD_SHARE, _SPREAD_MINUTES = 0.15, 10  # how far a visit's end is taken to vary
_OTHER_TIME, _OTHER_NURSE = 1.0, 30.0  # for each slot, and each change, between a course's visits
_A_DAY_LATER, _IF_MOST_URGENT, _A_SLOT_LATER = 0.05, 2.0, 1e-4  # so that ties go to the sooner
_OTHER_DAY = 200.0  # for each day by which a visit moves within its tolerance
_WAITING, _NOT_PREFERRED = 8.0, 6.0  # for each slot since a first step, and from a preferred time
_HANDOVER, _MIXED_ON_EVE = 30.0, 5.0
_USUAL_SLOT = 5


class Unease(NamedTuple):
    places: int
    scale: float  # a slot's length, over the usual one
    pause_after: int  # slots
    open_slots: Ints  # by day
    openings: Ints
    slot_minutes: int
    overrun: Floats  # by shape, and the slots from its end to closing
    duty: Floats  # by day and team, its nurses' slots at work
    nurse: Ints  # by day and team, its first member
    hurry: Floats  # by patient, the cost of a day later
    care: Floats  # scratch: by team, the slots of the visits that it starts
    visits: Ints  # by row of `Task.visits`


def unease_of(instance: Instance, task: Task) -> Unease:
    supply, unit, size = instance.supply, instance.unit, instance.unit.slot_minutes
    lengths, slots = task.layout.facts[:, LENGTH], supply.slots
    spread = np.hypot(_SPREAD_SHARE * lengths, _SPREAD_MINUTES / size)
    nurse = np.zeros((unit.days, task.layout.teams), np.int64)
    for day, teams in enumerate(instance.supply.members):
        nurse[day, : len(teams)] = [team[0] for team in teams]
    weights = np.array([weight_of(patient) for patient in instance.patients], float)
    wishes = [
        parse_clock(p.preferred_time) if p.preferred_time else NEVER for p in instance.patients
    ]
    visits = np.zeros((len(task.visits), PREFERRED + 1), np.int64)
    visits[:, PREFERRED] = np.array(wishes)[task.visits[:, PATIENT]]
    # The logistic curve is close to the normal one when it is 1.7 times as steep.
    errors = np.minimum(1.7 * np.arange(slots + 1) / spread[:, None], 50)
    return Unease(
        places=unit.places,
        scale=size / _USUAL_SLOT,
        pause_after=max(_PAUSE_AFTER_MINUTES // size, 1),
        open_slots=supply.open_slots,
        openings=supply.openings,
        slot_minutes=size,
        overrun=_OVERRUN / (1 + np.exp(errors)),
        duty=np.maximum(supply.of_teams(HANDS).sum(axis=2), 1.0),
        nurse=nurse,
        hurry=_A_DAY_LATER + _IF_MOST_URGENT * (weights - weights.min()) / (np.ptp(weights) or 1),
        care=np.zeros(task.layout.teams),
        visits=visits,
    )


@inlined
def _of_visit(task: Task, unease: Unease, day: int, row: Ints) -> float:
    """``row`` is one of `State.visits`."""
    layout, slot, shape = task.layout, row[SLOT], task.visits[row[VISIT], SHAPE]
    facts, wish = layout.facts[shape], unease.visits[row[VISIT], PREFERRED]
    cost = unease.overrun[shape, unease.open_slots[day] - slot - facts[LENGTH]]
    cost += unease.hurry[task.visits[row[VISIT], PATIENT]] * day + _A_SLOT_LATER * slot
    if facts[BLOOD_SLOTS] or facts[CONSULT_SLOTS]:
        comes = row[BLOOD_AT] if facts[BLOOD_SLOTS] else row[CONSULT_AT]
        cost += _WAITING * unease.scale * (slot + layout.early - comes)
    if wish != NEVER:
        cost += (
            _NOT_PREFERRED
            * abs(unease.openings[day] + slot * unease.slot_minutes - wish)
            / _USUAL_SLOT
        )
    cost += _HANDOVER * (layout.same_nurse and row[STARTER] != row[FINISHER])
    return cost + _MIXED_ON_EVE * (row[MIX_AT] < 0)


@inner
def of_day(task: Task, state: State, unease: Unease, day: int) -> float:
    load, capacity, slots = state.grid.load[day], task.layout.capacity[day], unease.open_slots[day]
    cost = total = of_visits = 0.0
    for time in range(slots):
        # Counted from what is free, so that bookings which a replan keeps count too.
        free = capacity[BEDS, time] + capacity[CHAIRS, time] - load[BEDS, time] - load[CHAIRS, time]
        share = 1 - free / unease.places
        total += share
        cost += _PEAK * unease.places * share * share * (1 + share * share)
    cost += _WHOLE_DAY * unease.places * total * total / max(slots, 1)
    for team in range(task.layout.teams):
        unease.care[team] = 0
    for k in range(state.counts[day]):
        row = state.visits[day, k]
        unease.care[row[STARTER]] += task.layout.facts[task.visits[row[VISIT], SHAPE], LENGTH]
        of_visits += _of_visit(task, unease, day, row)
    for team in range(task.layout.teams):
        work = unbroken = excess = 0
        for time in range(slots):
            busy = load[HANDS + team, time]
            work += busy
            unbroken = (unbroken + 1) * (0 < busy == capacity[HANDS + team, time])
            excess += max(unbroken - unease.pause_after, 0)
        cost += _UNBROKEN * unease.scale * excess
        cost += (_CARE * unease.care[team] ** 2 + _HANDS_ON * work**2) / unease.duty[day, team]
    return unease.scale * cost + of_visits


@inner
def of_course(task: Task, state: State, unease: Unease, patient: int) -> float:
    cost, first = 0.0, task.first_visit[patient]
    for visit in range(first + 1, first + state.placed[patient]):
        now, before = unease.visits[visit], unease.visits[visit - 1]
        cost += _OTHER_TIME * unease.scale * abs(now[SLOT_OF] - before[SLOT_OF])
        cost += _OTHER_NURSE * (now[NURSE_OF] != before[NURSE_OF])
        gap = state.day_of[visit] - state.day_of[visit - 1]
        cost += _OTHER_DAY * abs(gap - task.visits[visit, GAP])
    return cost
