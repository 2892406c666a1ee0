"""Which rules a plan breaks when several bear on it, and what `solve` does with a bad one."""

import datetime as dt
from dataclasses import replace

import pandas as pd
import pytest

import mdcu
from mdcu import Appointment, Patient, Unit
from tests.mdcu.units import WEEK


@pytest.mark.parametrize(
    ("needs", "visits", "rule"),
    [
        ({}, [(1, 0, 30, 2, 2, 2)], None),
        ({}, [(7, 0, 30, 1, 1, 1)], "closed shift"),
        ({}, [(2, 40, 70, 1, 1, 1)], "hours shift"),
        ({}, [(1, 100, 130, 1, 2, 2)], "shift monitoring"),
        ({}, [(1, 95, 125, 1, 1, 1)], "break"),
        ({}, [(1, 110, 160, 1, 1, 1)], "monitoring"),
        ({"skills": "chemo"}, [(1, 0, 30, 1, 2, 2)], "skills"),
        ({"place": "bed"}, [(1, 0, 30, 2, 1, 1)], "place"),
        ({"earliest": dt.date(2027, 1, 5)}, [(1, 0, 30, 1, 1, 1)], "earliest"),
        ({"due": 2}, [(3, 0, 30, 1, 1, 1)], "due"),
        ({"due": 7}, [], "missed"),
        ({"due": 8}, [], None),
        ({"visits": 2, "gap_days": 2}, [(1, 0, 30, 1, 1, 1)], "course"),
        ({"visits": 2, "gap_days": 2}, [(1, 0, 30, 1, 1, 1), (4, 0, 30, 1, 1, 1)], "course"),
        ({"visits": 2, "gap_days": 2}, [(1, 0, 30, 1, 1, 1), (3, 0, 30, 1, 1, 1)], None),
    ],
)
def test_the_checker_knows_each_rule(needs, visits, rule):
    found = mdcu.check(WEEK, [Patient("p", 20, **needs)], [Appointment("p", *v) for v in visits])
    assert {violation.rule for violation in found} == set((rule or "").split())


UNIT = Unit(nurses=2, beds=2, days=2, opens="08:00", closes="10:00")
PATIENTS = [Patient("a", 28, 10, 5), Patient("b", 30)]
A, B = Appointment("a", 1, 0, 45, 1, 1, 1), Appointment("b", 1, 10, 50, 2, 1, 1)


def rules(appointments, unit=UNIT):
    return {violation.rule for violation in mdcu.check(unit, PATIENTS, appointments)}


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        ({}, set()),
        ({"start": 80, "end": 120}, set()),
        ({"start": 45, "end": 85, "bed": 1}, set()),
        ({"start": 85, "end": 125}, {"hours"}),
        ({"start": -5, "end": 35}, {"hours"}),
        ({"day": 3}, {"day"}),
        ({"end": 40}, {"length"}),
        ({"bed": 1}, {"bed"}),
        ({"bed": 3}, {"bed"}),
        ({"start": 5}, {"nurse"}),
        ({"start": 40, "end": 80}, {"nurse"}),
        ({"setup_nurse": 0, "finish_nurse": 0}, {"nurse"}),
        ({"finish_nurse": 2}, {"same_nurse"}),
        ({"patient": "c"}, {"listed"}),
        ({"patient": "a", "day": 2, "end": 55}, {"once"}),
    ],
)
def test_each_rule(change, broken):
    assert rules([A, replace(B, **change)]) == broken


def test_monitoring_is_per_nurse_or_shared():
    capped = UNIT.replace(patients_per_nurse=1)
    assert rules([A, B], capped) == {"monitoring"}
    assert rules([A, B], capped.replace(same_nurse=False)) == set()
    assert rules([A, B], capped.replace(same_nurse=False, nurses=1)) == {"monitoring"}


def test_a_clash_names_the_time_and_patients():
    [violation] = mdcu.check(UNIT, PATIENTS, [A, replace(B, bed=1)])
    assert str(violation) == "Day 1, 08:10: bed 1 holds a, b; the limit is 1."


def test_solve_withholds_an_invalid_plan(monkeypatch):
    monkeypatch.setattr(
        "mdcu.questions.planning_steps.appointments_of", lambda *_: [A, replace(B, bed=1)]
    )
    with pytest.raises(RuntimeError, match="invalid plan"):
        mdcu.solve(UNIT, PATIENTS)


def test_the_unit_may_be_a_file_and_the_plan_a_table(tmp_path):
    (path := tmp_path / "unit.toml").write_text(UNIT.to_toml())
    table = pd.DataFrame(
        {"patient": ["a", "b"], "start": ["08:00", "08:10"], "end": ["08:45", "08:50"]}
    ).assign(day=1, bed=1, setup_nurse=1)
    expected = mdcu.Violation("bed", ("a", "b"), "Day 1, 08:10: bed 1 holds a, b; the limit is 1.")
    assert set(mdcu.check(path, PATIENTS, table)) == {expected}
