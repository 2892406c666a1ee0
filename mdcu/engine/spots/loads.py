"""A visit at a spot: the cells that it uses, whether they have room, and adding it to them."""

from typing import NamedTuple

from cliniccore.jit import inlined, inner, shared
from mdcu.engine.footprint import ALL_NURSES, FINISHER, PLACE, STARTER, after_cut
from mdcu.engine.shape import BLOOD, CONSULT, EVE, MIX
from mdcu.engine.spots.layout import (
    AMOUNT,
    BEGIN,
    CREW,
    CUT,
    END,
    END_OF_USES,
    HOLDER,
    INFUSION,
    LENGTH,
    PLACE_USE,
    ROW,
    SETUP,
    STARTER_USES,
    Grid,
    Layout,
)


class Spot(NamedTuple):
    """Where in a day a visit is. The fields are those of a `Booking`."""

    slot: int
    place: int
    starter: int
    finisher: int
    blood: int
    consult: int
    mix: int


class Stretch(NamedTuple):
    """So much of a day's row, from and until which slot. These may be no slots."""

    day: int
    row: int
    begin: int
    end: int
    amount: int


NOWHERE = Spot(0, 0, 0, 0, 0, 0, 0)


@inlined
def handover(layout: Layout, day: int, shape: int, slot: int, starter: int) -> int:
    """The slot from which the patient is the finisher's."""
    infuses = slot + layout.facts[shape, SETUP]
    finishes = infuses + layout.facts[shape, INFUSION]
    if not layout.by_shift:
        return finishes
    return max(infuses, min(layout.shift_ends[day, starter, slot], finishes))


@inlined
def must_finish(layout: Layout, day: int, shape: int, slot: int, starter: int) -> bool:
    """Whether the starter must also be the finisher."""
    if layout.same_nurse and layout.by_shift:
        return not slot < layout.shift_ends[day, starter, slot] < slot + layout.facts[shape, LENGTH]
    return layout.same_nurse


@inlined
def may_serve(layout: Layout, day: int, shape: int, spot: Spot) -> bool:
    """Whether the spot's kind of place and its teams suit the shape, were they free."""
    able = layout.able[layout.facts[shape, CREW], day]
    paired = spot.starter == spot.finisher or not must_finish(
        layout, day, shape, spot.slot, spot.starter
    )
    return (
        layout.facts[shape, spot.place] != 0
        and able[spot.starter]
        and able[spot.finisher]
        and paired
    )


@shared
def eve_of(day: int) -> tuple[int, int]:
    """The day and row that hold the pharmacy's work on this day's eve."""
    return (day - 1, MIX) if day else (0, EVE)


@inlined
def stretch_of(layout: Layout, day: int, shape: int, spot: Spot, index: int) -> Stretch:
    """What one of the shape's rows of `Layout.uses` comes to at this spot."""
    use = layout.uses[index]
    holder, row, begin, end = use[HOLDER], use[ROW], spot.slot + use[BEGIN], spot.slot + use[END]
    if holder == PLACE:
        row = spot.place
    elif holder in (STARTER, FINISHER):
        row += spot.starter if holder == STARTER else spot.finisher
        if use[CUT]:
            when = handover(layout, day, shape, spot.slot, spot.starter)
            begin, end = after_cut(use[CUT], begin, end, when)
    elif holder != ALL_NURSES:
        begin = spot.blood if row == BLOOD else spot.consult if row == CONSULT else spot.mix
        if begin < 0:
            day, row = eve_of(day)
            begin += layout.capacity.shape[2]
        end = begin + use[END]
    return Stretch(day, row, begin, end, use[AMOUNT])


@inlined
def excess_of(load: int, amount: int, capacity: int) -> int:
    """How much of an amount that is added to a load lies beyond the capacity."""
    return min(max(load + amount - capacity, 0), amount)


@inner
def add_load(layout: Layout, grid: Grid, day: int, shape: int, spot: Spot, sign: int) -> int:
    """Add a visit to the loads, or take it off. Returns the change in the overload."""
    total = 0
    for index in range(layout.facts[shape, PLACE_USE], layout.facts[shape, END_OF_USES]):
        when, row, begin, end, amount = stretch_of(layout, day, shape, spot, index)
        load, capacity = grid.load[when, row, begin:end], layout.capacity[when, row, begin:end]
        change, own = 0, amount * (sign < 0)
        for time in range(len(load)):
            change += excess_of(load[time] - own, amount, capacity[time])
            load[time] += sign * amount
        grid.stale[when, row] = True
        grid.excess[when, row] += sign * change
        grid.overload[when] += sign * change
        total += sign * change
    return total


@inner
def cost_of(layout: Layout, grid: Grid, day: int, shape: int, spot: Spot) -> int:
    """The overload that a visit would cause, by weight."""
    cost = 0
    for index in range(layout.facts[shape, PLACE_USE], layout.facts[shape, END_OF_USES]):
        when, row, begin, end, amount = stretch_of(layout, day, shape, spot, index)
        load, capacity = grid.load[when, row, begin:end], layout.capacity[when, row, begin:end]
        weight = grid.weight[when, row, begin:end]
        for time in range(len(load)):
            cost += weight[time] * excess_of(load[time], amount, capacity[time])
    return cost


@inner
def fits(layout: Layout, grid: Grid, day: int, shape: int, spot: Spot) -> bool:
    """Whether all that the visit uses is free."""
    first, last = layout.facts[shape, PLACE_USE], layout.facts[shape, END_OF_USES]
    for turn in range(last - first):
        index = layout.facts[shape, STARTER_USES] + turn  # hands are the likeliest to be short
        index -= (last - first) * (index >= last)
        when, row, begin, end, amount = stretch_of(layout, day, shape, spot, index)
        for time in range(begin, end):
            if grid.load[when, row, time] + amount > layout.capacity[when, row, time]:
                return False
    return True
