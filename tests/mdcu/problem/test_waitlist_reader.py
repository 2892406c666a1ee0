"""Waiting lists as hospitals export them."""

import datetime as dt

import pandas as pd
import pytest

import mdcu
from mdcu import InfeasibleError, InputError, Patient, Unit

MONDAY = dt.date(2027, 3, 1)
UNIT = Unit(nurses=1, beds=1, days=2, opens="08:00", closes="12:00", start_date=MONDAY)


def read(options=None, **columns):
    frame = pd.DataFrame({"patient": ["a"], "infusion_minutes": 60} | columns)
    return mdcu.read_waitlist(frame, **options or {})


def test_obvious_headings_are_understood_with_a_notice():
    row = {"Patient Name": "x", "MRN": 7, "Duration (hrs)": 1.5, "SetupMins": "10 min"}
    row |= {"Earliest Start": "2 Mar 2027", "Deadline": "2027-03-09", "Bed/Chair": "Bed"}
    listed = mdcu.read_waitlist(pd.DataFrame([row]))
    days = {"earliest": dt.date(2027, 3, 2), "due": dt.date(2027, 3, 9)}
    assert listed.patients == (
        Patient("7", 90, 10, **days, place="bed", details={"Patient Name": "x"}),
    )
    assert "'MRN' as patient, 'Duration (hrs)' as infusion_minutes" in listed.notices[0]


@pytest.mark.parametrize(
    ("heading", "cell", "ours"),
    [
        ("Target date", "2027-03-01", "due"),
        ("Next dose due", "1/3/2027", "due"),
        ("Ready", MONDAY, "earliest"),
        ("Not before", "2027-03-01", "earliest"),
        ("Arrives no earlier than", "10:00", "not_before"),
        ("Has to be out by", "15:00", "finish_by"),
        ("Not after", "15:00", None),
        ("Unavailable", "Tuesdays", None),
        ("Needs bed", "Y", "place"),
    ],
)
def test_a_column_that_looks_like_a_rule_is_asked_about(heading, cell, ours):
    with pytest.raises(InputError, match=f'--ignore-column "{heading}"') as asked:
        read(**{heading: cell})
    assert (f'--column "{ours}={heading}"' in str(asked.value)) == bool(ours)
    [ignored] = read({"ignore_columns": [heading]}, **{heading: cell}).patients
    assert (ignored.due, ignored.earliest, ignored.details) == (None, None, {heading: str(cell)})


def test_other_columns_never_stop_a_list():
    others = {"Amount due": 12.5, "Latest Hb": "2027-02-01", "Date of birth": "01/02/1960"}
    others |= {"Referred by": "GP", "Referral date": "2027-01-05", "Finish time": "09:00"}
    listed = read(**others, regimen="FEC", acuity="high", Target=None)
    assert [*listed.patients[0].details] == [*others, "regimen", "acuity", "Target"]
    assert '--column "requested=Referral date"' in " ".join(listed.notices)


def test_a_guess_can_be_overruled():
    with pytest.raises(InputError, match=r"'Deadline' was read as due\. If it is not that"):
        read(Deadline="none")
    assert read({"ignore_columns": "deadline"}, Deadline="none").patients[0].due is None
    two = {"Due date": "2027-03-01", "Deadline": "2027-03-02"}
    with pytest.raises(InputError, match="looks like a rule"):
        read(**two)
    assert (
        read({"columns": {"due": "Due date"}, "ignore_columns": "Deadline"}, **two).patients[0].due
        == MONDAY
    )


def test_every_faulty_row_is_named_at_once():
    rows = [
        ("a", "long", 1),
        ("b", 30, "soon"),
        ("a", 30, 1),
        ("d", -5, 1),
        ("e", None, 1),
        ("f", None, 1),
    ]
    with pytest.raises(InputError) as error:
        mdcu.read_waitlist(pd.DataFrame(rows, columns=["patient", "infusion_minutes", "due"]))
    opening, *lines = str(error.value).splitlines()
    assert opening == "the DataFrame has faults in 6 rows:"
    assert [line.split(":")[0].strip() for line in lines] == [
        "row 1, column 'infusion_minutes'",
        "row 2, column 'due'",
        "row 3, column 'patient'",
        "row 4",
        "rows 5, 6, column 'infusion_minutes'",
    ]


