"""Tables of regimens, and lists whose columns have the same names as rules."""

import logging
import tomllib

import pandas as pd
import pytest

import mdcu
from mdcu import InputError, Patient, RegimenDay, Unit
from mdcu.problem.courses import course_of

UNIT = Unit(nurses=1, beds=1, days=60, opens="08:00", closes="12:00")


def regimens(tmp_path, text):
    (tmp_path / "regimens.csv").write_text(text)
    return mdcu.read_regimens(tmp_path / "regimens.csv")


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("1 8 15", [1, 8, 15]),
        ('"1, 8 and 15"', [1, 8, 15]),
        ("D1-3", [1, 2, 3]),
        ("Days 1 to 2 & 8", [1, 2, 8]),
        ("8.0", [8]),
    ],
)
def test_days_as_people_write_them(tmp_path, cell, days):
    found = regimens(tmp_path, f"regimen,day,infusion_minutes\nR,{cell},60\n")
    assert [row.day for row in found] == days


def test_a_pharmacists_table_is_read(tmp_path, caplog):
    text = (
        "Regimens 2027\n\nProtocol;Cycle length (weeks);No of cycles;Day;Duration (hours);Notes\n"
    )
    with caplog.at_level(logging.WARNING):
        found = regimens(tmp_path, text + "Gem Cis;3;2;1;2,5;\n;;;8;0,5;short\n")
    course = course_of(Patient("a", regimen="gemcis"), UNIT.replace(regimens=found))
    assert [(v.gap_days, v.infusion_minutes) for v in course] == [
        (0, 150),
        (7, 30),
        (14, 150),
        (7, 30),
    ]
    assert "taken as the regimen of the row above" in caplog.text
    assert "'Notes' is not used" in caplog.text


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("R,0,60,7,2", "row 2, column 'day': '0' will not do"),
        ("R,1,60,7,2\nR,1,30,,", "R has day 1 twice"),
        ("R,9,60,7,2", "a day 9, and cycles of 7 days"),
        ("R,1,60,7,2\nR,2,60,14,", "7, 14 as its cycle_days"),
        ("R,1,60,,2", "2 cycles, but no cycle_days"),
        ("R,1,,7,2", "row 2, column 'infusion_minutes': the cell is empty"),
        ("R,1-7,60,7,100", "over 400 visits"),
    ],
)
def test_faulty_regimens_are_named(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        regimens(tmp_path, f"regimen,day,infusion_minutes,cycle_days,cycles\n{rows}\n")


def test_who_goes_first_of_the_patient_and_the_regimen():
    usual = RegimenDay(regimen="R", infusion_minutes=30, cycle_days=7, cycles=3, acuity=1)
    unit = UNIT.replace(
        regimens=[usual, usual.replace(cycle=1, infusion_minutes=90)], acuity_per_nurse=5
    )
    patient = Patient("a", 45, 20, regimen="R", acuity=4)
    assert [(*v[:2], v.acuity) for v in course_of(patient, unit)] == [
        (20, 90, 4),
        (20, 30, 4),
        (20, 30, 4),
    ]
    assert [v.infusion_minutes for v in course_of(Patient("a", regimen="R", cycles=2), unit)] == [
        30,
        30,
    ]
    assert len(course_of(Patient("a", regimen="R", visits_given=2), unit)) == 1
    assert "differ in infusion_minutes for a" in " ".join(mdcu.solve(unit, [patient]).notices)
    assert Unit(**tomllib.loads(unit.to_toml())) == unit
    with pytest.raises(InputError, match="patient 'b': unknown regimen 'RR'"):
        mdcu.solve(unit, [Patient("b", regimen="RR")])
    with pytest.raises(InputError, match="no table of regimens"):
        mdcu.solve(UNIT, pd.DataFrame({"patient": ["a"], "regimen": "R"}))


LABELS = {
    "regimen": "FEC",
    "acuity": "high",
    "mix_minutes": 30,
    "tolerance_days": "n/a",
    "named_nurse": "Ward 4",
    "cycles": "3 of 6",
    "preferred_time": "am",
}


def test_a_list_with_labels_of_these_names_runs_as_it_did():
    plain = pd.DataFrame({"patient": ["a", "b"], "infusion_minutes": 60})
    plan = mdcu.solve(UNIT, plain.assign(**LABELS), method="type-milp")
    assert plan.appointments == mdcu.solve(UNIT, plain, method="type-milp").appointments
    assert plan.to_frame().iloc[0, 7:].to_dict() == {key: str(cell) for key, cell in LABELS.items()}
    assert "no account of mix_minutes, because the unit has no pharmacy" in " ".join(plan.notices)
    assert "mix_start" not in plan.to_dict()["appointments"][0]
    assert mdcu.read_waitlist(plan.waitlist.to_frame()).patients[0].mix_minutes == 30
    with pytest.raises(InputError, match=r"rows 1, 2, column 'acuity': 'high'"):
        mdcu.solve(UNIT.replace(acuity_per_nurse=6), plain.assign(**LABELS))


def test_windows_and_steps_are_read_under_usual_headings():
    row = {"MRN": 1, "Duration": 60, "Not before": "9:30 am", "Must finish by": 1500}
    row |= {"Mixing time (mins)": "20", "Mix ahead": "Y", "Shelf life (hours)": 8}
    [p] = mdcu.read_waitlist(pd.DataFrame([row])).patients
    assert (p.not_before, p.finish_by, p.mix_minutes, p.mix_ahead, p.shelf_minutes) == (
        "09:30",
        "15:00",
        20,
        True,
        480,
    )
    with pytest.raises(InputError, match=r"row 1: finish_by \(03:00\) must be after not_before"):
        mdcu.read_waitlist(pd.DataFrame([row | {"Must finish by": "3:00"}]))
