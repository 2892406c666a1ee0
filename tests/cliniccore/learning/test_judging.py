"""The verdict on each measure, and the likely causes of those that fail."""

from types import SimpleNamespace

import numpy as np
import pytest

from cliniccore.learning import measures as m
from cliniccore.learning.judging import FAILS, HOLDS, UNCLEAR, Check, judge, likely_causes
from cliniccore.statistics import Estimate
from tests.cliniccore.learning.histories import history_of, step, visit

FOUR_DAYS = [
    visit(step("x", 500, 510), step("y", 510, 520), arrival=500, appointment=500, day=day)
    for day in range(4)
]
HISTORY = history_of(FOUR_DAYS)
STAY, WAIT, FINISH, CAME = (m.STAY,), (m.WAIT,), (m.FINISH,), (m.CAME,)
NO_SHOWS, GAVE_UP, STEP_WAIT = (m.NO_SHOWS,), (m.GAVE_UP,), (m.STEP_WAIT, 1)
LENGTH, ROOM, IDLE = (m.LENGTH, 0), (m.ROOM, 9), (m.IDLE, 1)
IN_ORDER = [STAY, WAIT, FINISH, STEP_WAIT, LENGTH, CAME, NO_SHOWS, GAVE_UP, ROOM, IDLE]


def around(mean, spread=0):
    """Four totals with this mean and standard deviation, each of one observation."""
    return mean + spread * np.array([-1.0, 1, -1, 1]), np.ones(4)


def checks_of(observed, simulated, learnt_from=None, history=HISTORY, endless=False):
    """The checks of a stand-in for a replay, which has just these figures."""
    replay = SimpleNamespace(
        observed=lambda: observed,
        simulated=lambda seed: (simulated, 4),
        history=history,
        endless=endless,
        resources=["nurse", "physician"],
    )
    return judge(replay, 0, learnt_from)


def verdict(key, seen, model, error=0, spread=0, learnt_from=None):
    (check,) = checks_of({key: around(seen, spread)}, {key: around(model, error)}, learnt_from)
    return check.verdict


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(
    ("key", "model", "matters"),
    [
        (STAY, 100, 5),
        (STAY, 4, 0.5),
        (WAIT, 50, 5),
        (WAIT, 5, 1),
        (FINISH, 1400, 5),
        (STEP_WAIT, 20, 3),
        (STEP_WAIT, 2, 1),
        (LENGTH, 20, 1),
        (LENGTH, 2, 0.3),
        (CAME, 100, 3),
        (CAME, 0.1, 0.003),
        (NO_SHOWS, 0.9, 0.02),
        (GAVE_UP, 0.2, 0.05),
        (GAVE_UP, 0.02, 0.01),
        (ROOM, 10, 2),
        (ROOM, 1, 0.5),
        (IDLE, 200, 50),
        (IDLE, 40, 20),
    ],
)
def test_a_measure_fails_only_by_enough_to_matter(key, model, matters, sign):
    assert verdict(key, model + sign * 0.99 * matters, model) == HOLDS
    assert verdict(key, model + sign * 1.01 * matters, model) == FAILS


def test_a_miss_of_just_what_matters_holds():
    assert verdict(FINISH, 705, 700) == HOLDS


@pytest.mark.parametrize(
    ("key", "errors"), [(STAY, 2.6), (WAIT, 2.6), (FINISH, 2.6), (LENGTH, 3.3), (CAME, 3.3)]
)
def test_a_measure_fails_only_well_outside_chance(key, errors):
    assert verdict(key, 100 + 4.5 * (errors - 0.02), 100, error=4.5) == HOLDS
    assert verdict(key, 100 + 4.5 * (errors + 0.02), 100, error=4.5) == FAILS


@pytest.mark.parametrize("key", [STEP_WAIT, ROOM])
def test_a_queue_that_varies_between_the_logs_days_is_given_more_room(key):
    # Four days at 3 either side have a half-width of 3.182 * 3 / sqrt(3) = 5.512. As 1.96 standard
    # errors, 3.3 of them are 9.28.
    assert verdict(key, 19.2, 10, spread=3) == HOLDS
    assert verdict(key, 19.4, 10, spread=3) == FAILS


def test_a_check_has_the_logs_interval_and_the_range_of_the_models_repeats():
    simulated = np.array([9.0, 39, 0]), np.array([1.0, 3, 0])  # means of 9 and 13, and no patients
    (check,) = checks_of({WAIT: around(11, 3)}, {WAIT: simulated})
    # The margin that is shown also allows for rare cases: 3.84 * 1.5 * 3 / 11, in quadrature.
    assert (check.observed.mean, check.observed.half_width) == pytest.approx((11, 5.732), abs=1e-3)
    assert (check.simulated.mean, check.simulated.half_width) == pytest.approx((48 / 4, 1.96 * 2))


