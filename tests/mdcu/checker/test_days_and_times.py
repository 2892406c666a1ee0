"""The days of a patient's visits and the time of the first, just inside and outside each limit."""

import datetime as dt

import pytest

import mdcu
from mdcu import Patient, RegimenDay
from mdcu.problem.appointments import Booked
from tests.mdcu.checker.plans import faults, rules, unit_with, visit
from tests.mdcu.units import MONDAY

# Tuesday opens an hour early, so that a time taken from the wrong day's opening shows.
UNIT = unit_with(days=14, start_date=MONDAY, hours={"Tue": {"opens": "07:00"}})
TUESDAY = dt.date(2027, 1, 5)


def on_days(*days):
    return [visit("a", day=day) for day in days]


@pytest.mark.parametrize("second_day", [2, TUESDAY])
def test_the_first_visit_is_not_before_the_earliest_day(second_day):
    patients = [Patient("a", 50, earliest=second_day)]
    assert faults(UNIT, patients, *on_days(1)) == [
        "earliest [a] a is booked on day 1, before day 2."
    ]
    assert faults(UNIT, patients, *on_days(2)) == faults(UNIT, patients, *on_days(3)) == []


@pytest.mark.parametrize("second_day", [2, TUESDAY])
def test_the_first_visit_is_not_after_the_due_day(second_day):
    patients = [Patient("a", 50, due=second_day)]
    assert faults(UNIT, patients, *on_days(3)) == [
        "due [a] a is booked on day 3, and is due by day 2."
    ]
    assert faults(UNIT, patients, *on_days(2)) == faults(UNIT, patients, *on_days(1)) == []


def test_earliest_and_due_bound_only_the_first_visit_of_a_course():
    patients = [Patient("a", 50, earliest=2, due=3, visits=2, gap_days=4)]
    assert faults(UNIT, patients, *on_days(7, 3)) == []
    assert faults(UNIT, patients, *on_days(5, 1)) == [
        "earliest [a] a is booked on day 1, before day 2."
    ]
    assert faults(UNIT, patients, *on_days(8, 4)) == [
        "due [a] a is booked on day 4, and is due by day 3."
    ]


@pytest.mark.parametrize("due", [-3, 0, 1, 14])
def test_a_patient_who_is_due_by_the_last_day_must_be_booked(due):
    assert faults(UNIT, [Patient("a", 50, due=due)]) == [
        f"missed [a] a is due by day {due}, and is not booked."
    ]


@pytest.mark.parametrize("due", [None, 15])
def test_anyone_else_may_be_left_out(due):
    assert faults(UNIT, [Patient("a", 50, earliest=1, earliest_time="09:00", due=due)]) == []


def test_the_earliest_time_holds_to_the_minute_on_the_earliest_day_alone():
    patients = [Patient("a", 50, earliest=TUESDAY, earliest_time="09:30")]
    assert faults(UNIT, patients, visit("a", 149, day=2)) == [
        "earliest [a] a is booked at 09:29 on day 2, before 09:30."
    ]
    for allowed in (visit("a", 150, day=2), visit("a", 151, day=2), visit("a", 0, day=3)):
        assert faults(UNIT, patients, allowed) == []


@pytest.mark.parametrize(("start", "clock"), [(151, "09:31"), (210, "10:30")])
def test_a_start_after_the_due_time_is_late(start, clock):
    patients = [Patient("a", 50, due=TUESDAY, due_time="09:30")]
    assert faults(UNIT, patients, visit("a", start, day=2)) == [
        f"due [a] a is booked at {clock} on day 2, and is due by 09:30."
    ]


@pytest.mark.parametrize(("day", "start"), [(2, 150), (2, 149), (1, 180)])
def test_a_start_by_the_due_time_or_on_a_day_before_is_in_time(day, start):
    patients = [Patient("a", 50, due=TUESDAY, due_time="09:30")]
    assert faults(UNIT, patients, visit("a", start, day=day)) == []


def test_midnight_is_a_due_time_like_any_other():
    assert rules(UNIT, [Patient("a", 50, due=1, due_time="00:00")], visit("a")) == ["due"]


def test_the_times_are_asked_of_the_first_visit_in_whatever_order_the_plan_is():
    patients = [Patient("a", 50, due=1, due_time="08:30", visits=2, gap_days=2)]
    assert rules(UNIT, patients, visit("a", 0, day=3), visit("a", 35)) == ["due"]
    assert rules(UNIT, patients, visit("a", 35, day=3), visit("a", 30)) == []


