"""Turning queues into a clinic's physicians, resources, shifts and breaks."""

from math import nan

import pytest

from cliniccore.learning.findings import Notes
from cliniccore.learning.staffing import Staffing, clock, have_own_lists
from tests.cliniccore.learning.histories import (
    MORNING,
    at_work,
    history_of,
    no_show,
    queues_of,
    said,
    step,
    visit,
)

DAYS = range(6)
NAMES = ["Dr A", "Dr B"]
# Some patients wait while everyone is busy, which shows how many there are.
QUEUE = dict.fromkeys(range(560, 580, 2), 2)


def staffed(visits, physicians=0, own_lists=False):
    history, notes = history_of(visits), Notes()
    return Staffing(history, queues_of(history, own_lists), physicians, MORNING, notes), notes


def nurse(*gaps, waits=None):
    return at_work(DAYS, *gaps, waits=QUEUE | (waits or {}))


def doctor(who, *gaps, waits=None):
    return at_work(DAYS, *gaps, waits=QUEUE | (waits or {}), resource="physician", who=who)


def rows(staffing, key):
    return [tuple(row.values()) for row in staffing.settings[key]]


def test_clock_times_wrap_after_midnight_but_a_day_may_end_at_it():
    assert [clock(minutes) for minutes in (0, 510, 1440, 1500)] == [
        "00:00",
        "08:30",
        "24:00",
        "01:00",
    ]


def test_a_pool_with_a_queue_has_a_known_count():
    staffing, notes = staffed(nurse() + nurse())
    assert staffing.settings == {
        "resources": [{"name": "nurse", "count": 2}],
        "shifts": [],
        "breaks": [],
    }
    assert said(notes, ("count", "nurse")) == ("nurse", "2 on duty at the busiest times", 1440)
    assert staffing.never_short == set()


def test_a_pool_with_no_queue_has_a_least_count_and_no_known_hours():
    staffing, notes = staffed(at_work(DAYS, (600, 660)) * 2)
    assert (rows(staffing, "resources"), rows(staffing, "breaks")) == ([("nurse", 2)], [])
    assert said(notes, ("count", "nurse"))[1] == "at least 2; the log shows no queue"
    assert staffing.never_short == {"nurse"}


def test_a_resource_with_no_steps_on_these_days_is_left_out():
    history = history_of([visit(step("scan", 500, 510, "scanner"), day=99), *nurse()]).of_days(DAYS)
    staffing = Staffing(history, queues_of(history), 0, MORNING, Notes())
    assert rows(staffing, "resources") == [("nurse", 1)]


def test_a_break_that_everyone_takes_is_one_row():
    staffing, notes = staffed(nurse((600, 630), waits={630: 30}) * 2)
    assert staffing.settings["breaks"] == [{"resource": "nurse", "start": "10:00", "end": "10:30"}]
    assert said(notes, ("breaks", 0)) == (
        "nurse",
        "away 10:00 to 10:30; patients waited during the absence on 6 of 6 days",
        6,
    )
    assert [(one.begin, one.end) for one in staffing.away[0, -1]] == [(600, 630)] * 2
    assert rows(staffing, "shifts") == []


def test_a_break_that_some_members_take_is_a_row_for_each():
    staffing, notes = staffed(nurse() + nurse((600, 630), waits={630: 30}) * 2)
    assert staffing.settings["breaks"] == [
        {"resource": "nurse", "number": number, "start": "10:00", "end": "10:30"}
        for number in (2, 3)
    ]
    assert [said(notes, ("breaks", k))[0] for k in (0, 1)] == ["nurse 2", "nurse 3"]


@pytest.mark.parametrize(
    ("waits", "doubt"),
    [
        ({630: 22}, None),
        ({630: 21}, "from 10:10 to 10:30"),
        ({622: 22}, None),
        ({620: 20}, "from 10:01 to 10:20"),
    ],
)
def test_a_break_may_be_shorter_if_nobody_waited_for_ten_minutes_at_one_end(waits, doubt):
    _, notes = staffed(nurse(waits=waits) + nurse((600, 630)))
    ending = f"6 days, but only {doubt}, so it may be shorter" if doubt else "6 days"
    assert said(notes, ("breaks", 0))[1].endswith(ending)


def test_a_member_who_comes_late_and_leaves_early_has_one_shift():
    # Patients wait for the first nurse on six mornings, and on four afternoons.
    first = at_work(range(4), waits=QUEUE | {500: 20, 710: 20})
    first += at_work([4, 5], waits=QUEUE | {500: 20})
    staffing, notes = staffed(first + nurse((480, 520), (680, 720)))
    assert (rows(staffing, "shifts"), rows(staffing, "breaks")) == (
        [("nurse", 2, "08:40", "11:20")],
        [],
    )
    assert said(notes, ("shifts", 0)) == (
        "nurse 2",
        "on duty 08:40 to 11:20; patients waited during the absence on 6 of 6 days",
        6,
    )


