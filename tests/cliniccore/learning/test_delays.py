"""Waits that pass although a server is free, such as the wait for a result."""

import numpy as np
import pandas as pd
import pytest

from cliniccore.learning.delays import delay_sample, delayed_moves, gaps_of
from cliniccore.learning.duty import Absence
from tests.cliniccore.learning.histories import history_of, queues_of, step, steps_of, visit


def gaps_in(visits, own_lists=False):
    history = history_of(visits)
    return gaps_of(steps_of(history), queues_of(history, own_lists))


def test_each_gap_is_measured_with_whether_a_server_was_free_as_it_began():
    visits = [
        visit(step("see", 500, 510), step("rest", 513, 520, None), arrival=500),
        visit(step("see", 510, 520), arrival=504),
        visit(step("see", 527, 530), arrival=520),
        visit(step("see", 540, 540), arrival=540),
        visit(step("see", 550, 560)),
    ]
    gaps = gaps_in(visits)
    assert gaps["gap"].tolist() == [0, 3, 6, 7, 0]
    assert gaps["free"].tolist() == [True, True, False, True, True]


def test_a_step_of_no_length_beside_a_busy_server_did_not_find_it_free():
    alone = [visit(step("see", 500, 510), arrival=500, day=day) for day in range(50)]
    gaps = gaps_in([*alone, visit(step("see", 505, 505), arrival=505)])
    assert gaps["free"].tolist() == [True] * 50 + [False]


@pytest.mark.parametrize(
    ("overlaps", "own_lists", "free"), [(5, False, True), (4, False, False), (5, True, False)]
)
def test_a_pool_has_a_second_server_if_two_are_busy_at_4_percent_of_starts(
    overlaps, own_lists, free
):
    def seen(start, day):
        return visit(step("see", start, 520, "physician", who=0), arrival=start, day=day)

    visits = [seen(500, day) for day in range(101 - overlaps)]
    visits += [seen(505, day) for day in range(overlaps)]
    assert gaps_in(visits, own_lists)["free"].iloc[-1] == free


def moves_in(minutes, resolution=1, free=True):
    gaps = pd.DataFrame({"before": 2, "step": 3, "gap": minutes, "free": free})
    return delayed_moves(gaps, resolution)


@pytest.mark.parametrize(("resolution", "least"), [(0.1, 1), (5, 5)])
def test_a_move_is_delayed_if_four_gaps_in_five_last_a_minute_and_a_tick(resolution, least):
    # Of 21 gaps in order, the 5th is the 20th percentile, and the 18th is the 85th.
    longer = [*range(10, 26)]
    assert moves_in([0, 0, 0, 0, least, *longer], resolution) == {(2, 3): pytest.approx(22)}
    assert moves_in([0, 0, 0, 0, least - 0.1, *longer], resolution) == {}


def test_a_delay_needs_fifteen_gaps_that_began_with_a_server_free():
    assert moves_in([20] * 15) == {(2, 3): 20}
    assert moves_in([20] * 15, free=[False] + [True] * 14) == {}


def sample_of(cases):
    """The delay of patients who are ready at 500, each on a day of their own.

    A case is the patient's gap, and then any time for which another patient has the only server.
    """
    visits = [
        visit(step("see", 500 + gap, 501 + gap), arrival=500, day=day)
        for day, (gap, *_) in enumerate(cases)
    ]
    visits += [
        visit(step("other", 500 + begin, 500 + end), day=day)
        for day, (_, *busy) in enumerate(cases)
        for begin, end in busy
    ]
    history = history_of(visits)
    queues = queues_of(history)
    gaps = gaps_of(steps_of(history), queues)["gap"]
    return delay_sample(gaps, queues, {}, 1).tolist()


def test_a_queue_that_hides_the_end_of_a_delay_does_not_lengthen_it():
    # Half of the results take 10 minutes, and half 20. For half of the patients the server is busy
    # from minute 5 to 15, so the quick results seem to take 15.
    cases = [(10,), (20,), (15, (5, 15)), (20, (5, 15))] * 10
    assert sample_of(cases) == [10] * 20 + [20] * 20


def test_a_break_that_hides_the_end_of_a_delay_does_not_lengthen_it():
    # The server is away from 605 to 615. Those ready at 600 with a quick result seem to take 15.
    times = [(500, 10), (500, 20), (600, 15), (600, 20), (700, 10), (700, 20)] * 10
    visits = [
        visit(step("see", ready + gap, ready + gap + 1), arrival=ready, day=day)
        for day, (ready, gap) in enumerate(times)
    ]
    history = history_of(visits)
    queues = queues_of(history)
    gaps = gaps_of(steps_of(history), queues)["gap"]
    away = {station: [Absence(605, 615, 60, (605, 615))] for station in queues}
    assert delay_sample(gaps, queues, away, 1).tolist() == [10] * 30 + [20] * 30


def test_a_minute_in_which_someone_else_took_the_server_counts_as_half_watched():
    # In minute 10, ten delays end. Twenty patients are watched throughout and twenty for half of
    # it, so the chance is 10 / 30, which is 13.3 of the 40.
    cases = [(10,), (20,), (20, (10, 15)), (20, (10, 15))] * 10
    assert sample_of(cases) == [10] * 13 + [20] * 27
    # Four who were never watched have the same chance, which makes it 14.7 of 44.
    assert sample_of(cases + [(20, (-5, 20))] * 4) == [10] * 15 + [20] * 29


def test_with_under_fifteen_ends_seen_the_gaps_that_began_with_a_free_server_are_used():
    hidden = [(30, (-5, 30))] * 3
    assert sample_of([(10,)] * 14 + hidden) == [10] * 14
    assert sample_of([(10,)] * 15 + hidden) == [10] * 18
    assert sample_of(hidden) == [30] * 3
    assert sample_of([(10,), (12, (0, 12)), *hidden]) == [10, 12]


def without_queues(minutes, resolution=1):
    return delay_sample(pd.Series(minutes, dtype=float), {}, {}, resolution).tolist()


@pytest.mark.parametrize("resolution", [1, 5])
def test_with_no_queue_the_delay_is_the_gaps_save_the_longest_four(resolution):
    gaps = resolution * np.arange(20)
    assert without_queues(gaps[::-1], resolution) == np.minimum(gaps, gaps[-5]).tolist()


def test_long_delays_are_measured_in_wider_steps_so_that_none_is_cut_short():
    assert without_queues([399, 400] * 10) == [399] * 10 + [400] * 10
    # Four hundred steps of 2 minutes begin at -0.5, so the middle of the one with 401 is 400.5.
    assert without_queues([401] * 20) == [400.5] * 20
    assert without_queues([1000] * 20, resolution=2) == [1001] * 20  # in steps of 4 from -1


def test_a_few_huge_gaps_do_not_coarsen_the_rest():
    assert without_queues([11] * 399 + [4000]) == [11] * 400


def test_only_the_latest_five_thousand_gaps_are_used():
    assert without_queues([50] * 20 + [10] * 5000) == [10] * 5000
