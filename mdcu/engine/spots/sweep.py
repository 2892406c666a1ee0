"""The cost of every start at once, in loops that the processor runs several slots at a time."""

from cliniccore.jit import ZERO, Ints, inlined, inner
from mdcu.engine.shape import BEDS, CHAIRS
from mdcu.engine.spots.chains import COST, is_chained
from mdcu.engine.spots.chance import next_draw
from mdcu.engine.spots.layout import (
    BEGIN,
    BLOCKED,
    CREW,
    END,
    FINISHER_USES,
    PLACE_USE,
    PRICE_ROW,
    SHARED_USES,
    STARTER_USES,
    Grid,
    Layout,
)

_TOTAL, _BEST_TEAM, _ONE_TEAM = range(3)  # rows of `Grid.sums`


@inlined
def _fill(sums: Ints, value: int) -> None:
    for slot in range(len(sums)):
        sums[slot] = value


@inlined
def _add(layout: Layout, price: Ints, sums: Ints, uses: range, team: int, first: int) -> None:
    for index in uses:
        use = layout.uses[index]
        row = price[use[PRICE_ROW] + team]
        begins, ends = row[first + use[BEGIN] :], row[first + use[END] :]
        for slot in range(len(sums)):
            sums[slot] += ends[slot] - begins[slot]


@inner
def cheapest_slot(
    layout: Layout, grid: Grid, day: int, shape: int, first: int, last: int, draw: int
) -> int:
    """One of the cheapest of some priced slots, at random. There must be no handover."""
    facts, price, count = layout.facts[shape], grid.price[day], last + 1 - first
    total, best, own = (
        grid.sums[_TOTAL, :count],
        grid.sums[_BEST_TEAM, :count],
        grid.sums[_ONE_TEAM, :count],
    )
    held, able = layout.uses[facts[PLACE_USE], END], layout.able[facts[CREW], day]
    _fill(total, BLOCKED)
    for place in range(BEDS, CHAIRS + 1):
        begins, ends = price[place, first:], price[place, first + held :]
        for slot in range(count if facts[place] else 0):
            total[slot] = min(total[slot], ends[slot] - begins[slot])
    _add(layout, price, total, range(facts[SHARED_USES], facts[STARTER_USES]), ZERO, first)
    chain = grid.chain[COST, first:]
    for slot in range(count if is_chained(layout, shape) else 0):
        total[slot] += chain[slot]
    for side in range(STARTER_USES, FINISHER_USES + (not layout.same_nurse)):
        _fill(best, BLOCKED)
        for team in range(layout.teams):
            if able[team]:
                _fill(own, ZERO)
                _add(layout, price, own, range(facts[side], facts[side + 1]), team, first)
                for slot in range(count):
                    best[slot] = min(best[slot], own[slot])
        for slot in range(count):
            total[slot] += best[slot]
    least = BLOCKED
    for slot in range(count):
        least = min(least, total[slot])
    ties = 0
    for slot in range(count):
        ties += total[slot] == least
    pick = next_draw(draw) % max(ties, 1)
    for slot in range(count):
        pick -= total[slot] == least
        if pick < 0:
            return first + slot
    return first
