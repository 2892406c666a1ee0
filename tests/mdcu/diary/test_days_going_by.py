"""Advancing a diary, the courses that go on as it does, and visits that are put off."""

import datetime as dt
from dataclasses import replace

import pytest

from mdcu import Diary, InputError
from tests.mdcu.diary.diaries import (
    at,
    booked,
    date_of,
    days_of,
    holding,
    lasting,
    times,
    unit_with,
)

WEEK = unit_with(days=7)
ROLLING = unit_with(days=7, open_ended=True)


@pytest.mark.parametrize(
    ("arguments", "today", "minutes", "days"),
    [
        ({}, 3, 0, 8),
        ({"time": "09:00"}, 2, 540, 7),
        ({"to": 2}, 2, 0, 7),
        ({"to": 5, "time": "09:00"}, 5, 540, 10),
        ({"to": date_of(9)}, 9, 0, 14),
        ({"to": 5, "extend": False}, 5, 0, 7),
        ({"to": 399}, 399, 0, 400),
    ],
)
def test_advancing_adds_a_day_at_the_end_for_each_that_has_gone(arguments, today, minutes, days):
    diary = Diary(WEEK, today=2)
    assert diary.advance(**arguments) == []
    assert (diary.today, diary.to_dict()["minutes"], diary.unit.days) == (today, minutes, days)
    assert diary.offer(lasting("a", 60))[0].day == today
    assert diary.offer(lasting("a", 60, earliest=days))


def test_a_date_with_a_time_gives_both():
    diary = Diary(WEEK)
    diary.advance(dt.datetime(2027, 1, 5, 10, 30))
    assert (diary.today, diary.to_dict()["minutes"]) == (2, 630)


def test_a_diary_goes_neither_back_nor_past_its_last_day():
    diary = Diary(WEEK, today=3, time="09:00")
    with pytest.raises(
        InputError, match="the diary is at day 3 at 09:00, and cannot go back to day 2"
    ):
        diary.advance(2)
    with pytest.raises(InputError, match="the day to advance to is 8"):
        diary.advance(8, extend=False)
    assert (diary.today, diary.unit.days) == (3, 7)


@pytest.mark.parametrize(("time", "first_start"), [("09:00", 60), ("09:01", 65)])
def test_nothing_is_offered_before_the_present(time, first_start):
    advanced = Diary(WEEK)
    advanced.advance(time=time)
    for diary in (advanced, Diary(WEEK, time=time)):
        assert diary.offer(lasting("a", 60, due=1, preferred_time="08:00"))[0].start == first_start


def test_what_is_booked_and_what_was_forecast_outlast_the_added_days():
    forecast = [lasting(f"f{k}", 10, earliest=3, due=3) for k in range(3)]
    diary = booked(Diary(WEEK, forecast), at("a", 180, "08:00", day=3))
    diary.advance()
    [offer] = diary.offer(lasting("x", 60, earliest=3, due=3))
    assert (offer.start, "about 2 more visits" in offer.reason) == (180, True)


@pytest.mark.parametrize(
    ("today", "time", "in_the_chair"),
    [
        (2, "09:00", False),
        (2, "09:01", True),
        (2, "09:59", True),
        (2, "10:00", False),
        (1, "09:30", False),
    ],
)
def test_a_patient_cannot_be_cancelled_while_in_the_chair(today, time, in_the_chair):
    course = lasting("a", 60, visits=2, gap_days=2)
    diary = holding(WEEK, course, (2, 60, 120), (4, 60, 120), today=today, time=time)
    if in_the_chair:
        with pytest.raises(InputError, match="a is in the chair now"):
            diary.cancel("a")
    else:
        diary.cancel("a")
    assert (("a", 4, 60) in times(diary)) == in_the_chair


def test_a_drug_may_be_mixed_on_the_eve_of_a_new_diary():
    pharmacy = {"mixers": 1, "sessions": [{"day": date_of(0)}]}
    diary = Diary(unit_with(pharmacy=pharmacy))
    booked(diary, lasting("a", 60, mix_minutes=20, mix_ahead=True))
    assert diary.offer("a")  # nothing has begun until the diary is advanced


def test_only_the_visits_that_have_not_begun_are_offered_again():
    course = lasting("a", 240, visits=3, gap_days=2, tolerance_days=1)
    diary = holding(WEEK, course, *((day, 0, 240) for day in (1, 3, 5)), today=2)
    offers = diary.offer("a", 9)
    assert sorted(map(days_of, offers)) == [[2, 4], [4, 6]]
    diary.move(max(offers, key=days_of))
    assert times(diary) == {("a", day, 0) for day in (1, 4, 6)}
    assert sorted(offer.day for offer in diary.offer(lasting("b", 240), 9)) == [2, 3, 5, 7]
    assert diary.plan().put_off == ()


