"""The visits that a forecast expects on each day, worked out by hand."""

import math

import numpy as np
import pytest

from mdcu import Patient, RegimenDay
from mdcu.engine.desk.forecast import Forecast
from tests.mdcu.diary.diaries import date_of, lasting, unit_with

WEEK = unit_with(days=7)


def still_expected(share_left):
    """The share of a batch that is expected: what is left of it, but never quite nothing."""
    return 0.1 * math.log(1 + math.exp(share_left / 0.1))


def by_day(forecast, today=1):
    """All the visits and the urgent ones, whatever their class."""
    return [part.sum(axis=1) for part in forecast.expected(today - 1)]


def test_with_no_forecast_nobody_is_expected():
    visits, urgent = Forecast(WEEK, []).expected(0)
    assert visits.shape == urgent.shape == (7, 0)


@pytest.mark.parametrize(
    ("needs", "closed", "visits", "is_urgent"),
    [
        ({}, [], [1 / 7] * 7, False),
        ({}, [2, 3], [0.2, 0, 0, 0.2, 0.2, 0.2, 0.2], False),
        ({"earliest": 3}, [], [0, 0, 0.2, 0.2, 0.2, 0.2, 0.2], False),
        ({"earliest": 4}, [], [0, 0, 0, 0.25, 0.25, 0.25, 0.25], True),  # four days to choose from
        ({"earliest": date_of(2), "due": date_of(3)}, [], [0, 0.5, 0.5, 0, 0, 0, 0], True),
        ({"due": 1}, [], [1, 0, 0, 0, 0, 0, 0], True),
        ({"due": -5}, [], [1, 0, 0, 0, 0, 0, 0], True),  # overdue, and so wanted at once
        ({"earliest": -5, "due": 2}, [], [0.5, 0.5, 0, 0, 0, 0, 0], True),
        ({"earliest": 2, "due": 2}, [2], [0] * 7, True),
        ({"earliest": 6, "due": 10}, [], [0, 0, 0, 0, 0, 0.2, 0.2], False),
        ({"earliest": 6, "due": 10}, ["Tue"], [0, 0, 0, 0, 0, 0.25, 0.25], False),
        ({"earliest": 9, "due": 30}, [], [0] * 7, False),
        ({"due": 2, "visits": 3, "gap_days": 3}, [], [0.5, 0.5, 0, 0.5, 0.5, 0, 0.5], True),
    ],
)
def test_a_patient_is_expected_evenly_over_the_open_days_that_would_do(
    needs, closed, visits, is_urgent
):
    found, urgent = by_day(Forecast(WEEK.replace(closed=closed), [lasting("a", 60, **needs)]))
    assert found == pytest.approx(np.array(visits) * still_expected(1))
    assert urgent == pytest.approx(found if is_urgent else np.zeros(7))


def test_past_the_last_day_a_weekday_is_open_if_it_ever_is_or_if_nothing_is_known_of_it():
    # The first Monday is closed and the second is open, so days 2 to 16 are all open.
    unit, patients = unit_with(days=9, closed=[1]), [lasting("a", 60, due=16)]
    assert by_day(Forecast(unit, patients))[0][1] == pytest.approx(still_expected(1) / 15)
    # Two days are known, and only the Mondays are taken to be closed: days 1, 8 and 15.
    assert by_day(Forecast(unit.replace(days=2), patients))[0][1] == pytest.approx(
        still_expected(1) / 13
    )


def test_a_booking_uses_up_the_patients_who_have_the_same_first_day_and_urgency():
    def wanting(name, first, last):
        return lasting(name, 60, earliest=first, due=last)

    forecast = Forecast(
        WEEK, [wanting("a", 1, 4), wanting("b", 1, 1), wanting("c", 1, 5), wanting("d", 7, 7)]
    )

    def left():
        """The share of each batch, read from days 1 (less c's part), 5 and 7."""
        visits, urgent = by_day(forecast)
        return [urgent[0] / 1.25, visits[4] * 5, visits[6]]

    for patient, sign, shares in [
        (wanting("x", 1, 2), 1, [0.5, 1, 1]),
        (wanting("y", 1, 7), 1, [0.5, 0, 1]),
        (wanting("z", 1, 7), 1, [0.5, -1, 1]),
        (wanting("w", 2, 3), 1, [0.5, -1, 1]),  # nobody like this was expected
        (wanting("x", 1, 2), -1, [1, -1, 1]),
    ]:
        forecast.note(patient, sign)
        assert left() == pytest.approx([still_expected(share) for share in shares])


def referred(name, day, **days_later):
    """A patient of a stream, whose earliest and due days are counted from the referral."""
    dates = {key: date_of(day + later) for key, later in days_later.items()}
    return lasting(name, 60, requested=date_of(day), **dates)


