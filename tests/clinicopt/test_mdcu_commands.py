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
    assert ran.json["appointments"] == [
        {"patient": "<script>x</script>", "day": 1, "start": 0, "end": 45, "bed": 1}
        | {"setup_nurse": 1, "finish_nurse": 1}
    ]
    assert ran.json["unscheduled"][0].keys() == {"patient", "reason"}
    assert "rounded up" in ran.err
    page = Path("plan.html").read_text()
    assert "&lt;script&gt;" in page
    assert "<script" not in page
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