def test_other_columns_travel_as_text(tmp_path):
    columns = {"patient": ["a", "b"], "infusion_minutes": [60, 999], "Name": ["=Zoë", None]}
    listed = mdcu.read_waitlist(pd.DataFrame(columns | {"Date": "x", "Ward": [7.0, 8.0]}))
    plan = mdcu.solve(UNIT, listed)
    assert plan.to_frame().iloc[0, -3:].to_dict() == {
        "Name": "=Zoë",
        "Date (list)": "x",
        "Ward": "7",
    }
    assert plan.left_out()["Ward"].tolist() == ["8"]
    assert mdcu.replan(UNIT.replace(closed=[1]), listed, plan).changed()["Name"].tolist() == [
        "=Zoë"
    ]
    assert mdcu.Plan.from_json(plan.to_json()) == plan
    assert mdcu.read_waitlist(listed.to_frame()).patients == listed.patients
    plan.write(tmp_path / "plan.xlsx")
    assert mdcu.check(UNIT, listed, tmp_path / "plan.xlsx") == []


def test_a_time_of_day_binds_on_its_own_day_only():
    def starts(*patients, **options):
        return [(a.day, a.start) for a in mdcu.solve(UNIT, patients, **options).appointments]

    late = dt.datetime(2027, 3, 1, 9, 57, 30)
    assert starts(Patient("a", 60, earliest=late), method="fifo") == [(1, 120)]
    assert starts(Patient("a", 120, earliest=late)) == [(2, 0)]
    assert starts(Patient("a", 60, earliest=late, due=1), balance="occupancy")[0][1] >= 120
    first, second = (Patient(name, 60, due=1, due_time="09:00") for name in "ab")
    with pytest.raises(InfeasibleError, match="at the times that earliest and due allow"):
        starts(first, second)
    with pytest.raises(InputError, match="type-milp cannot honour earliest"):
        starts(Patient("a", 60, earliest=late), method="type-milp")
    # Only the first visit of a course is held to it: the second may follow b on the due day.
    course = Patient("a", 60, due=2, due_time="09:00", visits=2, gap_days=1)
    other = Patient("b", 60, earliest=2, due=2, due_time="08:00")
    assert len(starts(course, other)) == 3


def test_a_plans_timestamps_give_or_confirm_its_days():
    row = {"patient": "a", "start": "2027-03-02 08:30", "end": "09:40", "Bed No": 1, "Nurse": 1}
    assert mdcu.read_appointments(pd.DataFrame([row]), UNIT) == [
        mdcu.Appointment("a", 2, 30, 100, 1, 1, 1)
    ]
    with pytest.raises(InputError, match="start is not day 1"):
        mdcu.read_appointments(pd.DataFrame([row | {"day": 1}]), UNIT)


def test_hours_weeks_nulls_and_removed_rows():
    rows = {"MRN": [1, 2], "Duration": [1.5, 4], "due": "NULL", "visits": 2, "Every (weeks)": 3}
    frame = pd.DataFrame(rows | {"Status": ["Waiting", "Removed - deceased"]})
    with pytest.raises(InputError, match='--without "Status=Removed - deceased"'):
        mdcu.read_waitlist(frame)
    options = {
        "without": {"Status": "removed - deceased"},
        "columns": {"gap_days": "Every (weeks)"},
    }
    with pytest.raises(InputError, match="infusion_hours=Duration"):
        mdcu.read_waitlist(frame, **options)
    options["columns"]["infusion_hours"] = "Duration"
    [patient] = mdcu.read_waitlist(frame, **options).patients
    assert (patient.infusion_minutes, patient.due, patient.gaps) == (90, None, (21,))
