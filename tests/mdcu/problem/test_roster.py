"""Rosters as wards keep them."""

import datetime as dt

import openpyxl
import pandas as pd
import pytest

import mdcu
from cliniccore.clock import format_clock
from mdcu import InputError, Shift, Unit

CODES = {"D": "07:00-19:00", "N": "19:00-07:00", "AL": "off"}
WEEK = {"Ann": ["07:00-19:00", "19:00-24:00", "00:00-07:00"], "Bo": ["", "07:00-19:00", ""]}


def hours(unit):
    """Each nurse's spells on each day, of a unit that never closes."""
    return {
        name: [
            " ".join("-".join(map(format_clock, s)) for s in unit.duty_of(k, day + 1).shifts)
            for day in range(unit.days)
        ]
        for k, name in enumerate(unit.nurse_names, start=1)
    }


@pytest.fixture
def unit(tmp_path):
    def make(text, start="2027-03-01", **options):
        path = text
        if isinstance(text, str):
            (path := tmp_path / "rota.csv").write_text(text.replace(" / ", "\n"), "utf-8")
        roster = {"file": path, **options}
        return Unit(beds=1, days=3, opens="00:00", closes="24:00", start_date=start, roster=roster)

    return make


@pytest.mark.parametrize(
    "header",
    [
        "Nurse,2027-03-01,2027-03-02,2027-03-03",
        ",01/03/2027,02/03/2027,03/03/2027",
        "Staff,3/1/27,3/2/27,3/3/27",
        "Name,46447,46448,46449",
        "Name,Mon 1 Mar,Tue 2 Mar,Wed 3 Mar",
        "Name,01/03,02/03,03/03",
        "Name,1,2,3",
        "Name,Mon 1st,Tue 2nd,Wed 3rd",
        "Name,Mon,Tue,Wed",
        "Ward 7 rota: March 2027 /  / ,M,T,W / Name,1,2,3",
        "Printed 20 February 2027 / Name,1,2,3 / ,Mon,Tue,Wed",
    ],
)
def test_a_grid_under_any_heading(unit, header):
    assert hours(unit(f"{header} / Ann,D,N,AL / Bo,,d,off / Total,1,2,0", codes=CODES)) == WEEK


@pytest.mark.parametrize(
    "text",
    [
        "Name,1,2,3 / Ann,7-19,1900-0700,- / Bo,,7am to 7pm,",
        "Name,1,2,3 / Ann,D,N,AL / Bo,,D, / ,,, / E,07:00-15:00 / "
        "D,Day,07:00,19:00 / N,19:00-07:00 / AL,Annual leave",
        "D = 07:00-19:00; N = 19:00-07:00 / Name,1,2,3 / Ann,D,N,AL / Bo,,D, / Key: / AL,leave",
        "Name,1,2,3 / Ann,D,N,AL,,D = 07:00-19:00 / Bo,,D,,,N = 19:00-07:00 / ,,,,,AL = leave",
    ],
)
def test_a_grid_that_explains_itself(unit, text):
    assert hours(unit(text)) == WEEK


@pytest.mark.parametrize(
    "text",
    [
        "Date,Day,Ann,Bo / 2027-03-01,Mon,D, / 2027-03-02,Tue,N,D / 2027-03-03,Wed,AL,",
        "Staff name,Shift date,Shift / Ann,2027-03-01,D / Ann,2027-03-02,N / Bo,2027-03-02,D",
        "No,Name,Band,1,2,3 / 1,Ann,6,D,N, / ,Students / 2,Bo,5,,D,",
        "Name,27,28,1 / Ann,,,D / Bo,AL,, / Name,2,3,4 / Ann,N,, / Bo,D,,",
        "nurse,start,end / Ann,2027-03-01 07:00,2027-03-01 19:00 / "
        "Ann,2027-03-02 19:00,2027-03-03 07:00 / Bo,2027-03-02T07:00,19:00",
        "Employee,Day,From,To / Ann,Mon,7,19 / Ann,Tue,1900,0700 / Bo,Tue,7 am,7 pm",
    ],
)
def test_other_layouts(unit, text):
    assert hours(unit(text, codes=CODES)) == WEEK


