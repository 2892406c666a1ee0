"""When a clinic opens and closes, and whether its days are alike."""

import pytest

from cliniccore.learning.demand import opening_hours
from cliniccore.learning.findings import Notes
from tests.cliniccore.learning.histories import gave_up, history_of, no_show, said, step, visit

MONDAY = 4  # 5 January 1970


def hours_of(visits, closes=None, **fields):
    notes = Notes()
    return opening_hours(history_of(visits, **fields), closes, notes), notes


def days_from(*starts):
    return [visit(step("see", start, 700), day=day) for day, start in enumerate(starts)]


def days_until(*ends):
    return [visit(step("see", 480, 490, release=end), day=day) for day, end in enumerate(ends)]


@pytest.mark.parametrize(
    ("second", "resolution", "opens"), [(484, 1, 480), (484, 2, 485), (489, 1, 485), (480, 5, 480)]
)
def test_it_opens_at_the_five_minute_mark_by_which_a_tenth_of_days_began(second, resolution, opens):
    # Of 11 days, that is the second earliest. A start may be rounded down by half a tick.
    hours, _ = hours_of(days_from(400, second, *[560] * 9), resolution=resolution)
    assert hours[0] == opens


def test_it_opens_for_the_usual_first_appointment_but_never_before_midnight():
    booked = [no_show(time, day=day) for day, time in enumerate([400, 472, 490])]
    assert hours_of(days_from(500, 500, 500) + booked)[0][0] == 470
    assert hours_of(days_from(450, 450, 450) + booked)[0][0] == 450
    assert hours_of(days_from(-10))[0][0] == 0


@pytest.mark.parametrize(("second", "closes"), [(705, 705), (706, 720)])
def test_it_closes_at_the_quarter_hour_by_which_19_days_in_20_have_ended(second, closes):
    assert hours_of(days_until(900, second, *[600] * 19))[0] == (480, closes)


def test_the_hours_are_explained_and_guessed_times_do_not_stretch_them():
    hours, notes = hours_of([*days_until(700, 700), visit(step("see", 100, 1000, sound=False))])
    assert hours == (480, 705)
    assert said(notes, "opens") == ("opening", "work starts at 08:00", 2)
    assert said(notes, "closes") == ("closing", "19 days in 20 have ended by 11:45", 2)
    assert ["It is set to 11:45" in limit for limit in notes.limits] == [True]
    assert notes.notices == []


@pytest.mark.parametrize(("last", "closes"), [(719, 720), (720, 735)])
def test_it_closes_after_the_usual_last_appointment(last, closes):
    booked = [no_show(time, day=day) for day, time in enumerate([610, last, 900])]
    assert hours_of(days_until(600, 600, 600) + booked + [no_show(500, day=1)])[0][1] == closes


def test_it_stays_open_for_the_last_walk_in_of_nine_days_in_ten():
    came = [gave_up(arrival=time, day=day) for day, time in enumerate([900, 750, *[610] * 9])]
    came += [gave_up(arrival=500, day=day) for day in range(11)]
    late = [gave_up(arrival=1000, appointment=500, day=day) for day in range(11)]
    assert hours_of(days_until(*[600] * 11) + came + late)[0] == (480, 750)


def test_a_day_lasts_at_most_24_hours():
    assert hours_of(days_until(2500))[0] == (480, 480 + 1440)


@pytest.mark.parametrize(("given", "closes"), [(810, 810), (120, 1560), (480, 1920)])
def test_a_closing_time_that_is_given_is_the_next_after_opening(given, closes):
    hours, notes = hours_of(days_until(700), given)
    assert (hours, notes.limits, [*notes.findings]) == ((480, closes), [], ["opens"])


def test_a_clinic_that_never_closes_is_open_all_day():
    hours, notes = hours_of(days_until(700, 700), never_closes=True)
    assert (hours, said(notes, "opens")) == ((0, 1440), ("hours", "the clinic never closes", 2))


@pytest.mark.parametrize(("fifth", "told"), [(570, False), (571, True)])
def test_days_that_start_over_90_minutes_apart_are_pointed_out(fifth, told):
    # Of six days, the second and the fifth are the 20th and 80th percentiles.
    _, notes = hours_of(days_from(300, 480, 520, 530, fifth, 690))
    assert ["start at very different times" in notice for notice in notes.notices] == [True] * told


def weeks(mondays, tuesdays):
    """The numbers of visits on successive Mondays and Tuesdays."""
    return [
        visit(step("see", 480, 490), day=MONDAY + weekday + 7 * week)
        for weekday, counts in enumerate([mondays, tuesdays])
        for week, count in enumerate(counts)
        for _ in range(count)
    ]


def test_a_weekday_that_is_30_percent_busier_over_four_weeks_is_pointed_out():
    (notice,) = hours_of(weeks([20] * 4, [26, 26, 27, 29]))[1].notices
    assert notice.startswith("The busiest weekday has 27 visits and the quietest 20.")
    assert not hours_of(weeks([20] * 4, [26] * 4))[1].notices
    assert not hours_of(weeks([20] * 4, [40] * 3))[1].notices
    assert not hours_of(weeks([20] * 4, [40] * 4), dated=False)[1].notices