def test_a_pool_starts_late_only_if_patients_wait_for_it():
    staffing, _ = staffed(nurse((480, 540), waits={540: 30}))
    assert rows(staffing, "shifts") == [("nurse", "09:00", "12:00")]
    assert rows(staffed(nurse((480, 540)))[0], "shifts") == []


def test_a_pools_first_member_stays_to_the_end():
    assert rows(staffed(nurse((600, 720)))[0], "shifts") == []


def test_a_lull_is_guessed_to_be_a_break_where_there_are_no_physicians():
    staffing, notes = staffed(nurse((600, 660)))
    assert (rows(staffing, "breaks"), notes.limits) == ([("nurse", "10:00", "11:00")], [])
    assert said(notes, ("breaks", 0))[1].endswith(
        "a guess from a lull on every day, in which nobody waited"
    )


def test_beside_physicians_only_their_lull_is_a_break():
    visits = nurse((500, 520), (600, 660), waits={520: 20}) + doctor(0, (610, 670))
    staffing, notes = staffed(visits, ["Dr A"], own_lists=True)
    assert rows(staffing, "breaks") == [
        ("nurse", "08:20", "08:40"),
        ("physician", "10:10", "11:10"),
    ]
    (limit,) = notes.limits
    assert limit.startswith("Nothing started at nurse from 10:00 to 11:00, but nobody waited.")


@pytest.mark.parametrize(
    ("physicians", "member", "label"),
    [(NAMES, {"name": "Dr B"}, "Dr B"), (2, {"number": 2}, "physician 2")],
)
def test_each_list_has_its_own_hours(physicians, member, label):
    visits = doctor(0) + doctor(1, (600, 630), waits={630: 30})
    staffing, notes = staffed(visits, physicians, own_lists=True)
    assert staffing.settings == {
        "physicians": physicians,
        "resources": [],
        "shifts": [],
        "breaks": [{"resource": "physician", **member, "start": "10:00", "end": "10:30"}],
    }
    assert said(notes, ("breaks", 0))[0] == label
    assert [len(staffing.away[0, who]) for who in (0, 1)] == [0, 1]


def test_a_named_physician_with_no_steps_keeps_their_place():
    staffing, _ = staffed(doctor(0, (600, 630), waits={630: 30}), NAMES, own_lists=True)
    assert rows(staffing, "breaks") == [("physician", "Dr A", "10:00", "10:30")]


def test_the_physicians_names_are_not_given_to_as_many_nurses():
    visits = doctor(0) + doctor(1) + nurse() + nurse((600, 630), waits={630: 30})
    staffing, _ = staffed(visits, NAMES, own_lists=True)
    assert rows(staffing, "breaks") == [("nurse", 2, "10:00", "10:30")]


@pytest.mark.parametrize(
    ("first", "second", "shift"),
    [
        ((480, 720), (525, 720), ("08:45", "12:00")),
        ((530, 720), (575, 720), ("09:35", "12:00")),
        ((530, 720), (570, 720), None),
        ((480, 720), (480, 630), ("08:00", "10:30")),
        ((480, 720), (480, 635), None),
        ((480, 670), (480, 580), ("08:00", "09:40")),
        ((480, 670), (480, 585), None),
    ],
)
def test_a_lull_is_a_shift_if_it_ends_45_minutes_after_a_colleagues_or_begins_90_before(
    first, second, shift
):
    visits = at_work(DAYS, hours=first, resource="physician", who=0)
    visits += at_work(DAYS, hours=second, resource="physician", who=1)
    staffing, _ = staffed(visits, NAMES, own_lists=True)
    assert rows(staffing, "shifts") == ([("physician", "Dr B", *shift)] if shift else [])
    assert rows(staffing, "breaks") == []


def test_a_late_start_that_patients_wait_for_is_a_shift_however_short():
    staffing, _ = staffed(doctor(0) + doctor(1, (480, 500), waits={500: 20}), NAMES, True)
    assert rows(staffing, "shifts") == [("physician", "Dr B", "08:20", "12:00")]


@pytest.mark.parametrize(
    ("working", "given", "physicians"),
    [
        ([0, 1], NAMES, NAMES),
        ([0, 1, 1], NAMES, NAMES),  # the third is only an overlap of wrong times
        ([0], NAMES, 1),
        ([0, 1, -1], NAMES, 3),
        ([0, 1, 1], 2, 3),
        ([-1], 0, 1),
    ],
)
def test_physicians_who_share_a_list_keep_their_names_if_as_many_work(working, given, physicians):
    staffing, _ = staffed([one for who in working for one in doctor(who)], given)
    assert staffing.settings["physicians"] == physicians
    assert (staffing.settings["pooled"], staffing.settings["resources"]) == (physicians != 1, [])


