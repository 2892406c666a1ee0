from dataclasses import replace

import pandas as pd
import pytest

import mdcu
from mdcu import InputError, Patient
from tests.mdcu.units import HOUR, MONDAY


def test_a_roster_file_with_weekdays_dates_and_two_breaks(tmp_path):
    (tmp_path / "roster.csv").write_text(
        "Nurse;Day;Start;End;Break start;Break end;Skills\n"
        'B;Mon-Wed, Fri;8:00;4:00 pm;10:00;10:15;"Chemo; port"\n'
        "b;monday;08:00;16:00;12:00;12:30;\n"
        "B;13.01.2027;OFF;;;;\n"
        "A;;07:00;09:00;;;\n"
        "A;2;10:00;11:00;;;\n"
    )
    text = HOUR.replace(days=10, closes="17:00").to_toml().replace("nurses = 1", "")
    (tmp_path / "unit.toml").write_text(f'{text}roster = "roster.csv"')
    unit = mdcu.read_unit(tmp_path / "unit.toml")
    assert (unit.nurse_names, unit.skills_of(1)) == (("B", "A"), {"chemo", "port"})
    assert unit.duty_of(1, 1) == (((0, 480),), ((120, 135), (240, 270)))
    assert [day for day in range(1, 11) if unit.duty_of(1, day).shifts] == [1, 2, 3, 5, 8, 9]
    assert [unit.duty_of(2, day).shifts for day in (1, 2)] == [((0, 60),), ((120, 180),)]
    (tmp_path / "copy.toml").write_text(unit.to_toml())
    assert mdcu.read_unit(tmp_path / "copy.toml") == unit


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"end": "07:00"}, r"row 1: end \(07:00\) must be after start"),
        ({"end": None}, "row 1, column 'end': the cell is empty"),
        ({"day": "Mnday"}, "column 'day': unknown weekday 'Mnday'. Did you mean 'monday'"),
        ({"day": "02/03/2027"}, "Set date_order"),
        ({"date": "2027-01-04", "day": "Tue"}, "do not agree"),
        ({"break_start": "10:00"}, "both break_start and break_end"),
        ({"break_start": "11:45", "break_end": "12:15"}, "not within the shift"),
    ],
)
def test_a_bad_roster_row_is_named(row, message):
    with pytest.raises(InputError, match=message):
        mdcu.read_roster(pd.DataFrame([{"nurse": "A", "start": "08:00", "end": "12:00"} | row]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"visits": 3}, "row 1: visits is 3, and gap_days has 0 numbers"),
        ({"gap_days": 7}, "visits is 1"),
        ({"visits": 3, "gap_days": "1,5"}, "gap_days is '1,5'"),
        ({"place": "sofa"}, "unknown place"),
        ({"priority": "high"}, "column 'priority'"),
        ({"earliest": 3, "due": 2}, "is after due"),
        ({"earliest": 3, "due": "2027-01-05"}, "patient 'p': earliest .* is after due"),
        ({"skills": "chemo"}, "skills need a roster"),
    ],
)
def test_a_bad_list_row_is_named(row, message):
    with pytest.raises(InputError, match=message):
        mdcu.solve(HOUR, pd.DataFrame([{"patient": "p", "infusion_minutes": 20} | row]))


def test_a_list_with_every_column_survives_a_round_trip():
    full = Patient("a", 20, 5, 5, "x", -3, MONDAY, 5, 2.5, "chair", "b; a", 3, [1, 6])
    listed = mdcu.Waitlist((full, replace(full, patient="b", visits=1, gap_days=(), skills=())))
    assert mdcu.read_waitlist(listed.to_frame()) == listed


def test_weekdays_need_a_start_date():
    with pytest.raises(InputError, match="closed: weekdays and dates need a start_date"):
        HOUR.replace(start_date=None, closed=["sunday"])
