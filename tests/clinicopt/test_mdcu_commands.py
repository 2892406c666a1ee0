import subprocess
import sys
from pathlib import Path

import pytest

SOLVE = ("mdcu", "solve", "unit.toml", "waitlist.csv")


@pytest.fixture(autouse=True)
def _example(cli):
    assert cli("example", "infusion-unit", ".").code == 0


def test_solve_writes_json_a_table_and_a_report(cli):
    Path("waitlist.csv").write_text("patient,infusion_minutes\n<script>x</script>,33\nb,999\n")
    ran = cli(*SOLVE, "--json", "--out", "plan.xlsx", "--report", "plan.html")
    assert (ran.code, ran.json["scheduled"], ran.json["bound"]) == (0, 1, 1)
    nurse = ran.json["appointments"][0]["setup_nurse"]  # they are all alike
    assert ran.json["appointments"] == [
        {"patient": "<script>x</script>", "day": 1, "start": 0, "end": 45, "bed": 1}
        | {"setup_nurse": nurse, "finish_nurse": nurse}
    ]
    assert ran.json["unscheduled"][0].keys() == {"patient", "reason"}
    assert "rounded up" in ran.err
    page = Path("plan.html").read_text()
    assert "&lt;script&gt;" in page
    assert page.count("<script") == 1  # the page's own
    assert "http:" not in page
    assert cli("mdcu", "check", "unit.toml", "waitlist.csv", "plan.xlsx").code == 0


def test_check_exits_3_on_a_broken_plan(cli):
    Path("mine.csv").write_text("patient,day,start,end,bed,setup_nurse\nS001,1,08:00,08:10,1,1\n")
    ran = cli("mdcu", "check", "unit.toml", "waitlist.csv", "mine.csv")
    assert ran.code == 3
    assert "S001 is given 10 minutes" in ran.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("mdcu", "solve", "unit.toml", "nosuch.csv"), "nosuch.csv: cannot be read"),
        (("mdcu", "solve", "waitlist.csv", "waitlist.csv"), "not valid TOML"),
        ((*SOLVE, "--out", "plan.txt"), "must end in .csv or .xlsx"),
        ((*SOLVE, "--out", "waitlist.csv"), "also an input"),
        ((*SOLVE, "--report", "no/plan.html"), "does not exist"),
        (("example", "infusion", "."), "Did you mean 'infusion-unit'"),
    ],
)
def test_bad_input_exits_2(cli, arguments, message):
    ran = cli(*arguments)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_an_edited_example_is_not_overwritten(cli):
    Path("unit.toml").write_text("mine")
    assert cli("example", "infusion-unit", ".").code == 2
    assert Path("unit.toml").read_text() == "mine"


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "clinicopt", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "typer" in imported
    assert not {"numpy", "pandas", "numba", "pyomo", "matplotlib"} & set(imported)


def test_a_rostered_unit_from_plan_to_replan_and_stress(cli, monkeypatch):
    cli("example", "rostered-unit", "rostered")
    monkeypatch.chdir("rostered")
    files, quick = ("unit.toml", "waitlist.csv"), ("--effort", 0.5, "--json")
    plan = cli("mdcu", "solve", *files, *quick, "--balance", "workload", "--out", "plan.xlsx").json
    assert cli("mdcu", "check", *files, "plan.xlsx").code == 0
    changes = ("--off", "n2=2027-01-12,10", "--from-day", "2027-01-08", "--cancel", "S400")
    new = cli("mdcu", "replan", *files, "plan.xlsx", *changes, *quick, "--allow-missed").json
    assert not [a for a in new["appointments"] if a["day"] in (9, 10) and a["setup_nurse"] == 2]
    past = [
        [a for a in p["appointments"] if a["day"] < 5 and a["patient"] != "S400"]
        for p in (plan, new)
    ]
    assert sorted(past[0], key=str) == sorted(past[1], key=str)
    options = ("--sessions", 20, "--json", "--report", "stress.html")
    stress = cli("mdcu", "stress", *files, "plan.xlsx", "disruptions.toml", *options).json
    assert [day["day"] for day in stress["days"]] == [1, 2, 3, 4, 5, 9, 10, 11, 12]
    refused = cli("mdcu", "solve", *files, "--method", "genetic")
    assert (refused.code, "cannot honour closed, hours, roster" in refused.err) == (2, True)


def test_the_managers_commands_and_a_missed_due_date(cli, tmp_path):
    (tmp_path / "u.toml").write_text('nurses=1\nbeds=1\ndays=1\nopens="08:00"\ncloses="10:00"')
    (tmp_path / "w.csv").write_text("patient,infusion_minutes,due\na,50,1\nb,50,1\nc,50,1\n")
    (tmp_path / "d.toml").write_text("overrun = 10")
    files, report = ("u.toml", "w.csv"), ("--json", "--report", "r.html", "--out", "o.xlsx")
    short = cli("mdcu", "solve", *files)
    assert (short.code, "c: no bed is free" in short.err) == (3, True)
    assert cli("mdcu", "solve", *files, "--allow-missed", *report).json["missed"] == ["c"]
    assert cli("mdcu", "what-if", *files, *report).json["options"][-1]["missed"] == 0
    assert cli("mdcu", "what-if", *files, "--clear", *report).json["beds"] == 2
    assert cli("mdcu", "template", *files, *report).json["classes"][0]["starts"] == 2
    assert cli("mdcu", "buffers", *files, "d.toml", *report).json["plan"]["scheduled"] == 1
