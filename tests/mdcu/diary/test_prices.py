"""What a slot and a gap are worth to the patients still to come, by hand and by a plain model."""

import math
import random

import numpy as np
import pytest

from mdcu.engine.desk import gaps, pressure
from tests.mdcu.diary import plain_prices
from tests.mdcu.diary.plain_prices import Lengths


def slot_prices(used, capacity, open_slots, expected):
    running = pressure.prices_of_day(
        np.array(used, float),
        np.array(capacity, float),
        open_slots,
        np.array(list(expected), np.int64).reshape(-1, 4),
        np.array(list(expected.values()), float),
    )
    assert running[:, 0].tolist() == [0, 0]
    return np.diff(running)


def test_a_price_is_one_when_just_full_and_stops_rising_at_thirty_per_cent_over():
    prices = pressure.price_of(np.array([0, 0.5, 1, 1.3, 9]))
    assert prices == pytest.approx(np.exp([-3.4, -1.7, 0, 1.02, 1.02]))


def test_with_nobody_expected_a_slot_is_priced_half_way_through_taking_one_more():
    # Of four places, none and then three are in use; of two nurses, one and then none.
    places, hands = slot_prices([[0, 3], [1, 0]], [[4, 4], [2, 2]], 2, {})
    assert places == pytest.approx(
        [
            math.exp(3.4 * (0.5 / 4 - 1)) + math.exp(7 * (1 / 4 - 1)),
            math.exp(3.4 * (3.5 / 4 - 1)) + 1,
        ]
    )
    assert hands == pytest.approx(2.3 * np.exp([3.4 * (1.5 / 2 - 1), 3.4 * (0.5 / 2 - 1)]))


def test_long_visits_make_the_middle_of_the_day_dear():
    places, _ = slot_prices([[0] * 8] * 2, [[4] * 8] * 2, 8, {Lengths(0, 6, 0, 6): 3})
    assert places == pytest.approx(places[::-1])
    assert places[0] < places[1] < places[2] == pytest.approx(places[3])


@pytest.mark.parametrize("seed", range(25))
def test_the_prices_of_a_day_equal_the_plain_models(seed):
    rng = random.Random(seed)
    open_slots, turnover = rng.randint(3, 9), rng.randint(0, 2)
    width = open_slots + turnover + rng.randint(0, 1)
    capacity = [[rng.choice([0, 1, 3, 4, 6]) for _ in range(width)] for _ in range(2)]
    used = [[rng.randint(0, most) for most in row] for row in capacity]
    expected = {}
    for length in rng.sample(range(1, 11), 4):  # some are longer than the day
        setup = rng.randint(0, min(length, 2))
        finish = rng.randint(0, min(length - setup, 2))
        expected[Lengths(setup, length, finish, length + turnover)] = rng.choice(
            [0, 0.05, 0.6, 2.5]
        )
    plain = plain_prices.slot_prices(used, capacity, open_slots, expected)
    assert slot_prices(used, capacity, open_slots, expected) == pytest.approx(np.array(plain))


def worth_by_length(counts, width):
    held, numbers = np.array(list(counts), np.int64), np.array(list(counts.values()), float)
    return gaps.worth_by_length(held, numbers, width)


def test_a_gap_is_worth_the_part_that_visits_can_fill():
    # Visits of 3 and 5 slots fill 3, 5, 6 and 8. The short ones are 6 of the 11 slots wanted.
    usable = np.array([0, 0, 0, 3, 3, 5, 6, 6, 8])
    suits = np.array([0, 0, 0, *[0.3 + 0.7 * 6 / 11] * 2, 1, 1, 1, 1])
    assert worth_by_length({3: 2, 5: 1}, 8) == pytest.approx(
        usable * suits * (np.arange(9) / 8) ** 0.1
    )


@pytest.mark.parametrize("counts", [{}, {1: 1}, {4: 3}, {2: 5, 7: 1}, {3: 1, 4: 2, 20: 1}])
def test_the_worth_of_each_length_equals_the_plain_models(counts):
    plain = [plain_prices.worth_of_gap(length, counts, 12) for length in range(13)]
    assert worth_by_length(counts, 12) == pytest.approx(plain)


@pytest.mark.parametrize("seed", range(10))
def test_what_a_visit_leaves_is_the_worth_of_every_gap_in_every_layer(seed):
    rng = np.random.default_rng(seed)
    free, held = rng.integers(0, 5, (3, 9)), int(rng.integers(1, 4))
    worth, before = rng.random(10), free.copy()
    possible, plain = np.zeros((3, 9), bool), np.zeros((3, 10))
    for day, places in enumerate(free.tolist()):
        plain[day, -1] = worth[plain_prices.gaps_in(places)].sum()
        for start in range(9 - held + 1):
            after = [count - (start <= t < start + held) for t, count in enumerate(places)]
            if min(after) >= 0 and rng.random() < 0.8:
                possible[day, start] = True
                plain[day, start] = worth[plain_prices.gaps_in(after)].sum()
    assert gaps.worth_left(free, held, possible, worth) == pytest.approx(plain)
    assert (free == before).all()
