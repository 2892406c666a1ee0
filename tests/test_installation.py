"""A small question of each kind, which between them use every library that is required.

`.ci/lowest` runs these with the lowest versions that pyproject.toml allows.
"""

import importlib
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import apptrules
import clinicopt
import consultseq
import mopass
from cliniccore import InputError, milp
from cliniccore.tables import read_table
from clinicopt import published

ROOT = Path(__file__).parents[1]
EXPORTS = ROOT / "tests" / "exports"


@pytest.mark.parametrize(
    "package", ["cliniccore", "mdcu", "apptrules", "consultseq", "mopass", "clinicopt"]
)
def test_every_module_imports(package):
    for file in (ROOT / package).rglob("*.py"):
        name = ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        if file.stem != "__main__":
            assert Path(importlib.import_module(name).__file__).samefile(file)


def test_the_command_line_proves_a_plan_with_highs_and_writes_its_files(cli):
    # The bed is free for 120 minutes. With 10 for setting up and finishing, a and b take 50 each
    # and c takes 110, so only a and b fit together.
    Path("unit.toml").write_text('nurses=1\nbeds=1\ndays=1\nopens="08:00"\ncloses="10:00"')
    Path("list.csv").write_text("patient,infusion_minutes\nc,100\na,40\nb,40\n")
    files = ("unit.toml", "list.csv")
    written = ("--json", "--out", "plan.xlsx", "--report", "plan.html")
    ran = cli("mdcu", "solve", *files, "--method", "patient-milp", *written)
    assert (ran.code, ran.json["scheduled"], ran.json["status"]) == (0, 2, "optimal")
    assert sorted(pd.read_excel("plan.xlsx")["patient"]) == ["a", "b"]
    assert "data:image/svg+xml" in Path("plan.html").read_text("utf-8")
    assert cli("mdcu", "check", *files, "plan.xlsx").code == 0


def test_highs_proves_a_bound_by_the_interior_point_method():
    """The method auto relies on it, and HiGHS before 1.16 does not call this answer optimal."""
    generator, model = np.random.default_rng(0), pyo.ConcreteModel()
    model.x, model.rows = pyo.Var(range(200), bounds=(0, 1)), pyo.ConstraintList()
    for columns in generator.integers(200, size=(400, 5)).tolist():
        model.rows.add(sum(int(generator.integers(1, 9)) * model.x[j] for j in columns) <= 9)
    model.total = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
    by_simplex = milp.solve(model).objective
    assert milp.solve(model, interior=True).bound == pytest.approx(by_simplex)


def test_the_command_line_explains_itself(cli):
    assert "--out" in cli("mdcu", "solve", "--help").out
    assert "Missing argument" in cli("mdcu", "solve").err
    assert cli("--version").out == f"clinicopt {clinicopt.__version__}\n"


def test_the_second_appointment_is_at_the_newsvendors_quantile():
    # Waiting costs 1 and idleness 3, so it is at the lower quartile of 10 to 30 minutes.
    clinic = apptrules.Clinic(
        patients=2,
        session_minutes=60,
        service={"distribution": "uniform", "low": 10, "high": 30},
        cost={"wait": 1, "idle": 3, "overtime": 0, "idle_until": "last_patient", "per": "session"},
    )
    found = apptrules.optimise(clinic, method="lp", training_sessions=1000, sessions=1000)
    assert found.times == pytest.approx((0, 15), abs=1)


def test_first_come_first_served_costs_what_the_paper_says():
    [rule] = consultseq.compare(published.general_hospital(), ["FCFS"]).rules
    assert rule.cost == pytest.approx(45.5, abs=0.5)


def test_a_queue_waits_as_erlang_says(tmp_path):
    # Five nurses, a load of 2.5: 13.04% wait, for 4 minutes on average.
    [clinic] = clinicopt.write_example("nurse-clinic", tmp_path)
    found = clinicopt.simulate(clinic, sessions=200, warm_up=1440)
    assert found.wait.mean == pytest.approx(0.1304 * 4, rel=0.05)


@pytest.mark.parametrize("method", ["nsga2", "spea2"])
def test_three_visits_of_twenty_minutes_fit_65_minutes_with_no_wait(method):
    visit = {"name": "visit", "resource": "physician", "duration": 20}
    clinic = mopass.Clinic(
        opens="08:00",
        closes="09:05",
        physicians=1,
        types=[{"name": "a", "share": 1, "steps": [visit]}],
    )
    front = mopass.search(clinic, method=method, grid=20, sessions=20)
    assert (front.front[-1].patients, front.front[-1].time_in_system) == (3, 20)
    assert front.hypervolume() > 0


def test_old_workbooks_time_zones_and_other_encodings_are_read(tmp_path):
    assert read_table(EXPORTS / "layout.xls", ["who"]).texts("who")[0] == "007"
    # In June, 08:00 UTC is 09:00 in London.
    starts = ["2027-06-01T08:00:00Z"] * 40
    log = pd.DataFrame({"start": starts, "end": ["2027-06-01 09:10", "2027-06-01 09:14"] * 20})
    fit = apptrules.fit(log, start_column="start", end_column="end", timezone="Europe/London")
    assert fit.mean == pytest.approx(12)
    (tmp_path / "list.csv").write_bytes(("who\n" + "Иванова Мария\n" * 20).encode("cp1251"))
    with pytest.raises(InputError, match="perhaps to"):
        read_table(tmp_path / "list.csv", ["who"])


def test_a_study_runs_in_another_process(tmp_path):
    def square(problem, method, seed):  # a local function is sent whole, and needs no import
        return {"square": seed**2}

    runs = clinicopt.run_study({"p": 0}, ["m"], 3, tmp_path, run=square, workers=1)
    assert runs["square"].tolist() == [0, 1, 4]
