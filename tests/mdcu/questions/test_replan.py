import datetime as dt

import pytest

import mdcu
from mdcu import InfeasibleError, InputError, Patient
from tests.mdcu.units import HOUR, days_booked


def test_replanning_cancels_adds_and_leaves_the_rest_alone():
    unit = HOUR.replace(days=2)
    patients = [Patient(name, 20) for name in "abcd"]
    plan = mdcu.solve(unit, patients)
    new = mdcu.replan(unit, patients, plan, cancel=["a"], add=[Patient("e", 20), Patient("f", 20)])
    assert [(c.patient, c.change) for c in new.changes] == [("e", "added"), ("a", "cancelled")]
    assert set(plan.appointments[1:]) < set(new.appointments)
    # Someone due on day 1 takes half of it, so one patient of that day goes to the gap on day 2.
    urgent = mdcu.replan(unit, patients, plan, cancel=["d"], add=[Patient("e", 20, due=1)])
    assert urgent.summary().endswith("1 moved, 1 cancelled, 1 added.")
    with pytest.raises(InputError, match="cancel: unknown patient 'z'"):
        mdcu.replan(unit, patients, plan, cancel=["z"])


def test_replanning_keeps_the_past_and_finishes_a_course():
    unit = HOUR.replace(days=3, nurses=2)
    patients = [Patient("course", 50, visits=2, gap_days=2, due=1), Patient("single", 50)]
    plan = mdcu.solve(unit, patients)
    late = [Patient("new", 50, requested=dt.date(2027, 1, 5), priority=9)]
    new = mdcu.replan(unit.with_nurse_off(1, [2, 3]), patients, plan, add=late, from_day=2)
    assert new.appointments[0] == plan.appointments[0]
    assert (days_booked(new), {a.setup_nurse for a in new.appointments[1:]}) == (
        days_booked(plan),
        {2},
    )
    assert mdcu.check(new.unit, new.waitlist, new) == []
    with pytest.raises(InfeasibleError, match="course: the unit is closed on day 3"):
        mdcu.replan(unit.replace(closed=[3]), patients, plan, from_day=2)
