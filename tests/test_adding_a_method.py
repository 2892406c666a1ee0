"""Each file in docs/adding-a-method.md, put in its package with its one line in the table."""

import re
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest

import apptrules
import consultseq
import mdcu
import mopass
from clinicopt import published
from mdcu.engine.capacity import Booking
from mdcu.methods.method import Attempt, Method

PAGE = (Path(__file__).parents[1] / "docs/adding-a-method.md").read_text()
FILES = re.findall(r"```python\n# ([\w/]+)/(\w+)\.py\n(.*?)```", PAGE, re.DOTALL)
CLINIC = apptrules.Clinic(patients=3, session_minutes=60, service=20)


@pytest.fixture(autouse=True)
def _added(tmp_path, monkeypatch):
    for folder, name, text in FILES:
        package = import_module(folder.replace("/", "."))
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        (tmp_path / folder / f"{name}.py").write_text(text)
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path / folder)])
        monkeypatch.setitem(package.TABLE.modules, name.replace("_", "-"), f".{name}")
    yield
    for folder, name, _ in FILES:
        sys.modules.pop(f"{folder.replace('/', '.')}.{name}", None)


def test_mdcu(cli):
    unit = mdcu.Unit(nurses=1, beds=1, days=1, opens="08:00", closes="10:00")
    Path("unit.toml").write_text(unit.to_toml())
    Path("list.csv").write_text("patient,infusion_minutes\nlong,100\na,40\nb,40\n")
    for method, booked in (("shortest-first", ["a", "b"]), ("fifo", ["long"])):
        plan = cli("mdcu", "solve", "unit.toml", "list.csv", "--method", method, "--json").json
        assert [a["patient"] for a in plan["appointments"]] == booked
    with pytest.raises(mdcu.InputError, match="shortest-first cannot honour due"):
        mdcu.solve(unit, [mdcu.Patient("a", 40, due=1)], method="shortest-first")


def test_apptrules():
    small = apptrules.EvolutionSettings(population=10, generations=2)
    rule = apptrules.evolve(
        CLINIC, method="large-broods", settings=small, training_sessions=10, sessions=10
    )
    assert apptrules.evaluate(CLINIC, rule.formula, sessions=10).cost == rule.cost
    best = apptrules.optimise(CLINIC, method="stretch", baseline=[0, 16, 32], sessions=10)
    assert best.times == pytest.approx((0, 20, 40))  # consultations take exactly 20 minutes


def test_consultseq():
    hospital, few = published.general_hospital(), {"training_sessions": 20, "sessions": 50}
    rule = consultseq.evolve(hospital, method="best-stock", **few)
    assert (rule.formula, rule.saving.mean) == (rule.baseline.formula, pytest.approx(0))
    with pytest.raises(consultseq.InputError, match="retime needs"):
        consultseq.evolve(hospital, method="best-stock", retime=True, **few)


def test_mopass():
    front = mopass.search(published.breast_clinic(), method="even", sessions=100)
    assert [slot.time for slot in front.choose(patients=2).template] == [
        0,
        5 * (front.clinic.open_minutes // 5 - 1) // 20 * 5,
    ]


@pytest.mark.parametrize("package", [mdcu, apptrules, consultseq, mopass])
def test_every_released_name_is_a_method_in_the_table(package):
    methods = import_module(f"{package.__name__}.methods")
    assert {type(methods.TABLE[name]) for name in package.METHODS} == {methods.Method}


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (Attempt([Booking(0, 0, 0), Booking(1, 0, 0)]), "invalid plan: Day 1, 08:00"),
        (Attempt([Booking(0, 0, 0)], bound=0), "method fifo: its bound is below"),
    ],
)
def test_a_faulty_plan_is_never_returned(monkeypatch, attempt, message):
    monkeypatch.setattr("mdcu.methods.fifo.METHOD", Method(lambda *_: attempt))
    unit = mdcu.Unit(nurses=1, beds=1, days=1, opens="08:00", closes="10:00")
    with pytest.raises(RuntimeError, match=message):
        mdcu.solve(unit, [mdcu.Patient(name, 20) for name in "abc"], method="fifo")


def test_faulty_times_are_never_returned(monkeypatch):
    with pytest.raises(RuntimeError, match="method stretch: a time is off the grid of 7"):
        apptrules.optimise(CLINIC, method="stretch", grid=7, sessions=10)
    later = replace(
        consultseq.methods.TABLE["best-stock"],
        find=lambda run: (run.stock["FCFS"][0], run.session.times + 1),
        honours=["retime"],
    )
    monkeypatch.setattr("consultseq.methods.best_stock.METHOD", later)
    for retime, message in ((False, "not asked to"), (True, "off the grid")):
        with pytest.raises(RuntimeError, match=message):
            consultseq.evolve(
                published.general_hospital(),
                method="best-stock",
                retime=retime,
                training_sessions=2,
            )
    even = mopass.methods.TABLE["even"]
    monkeypatch.setattr(
        "mopass.methods.even.METHOD", replace(even, find=lambda run: even.find(run) * 2)
    )
    with pytest.raises(RuntimeError, match="one template of each size"):
        mopass.search(published.breast_clinic(), method="even")
