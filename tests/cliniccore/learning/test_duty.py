"""How many of a resource there are, and when each is away."""

from math import nan

import numpy as np
import pytest

from cliniccore.learning.duty import absences, head_count
from tests.cliniccore.learning.histories import MORNING, TOLERANCE, at_work, queue_of, step, visit


def alone(count, hour=9, wait=0):
    """So many spells of work, in each of which one patient is seen."""
    return [[(60 * hour, 60 * hour + 20, wait, True)]] * count


def overlapping(count, hour=14, wait=0, after=1, sound=True):
    """So many spells, in each of which a second patient starts before the first has finished."""
    begin = 60 * hour
    first_wait = wait * 0  # unknown if the second's is
    return [
        [(begin, begin + 20, first_wait, True), (begin + after, begin + after + 20, wait, sound)]
    ] * count


def count_of(spells):
    """The head count, and whether all were ever needed. Each spell is on a day of its own."""
    visits = [
        visit(step("see", start, end, sound=sound), arrival=start - wait, day=day)
        for day, spell in enumerate(spells)
        for start, end, wait, sound in spell
    ]
    return head_count(queue_of(visits))


@pytest.mark.parametrize(
    ("starts", "waited", "needed"), [(200, 4, True), (201, 4, False), (50, 3, True), (50, 2, False)]
)
def test_the_count_is_known_only_if_three_patients_and_2_percent_waited(starts, waited, needed):
    assert count_of(alone(waited, wait=5) + alone(starts - waited)) == (1, needed)


@pytest.mark.parametrize(("overlaps", "members"), [(3, 2), (2, 1)])
def test_with_no_queue_a_member_counts_if_busy_at_one_start_in_a_thousand(overlaps, members):
    assert count_of(overlapping(overlaps) + alone(2001 - 2 * overlaps)) == (members, False)


@pytest.mark.parametrize(("overlaps", "members"), [(5, 2), (4, 1)])
def test_with_a_queue_a_member_counts_if_busy_at_4_percent_of_starts(overlaps, members):
    assert count_of(overlapping(overlaps) + alone(101 - 2 * overlaps, wait=5)) == (members, True)


@pytest.mark.parametrize(("overlaps", "members"), [(7, 2), (6, 1)])
def test_or_if_busy_at_6_percent_of_the_starts_that_were_waited_for(overlaps, members):
    spells = overlapping(overlaps, wait=5) + alone(101 - overlaps, wait=5) + alone(200)
    assert count_of(spells) == (members, True)


@pytest.mark.parametrize(
    ("spells", "members"),
    [
        (overlapping(6) + alone(3, hour=14), 2),  # 6 of the hour's 15 starts
        (overlapping(6) + alone(4, hour=14), 1),
        (overlapping(6, wait=5) + alone(20, hour=14), 2),  # all of those that were waited for
        (overlapping(3, hour=14) + overlapping(2, hour=15), 2),
        (overlapping(2, hour=14) + overlapping(2, hour=15) + overlapping(2, hour=23), 1),
        (overlapping(2, hour=14.9) + overlapping(2, hour=15) + overlapping(2, hour=23), 1),
    ],
)
def test_the_last_member_must_be_busy_at_three_starts_and_40_percent_in_some_hour(spells, members):
    assert count_of(spells + alone(20, wait=5)) == (members, True)


def test_the_only_member_counts_however_thinly_their_work_is_spread():
    assert count_of([spell for hour in range(8, 14) for spell in alone(1, hour, 5)]) == (1, True)


def test_guessed_times_add_no_member_unless_there_are_no_others():
    assert count_of(overlapping(10, sound=False) + alone(20, wait=5)) == (1, True)
    assert count_of([[(500, 520, 0, False)] * 2] * 5) == (2, False)