def test_a_model_learnt_from_few_days_has_a_wider_range():
    # The variance of the 4 days tested, and of the 5 learnt from, is 1 + 4 / 5 times the first.
    (check,) = checks_of({CAME: around(100)}, {CAME: around(100, 10)}, learnt_from=5)
    assert check.simulated.half_width == pytest.approx(1.96 * 10 * 1.8**0.5)
    assert verdict(CAME, 144, 100, error=10, learnt_from=5) == HOLDS
    assert verdict(CAME, 145, 100, error=10, learnt_from=5) == FAILS


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(
    ("key", "model", "far"), [(STAY, 100, 12.5), (WAIT, 40, 10), (FINISH, 700, 12.5)]
)
def test_a_large_miss_that_chance_could_explain_is_too_few_days_to_tell(key, model, far, sign):
    assert verdict(key, model + sign * far, model, error=10) == HOLDS
    assert verdict(key, model + sign * (far + 0.1), model, error=10) == UNCLEAR


def test_a_stay_that_chance_moves_by_30_percent_cannot_be_told_even_if_it_agrees():
    assert verdict(STAY, 100, 100, error=11.5) == HOLDS  # 2.6 errors are 29.9
    assert verdict(STAY, 100, 100, error=11.6) == UNCLEAR
    assert verdict(WAIT, 100, 100, error=11.6) == HOLDS


def checked(keys=IN_ORDER, **settings):
    figures = dict.fromkeys(keys[::-1], around(5))
    return [(check.measure, check.of) for check in checks_of(figures, figures, **settings)]


def test_the_checks_come_in_order_and_name_their_step_hour_or_resource():
    names = {STEP_WAIT: "y", LENGTH: "x", ROOM: "09:00", IDLE: "physician"}
    assert checked() == [(key[0], names.get(key, "")) for key in IN_ORDER]
    assert [of for _, of in checked([(m.ROOM, hour) for hour in range(21, 27)])] == [
        f"{hour:02d}:00" for hour in (21, 22, 23, 0, 1, 2)
    ]


def test_a_measure_that_the_log_or_the_model_lacks_is_not_checked():
    some, none = {LENGTH: around(5)}, {LENGTH: (np.zeros(4), np.zeros(4))}
    for lacking in (none, {}):
        assert checks_of(some, lacking) == checks_of(lacking, some) == []


@pytest.mark.parametrize("key", [GAVE_UP, NO_SHOWS, STEP_WAIT])
def test_what_happens_in_neither_the_log_nor_the_model_is_not_checked(key):
    assert checks_of({key: around(0)}, {key: around(0)}) == []
    assert verdict(key, 0, 2) == verdict(key, 2, 0) == FAILS
    assert verdict(key, 0.001, 0.001) == HOLDS


def test_only_what_the_log_can_tell_is_checked():
    def left_out(**settings):
        return {key[0] for key in IN_ORDER} - {measure for measure, _ in checked(**settings)}

    assert left_out(endless=True) == {m.FINISH}
    assert left_out(history=history_of(FOUR_DAYS, merged=["y"])) == {m.STEP_WAIT}
    assert left_out(history=history_of(FOUR_DAYS, merged=["x"])) == set()
    assert left_out(history=history_of(FOUR_DAYS, has_arrivals=False)) == set()
    assert left_out(history=history_of(FOUR_DAYS, has_appointments=False)) == set()
    bare = history_of(FOUR_DAYS, has_arrivals=False, has_appointments=False)
    assert checked(history=bare) == [(m.LENGTH, "x"), (m.CAME, "")]


def check(measure, of, seen, model, verdict=FAILS):
    return Check(measure, of, Estimate(seen, 0), Estimate(model, 0), verdict)


@pytest.mark.parametrize(
    ("failed", "learnt", "cause"),
    [
        (
            check(m.LENGTH, "scan", 12, 9),
            False,
            "The step scan took 12.0 minutes, and takes 9.0 in the model. Correct its duration.",
        ),
        (check(m.LENGTH, "scan", 12, 9), True, "learn from recent days only"),
        (
            check(m.IDLE, "nurse", 90, 30),
            True,
            "The nurse stood idle while the next patient waited for 90 minutes a day, against 30",
        ),
        (
            check(m.IDLE, "nurse", 30, 90),
            True,
            "waiting for an absent nurse for 90 minutes a day, against 30 in the log",
        ),
        (check(m.CAME, "", 30, 20), True, "30.0 patients a day came, and the model expects 20.0"),
    ],
)
def test_a_failure_early_in_the_chain_explains_the_waits(failed, learnt, cause):
    (found,) = likely_causes([check(m.STEP_WAIT, "scan", 30, 5), failed], learnt)
    assert cause in found


def test_with_no_other_cause_the_worst_wait_is_named():
    checks = [
        check(m.STAY, "", 200, 20),
        check(m.STEP_WAIT, "x", 90, 80),
        check(m.STEP_WAIT, "y", 5, 25),
        check(m.STEP_WAIT, "z", 5, 95, HOLDS),
        check(m.LENGTH, "x", 12, 9, HOLDS),
    ]
    (found,) = likely_causes(checks, learnt=True)
    assert "but the wait for y is wrong" in found
    assert likely_causes(checks[:1], learnt=True) == []
