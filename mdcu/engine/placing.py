"""Compiled steps on a plan in hand: put a visit, take one out, and find where one fits.

After editing this file or `arrays`, touch `squeeze` and `levelling` to refresh Numba's cache.
"""

import numpy as np

from cliniccore.jit import ONE, ZERO, Ints, inlined, inner, lean
from mdcu.engine.arrays import (
    BEST,
    BLOCKED,
    BOOKED,
    FINISHER,
    OVERLOAD,
    PATIENT,
    PLACE,
    SCORE,
    SLOT,
    STALE,
    STARTER,
    TARGET,
    State,
    Task,
)
from mdcu.engine.shape import BEDS, CHAIRS, COVER, HANDS

Spot = tuple[int, int, int, int]  # slot, place, starter, finisher


@inlined
def below(rng: np.random.Generator, count: int) -> int:
    return int(rng.random() * count)


@inlined
def spot_of(state: State, day: int, k: int) -> Spot:
    visit = state.visits[day, k]
    return visit[SLOT], visit[PLACE], visit[STARTER], visit[FINISHER]


@inlined
def visits_of(task: Task, patient: int) -> int:
    return task.first_visit[patient + 1] - task.first_visit[patient]


@inlined
def use(task: Task, shape: int, spot: Spot, k: int) -> tuple[int, int, int]:
    """The k-th of the five rows that a visit takes up, with its slots; these may be none."""
    slot, place, starter, finisher = spot
    infuses = slot + task.phases[shape, 0]
    finishes = infuses + task.phases[shape, 1]
    end = finishes + task.phases[shape, 2]
    if k == 0:
        return place, slot, end
    if k == 1:
        return HANDS + starter, slot, infuses
    if k == 2:
        return HANDS + finisher, finishes, end
    if k == 3:
        return COVER, infuses, finishes if task.covering else infuses
    return HANDS + task.teams + starter, infuses, finishes if task.watching else infuses


@inlined
def allowed_starts(task: Task, shape: int, day: int, first: int, last: int) -> tuple[int, int]:
    """The slots from ``first`` to ``last`` that the patient's times allow on this day."""
    if task.times[shape, 0] == day:
        first = max(first, task.times[shape, 1])
    if task.times[shape, 2] == day:
        last = min(last, task.times[shape, 3])
    return first, last


@inlined
def home_slot(task: Task, patient: int, day: int) -> int:
    """The slot that the patient was already booked for on this day, or -1."""
    if task.home_bonus:
        for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
            if task.visits[visit, 1] == day:
                return task.visits[visit, 2]
    return -1


@inlined
def worth(task: Task, patient: int, day: int) -> float:
    return task.value[patient] - task.day_cost * (day + 1)


@inner
def _count(task: Task, state: State, day: int, patient: int, spot: Spot, sign: int) -> None:
    """Add a visit to the loads and the score, or take it off. A course's first comes first."""
    load, capacity, change = state.load[day], task.capacity[day], 0
    for k in range(5):
        row, begin, end = use(task, task.shape_of[patient], spot, k)
        for time in range(begin, end):
            change += load[row, time] + (sign > 0) > capacity[row, time]
            load[row, time] += sign
    state.overload[day] += sign * change
    state.tally[OVERLOAD] += sign * change
    state.changed[day] = True
    if home_slot(task, patient, day) == spot[0]:
        state.tally[SCORE] += sign * task.home_bonus
    state.placed[patient] += sign
    if state.placed[patient] == (sign > 0):
        if sign > 0:
            state.first_day[patient] = day
        state.tally[SCORE] += sign * worth(task, patient, state.first_day[patient])
        state.tally[BOOKED] += sign
        state.waiting[task.bit_of[patient] >> 6] ^= 1 << (task.bit_of[patient] & 63)


@inner
def put(task: Task, state: State, day: int, patient: int, spot: Spot) -> None:
    visit = state.visits[day, state.counts[day]]
    visit[PATIENT], visit[SLOT], visit[PLACE] = patient, spot[0], spot[1]
    visit[STARTER], visit[FINISHER] = spot[2], spot[3]
    state.counts[day] += 1
    _count(task, state, day, patient, spot, ONE)


