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


def test_an_add_on_evicts_nobody_who_is_locked():
    unit = mdcu.Unit(nurses=2, beds=1, days=1, opens="08:00", closes="10:00")
    booked, patients = [mdcu.Appointment("a", 1, 30, 90, 1, 1, 1)], [mdcu.Patient("a", 50)]
    add = [mdcu.Patient("urgent", 50, due=1)]
    assert mdcu.replan(unit, patients, booked, add=add).changes[0].change == "moved"
    with pytest.raises(mdcu.InfeasibleError, match="urgent: no bed is free"):
        mdcu.replan(unit, patients, booked, add=add, lock=True)
    short = mdcu.replan(
        unit, patients, booked, add=[mdcu.Patient("b", 20)], from_time="08:10", lock="a"
    )
    assert [(a.patient, a.start) for a in short.appointments] == [("a", 30), ("b", 90)]
    assert mdcu.replan(unit, short.waitlist, short.to_frame()).locked == ("a",)


def test_a_lock_holds_the_time_but_not_an_absent_nurse():
    unit = mdcu.Unit(nurses=2, beds=1, days=1, opens="08:00", closes="10:00")
    booked, patients = [mdcu.Appointment("a", 1, 30, 90, 1, 1, 1)], [mdcu.Patient("a", 50)]
    [a] = mdcu.replan(unit.with_nurse_off(1), patients, booked, lock=True).appointments
    assert (a.start, a.setup_nurse) == (30, 2)
    with pytest.raises(mdcu.InfeasibleError, match="no longer give them then: a on day 1 at 08:30"):
        mdcu.replan(unit.replace(closes="09:00"), patients, booked, lock=True)
