"""The blood test, the consultation and the mixing: their order, their day and their staff."""

import pytest

from mdcu import Patient
from tests.mdcu.checker.plans import faults, rules, unit_with, visit
from tests.mdcu.units import MONDAY

DAY = 24 * 60
ALWAYS = {"opens": "00:00", "closes": "24:00"}
UNIT = unit_with(
    blood_tests={"staff": 1, "lead_minutes": 12, **ALWAYS},
    oncologists={"staff": 1, "lead_minutes": 3, **ALWAYS},
    pharmacy={"mixers": 1, "lead_minutes": 7, **ALWAYS},
)
# Rounded up, the steps take 10, 15 and 20 minutes. With their leads, they take 22, 18 and 27.
MINUTES = {"blood": 8, "consult": 15, "mix": 16}
NAMES = {"blood": "the blood test", "consult": "the consultation", "mix": "mixing"}
SETTINGS = {"blood": "blood_tests", "consult": "oncologists", "mix": "pharmacy"}


def needing(*steps, name="a", **needs):
    """A visit of an hour, of which set-up takes 10 minutes and finishing 5."""
    return Patient(name, 45, 10, 5, **{f"{step}_minutes": MINUTES[step] for step in steps}, **needs)


def staffed(step, staff, **service):
    return {SETTINGS[step]: {"mixers" if step == "mix" else "staff": staff, **service}}


@pytest.mark.parametrize("step", NAMES)
def test_a_step_that_is_needed_must_have_a_time(step):
    assert faults(UNIT, [needing(step)], visit("a", 60, day=2)) == [
        f"step [a] a has no {step}_start on day 2, and needs {NAMES[step]}."
    ]


def test_a_time_for_a_step_that_is_not_needed_is_passed_over():
    assert faults(UNIT, [needing("blood")], visit("a", 60, blood_start=0, mix_start=200)) == []


@pytest.mark.parametrize(
    ("step", "last_start", "follower", "begins", "ready"),
    [
        ("blood", 60 - 22, "set-up", "09:00", "09:01"),
        ("consult", 60 - 18, "set-up", "09:00", "09:01"),
        ("mix", 70 - 27, "the infusion", "09:10", "09:11"),
    ],
)
def test_the_chair_waits_for_each_step_and_its_lead(step, last_start, follower, begins, ready):
    def with_step_at(start):
        return faults(UNIT, [needing(step)], visit("a", 60, day=2, **{f"{step}_start": start}))

    assert with_step_at(last_start) == []
    assert with_step_at(last_start + 1) == [
        f"order [a] a begins {follower} at {begins} on day 2, but after {NAMES[step]} it cannot "
        f"begin until {ready}."
    ]


@pytest.mark.parametrize(
    ("first", "second", "ready"),
    [("blood", "consult", 22), ("blood", "mix", 22), ("consult", "mix", 18)],
)
def test_each_step_waits_for_those_before_it(first, second, ready):
    def with_second_at(start):
        starts = {f"{first}_start": 0, f"{second}_start": start}
        return faults(UNIT, [needing(first, second)], visit("a", 120, **starts))

    assert with_second_at(ready) == []
    assert with_second_at(ready - 1) == [
        f"order [a] a begins {NAMES[second]} at 08:{ready - 1} on day 1, but after {NAMES[first]} "
        f"it cannot begin until 08:{ready}."
    ]


def test_a_late_step_is_one_fault_however_many_follow_it():
    plan = visit("a", 60, blood_start=100, consult_start=0, mix_start=20)
    assert faults(UNIT, [needing("blood", "consult", "mix")], plan) == [
        "order [a] a begins the consultation at 08:00 on day 1, but after the blood test it cannot "
        "begin until 10:02."
    ]


def test_a_drug_that_may_be_mixed_ahead_waits_for_nothing():
    plan = visit("a", 60, blood_start=0, consult_start=30, mix_start=0)
    assert rules(UNIT, [needing("blood", "consult", "mix", mix_ahead=True)], plan) == []
    assert rules(UNIT, [needing("blood", "consult", "mix")], plan) == ["order", "order"]


@pytest.mark.parametrize("step", NAMES)
def test_a_step_is_on_the_day_of_its_visit(step):
    def with_step_at(start):
        return faults(UNIT, [needing(step)], visit("a", day=2, **{f"{step}_start": start}))

    assert with_step_at(-480) == []  # midnight
    assert with_step_at(-481)[:1] == [
        f"step [a] a has {NAMES[step]} too many days before the visit on day 2."
    ]


