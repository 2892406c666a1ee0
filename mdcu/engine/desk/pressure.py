"""What a place or a nurse's time is worth to the patients who are still to come.

The expected visits are laid over what is booked, each class drifting to where it costs least. A
slot's price then rises steeply with how full it would be. So a short treatment is sent to the edge
of the day, since long ones can only use the middle, and a day that others will need is dear.

The constants were tuned on simulated days of a 12-chair unit. The result changes little near them.
"""

import math

import numpy as np

from cliniccore.jit import Floats, Ints, compiled, inlined

PLACES, HANDS = range(2)  # rows of what is used, of capacity and of prices
_SETUP, _LENGTH, _FINISH, _HELD = range(4)  # columns of `Classes.slots`
_ROUNDS = 10
_STEEPNESS, _MOST_FULL = 3.4, 1.3  # of the price, against the share that is expected to be in use
_LAST_PLACES = 7.0  # the steepness of a second price, against the share that is in use already
_HANDS_WEIGHT = 2.3  # a slot of a nurse's hands, against one of a place
_SOFTNESS = 0.18  # a start that costs this share more than the best is chosen e times less often


def price_of(share: Floats) -> Floats:
    """Of anything that is expected to be this full."""
    return np.exp(_STEEPNESS * (np.minimum(share, _MOST_FULL) - 1))


@inlined
def _add_up(used: Floats, coming: Floats, capacity: Floats, prices: Floats) -> None:
    for row in (PLACES, HANDS):
        weight = 1.0 if row == PLACES else _HANDS_WEIGHT
        for slot in range(used.shape[1]):
            share = (used[row, slot] + coming[row, slot] + 0.5) / max(capacity[row, slot], 0.1)
            price = math.exp(_STEEPNESS * (min(share, _MOST_FULL) - 1))
            prices[row, slot + 1] = prices[row, slot] + weight * price


@inlined
def _cost(prices: Floats, own: Ints, slot: int) -> float:
    end = slot + own[_LENGTH]
    cost = prices[PLACES, slot + own[_HELD]] - prices[PLACES, slot]
    cost += prices[HANDS, slot + own[_SETUP]] - prices[HANDS, slot]
    return cost + prices[HANDS, end] - prices[HANDS, end - own[_FINISH]]


@compiled
def prices_of_day(
    used: Floats, capacity: Floats, open_slots: int, classes: Ints, expected: Floats
) -> Floats:
    """The running sums of the prices, by row and slot."""
    width = used.shape[1]
    coming, prices, liking = np.zeros((2, width)), np.zeros((2, width + 1)), np.zeros(width)
    steps = np.zeros((2, width + 1))
    for turn in range(_ROUNDS):
        _add_up(used, coming, capacity, prices)
        steps.fill(0)
        for k in range(len(classes)):
            own, least, total = classes[k], np.inf, 0.0
            starts = (open_slots - own[_LENGTH] + 1) * (expected[k] > 0)
            for slot in range(starts):
                liking[slot] = _cost(prices, own, slot)
                least = min(least, liking[slot])
            for slot in range(starts):
                liking[slot] = math.exp((least - liking[slot]) / (_SOFTNESS * (least + 1e-9)))
                total += liking[slot]
            for slot in range(starts):
                visits, end = expected[k] * liking[slot] / total, slot + own[_LENGTH]
                steps[PLACES, slot] += visits
                steps[PLACES, slot + own[_HELD]] -= visits
                steps[HANDS, slot] += visits
                steps[HANDS, slot + own[_SETUP]] -= visits
                steps[HANDS, end - own[_FINISH]] += visits
                steps[HANDS, end] -= visits
        for row in (PLACES, HANDS):
            level = 0.0
            for slot in range(width):
                level += steps[row, slot]
                coming[row, slot] += (level - coming[row, slot]) * 2 / (turn + 2)
    _add_up(used, coming, capacity, prices)
    total = 0.0
    for slot in range(width):
        share = (used[PLACES, slot] + 1) / max(capacity[PLACES, slot], 1)
        total += math.exp(_LAST_PLACES * (min(share, 1) - 1))
        prices[PLACES, slot + 1] += total
    return prices
