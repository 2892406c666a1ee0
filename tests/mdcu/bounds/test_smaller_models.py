"""Merging days and blurring shapes: what each leaves out, and how loose that makes the bound."""

import pytest

from mdcu import Shift
from mdcu.engine.flow.groups import (
    NO_ACUITY,
    NO_CREW,
    NO_STEPS,
    NO_TIMES,
    SHARP,
    blurred,
    day_by_day,
    least_blur,
    merged_days,
    starts_a_day,
)
from mdcu.engine.shape import Shape
from tests.mdcu.bounds.models import goal_of, instance_of, many, model_of, optimum, unit_with
from tests.mdcu.units import MONDAY

BLURS = (SHARP, NO_TIMES, NO_STEPS, NO_ACUITY, NO_CREW)
SKILLED_ANN = [Shift(nurse="Ann", skills="port"), Shift(nurse="Bob")]


def test_each_level_of_blur_drops_its_own_needs_and_those_of_the_levels_before():
    dropped_at = [
        {},
        {"not_before": (0, 1), "not_after": (1, 2), "window": (490, 530), "shelf": 60},
        {"blood": 1, "consult": 2, "mix": 3, "ahead": True},
        {"acuity": 2, "nurse": 1},
        {"skills": frozenset({"port"}), "checks": (2,), "place": "bed"},
    ]

    def shape_with(levels):
        return Shape(1, 6, 2, **{key: need for level in levels for key, need in level.items()})

    for k, blur in enumerate(BLURS):
        assert blurred(shape_with(dropped_at), blur) == shape_with(dropped_at[k + 1 :])


def test_the_least_blur_is_chosen_that_brings_the_starts_within_a_limit():
    # Five shapes of 20 minutes have nine starts each, and each level merges one with the plain one.
    unit = unit_with(roster=SKILLED_ANN, blood_tests={"staff": 1}, acuity_per_nurse=2)
    needs = [{}, {"not_before": "08:10"}, {"blood_minutes": 5}, {"acuity": 2}, {"skills": "port"}]
    patients = [p for k, own in enumerate(needs) for p in many(2, 20, name=f"p{k}", **own)]
    instance = instance_of(unit, patients)
    assert [starts_a_day(instance, blur) for blur in BLURS] == [45, 36, 27, 18, 9]
    chosen = [least_blur(instance, most) for most in (99, 36, 35, 27, 26, 18, 17, 1)]
    assert chosen == [NO_TIMES] * 2 + [NO_STEPS] * 2 + [NO_ACUITY] * 2 + [NO_CREW] * 2


def test_a_day_is_open_to_the_model_if_it_has_a_nurse():
    roster = [Shift(nurse="Ann"), Shift(nurse="Ann", day=4, off=True)]
    pharmacy = {"mixers": 1, "sessions": [{"day": 2}]}
    unit = unit_with(days=5, closed=[2], roster=roster, pharmacy=pharmacy)
    assert day_by_day(instance_of(unit, [])) == [[0], [2], [4]]


@pytest.mark.parametrize(
    ("most", "by_period", "groups"),
    [
        (9, False, [[0, 2, 3, 7, 9, 10], [1, 8]]),  # the Tuesdays are short
        (2, False, [[0, 2, 3, 7, 9, 10], [1, 8]]),
        (1, False, [[0, 1, 2, 3, 7, 8, 9, 10]]),
        (0, True, [[0, 1, 2, 3, 7, 8, 9, 10]]),
        (2, True, [[0, 2, 3, 7, 9, 10], [1, 8]]),
        (3, True, [[0, 2, 3, 7, 9, 10], [1, 8]]),
        (4, True, [[0, 2, 3], [1], [7, 9, 10], [8]]),
        (6, True, [[0], [1], [2, 3], [7], [8], [9, 10]]),
        (99, True, [[0], [1], [2], [3], [7], [8], [9], [10]]),
    ],
)
def test_like_days_are_merged_in_as_many_periods_as_are_allowed(most, by_period, groups):
    unit = unit_with(
        days=11, start_date=MONDAY, closed=["Fri", "Sat", "Sun"], hours={"Tue": {"closes": "08:30"}}
    )
    assert merged_days(instance_of(unit, []), most, by_period=by_period) == groups


def test_with_more_kinds_of_day_than_groups_neighbours_are_merged():
    hours = {"Tue": {"closes": "08:30"}, "Wed": {"closes": "08:40"}}
    instance = instance_of(unit_with(days=4, start_date=MONDAY, hours=hours), [])
    assert merged_days(instance, 2, by_period=False) == [[0, 1], [2, 3]]


def test_merged_days_have_their_joint_capacity_in_each_slot():
    # Monday has room for three, and Tuesday for one.
    unit = unit_with(beds=1, days=2, start_date=MONDAY, hours={"Tue": {"closes": "08:30"}})
    assert optimum(goal_of(unit, many(9, 20)), [[0, 1]]) == pytest.approx(4)
    # Merged, those who are due on Monday can use Tuesday's bed too.
    assert optimum(goal_of(unit, many(9, 20, due=1)), [[0, 1]]) == pytest.approx(4)
    assert optimum(goal_of(unit, many(9, 20, due=1))) == pytest.approx(3)


