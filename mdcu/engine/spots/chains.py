"""The cheapest blood test, consultation and mixing for each start in the chair.

    [blood]..lead..[consult]..lead..[ mix ]..lead..|
                                       [ set-up ][ infusion ]

One pass along the day finds the least cost of being ready at each column. Ties go to the latest
time, which keeps the patient's wait short and the drug fresh. A drug that may be mixed ahead does
not wait for the other steps. The day's prices must be up to date, and so must its eve's.
"""

from cliniccore.jit import Ints, inlined, inner
from mdcu.engine.footprint import ARRIVAL, EVE_FROM, EVE_UNTIL, MIX_FROM, MIX_UNTIL
from mdcu.engine.shape import BLOOD, CONSULT, MIX
from mdcu.engine.spots.layout import (
    AHEAD,
    BLOCKED,
    BLOOD_GAP,
    BLOOD_SLOTS,
    CONSULT_GAP,
    CONSULT_SLOTS,
    END_OF_USES,
    MIX_SLOTS,
    STEP_USES,
    Grid,
    Layout,
)
from mdcu.engine.spots.loads import Spot, eve_of

# Rows of `Grid.chain`. By column: the cost of the patient's steps so far, and where those are; and
# the cost of mixing from there, today and on the eve. By slot: the whole cost, and where mixing is.
_READY, _BLOOD_AT, _CONSULT_AT, _MIXING, _MIXING_ON_EVE, COST, _MIX_AT = range(7)
_NONE = -1


@inlined
def is_chained(layout: Layout, shape: int) -> bool:
    return layout.facts[shape, STEP_USES] < layout.facts[shape, END_OF_USES]


@inner
def _add_step(price: Ints, ready: Ints, at: Ints, arrival: int, slots: int, gap: int) -> None:
    """Put one more of the patient's steps after those that ``ready`` already has."""
    for column in range(len(ready) - 1, -1, -1):
        begin = column - gap
        fits = begin >= arrival
        ready[column] = ready[begin] + price[begin + slots] - price[begin] if fits else BLOCKED
    least, where = BLOCKED, 0
    for column in range(len(ready)):
        if ready[column] <= least:
            least, where = ready[column], max(column - gap, 0)
        ready[column], at[column] = least, where


@inlined
def _latest_least(costs: Ints, low: int, high: int, was: int) -> int:
    """The best column of a window that has moved on by at most one since ``was`` was the best."""
    if high < low:
        return _NONE
    if was >= low:
        return high if costs[high] <= costs[was] else was
    best = high
    for column in range(high - 1, low - 1, -1):
        if not costs[best]:
            break
        if costs[column] < costs[best]:
            best = column
    return best


@inner
def _add_mixing(layout: Layout, grid: Grid, day: int, shape: int, first: int, last: int) -> None:
    chain, limits, slots = grid.chain, layout.limits[shape, day], layout.facts[shape, MIX_SLOTS]
    ahead, width = layout.facts[shape, AHEAD], layout.capacity.shape[2]
    eve_day, eve_row = eve_of(day)
    price, eve = grid.price[day, MIX], grid.price[eve_day, eve_row]
    for column in range(width - slots + 1):
        waits = chain[_READY, column] * (not ahead)
        chain[_MIXING, column] = price[column + slots] - price[column] + waits
        chain[_MIXING_ON_EVE, column] = eve[column + slots] - eve[column]
    today = before = _NONE
    for slot in range(first, last + 1):
        seated, low = slot + layout.early, max(slot + limits[MIX_FROM], 0)
        high, ready = slot + limits[MIX_UNTIL], chain[_READY, seated]
        today = _latest_least(chain[_MIXING], low, high if ahead else min(high, seated), today)
        least, where = BLOCKED, 0
        if today != _NONE:
            least, where = chain[_MIXING, today] + ready * ahead, today
        for column in range(max(seated + 1, low), 0 if ahead else high + 1):  # during set-up
            if ready + price[column + slots] - price[column] <= least:
                least, where = ready + price[column + slots] - price[column], column
        low, high = max(slot + limits[EVE_FROM], 0), min(slot + limits[EVE_UNTIL], width - slots)
        before = _latest_least(chain[_MIXING_ON_EVE], low, high, before)
        if before != _NONE and ready + chain[_MIXING_ON_EVE, before] < least:
            least, where = ready + chain[_MIXING_ON_EVE, before], before - width
        chain[COST, slot], chain[_MIX_AT, slot] = min(least, BLOCKED), where


@inner
def price_chain(layout: Layout, grid: Grid, day: int, shape: int, first: int, last: int) -> None:
    """Fill in ``grid.chain[COST]`` for the starts from one slot to another."""
    chain, facts, arrival = grid.chain, layout.facts[shape], layout.limits[shape, day, ARRIVAL]
    ready, price = chain[_READY], grid.price[day]
    for column in range(len(ready)):
        ready[column] = 0
    if facts[BLOOD_SLOTS]:
        _add_step(
            price[BLOOD], ready, chain[_BLOOD_AT], arrival, facts[BLOOD_SLOTS], facts[BLOOD_GAP]
        )
    if facts[CONSULT_SLOTS]:
        slots, gap = facts[CONSULT_SLOTS], facts[CONSULT_GAP]
        _add_step(price[CONSULT], ready, chain[_CONSULT_AT], arrival, slots, gap)
    if facts[MIX_SLOTS]:
        _add_mixing(layout, grid, day, shape, first, last)
    else:
        for slot in range(first, last + 1):
            chain[COST, slot] = ready[slot + layout.early]


@inlined
def with_steps(layout: Layout, grid: Grid, shape: int, spot: Spot) -> Spot:
    """The spot with the steps that `price_chain` found for its slot."""
    facts, ready = layout.facts[shape], spot.slot + layout.early
    blood = consult = mix = 0
    if facts[MIX_SLOTS]:
        mix = grid.chain[_MIX_AT, spot.slot]
        ready = ready if facts[AHEAD] else min(mix, ready)
    if facts[CONSULT_SLOTS]:
        consult = ready = grid.chain[_CONSULT_AT, ready]
    if facts[BLOOD_SLOTS]:
        blood = grid.chain[_BLOOD_AT, ready]
    return Spot(spot.slot, spot.place, spot.starter, spot.finisher, blood, consult, mix)
