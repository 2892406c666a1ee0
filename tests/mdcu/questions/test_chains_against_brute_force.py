"""Random mixes of steps, windows, acuity, handover and courses with the older rules."""

from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcu
from cliniccore import milp
from cliniccore.stopping import Deadline
from mdcu import Appointment, Patient, RegimenDay, Shift, Unit
from mdcu.engine.flow.groups import NO_CREW, day_by_day, merged_days
from mdcu.engine.flow.model import FlowModel
from mdcu.engine.goal import most_patients
from mdcu.engine.instance import build_instance
from mdcu.engine.numbering import appointments_of
from tests.mdcu.brute_force_chains import Oracle, calendars, limits, visits_of, ways

SHIFTS = [("08:00", "09:00"), ("08:00", "09:00"), ("08:00", "08:15"), ("08:10", "09:00")]


@st.composite
def days_with_chains(draw):
    def one(*values):
        return draw(st.sampled_from(values))

    def service(count):
        hours = {"opens": one("07:50", "08:00"), "closes": one("08:15", "08:35")}
        return one(None, {count: 1, "lead_minutes": one(0, 0, 5), **hours})

    def needs():
        steps = one((), ("mix",), ("mix",), ("blood", "consult"), ("consult", "mix"), ("blood",))
        return {f"{step}_minutes": one(5, 10) for step in steps} | {
            "infusion_minutes": one(5, 10, 15),
            "setup_minutes": one(5, 5, 0),
            "finish_minutes": one(5, 0),
            "mix_ahead": one(False, True),
            "shelf_minutes": one(None, None, 15, 1440),
            "acuity": one(None, 2, 3),
            "check_every_minutes": one(None, 10),
        }

    roster = []
    for nurse in range(1, one(1, 2, 2) + 1):
        (start, end), rest = (
            one(*SHIFTS),
            one({}, {}, {"break_start": "08:10", "break_end": "08:15"}),
        )
        roster.append(Shift(nurse=nurse, start=start, end=end, **rest))
    days, ratio = one(1, 2, 3), one(None, 1, 2)
    unit = Unit(
        beds=one(1, 2),
        days=days,
        opens="08:00",
        closes="08:30",
        closed=one((), (), (2,), (3,)),
        roster=roster,
        same_nurse=one(True, True, False),
        patients_per_nurse=ratio,
        ratio_counts=one("infusions", "everyone") if ratio else "infusions",
        watch_while_busy=one(True, True, False) or not ratio,
        acuity_per_nurse=one(None, 3, 4),
        handover=one(False, True),
        named_nurses=one(False, True),
        turnover_minutes=one(0, 0, 5),
        check_minutes=one(0, 5),
        open_ended=one(False, True),
        blood_tests=service("staff"),
        oncologists=service("staff"),
        pharmacy=service("mixers"),
        regimens=[RegimenDay(regimen="R", day=day, **needs()) for day in (1, one(2, 3))],
    )
    patients = []
    for k in range(3):
        course = one({}, {"regimen": "R"}, {"visits": 2, "gap_days": 1}) if not k else {}
        patients.append(
            Patient(
                f"p{k}",
                **({} if "regimen" in course else needs()) | course,
                tolerance_days=one(None, 1),
                due=one(None, None, 1),
                not_before=one(None, None, "08:05"),
                finish_by=one(None, None, "08:25"),
                named_nurse=one(None, None, "1"),
                preferred_time=one(None, "08:10"),
                priority=one(1, 2.5),
            )
        )
    return unit, patients


def faults(unit, patients, plan):
    return [str(v) for v in mdcu.check(unit, patients, plan) if v.rule != "missed"]


@settings(max_examples=200)
@given(days_with_chains(), st.sampled_from([None, None, (), ["workload", "occupancy"]]))
def test_auto_equals_brute_force(case, balance):
    unit, patients = case
    sets = Oracle(*case).bookable_sets()
    met, value = max(
        (sum(bool(patients[p].due) for p in s), sum(patients[p].priority for p in s)) for s in sets
    )
    plan = mdcu.solve(*case, objective="priority", balance=balance, allow_missed=True)
    assert faults(*case, plan) == []
    assert len(plan.missed) == sum(bool(p.due) for p in patients) - met
    assert (plan.value, plan.status) == (value, "optimal")
    assert not any("there is room" in left.reason for left in plan.unscheduled)
    assert mdcu.read_appointments(plan.to_frame(), unit) == list(plan.appointments)
    assert mdcu.Plan.from_json(plan.to_json()) == plan
    assert all(len(table.columns) for table in plan.tables().values())


@settings(max_examples=60)
@given(days_with_chains(), st.integers(0, NO_CREW), st.booleans())
def test_every_way_of_merging_the_model_still_bounds_it(case, blur, merge_days):
    most = max(map(len, Oracle(case[0], case[1]).bookable_sets()))
    whole = build_instance(case[0], mdcu.Waitlist(case[1]))
    if not whole.bookable:
        assert most == 0
        return
    goal = most_patients(whole.only(whole.bookable))
    groups = merged_days(whole, 1, by_period=False) if merge_days else day_by_day(whole)
    assert milp.solve(FlowModel(goal, groups, Deadline(), blur=blur).model).objective > most - 1e-6
    exact = FlowModel(goal, day_by_day(whole), Deadline(), exact=True)
    assert milp.solve(exact.model).objective == pytest.approx(most)
    booked = appointments_of(goal.instance, exact.bookings())
    assert (faults(*case, booked), len({a.patient for a in booked})) == ([], most)


