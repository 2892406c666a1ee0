"""The models on units where the blood tests, the oncologists or the pharmacy run out.

The pooled model lets a task be interrupted, so its linear relaxation is the staff's minutes up to
the last moment that would do, divided by the task's.
"""

import pytest

from mdcu.engine.flow.groups import NO_STEPS
from tests.mdcu.bounds.models import goal_of, many, optimum, solved_exactly, unit_with

BLOOD, CONSULT, MIX = "blood_tests", "oncologists", "pharmacy"


def staff(count=1, lead=0, **hours):
    return {"staff": count, "lead_minutes": lead, **hours}


def mixers(count=1, lead=0, **hours):
    return {"mixers": count, "lead_minutes": lead, **hours}


# Every visit has 10 minutes of set-up and 5 of infusion, and nurses to spare. So the last set-up is
# at 08:45, and the last infusion at 08:55. Each case gives the unit's services, the patients'
# needs, and how many tasks fit.
CASES = {
    "blood": ({BLOOD: staff()}, {"blood_minutes": 10}, 45 / 10),
    "blood with a lead": ({BLOOD: staff(lead=10)}, {"blood_minutes": 10}, 35 / 10),
    "a lead is rounded up": ({BLOOD: staff(lead=6)}, {"blood_minutes": 5}, 35 / 5),
    "blood before opening": ({BLOOD: staff(opens="07:40")}, {"blood_minutes": 20}, 65 / 20),
    "blood ends early": ({BLOOD: staff(closes="08:25")}, {"blood_minutes": 10}, 25 / 10),
    "two oncologists": ({CONSULT: staff(2, lead=5)}, {"consult_minutes": 20}, 2 * 40 / 20),
    "mixing goes on during set-up": ({MIX: mixers()}, {"mix_minutes": 10}, 55 / 10),
    "mixing with a lead": ({MIX: mixers(lead=20)}, {"mix_minutes": 10}, 35 / 10),
    # The last consultation is from 08:25 to 08:40, so the last blood test ends at 08:15.
    "blood before a consultation": (
        {BLOOD: staff(lead=10), CONSULT: staff(9, lead=5)},
        {"blood_minutes": 5, "consult_minutes": 15},
        15 / 5,
    ),
    # The last mixing is from 08:25 to 08:50.
    "a consultation before long mixing": (
        {CONSULT: staff(), MIX: mixers(9, lead=5)},
        {"consult_minutes": 10, "mix_minutes": 25},
        25 / 10,
    ),
    "a consultation before set-up, though mixing could wait": (
        {CONSULT: staff(), MIX: mixers(9)},
        {"consult_minutes": 10, "mix_minutes": 5},
        45 / 10,
    ),
    "mixing ahead waits for nothing": (
        {CONSULT: staff(), MIX: mixers(9, lead=5)},
        {"consult_minutes": 10, "mix_minutes": 25, "mix_ahead": True},
        45 / 10,
    ),
    # The last mixing begins at 08:35, and the last consultation at 08:25.
    "all three": (
        {BLOOD: staff(lead=5), CONSULT: staff(9), MIX: mixers(9)},
        {"blood_minutes": 5, "consult_minutes": 10, "mix_minutes": 20},
        20 / 5,
    ),
}


def goal_with(services, needs, count=9, **changes):
    unit = unit_with(nurses=9, same_nurse=False, **services, **changes)
    return goal_of(unit, many(count, 5, setup=10, **needs))


@pytest.mark.parametrize(("services", "needs", "tasks"), CASES.values(), ids=CASES)
def test_each_step_must_end_in_time_for_the_last_start(services, needs, tasks):
    goal = goal_with(services, needs)
    assert optimum(goal, relax=True) == pytest.approx(tasks)
    assert optimum(goal, relax=True, blur=NO_STEPS) == pytest.approx(tasks)
    assert solved_exactly(goal)[0] == int(tasks)


@pytest.mark.parametrize(
    ("services", "needs", "most", "pooled"),
    [
        # Each has 45 minutes, which is one test and not one and a half.
        ({BLOOD: staff(2)}, {"blood_minutes": 30}, 2, 3),
        # The patients cannot come before 08:25, which leaves 20 of the 45 minutes.
        ({BLOOD: staff()}, {"blood_minutes": 10, "not_before": "08:25"}, 2, 4),
        ({CONSULT: staff()}, {"consult_minutes": 10, "not_before": "08:26"}, 1, 4),
        ({MIX: mixers()}, {"mix_minutes": 10, "not_before": "08:25"}, 5, 5),
        # The mixer is idle until the first blood test is over, at 08:20.
        ({BLOOD: staff(9), MIX: mixers()}, {"blood_minutes": 20, "mix_minutes": 10}, 3, 5),
        # The same, until the consultation that follows the blood test is over.
        (
            {BLOOD: staff(9), CONSULT: staff(9), MIX: mixers()},
            {"blood_minutes": 5, "consult_minutes": 15, "mix_minutes": 10},
            3,
            5,
        ),
        # The first infusion ends at 08:15, so mixing must end at 07:55 or later: 07:55 and 08:05.
        (
            {MIX: mixers(opens="07:15", closes="08:05")},
            {"mix_minutes": 10, "shelf_minutes": 20},
            2,
            5,
        ),
        (
            {MIX: mixers(opens="07:15", closes="08:05")},
            {"mix_minutes": 10, "shelf_minutes": 19},
            1,
            5,
        ),
    ],
)
def test_only_the_exact_model_knows_when_a_step_may_begin(services, needs, most, pooled):
    goal = goal_with(services, needs)
    assert solved_exactly(goal)[0] == most
    assert optimum(goal) == pytest.approx(pooled)


