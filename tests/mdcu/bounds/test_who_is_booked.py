"""The patients' side of the model: values, due dates, days, courses and visits that are kept."""

import pytest

from mdcu import Patient, RegimenDay
from mdcu.engine.capacity import Booking
from mdcu.engine.flow.groups import NO_TIMES
from tests.mdcu.bounds.models import goal_of, many, optimum, solved_exactly, unit_with


def one_bed(days, **changes):
    return unit_with(beds=1, days=days, **changes)


def all_day(name, **needs):
    return Patient(name, 60, 0, 0, **needs)


def best(goal):
    """The optimum, and each booked patient's days counted from 1."""
    value, bookings = solved_exactly(goal)
    days = {}
    for booking in sorted(bookings):
        days.setdefault(goal.instance.patients[booking.patient].patient, []).append(booking.day + 1)
    assert all(
        days[goal.instance.patients[b.patient].patient][b.visit] == b.day + 1 for b in bookings
    )
    return value, days


def test_of_like_patients_the_most_valuable_are_booked_and_then_those_first_in_the_queue():
    # Day 1 is closed, so the model cannot tell d from the others.
    patients = [all_day("a"), all_day("b", requested=-9), all_day("c"), all_day("d", earliest=2)]
    goal = goal_of(one_bed(3, closed=[1]), patients, values=[2.0, 2.0, 1.0, 5.0])
    value, days = best(goal)
    assert (value, set(days)) == (7, {"b", "d"})


def test_a_patient_is_booked_only_on_the_days_that_they_allow():
    patients = [
        all_day("a", earliest=2, due=2),
        all_day("b", earliest=2, due=3),
        all_day("c", earliest=3),
    ]
    assert best(goal_of(one_bed(3), patients, values=[3.0, 2.0, 1.0])) == (5, {"a": [2], "b": [3]})


@pytest.mark.parametrize(("least_due", "value"), [(0, 20), (1, 11), (2, 2)])
def test_so_many_of_those_who_are_due_are_booked_whatever_it_costs(least_due, value):
    patients = many(2, 60) + many(2, 60, name="due", due=2)
    goal = goal_of(one_bed(2), patients, values=[10.0, 10.0, 1.0, 1.0], least_due=least_due)
    assert best(goal)[0] == value


def test_each_day_of_waiting_has_its_cost():
    # a is worth 9 - 2 on day 1, b 7 - 4 on day 2, and c would be worth 5 - 6 on day 3.
    patients = [all_day(name) for name in "abc"]
    goal = goal_of(one_bed(3), patients, values=[9.0, 7.0, 5.0], day_cost=2)
    assert best(goal) == (10, {"a": [1], "b": [2]})


def test_in_merged_days_each_patient_waits_until_their_own_first_day():
    patients = [all_day("a", earliest=3), all_day("b"), all_day("c", earliest=2)]
    goal = goal_of(one_bed(4), patients, values=[10.0] * 3, day_cost=1)
    assert optimum(goal, [[0, 1, 2, 3]]) == pytest.approx(30 - 3 - 1 - 2)
    goal = goal_of(one_bed(4), many(4, 60), values=[10.0] * 4, day_cost=1)
    assert optimum(goal, [[0, 1], [2, 3]]) == pytest.approx(40 - 1 - 1 - 3 - 3)


def test_in_merged_days_a_course_may_still_begin_on_each():
    # Begun on day 1, both visits are in the first group. From day 2, one is in the second.
    goal = goal_of(one_bed(3), [all_day("a", visits=2, gap_days=1), all_day("b", due=1)])
    assert optimum(goal, [[0, 1], [2]]) == pytest.approx(2)


def test_every_visit_of_a_course_takes_room():
    # Days 1 and 3, and days 2 and 4. A third course would need day 3 again.
    value, days = best(goal_of(one_bed(5), many(3, 60, visits=2, gap_days=2, due=3)))
    assert value == 2
    assert all(second == first + 2 for first, second in days.values())


def test_each_visit_has_the_length_of_its_own_day_of_the_regimen():
    rows = [
        RegimenDay(
            regimen="R", day=day, infusion_minutes=minutes, setup_minutes=0, finish_minutes=0
        )
        for day, minutes in ((1, 10), (2, 20), (4, 15))
    ]
    patients = [Patient(f"p{k}", regimen="R") for k in range(9)]
    value, days = best(goal_of(one_bed(4, regimens=rows), patients))
    assert (value, list(days.values())) == (3, [[1, 2, 4]] * 3)


