"""Each real constraint by hand: how it is read, checked, honoured and refused."""

import datetime as dt
from dataclasses import replace

import pandas as pd
import pyomo.environ as pyo
import pytest

import mdcu
from cliniccore import milp
from mdcu import Appointment, InfeasibleError, InputError, Patient, Shift, Unit

MONDAY = dt.date(2027, 1, 4)
HOUR = Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00", start_date=MONDAY)
WEEK = Unit(
    beds=1,
    chairs=1,
    days=7,
    opens="08:00",
    closes="12:00",
    start_date=MONDAY,
    closed=["Sun"],
    hours={"Tue": {"opens": "07:00", "closes": "08:00"}},
    roster=[
        Shift(nurse="A", skills="Chemo", break_start="10:00", break_end="10:30"),
        Shift(nurse="B", start="08:00", end="10:00"),
    ],
)


def booked(plan):
    return [(a.patient, a.day) for a in plan.appointments]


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


@pytest.mark.parametrize(
    ("name", "change", "needs"),
    [
        ("closed", {"closed": [2]}, {}),
        ("hours", {"hours": {"mon": {"closes": "08:30"}}}, {}),
        ("roster", {"roster": [Shift(nurse="A")]}, {}),
        ("chairs", {"chairs": 1}, {}),
        ("earliest", {}, {"earliest": 2}),
        ("due", {}, {"due": 2}),
        ("visits", {}, {"visits": 2, "gap_days": 1}),
    ],
)
def test_a_method_honours_a_constraint_or_refuses_it_by_name(name, change, needs):
    case = HOUR.replace(days=2, **change), [Patient("p", 20, **needs)]
    for method in mdcu.METHODS:
        if method == "auto" or ("fifo" in method and name != "due"):
            assert mdcu.solve(*case, method=method).scheduled == 1
        else:
            with pytest.raises(InputError, match=f"{method} cannot honour {name}"):
                mdcu.solve(*case, method=method)


def test_each_objective_picks_its_own_patients():
    # The hour holds two short ones (40 minutes), the long one (60), or the urgent one (45).
    rows = [("a", 10, 1), ("b", 10, 1), ("long", 50, 1), ("urgent", 35, 3)]
    patients = [Patient(name, minutes, priority=weight) for name, minutes, weight in rows]
    for method in ("auto", "type-milp", "patient-milp"):
        for objective, names, value in [
            ("patients", "ab", 2),
            ("minutes", "long", 60),
            (None, "urgent", 3),
        ]:
            plan = mdcu.solve(HOUR, patients, method=method, objective=objective)
            assert ("".join(sorted(name for name, _ in booked(plan))), plan.value) == (names, value)
    assert booked(mdcu.solve(HOUR, patients, method="fifo")) == [("urgent", 1)]
    with pytest.raises(InputError, match="genetic cannot honour the objective priority"):
        mdcu.solve(HOUR, patients, method="genetic")


def test_due_dates_come_first_and_a_shortage_is_named():
    patients = [Patient("a", 10), Patient("b", 10), Patient("due", 50, due=MONDAY)]
    plan = mdcu.solve(HOUR, patients)
    assert (booked(plan), plan.bound) == ([("due", 1)], 1)
    patients.append(Patient("also", 40, due=1))
    with pytest.raises(InfeasibleError, match=r"(due|also): no bed is free for [56]0 minutes"):
        mdcu.solve(HOUR, patients)
    hands = [Patient(name, 0, 40, 0, due=1) for name in "ab"]
    with pytest.raises(InfeasibleError, match="b: whenever a bed is free, no nurse is free"):
        mdcu.solve(HOUR.replace(beds=2), hands)
    assert "Due, and not booked: b." in mdcu.solve(HOUR, hands, allow_missed=True).summary()


def test_due_dates_hold_while_waiting_is_weighed():
    patients = [Patient("old", 50, requested=-99), Patient("due", 50, requested=-1, due=1)]
    assert booked(mdcu.solve(HOUR, patients)) == [("due", 1)]


@pytest.mark.parametrize(
    ("needs", "reason"),
    [
        ({"due": 0}, "the due date is before day 1"),
        ({"earliest": 9}, "after the last day planned"),
        ({"earliest": 7}, "the unit is closed on day 7"),
        ({"visits": 2, "gap_days": 7}, "the course would end on day 8"),
        ({"skills": "kemo; chemmo"}, "no nurse has the skills chemmo, kemo (the roster has chemo"),
    ],
)
def test_hopeless_cases_are_explained(needs, reason):
    [left] = mdcu.solve(WEEK, [Patient("p", 20, **needs)], allow_missed=True).unscheduled
    assert reason in left.reason


def test_times_count_from_the_days_own_opening():
    plan = mdcu.solve(WEEK, [Patient("p", 50, earliest=2, due=2)])
    row = plan.to_frame().iloc[0]
    assert (plan.appointments[0].start, row.start, row.setup_nurse) == (0, "07:00", "A")