@inner
def take(task: Task, state: State, day: int, k: int) -> tuple[int, Spot]:
    patient, spot = state.visits[day, k, PATIENT], spot_of(state, day, k)
    state.counts[day] -= 1
    for column in range(5):
        state.visits[day, k, column] = state.visits[day, state.counts[day], column]
    _count(task, state, day, patient, spot, -ONE)
    return patient, spot


@inner
def unbook(task: Task, state: State, patient: int) -> None:
    """Take out all of a patient's visits."""
    for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
        day = state.first_day[patient] + task.visits[visit, 0]
        for k in range(state.counts[day]):
            if state.visits[day, k, PATIENT] == patient:
                take(task, state, day, k)
                break


@inner
def set_prices(task: Task, state: State, day: int) -> None:
    load, weight, capacity = state.load[day], state.weight[day], task.capacity[day]
    for row in task.rows:
        total = 0
        for time in range(load.shape[1]):
            total += weight[row, time] * (load[row, time] >= capacity[row, time])
            state.price[row, time + 1] = total


@inner
def reset_weights(task: Task, state: State, day: int) -> None:
    for row in task.rows:
        for time in range(state.weight.shape[2]):
            state.weight[day, row, time] = 1 if task.capacity[day, row, time] > 0 else BLOCKED


@inlined
def cost_of(task: Task, price: Ints, shape: int, spot: Spot) -> int:
    cost = 0
    for k in range(5):
        row, begin, end = use(task, shape, spot, k)
        cost += price[row, end] - price[row, begin]
    return cost


@inlined
def _cheapest_team(
    task: Task, price: Ints, able: Ints, edges: Spot, first: int, setup: int, finish: int
) -> tuple[int, int]:
    """The least cost of the set-up, the finishing or both, looking from team ``first`` on."""
    slot, infuses, finishes, end = edges
    least, chosen, team = BLOCKED, 0, first
    for _ in range(task.teams):
        if able[team]:
            row = HANDS + team
            cost = setup * (price[row, infuses] - price[row, slot])
            cost += finish * (price[row, end] - price[row, finishes])
            if task.watching:
                cost += price[row + task.teams, finishes] - price[row + task.teams, infuses]
            if cost < least:
                least, chosen = cost, team
                if cost == 0:
                    break
        team = team + 1 if team + 1 < task.teams else 0
    return least, chosen


@inner
def cheapest(
    task: Task, price: Ints, day: int, shape: int, first: int, last: int, draw: int
) -> tuple[int, Spot]:
    """The least cost of starting from one slot to another, and where; `BLOCKED` if nowhere.

    ``draw`` settles ties at random; with 0 they go to the earliest slot and the first team.
    """
    setup, infusion, finish = task.phases[shape, 0], task.phases[shape, 1], task.phases[shape, 2]
    last = min(last, price.shape[1] - 1 - setup - infusion - finish)
    first, last = allowed_starts(task, shape, day, first, last)
    able = task.able[task.skills_of[shape], day]
    bed, chair = task.fits_place[shape, BEDS], task.fits_place[shape, CHAIRS]
    least, best, ties, first_team = BLOCKED, (first, ZERO, ZERO, ZERO), 0, draw % task.teams
    for slot in range(first, last + 1):
        infuses, finishes, end = (
            slot + setup,
            slot + setup + infusion,
            slot + setup + infusion + finish,
        )
        cost, place = price[BEDS, end] - price[BEDS, slot] if bed else BLOCKED, BEDS
        if chair and price[CHAIRS, end] - price[CHAIRS, slot] <= cost:
            cost, place = price[CHAIRS, end] - price[CHAIRS, slot], CHAIRS
        if task.covering:
            cost += price[COVER, finishes] - price[COVER, infuses]
        if cost > least or cost >= BLOCKED:
            continue
        edges = (slot, infuses, finishes, end)
        hands, starter = _cheapest_team(task, price, able, edges, first_team, ONE, task.same_nurse)
        cost, finisher = cost + hands, starter
        if not task.same_nurse:
            hands, finisher = _cheapest_team(task, price, able, edges, first_team, ZERO, ONE)
            cost += hands
        if cost <= least and cost < BLOCKED:
            ties = ties + 1 if cost == least else 1
            draw = draw * 48271 % 2147483647
            if ties == 1 or (draw and draw % ties == 0):
                least, best = cost, (slot, place, starter, finisher)
            if cost == 0 and not draw:
                break
    return least, best


