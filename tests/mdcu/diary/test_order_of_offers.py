"""Which times are offered and in what order, beside a plain model and by hand."""

import random
from dataclasses import replace

import pytest

from mdcu import Diary, Patient, RegimenDay
from tests.mdcu.diary.diaries import at, booked, days_of, lasting, unit_with
from tests.mdcu.diary.plain_offers import A_DAY_LATER, MINUTES_APART, PlainDesk

ROUNDING = 1e-8  # a hundredth of the least cost that the diary tells apart


def random_case(rng):
    """A unit, its forecast and its patients. Visits of one length are alike, as in a class."""
    slot = rng.choice([20, 25, 30, 60, 60])
    hours = {"opens": "08:00", "closes": "16:00" if slot == 60 else "12:00"}
    has_pharmacy = slot != 25 and rng.random() < 0.4
    unit = unit_with(
        beds=rng.randint(0, 1),
        chairs=rng.randint(1, 3),
        nurses=rng.randint(1, 2),
        same_nurse=False,
        days=7,
        slot_minutes=slot,
        closed=rng.choice([[], [3]]),
        hours=rng.choice([{}, {"Tue": {"opens": "09:00" if slot != 25 else "08:50"}}]),
        turnover_minutes=rng.choice([0, slot]),
        acuity_per_nurse=rng.choice([None, 4]),
        pharmacy={"mixers": 4, "opens": "05:00"} if has_pharmacy else None,
        open_ended=rng.random() < 0.5,
        **hours,
    )
    kinds = []
    for length in (2, 3, 5):
        setup = rng.randint(0, 2)
        finish = rng.randint(0, min(length - setup, 1))
        minutes = [slot * slots for slots in (length - setup - finish, setup, finish)]
        mixing = rng.choice([0, slot])
        kinds.append(Patient("kind", *minutes, acuity=rng.randint(0, 3), mix_minutes=mixing))
    forecast = []
    for k in range(rng.choice([0, 8, 16, 30])):
        first = rng.randint(1, 7)
        last = min(first + rng.choice([0, 1, 4, 6]), 7)
        forecast.append(replace(rng.choice(kinds), patient=f"f{k}", earliest=first, due=last))
    patients = [
        replace(
            rng.choice(kinds),
            patient=f"p{k}",
            earliest=rng.choice([None, None, 2]),
            due=rng.choice([None, None, 5]),
            priority=rng.choice([None, 0.1, 0.3, 2]),
            preferred_time=rng.choice([None, None, "09:10", "11:00"]),
            **rng.choice([{}, {}, {"visits": 2, "gap_days": 2}, {"visits": 3, "gap_days": (1, 3)}]),
        )
        for k in range(8)
    ]
    return unit, forecast, patients


