"""When patients were ready, and how busy a resource then was."""

from math import inf, nan

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.cliniccore.learning.histories import (
    history_of,
    queue_of,
    queues_of,
    step,
    steps_of,
    visit,
)


def test_a_patient_is_ready_on_arrival_and_then_as_each_step_ends():
    visits = [
        visit(step("a", 500, 510), step("b", 515, 520), step("c", 519, 530), arrival=490),
        visit(step("b", 540, 550), step("a", 555, 560)),
        visit(step("a", 570, 580), step("b", 590, 595, sound=False), arrival=565),
        visit(step("c", 600, 610), arrival=602),
    ]
    steps = steps_of(history_of(visits))
    assert steps["before"].tolist() == [-1, 0, 1, -1, 1, -1, 0, -1]
    # Nobody is ready later than they start, and a visit with a faulty time has no waits.
    assert_array_equal(steps["ready"], [490, 510, 519, nan, 550, nan, nan, 600])


@pytest.mark.parametrize("seed", range(3))
def test_a_queue_agrees_with_counting_one_step_at_a_time(seed):
    rng = np.random.default_rng(seed)
    # Whole minutes in a short day give many ties, and some steps of no length.
    rows = rng.integers([0, 480, 0, 0], [2, 510, 5, 4], size=(40, 4)).tolist()
    visits = [
        visit(step("s", start, start, release=start + length), day=day, arrival=start - wait)
        for day, start, length, wait in rows
    ]
    queue = queue_of(visits, tolerance=1)
    spans = [(1440 * day + start, 1440 * day + start + length) for day, start, length, _ in rows]
    times = np.arange(475, 1960)
    assert queue.busy(times).tolist() == [sum(a <= t < b for a, b in spans) for t in times]
    assert queue.waited.tolist() == [wait > 1 for *_, wait in rows]
    for k, (start, _) in enumerate(spans):
        others = spans[:k] + spans[k + 1 :]
        assert queue.level[k] == 1 + sum(a <= start < b for a, b in others)
        assert queue.last_release[k] == max((b for _, b in others if b <= start), default=-inf)


def test_the_second_patient_follows_the_firsts_release():
    queue = queue_of([visit(step("s", 500, 510)), visit(step("s", 512, 520))])
    assert queue.last_release.tolist() == [-inf, 510]


def test_the_level_reached_at_a_share_of_the_starts():
    # Three begin one after another and overlap, and eight are alone: levels 1, 2, 3, 1, 1, ...
    visits = [visit(step("s", 500 + k, 510)) for k in range(3)]
    queue = queue_of(visits + [visit(step("s", 500, 510), day=day) for day in range(1, 9)])
    assert [queue.reached(share) for share in (0, 0.05, 0.15, 0.9)] == [3, 2, 1, 1]
    assert queue.reached(0.4, np.arange(11) < 3) == 2
    assert queue.reached(0.4, np.zeros(11, bool)) == 0


def test_only_physicians_with_their_own_lists_have_a_queue_each():
    history = history_of(
        [
            visit(step("s", 500, 510, "nurse", who=0)),
            visit(step("s", 500, 510, "nurse", who=1)),
            visit(step("t", 500, 510, "physician", who=0)),
            visit(step("t", 500, 510, "physician", who=1)),
            visit(step("t", 500, 510, "physician")),
            visit(step("u", 500, 510, None)),
        ]
    )

    def rows(own_lists):
        return {key: q.steps.index.tolist() for key, q in queues_of(history, own_lists).items()}

    assert rows(own_lists=True) == {(0, -1): [0, 1], (1, 0): [2], (1, 1): [3]}
    assert rows(own_lists=False) == {(0, -1): [0, 1], (1, -1): [2, 3, 4]}
