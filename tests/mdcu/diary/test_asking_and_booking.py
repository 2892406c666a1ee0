"""Asking for offers, and booking, moving, locking and cancelling: what each does and refuses."""

from dataclasses import replace

import pytest

from mdcu import Diary, InputError, Patient, Shift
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


def offered_days(diary, patient, **options):
    return sorted({offer.day for offer in diary.offer(patient, 1000, **options)})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"count": 0}, "count is 0; give a whole number from 1 to 1,000"),
        ({"count": 1001}, "count is 1001"),
        ({"delay": -1}, "delay is -1; give a whole number from 0 to 400"),
        ({"delay": 1}, "delay: a has no visit booked that has not begun"),
        ({"patient": "a"}, "booked patient"),
        ({"patient": 7}, "7 is no patient"),
        ({"patient": lasting("a", 60, skills="port")}, "patient 'a': skills need a roster"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Diary(WEEK).offer(**{"patient": lasting("a", 60)} | arguments)


def test_only_an_offer_can_be_booked_and_only_a_booked_patient_changed():
    diary = booked(Diary(WEEK), lasting("Smith", 60))
    for act in (diary.book, diary.move):
        with pytest.raises(InputError, match="is no offer"):
            act("Smith")
    for act in (diary.cancel, diary.lock, diary.unlock):
        with pytest.raises(InputError, match=r"Smyth.*Smith"):
            act("Smyth")
    with pytest.raises(InputError, match="booked patient"):
        diary.cancel(["Smith"])
    with pytest.raises(InputError, match="booked patient"):
        diary.move(diary.offer(lasting("new", 60))[0])


def test_an_offer_gives_its_day_its_due_date_the_chairs_in_use_and_the_visits_expected():
    unit = unit_with(days=3, chairs=5, nurses=5)
    forecast = [lasting(f"f{k}", 30 + 30 * (k % 2), earliest=2, due=3) for k in range(12)]
    # The others have no earliest day, so they use up none of the forecast.
    diary = Diary(unit, forecast)
    for patient in (at("a", 60, "08:00"), at("b", 120, "08:00"), at("c", 60, "10:00")):
        booked(diary, replace(patient, visits=2, gap_days=1))

    def reason(minutes, clock):
        return diary.offer(at("x", minutes, clock, day=2))[0].reason

    assert reason(60, "11:00") == (
        "It is the soonest day with room, and is the due date. During it, the chairs in use reach "
        "1 of 5, with about 6 more visits expected that day."
    )
    assert "reach 3 of 5" in reason(60, "08:55")
    assert "reach 2 of 5" in reason(60, "09:00")
    assert "and is 2 days before the due date" in diary.offer(lasting("x", 60, due=3), 99)[0].reason


def test_the_chairs_in_use_are_counted_only_while_the_visit_lasts():
    diary = booked(Diary(unit_with(chairs=2, nurses=2)), at("a", 60, "09:00"))
    assert "reach 1 of 2" in diary.offer(at("x", 60, "08:00"))[0].reason
    assert "reach 2 of 2" in diary.offer(at("x", 60, "08:05"))[0].reason


def test_the_visits_expected_are_those_still_to_be_referred_from_today():
    # Each weekday brings four patients who want the next day. Half of today's are yet to come.
    history = [
        lasting(f"f{day} {k}", 30, requested=date_of(day), due=date_of(day + 1))
        for day in range(-6, 1)
        for k in range(4)
    ]

    def expected_on_day_4(today, **needs):
        patient = lasting("a", 60, earliest=4, due=4, **needs)
        return Diary(WEEK, history, today=today).offer(patient)[0].reason

    assert "about 4 more visits" in expected_on_day_4(today=2)
    assert "about 2 more visits" in expected_on_day_4(today=3)
    assert "about 2 more visits" in expected_on_day_4(today=1, requested=date_of(3))
    assert "expected" not in expected_on_day_4(today=4)


@pytest.mark.parametrize(
    ("needs", "days"),
    [
        ({"requested": date_of(3), "due": 5}, [3, 4, 5]),
        ({"requested": date_of(3), "due": 3}, [3]),
        ({"requested": date_of(3), "earliest": 6}, [6, 7]),
        ({"requested": date_of(7)}, [7]),
        ({"requested": date_of(8)}, []),
        ({"requested": date_of(3), "due": 2}, []),
        ({"requested": date_of(-3), "due": 2}, [1, 2]),
        ({"requested": -3, "due": 2}, [1, 2]),
    ],
)
def test_nothing_is_offered_before_the_day_of_the_request(needs, days):
    assert offered_days(Diary(WEEK), lasting("a", 240, **needs)) == days


def test_an_earliest_time_holds_only_on_its_own_day():
    def first_start(earliest):
        needs = {"requested": date_of(2), "earliest": earliest, "earliest_time": "10:00", "due": 2}
        return min(offer.start for offer in Diary(WEEK).offer(lasting("a", 60, **needs), 9))

    assert (first_start(earliest=1), first_start(earliest=2)) == (0, 120)


def test_the_date_of_a_request_means_nothing_in_a_unit_without_dates():
    diary = Diary(WEEK.replace(start_date=None))
    assert offered_days(diary, lasting("a", 240, requested=date_of(3), due=2)) == [1, 2]


def test_a_patient_who_was_referred_during_the_plan_is_kept_with_that_date():
    patient = lasting("a", 240, requested=date_of(3))
    assert booked(Diary(WEEK), patient).plan().waitlist.patients == (patient,)


@pytest.mark.parametrize(
    ("now", "needs", "shortage"),
    [
        ({"today": 3}, {"due": 2}, "the due date is past, for today is day 3; give a new one"),
        ({"today": 3}, {"due": 3}, "no chair is free for 120 minutes on day 3 (Wed 6 Jan)"),
        (
            {"today": 3, "time": "08:00"},
            {"earliest": 2, "earliest_time": "09:00", "due": 3},
            "no chair is free for 120 minutes on day 3 (Wed 6 Jan)",
        ),
        (
            {"today": 2, "time": "10:01"},
            {"earliest": 2, "due": 3},
            "no chair is free for 120 minutes from day 2 to day 3; it is already 10:01 on day 2",
        ),
        (
            {"time": "10:01"},
            {"due": 1},
            "no chair is free for 120 minutes on day 1 (Mon 4 Jan); it is already 10:01 on day 1",
        ),
        (
            {"today": 2, "time": "10:01"},
            {"earliest": 3, "due": 3},
            "no chair is free for 120 minutes on day 3 (Wed 6 Jan)",
        ),
        (
            {"today": 2},
            {"earliest": 2, "earliest_time": "10:05", "due": 2},
            "the visit (120 minutes) does not fit the hours on day 2 (Tue 5 Jan), at the times "
            "that earliest and due allow",
        ),
    ],
)
def test_when_nothing_fits_the_diary_says_what_is_short(now, needs, shortage):
    diary = holding(WEEK, lasting("a", 240), (3, 0, 240), **now)
    assert diary.offer(lasting("b", 120, **needs)).shortage == shortage


def test_a_booked_patient_is_not_in_their_own_way():
    diary = booked(Diary(unit_with()), lasting("a", 240))
    assert diary.offer("a").shortage == "no other time is free"
    assert times(diary) == {("a", 1, 0)}
    assert not diary.offer(lasting("b", 60))


def test_a_booked_patient_is_offered_other_times_and_moving_frees_the_old_one():
    diary = booked(Diary(unit_with()), lasting("a", 120))
    assert [offer.start for offer in diary.offer("a", 9)] == [120, 60]
    diary.move(diary.offer("a")[0])
    assert times(booked(diary, lasting("b", 120))) == {("a", 1, 120), ("b", 1, 0)}


def test_a_move_to_a_time_that_has_been_taken_leaves_the_old_time_held():
    diary = booked(Diary(unit_with(days=2)), lasting("a", 240))
    [tomorrow] = diary.offer("a")
    booked(diary, lasting("b", 240))
    with pytest.raises(
        InputError, match=r"the offer to a \(Tue 5 Jan at 08:00, until 12:00\) is stale"
    ):
        diary.move(tomorrow)
    assert times(diary) == {("a", 1, 0), ("b", 2, 0)}
    assert not diary.offer(lasting("c", 60))


def test_a_course_that_no_longer_fits_as_a_whole_holds_nothing():
    diary = Diary(unit_with(days=2))
    [course] = diary.offer(lasting("a", 240, visits=2, gap_days=1))
    booked(diary, lasting("b", 240, earliest=2))
    with pytest.raises(InputError, match="stale"):
        diary.book(course)
    assert times(booked(diary, lasting("c", 240))) == {("b", 2, 0), ("c", 1, 0)}
    assert not diary.offer(lasting("d", 60))


def test_an_offer_from_a_longer_diary_is_refused():
    [offer] = Diary(unit_with(days=2)).offer(lasting("a", 240, earliest=2))
    with pytest.raises(InputError, match="stale"):
        Diary(unit_with()).book(offer)


def test_locks_are_set_and_lifted_by_name_and_go_with_a_cancellation():
    diary = booked(Diary(WEEK), *(lasting(name, 60) for name in "dcb"))
    booked(diary, lasting("a", 60), lock=True)
    assert diary.plan().locked == ("a",)
    diary.lock(["c", "b"])
    diary.lock("b")
    assert diary.plan().locked == ("a", "b", "c")
    assert "Those who are locked (3)" in str(diary.offer(lasting("x", 300)))
    diary.unlock(["b", "d"])
    diary.cancel("a")
    assert diary.plan().locked == ("c",)


def test_a_cancelled_course_frees_every_day_and_is_expected_again():
    forecast = [lasting(f"f{k}", 10, earliest=2, due=2) for k in range(3)]
    diary = Diary(unit_with(days=3), forecast)
    booked(diary, course := lasting("a", 180, earliest=2, due=2, visits=2, gap_days=1))
    assert "about 2 more visits" in diary.offer(lasting("x", 60, earliest=2, due=2))[0].reason
    diary.cancel(course)
    assert "about 3 more visits" in diary.offer(lasting("x", 60, earliest=2, due=2))[0].reason
    assert (times(diary), offered_days(diary, lasting("x", 240))) == (set(), [1, 2, 3])
    assert days_of(diary.offer(course)[0]) == [2, 3]


def nurses_of(diary, name):
    return [(a.setup_nurse, a.finish_nurse) for a in diary.plan().appointments if a.patient == name]


def test_the_least_busy_nurse_takes_a_new_patient():
    diary = Diary(unit_with(chairs=4, nurses=2))
    booked(diary, Patient("long", 30, 60, 5, due=1, due_time="08:00"))
    booked(diary, at("b", 30, "10:00"), at("c", 30, "11:00"))
    assert [nurses_of(diary, name) for name in ("long", "b", "c")] == [[(1, 1)], [(2, 2)], [(2, 2)]]


def named(nurse, minutes, clock, day=1, **needs):
    return at(f"{nurse} {day} {clock}", minutes, clock, day, named_nurse=nurse, **needs)


def test_how_busy_a_nurse_is_counts_watching_against_the_length_of_the_shift():
    roster = [Shift(nurse="Ann", start="10:00"), Shift(nurse="Bob")]

    def nurse_after(anns_minutes, bobs_minutes):
        diary = Diary(unit_with(chairs=4, roster=roster, named_nurses=True, acuity_per_nurse=20))
        booked(diary, named("Ann", anns_minutes, "10:00", acuity=1))
        booked(diary, named("Bob", bobs_minutes, "08:00", acuity=9))  # acuity is not counted
        return diary.offer(at("x", 30, "11:30"))[0].appointments[0].setup_nurse

    assert (nurse_after(60, 115), nurse_after(60, 125)) == (2, 1)


def test_a_course_keeps_its_nurse_where_she_is_free():
    roster = [Shift(nurse="Ann"), Shift(nurse="Bob"), Shift(nurse="Bob", day=3, off=True)]
    diary = Diary(unit_with(days=3, chairs=4, roster=roster, named_nurses=True))
    booked(diary, named("Ann", 60, "08:00"), named("Bob", 60, "08:00", day=2))
    booked(diary, at("a", 60, "11:00", visits=3, gap_days=1))
    assert nurses_of(diary, "a") == [(2, 2), (2, 2), (1, 1)]


def test_two_nurses_share_a_visit_that_neither_can_give_alone():
    roster = [Shift(nurse="Ann", end="10:00"), Shift(nurse="Bob", start="10:00")]
    diary = booked(Diary(unit_with(roster=roster, handover=True)), lasting("a", 240))
    assert nurses_of(diary, "a") == [(1, 2)]


def test_an_offer_whose_nurse_has_been_taken_is_booked_with_another():
    diary = Diary(unit_with(chairs=3, nurses=2))
    first, second, third = (diary.offer(at(name, 60, "08:00"))[0] for name in "abc")
    diary.book(first)
    diary.book(second)
    assert (nurses_of(diary, "a"), nurses_of(diary, "b")) == ([(1, 1)], [(2, 2)])
    with pytest.raises(InputError, match="stale"):
        diary.book(third)


@pytest.mark.parametrize(("step", "still_holds"), [("mix", True), ("blood", False)])
def test_an_offer_may_get_another_time_for_mixing_but_not_another_time_to_come(step, still_holds):
    unit = unit_with(chairs=2, nurses=2, blood_tests={"staff": 1}, pharmacy={"mixers": 1})
    diary = Diary(unit)
    first, second = (
        diary.offer(at(name, 60, "10:00", **{f"{step}_minutes": 20}))[0] for name in "ab"
    )
    diary.book(first)
    if still_holds:
        diary.book(second)
        assert len({a.mix_start for a in diary.plan().appointments}) == 2
    else:
        with pytest.raises(InputError, match="stale"):
            diary.book(second)


def test_each_patient_is_offered_the_room_that_their_own_acuity_needs():
    diary = Diary(unit_with(chairs=9, acuity_per_nurse=5))
    booked(diary, Patient("a", 240, 0, 0, acuity=3))
    fits = [bool(diary.offer(Patient("b", 60, 0, 0, acuity=acuity))) for acuity in (1, 3, 2, 4, 1)]
    assert fits == [True, False, True, False, True]


def test_the_days_that_are_past_are_not_named_as_short():
    diary = holding(WEEK, lasting("a", 240), (2, 0, 240), today=2)
    shortage = diary.offer(lasting("b", 120, due=2)).shortage
    assert shortage == "no chair is free for 120 minutes on day 2 (Tue 5 Jan)"
