"""Steps, nurses' limits and courses, on cases small enough to work out."""

import datetime as dt
import random
from dataclasses import replace

import numpy as np
import pytest
import simpy

import mdcu
from mdcu import Appointment, Disruptions, Patient, Pharmacy, Service, Shift, Unit

MONDAY = dt.date(2027, 1, 4)
UNIT = Unit(nurses=2, beds=4, days=1, opens="08:00", closes="12:00", start_date=MONDAY)
CHAIN = UNIT.replace(
    blood_tests=Service(staff=1, opens="07:30", lead_minutes=30),
    oncologists=Service(staff=1),
    pharmacy=Pharmacy(mixers=1, lead_minutes=5),
)
EVERY_STEP = Patient("a", 60, 10, blood_minutes=10, consult_minutes=15, mix_minutes=20)


def days_of(plan):
    return [a.day for a in sorted(plan.appointments, key=lambda a: a.day)]


def test_each_step_follows_the_last_as_soon_as_it_may():
    # Blood 07:30, result 08:10, seen until 08:25, mixed by 08:45, at the chair by 08:50.
    plan = mdcu.solve(CHAIN, [EVERY_STEP], objective="earliest")
    [a] = plan.appointments
    assert (a.blood_start, a.consult_start, a.mix_start, a.start) == (-30, 10, 25, 40)
    assert (plan.status, plan.value, plan.to_frame()["wait_minutes"][0]) == ("optimal", 115, 45)
    assert plan.work_list().loc[0, ["start", "end", "needed_by"]].tolist() == [
        "08:25",
        "08:45",
        "08:50",
    ]
    assert [*plan.tables()][-3:] == ["Blood tests", "Oncologists", "Pharmacy"]
    assert [gain.change for gain in mdcu.what_if(CHAIN, [EVERY_STEP]).options][
        -2
    ] == "one more mixer"


@pytest.mark.parametrize(
    ("change", "patient", "rule"),
    [
        ({"blood_start": -25}, {}, "order"),
        ({"consult_start": 15}, {}, "order"),
        ({"mix_start": 30}, {}, "order"),
        ({"mix_start": None}, {}, "step"),
        ({"blood_start": -35}, {}, "blood_tests"),
        ({"mix_start": -1400}, {"mix_ahead": True}, "pharmacy"),
        ({}, {"shelf_minutes": 60}, "shelf_life"),
        ({}, {"not_before": "08:00"}, "not_before"),
        ({}, {"finish_by": "09:50"}, "finish_by"),
    ],
)
def test_the_checker_names_a_broken_chain(change, patient, rule):
    sound = Appointment("a", 1, 40, 115, 1, 1, 1, -30, 10, 25)
    assert mdcu.check(CHAIN, [EVERY_STEP], [sound]) == []
    found = mdcu.check(CHAIN, [replace(EVERY_STEP, **patient)], [replace(sound, **change)])
    assert [violation.rule for violation in found] == [rule]


def test_the_checker_names_turnover_and_the_wrong_nurse():
    unit, patients = (
        UNIT.replace(turnover_minutes=10, named_nurses=True),
        [Patient("a", 20), Patient("b", 20, named_nurse="2")],
    )
    booked = [Appointment("a", 1, 0, 30, 1, 1, 1), Appointment("b", 1, 35, 65, 1, 1, 1)]
    assert [v.rule for v in mdcu.check(unit, patients, booked)] == ["named_nurse", "turnover"]


@pytest.mark.parametrize(
    ("unit", "patient", "reason"),
    [
        ({"pharmacy": {"mixers": 1, "opens": "11:30"}}, {"mix_minutes": 20}, "pharmacy cannot mix"),
        (
            {"oncologists": {"staff": 1, "sessions": [{"day": "tue"}]}},
            {"consult_minutes": 5},
            "no oncologist",
        ),
        (
            {"blood_tests": {"staff": 1, "lead_minutes": 200}},
            {"blood_minutes": 5},
            "after its steps.* does not fit",
        ),
        (
            {"pharmacy": {"mixers": 1}},
            {"mix_minutes": 5, "shelf_minutes": 30},
            "keeps for 30 minutes",
        ),
        ({"acuity_per_nurse": 4}, {"acuity": 5}, "above one nurse's limit of 4"),
        ({"named_nurses": True}, {"named_nurse": "7"}, "named nurse is not among the unit's: 1, 2"),
        ({}, {"not_before": "11:00"}, "does not fit the hours, with not_before 11:00"),
    ],
)
def test_each_rule_explains_whom_it_leaves_out(unit, patient, reason):
    with pytest.raises(mdcu.InfeasibleError, match=reason):
        mdcu.solve(UNIT.replace(**unit), [Patient("a", 60, due=1, **patient)])