@pytest.mark.parametrize(("overlaps", "after", "members"), [(5, 9, 2), (4, 9, 1), (30, 11, 1)])
def test_with_no_arrivals_two_must_be_busy_halfway_through_8_percent(overlaps, after, members):
    spells = overlapping(overlaps, wait=nan, after=after) + alone(101 - 2 * overlaps, wait=nan)
    assert count_of(spells) == (members, False)


def test_waits_are_used_if_half_of_them_are_known():
    assert count_of(alone(10, wait=5) + alone(10, wait=nan)) == (1, True)
    assert count_of(alone(10, wait=5) + alone(11, wait=nan)) == (1, False)


@pytest.mark.parametrize("wait", [0, nan])
def test_steps_of_no_length_still_need_someone(wait):
    assert count_of([[(500, 500, wait, True)]] * 10) == (1, False)


def away(visits, members=1, hours=MORNING, tolerance=TOLERANCE):
    days = np.unique([one["day"] for one in visits])
    return absences(queue_of(visits, tolerance), members, days, hours)


def times_away(visits, hours=MORNING):
    return [(one.begin, one.end) for one in away(visits, hours=hours)[0]]


def with_a_break(waits, days):
    """A break from 600 to 630. On the first days, the patient after it has waited so long."""
    waits = [*waits, *[0] * (days - len(waits))]
    return [
        one
        for day, wait in enumerate(waits)
        for one in at_work([day], (600, 630), waits={630: wait}, hours=(580, 650))
    ]


def breaks_in(visits):
    return times_away(visits, hours=(580, 650))


@pytest.mark.parametrize("later", [0, 830], ids=["by day", "across midnight"])
def test_a_break_is_found_with_the_days_and_the_minutes_in_which_patients_waited(later):
    hours, gap = (480 + later, 720 + later), (600 + later, 630 + later)
    visits = at_work(range(50, 54), gap, waits={gap[1]: 20}, hours=hours)
    visits += at_work([56, 57], gap, hours=hours)
    # The first minute of a wait may be only rounding.
    assert away(visits, hours=hours) == [[(*gap, 4, (611 + later, 630 + later))]]


def test_coarser_timestamps_hide_more_of_a_waits_two_ends():
    visits = at_work(range(4), (600, 630), waits={630: 20})
    # The first 6 minutes and the last 3 are a half and a quarter of the tolerance.
    assert away(visits, tolerance=12)[0][0].waited == (616, 627)


def test_an_idle_spell_or_a_wait_for_someone_who_is_busy_is_no_absence():
    assert times_away(at_work(range(6), (600, 630))) == []
    visits = at_work(range(6), (600, 630), waits={630: 30})
    visits += [visit(step("see nurse", 599, 630), arrival=599, day=day) for day in range(6)]
    assert times_away(visits) == []


@pytest.mark.parametrize(
    ("days", "enough", "too_little"),
    [
        (10, [20] * 3, [30] * 2),
        (40, [20] * 6, [30] * 5),
        # Each wait counts for a minute less than its length.
        (10, [6] * 4, [6, 6, 6, 5]),
        (40, [11] * 6, [11] * 5 + [10]),
    ],
    ids=["three days", "15% of the days", "20 minutes in all", "1.5 minutes a day"],
)
def test_a_break_needs_enough_waiting(days, enough, too_little):
    assert breaks_in(with_a_break(enough, days)) == [(600, 630)]
    assert breaks_in(with_a_break(too_little, days)) == []


def test_one_start_during_a_break_takes_ten_more_minutes_of_waiting_to_outweigh():
    def stray(sound):
        return [visit(step("see nurse", 627, 628, sound=sound), arrival=627, day=9)]

    assert breaks_in(with_a_break([7] * 5, 10) + stray(True)) == [(600, 630)]
    assert breaks_in(with_a_break([7] * 4 + [6], 10) + stray(True)) == []
    assert breaks_in(with_a_break([7] * 4 + [6], 10) + stray(False)) == [(600, 630)]


def test_starts_on_the_first_day_count_like_any_others():
    visits = at_work([-1], hours=(580, 650)) + with_a_break([11] * 3, 3)
    assert breaks_in(visits) == []