def test_mixing_ahead_may_be_on_the_day_before_but_the_blood_test_may_not():
    patients = [needing("blood", "mix", mix_ahead=True)]
    assert rules(UNIT, patients, visit("a", day=2, blood_start=-60, mix_start=-480 - DAY)) == []
    assert rules(UNIT, patients, visit("a", day=2, blood_start=-DAY, mix_start=-60)) == ["step"]


def test_a_drug_ages_from_the_end_of_mixing_to_the_end_of_the_infusion():
    # Mixing ends at 08:30. The infusion ends at 09:55, five minutes before the visit does.
    plan = visit("a", 60, day=2, mix_start=10)
    assert faults(UNIT, [needing("mix", shelf_minutes=85)], plan) == []
    assert faults(UNIT, [needing("mix", shelf_minutes=84)], plan) == [
        "shelf_life [a] a has a drug that is 85 minutes old when the infusion ends on day 2; it "
        "keeps for 84."
    ]


def test_a_drug_with_no_time_for_mixing_has_no_age():
    assert rules(UNIT, [needing("mix", shelf_minutes=1)], visit("a")) == ["step"]


@pytest.mark.parametrize(("step", "length"), [("blood", 10), ("consult", 15), ("mix", 20)])
def test_each_of_a_steps_staff_has_one_patient_at_a_time(step, length):
    def with_second_at(start, staff=1, day=2):
        return faults(
            unit_with(**staffed(step, staff)),
            [needing(step), needing(step, name="b")],
            visit("a", 120, day=2, **{f"{step}_start": 0}),
            visit("b", 120, day=day, bed=2, nurse=2, **{f"{step}_start": start}),
        )

    assert with_second_at(length) == with_second_at(0, staff=2) == with_second_at(0, day=3) == []
    assert with_second_at(length - 1) == [
        f"{SETTINGS[step]} [a b] Day 2, 08:{length - 1:02}: {NAMES[step]} is booked for a, b, with "
        "1 staff at work."
    ]


@pytest.mark.parametrize(
    ("start", "fault_at"), [(-31, "07:29"), (-30, None), (50, None), (51, "09:00")]
)
def test_a_step_lies_within_its_staffs_hours(start, fault_at):
    unit = unit_with(**staffed("blood", 1, opens="07:30", closes="09:00"))
    fault = (
        f"blood_tests [a] Day 1, {fault_at}: the blood test is booked for a, with no staff at work."
    )
    found = faults(unit, [needing("blood")], visit("a", 120, blood_start=start))
    assert found == ([fault] if fault_at else [])


@pytest.mark.parametrize(("start", "broken"), [(29, True), (30, False), (50, False), (51, True)])
def test_sessions_that_overlap_add_up(start, broken):
    sessions = [{"opens": "08:00", "closes": "09:00"}, {"opens": "08:30", "closes": "10:00"}]
    found = rules(
        unit_with(**staffed("blood", 1, sessions=sessions)),
        [needing("blood"), needing("blood", name="b")],
        visit("a", 120, blood_start=start),
        visit("b", 120, bed=2, nurse=2, blood_start=start),
    )
    assert found == (["blood_tests"] if broken else [])


def test_mixing_on_the_eve_competes_with_that_days_own_by_the_clock():
    unit = unit_with(start_date=MONDAY, hours={"Tue": {"opens": "07:00"}}, pharmacy={"mixers": 1})
    patients = [needing("mix"), needing("mix", name="b", mix_ahead=True)]

    def with_b_mixed_on_monday_at(minutes_after_midnight):
        from_tuesdays_opening = minutes_after_midnight - DAY - 7 * 60
        return faults(
            unit,
            patients,
            visit("a", 120, mix_start=60),  # 09:00 to 09:20
            visit("b", day=2, mix_start=from_tuesdays_opening),
        )

    assert with_b_mixed_on_monday_at(9 * 60 + 20) == with_b_mixed_on_monday_at(8 * 60 + 40) == []
    assert with_b_mixed_on_monday_at(9 * 60 + 19) == [
        "pharmacy [a b] Day 1, 09:19: mixing is booked for a, b, with 1 staff at work."
    ]
    assert with_b_mixed_on_monday_at(7 * 60 + 30) == [
        "pharmacy [b] Day 1, 07:30: mixing is booked for b, with no staff at work."
    ]
