"""The bounds that need no search: by the linear relaxation, by bed time, and on finishing times."""

import pytest

from mdcu import Patient, RegimenDay, Shift
from mdcu.engine.capacity import Booking
from mdcu.methods.earliest import finishing, least_finishing
from mdcu.methods.method import whole_bound
from tests.mdcu.bounds.models import (
    by_bed_time,
    by_relaxation,
    goal_of,
    instance_of,
    many,
    unit_with,
)
from tests.mdcu.units import MONDAY


def regimen(*minutes_by_day, **needs):
    return [
        RegimenDay(
            regimen="R",
            day=day,
            infusion_minutes=minutes,
            setup_minutes=0,
            finish_minutes=0,
            **needs,
        )
        for day, minutes in minutes_by_day
    ]


def test_with_time_the_bound_knows_of_the_nurses():
    goal = goal_of(unit_with(days=2), many(9, 30, setup=10))  # three set-ups a day
    assert 6 <= by_relaxation(goal) < 6.001
    assert by_bed_time(goal) == 9


def test_the_relaxation_may_book_part_of_a_patient():
    goal = goal_of(unit_with(blood_tests={"staff": 1}), many(9, 15, blood_minutes=10))
    assert 4.5 <= by_relaxation(goal) < 4.501


def test_the_relaxation_merges_like_days_even_where_the_calendar_matters():
    goal = goal_of(unit_with(beds=1, days=2), many(9, 60, due=1))
    assert 2 <= by_relaxation(goal) < 2.001


def test_a_goal_that_no_plan_meets_falls_back_on_bed_time():
    goal = goal_of(unit_with(beds=1), many(3, 40, due=1), least_due=2)
    assert by_relaxation(goal) == pytest.approx(60 / 40)


def test_bed_time_goes_first_to_those_who_are_worth_most_for_each_minute():
    # q is worth 0.2 a minute, r 0.15, p 0.1 and s 0.05. After q and r, a fifth of p fits.
    patients = many(1, 50) + many(1, 10, name="q") + many(1, 40, name="r") + many(1, 20, name="s")
    goal = goal_of(unit_with(beds=1), patients, values=[5.0, 2.0, 6.0, 1.0])
    assert by_bed_time(goal) == pytest.approx(2 + 6 + 5 / 5)


def test_bed_time_is_that_of_beds_and_chairs_on_open_days_with_their_turnover():
    unit = unit_with(beds=1, chairs=2, days=3, closed=[2], turnover_minutes=10)
    assert by_bed_time(goal_of(unit, many(20, 30))) == pytest.approx(3 * 2 * 70 / 40)


@pytest.mark.parametrize(("open_ended", "sure_minutes"), [(False, 20 + 30), (True, 20)])
def test_bed_time_counts_only_the_visits_that_are_sure_to_be_booked(open_ended, sure_minutes):
    unit = unit_with(beds=1, days=2, regimens=regimen((1, 20), (2, 30)), open_ended=open_ended)
    goal = goal_of(unit, [Patient(f"p{k}", regimen="R") for k in range(9)])
    assert by_bed_time(goal) == pytest.approx(120 / sure_minutes)


def test_bed_time_charges_one_day_of_waiting_and_leaves_out_whoever_is_not_worth_it():
    goal = goal_of(unit_with(), many(3, 20), values=[7.0, 3.0, 1.0], day_cost=2)
    assert by_bed_time(goal) == pytest.approx(5 + 1)


def test_bed_time_allows_that_every_visit_keeps_its_time():
    homes = {0: [Booking(0, 0, 0), Booking(0, 1, 0, visit=1)], 1: [Booking(1, 0, 0)]}
    goal = goal_of(unit_with(days=2), many(2, 20, visits=2, gap_days=1), homes=homes)
    assert by_bed_time(goal) == pytest.approx(2 + 3)


@pytest.mark.parametrize(
    ("bound", "whole"),
    [(7, 7), (7.5, 7), (7.99989, 7), (7.999901, 8), (8.0001, 8), (0, 0), (-0.5, -1), (-0.00005, 0)],
)
def test_a_bound_on_a_count_is_rounded_down_unless_it_is_within_the_solvers_tolerance(bound, whole):
    assert whole_bound(bound) == whole


def test_finishing_counts_a_usual_day_for_each_day_before_and_the_end_for_what_is_left():
    unit = unit_with(days=4, regimens=regimen((1, 20), (3, 30), (5, 5), (6, 5)), open_ended=True)
    patients = [Patient("a", regimen="R"), Patient("b", 10), Patient("unbooked", 10)]
    plan = [Booking(0, 1, 2), Booking(0, 3, 1, visit=1), Booking(1, 0, 3)]
    ends = [60 + 10 + 20, 180 + 5 + 30, 15 + 20]
    assert finishing(instance_of(unit, patients), plan) == sum(ends) + 2 * 240


@pytest.mark.parametrize(
    ("changes", "needs", "least"),
    [
        ({}, {}, 20),
        ({}, {"not_before": "08:15"}, 35),
        ({}, {"earliest": 4}, 180 + 20),
        ({"closed": [1, 2]}, {"due": 3}, 120 + 20),
        # Monday is four hours long, so its only start ends later than Tuesday's first would.
        ({"hours": {"Mon": {"closes": "12:00"}}}, {"earliest": 1, "earliest_time": "11:00"}, 80),
        (
            {"hours": {"Mon": {"closes": "12:00"}}},
            {"earliest": 1, "earliest_time": "11:00", "due": 1},
            200,
        ),
        ({}, {"visits": 3, "gap_days": (1, 2)}, 20 + 80 + 200),
        ({"closed": [3]}, {"visits": 2, "gap_days": 2}, 80 + 200),
        ({}, {"visits": 2, "gap_days": 3, "tolerance_days": 1}, 20 + 140),
        ({"open_ended": True}, {"visits": 4, "gap_days": 3}, 20 + 200 + 2 * 240),
        ({"open_ended": True}, {"visits": 2, "gap_days": 4, "tolerance_days": 1}, 20 + 200),
    ],
)
def test_the_least_finishing_is_that_of_a_patient_who_has_the_unit_alone(changes, needs, least):
    unit = unit_with(days=4, start_date=MONDAY, **changes)
    assert least_finishing(instance_of(unit, many(1, 20, **needs)), {0}) == least


def test_the_least_finishing_adds_up_those_who_are_named_each_with_their_own_lengths():
    roster = [Shift(nurse="Ann", start="08:10")]
    unit = unit_with(beds=1, days=3, roster=roster, regimens=regimen((1, 20), (2, 30), (3, 45)))
    instance = instance_of(unit, [Patient("a", regimen="R"), *many(2, 15)])
    assert least_finishing(instance, {0, 2}) == (30 + 100 + 175) + 25
