"""Compiled work on sequences of patients: the two decoders, and a generation of the GA."""

from typing import NamedTuple

import numpy as np

from cliniccore.jit import ONE, Ints, compiled, inlined
from mdcu.engine.capacity import Booking
from mdcu.engine.instance import Instance
from mdcu.engine.shape import BEDS


class Layout(NamedTuple):
    """An instance as arrays. ``phases`` has a row of set-up, infusion and finish per shape."""

    phases: Ints
    shape_of: Ints
    days: int
    slots: int
    beds: int
    teams: int
    team_size: int
    watch_cap: int


def layout_of(instance: Instance) -> Layout:
    unit, teams = instance.unit, instance.supply.teams
    return Layout(
        np.array([shape[:3] for shape in instance.shapes], dtype=np.int64),
        np.array([instance.shapes[need.shape] for need in instance.needs], dtype=np.int64),
        unit.days,
        instance.supply.slots,
        unit.beds,
        teams,
        unit.nurses // teams,
        unit.patients_per_nurse or unit.beds,
    )


def as_bookings(rows: Ints) -> list[Booking]:
    return [Booking(p, day, slot, BEDS, team, team) for p, day, slot, team in rows.tolist()]


@inlined
def _has_room(load: Ints, row: int, begin: int, end: int, capacity: int) -> bool:
    for time in range(begin, end):  # noqa: SIM110
        if load[row, time] >= capacity:
            return False
    return True


@inlined
def _occupy(load: Ints, teams: int, phases: Ints, shape: int, time: int, team: int) -> None:
    """Rows of ``load``: the beds, each team's hands, then each team's infusions."""
    infuses = time + phases[shape, 0]
    finishes = infuses + phases[shape, 1]
    for t in range(time, finishes + phases[shape, 2]):
        load[0, t] += 1
        load[1 + team + (teams if infuses <= t < finishes else 0), t] += 1


@compiled
def _place_in_order(layout: Layout, order: Ints, beds: int, teams: int, out: Ints) -> int:
    """FANAR (Algorithm 7): give each patient the earliest start that any team can take.

    The first patient who does not fit ends the list. ``out`` receives the bookings, and their
    number is returned. This is `fifo` cut down to the thesis's unit, for the GA's inner loop.
    """
    phases, slots, horizon = layout.phases, layout.slots, layout.days * layout.slots
    hands, watch = layout.team_size, layout.team_size * layout.watch_cap
    load, booked = np.zeros((1 + 2 * teams, horizon), np.int64), 0
    # The unit only fills up, so a shape's earliest start never moves back.
    earliest = np.zeros(len(phases), np.int64)
    for patient in order:
        shape = layout.shape_of[patient]
        setup, infusion = phases[shape, 0], phases[shape, 1]
        length = setup + infusion + phases[shape, 2]
        time, chosen = earliest[shape], -1
        while time < horizon and chosen < 0:
            if time % slots + length > slots:
                time += slots - time % slots
                continue
            full = time + length - 1
            while full >= time and load[0, full] < beds:
                full -= 1
            if full >= time:
                time = full + 1
                continue
            infuses, finishes = time + setup, time + setup + infusion
            for team in range(teams):
                if (
                    _has_room(load, 1 + team, time, infuses, hands)
                    and _has_room(load, 1 + team, finishes, time + length, hands)
                    and _has_room(load, 1 + teams + team, infuses, finishes, watch)
                ):
                    chosen = team
                    break
            if chosen < 0:
                time += 1
        earliest[shape] = time
        if chosen < 0:
            break
        _occupy(load, teams, phases, shape, time, chosen)
        out[booked, 0], out[booked, 1] = patient, time // slots
        out[booked, 2], out[booked, 3] = time % slots, chosen
        booked += 1
    return booked


@compiled
def _partition(layout: Layout, order: Ints, out: Ints) -> int:
    """SPISS (Algorithm 6): cut the sequence into one run per team, by dynamic programming.

    The thesis lets each nurse use every bed. Here each gets an even share, so that the runs fit
    together.
    """
    size, teams = len(order), layout.teams
    share, extra = layout.beds // teams, layout.beds % teams
    fits = np.zeros((2, size + 1), np.int64)  # tbl: how many fit from here on, by bed share
    for more in range(2 if extra else 1):
        for k in range(size):
            fits[more, k] = _place_in_order(layout, order[k:], share + more, ONE, out)
    best = np.zeros((teams + 1, size + 1), np.int64)  # dp, Equations 4.18 and 4.19
    cut = np.zeros((teams + 1, size + 1), np.int64)
    for team in range(teams):
        for k in range(size + 1):
            if k and best[team + 1, k - 1] > best[team + 1, k]:
                best[team + 1, k], cut[team + 1, k] = best[team + 1, k - 1], cut[team + 1, k - 1]
            for taken in range(fits[int(team < extra), k] + 1):
                if best[team, k] + taken > best[team + 1, k + taken]:
                    best[team + 1, k + taken], cut[team + 1, k + taken] = best[team, k] + taken, k
    booked, end = 0, size
    for team in range(teams - 1, -1, -1):
        begin, beds = cut[team + 1, end], share + int(team < extra)
        count = _place_in_order(layout, order[begin:end], beds, ONE, out[booked:])
        out[booked : booked + count, 3] = team
        booked, end = booked + count, begin
    return booked


@compiled
def decode(layout: Layout, order: Ints, spiss: bool, out: Ints) -> int:
    """Write a sequence's bookings to ``out``, and return how many: its fitness."""
    if spiss:
        return _partition(layout, order, out)
    return _place_in_order(layout, order, layout.beds, layout.teams, out)


@compiled
def order_crossover(keeper: Ints, donor: Ints, begin: int, end: int, child: Ints) -> None:
    """Algorithm 2: a segment of one parent stays in place; the rest follows the other's order."""
    kept = np.zeros(len(keeper), np.bool_)
    for k in range(begin, end):
        child[k] = keeper[k]
        kept[keeper[k]] = True
    position = 0
    for patient in donor:
        if not kept[patient]:
            if position == begin:
                position = end
            child[position] = patient
            position += 1


@compiled
def breed(
    layout: Layout, pool: Ints, fitness: Ints, parents: Ints, cuts: Ints, swaps: Ints, spiss: bool
) -> None:
    """Fill the tail of ``pool`` with children, mutate, and score every row that changed."""
    first_child = len(pool) - len(parents)
    for k in range(len(parents)):
        keeper, donor = pool[parents[k, 0]], pool[parents[k, 1]]
        order_crossover(keeper, donor, cuts[k, 0], cuts[k, 1], pool[first_child + k])
        fitness[first_child + k] = -1
    for k in range(len(swaps)):  # Algorithm 3
        row, a, b = swaps[k, 0], swaps[k, 1], swaps[k, 2]
        pool[row, a], pool[row, b] = pool[row, b], pool[row, a]
        fitness[row] = -1
    out = np.empty((2 * pool.shape[1], 4), np.int64)
    for row in range(len(pool)):
        if fitness[row] < 0:
            fitness[row] = decode(layout, pool[row], spiss, out)
