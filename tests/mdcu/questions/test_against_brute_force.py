"""Random mixes of every real constraint, beside brute force."""

import datetime as dt
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcu
from mdcu import Patient, Shift, Unit
from tests.mdcu.brute_force import all_plans

MONDAY = dt.date(2027, 1, 4)


def rarely(*values):
    return st.sampled_from([None, None, *values])


@st.composite
def real_units(draw):
    days, nurses = draw(st.integers(1, 3)), draw(st.integers(1, 2))
    roster = []
    for nurse in range(1, nurses + 1) if draw(st.booleans()) else ():
        start, end = draw(
            st.sampled_from([("07:00", "09:00"), ("08:03", "08:30"), ("08:00", "08:20")])
        )
        rest = draw(rarely(("08:10", "08:15"), ("08:07", "08:12"))) or (None, None)
        skills = draw(st.sampled_from(["", "chemo"]))
        times = {"start": start, "end": end, "break_start": rest[0], "break_end": rest[1]}
        roster.append(Shift(nurse=nurse, skills=skills, **times))
        if off := draw(rarely(1, 2)):
            roster.append(Shift(nurse=nurse, day=off, off=True))
    unit = Unit(
        nurses=nurses,
        beds=draw(st.integers(1, 2)),
        chairs=draw(st.sampled_from([0, 0, 1])),
        days=days,
        opens="08:00",
        closes="08:25",
        start_date=MONDAY,
        same_nurse=draw(st.booleans()),
        patients_per_nurse=draw(rarely(1)),
        closed=draw(st.sampled_from([(), (), (2,)])),
        hours=draw(st.sampled_from([{}, {"mon": {"opens": "07:55", "closes": "08:15"}}])),
        roster=roster,
    )
    patients = []
    for k in range(draw(st.integers(3, 4))):
        gap, earliest = draw(rarely(None, 1, 2)) if k < 2 else None, draw(rarely(None, 2))
        due = draw(rarely(None, earliest or 1, 2))
        earliest = earliest or draw(rarely(None, 1))
        patients.append(
            Patient(
                f"p{k}",
                draw(st.sampled_from([5, 10, 15])),
                draw(rarely(0, 10)),
                draw(rarely(0)),
                earliest=earliest,
                due=due,
                earliest_time=earliest and draw(st.sampled_from([None, "08:03", "08:10"])),
                due_time=draw(st.sampled_from([None, "08:10"])) if due and not gap else None,
                priority=draw(st.sampled_from([1, 1, 2.5, 4])),
                place=draw(rarely(None, "bed", "chair")),
                skills=(draw(rarely("chemo")) or ()) if roster else (),
                visits=2 if gap else 1,
                gap_days=gap or (),
            )
        )
    return unit, patients


def worth(patient, objective):
    phases = (patient.setup_minutes, patient.infusion_minutes, patient.finish_minutes)
    minutes = patient.visits * sum(5 if m is None else m for m in phases)
    return {"patients": 1, "priority": patient.priority, "minutes": minutes}[objective]


def fewest_missed(unit, patients, plans):
    """The least number of missed due dates, and the plans that have it."""

    def missed(plan):
        return sum(
            o is None and (p.due or 99) <= unit.days for p, o in zip(patients, plan, strict=True)
        )

    least = min(map(missed, plans))
    return least, [plan for plan in plans if missed(plan) == least]


def best(patients, plans, objective):
    pairs = (zip(patients, plan, strict=True) for plan in plans)
    return max(sum(worth(p, objective) for p, o in pair if o is not None) for pair in pairs)


def faults(unit, patients, plan):
    return [(v.rule, *v.patients) for v in mdcu.check(unit, patients, plan)]


@settings(max_examples=120)
@given(real_units(), st.sampled_from(["patients", "minutes", "priority"]), st.booleans())
def test_auto_equals_brute_force(case, objective, balance):
    unit, patients = case
    missed, plans = fewest_missed(*case, all_plans(*case, lambda *_: True))
    aims = ["workload", "occupancy"] if balance else None
    plan = mdcu.solve(*case, objective=objective, balance=aims, allow_missed=True)
    assert faults(*case, plan) == [("missed", name) for name in plan.missed]
    assert (len(plan.missed), plan.status) == (missed, "optimal")
    assert (
        plan.value == best(patients, plans, objective) == pytest.approx(plan.value_bound, abs=1e-4)
    )
    assert plan.bound >= best(patients, plans, "patients")
    assert not any("there is room" in left.reason for left in plan.unscheduled)
    assert mdcu.read_appointments(plan.to_frame(), unit) == list(plan.appointments)
    assert mdcu.Plan.from_json(plan.to_json()) == plan
    if missed:
        with pytest.raises(mdcu.InfeasibleError, match=f"no plan meets .* misses {missed} of"):
            mdcu.solve(*case)


@given(real_units())
def test_without_time_plans_are_valid_and_bounds_hold(case):
    unit, patients = case[0], [replace(p, due=None, due_time=None) for p in case[1]]
    most = best(patients, all_plans(unit, patients, lambda *_: True), "patients")
    for method in ("auto", "fifo", "fifo-skip"):
        plan = mdcu.solve(unit, patients, method=method, objective="patients", effort=0)
        assert faults(unit, patients, plan) == []
        assert plan.scheduled <= most <= (most if plan.bound is None else plan.bound)


@settings(max_examples=60)
@given(real_units(), st.sampled_from([1, 2]), st.booleans())
def test_replanning_disturbs_the_fewest(case, day, nurse_off):
    unit, patients = case
    old = mdcu.solve(unit, patients[:-1], allow_missed=True)
    patients = [*patients[:-1], replace(patients[-1], earliest=None, earliest_time=None, due=day)]
    if nurse_off and unit.roster:
        unit = unit.replace(roster=[*unit.roster, Shift(nurse=1, day=1, off=True)])
    had = {p.patient: set() for p in patients}
    for a in old.appointments:
        had[a.patient].add((a.day, a.start))

    def kept(patient, visits):
        before = had[patient.patient]
        return 10 * bool(before) + len(before.intersection(visits))

    missed, plans = fewest_missed(unit, patients, all_plans(unit, patients, kept))
    new = mdcu.replan(unit, patients, old.to_frame(), allow_missed=True)
    now = {
        p: [(a.day, a.start) for a in new.appointments if a.patient == p.patient] for p in patients
    }
    assert faults(unit, patients, new) == [("missed", name) for name in new.missed]
    assert len(new.missed) == missed
    assert sum(kept(p, v) for p, v in now.items() if v) == max(sum(filter(None, p)) for p in plans)


@given(real_units())
def test_an_undisturbed_plan_runs_on_time_and_replans_to_itself(case):
    plan = mdcu.solve(*case, allow_missed=True)
    again = mdcu.replan(*case, plan, allow_missed=True)
    assert (again.changes, set(again.appointments)) == ((), set(plan.appointments))
    if plan.appointments:
        calm = mdcu.stress(*case, plan, mdcu.Disruptions(), sessions=2)
        assert (calm.wait.mean, calm.overtime.mean) == (0, 0)