def test_a_step_may_take_the_last_minutes_of_the_day():
    # On day 1 the mixer makes three drugs for day 2, the last of them up to closing.
    pharmacy = mixers(sessions=[{"day": 1}])
    goal = goal_with({MIX: pharmacy}, {"mix_minutes": 20, "mix_ahead": True, "earliest": 2}, days=2)
    assert solved_exactly(goal)[0] == optimum(goal, relax=True) == 3


def two_days(ahead, not_ahead=0, first_day=0, **changes):
    """Patients for day 2, and for day 1. Every drug takes 20 minutes to mix."""
    unit = unit_with(**{"nurses": 9, "same_nurse": False, "days": 2, MIX: mixers()} | changes)
    return goal_of(
        unit,
        many(ahead, 5, 10, mix_minutes=20, mix_ahead=True, earliest=2)
        + many(not_ahead, 5, 10, name="q", mix_minutes=20, earliest=2)
        + many(first_day, 5, 10, name="r", mix_minutes=20, due=1),
    )


@pytest.mark.parametrize(
    ("patients", "most", "relaxed"),
    [
        ({"ahead": 9}, 3 + 2, (60 + 55) / 20),
        ({"ahead": 0, "not_ahead": 9}, 2, 55 / 20),
        ({"ahead": 1, "not_ahead": 9}, 1 + 2, 1 + 55 / 20),  # the eve serves only those it may
        ({"ahead": 9, "first_day": 2}, 3 + 2, (60 + 55) / 20),  # the eve's own work comes off it
        ({"ahead": 1, "first_day": 9}, 1 + 2, 1 + 55 / 20),
    ],
)
def test_the_day_before_lends_its_mixing_time(patients, most, relaxed):
    goal = two_days(**patients)
    assert solved_exactly(goal)[0] == most
    assert optimum(goal, relax=True) == pytest.approx(relaxed)


def test_what_the_eve_lends_can_be_mixed_after_its_own_last_drug():
    # Day 1's own drugs are needed by 08:15, so they cannot use the 45 minutes after that.
    unit = unit_with(days=2, pharmacy=mixers(sessions=[{"day": 1}]))
    patients = many(9, 45, mix_minutes=15, due=1) + many(
        9, 60, name="q", mix_minutes=15, mix_ahead=True, earliest=2
    )
    goal = goal_of(unit, patients, values=[10.0] * 9 + [1.0] * 9)
    assert solved_exactly(goal)[0] == optimum(goal, relax=True) == pytest.approx(10 + 3)


def test_a_pharmacy_that_works_on_a_closed_day_lends_that_too():
    sessions = [{"day": 1, "opens": "08:00", "closes": "08:50"}, {"day": 2}]
    goal = two_days(9, closed=[1], pharmacy=mixers(sessions=sessions))
    assert solved_exactly(goal)[0] == 2 + 2
    assert optimum(goal, relax=True) == pytest.approx((50 + 55) / 20)


def test_the_eve_of_the_plan_lends_to_its_first_day():
    pharmacy = mixers(sessions=[{"day": "2027-01-03", "opens": "08:00", "closes": "08:30"}])
    needs = {"mix_minutes": 10, "mix_ahead": True}
    goal = goal_with({MIX: pharmacy}, needs, start_date="2027-01-04")
    assert solved_exactly(goal)[0] == optimum(goal, relax=True) == 3


def test_merged_days_add_up_their_staff_and_what_their_eves_lend():
    # Days 2 and 3 each have 55 minutes of their own. Day 1 lends its 60; day 2 can lend only the
    # five minutes that come after its last infusion, and merged with it, so can day 3.
    goal = two_days(20, days=3)
    assert optimum(goal, [[0], [1], [2]], relax=True) == pytest.approx((60 + 60 + 55) / 20)
    assert optimum(goal, [[0], [1, 2]], relax=True) == pytest.approx((60 + 60 + 60) / 20)
    # Closed days 1 and 3 lend 30 minutes each to days 2 and 4, which have no mixer.
    sessions = [{"day": day, "opens": "08:00", "closes": "08:30"} for day in (1, 3)]
    goal = two_days(20, days=4, closed=[1, 3], pharmacy=mixers(sessions=sessions))
    assert optimum(goal, [[1, 3]], relax=True) == pytest.approx((30 + 30) / 20)


def test_a_drug_from_the_day_before_must_keep_until_the_infusion_ends():
    # The first infusion of day 2 ends at 08:15, so day 1's mixing must end at 08:40 or later.
    pharmacy = mixers(sessions=[{"day": 1}])
    needs = {"mix_minutes": 10, "mix_ahead": True, "earliest": 2, "shelf_minutes": 24 * 60 - 25}
    assert solved_exactly(goal_with({MIX: pharmacy}, needs, days=2))[0] == 3


def test_the_blood_test_is_not_taken_on_the_eve_with_the_mixing():
    needs = {"blood_minutes": 20, "mix_minutes": 5, "mix_ahead": True, "earliest": 2}
    goal = goal_with({BLOOD: staff(), MIX: mixers()}, needs, days=2)
    assert solved_exactly(goal)[0] == 2
    assert optimum(goal, relax=True) == pytest.approx(45 / 20)
