"""What each spot costs, and the cheapest spot of a day.

A slot of a row costs its weight for each unit by which it would be overloaded. `Grid.price` holds
running sums, so that the cost of any stretch is one subtraction.
"""

from cliniccore.jit import ZERO, Ints, inlined, inner
from mdcu.engine.footprint import FIRST_START, LAST_START, after_cut
from mdcu.engine.shape import BEDS, CHAIRS
from mdcu.engine.spots.chains import COST, is_chained, price_chain, with_steps
from mdcu.engine.spots.chance import next_draw
from mdcu.engine.spots.layout import (
    AHEAD,
    BEGIN,
    BLOCKED,
    CREW,
    CUT,
    END,
    FINISHER_USES,
    PLACE_USE,
    PRICE_ROW,
    SHARED_USES,
    STARTER_USES,
    STEP_USES,
    Grid,
    Layout,
)
from mdcu.engine.spots.loads import Spot, excess_of, handover, must_finish
from mdcu.engine.spots.sweep import cheapest_slot


@inner
def set_prices(layout: Layout, grid: Grid, day: int) -> None:
    """Only the rows that have changed are added up again."""
    priced, stale = layout.priced, grid.stale[day]
    for k in range(len(priced)):
        row, amount = priced[k, 0], priced[k, 1]
        if stale[row]:
            load, weight, capacity = (
                grid.load[day, row],
                grid.weight[day, row],
                layout.capacity[day, row],
            )
            price, total = grid.price[day, priced[k, 2]], 0
            for time in range(len(load)):
                total += weight[time] * excess_of(load[time], amount, capacity[time])
                price[time + 1] = total
            stale[row] = k + 1 < len(priced) and priced[k + 1, 0] == row


@inner
def reset_weights(layout: Layout, grid: Grid, day: int) -> None:
    for k in range(len(layout.priced)):
        row = layout.priced[k, 0]
        grid.stale[day, row] = True
        for time in range(grid.weight.shape[2]):
            grid.weight[day, row, time] = 1 if layout.capacity[day, row, time] > 0 else BLOCKED


@inlined
def allowed_starts(layout: Layout, shape: int, day: int, first: int, last: int) -> tuple[int, int]:
    """The slots from ``first`` to ``last`` that the hours and the patient's times allow."""
    limits = layout.limits[shape, day]
    return max(first, limits[FIRST_START]), min(last, limits[LAST_START])


@inner
def price_shape(layout: Layout, grid: Grid, day: int, shape: int, first: int, last: int) -> None:
    """Bring the prices up to date for a shape that starts between two allowed slots."""
    set_prices(layout, grid, day)
    if is_chained(layout, shape) and first <= last:
        if layout.facts[shape, AHEAD] and day:
            set_prices(layout, grid, day - 1)
        price_chain(layout, grid, day, shape, first, last)


@inlined
def _sum(
    layout: Layout, price: Ints, first: int, last: int, team: int, slot: int, cut_at: int
) -> int:
    """The cost of some of `Layout.uses` to one team."""
    cost = 0
    for index in range(first, last):
        use = layout.uses[index]
        row, begin, end = use[PRICE_ROW] + team, slot + use[BEGIN], slot + use[END]
        if layout.by_shift:
            begin, end = after_cut(use[CUT], begin, end, cut_at)
        cost += price[row, end] - price[row, begin]
    return cost


@inlined
def _cheapest_teams(
    layout: Layout, price: Ints, day: int, shape: int, slot: int, first_team: int, dearest: int
) -> tuple[int, int, int]:
    """The least cost up to ``dearest``, with its starter and finisher; else a higher cost."""
    facts, able = layout.facts[shape], layout.able[layout.facts[shape, CREW], day]
    starts, finishes, end = facts[STARTER_USES], facts[FINISHER_USES], facts[STEP_USES]
    least, starter, finisher = dearest + 1, ZERO, ZERO
    known_at, other_cost, other = -1, BLOCKED, ZERO  # the best finisher, for a handover then
    team = first_team
    for _ in range(layout.teams):
        if able[team]:
            when = handover(layout, day, shape, slot, team)
            cost, second = _sum(layout, price, starts, finishes, team, slot, when), team
            if cost < least and must_finish(layout, day, shape, slot, team):
                cost += _sum(layout, price, finishes, end, team, slot, when)
            elif cost < least:
                if when != known_at:
                    known_at, other_cost = when, BLOCKED
                    for turn in range(layout.teams):
                        candidate = first_team + turn
                        candidate -= layout.teams * (candidate >= layout.teams)
                        own = _sum(layout, price, finishes, end, candidate, slot, when)
                        if able[candidate] and own < other_cost:
                            other_cost, other = own, candidate
                        if not other_cost:
                            break
                cost, second = cost + other_cost, other
            if cost < least:
                least, starter, finisher = cost, team, second
                if cost == 0:
                    break
        team = team + 1 if team + 1 < layout.teams else 0
    return least, starter, finisher


@inner
def cheapest_priced(
    layout: Layout, grid: Grid, day: int, shape: int, first: int, last: int, draw: int
) -> tuple[int, Spot]:
    """`cheapest`, among allowed slots for which `price_shape` has been called."""
    facts, price, chained = layout.facts[shape], grid.price[day], is_chained(layout, shape)
    held, bed, chair = layout.uses[facts[PLACE_USE], END], facts[BEDS], facts[CHAIRS]
    least, ties, first_team = BLOCKED - 1, 0, draw % layout.teams
    best = Spot(ZERO, ZERO, ZERO, ZERO, ZERO, ZERO, ZERO)
    for slot in range(first, last + 1):
        end = slot + held
        cost, place = price[BEDS, end] - price[BEDS, slot] if bed else BLOCKED, BEDS
        if chair and price[CHAIRS, end] - price[CHAIRS, slot] <= cost:
            cost, place = price[CHAIRS, end] - price[CHAIRS, slot], CHAIRS
        if cost > least:
            continue
        cost += _sum(layout, price, facts[SHARED_USES], facts[STARTER_USES], ZERO, slot, ZERO)
        cost += grid.chain[COST, slot] if chained else 0
        if cost > least:
            continue
        hands, starter, finisher = _cheapest_teams(
            layout, price, day, shape, slot, first_team, least - cost
        )
        cost += hands
        if cost <= least:
            ties = ties + 1 if cost == least else 1
            draw = next_draw(draw)
            if ties == 1 or (draw and draw % ties == 0):
                least, best = cost, Spot(slot, place, starter, finisher, ZERO, ZERO, ZERO)
            if cost == 0 and not draw:
                break
    return (least, with_steps(layout, grid, shape, best)) if ties else (BLOCKED, best)


@inner
def cheapest(
    layout: Layout, grid: Grid, day: int, shape: int, first: int, last: int, draw: int
) -> tuple[int, Spot]:
    """The least cost of starting from one slot to another, and where; `BLOCKED` if nowhere.

    ``draw`` settles ties at random; with 0 they go to the earliest slot and the first team.
    """
    first, last = allowed_starts(layout, shape, day, first, last)
    price_shape(layout, grid, day, shape, first, last)
    if draw and first < last and not layout.by_shift:
        first = last = cheapest_slot(layout, grid, day, shape, first, last, draw)
    return cheapest_priced(layout, grid, day, shape, first, last, draw)
