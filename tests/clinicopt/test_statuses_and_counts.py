"""Rows that no longer hold, rows that stand for several slots, and the statuses of logs."""

import json
import os
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import clinicopt
import mdcu
from cliniccore import InputError
from cliniccore.clinic.template import slots_in
from cliniccore.logs.options import LogOptions
from cliniccore.logs.reading import read_log
from cliniccore.logs.statuses import Status
from clinicopt.cli import app
from mdcu.problem.template import read_beside_a_history

CLINIC = """opens = "08:00"
closes = "18:00"
physicians = 1
[[types]]
name = "visit"
share = 1
steps = [{ name = "consultation", resource = "physician", duration = 12 }]
"""
UNIT = 'opens = "08:00"\ncloses = "10:00"\ndays = 1\nchairs = 1\nnurses = 1\n'
LIST = "patient,status,infusion_minutes\nA,entered-in-error,40\nB,revoked,40\nC,active,100\n"
TEMPLATE = "id,status,start\n1,booked,08:00\n2,entered-in-error,08:00\n3,booked,08:15\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"clinic.toml": CLINIC, "unit.toml": UNIT, "list.csv": LIST, "today.csv": TEMPLATE}
    for name, text in files.items():
        Path(name).write_text(text)


def times(template=None, settings="", **options):
    Path("clinic.toml").write_text(f"{settings}\n{CLINIC}")
    slots, _ = slots_in(clinicopt.read_clinic("clinic.toml"), template, **options)
    return [slot.time for slot in slots]


def as_advised(command):
    """Run a command, which must ask, and then again with the flag that it suggests."""
    asked = CliRunner().invoke(app, shlex.split(command))
    question = asked.stderr + str(asked.exception)
    [flag] = re.findall(r'--without "[^"]*"', question)
    answered = CliRunner().invoke(app, shlex.split(f"{command} {flag} --json"))
    assert answered.exit_code == 0, (answered.stderr, answered.exception)
    return json.loads(answered.stdout)


def test_only_the_active_request_is_booked():
    plan = as_advised("mdcu solve unit.toml list.csv --method fifo")
    assert [visit["patient"] for visit in plan["appointments"]] == ["C"]


def test_the_advice_works_for_a_status_with_a_comma():
    Path("list.csv").write_text(LIST.replace("revoked", '"Cancelled, by patient"'))
    assert as_advised("mdcu solve unit.toml list.csv --method fifo")["scheduled"] == 1


def test_the_advice_works_for_a_plan_whose_list_has_no_statuses():
    Path("list.csv").write_text("patient,infusion_minutes\nC,100\n")
    Path("plan.csv").write_text(
        "patient,day,start,end,bed,setup_nurse,status\n"
        "C,1,08:00,09:50,1,1,cancelled\nC,1,08:05,09:55,1,1,booked\n"
    )
    assert as_advised("mdcu check unit.toml list.csv plan.csv")["violations"] == []


def test_a_week_template_takes_only_the_options_that_can_be_meant_for_it():
    Path("week.csv").write_text("time,Length,status\n08:00,60,free\n09:00,60,blocked\n")
    reading = {"without": {"status": ["blocked"], "Site": ["B"]}, "ignore_columns": ["Length"]}
    [slot] = read_beside_a_history("week.csv", reading).slots
    assert (slot.time, slot.minutes) == ("08:00", 60)


def test_the_advice_works_for_a_template_and_a_scenario():
    assert as_advised("simulate clinic.toml today.csv --sessions 20")["seen"]["mean"] == 2
    Path("plain.csv").write_text("time\n08:00\n")
    found = as_advised("simulate clinic.toml plain.csv --beside today.csv --sessions 20")
    assert [len(one["template"]) for one in found["scenarios"]] == [1, 2]


def test_the_advice_works_for_a_template_that_the_clinic_names():
    with pytest.raises(InputError, match="beside the file's name") as asked:
        times(settings='template = "today.csv"')
    [option] = re.findall(r"without = \{.*?\}", str(asked.value))
    assert times(settings=f'template = {{ file = "today.csv", {option} }}') == [0, 15]
    assert times({"file": "today.csv", "without": {"status": "entered-in-error"}}) == [0, 15]


