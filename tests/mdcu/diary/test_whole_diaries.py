"""Offers beside brute force and the checker, and a diary's life from day to day."""

import datetime as dt
import json
import os
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcu
from benchmarks.baselines.one_day_booking import booked_simply
from benchmarks.cases import referrals
from benchmarks.mdcu_booking import by_diary
from mdcu import Diary, InputError, Patient
from tests.mdcu.diary.diaries import booked, times, unit_with
from tests.mdcu.questions.test_against_brute_force import real_units
from tests.mdcu.questions.test_chains_against_brute_force import days_with_chains
from tests.mdcu.units import MONDAY

ONE_CHAIR = unit_with()


@settings(max_examples=150)
@given(st.one_of(days_with_chains(), real_units()), st.booleans())
def test_every_offer_is_valid_and_there_is_one_whenever_a_locked_replan_finds_room(case, forecast):
    unit, patients = case
    diary = Diary(unit, patients * forecast)
    for patient in patients:
        offers, before = diary.offer(patient, 4), diary.plan()
        mended = mdcu.replan(
            unit, before.waitlist, before, add=[patient], lock=True, allow_missed=True
        )
        assert bool(offers) == (not mended.unscheduled)
        assert bool(offers) != bool(offers.shortage)
        assert len({(offer.day, offer.start // 60) for offer in offers}) == len(offers)
        for offer in offers[::-1]:
            diary.book(offer)
            assert mdcu.check(unit, diary.plan().waitlist, diary.plan()) == []
            assert times(diary) > {(a.patient, a.day, a.start) for a in before.appointments}
            if offer is not offers[0]:
                diary.cancel(patient)


def test_a_stale_offer_is_refused_and_one_that_is_still_free_is_not():
    diary = Diary(ONE_CHAIR.replace(days=2))
    first, rival, tomorrow = (
        diary.offer(Patient(name, 200, earliest=day))[0]
        for name, day in zip("abc", (1, 1, 2), strict=True)
    )
    diary.book(first)
    with pytest.raises(InputError, match="stale"):
        diary.book(rival)
    with pytest.raises(InputError, match="already booked"):
        diary.book(first)
    diary.book(tomorrow)
    diary.cancel("a")
    diary.advance(time="09:00")
    with pytest.raises(InputError, match="stale"):
        diary.book(rival)
    assert [a.patient for a in diary.plan().appointments] == ["c"]


def test_an_offer_that_breaks_the_patients_rules_is_refused():
    diary = Diary(ONE_CHAIR)
    offer = diary.offer(Patient("a", 30))[0]
    with pytest.raises(InputError, match="stale"):
        diary.book(replace(offer, patient=Patient("a", 90)))


def test_nothing_is_offered_in_the_past_and_what_has_begun_stays():
    unit = ONE_CHAIR.replace(chairs=2, nurses=2, pharmacy={"mixers": 1})
    diary = booked(Diary(unit), Patient("a", 120, due=1, due_time="08:00"))
    diary.advance(time="09:02")
    offers = diary.offer(Patient("b", 30, mix_minutes=20), 9)
    assert min(offer.appointments[0].mix_start for offer in offers) >= 65
    for refused in (diary.cancel, diary.offer):
        with pytest.raises(InputError, match=r"in the chair now|no visit left"):
            refused("a")
    with pytest.raises(InputError, match="cannot go back"):
        diary.advance(time="08:30")


def test_the_smallest_move_makes_room_unless_it_is_locked():
    middle, long = Patient("a", 20, preferred_time="09:45"), Patient("b", 170)
    diary = booked(Diary(ONE_CHAIR), middle)
    offers = diary.offer(long)
    assert (offers, offers.shortage) == ([], "no chair is free for 180 minutes")
    assert [(move.patient, move.change) for move in offers.room.moves] == [("a", "moved")]
    assert "No fewer visits will do" in str(offers)
    diary.lock("a")
    assert diary.offer(long).room is None
    with pytest.raises(InputError, match="stale"):
        diary.book(offers.room)
    diary.unlock("a")
    diary.book(offers.room)
    assert diary.plan().scheduled == 2
    assert diary.offer(Patient("c", 100)).room is None


def test_moving_frees_the_old_time():
    diary = booked(Diary(ONE_CHAIR.replace(days=2)), Patient("a", 230))
    [other] = diary.offer("a")
    assert (other.day, times(diary)) == (2, {("a", 1, 0)})
    diary.move(other)
    assert times(booked(diary, Patient("b", 230, due=1), lock=True)) == {("a", 2, 0), ("b", 1, 0)}
    with pytest.raises(InputError, match="b is locked"):
        diary.move(replace(other, patient=Patient("b", 230)))


def test_room_is_kept_for_urgent_patients_only_with_a_forecast():
    unit = ONE_CHAIR.replace(days=14)
    dates = [MONDAY - dt.timedelta(days) for days in range(8, 22)]
    urgent = [
        Patient(f"u{date}", 170, requested=date, due=date + dt.timedelta(1)) for date in dates
    ]
    flexible = Patient("a", 110, earliest=2)
    assert Diary(unit).offer(flexible)[0].day == 2
    one_day = Diary(unit, [Patient("u", 170, earliest=2, due=2)]).offer(flexible)[0]
    assert (one_day.day, "leaves Tue 5 Jan for others" in one_day.reason) == (
        3,
        True,
    )
    assert (
        "about 1 more visit expected"
        in Diary(unit, urgent).offer(replace(flexible, earliest=4))[0].reason
    )


@pytest.mark.slow
def test_it_turns_away_fewer_than_simple_rules():
    rng = np.random.default_rng(7)
    days = [referrals.day(rng, same_mix=True) for _ in range(400)]
    days = [day for day in days if len(day) >= 59]  # on the others, nobody is turned away
    diary = sum(by_diary(day, referrals.average_day())[0] for day in days)
    levelling, first_free = (
        sum(booked_simply(referrals.DAY, d, levelling=how)[0] for d in days)
        for how in (True, False)
    )
    assert diary < levelling < first_free


def test_rolling_forward_books_the_visits_that_come_into_view():
    unit = ONE_CHAIR.replace(days=7, open_ended=True)
    diary = booked(Diary(unit), Patient("a", 60, visits=3, gap_days=7, preferred_time="09:00"))
    [added] = diary.advance()
    assert (diary.today, diary.unit.days, added.day, added.start) == (2, 8, 8, 60)


def test_a_diary_starts_from_a_table_and_survives_saving(tmp_path):
    unit, patients = ONE_CHAIR.replace(days=3, chairs=2), [Patient(name, 100) for name in "abc"]
    table = mdcu.solve(unit, patients).to_frame()
    diary = Diary(unit, patients, booked=table, waitlist=patients, today=2, time="08:30")
    booked(diary, Patient("d", 45), lock=True).save(path := tmp_path / "diary.json")
    again = Diary.load(path)
    assert (again.plan(), again.offer(Patient("e", 60))) == (
        diary.plan(),
        diary.offer(Patient("e", 60)),
    )
    assert "not a shared booking system" in json.loads(path.read_text())["notices"][0]
    os.utime(path, ns=(0, 0))
    with pytest.raises(InputError, match="has changed since"):
        again.save(path)
    with pytest.raises(InputError, match="already exists"):
        Diary(unit).save(path)
    with pytest.raises(InputError, match=r"break rules .* a is not on the list"):
        Diary(unit, booked=table, waitlist=patients[1:])


def test_a_delay_lasts_in_a_diary_and_in_its_plan(tmp_path):
    unit, weekly = (
        ONE_CHAIR.replace(days=14),
        Patient("a", 60, due=1, visits=2, gap_days=7, tolerance_days=1),
    )
    diary = booked(Diary(unit), weekly)
    diary.advance(3, extend=False)
    diary.move(diary.offer("a", delay=2)[0])
    diary.save(tmp_path / "diary.json")
    for own in (
        Diary.load(tmp_path / "diary.json"),
        Diary(unit, booked=diary.to_frame(), waitlist=[weekly], today=3),
    ):
        assert own.plan().put_off == (("a", 10),)
        assert min(offer.day for offer in own.offer("a", 20)) == 10
        assert mdcu.check(unit, [weekly], own.to_frame()) == []


def test_a_course_that_has_begun_cannot_be_rewritten_even_by_an_old_offer():
    weekly = Patient("a", 60, due=1, visits=2, gap_days=7)
    diary = booked(Diary(ONE_CHAIR.replace(days=14)), weekly)
    old, longer = diary.offer("a")[0], replace(weekly, infusion_minutes=200)
    diary.move(diary.offer(longer)[0])
    with pytest.raises(InputError, match="stale"):
        diary.move(old)
    old = diary.offer(weekly)[0]
    diary.advance(3)
    with pytest.raises(InputError, match="stale"):
        diary.move(old)
    with pytest.raises(InputError, match="has begun, so its days and lengths cannot be changed"):
        diary.offer(weekly)
    diary.move(diary.offer(replace(longer, preferred_time="08:20"))[0])
    assert [a.end - a.start for a in diary.plan().appointments] == [210, 210]


ACTS = st.lists(
    st.tuples(
        st.sampled_from(["book", "move", "delay", "cancel", "wait", "sleep", "room"]),
        st.integers(0, 2),
    ),
    max_size=12,
)


@settings(max_examples=80)
@given(days_with_chains(), ACTS)
def test_whatever_is_done_the_diary_stays_valid_and_other_times_stand(case, acts):
    diary, clock = Diary(*case), 0
    for act, k in [("book", 0), ("book", 1), *acts]:
        patient, before = case[1][k], times(diary)
        with suppress(InputError):
            if act in ("book", "move", "delay"):
                offers = diary.offer(
                    patient if act == "book" else patient.patient, delay=int(act == "delay")
                )
                (diary.book if act == "book" else diary.move)(offers[-1] if offers else None)
            elif act == "cancel":
                diary.cancel(patient)
            elif act == "room":
                diary.book(diary.make_room(patient))
            else:
                clock = clock + 7 if act == "wait" else 0
                diary.advance(time=f"08:{clock:02}" if clock else None)
        assert act == "room" or {v for v in before if v[0] != patient.patient} <= times(diary)
        diary.plan()
