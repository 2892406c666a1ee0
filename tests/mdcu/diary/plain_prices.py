"""The diary's prices, written out slot by slot with lists and loops.

The tuned constants are stated again here, so a change to one must be made in both places.
"""

import math
from itertools import groupby
from typing import NamedTuple

STEEPNESS = 3.4  # of a price, against how full its slot is expected to be
MOST_FULL = 1.3  # no price rises beyond this share
HANDS_WEIGHT = 2.3  # a slot of a nurse's hands, against one of a place
LAST_PLACES = 7.0  # the steepness of the extra price on the last free places
SOFTNESS = 0.18  # how readily an expected visit takes a start that is not its cheapest
ROUNDS = 10  # of letting the expected visits choose their starts
FOR_ANY_PATIENT = 0.7  # the share of a gap's worth that depends on how much of the demand fits it
LONGER_IS_BETTER = 0.1  # a power of a gap's length


class Lengths(NamedTuple):
    """A visit in slots. ``held`` is its length with the turnover."""

    setup: int
    length: int
    finish: int
    held: int

    def in_place(self, start):
        return range(start, start + self.held)

    def in_hand(self, start):
        end = start + self.length
        return [*range(start, start + self.setup), *range(end - self.finish, end)]


def price_of(share):
    return math.exp(STEEPNESS * (min(share, MOST_FULL) - 1))


def cost_of(visit, start, prices):
    places, hands = prices
    return sum(places[t] for t in visit.in_place(start)) + sum(
        hands[t] for t in visit.in_hand(start)
    )


def slot_prices(used, capacity, open_slots, expected):
    """The price of a place and of a nurse's hands in each slot.

    ``used`` and ``capacity`` have a row for each of the two. ``expected`` has the number of visits
    that are still to come, by their `Lengths`.
    """
    slots = range(len(used[0]))

    def prices_with(coming):
        return [
            [
                weight
                * price_of((used[row][t] + coming[row][t] + 0.5) / max(capacity[row][t], 0.1))
                for t in slots
            ]
            for row, weight in enumerate((1, HANDS_WEIGHT))
        ]

    def load_at(prices):
        load = [[0.0 for _ in slots] for _ in range(2)]
        for visit, count in expected.items():
            starts = range(open_slots - visit.length + 1)
            costs = [cost_of(visit, start, prices) for start in starts]
            likings = [math.exp(-(cost / min(costs) - 1) / SOFTNESS) for cost in costs]
            for start, liking in zip(starts, likings, strict=True):
                for row, taken in enumerate((visit.in_place(start), visit.in_hand(start))):
                    for t in taken:
                        load[row][t] += count * liking / sum(likings)
        return load

    # What is coming is the mean of the rounds so far, in which round k has the weight k.
    coming, total, weights = [[0.0 for _ in slots]] * 2, [[0.0 for _ in slots]] * 2, 0
    for k in range(1, ROUNDS + 1):
        load, weights = load_at(prices_with(coming)), weights + k
        total = [[total[row][t] + k * load[row][t] for t in slots] for row in range(2)]
        coming = [[amount / weights for amount in row] for row in total]
    places, hands = prices_with(coming)
    for t in slots:
        share = min((used[0][t] + 1) / max(capacity[0][t], 1), 1)
        places[t] += math.exp(LAST_PLACES * (share - 1))
    return places, hands


def worth_of_gap(length, counts, width):
    """``counts`` has the number of expected visits, by the slots for which they hold a place."""
    if counts:
        sums = {0}
        for total in range(1, length + 1):
            if any(total - held in sums for held in counts):
                sums.add(total)
        usable = max(sums)
        demand = {held: held * count for held, count in counts.items()}
        fitting = sum(demand[held] for held in counts if held <= length) / sum(demand.values())
    else:
        usable, fitting = length, length / width
    suits = 1 - FOR_ANY_PATIENT + FOR_ANY_PATIENT * fitting
    return usable * suits * (length / width) ** LONGER_IS_BETTER


def gaps_in(free):
    """The length of each unbroken stretch in which a first, a second or a later place is free."""
    return [
        len(list(stretch))
        for layer in range(max(free))
        for is_free, stretch in groupby(places > layer for places in free)
        if is_free
    ]