def test_a_start_that_any_of_the_merged_days_allows_is_open_to_the_group():
    unit = unit_with(beds=1, days=2, start_date=MONDAY, hours={"Mon": {"closes": "08:30"}})
    assert optimum(goal_of(unit, many(9, 20)), [[0, 1]]) == pytest.approx(4)


# Each case gives a unit, its patients, and the linear relaxation at each level of blur.
BLURRED = {
    # The one who may come at any time opens all the starts to the model. Even so, only two of the
    # others find a start that is early enough, or late enough.
    "finish_by": (
        unit_with(beds=1),
        many(9, 10, finish_by="08:20") + many(1, 10, name="q"),
        [3, 3, 3, 3, 3],
    ),
    "not_before": (
        unit_with(beds=1),
        many(9, 10, not_before="08:40") + many(1, 10, name="q"),
        [3, 3, 3, 3, 3],
    ),
    "a window that shuts out only the last start": (
        unit_with(beds=1),
        many(20, 5, finish_by="08:55") + many(1, 5, name="q", not_before="08:55"),
        [12, 12, 12, 12, 12],
    ),
    # 08:20 to 08:40 has room for two. Blurred, starts at 08:10, 08:20, 08:30 and 08:40 pass for
    # three and q's, since three are early enough and three are late enough.
    "a window in the middle": (
        unit_with(beds=1),
        many(9, 10, not_before="08:20", finish_by="08:40") + many(1, 10, name="q"),
        [3, 4, 4, 4, 4],
    ),
    # The tests must be over by the last start, at 08:40.
    "steps": (
        unit_with(blood_tests={"staff": 1}),
        many(9, 20, blood_minutes=25),
        [40 / 25] * 5,
    ),
    # All overlap at 08:30, where two fit. Blurred, 4 x 12 slots of acuity are shared by 2 x 8 each.
    "acuity": (
        unit_with(acuity_per_nurse=4),
        many(9, 40, acuity=2),
        [2, 2, 2, 3, 3],
    ),
    "no acuity at all": (
        unit_with(acuity_per_nurse=4),
        many(9, 40, acuity=2) + many(2, 40, name="q", acuity=0),
        [4, 4, 4, 5, 5],
    ),
    "a named nurse": (
        unit_with(nurses=2, named_nurses=True),
        many(9, 0, setup=30, named_nurse="1"),
        [2, 2, 2, 4, 4],
    ),
    "a skill": (
        unit_with(roster=SKILLED_ANN),
        many(9, 0, setup=30, skills="port"),
        [2, 2, 2, 2, 4],
    ),
    "a place": (unit_with(beds=1, chairs=2), many(9, 60, place="bed"), [1, 1, 1, 1, 3]),
}


@pytest.mark.parametrize(("unit", "patients", "bounds"), BLURRED.values(), ids=BLURRED)
def test_what_a_blur_drops_is_still_stated_loosely(unit, patients, bounds):
    goal = goal_of(unit, patients)
    assert [optimum(goal, relax=True, blur=blur) for blur in BLURS] == pytest.approx(bounds)


def test_blurred_acuity_is_limited_in_each_group_of_days():
    goal = goal_of(unit_with(days=3, acuity_per_nurse=4), many(20, 40, acuity=2, due=2))
    assert optimum(goal, [[0, 1], [2]], blur=NO_ACUITY) == pytest.approx(6)


def test_blurred_steps_are_no_longer_tied_to_the_starts():
    # The blood tests end at 08:20 and 08:40, and every consultation at 08:40. So one visit can
    # start at 08:20, and two at 08:40. Blurred, both beds can be used at 08:20.
    unit = unit_with(beds=2, blood_tests={"staff": 1}, oncologists={"staff": 3})
    patients = many(2, 20, blood_minutes=20) + many(3, 20, name="q", consult_minutes=40)
    goal = goal_of(unit, patients)
    assert optimum(goal, blur=NO_TIMES) == pytest.approx(1 + 2)
    assert optimum(goal, blur=NO_STEPS) == pytest.approx(2 + 2)


def test_the_model_has_one_count_for_each_kind_of_patient_and_group_of_days():
    # Those who may begin on day 1 and on day 2 are one kind, since both days are in one group.
    patients = many(5, 20) + many(5, 20, name="q", earliest=2) + many(5, 20, name="r", earliest=3)
    model = model_of(goal_of(unit_with(days=4), patients), [[0, 1], [2, 3]]).model
    assert (len(model.booked), len(model.starts)) == (2 + 1, 2 * 9)


def test_a_course_with_no_choice_of_days_needs_no_variables_for_its_later_visits():
    assert not model_of(goal_of(unit_with(days=4), many(2, 20, visits=2, gap_days=2))).model.chosen