def test_balance_evens_out_nurses_and_beds():
    unit = Unit(nurses=3, beds=6, days=2, opens="08:00", closes="11:00")
    patients = [Patient(str(k), 50) for k in range(6)]
    assert {a.day for a in mdcu.solve(unit, patients).appointments} == {1}
    plan = mdcu.solve(unit, patients, balance=["workload", "occupancy"])
    assert plan.workload().hands_on_minutes.tolist() == [20, 20, 20]
    # Six hours of treatment in six hours of opening: one bed is in use throughout.
    assert [(a.day, a.start) for a in plan.appointments] == [
        (d, t) for d in (1, 2) for t in (0, 60, 120)
    ]


def test_the_exact_model_is_the_users_to_change():
    patients = [Patient(str(k), 40, skills="chemo", due=6) for k in range(3)]
    model = mdcu.build_model(WEEK, patients, "exact")
    assert milp.solve(model).objective == 3
    model.mine = pyo.Constraint(expr=sum(model.starts.values()) <= 2)
    assert milp.solve(model).status == "infeasible"


def test_a_roster_file_with_weekdays_dates_and_two_breaks(tmp_path):
    (tmp_path / "roster.csv").write_text(
        "Nurse;Day;Start;End;Break start;Break end;Skills\n"
        'B;Mon-Wed, Fri;8:00;4:00 pm;10:00;10:15;"Chemo; port"\n'
        "b;monday;08:00;16:00;12:00;12:30;\n"
        "B;13.01.2027;OFF;;;;\n"
        "A;;07:00;09:00;;;\n"
        "A;2;10:00;11:00;;;\n"
    )
    text = HOUR.replace(days=10, closes="17:00").to_toml().replace("nurses = 1", "")
    (tmp_path / "unit.toml").write_text(f'{text}roster = "roster.csv"')
    unit = mdcu.read_unit(tmp_path / "unit.toml")
    assert (unit.nurse_names, unit.skills_of(1)) == (("B", "A"), {"chemo", "port"})
    assert unit.duty_of(1, 1) == (((0, 480),), ((120, 135), (240, 270)))
    assert [day for day in range(1, 11) if unit.duty_of(1, day).shifts] == [1, 2, 3, 5, 8, 9]
    assert [unit.duty_of(2, day).shifts for day in (1, 2)] == [((0, 60),), ((120, 180),)]
    (tmp_path / "copy.toml").write_text(unit.to_toml())
    assert mdcu.read_unit(tmp_path / "copy.toml") == unit


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"end": "07:00"}, r"row 1: end \(07:00\) must be after start"),
        ({"end": None}, "row 1, column 'end': the cell is empty"),
        ({"day": "Mnday"}, "column 'day': unknown weekday 'Mnday'. Did you mean 'monday'"),
        ({"day": "02/03/2027"}, "Set date_order"),
        ({"date": "2027-01-04", "day": "Tue"}, "do not agree"),
        ({"break_start": "10:00"}, "both break_start and break_end"),
        ({"break_start": "11:45", "break_end": "12:15"}, "not within the shift"),
    ],
)
def test_a_bad_roster_row_is_named(row, message):
    with pytest.raises(InputError, match=message):
        mdcu.read_roster(pd.DataFrame([{"nurse": "A", "start": "08:00", "end": "12:00"} | row]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"visits": 3}, "row 1: visits is 3, and gap_days has 0 numbers"),
        ({"gap_days": 7}, "visits is 1"),
        ({"visits": 3, "gap_days": "1,5"}, "gap_days is '1,5'"),
        ({"place": "sofa"}, "unknown place"),
        ({"priority": "high"}, "column 'priority'"),
        ({"earliest": 3, "due": 2}, "is after due"),
        ({"earliest": 3, "due": "2027-01-05"}, "patient 'p': earliest .* is after due"),
        ({"skills": "chemo"}, "skills need a roster"),
    ],
)
def test_a_bad_list_row_is_named(row, message):
    with pytest.raises(InputError, match=message):
        mdcu.solve(HOUR, pd.DataFrame([{"patient": "p", "infusion_minutes": 20} | row]))


def test_a_list_with_every_column_survives_a_round_trip():
    full = Patient("a", 20, 5, 5, "x", -3, MONDAY, 5, 2.5, "chair", "b; a", 3, [1, 6])
    listed = mdcu.Waitlist((full, replace(full, patient="b", visits=1, gap_days=(), skills=())))
    assert mdcu.read_waitlist(listed.to_frame()) == listed


def test_weekdays_need_a_start_date():
    with pytest.raises(InputError, match="closed: weekdays and dates need a start_date"):
        HOUR.replace(start_date=None, closed=["sunday"])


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
    assert (booked(new), {a.setup_nurse for a in new.appointments[1:]}) == (booked(plan), {2})
    assert mdcu.check(new.unit, new.waitlist, new) == []
    with pytest.raises(InfeasibleError, match="course: the unit is closed on day 3"):
        mdcu.replan(unit.replace(closed=[3]), patients, plan, from_day=2)


def test_no_infusion_runs_while_every_nurse_is_on_a_break():
    unit = HOUR.replace(roster=[Shift(nurse="A", break_start="08:25", break_end="08:35")])
    plan = mdcu.solve(unit, [Patient("p", 50)])
    assert plan.scheduled == 0
    assert plan.notices == ("All the nurses break at once on day 1; no infusion may run then.",)