def test_the_thesis_methods_refuse_what_they_cannot_keep():
    with pytest.raises(mdcu.InputError, match="cannot honour blood_tests, oncologists, pharmacy"):
        mdcu.solve(CHAIN, [EVERY_STEP], method="type-milp")
    with pytest.raises(mdcu.InputError, match="cannot honour turnover_minutes"):
        mdcu.solve(UNIT.replace(turnover_minutes=5), [Patient("a", 5)], method="genetic")


def test_a_long_treatment_needs_a_handover():
    unit = UNIT.replace(roster=[Shift(nurse="A", end="10:00"), Shift(nurse="B", start="09:30")])
    assert mdcu.solve(unit, [Patient("a", 200)]).scheduled == 0
    [a] = mdcu.solve(unit.replace(handover=True), [Patient("a", 200)]).appointments
    assert (a.setup_nurse, a.finish_nurse) == (1, 2)


def test_preferred_times_are_kept_where_there_is_room():
    wishes = {"a": "08:30", "b": "09:15", "c": "10:05"}
    plan = mdcu.solve(
        UNIT, [Patient(name, 30, preferred_time=time) for name, time in wishes.items()]
    )
    assert plan.to_frame().set_index("patient")["start"].to_dict() == wishes


def test_six_cycles_begin_in_a_month_only_if_it_is_open_ended():
    unit, patient = UNIT.replace(days=28), Patient("a", 60, visits=6, gap_days=21)
    assert "open_ended" in mdcu.solve(unit, [patient]).unscheduled[0].reason
    plan = mdcu.solve(unit.replace(open_ended=True), [patient])
    assert (days_of(plan), plan.still_to_book()["day"].tolist()) == ([1, 22], [43, 64, 85, 106])
    assert [v.rule for v in mdcu.check(plan.unit, [patient], plan.appointments[:1])] == ["course"]


WEEKLY = Patient("a", 60, due=1, visits=4, gap_days=7, tolerance_days=1)


@pytest.mark.parametrize(
    ("closed", "days"), [([8], [1, 9, 16, 23]), ([8, 9], [1, 7, 14, 21]), ([8, 16], [1, 9, 15, 22])]
)
def test_a_holiday_shifts_the_rest_of_a_course(closed, days):
    unit = UNIT.replace(days=28)
    assert days_of(mdcu.solve(unit.replace(closed=closed), [WEEKLY])) == days
    old = mdcu.solve(unit, [WEEKLY])
    for first in (1, 2):
        new = mdcu.replan(unit.replace(closed=closed), [WEEKLY], old, from_day=first)
        assert days_of(new)[:2] == days[:2]
        assert days_of(new) == days or closed == [8, 16]
        assert {a.start for a in new.appointments} == {old.appointments[0].start}


def test_a_message_names_the_day_in_the_way():
    unit, strict = UNIT.replace(days=28), replace(WEEKLY, tolerance_days=0)
    with pytest.raises(mdcu.InfeasibleError, match=r"closed on day 15 \(Mon 18 Jan\)"):
        mdcu.replan(unit.replace(closed=[15]), [strict], mdcu.solve(unit, [strict]), from_day=2)


@pytest.mark.parametrize(("first", "days"), [(1, [4, 11, 18, 25]), (9, [1, 8, 18, 25])])
def test_a_delay_moves_the_next_visit_and_the_rest(first, days):
    unit = UNIT.replace(days=28)
    new = mdcu.replan(unit, [WEEKLY], mdcu.solve(unit, [WEEKLY]), from_day=first, delay={"a": 3})
    assert (days_of(new), mdcu.check(unit, [WEEKLY], new.to_frame())) == (days, [])
    assert mdcu.replan(unit, [WEEKLY], new.to_frame(), from_day=first).changes == ()