@pytest.mark.parametrize(("unnamed", "physicians"), [(35, NAMES), (36, 3)])
def test_the_names_limit_the_count_if_over_nine_steps_in_ten_have_one(unnamed, physicians):
    visits = [
        visit(step("see", 500, 510, "physician", who=-1 if k < unnamed else k % 2), day=k // 3)
        for k in range(360)
    ]
    assert staffed(visits, NAMES)[0].settings["physicians"] == physicians


def test_a_shared_lists_absences_go_to_whoever_starts_nothing_in_them():
    visits = doctor(0, (500, 530), waits={530: 30}) + doctor(1, (600, 630), waits={630: 30})
    assert rows(staffed(visits, NAMES)[0], "breaks") == [
        ("physician", "Dr A", "08:20", "08:50"),
        ("physician", "Dr B", "10:00", "10:30"),
    ]


@pytest.mark.parametrize("longer", [0, 1])
def test_a_short_absence_inside_a_long_one_goes_to_the_other_physician(longer):
    visits = doctor(longer, (600, 660), waits={660: 60}) + doctor(1 - longer, (620, 640))
    assert set(rows(staffed(visits, NAMES)[0], "breaks")) == {
        ("physician", NAMES[longer], "10:00", "11:00"),
        ("physician", NAMES[1 - longer], "10:20", "10:40"),
    }


def seen(who, start, end, **details):
    return visit(step("see", start, end, "physician", who=who), **details)


def lists_in(visits, count=2, tolerance=1):
    history = history_of(visits)
    (queue,) = queues_of(history, tolerance=tolerance).values()
    return have_own_lists(queue, count, history.visits)


def waiting(days, passed, wait=20, booked=True, free_from=490, other=510, other_wait=0):
    """Each day a patient waits from 500 for the first physician. On ``passed`` of the days, the
    second is ``free_from`` some time, and then starts an ``other`` patient."""
    visits = [
        seen(0, 500 + wait, 530, arrival=500, appointment=400 + day if booked else nan, day=day)
        for day in range(days)
    ]
    for day in range(passed):
        visits.append(seen(1, other, other + 5, arrival=other - other_wait, day=day))
        visits.append(seen(1, 480, free_from, arrival=480, day=day))
    return visits


def test_lists_are_separate_if_an_idle_colleague_passes_over_5_percent_of_20_who_wait():
    assert lists_in(waiting(20, passed=2)) == (True, 20)
    assert lists_in(waiting(20, passed=1)) == (False, 20)
    assert lists_in(waiting(19, passed=19)) == (False, 19)


@pytest.mark.parametrize(
    ("counts", "does_not"),
    [
        ({"wait": 4.5, "other": 502}, {"wait": 4, "other": 502}),
        ({"free_from": 508.5}, {"free_from": 509}),
        ({"other_wait": 1}, {"other_wait": 1.5}),
        ({"other_wait": 0}, {"other_wait": nan}),
        ({"other": 501.5}, {"other": 500.5}),
        ({"other": 518.5}, {"other": 519.5}),
        ({"booked": True}, {"booked": False}),
    ],
)
def test_a_booked_patient_is_passed_only_by_more_than_rounding_could_explain(counts, does_not):
    assert lists_in(waiting(20, passed=20, **counts))[0]
    assert not lists_in(waiting(20, passed=20, **does_not))[0]


def test_coarser_timestamps_need_a_longer_wait_to_count():
    # It must be over two minutes more than twice the tolerance.
    assert lists_in(waiting(20, passed=20, wait=8.5, other=504), tolerance=3)[0]
    assert not lists_in(waiting(20, passed=20, wait=8, other=504), tolerance=3)[0]


def test_a_returning_patient_who_waits_for_the_same_physician_shows_nothing():
    visits = [one for one in waiting(20, passed=20) if one["physician"] == 1]
    for day in range(20):
        steps = [step("see", start, start + 5, "physician", who=0) for start in (495, 520)]
        visits.append(visit(*steps, arrival=495, appointment=400 + day, day=day))
    assert not lists_in(visits)[0]


def booked_slots(slots, swapped, wait=0):
    """Ten days of appointments with the first physician, but the second takes the first slot on
    ``swapped`` of them."""
    return [
        seen(int(time == 500 and day < swapped), time + wait, time + 15, **details)
        for day in range(10)
        for time in range(500, 500 + 20 * slots, 20)
        for details in [{"day": day, "arrival": time, "appointment": time}]
    ]


@pytest.mark.parametrize(
    ("slots", "swapped", "separate"),
    [(5, 4, True), (3, 4, False), (5, 5, False), (1, 0, True), (1, 10, True)],
)
def test_if_few_wait_lists_are_separate_when_a_slot_decides_its_physician(slots, swapped, separate):
    # A physician is usual in a slot on 6 days in 10, and over 90% of visits must be with such a
    # one. Here 46 of 50 are, or 26 of 30, or 40 of 50.
    visits = [*booked_slots(slots, swapped), no_show(700), seen(0, 700, 710, arrival=700)]
    assert lists_in(visits) == (separate, 10 * slots)


def test_regular_slots_show_nothing_with_one_physician_or_if_twenty_waited_and_none_was_passed():
    assert not lists_in(booked_slots(2, 0), count=1)[0]
    assert not lists_in(booked_slots(2, 0, wait=10))[0]
