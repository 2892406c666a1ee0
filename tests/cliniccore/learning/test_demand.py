"""Who comes: the mix of types, no-shows, lateness, walk-ins and the template."""

from collections import Counter
from math import nan

import numpy as np
import pandas as pd
import pytest

from cliniccore.learning.demand import Demand, by_type
from cliniccore.learning.findings import Notes
from tests.cliniccore.learning.histories import (
    MORNING,
    gave_up,
    history_of,
    no_show,
    said,
    step,
    visit,
)


def demand_of(visits, hours=MORNING, **fields):
    notes = Notes()
    return Demand(history_of(visits, **fields), hours, notes), notes


def booked(time=600, late=0, who=-1, **details):
    return visit(step("see", 650, 660, who=who), appointment=time, arrival=time + late, **details)


def walk_in(time, **details):
    return visit(step("see", time + 70, time + 80), arrival=time, **details)


@pytest.mark.parametrize(
    ("shift", "sizes", "differ"),
    [(0.64, (50, 50), True), (0.62, (50, 50), False), (9, (50, 49), False), (9, (500, 0), False)],
)
def test_types_differ_at_three_standard_errors_with_fifty_of_each(shift, sizes, differ):
    # Each type's values are 1 either side of its mean. A mean lies shift / 2 from that of all, with
    # an error of sd / 10. That is 3.03 errors for 0.64, and 2.95 for 0.62.
    types = pd.Series(np.repeat([0, 1], sizes))
    assert by_type(shift * types + np.resize([-1, 1], len(types)), types) == differ


def test_one_type_that_is_below_the_others_is_enough():
    types = pd.Series(np.repeat([0, 1, 2], [50, 1000, 1000]))
    assert by_type(-1.0 * (types == 0) + np.resize([-1, 1], len(types)), types)


def test_shares_are_of_the_booked_and_the_commonest_makes_them_sum_to_one():
    visits = [booked(type="a"), *[booked(type="b")] * 4, no_show(600, type="c")]
    demand, notes = demand_of([*visits, walk_in(500, type="d")])
    assert [own.get("share") for own in demand.types] == [0.1667, 0.6666, 0.1667, None]
    assert said(notes, ("share", 1)) == ("b", "66.7% of the booked patients", 4)


def test_no_shows_are_a_share_of_the_booked():
    visits = [booked(), gave_up(appointment=600, arrival=600), no_show(600), walk_in(500)]
    demand, notes = demand_of(visits)
    assert (demand.settings, notes.limits) == ({"no_show": 0.3333}, [])
    assert said(notes, "no_show") == ("all types", "33.3% of booked patients do not come", 3)


def test_a_log_with_no_no_shows_may_have_left_them_out():
    demand, notes = demand_of([booked(), booked()])
    assert demand.settings == {}
    assert [limit[:24] for limit in notes.limits] == ["The log has no no-shows."]


def test_types_with_fifty_bookings_get_their_own_no_shows_if_they_differ():
    visits = [booked()] * 50 + [no_show(600, type="b")] * 50 + [booked(type="c")] * 49
    demand, notes = demand_of(visits)
    assert demand.settings["no_show"] == round(50 / 149, 4)
    # A clinic cannot have a chance of 1.
    assert [own.get("no_show") for own in demand.types] == [0, 0.99, None]
    assert said(notes, ("no_show", 1)) == ("b", "100.0% of booked patients do not come", 50)


def test_types_that_are_alike_share_their_no_shows_and_lateness():
    visits = [one for kind in "ab" for one in [booked(late=-5, type=kind), no_show(600, type=kind)]]
    assert demand_of(visits * 50)[0].types == [{"share": 0.5}] * 2


def lateness_of(minutes, **fields):
    return demand_of([booked(late=late) for late in minutes], **fields)[0].settings.get("lateness")


@pytest.mark.parametrize(("sign", "way"), [(-1, "early"), (1, "late")])
def test_lateness_has_the_logs_mean_and_spread(sign, way):
    demand, notes = demand_of([booked(late=sign * late) for late in (-4, 0, 6, nan)])
    found = demand.settings["lateness"]
    assert (found.distribution, found.mean, found.sd) == ("normal", sign * 0.67, 4.11)
    words = f"they come 0.7 minutes {way} on average, give or take 5.0"
    assert said(notes, "lateness") == ("all types", words, 3)


def test_lateness_needs_two_arrivals_and_someone_who_is_not_on_the_dot():
    assert lateness_of([5, nan]) is None
    assert lateness_of([0, 0]) is None
    assert lateness_of([0, -1]).expected == -0.5