def test_a_delayed_visit_is_never_brought_forward_again():
    unit = UNIT.replace(days=28, open_ended=True)
    new = mdcu.replan(unit, [WEEKLY], mdcu.solve(unit, [WEEKLY]), from_day=2, delay={"a": 1})
    with pytest.raises(mdcu.InfeasibleError, match="closed from day 9 to day 10"):
        mdcu.replan(unit.replace(closed=[9, 10]), [WEEKLY], new.to_frame(), from_day=3)
    later = mdcu.replan(unit, [WEEKLY], new, from_day=3, delay={"a": 7})
    assert [change.change for change in later.changes] == ["postponed"]


def test_a_drug_that_was_mixed_yesterday_is_not_mixed_again():
    unit = UNIT.replace(days=2, pharmacy=Pharmacy(mixers=1, sessions=[{"day": 1}]))
    patients = [Patient(name, 60, earliest=2, mix_minutes=20, mix_ahead=True) for name in "ab"]
    old = mdcu.solve(unit, patients[:1])
    new = mdcu.replan(unit, patients, old.to_frame(), from_day=2)
    assert (new.appointments, [left.patient for left in new.unscheduled]) == (
        old.appointments,
        ["b"],
    )
    longer = unit.replace(days=4, pharmacy=Pharmacy(mixers=1))
    unfit = mdcu.replan(longer, patients[:1], old, from_day=2, delay={"a": 2})
    assert (days_of(unfit), "Tell the pharmacy" in unfit.notices[-1]) == ([4], True)


def test_likely_slips_are_queried():
    session = {"opens": "1:00", "closes": "4:00"}
    unit = UNIT.replace(
        oncologists={"staff": 1, "sessions": [session]}, closed=[dt.date(2026, 1, 4)]
    )
    notices = " ".join(mdcu.solve(unit, [Patient("a", 30, not_before="2:00")]).notices)
    assert "before 05:30: oncologists, not_before of a" in notices
    assert "another year than the plan, and so without effect: 2026-01-04" in notices


def test_replan_keeps_buffers_even_from_a_workbook(tmp_path):
    unit, patients = UNIT.replace(beds=1), [Patient(f"p{k}", 50) for k in range(4)]
    booked = [Appointment(f"p{k}", 1, 75 * k, 75 * k + 75, 1, 1, 1) for k in range(2)]
    plan = mdcu.solve(unit, patients).model_copy(
        update={"appointments": tuple(booked), "margin": 30}
    )
    plan.write(tmp_path / "plan.xlsx")
    for source in (plan, tmp_path / "plan.xlsx"):
        # A third padded visit would end at 225, and the margin begins at 210.
        assert mdcu.replan(unit, patients, source).changes == ()
        new = mdcu.replan(unit, patients, source, cancel=["p0"])
        assert ([a.end - a.start for a in new.appointments], new.margin) == ([75, 75], 30)
    assert mdcu.replan(unit, patients, plan, keep_buffers=False).scheduled == 3
    shorter = [replace(p, infusion_minutes=30) for p in patients[:2]]
    assert {a.end - a.start for a in mdcu.replan(unit, shorter, plan).appointments} == {55}


def test_buffers_hand_their_margin_on():
    patients = [Patient(f"p{k}", 50) for k in range(20)]
    upset = Disruptions(overrun={"distribution": "exponential", "mean": 10})
    found = mdcu.buffers(UNIT, patients, upset, effort=3, sessions=200)
    again = mdcu.replan(UNIT, patients, found.plan, effort=1)
    assert found.plan.margin == found.options[found.chosen].margin > 0
    assert max(a.end for a in again.appointments) <= 240 - found.plan.margin


@pytest.mark.parametrize(
    ("limit", "acuity", "wait"),
    [
        ({}, 1, 0),
        (
            {"patients_per_nurse": 1},
            1,
            10,
        ),  # b's infusion waits for a's, which ends 20 minutes late
        ({"patients_per_nurse": 1, "ratio_counts": "everyone"}, 1, 15),
        ({"acuity_per_nurse": 5}, 3, 15),
        ({"acuity_per_nurse": 6}, 3, 0),
    ],
)
def test_the_stress_test_holds_a_nurse_to_their_limits(limit, acuity, wait):
    # a: set-up from 0, infusion 5 to 75, finished at 80. b is booked for set-up at 50.
    unit, patients = (
        UNIT.replace(nurses=1, **limit),
        [Patient(name, 40, acuity=acuity) for name in "ab"],
    )
    booked = [Appointment("a", 1, 0, 50, 1, 1, 1), Appointment("b", 1, 50, 100, 2, 1, 1)]
    assert (
        mdcu.stress(unit, patients, booked, Disruptions(overrun=30), sessions=2).wait.mean == wait
    )


