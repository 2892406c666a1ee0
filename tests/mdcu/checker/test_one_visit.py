"""A visit's hours, length and place, just inside and just outside each limit."""

import pytest

from mdcu import Patient
from tests.mdcu.checker.plans import faults, rules, unit_with, visit
from tests.mdcu.units import MONDAY

UNIT = unit_with(start_date=MONDAY, hours={"Tue": {"opens": "07:00", "closes": "09:00"}})
AN_HOUR = [Patient("a", 50)]


@pytest.mark.parametrize("day", [0, 4])
def test_a_day_outside_the_plan(day):
    assert faults(UNIT, AN_HOUR, visit("a", day=day)) == [
        "day [a] a is booked on a day that is not one of the unit's 3."
    ]


def test_a_closed_day_is_one_fault_however_the_nurses_are_counted():
    unit = unit_with(closed=[2], same_nurse=False, patients_per_nurse=1, acuity_per_nurse=1)
    assert faults(unit, AN_HOUR, visit("a", day=2)) == [
        "closed [a] a is booked on day 2, when the unit is closed."
    ]


@pytest.mark.parametrize(
    ("day", "last_start", "hours"),
    [(1, 180, "08:00 to 12:00"), (2, 60, "07:00 to 09:00"), (3, 180, "08:00 to 12:00")],
)
def test_a_visit_lies_within_its_own_days_hours(day, last_start, hours):
    for start in (0, last_start):
        assert faults(UNIT, AN_HOUR, visit("a", start, day=day)) == []
    for start in (-1, last_start + 1):
        assert faults(UNIT, AN_HOUR, visit("a", start, day=day)) == [
            f"hours [a] a is booked outside the hours {hours}."
        ]


@pytest.mark.parametrize(("slot", "needed"), [(1, 21 + 7 + 11), (5, 25 + 10 + 15), (20, 80)])
def test_each_phase_is_rounded_up_to_whole_slots(slot, needed):
    unit, patients = unit_with(slot_minutes=slot), [Patient("a", 21, 7, 11)]
    assert faults(unit, patients, visit("a", 40, needed)) == []
    assert faults(unit, patients, visit("a", 40, needed + 1)) == []
    assert faults(unit, patients, visit("a", 40, needed - 1)) == [
        f"length [a] a is given {needed - 1} minutes and needs {needed}."
    ]


@pytest.mark.parametrize(
    ("place", "number", "fault"),
    [
        (None, 1, None),
        (None, 5, None),
        (None, 0, "bed [a] a is in bed 0, and the unit has 5."),
        ("bed", 6, "bed [a] a is in bed 6, and the unit has 5."),
        ("bed", 3, None),
        ("bed", 4, "place [a] a needs a bed, and number 4 is a chair."),
        ("chair", 4, None),
        ("chair", 3, "place [a] a needs a chair, and number 3 is a bed."),
    ],
)
def test_chairs_are_numbered_on_from_the_last_bed(place, number, fault):
    found = faults(unit_with(chairs=2), [Patient("a", 50, place=place)], visit("a", bed=number))
    assert found == ([fault] if fault else [])


def test_nobody_comes_before_their_not_before():
    patients = [Patient("a", 50, not_before="07:30")]
    assert faults(UNIT, patients, visit("a", 30, day=2)) == []
    assert faults(UNIT, patients, visit("a", 29, day=2)) == [
        "not_before [a] a must come at 07:29 on day 2, before 07:30."
    ]


def test_not_before_counts_the_blood_test_but_not_the_mixing():
    unit = unit_with(blood_tests={"staff": 1}, pharmacy={"mixers": 1})
    patients = [
        Patient("a", 50, not_before="09:00", blood_minutes=10, mix_minutes=10, mix_ahead=True)
    ]
    assert faults(unit, patients, visit("a", 90, blood_start=60, mix_start=0)) == []
    assert faults(unit, patients, visit("a", 90, blood_start=59, mix_start=0)) == [
        "not_before [a] a must come at 08:59 on day 1, before 09:00."
    ]


def test_everybody_is_gone_by_their_finish_by():
    patients = [Patient("a", 50, finish_by="08:30")]
    assert faults(UNIT, patients, visit("a", 30, day=2)) == []
    assert faults(UNIT, patients, visit("a", 31, day=2)) == [
        "finish_by [a] a finishes at 08:31 on day 2, after 08:30."
    ]


def test_one_fault_does_not_hide_another():
    patients = [Patient("a", 50, not_before="11:50", finish_by="11:55")]
    found = rules(UNIT, patients, visit("a", 220, 30, bed=9, nurse=9))
    assert found == ["hours", "length", "bed", "not_before", "finish_by", "nurse"]
