"""Whether a visit's nurses may give it: their skills, shifts, breaks, checks and handovers."""

import pytest

from mdcu import Patient, Shift
from tests.mdcu.checker.plans import faults, rules, unit_with, visit

AN_HOUR = [Patient("a", 40, 10, 10)]
ANN, BOB = 1, 2


def with_ann(*rows, **changes):
    """A unit in which Ann works these rows of the roster, and Bob works all day."""
    return unit_with(
        roster=[*(Shift(nurse="Ann", **row) for row in rows), Shift(nurse="Bob")], **changes
    )


@pytest.mark.parametrize("nurse", [0, 3])
def test_a_nurse_whom_the_unit_does_not_have(nurse):
    unit, fault = unit_with(same_nurse=False), f"nurse [a] a has nurse {nurse}, and the unit has 2."
    assert faults(unit, AN_HOUR, visit("a", nurse=1, finisher=2)) == []
    assert faults(unit, AN_HOUR, visit("a", nurse=nurse, finisher=2)) == [fault]
    assert faults(unit, AN_HOUR, visit("a", nurse=2, finisher=nurse)) == [fault]
    assert faults(unit, AN_HOUR, visit("a", nurse=nurse)) == [fault]


def test_the_real_nurse_is_still_checked_beside_one_who_does_not_exist():
    patients = [Patient("a", 50, skills="port")]
    plan = visit("a", nurse=0, finisher=BOB)
    assert rules(with_ann({}, same_nurse=False), patients, plan) == ["nurse", "skills"]


def test_both_nurses_have_every_skill():
    unit = with_ann({"skills": "chemo; port; child"}, same_nurse=False)
    patients = [Patient("a", 50, skills="port; chemo")]
    assert faults(unit, patients, visit("a", nurse=ANN)) == []
    for starter, finisher in ((ANN, BOB), (BOB, ANN)):
        assert faults(unit, patients, visit("a", nurse=starter, finisher=finisher)) == [
            "skills [a] a needs chemo, port, which nurse Bob lacks."
        ]
    assert faults(with_ann({"skills": "chemo"}), patients, visit("a", nurse=ANN)) == [
        "skills [a] a needs port, which nurse Ann lacks."
    ]


def test_a_named_nurse_is_a_rule_only_where_the_unit_says_so():
    unit, patients = with_ann({}, named_nurses=True), [Patient("a", 50, named_nurse="ANN")]
    assert faults(unit, patients, visit("a", nurse=ANN)) == []
    assert faults(with_ann({}), patients, visit("a", nurse=BOB)) == []
    assert faults(unit, patients, visit("a", day=2, nurse=BOB)) == [
        "named_nurse [a] a has nurse Bob on day 2, and must have ANN."
    ]


def test_no_patient_is_more_acute_than_one_nurse_can_manage():
    unit = unit_with(acuity_per_nurse=3, same_nurse=False)
    assert faults(unit, [Patient("a", 50, acuity=3)], visit("a")) == []
    assert faults(unit, [Patient("a", 50, acuity=4)], visit("a")) == [
        "acuity [a] a has acuity 4; a nurse's limit is 3."
    ]


def test_the_nurse_who_starts_a_visit_ends_it():
    plan = visit("a", nurse=ANN, finisher=BOB)
    assert faults(with_ann({}, same_nurse=False), AN_HOUR, plan) == []
    assert faults(with_ann({}), AN_HOUR, plan) == [
        "same_nurse [a] a is started by nurse Ann but ended by Bob."
    ]
    assert faults(with_ann({"end": "08:30"}), AN_HOUR, plan) == [
        "same_nurse [a] a is started by nurse Ann but ended by Bob."
    ]


@pytest.mark.parametrize(("start", "within"), [(59, False), (60, True), (120, True), (121, False)])
def test_a_visit_lies_within_its_nurses_shift(start, within):
    found = faults(with_ann({"start": "09:00", "end": "11:00"}), AN_HOUR, visit("a", start, day=2))
    fault = "shift [a] a needs nurse Ann on day 2, outside that nurse's shift."
    assert found == ([] if within else [fault])


def test_a_visit_may_span_a_split_shift_only_if_the_nurses_share_the_watching():
    split = {"end": "08:10"}, {"start": "08:50"}
    assert rules(with_ann(*split), AN_HOUR, visit("a")) == ["shift"]
    shared = with_ann(*split, same_nurse=False)
    assert rules(shared, AN_HOUR, visit("a")) == []
    assert rules(shared, AN_HOUR, visit("a", 1)) == ["shift"]  # set-up ends at 08:11
    assert rules(shared, AN_HOUR, visit("a", 1, nurse=BOB, finisher=ANN)) == []


def test_the_roster_is_that_of_the_visits_own_day():
    unit = with_ann({}, {"day": 2, "off": True})
    assert [rules(unit, AN_HOUR, visit("a", day=day)) for day in (1, 2, 3)] == [[], ["shift"], []]


@pytest.mark.parametrize(
    ("start", "clashes"),
    [
        (10, False),  # finishing ends as the break begins
        (11, True),
        (39, True),
        (40, False),  # finishing begins as the break ends
        (60, False),  # set-up ends as the break begins
        (61, True),
        (89, True),
        (90, False),
    ],
)
def test_no_task_falls_in_a_break(start, clashes):
    unit = with_ann({"break_start": "09:10", "break_end": "09:30"})
    fault = "break [a] a needs nurse Ann on day 2, during that nurse's break."
    assert faults(unit, AN_HOUR, visit("a", start, day=2)) == ([fault] if clashes else [])