def test_like_courses_that_begin_together_can_part_within_their_tolerance():
    # Monday has room for four, and each other day for one. The second visits take days 2, 3 and 4.
    unit = one_bed(5, start_date="2027-01-04", hours={"Mon": {"closes": "12:00"}})
    value, days = best(goal_of(unit, many(4, 60, due=1, visits=2, gap_days=2, tolerance_days=1)))
    assert (value, sorted(days.values())) == (3, [[1, 2], [1, 3], [1, 4]])


def test_a_later_gap_counts_from_where_the_visit_before_has_moved():
    course = all_day("a", due=1, visits=3, gap_days=2, tolerance_days=1)
    assert best(goal_of(one_bed(7, closed=[2, 3, 5, 6]), [course])) == (1, {"a": [1, 4, 7]})


def test_a_visit_does_not_move_to_a_day_from_which_the_course_cannot_go_on():
    # From day 4 the third visit would be on day 5, 6 or 7, and all are closed.
    course = all_day("a", due=1, visits=3, gap_days=2, tolerance_days=1)
    patients = [course, all_day("b", earliest=2, due=2), all_day("c", earliest=3, due=3)]
    goal = goal_of(one_bed(7, closed=[5, 6, 7]), patients, values=[5.0, 2.0, 1.0])
    assert best(goal) == (7, {"a": [1, 3, 4], "b": [2]})


def test_an_open_ended_course_books_only_what_falls_within_the_plan():
    course = all_day("a", due=1, visits=3, gap_days=2)
    assert best(goal_of(one_bed(4, open_ended=True), [course])) == (1, {"a": [1, 3]})


@pytest.mark.parametrize(("gap", "value"), [(2, 2), (1, 1)])
def test_a_visit_that_may_be_left_to_the_next_plan_need_not_come_early(gap, value):
    # With a gap of 2 the second visit could come a day early, on the day that b needs.
    patients = [
        all_day("a", due=1, visits=2, gap_days=gap, tolerance_days=1),
        all_day("b", earliest=2),
    ]
    assert best(goal_of(one_bed(2, open_ended=True), patients))[0] == value


def test_a_visit_keeps_its_day_and_time_if_it_can():
    # b and c were both at 08:20 on day 2. One of them stays, and so does a.
    homes = {0: [Booking(0, 0, 7)], 1: [Booking(1, 1, 4)], 2: [Booking(2, 1, 4)]}
    goal = goal_of(one_bed(2), many(4, 20), values=[10.0] * 4, homes=homes)
    value, bookings = solved_exactly(goal)
    assert value == optimum(goal) == pytest.approx(40 + 2)
    assert (0, 0, 7) in [booking[:3] for booking in bookings]


def test_another_patient_at_the_same_time_does_not_count_as_keeping_it():
    goal = goal_of(one_bed(1), many(2, 60), values=[1.0, 5.0], homes={0: [Booking(0, 0, 0)]})
    assert best(goal) == (5, {"p1": [1]})


def test_those_who_keep_their_times_get_them_before_anyone_else_is_placed():
    homes = {1: [Booking(1, 0, 8)], 2: [Booking(2, 0, 0)]}
    value, bookings = solved_exactly(goal_of(one_bed(1), many(3, 20), homes=homes))
    assert (value, sorted(b[:3] for b in bookings)) == (5, [(0, 0, 4), (1, 0, 8), (2, 0, 0)])


def test_a_time_that_is_no_longer_possible_is_not_kept():
    patients = [Patient("a", 20, 0, 0, earliest=2), Patient("b", 20, 0, 0)]
    homes = {0: [Booking(0, 0, 0)], 1: [Booking(1, 0, 9)]}  # too soon a day, and too late a start
    assert solved_exactly(goal_of(one_bed(2), patients, homes=homes))[0] == 2


def test_an_old_time_may_be_kept_for_another_visit_of_the_course():
    # The course was on days 1 and 2. It must now begin on day 2, where the second visit was.
    patients = many(1, 20, earliest=2, visits=2, gap_days=1)
    homes = {0: [Booking(0, 0, 1), Booking(0, 1, 5, visit=1)]}
    goal = goal_of(one_bed(3), patients, homes=homes)
    assert solved_exactly(goal)[0] == optimum(goal, blur=NO_TIMES) == pytest.approx(2)
    homes = {0: [Booking(0, 1, 1), Booking(0, 2, 5, visit=1)]}
    assert solved_exactly(goal_of(one_bed(3), patients, homes=homes))[0] == 3