READERS = {
    "list": (mdcu.read_waitlist, {"patient": ["a", "b"], "infusion_minutes": 30}),
    "history": (
        mdcu.read_history,
        {"patient": ["a", "b"], "infusion_minutes": 30, "requested": "2027-01-04"},
    ),
    "mix": (lambda *a, **k: mdcu.read_mix(*a, **k).treatments, {"infusion_minutes": [30, 60]}),
    "regimens": (mdcu.read_regimens, {"regimen": ["a", "b"], "infusion_minutes": 30}),
    "roster": (mdcu.read_roster, {"nurse": ["a", "b"], "start": "08:00", "end": "16:00"}),
    "grid": (mdcu.read_roster, {"Name": ["a", "b"], "Mon": "7-19", "Tue": None, "Wed": None}),
    "week": (
        lambda *a, **k: mdcu.read_template(*a, **k).slots,
        {"time": ["08:00", "09:00"], "minutes": 60},
    ),
    "template": (times, {"time": ["08:00", "09:00"]}),
}


@pytest.mark.parametrize("status", ["entered-in-error", "revoked", "on-hold", "discontinued"])
@pytest.mark.parametrize("kind", READERS)
def test_every_reader_asks_and_takes_either_answer(kind, status):
    read, columns = READERS[kind]
    frame = pd.DataFrame(columns | {"Status": ["active", status]})
    with pytest.raises(InputError, match=f"some rows say '{status}'"):
        read(frame)
    assert len(read(frame, without={"Status": status})) == 1
    assert len(read(frame, ignore_columns="Status")) == 2


@pytest.mark.parametrize(
    ("kind", "heading", "cells", "asks"),
    [
        ("list", "ServiceRequest.status", ["active", "completed"], True),
        ("list", "Status", ["Waiting", "draft"], True),
        ("list", "Active", ["Y", "N"], True),
        ("list", "Status", ["Waiting", None], False),
        ("list", "Date of Death", [None, "13/02/2027"], True),
        ("list", "Removal reason", ["N/A", "moved away"], True),
        ("list", "doNotPerform", [False, True], True),
        ("list", "Removal date", [None, "NULL"], False),
        ("list", "Status", ["Waiting", "Not cancelled"], False),
        ("history", "Date of Death", [None, "13/02/2027"], False),
        ("list", "Performance status", [0, 2], False),
        ("list", "Consent", ["completed", "stopped"], False),
        ("history", "Status", ["completed", "noshow"], False),
        ("template", "Status", ["fulfilled", "busy"], False),
        ("template", "Status", ["free", "busy-unavailable"], True),
        ("template", "Status", ["booked", "waitlist"], True),
        ("template", "DNA", ["N", "Y"], False),
        ("template", "Cancelled", [False, True], True),
    ],
)
def test_which_statuses_are_asked_about(kind, heading, cells, asks):
    read, columns = READERS[kind]
    frame = pd.DataFrame(columns | {heading: cells})
    if asks:
        with pytest.raises(InputError, match=f"some rows say '{cells[1]}'"):
            read(frame)
    else:
        assert len(read(frame)) == 2


@pytest.mark.parametrize("cells", [["Waiting", "Awaiting bloods"], [1, 7]])
def test_a_status_of_the_hospitals_own_is_planned_with_and_named(cells):
    frame = pd.DataFrame(READERS["list"][1] | {"Status": cells})
    listed = mdcu.read_waitlist(frame)
    assert len(listed) == 2
    assert any(f"'{cells[1]}', and they were used" in notice for notice in listed.notices)


def test_leaving_out_one_status_does_not_let_another_by():
    with pytest.raises(InputError, match='--without "status=revoked,entered-in-error"'):
        mdcu.read_waitlist("list.csv", without={"status": "revoked"})
    with pytest.raises(InputError, match="unknown column 'staus'"):
        mdcu.read_waitlist("list.csv", without={"staus": "revoked"})


def test_a_row_stands_for_as_many_patients_as_its_count():
    Path("today.csv").write_text("time,count\n08:00,3\n09:00,2\n")
    found = clinicopt.simulate("clinic.toml", "today.csv", sessions=20).to_dict()
    # Visits take 12 minutes, so the waits are 0, 12 and 24, and then 0 and 12.
    assert (found["seen"]["mean"], found["wait"]["mean"]) == (5, pytest.approx(48 / 5))


@pytest.mark.parametrize("heading", ["count", "Patients", "No. of patients", "Slots", "Qty", "n"])
def test_counts_under_their_usual_headings(heading):
    frame = pd.DataFrame({"time": ["08:00", "08:30", "09:00"], heading: [2, 0, None]})
    assert times(frame) == [0, 0, 60]
    week = mdcu.read_template(frame.assign(minutes=30))
    assert [slot.time for slot in week.slots] == ["08:00", "08:00", "09:00"]
    rows = f'{{ time = "08:00", "{heading}" = 2 }}, {{ time = "08:30", "{heading}" = 0 }}'
    assert times(settings=f'template = [{rows}, {{ time = "09:00" }}]') == [0, 0, 60]