def test_days_of_the_month_turn_and_end(unit):
    text = "Name,26,27,28,29,30,31 / Ann,D,,N,,,"
    assert hours(unit(text, "2027-02-27", codes=CODES))["Ann"] == ["", "19:00-24:00", "00:00-07:00"]
    assert unit(text, month="2027-01", codes=CODES).roster[0].day == dt.date(2027, 1, 26)


def test_leave_that_is_merged_across_days(tmp_path, unit):
    book = openpyxl.Workbook()
    book.active.title = "March"
    for row in (["Name", 1, 2, 3], ["Ann", "D"], ["Bo", "AL", None, "D"]):
        book.active.append(row)
    book.active.merge_cells("B2:C2")
    book.save(tmp_path / "rota.xlsx")
    day = "07:00-19:00"
    found = hours(unit(tmp_path / "rota.xlsx", codes=CODES))
    assert found == {"Ann": [day, day, ""], "Bo": ["", "", day]}


def test_codes_with_breaks_splits_and_long_nights(unit):
    codes = {"E": "8-12, break 10:00-10:15", "L": "13:00-17:00", "C": "16:00-09:00"}
    made = unit("Name,1,2,3 / Ann,E+L,C,", codes=codes)
    assert hours(made)["Ann"] == ["08:00-12:00 13:00-17:00", "16:00-24:00", "00:00-09:00"]
    assert made.duty_of(1, 1).breaks == ((600, 615),)


def test_a_night_runs_into_the_first_day_with_its_break():
    night = Shift(
        nurse="A", day="sun", start="21:00", end="09:00", break_start="08:15", break_end="08:30"
    )
    unit = Unit(
        beds=1, days=2, opens="08:00", closes="12:00", start_date="2027-03-01", roster=[night]
    )
    assert [unit.duty_of(1, day) for day in (1, 2)] == [(((0, 60),), ((15, 30),)), ((), ())]
    assert unit.with_nurse_off("A", 1).duty_of(1, 1).shifts == ()
    assert [(a.start, a.end) for a in mdcu.solve(unit, [mdcu.Patient("p", 20)]).appointments] == [
        (30, 60)
    ]


def test_a_frame_with_lists_of_skills_and_a_break():
    rows = {"nurse": ["A"], "start": [8], "end": [dt.timedelta(days=1)], "Lunch": "12:00-12:30"}
    [shift] = mdcu.read_roster(pd.DataFrame(rows | {"skills": [["Port", "chemo"]]}))
    assert (shift.end, shift.break_end, shift.skills) == ("24:00", "12:30", ("chemo", "port"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,1,2,3 / Ann,X,Y,X / Bo,X,,", r"rows 2, 3: 'X' is not a shift code.*\n.*row 2: 'Y'"),
        ("Name,1,2,3 / Ann,9-5,,", "'9-5' is not a shift code"),
        ("Name,1,2,3 / Ann,7-19 (ward 2),,", "is not a shift code"),
        ("Name,1,2,3 / Ann,7-19,, / ,7-19,,", "row 3: there are shifts, but no name"),
        (
            ",T,W,T,F / Name,1,2,3,4 / Ann,7-19,,,",
            "2027-03-01 is a Monday, but its heading says 'T'",
        ),
        ("Name,14,15,16 / Ann,7-19,,", "which month"),
        ("Name,Mon,Tue / Ann,7-19, / Name,Mon,Tue / Ann,,7-19", "which week is which"),
        ("nurse,start,end / A,9,5 / B,8,16 / C,soon,16", r"2 rows:\n.*row 2: end.*\n.*row 4"),
        ("nurse,start,end,When / A,8,16,2027-03-01", "'When' looks like a rule.*date = \"When\""),
        ("nurse,start,end,Works / A,8,16,Mon-Wed", "'Works' looks like a rule"),
        ("nurse,start,end,Status / A,8,16,Sick", 'without = { "Status" = ."Sick". }'),
        ("nurse,start,end,Break / A,8,16,30", r"when the break is[\s\S]*ignore_columns"),
        ("nurse,date,start,end / A,2027-03-01 10:00,8,16", "not the shift's start"),
        ("nurse,date,start,end / A,2027-03-01,2027-03-02 08:00,16", "do not agree"),
        ("nurse,date,start,end,End date / A,2027-03-01,8,16,2027-03-05", "not within a day"),
        ("Who,Date,In,Out / A,2027-03-01,8,16", r"no column 'nurse'.*columns = \{ nurse"),
    ],
)
def test_faults_and_questions(unit, text, message):
    with pytest.raises(InputError, match=message):
        unit(text)