def assert_each_is_the_cheapest_that_is_left(offers, desk, patient):
    size, left = desk.unit.slot_minutes, desk.totals(patient, patient.priority or 1)
    for offer in offers:
        day, slot = offer.day, offer.start // size
        assert left[day, slot] <= min(left.values()) + ROUNDING
        for later in offer.appointments[1:]:
            usual = (desk.clock(day, slot) - desk.clock(later.day, 0)) // size
            costs = desk.later_costs(patient, later.day, usual)
            assert costs[later.start // size] <= min(costs.values()) + ROUNDING
        left = {
            (d, s): cost
            for (d, s), cost in left.items()
            if d != day or abs(s - slot) * size >= MINUTES_APART
        }
    assert not left


@pytest.mark.parametrize("seed", range(20))
def test_every_free_time_is_offered_in_the_order_of_the_plain_models_costs(seed):
    rng = random.Random(seed)
    unit, forecast, patients = random_case(rng)
    diary, visits = Diary(unit, forecast), []
    for patient in patients:
        offers = diary.offer(patient, 1000)
        assert_each_is_the_cheapest_that_is_left(offers, PlainDesk(unit, forecast, visits), patient)
        if offers:
            diary.book(taken := rng.choice(offers))
            visits += [(patient, a.day, a.start // unit.slot_minutes) for a in taken.appointments]


@pytest.mark.parametrize("seed", range(20, 28))
def test_two_days_change_places_at_just_the_priority_that_the_plain_model_gives(seed):
    """This measures the difference between two costs, which the order alone shows only roughly."""
    rng = random.Random(seed)
    unit, forecast, patients = random_case(rng)
    diary, visits, compared = Diary(unit, forecast), [], 0
    for patient in patients:
        totals = PlainDesk(unit, forecast, visits).totals(patient, priority=0)
        least = {day: min(totals[key] for key in totals if key[0] == day) for day, _ in totals}
        pairs = [(a, b) for a in least for b in least if a < b and least[a] > least[b] + 1e-3]
        if pairs:
            sooner, later = rng.choice(pairs)
            tipping = (least[sooner] - least[later]) / (A_DAY_LATER * (later - sooner))
            for priority, first in ((tipping + 1e-6, sooner), (tipping - 1e-6, later)):
                offers = diary.offer(replace(patient, priority=priority), 1000)
                assert next(o.day for o in offers if o.day in (sooner, later)) == first
            compared += 1
        if offers := diary.offer(patient, 4):
            diary.book(taken := rng.choice(offers))
            visits += [(patient, a.day, a.start // unit.slot_minutes) for a in taken.appointments]
    assert compared


def starts(offers):
    return [(offer.day, offer.start) for offer in offers]


def test_in_an_empty_day_the_ends_come_first_and_three_are_offered():
    # A visit at either end leaves one gap of three hours; any other leaves two shorter ones.
    assert starts(Diary(unit_with()).offer(lasting("a", 60))) == [(1, 0), (1, 180), (1, 60)]


def test_a_visit_goes_into_the_gap_that_it_fills():
    diary = booked(Diary(unit_with()), at("a", 60, "10:00"))
    assert starts(diary.offer(lasting("b", 60), 1)) == [(1, 180)]


def test_a_short_visit_leaves_a_gap_that_suits_the_forecast():
    # Gaps of 100 and 80 minutes. Taking 20 from the first spoils it for a visit of 100, and taking
    # 20 from the second spoils it for a visit of 80.
    def first_offer(expected_minutes):
        diary = Diary(unit_with(), [lasting("f", expected_minutes)])
        return booked(diary, at("a", 60, "09:40")).offer(lasting("b", 20))[0].start

    assert first_offer(100) >= 160
    assert first_offer(80) < 100


def test_on_each_day_the_time_nearest_the_wish_comes_first():
    diary = booked(Diary(unit_with(days=2)), at("a", 120, "08:00"))
    offers = diary.offer(lasting("b", 60, preferred_time="08:30"), 2)
    assert sorted(starts(offers)) == [(1, 120), (2, 30)]


def test_days_are_weighed_four_weeks_at_a_time():
    # With no cost for waiting, any empty day beats day 1, which has a visit already.
    diary = booked(Diary(unit_with(days=60, chairs=2, nurses=2)), at("a", 240, "08:00"))
    offers = diary.offer(lasting("b", 240, priority=0, due=58), 100)
    assert [offer.day for offer in offers] == [*range(2, 29), 1, *range(29, 59)]
    assert offers[-1].reason.startswith("It is 57 days later than need be, which leaves Mon 4 Jan")


def test_a_day_after_four_full_weeks_is_still_found():
    diary = Diary(unit_with(days=40, closed=list(range(1, 31))))
    [offer] = diary.offer(lasting("a", 240, due=31))
    assert (offer.day, offer.reason.startswith("It is the soonest day with room")) == (31, True)


@pytest.mark.parametrize(
    ("closed", "days"),
    [
        ([], [1, 4, 7]),
        ([4], [1, 5, 8]),
        ([4, 5], [1, 3, 6]),
        ([3, 4, 6, 7, 8], [1, 5, 9]),  # each is a day late, and the delays add up
        ([4, 6, 7, 8, 9], [1, 3, 5]),  # each is a day early
    ],
)
def test_later_visits_move_within_their_tolerance(closed, days):
    rows = [
        RegimenDay(regimen="R", day=day, infusion_minutes=minutes, tolerance_days=1)
        for day, minutes in ((1, 50), (4, 110), (7, 170))
    ]
    diary = Diary(unit_with(days=9, closed=closed, regimens=rows))
    offer = diary.offer(Patient("a", regimen="R", due=1))[0]
    assert days_of(offer) == days
    assert [a.end - a.start for a in offer.appointments] == [60, 120, 180]


def test_a_visit_whose_day_is_closed_may_be_left_until_the_next_day_comes_into_the_diary():
    course = lasting("a", 60, due=1, visits=2, gap_days=1, tolerance_days=1)
    assert days_of(Diary(unit_with(days=2, closed=[2], open_ended=True)).offer(course)[0]) == [1]
    one_slot = unit_with(days=2, slot_minutes=60, closes="09:00", open_ended=True)
    whole_day = replace(course, setup_minutes=0, finish_minutes=0)
    diary = booked(Diary(one_slot), Patient("b", 60, 0, 0, earliest=2))
    assert diary.offer(whole_day) == []  # a day that is full does not excuse the visit


def test_a_later_visit_keeps_the_time_by_the_clock_where_the_days_open_differently():
    unit = unit_with(days=2, chairs=40, nurses=9, hours={"Tue": {"opens": "07:00"}})
    offer = Diary(unit).offer(at("a", 60, "11:00", visits=2, gap_days=1))[0]
    assert [a.start for a in offer.appointments] == [180, 240]


def test_a_course_whose_visits_need_the_same_mixer_is_offered_only_where_both_fit():
    # The pharmacy works only for the first hour of day 1, and both drugs must be mixed in it.
    def offers(minutes):
        pharmacy = {"mixers": 1, "sessions": [{"day": 1, "closes": "09:00"}]}
        course = lasting("a", 60, visits=2, gap_days=1, mix_minutes=minutes, mix_ahead=True)
        diary = Diary(unit_with(days=2, pharmacy=pharmacy))
        found = diary.offer(course)
        assert diary.offer(lasting("b", 60, mix_minutes=60, due=1))  # nothing is left held
        return found

    assert days_of(offers(30)[0]) == [1, 2]
    assert offers(35) == []