def test_a_break_stops_only_that_nurses_own_tasks_and_only_those_with_a_length():
    unit = with_ann({"break_start": "09:10", "break_end": "09:30"}, same_nurse=False)
    assert rules(unit, AN_HOUR, visit("a", 75, nurse=BOB, finisher=ANN)) == []
    assert rules(unit, [Patient("a", 50, 0, 10)], visit("a", 75)) == []


@pytest.mark.parametrize(
    ("leaves", "broken"),
    [
        ("09:00", ["same_nurse", "shift"]),  # as the visit starts
        ("09:05", ["shift"]),  # during set-up, which she must complete
        ("09:10", []),
        ("09:55", []),  # during finishing, all of which is Bob's
        ("09:59", []),
        ("10:00", ["same_nurse"]),  # as the visit ends
    ],
)
def test_a_visit_is_handed_over_only_if_the_shift_ends_during_it(leaves, broken):
    plan = visit("a", 60, nurse=ANN, finisher=BOB)
    assert rules(with_ann({"end": leaves}, handover=True), AN_HOUR, plan) == broken


def test_a_needless_handover_says_why_it_is_needless():
    assert faults(with_ann({}, handover=True), AN_HOUR, visit("a", finisher=BOB)) == [
        "same_nurse [a] a is started by nurse Ann but ended by Bob, although that shift does not "
        "end during the visit."
    ]


def test_of_a_split_shift_it_is_the_part_under_way_that_ends():
    unit = with_ann(
        {"end": "08:30"}, {"start": "09:00", "end": "09:30"}, {"start": "11:00"}, handover=True
    )
    for start in (0, 60):
        assert rules(unit, AN_HOUR, visit("a", start, finisher=BOB)) == []


@pytest.mark.parametrize(
    ("ann_leaves", "bob_comes", "in_time"),
    [
        ("08:30", "08:30", True),
        ("08:30", "08:31", False),
        ("08:33", "08:30", True),  # a shift ends with its last whole slot
        ("08:33", "08:31", False),
        ("08:55", "08:50", True),  # Bob does all the finishing, from 08:50
        ("08:55", "08:51", False),
    ],
)
def test_the_second_nurse_is_there_from_the_handover(ann_leaves, bob_comes, in_time):
    roster = [Shift(nurse="Ann", end=ann_leaves), Shift(nurse="Bob", start=bob_comes)]
    found = faults(unit_with(roster=roster, handover=True), AN_HOUR, visit("a", finisher=BOB))
    fault = "shift [a] a needs nurse Bob on day 1, outside that nurse's shift."
    assert [one for one in found if not one.startswith("monitoring")] == (
        [] if in_time else [fault]
    )


def test_a_nurse_who_is_left_nothing_to_do_need_not_be_on_duty():
    # There is no set-up, and Ann is not there yet, so the whole visit falls to Bob.
    plan = visit("a", finisher=BOB)
    unit = with_ann({"start": "11:00"}, handover=True)
    assert rules(unit, [Patient("a", 50, 0, 10)], plan) == ["same_nurse"]


def busy_times(patient, minutes, **checks):
    """The five-minute marks at which a break would clash with a visit that starts at 08:00."""

    def clashes(mark):
        clock = [f"{8 + time // 60:02}:{time % 60:02}" for time in (mark, mark + 5)]
        unit = with_ann({"break_start": clock[0], "break_end": clock[1]}, **checks)
        return rules(unit, [patient], visit("a", 0, minutes)) == ["break"]

    return [mark for mark in range(0, minutes, 5) if clashes(mark)]


@pytest.mark.parametrize(
    ("infusion", "booked", "check", "every", "busy"),
    [
        (50, 60, 5, 20, [0, 25, 45, 55]),
        (45, 55, 5, 20, [0, 25, 45, 50]),  # the last check ends with the infusion
        (40, 50, 5, 20, [0, 25, 45]),  # a second would not fit
        (45, 55, 6, 24, [0, 25, 30, 50]),  # 10 minutes in every 20, once rounded
        (35, 45, 10, 5, [0, 15, 20, 25, 30, 40]),  # checks do not overlap each other
        (40, 90, 5, 20, [0, 25, 85]),  # slack has no checks
        (50, 60, 5, None, [0, 55]),
    ],
)
def test_checks_come_at_their_interval_from_the_start_of_the_infusion(
    infusion, booked, check, every, busy
):
    patient = Patient("a", infusion)
    assert busy_times(patient, booked, check_minutes=check, check_every_minutes=every) == busy


def test_a_visit_that_is_cut_short_has_no_check_after_its_end():
    unit = with_ann(
        {"break_start": "08:45", "break_end": "08:50"}, check_minutes=5, check_every_minutes=20
    )
    assert rules(unit, [Patient("a", 50)], visit("a", 0, 40)) == ["length"]


@pytest.mark.parametrize(("ann_leaves", "checked_by_bob"), [("08:30", False), ("08:29", True)])
def test_a_check_that_ends_after_the_first_nurses_shift_is_the_seconds(ann_leaves, checked_by_bob):
    roster = [
        Shift(nurse="Ann", end=ann_leaves),
        Shift(nurse="Bob", break_start="08:25", break_end="08:30"),
        Shift(nurse="Cy"),
    ]
    unit = unit_with(roster=roster, same_nurse=False, check_minutes=5, check_every_minutes=20)
    found = rules(unit, [Patient("a", 50)], visit("a", finisher=BOB))
    assert found == (["break"] if checked_by_bob else [])