def test_answers_to_the_questions(unit):
    text = "Who,When,In,Out,Break,Hire date / A,2027-03-01,8,16,30,2019-05-01"
    columns = {"nurse": "Who", "date": "When", "start": "In", "end": "Out"}
    assert hours(unit(text, columns=columns, ignore_columns="Break")) == {
        "A": ["08:00-16:00", "", ""]
    }
    assert (
        hours(unit("Name,1,2,3 / A,9-5,,", codes={"9-5": "09:00-17:00"}))["A"][0] == "09:00-17:00"
    )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Shift,1,2,3 / D,Ann,Bo, / N,,Ann,", {}),
        ("Name,1,,2,,3, / ,In,Out,In,Out,In,Out / Ann,7,19,19:00,07:00,off, / Bo,,,7,19,,", {}),
        ("Name,1,,2,,3, / ,D,N,D,N,D,N / Ann,x,,,✓,, / Bo,,,x,,,", {}),
        (
            "W/C 22/02/2027 / Name,Mon,Tue,Wed / Ann,N,, / Bo,D,D,D / "
            "Week commencing 1 March 2027 / Name,Mon,Tue,Wed / Ann,D,N, / Bo,,D,",
            {},
        ),
        (
            "Name,Role,1,2,3 / Ann,RN,D,N, / Bo,RN,,D, / Di,Clerk,D,D,D / Required,RN,2,2,2",
            {"only": {"Role": "RN"}},
        ),
        (
            "Name,Date,Shift,Start,End,Status / Ann,1,D,7,19, / Ann,2,N,,, / Bo,2,D,7,19, / "
            "Bo,3,AL,,, / Unfilled,3,D,7,19, / Bo,1,D,7,19,Cancelled",
            {"without": {"Status": ["cancelled"]}},
        ),
    ],
)
def test_more_that_wards_do(unit, text, options):
    assert hours(unit(text, codes=CODES, **options)) == WEEK


def test_a_pivot_table_and_a_frame_with_no_header():
    rows = pd.DataFrame({"Nurse": "A", "Date": pd.date_range("2027-03-01", periods=3), "v": "D"})
    pivot = rows.pivot(index="Nurse", columns="Date", values="v")
    bare = pd.DataFrame([["March 2027", None, None, None], ["Name", 1, 2, 3], ["A", *"DDD"]])
    for frame in (pivot, bare):
        assert [shift.day.day for shift in mdcu.read_roster(frame, codes=CODES)] == [1, 2, 3]


def test_nurses_who_share_a_name_and_leave_that_lasts(unit):
    grid = unit("Surname,First name,1,2,3 / Lee,A,D,, / Lee,B,,D,", codes=CODES)
    assert grid.nurse_names == ("Lee (A)", "Lee (B)")
    listed = unit("nurse,date,end date,start,end / A,,,8,16 / A,2027-03-02,2027-03-09,leave,")
    assert hours(listed) == {"A": ["08:00-16:00", "", ""]}
    with pytest.raises(InputError, match=r"'1-9' is not[\s\S]*'7-7.30' is not"):
        unit("Name,1,2,3 / A,1-9,7-7.30,")