def simpy_day(plan, rng):
    """The minutes by which the chair is late in all, with one oncologist and one mixer."""
    env, late = simpy.Environment(), []
    doctor, mixer = simpy.Resource(env), simpy.Resource(env)

    def visit(a):
        for server, start, minutes in ((doctor, a.consult_start, 15), (mixer, a.mix_start, 20)):
            yield env.timeout(max(start - env.now, 0))
            with server.request() as turn:
                yield turn
                yield env.timeout(minutes + rng.exponential(6))
        late.append(max(env.now + 5 - 10 - a.start, 0))

    for a in plan.appointments:
        env.process(visit(a))
    env.run()
    return np.mean(late)


def test_delays_along_the_chain_agree_with_simpy():
    patients = [replace(EVERY_STEP, patient=f"p{k}", blood_minutes=None) for k in range(6)]
    plan, rng = (
        mdcu.solve(CHAIN, patients, objective="earliest", effort=1),
        np.random.default_rng(0),
    )
    overrun = {"distribution": "exponential", "mean": 6}
    upset = Disruptions(consult_overrun=overrun, mix_overrun=overrun)
    ours, theirs = (
        mdcu.stress(CHAIN, patients, plan, upset, sessions=8000),
        [simpy_day(plan, rng) for _ in range(2000)],
    )
    assert ours.step_delay.mean == pytest.approx(np.mean(theirs), abs=3.5 * np.std(theirs) / 40)
    assert ours.wait.mean >= ours.step_delay.mean > 10


def test_an_overrun_can_outlast_a_drug():
    patient = replace(EVERY_STEP, shelf_minutes=70)
    plan = mdcu.solve(CHAIN, [patient])
    expired = (
        mdcu.stress(CHAIN, [patient], plan, Disruptions(overrun=m), sessions=2) for m in (5, 6)
    )
    assert [found.expired_drugs.mean for found in expired] == [0, 1]


def test_a_day_template_is_held_to_the_pharmacy():
    # One mixer makes a drug every 30 minutes, and the last must be ready by 11:25.
    unit = UNIT.replace(pharmacy=Pharmacy(mixers=1))
    assert mdcu.day_template(unit, [Patient("a", 30, mix_minutes=30)], effort=5).plan.scheduled == 6


@pytest.mark.parametrize("seed", range(5))
def test_room_that_the_last_moves_make_is_given_to_someone(seed):
    one = random.Random(seed).choice
    hours = {"opens": "08:00", "closes": "12:00"}
    unit = Unit(
        nurses=2,
        chairs=4,
        days=2,
        opens="08:00",
        closes="14:00",
        blood_tests=Service(staff=1, **hours),
        oncologists=Service(staff=1, **hours),
        pharmacy=Pharmacy(mixers=1, **hours),
    )
    patients = [
        Patient(
            f"p{k}",
            one([20, 45, 90, 200]),
            blood_minutes=one([None, 5]),
            consult_minutes=one([None, 15]),
            mix_minutes=one([None, 10, 20]),
        )
        for k in range(60)
    ]
    plan = mdcu.solve(unit, patients, objective="earliest", effort=0.3)
    assert plan.unscheduled
    assert not any("there is room" in left.reason for left in plan.unscheduled)


@pytest.mark.parametrize(("acuity", "broken"), [(2, []), (3, ["acuity"])])
def test_the_checker_sums_acuity_over_nurses_who_share_patients(acuity, broken):
    unit = UNIT.replace(same_nurse=False)
    patients = [Patient(name, 200, acuity=2) for name in "ab"] + [Patient("c", 200, acuity=acuity)]
    plan = mdcu.solve(unit, patients)
    faults = mdcu.check(unit.replace(acuity_per_nurse=3), patients, plan)
    assert sorted({fault.rule for fault in faults}) == broken