def test_a_stream_brings_each_weekday_its_mean_and_half_of_todays_are_still_to_come():
    # The history runs from a Monday to the next Wednesday week: two Mondays and Wednesdays, and one
    # Friday. Everyone wants the second day after the referral.
    days = [-13, -13, -6, -9, -4]
    forecast = Forecast(
        unit_with(days=10),
        [referred(f"p{k}", day, earliest=2, due=2) for k, day in enumerate(days)],
    )
    later = [0, 0.5, 0, 1, 0, 0, 1.5]
    assert by_day(forecast, today=1)[0] == pytest.approx([0, 0, 0.75, *later])
    assert by_day(forecast, today=2)[0] == pytest.approx([0, 0, 0, *later])
    assert by_day(forecast, today=5)[0] == pytest.approx([0] * 6 + [0.5, 0, 0, 1.5])
    forecast.note(referred("x", 1, earliest=2, due=2))  # a stream is not used up
    assert not forecast.seen
    assert by_day(forecast)[1] == pytest.approx([0, 0, 0.75, *later])


@pytest.mark.parametrize(
    ("days_later", "first", "last"),
    [
        ({}, 1, 15),  # from the next day, for a fortnight
        ({"earliest": 3}, 3, 17),
        ({"due": 4}, 1, 4),
        ({"due": 5}, 1, 5),
        ({"due": 0}, 0, 0),
        ({"due": -2}, 0, 0),
        ({"earliest": -2, "due": 1}, 0, 1),
    ],
)
def test_in_a_stream_the_days_that_would_do_are_counted_from_the_referral(days_later, first, last):
    # Every Monday brings one such patient. The other referral only makes the history a week long.
    history = [referred("a", -6, **days_later), referred("b", 0, earliest=90, due=90)]
    visits, urgent = by_day(Forecast(unit_with(days=21), history), today=1)
    expected = np.zeros(40)
    for monday, share in ((0, 0.5), (7, 1), (14, 1)):
        expected[monday + first : monday + last + 1] += share / (last - first + 1)
    assert visits == pytest.approx(expected[:21])
    assert urgent == pytest.approx(visits if last - first <= 3 else np.zeros(21))


def test_a_weekday_that_a_short_history_lacks_brings_nobody():
    history = [referred("a", -6, due=0), referred("b", -5, due=0)]
    assert by_day(Forecast(WEEK, history))[0] == pytest.approx([0.5, 1, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(
    ("unit", "requests"),
    [
        (WEEK, [date_of(-6), date_of(-6)]),
        (WEEK, [date_of(-6), date_of(-5), None]),
        (WEEK, [-6, -5]),
        (WEEK.replace(start_date=None), [date_of(-6), date_of(-5)]),
    ],
)
def test_a_list_is_a_stream_only_if_all_have_dates_and_these_differ(unit, requests):
    patients = [lasting(f"p{k}", 60, requested=date) for k, date in enumerate(requests)]
    each_day = len(patients) / 7 * still_expected(1)
    assert by_day(Forecast(unit, patients))[0] == pytest.approx([each_day] * 7)


def test_visits_of_one_length_are_a_class_with_their_mean_needs():
    unit = unit_with(
        days=2,
        turnover_minutes=10,
        acuity_per_nurse=5,
        blood_tests={"staff": 1},
        oncologists={"staff": 1},
        pharmacy={"mixers": 1},
        regimens=[
            RegimenDay(
                regimen="R", day=1, infusion_minutes=20, setup_minutes=20, finish_minutes=20
            ),
            RegimenDay(regimen="R", day=2, infusion_minutes=20),
        ],
    )
    patients = [
        Patient(
            "a", 45, 10, 5, acuity=4, blood_minutes=15, consult_minutes=30, mix_minutes=5, due=1
        ),
        Patient("b", 45, 10, 5, earliest=2),
        Patient("c", regimen="R", due=1),
    ]
    forecast = Forecast(unit, patients)
    assert forecast.classes.slots.tolist() == [[1, 6, 1, 8], [3, 12, 2, 14]]  # 8 / 3 is about 3
    assert forecast.classes.counts.tolist() == [1, 3]
    assert forecast.classes.others == pytest.approx(np.array([[6, 0, 0, 0], [24, 1, 2, 1 / 3]]))
    assert forecast.expected(0).visits == pytest.approx(
        np.array([[0, 2], [1, 1]]) * still_expected(1)
    )


def classes_of(lengths):
    patients = [Patient(f"p{k}", 5 * slots, 0, 0) for k, slots in enumerate(lengths)]
    classes = Forecast(WEEK, patients).classes
    return classes.slots[:, 1].tolist(), classes.counts.tolist()


def test_up_to_ten_lengths_each_have_a_class_however_rare():
    assert classes_of([1] * 30 + list(range(2, 11))) == (list(range(1, 11)), [30] + [1] * 9)


def test_more_lengths_are_divided_into_tenths():
    # A class ends with the first length at or above its tenth of the way from least to greatest.
    assert classes_of(range(2, 25, 2)) == ([4, *range(8, 25, 2)], [3] + [1] * 9)
    assert classes_of([2, *range(2, 23, 2)]) == ([3, *range(6, 23, 2)], [3] + [1] * 9)