def test_lateness_that_varies_by_less_than_half_a_tick_is_fixed():
    assert lateness_of([-10, -5], resolution=5).distribution == "normal"
    found = lateness_of([-10, -5, -5], resolution=5)
    assert (found.distribution, found.expected) == ("fixed", -6.67)


@pytest.mark.parametrize(("quartile", "reach"), [(2, 60), (10, 120)])
@pytest.mark.parametrize("sign", [-1, 1])
def test_an_arrival_is_a_mistake_beyond_an_hour_and_six_times_the_middle_half(
    quartile, reach, sign
):
    # Of nine in order, the third and the seventh are the quartiles.
    usual = [sign * quartile * k for k in (-3, -2, -1, 0, 0, 0, 1, 2)]
    edge = sign * (quartile + reach)
    assert lateness_of([*usual, edge]).mean == round((sum(usual) + edge) / 9, 2)
    assert lateness_of([*usual, edge + sign]).mean == round(sum(usual) / 8, 2)


@pytest.mark.parametrize(
    ("count", "resolution", "distribution"),
    [(50, 1, "empirical"), (49, 1, "normal"), (50, 16.8, "empirical"), (50, 17, "normal")],
)
def test_fifty_arrivals_that_a_normal_misses_by_6_percent_are_copied(
    count, resolution, distribution
):
    # Half come at one standard deviation below the mean. Half a tick later the normal has reached
    # 43.6% if a tick is 16.8 minutes, and 44.0% if it is 17.
    found = lateness_of(np.resize([-15, 5], count), resolution=resolution)
    assert found.distribution == distribution
    assert found.expected == pytest.approx(np.resize([-15, 5], count).mean(), abs=0.005)


def test_types_that_differ_get_their_own_lateness_even_if_one_is_always_on_time():
    visits = [booked(late=-12)] * 50 + [booked(late=0, type="b")] * 50
    demand, _ = demand_of(visits)
    assert [own["lateness"].expected for own in demand.types] == [-12, 0]


def walk_ins_of(times, hours=MORNING):
    return demand_of([walk_in(time) for time in times], hours)[0].types[0]


def test_walk_ins_are_counted_over_all_days_whether_or_not_they_were_seen():
    visits = [
        walk_in(490),
        gave_up(arrival=560),
        visit(step("see", 650, 655), step("see", 790, 795), day=1),
        walk_in(700, day=1),
        visit(step("see", 715, 720), arrival=715, day=2),
        no_show(nan, arrival=600, day=2),
    ]
    demand, notes = demand_of(visits)
    # Five came in three days of four hours.
    assert (demand.types, demand.settings) == ([{"walk_ins_per_hour": [0.4167]}], {})
    assert said(notes, ("walk_ins_per_hour", 0)) == ("a", "1.7 walk in a day, at a steady rate", 5)


@pytest.mark.parametrize(("strays", "walk_in_too"), [(4, True), (3, False)])
def test_under_2_percent_of_a_type_with_no_appointment_have_only_lost_it(strays, walk_in_too):
    visits = [booked()] * (200 - strays) + [walk_in(500)] * strays + [walk_in(500, type="b")] * 99
    assert ["walk_ins_per_hour" in own for own in demand_of(visits)[0].types] == [walk_in_too, True]


@pytest.mark.parametrize(
    ("last", "until", "rate"),
    [(601, "10:00", 1), (602, "10:15", 0.8889), (470, "08:15", 8), (800, None, 0.5)],
)
def test_walk_ins_stop_at_the_quarter_hour_after_the_last(last, until, rate):
    found = walk_ins_of([460, last])
    assert (found.get("walk_ins_until"), found["walk_ins_per_hour"]) == (until, [rate])


@pytest.mark.parametrize(
    ("count", "stragglers", "until"),
    [
        (200, 1, "11:00"),
        (201, 2, "10:00"),
        (201, 3, "11:00"),
        (1001, 5, "10:00"),
        (1001, 6, "11:00"),
    ],
)
def test_of_over_200_walk_ins_the_last_1_percent_or_five_are_stragglers(count, stragglers, until):
    times = [*np.linspace(480, 600, count - stragglers), *[660] * stragglers]
    assert walk_ins_of(times)["walk_ins_until"] == until


@pytest.mark.parametrize(("first", "rates"), [(62, [50]), (63, [63, 37])])
def test_the_rate_changes_by_the_hour_only_beyond_what_chance_explains(first, rates):
    # For two hours chi-squared may be 2 + 2 * sqrt(4) = 6. It is 24 ** 2 / 100 or 26 ** 2 / 100.
    assert walk_ins_of([539] * first + [595] * (100 - first))["walk_ins_per_hour"] == rates


