"""The default plan is level and calm. Its figures are worked out from the appointments alone."""

from dataclasses import replace

import pytest

import mdcu
from benchmarks.mdcu_calm import figures, ordinary_week, steadiness

SMALL = mdcu.Unit(nurses=2, beds=4, days=3, opens="08:00", closes="14:00")


def hours(count, **more):
    return [mdcu.Patient(f"p{k}", 60, **more) for k in range(count)]


def by_day(plan):
    return [sum(a.day == day for a in plan.appointments) for day in (1, 2, 3)]


def test_an_ordinary_week_is_level_and_calm():
    found = figures(mdcu.solve(*ordinary_week(), effort=120))
    assert found["booked"] == 250
    assert found["spread of the days"] <= 0.10
    assert found["most chairs"] <= 11
    assert found["spread of the nurses"] <= 0.15
    assert found["longest unbroken"] <= 90
    assert found["days over"] <= 0.10


def test_it_can_be_turned_off_and_a_waiting_model_keeps_its_days():
    assert by_day(mdcu.solve(SMALL, hours(12))) == [4, 4, 4]
    assert by_day(mdcu.solve(SMALL, hours(12), balance=())) == [12, 0, 0]
    assert by_day(mdcu.solve(SMALL, hours(12, requested=-2))) == [12, 0, 0]
    with pytest.raises(mdcu.InputError, match="Give it alone"):
        mdcu.solve(SMALL, hours(1), balance=["calm", "workload"])


def test_all_else_equal_sooner_is_better_and_most_for_the_urgent():
    assert [(a.day, a.start) for a in mdcu.solve(SMALL, hours(1)).appointments] == [(1, 0)]
    patients = [mdcu.Patient(f"p{k}", 60 + 5 * k, priority=1 + (k % 4 == 3)) for k in range(12)]
    plan = mdcu.solve(SMALL, patients)
    assert {a.day for a in plan.appointments if a.patient in ("p3", "p7", "p11")} == {1}


def test_like_patients_keep_their_turn():
    patients = [replace(p, priority=k) for k, p in enumerate(hours(9), start=1)]
    plan = mdcu.solve(SMALL, patients)
    assert {a.patient for a in plan.appointments if a.day == 1} == {"p8", "p7", "p6"}


def test_a_course_keeps_its_time_and_its_nurse():
    unit = SMALL.replace(days=21, same_nurse=True)
    patients = [mdcu.Patient(f"p{k}", 30 + 15 * k, visits=3, gap_days=7) for k in range(14)]
    plan = mdcu.solve(unit, patients + [replace(p, patient=f"x{p.patient}") for p in hours(30)])
    courses = [a for a in plan.appointments if a.patient.startswith("p")]
    minutes, same_nurse = steadiness(plan.model_copy(update={"appointments": courses}))
    assert (minutes <= 15, same_nurse >= 0.9) == (True, True)
    assert len({a.day for a in courses}) >= 18


def test_a_replan_adds_to_the_quiet_days_and_moves_nobody():
    booked = mdcu.solve(SMALL, hours(6), balance=())
    new = mdcu.replan(SMALL, hours(18), booked)
    assert {change.change for change in new.changes} == {"added"}
    assert by_day(new)[0] - 6 < min(by_day(new)[1:])
