"""What is measured of some days, whether they were logged or simulated."""

import numpy as np
import pytest

from cliniccore.learning import measures as m
from tests.cliniccore.learning.histories import (
    gave_up,
    history_of,
    no_show,
    step,
    steps_of,
    visit,
)


def measured(visits, days=1, uncounted=()):
    """Each measure's totals and counts, by day. A step's ``who`` is its station."""
    history = history_of(visits)
    frame = history.visits.assign(
        session=history.visits["day"], counted=~history.visits.index.isin(uncounted)
    )
    steps = steps_of(history).rename(columns={"who": "station"})
    ratios = m.Measures(frame, steps, days, range(8, 10), tolerance=1).ratios
    return {key: (totals.tolist(), counts.tolist()) for key, (totals, counts) in ratios.items()}


TWO_DAYS = [
    visit(step("x", 490, 500), step("y", 530, 545, None), arrival=484, appointment=485),
    visit(step("x", 500, 512), step("y", 552, 560, None), arrival=485),
    no_show(500),
    gave_up(step("x", 512, 515), arrival=510, appointment=510),
    visit(step("x", 488, 508), arrival=485, appointment=480, day=1),
]


def test_two_days_worked_out_by_hand():
    assert measured(TWO_DAYS, days=3) == {
        (m.CAME,): ([3, 1, 0], [1, 1, 1]),
        (m.NO_SHOWS,): ([1, 0, 0], [3, 1, 0]),
        (m.GAVE_UP,): ([1, 0, 0], [3, 1, 0]),
        (m.FINISH,): ([560, 508, 0], [1, 1, 0]),
        (m.LENGTH, 0): ([10 + 12 + 3, 20, 0], [3, 1, 0]),
        (m.LENGTH, 1): ([15 + 8, 0, 0], [2, 0, 0]),
        (m.STAY,): ([61 + 75, 23, 0], [2, 1, 0]),
        (m.WAIT,): ([6 + 30 + 15 + 40, 3, 0], [2, 1, 0]),
        (m.STEP_WAIT, 0): ([6 + 15, 3, 0], [2, 1, 0]),
        (m.STEP_WAIT, 1): ([30 + 40, 0, 0], [2, 0, 0]),
        # The last wait, from 512 to 552, has 28 minutes before 09:00 and 12 after.
        (m.ROOM, 8): ([(6 + 30 + 15 + 28) / 60, 3 / 60, 0], [1, 1, 1]),
        (m.ROOM, 9): ([12 / 60, 0, 0], [1, 1, 1]),
        (m.IDLE, 0): ([6, 3, 0], [1, 1, 1]),
    }


def test_a_visit_that_is_not_counted_changes_nothing_but_keeps_its_resource_busy():
    extra = visit(step("x", 484, 488), step("y", 600, 700, None), arrival=400, appointment=400)
    found = measured([*TWO_DAYS, extra], days=2, uncounted=[5])
    assert found == measured(TWO_DAYS, days=2) | {(m.IDLE, 0): ([2, 3], [1, 1])}


def test_with_no_arrival_a_stay_begins_with_the_first_step():
    found = measured([visit(step("x", 490, 500), step("y", 505, 520))])
    assert (found[m.STAY,], found[m.WAIT,]) == (([30], [1]), ([5], [1]))
    assert (m.STEP_WAIT, 0) not in found
    assert (found[m.ROOM, 8], found[m.IDLE, 0]) == (([5 / 60], [1]), ([5], [1]))


def test_a_visit_with_a_guessed_time_gives_only_its_sound_lengths_and_waits_like_the_others():
    faulty = visit(step("x", 520, 524), step("x", 530, 700, sound=False), arrival=480)
    found = measured([visit(step("x", 492, 500), arrival=480), faulty])
    assert (found[m.LENGTH, 0], found[m.FINISH,]) == (([8 + 4], [2]), ([524], [1]))
    assert (found[m.STAY,], found[m.ROOM, 8]) == (([20], [1]), ([2 * 12 / 60], [1]))


@pytest.mark.parametrize(("start", "idle"), [(511, 0), (511.5, 1.5)])
def test_staff_are_idle_from_their_release_to_the_next_start_if_that_exceeds_rounding(start, idle):
    first = visit(step("x", 490, 500, release=510), arrival=490)
    assert measured([first, visit(step("x", start, 520), arrival=495)])[m.IDLE, 0][0] == [idle]


def test_idle_minutes_are_added_over_stations_and_kept_apart_by_resource():
    visits = [
        visit(step("x", 480, 508, "physician", who=0), arrival=480),
        visit(step("x", 515, 520, "physician", who=0), arrival=500),
        visit(step("x", 510, 520, "physician", who=1), arrival=500),
        visit(step("y", 510, 520, "nurse"), arrival=507),
    ]
    found = measured(visits)
    assert (found[m.IDLE, 0][0], found[m.IDLE, 1][0]) == ([7 + 10], [3])


def test_a_session_that_runs_for_days_does_not_run_into_the_next():
    long = visit(step("x", 480, 2 * 1440 + 505), arrival=480)
    later = [visit(step("x", 510, 520), arrival=500, day=day) for day in (1, 2)]
    assert measured([long, *later], days=3)[m.IDLE, 0][0] == [0, 10, 10]


def test_measures_are_added_key_by_key():
    total = m.added({}, {"a": (np.array([1.0]), np.array([2.0]))})
    m.added(total, {"a": (np.array([10.0]), np.array([20.0])), "b": (np.ones(1), np.ones(1))})
    assert total == {"a": ([11], [22]), "b": ([1], [1])}