@pytest.mark.parametrize(
    "wish",
    [{"preferred_time": "09:00"}, {"priority": 3}, {"details": {"a": "b"}}, {"treatment": "X"}],
)
def test_wishes_and_labels_can_change_once_a_course_has_begun(wish):
    course = lasting("a", 60, visits=2, gap_days=2)
    diary = holding(WEEK, course, (1, 60, 120), (3, 180, 240), today=2)
    diary.move(diary.offer(replace(course, **wish))[0])
    assert diary.plan().waitlist.patients == (replace(course, **wish),)


def test_a_delay_puts_off_the_next_visit_and_the_rest_follow():
    course = lasting("a", 240, visits=3, gap_days=3, tolerance_days=1)
    diary = holding(WEEK.replace(days=14), course, *((day, 0, 240) for day in (1, 4, 7)), today=2)
    offers = diary.offer("a", 9, delay=2)
    assert sorted(map(days_of, offers)) == [[6, 9], [7, 10]]  # the tolerance is never for sooner
    diary.move(min(offers, key=days_of))
    assert times(diary) == {("a", day, 0) for day in (1, 6, 9)}
    assert [offer.day for offer in diary.offer("a", 9)] == [7]
    diary.move(diary.offer("a")[0])
    assert diary.plan().put_off == (("a", 7),)


def test_a_first_visit_may_be_delayed_past_its_due_date():
    diary = booked(Diary(WEEK), lasting("a", 240, earliest=2, due=2), lasting("b", 240, due=1))
    for name in "ab":
        diary.move(diary.offer(name, delay=3)[0])
    assert diary.plan().put_off == (("a", 5), ("b", 4))
    diary.cancel("a")
    assert booked(diary, lasting("a", 240)).plan().put_off == (("b", 4),)


def test_a_delay_beyond_the_last_day_leaves_nothing_to_offer():
    course = lasting("a", 60, visits=2, gap_days=5)
    diary = holding(ROLLING, course, (1, 0, 60), (6, 0, 60), today=2)
    with pytest.raises(InputError, match="a has no visit left in the diary's days"):
        diary.offer("a", delay=2)


def weekly(name, minutes, **needs):
    return lasting(name, minutes, **{"visits": 3, "gap_days": 7} | needs)


def test_a_course_goes_on_at_its_latest_time_of_day_on_its_own_day():
    unit = ROLLING.replace(hours={"Tue": {"opens": "07:00"}})
    course = lasting("a", 60, visits=4, gap_days=(1, 8, 7), tolerance_days=1)
    diary = holding(unit, course, (1, 0, 60), (2, 155, 215))  # the second is at 09:35
    assert diary.advance() == []
    [offer] = diary.advance(5)
    assert (offer.patient, days_of(offer), offer.start) == (course, [10], 95)
    assert times(diary) == {("a", 1, 0), ("a", 2, 155), ("a", 10, 95)}
    assert diary.plan().unscheduled == diary.plan().put_off == ()


def test_a_course_goes_on_at_the_preferred_time_if_it_has_one():
    diary = holding(ROLLING, weekly("a", 60, preferred_time="10:15"), (1, 0, 60))
    assert [(offer.day, offer.start) for offer in diary.advance()] == [(8, 135)]


def test_a_visit_on_the_new_last_day_does_not_come_early_for_its_tolerance():
    diary = holding(ROLLING, weekly("a", 60, tolerance_days=2), (1, 0, 60))
    assert [offer.day for offer in diary.advance()] == [8]


def test_every_visit_that_comes_into_view_is_booked_and_a_finished_course_is_left_alone():
    course = at("a", 60, "11:00", day=7, visits=4, gap_days=2)
    [offer] = booked(Diary(ROLLING), at("done", 60, "08:00"), course).advance(6)
    assert (offer.patient, days_of(offer)) == (course, [9, 11])


def rivals(**needs):
    """Two all-day courses whose second visits both fall on day 9."""
    first = weekly("a", 240, due=1, gap_days=8)
    return booked(Diary(ROLLING), first, weekly("b", 240, earliest=2, due=2, **needs))


def test_a_course_whose_own_day_is_full_uses_its_tolerance():
    added = rivals(tolerance_days=1).advance(3)
    assert [(offer.patient.patient, offer.day) for offer in added] == [("a", 9), ("b", 8)]


def test_a_course_that_finds_no_room_is_listed_until_it_is_booked_or_cancelled(tmp_path):
    diary = rivals()
    assert [offer.patient.patient for offer in diary.advance(3)] == ["a"]
    [left] = diary.plan().unscheduled
    assert (left.patient, "found no room" in left.reason) == ("b", True)
    diary.save(tmp_path / "diary.json")
    again = Diary.load(tmp_path / "diary.json")
    assert again.plan().unscheduled == (left,)
    again.cancel("b")
    assert again.plan().unscheduled == ()
    diary.cancel("a")
    assert diary.advance() == []  # it is not booked behind the analyst's back
    diary.move(diary.offer("b")[0])
    assert (diary.plan().unscheduled, ("b", 9, 0) in times(diary)) == ((), True)