@pytest.mark.parametrize("count", [1.5, -1, 10**12, 1e300, "two"])
def test_a_count_that_cannot_be_is_named(count):
    with pytest.raises(InputError, match="row 1, column 'count'"):
        times(pd.DataFrame({"time": ["08:00"], "count": [count]}))
    with pytest.raises(InputError, match=r"template.#1: count is"):
        times(settings=f'template = [{{ time = "08:00", count = {count!r} }}]')


@pytest.mark.parametrize("count", [0, 3000])
def test_counts_must_add_up_to_a_template(count):
    rows = [{"time": "08:00", "count": count}] * 2
    for template in (rows, pd.DataFrame(rows)):
        with pytest.raises(InputError, match="add up to"):
            times(template)


def test_names_and_row_numbers_are_no_counts():
    frame = pd.DataFrame({"time": "08:00", "Patients": list("abc"), "Number": [1, 2, 3]})
    assert times(frame) == [0, 0, 0]
    assert times(pd.DataFrame({"N": [1, 2, 3], "time": "08:00"})) == [0, 0, 0]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("no_show", [0.1, 0.3]),
        ("pinned", ["yes", "no"]),
        ("Overbook", [1, 0]),
        ("Capacity", [2, 2]),
        ("Weekday", ["Mon", "Tue"]),
    ],
)
def test_a_column_that_would_change_a_template_is_asked_about(heading, cells):
    frame = pd.DataFrame({"time": ["08:00", "09:00"], heading: cells})
    with pytest.raises(InputError, match=f'--ignore-column "{heading}"'):
        times(frame)
    assert times(frame, ignore_columns=heading) == [0, 60]


def test_dated_slots_are_not_repeated_on_every_day():
    frame = pd.DataFrame({"time": "08:00", "minutes": 60, "Date": ["2027-01-04", "2027-01-05"]})
    with pytest.raises(InputError, match="'Date' has several"):
        mdcu.read_template(frame)


def test_an_inline_template_needs_a_type_only_if_there_are_several():
    inline = 'template = [{ time = "08:50" }, { time = "09:05" }]\n'
    assert times(settings=inline) == [50, 65]
    other = '[[types]]\nname = "other"\nsteps = [{ name = "a", duration = 5 }]\n'
    Path("clinic.toml").write_text(inline + CLINIC + other)
    with pytest.raises(InputError, match=r"template.#1: type is missing"):
        clinicopt.read_clinic("clinic.toml")


def statuses(heading, values):
    log = read_log(pd.DataFrame({heading: values}), LogOptions(), "duration")
    return [Status(code).words for code in log.statuses]


def test_the_statuses_of_fhir_and_the_nhs_in_a_log():
    said = {
        "on-hold": "attended",
        "discontinued": "attended",
        "PATIENT arrived late and could not be seen": "no-show",
        "7 - Patient arrived late and could not be seen": "no-show",
        "Not applicable - APPOINTMENT occurs in the future": "not yet happened",
    }
    assert statuses("status", [*said]) == [*said.values()]


@pytest.mark.parametrize(
    "heading", ["ATTENDED OR DID NOT ATTEND CODE", "AttendOrDNACode", "Attended"]
)
def test_the_codes_of_the_nhs_in_a_log(heading):
    meanings = ["attended"] * 2 + ["no-show"] * 2 + ["cancelled"] * 2 + ["not yet happened"]
    assert statuses(heading, [5, 6, 3, 7, 2, 4, 0]) == meanings
    assert statuses(heading, ["5.00", "7.0E+00"]) == ["attended", "no-show"]


def test_digits_are_not_taken_for_the_codes_of_the_nhs_without_a_sign():
    assert statuses("Attended", [1, 0]) == ["attended", "no-show"]
    with pytest.raises(InputError, match="not known"):
        statuses("status", [5, 3, 7, 0])


def test_nhs_codes_may_have_a_leading_zero():
    found = statuses("Attended or did not attend", ["05", "07", "00"])
    assert found == ["attended", "no-show", "not yet happened"]


@pytest.mark.skipif(os.name == "nt", reason="there the path is right")
def test_a_windows_path_elsewhere_gets_its_own_advice():
    with pytest.raises(InputError, match="Only Windows puts"):
        times(settings=r"template = 'data\today.csv'")