@lean
def record(task: Task, state: State) -> None:
    """Keep the plan in hand, which has no overload, if it is no worse than the best."""
    if state.tally[SCORE] < state.tally[BEST] - 1e-6 or state.tally[BOOKED] < task.least_patients:
        return
    state.tally[BEST] = state.tally[SCORE]
    for day in range(len(state.counts)):
        if state.changed[day]:
            state.best_counts[day], state.changed[day] = state.counts[day], False
            for k in range(state.counts[day]):
                for column in range(5):
                    state.best_visits[day, k, column] = state.visits[day, k, column]


@inner
def restore(task: Task, state: State) -> None:
    """Go back to the best plan."""
    for day in range(len(state.counts)):
        while state.changed[day] and state.counts[day]:
            take(task, state, day, ZERO)
    for day in range(len(state.counts)):
        if state.changed[day]:
            for k in range(state.best_counts[day]):
                kept = state.best_visits[day, k]
                spot = (kept[SLOT], kept[PLACE], kept[STARTER], kept[FINISHER])
                put(task, state, day, kept[PATIENT], spot)
            reset_weights(task, state, day)
            state.changed[day] = False
    state.tally[TARGET] = state.tally[SCORE]


@lean
def set_plan(task: Task, state: State, bookings: Ints) -> None:
    """Take `Booking` rows, in order of day, as the plan in hand. They may overload the unit.

    Where the place is -1 the cheapest place and teams are chosen, and likewise the slot.
    """
    for day in range(len(state.counts)):
        while state.counts[day]:
            take(task, state, day, ZERO)
        reset_weights(task, state, day)
    state.tally[SCORE] = state.tally[STALE] = 0
    slots = state.load.shape[2]
    for k in range(len(bookings)):
        row = bookings[k]
        patient, day, spot = row[0], row[1], (row[2], row[3], row[4], row[5])
        shape = task.shape_of[patient]
        if spot[1] < 0:
            set_prices(task, state, day)
            cost = BLOCKED
            if spot[0] >= 0:
                cost, spot = cheapest(task, state.price, day, shape, spot[0], spot[0], k + 1)
            if cost >= BLOCKED:
                spot = cheapest(task, state.price, day, shape, ZERO, slots, k + 1)[1]
        put(task, state, day, patient, spot)
    state.tally[TARGET] = state.tally[SCORE]


@inner
def _first_free(task: Task, state: State, day: int, shape: int, first: Ints) -> tuple[bool, Spot]:
    """The day only fills up, so ``first``, by shape and day, never moves back."""
    slots, spot = state.load.shape[2], (ZERO, ZERO, ZERO, ZERO)
    if first[shape, day] < slots:
        set_prices(task, state, day)
        cost, spot = cheapest(task, state.price, day, shape, first[shape, day], slots, ZERO)
        first[shape, day] = slots if cost else spot[0]
    return first[shape, day] < slots, spot


@lean
def fill(task: Task, state: State, order: Ints, skip: bool, first: Ints) -> None:
    """Give each waiting patient in turn the earliest start that is free; ``first`` is zeros.

    The first patient who does not fit ends the list, unless ``skip``.
    """
    slots = state.load.shape[2]
    for patient in order:
        shape = task.shape_of[patient]
        begin, end = task.first_visit[patient], task.first_visit[patient + 1]
        for day in range(len(state.counts)):
            if state.placed[patient]:
                break
            if first[shape, day] == slots or not task.first_days[task.need_of[patient], day]:
                continue
            for visit in range(begin, end):
                free, spot = _first_free(task, state, day + task.visits[visit, 0], shape, first)
                if not free:
                    if visit > begin:
                        unbook(task, state, patient)
                    break
                put(task, state, day + task.visits[visit, 0], patient, spot)
        if not skip and not state.placed[patient]:
            break
    state.tally[TARGET] = state.tally[SCORE]
