"""Offers that move other patients: when there is one, and how long it holds."""

import pytest

from mdcu import Appointment, Diary, InputError
from tests.mdcu.diary.diaries import booked, date_of, holding, lasting, times, unit_with

LONG = lasting("b", 180)


def blocked(day=1, **options):
    """A diary whose last day is cut in two by a visit from 09:30 to 10:30."""
    patient = lasting("a", 60, earliest=day, requested=date_of(day))
    return holding(unit_with(days=day), patient, (day, 90, 150), **options)


def test_the_offer_names_each_move_and_booking_it_makes_them():
    diary = blocked()
    offer = diary.make_room(LONG)
    [move] = offer.moves
    assert (move.patient, move.was.start) == ("a", 90)
    assert (offer.start, move.now.start) in [(0, 180), (60, 0)]
    assert offer.reason.startswith("It moves a from Mon 4 Jan at 09:30 to Mon 4 Jan at ")
    assert offer.reason.endswith("No fewer visits will do.")
    assert times(diary) == {("a", 1, 90)}
    diary.book(offer)
    assert times(diary) == {("a", 1, move.now.start), ("b", 1, offer.start)}
    assert not diary.offer(lasting("c", 10))


@pytest.mark.parametrize(
    "needs", [{}, {"due": 2}, {"due": 3, "due_time": "07:00"}, {"due": 2, "due_time": "08:00"}]
)
def test_room_is_made_from_the_day_of_the_request_whenever_the_patient_is_due(needs):
    offer = blocked(day=2).make_room(lasting("b", 180, requested=date_of(2), **needs))
    assert (offer.day, len(offer.moves)) == (2, 1)


def test_a_due_date_and_time_within_the_diary_are_kept():
    diary = holding(unit_with(days=2), lasting("a", 60), (1, 90, 150))
    assert diary.make_room(lasting("b", 180, due=1)).day == 1
    assert blocked().make_room(lasting("b", 180, due=1, due_time="07:55")) is None
    diary = holding(unit_with(), lasting("a", 60), (1, 0, 60))
    offer = diary.make_room(lasting("b", 180, due=1, due_time="08:00"))
    assert (offer.start, len(offer.moves)) == (0, 1)


def test_no_room_is_made_in_the_past():
    offer = blocked(day=2, today=2, time="08:30").make_room(lasting("b", 150))
    assert (offer.day, min(offer.start, offer.moves[0].now.start)) == (2, 30)
    assert blocked(day=2, today=2, time="08:30").make_room(LONG) is None


@pytest.mark.parametrize(
    "patient", [lasting("a", 180), lasting("b", 300), lasting("b", 185, priority=9)]
)
def test_there_is_none_for_one_who_is_booked_or_too_long_or_would_push_another_out(patient):
    assert blocked().make_room(patient) is None


def test_a_change_of_chair_is_not_counted_as_a_move():
    patients = [lasting("a", 240)]
    plan = [Appointment("a", 1, 0, 240, 1, 1, 1)]
    diary = Diary(unit_with(beds=1, nurses=2), booked=plan, waitlist=patients)
    offer = diary.make_room(lasting("b", 240, place="bed"))
    assert (offer.moves, offer.reason) == (
        (),
        "Nobody's time changes, but some get another nurse or chair.",
    )
    diary.book(offer)
    assert {(a.patient, a.bed) for a in diary.plan().appointments} == {("a", 2), ("b", 1)}


def test_the_offer_lapses_when_anything_else_is_booked():
    diary = holding(unit_with(days=2), lasting("a", 60, due=1), (1, 90, 150))
    offer = diary.make_room(lasting("b", 180, due=1))
    booked(diary, lasting("c", 60, earliest=2))
    with pytest.raises(InputError, match="stale"):
        diary.book(offer)


@pytest.mark.parametrize(
    ("old_start", "needs_of_a", "now"),
    [
        (30, {"not_before": "08:30"}, "08:31"),
        (90, {"finish_by": "10:30"}, "08:01"),
        (90, {"not_before": "09:30"}, "09:01"),
    ],
    ids=["the old time of a", "the new time of a", "the time of b"],
)
def test_the_offer_lapses_when_any_time_in_it_is_past(old_start, needs_of_a, now):
    diary = holding(unit_with(), lasting("a", 60, **needs_of_a), (1, old_start, old_start + 60))
    offer = diary.make_room(lasting("b", 120, not_before="09:00", finish_by="11:00"))
    assert len(offer.moves) == 1
    diary.advance(time=now)
    with pytest.raises(InputError, match="stale"):
        diary.book(offer)