def test_a_single_visit_is_booked_once():
    assert faults(UNIT, [Patient("a", 50)], *on_days(1, 2)) == ["once [a] a is booked 2 times."]


def test_someone_who_is_not_on_the_list_is_named_and_the_rest_are_still_checked():
    assert faults(UNIT, [Patient("a", 50, due=1)], visit("x")) == [
        "listed [x] x is not on the list.",
        "missed [a] a is due by day 1, and is not booked.",
    ]


@pytest.mark.parametrize(
    "days", [(1, 3, 9), (1, 5, 11), (1, 4, 9), (1, 4, 11), (1, 4), (1,), (1, 4, 10, 13)]
)
def test_a_course_has_all_its_visits_at_their_own_gaps(days):
    patients = [Patient("a", 50, visits=3, gap_days=(3, 6))]
    assert faults(UNIT, patients, *on_days(1, 4, 10)) == []
    assert faults(UNIT, patients, *on_days(*days)) == [
        f"course [a] a is booked on day {', '.join(map(str, days))}, and needs 3 visits with gaps "
        "of 3, 6 days."
    ]


@pytest.mark.parametrize(("second", "kept"), [(3, False), (4, True), (8, True), (9, False)])
def test_a_later_visit_may_move_by_its_tolerance(second, kept):
    patients = [Patient("a", 50, visits=2, gap_days=5, tolerance_days=2)]
    broken = (
        f"course [a] a is booked on day 1, {second}, and needs 2 visits with gaps of 5 days, give "
        "or take at most 2 days."
    )
    assert faults(UNIT, patients, *on_days(1, second)) == ([] if kept else [broken])


def test_no_tolerance_puts_two_visits_on_one_day():
    patients = [Patient("a", 50, visits=2, gap_days=1, tolerance_days=1)]
    assert rules(UNIT, patients, visit("a"), visit("a", 120)) == ["course"]


@pytest.mark.parametrize(
    ("days", "closed", "tolerance", "may_stop"),
    [
        ((2, 5), [], 0, True),  # the third visit falls on day 11, the first after the plan
        ((1, 4), [], 0, False),  # it falls on day 10, the last of the plan
        ((1, 4), [], 1, False),  # a tolerance does not excuse a day that is open
        ((1, 4), [10], 1, True),  # its day is closed, and it may move to day 11
        ((1, 4), [10], 0, False),
        ((1, 3), [9], 1, False),  # its day is closed, but it can move no further than day 10
        ((1, 3), [9], 2, True),
        ((8,), [], 0, True),
        ((7,), [], 0, False),
        ((2, 6), [], 0, False),  # what is booked must still keep its gaps
    ],
)
def test_an_open_ended_course_stops_only_where_the_plan_does(days, closed, tolerance, may_stop):
    unit = unit_with(days=10, closed=closed, open_ended=True)
    patients = [Patient("a", 50, visits=3, gap_days=(3, 6), tolerance_days=tolerance)]
    assert rules(unit, patients, *on_days(*days)) == ([] if may_stop else ["course"])
    assert rules(unit.replace(open_ended=False), patients, *on_days(*days)) == ["course"]


def test_each_visit_is_measured_against_its_own_day_of_the_regimen():
    rows = [
        RegimenDay(regimen="R", day=day, infusion_minutes=minutes)
        for day, minutes in ((1, 20), (2, 50), (3, 80))
    ]
    unit, patients = unit_with(days=4, regimens=rows), [Patient("a", regimen="R")]
    plan = [visit("a", 0, 25, day=day) for day in (4, 3, 2, 1)]
    assert faults(unit, patients, *plan)[1:] == [
        f"length [a] a is given 25 minutes and needs {needed}."
        for needed in (30, 60, 90, 90)  # a visit too many is taken to be like the last
    ]


def test_a_visit_that_the_plan_marks_as_put_off_may_be_late():
    patients = [Patient("a", 50, visits=3, gap_days=3)]
    plan = Booked(on_days(1, 6, 9))
    assert [found.rule for found in mdcu.check(UNIT, patients, plan)] == ["course"]
    plan.put_off = (("a", 6),)
    assert mdcu.check(UNIT, patients, plan) == []