def test_hourly_rates_allow_for_the_days_and_a_short_last_hour_and_take_in_early_comers():
    times = [450] * 10 + [500] * 30 + [540] * 4 + [630] * 6
    demand, notes = demand_of([walk_in(time, day=k % 2) for k, time in enumerate(times)])
    assert demand.types == [{"walk_ins_per_hour": [20, 2, 6], "walk_ins_until": "10:30"}]
    assert said(notes, ("walk_ins_per_hour", 0))[1].endswith("a rate that changes by the hour")


def template_of(visits, lists=0):
    demand, notes = demand_of(visits)
    return demand.template(lists), notes


def every_day(times, days=10, **details):
    return [booked(time, day=day, **details) for time in times for day in range(days)]


def test_the_template_has_each_usual_slot_within_the_opening_hours():
    visits = every_day([719, 479, 480, 480, 720], who=0) + every_day([480], type="b")
    slots, notes = template_of(visits)
    assert slots == [(480, 0, -1), (480, 0, -1), (480, 1, -1), (719, 0, -1)]
    assert said(notes, "template") == ("template", "4 appointments recur on most days", 10)


def test_with_no_appointments_there_is_no_template():
    slots, notes = template_of([walk_in(500)])
    assert (slots, "template" in notes.findings) == ([], False)


@pytest.mark.parametrize("time", [500, 700], ids=["a second booking", "a slot of its own"])
@pytest.mark.parametrize(("days", "usual"), [(6, 1), (5, 0)])
def test_a_slot_is_usual_on_more_than_half_the_days(time, days, usual):
    slots, notes = template_of(every_day(range(500, 600, 5)) + every_day([time], days))
    assert [time for time, *_ in slots] == sorted([*range(500, 600, 5), *[time] * usual])
    assert "recur on most days" in said(notes, "template")[1]


@pytest.mark.parametrize(
    ("missing", "extra", "alike"), [(7, 0, True), (8, 0, False), (0, 7, True), (0, 8, False)]
)
def test_days_are_alike_if_93_percent_of_slots_and_of_bookings_are_usual(missing, extra, alike):
    visits = [
        booked(500 + 10 * slot, day=day)
        for day in range(10)
        for slot in range(10)
        if not day == slot < missing
    ]
    # Some extra bookings are at usual times, and some between them.
    visits += [booked(500 + 5 * day, day=day) for day in range(extra)]
    assert ("recur on most days" in said(template_of(visits)[1], "template")[1]) == alike


def test_a_slots_bookings_are_shared_among_physicians_as_they_usually_are():
    visits = every_day([500, 500], who=1) + every_day([500], who=0)
    visits += [booked(520, day=day, who=int(day > 3)) for day in range(10)]
    visits += [booked(540, day=day, who=0 if day == 0 else -1) for day in range(10)]
    slots, _ = template_of(visits + every_day([560]), lists=2)
    assert sorted((time, who) for time, _, who in slots) == [
        (500, 0),
        (500, 1),
        (500, 1),
        (520, 1),
        (540, 0),
        (560, -1),
    ]


@pytest.mark.parametrize("seed", range(12))
def test_if_days_differ_the_template_is_the_day_nearest_the_average(seed):
    rng = np.random.default_rng(seed)
    days = [
        rng.integers([480, 0, 0], [720, 2, 2], size=(rng.integers(6, 12), 3)).tolist()
        for _ in range(11)
    ]
    days[0][0][1] = 0  # so that the types' codes are these numbers

    def counts(day):
        return Counter(
            key
            for time, kind, who in day
            for key in ("all", ("type", kind), ("list", who, kind), ("hour", time // 60))
        )

    totals = sum(map(counts, days), Counter())
    nearest = min(days, key=lambda d: sum((11 * counts(d)[k] - n) ** 2 for k, n in totals.items()))
    visits = [
        booked(time, day=number, type="ab"[kind], who=who)
        for number, day in enumerate(days)
        for time, kind, who in day
    ]
    demand, notes = demand_of(visits)
    assert sorted(demand.template(2)) == sorted(map(tuple, nearest))
    assert demand.template(0) == sorted((time, kind, -1) for time, kind, _ in nearest)
    words = f"the days differ, so it is one typical day's {len(nearest)} appointments"
    assert said(notes, "template") == ("template", words, 11)
