"""What a spot costs, and the cheapest spot of a day.

A slot of a row costs its weight if it is already full, and nothing otherwise. `State.price` holds
one day's running sums, so that the cost of any stretch is one subtraction.
"""

from typing import NamedTuple

from cliniccore.jit import ONE, ZERO, Ints, inlined, inner
from mdcu.engine.search.arrays import BLOCKED, FINISH, INFUSION, SETUP, State, Task
from mdcu.engine.search.chance import next_draw
from mdcu.engine.search.visits import USES, Spot, allowed_starts, use
from mdcu.engine.shape import BEDS, CHAIRS, COVER, HANDS


class Edges(NamedTuple):
    """The slots at which a visit's three phases begin, and the one after its last."""

    starts: int
    infuses: int
    finishes: int
    end: int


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
    for which in range(USES):
        row, begin, end = use(task, shape, spot, which)
        cost += price[row, end] - price[row, begin]
    return cost


@inlined
def _cheapest_team(
    task: Task, price: Ints, able: Ints, edges: Edges, first: int, setup: int, finish: int
) -> tuple[int, int]:
    """The least cost of the set-up, the finishing or both, looking from team ``first`` on."""
    starts, infuses, finishes, end = edges
    least, chosen, team = BLOCKED, 0, first
    for _ in range(task.teams):
        if able[team]:
            row = HANDS + team
            cost = setup * (price[row, infuses] - price[row, starts])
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
    phases = task.phases[shape]
    setup, infusion, finish = phases[SETUP], phases[INFUSION], phases[FINISH]
    last = min(last, price.shape[1] - 1 - setup - infusion - finish)
    first, last = allowed_starts(task, shape, day, first, last)
    able = task.able[task.skills_of[shape], day]
    bed, chair = task.fits_place[shape, BEDS], task.fits_place[shape, CHAIRS]
    least, best, ties, first_team = BLOCKED, Spot(first, ZERO, ZERO, ZERO), 0, draw % task.teams
    for slot in range(first, last + 1):
        infuses = slot + setup
        finishes = infuses + infusion
        end = finishes + finish
        cost, place = price[BEDS, end] - price[BEDS, slot] if bed else BLOCKED, BEDS
        if chair and price[CHAIRS, end] - price[CHAIRS, slot] <= cost:
            cost, place = price[CHAIRS, end] - price[CHAIRS, slot], CHAIRS
        if task.covering:
            cost += price[COVER, finishes] - price[COVER, infuses]
        if cost > least or cost >= BLOCKED:
            continue
        edges = Edges(slot, infuses, finishes, end)
        hands, starter = _cheapest_team(task, price, able, edges, first_team, ONE, task.same_nurse)
        cost, finisher = cost + hands, starter
        if not task.same_nurse:
            hands, finisher = _cheapest_team(task, price, able, edges, first_team, ZERO, ONE)
            cost += hands
        if cost <= least and cost < BLOCKED:
            ties = ties + 1 if cost == least else 1
            draw = next_draw(draw)
            if ties == 1 or (draw and draw % ties == 0):
                least, best = cost, Spot(slot, place, starter, finisher)
            if cost == 0 and not draw:
                break
    return least, best