@settings(max_examples=300)
@given(days_with_chains(), st.randoms(use_true_random=False))
def test_the_checker_passes_just_what_brute_force_does(case, rng):
    """Each patient has a bed of their own, so that only the nurses and the steps can clash."""
    unit, patients = case[0].replace(beds=3), [replace(p, due=None) for p in case[1]]
    limit, used, booked = limits(unit), Counter(), []
    for bed, patient in enumerate(patients, start=1):
        days, own = rng.choice([*calendars(unit, patient)] or [[]]), []
        for (visit, _), day in zip(visits_of(unit, patient), days, strict=False):
            options = list(ways(unit, visit, day))
            alone = [o for o in options if all(n <= limit[cell] for cell, n in o[1].items())]
            own += [
                (day, *rng.choice(chosen))
                for chosen in [alone if rng.random() < 0.9 else options]
                if chosen
            ]
        for day, (start, end, starter, finisher, at), uses in own * (len(own) == len(days)):
            steps = {f"{step}_start": 5 * t for step, t in at.items()}
            booked.append(
                Appointment(
                    patient.patient, day, 5 * start, 5 * end, bed, starter, finisher, **steps
                )
            )
            used += uses
    valid = all(amount <= limit[cell] for cell, amount in used.items())
    assert (faults(unit, patients, booked) == []) == valid


@settings(max_examples=40)
@given(days_with_chains())
def test_the_earliest_finish_and_its_bound_lie_either_side_of_the_optimum(case):
    unit, patients = case[0].replace(open_ended=False), case[1][1:]
    plan = mdcu.solve(unit, patients, objective="earliest", allow_missed=True)
    booked = [
        k for k, p in enumerate(patients) if p.patient in {a.patient for a in plan.appointments}
    ]
    least = Oracle(unit, patients).soonest(booked)
    assert faults(unit, patients, plan) == []
    assert (plan.value_bound or 0) <= least <= plan.value
    assert plan.status != "optimal" or plan.value == least


@settings(max_examples=100)
@given(days_with_chains(), st.sampled_from([1, 2]))
def test_an_undisturbed_plan_runs_on_time_and_replans_to_itself(case, day):
    plan = mdcu.solve(*case, allow_missed=True)
    again = mdcu.replan(*case, plan, from_day=min(day, case[0].days), allow_missed=True)
    assert (again.changes, set(again.appointments)) == ((), set(plan.appointments))
    if plan.appointments:
        calm = mdcu.stress(*case, plan, mdcu.Disruptions(), sessions=2)
        assert (calm.wait.mean, calm.overtime.mean) == (0, 0)
        assert not calm.expired_drugs or calm.expired_drugs.mean == 0


@settings(max_examples=100)
@given(days_with_chains(), st.sampled_from([1, 2]), st.sampled_from([2, 3]))
def test_a_replan_after_a_closure_is_valid(case, first, closed):
    unit, patients = case[0].replace(days=4), case[1]
    old = mdcu.solve(unit, patients[:2], allow_missed=True)
    unit = unit.replace(closed=[*unit.closed, closed])
    new = mdcu.replan(unit, patients, old.to_frame(), from_day=first, allow_missed=True)
    broken_off = [name for name in new.missed if any(a.patient == name for a in new.appointments)]
    broken_off += [
        u.patient for u in new.unscheduled if any(a.patient == u.patient for a in new.appointments)
    ]
    assert [v for v in faults(unit, patients, new) if v.split()[0] not in broken_off] == []


@settings(max_examples=150)
@given(days_with_chains(), st.sampled_from([0, 5, 12, 20]), st.sets(st.sampled_from(["p0", "p1"])))
def test_what_is_locked_or_begun_never_moves_and_the_past_is_never_booked(case, minutes, locks):
    unit, patients = case
    old = mdcu.solve(unit, patients[:2], allow_missed=True)
    locks &= {a.patient for a in old.appointments}
    urgent = [*patients[:2], replace(patients[2], due=1)]
    new = mdcu.replan(
        unit, urgent, old, from_time=f"08:{minutes:02}", lock=locks, allow_missed=True
    )

    def begun(a):
        times = (a.blood_start, a.consult_start, a.mix_start, a.start)
        return 1440 * (a.day - 1) + min(time for time in times if time is not None) < minutes

    def times_of(plan, chosen):
        return {replace(a, bed=0) for a in plan.appointments if chosen(a)}

    assert times_of(new, begun) == times_of(old, begun)
    assert times_of(new, lambda a: a.patient in locks) == times_of(
        old, lambda a: a.patient in locks
    )
    assert [v for v in faults(unit, urgent, new) if v.split()[0] not in new.missed] == []