@pytest.mark.parametrize(
    ("last_start", "next_start", "expected"),
    [
        (596, 633, [(600, 630)]),
        (600, 629, [(600, 630)]),  # each may have been rounded into the break
        (601, 628, [(605, 625)]),
        (601, 608, []),
    ],
)
def test_an_absence_shrinks_to_five_minute_marks(last_start, next_start, expected):
    visits = at_work(range(5), (last_start + 1, next_start), waits={next_start: 40}, every=1)
    (found,) = away(visits)
    assert [(one.begin, one.end) for one in found] == expected
    assert all(one.begin <= one.waited[0] < one.waited[1] <= one.end for one in found)


def test_an_absence_at_either_end_of_the_day_reaches_that_end():
    hours = (482, 723)
    visits = at_work(range(4), waits={510: 40}, hours=(510, 700))
    visits += [visit(step("see nurse", 730, 735), arrival=700, day=day) for day in range(4)]
    assert away(visits, hours=hours) == [[(482, 510, 4, (482, 510)), (700, 723, 4, (701, 723))]]


def test_a_second_member_is_away_while_patients_wait_for_the_first():
    visits = at_work(range(4)) + at_work(range(4), (600, 630), waits={630: 20})
    assert away(visits, members=2) == [[], [(600, 630, 4, (611, 630))]]


def test_only_the_latest_250_days_count():
    hours = (596, 634)
    visits = at_work(range(40), hours=hours)
    visits += at_work(range(40, 291), (600, 630), waits={630: 5}, hours=hours)
    assert away(visits, hours=hours) == [[(600, 630, 250, (626, 630))]]


def test_a_lull_of_45_minutes_on_six_days_is_an_absence_in_which_nobody_waited():
    # The last start is at 598, so the lull begins at 599.
    ((lull,),) = away(at_work(range(6), (600, 644)))
    assert (lull.begin, lull.end, lull.days) == (600, 645, 0)
    assert times_away(at_work(range(6), (600, 643))) == []
    assert times_away(at_work(range(5), (600, 644))) == []


def test_a_second_members_lull_is_only_a_quiet_time():
    assert away(at_work(range(6)) + at_work(range(6), (600, 660)), members=2) == [[], []]


def test_lulls_and_breaks_come_in_order_and_a_long_break_is_not_also_a_lull():
    (found,) = away(at_work(range(6), (500, 550), (600, 660), waits={660: 20}))
    assert [(one.begin, one.end, one.days) for one in found] == [(500, 550, 0), (600, 660, 6)]


@pytest.mark.parametrize(("next_start", "expected"), [(690, [(595, 690)]), (695, [])])
def test_a_lull_shows_only_where_33_starts_would_be_usual(next_start, expected):
    # 180 starts in 240 minutes are 33.75 in 45 minutes, and 174 are 32.6.
    assert times_away(at_work(range(6), (600, next_start), every=5)) == expected


@pytest.mark.parametrize(("strays", "expected"), [(3, [(600, 645)]), (4, [])])
def test_a_lull_may_have_3_percent_of_the_usual_starts(strays, expected):
    # 588 starts in 240 minutes are 110 in 45 minutes, of which 3% is 3.3.
    visits = [visit(step("see nurse", 620, 621), arrival=620, day=day) for day in range(strays)]
    assert times_away(at_work(range(6), (600, 644)) + visits) == expected


def test_what_is_left_of_a_lull_beside_a_break_must_itself_last_45_minutes():
    def after_a_stray_start(time):
        stray = visit(step("see nurse", time, time + 1), arrival=time)
        return times_away([*at_work(range(6), (600, 680), waits={680: 20}), stray])

    assert after_a_stray_start(643) == [(600, 645), (645, 680)]
    assert after_a_stray_start(642) == [(645, 680)]


def test_a_day_shorter_than_a_lull_has_none():
    assert times_away(at_work(range(6), hours=(480, 510)), hours=(480, 520)) == []
