import math
import shutil

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mdcu
from cliniccore import milp
from mdcu import Patient, Unit
from mdcu.engine.decoders import decode, layout_of
from mdcu.engine.instance import build_instance
from mdcu.problem.waitlist_reader import as_waitlist
from tests.mdcu.brute_force import all_plans, booked

EXACT = ("auto", "type-milp", "patient-milp")
QUICK_GA = mdcu.GeneticSettings(population=8, generations=5)


@st.composite
def tiny(draw, dated=False):
    unit = Unit(
        nurses=draw(st.integers(1, 2)),
        beds=draw(st.integers(1, 3)),
        days=draw(st.integers(1, 2)),
        opens="08:00",
        closes=draw(st.sampled_from(["08:20", "08:25", "08:30"])),
        same_nurse=draw(st.booleans()),
        patients_per_nurse=draw(st.sampled_from([None, 1])),
    )
    hands = st.sampled_from([None, None, 0, 10])
    requested = st.integers(-9, -1) if dated else st.none()
    rows = st.tuples(st.sampled_from([5, 8, 15, 25]), hands, hands, st.none(), requested)
    listed = draw(st.lists(rows, min_size=3, max_size=5))
    return unit, [Patient(f"p{k}", *row) for k, row in enumerate(listed)]


@given(tiny())
def test_exact_methods_equal_brute_force_and_all_plans_are_valid(case):
    best = max(map(booked, all_plans(*case)))
    for method in EXACT:
        plan = mdcu.solve(*case, method=method)
        assert (plan.scheduled, plan.bound, plan.status) == (best, best, "optimal")
    for method, settings in [
        ("fifo", None),
        ("fifo-skip", None),
        ("genetic", QUICK_GA),
        ("genetic", QUICK_GA.replace(decoder="spiss")),
        ("rolling", None),
        ("rolling", mdcu.RollingSettings(window=2, overlap=1, model="patient")),
    ]:
        plan = mdcu.solve(*case, method=method, settings=settings)
        assert mdcu.check(*case, plan) == []
        assert plan.scheduled <= best
        assert plan.scheduled + len(plan.unscheduled) == len(case[1])


def total_waiting(patients, days, penalty):
    """Equation 4.35."""
    pairs = zip(patients, days, strict=True)
    return sum(day - p.requested if day else -penalty * p.requested for p, day in pairs)


@given(tiny(dated=True), st.sampled_from([(0, 1), (0, 0.5), (1, 0.9), (2.5, 0.5), (1000, 0.9)]))
def test_waiting_models_equal_brute_force(case, model):
    (penalty, keep), patients, plans = model, case[1], all_plans(*case)
    least = math.ceil(keep * max(map(booked, plans)))
    best = min(total_waiting(patients, days, penalty) for days in plans if booked(days) >= least)
    options, methods = {"deferral_penalty": penalty, "keep_capacity": keep}, EXACT[1:]
    if model == (0, 1):
        options, methods = {"waiting": "lexicographic"}, EXACT
    for method in methods:
        plan = mdcu.solve(*case, method=method, **options)
        day = {a.patient: a.day for a in plan.appointments}
        assert total_waiting(patients, [day.get(p.patient) for p in patients], penalty) == best
        assert plan.status == "optimal"


@given(tiny(dated=True), st.sampled_from([0, 0.01, 5]))
def test_auto_never_books_fewer_than_fifo_at_any_effort(case, limit):
    plan = mdcu.solve(*case, effort=limit, keep_capacity=0.1)
    assert plan.scheduled >= mdcu.solve(*case, method="fifo-skip").scheduled
    assert plan.bound >= max(map(booked, all_plans(*case)))
    assert not any("there is room" in left.reason for left in plan.unscheduled)


@pytest.mark.parametrize("method", mdcu.METHODS)
def test_no_time_at_all_still_gives_a_valid_plan(method):
    case = mdcu.generate("large", seed=1)
    plan = mdcu.solve(*case, method=method, effort=0)
    assert plan.scheduled > 200
    assert mdcu.check(*case, plan) == []


def test_running_out_of_time_while_building_is_quiet(monkeypatch, capfd, caplog):
    looks = iter(range(10**9))
    monkeypatch.setattr("cliniccore.stopping.Deadline.passed", property(lambda _: next(looks) > 50))
    plan = mdcu.solve(*mdcu.generate("small"), method="type-milp")
    assert "no better plan" in plan.notices[0]
    assert (capfd.readouterr().out, caplog.text) == ("", "")


def test_pooling_is_only_a_bound_with_same_nurse():
    # Three slots; each treatment needs hands in two of them, and every pair shares one.
    unit = Unit(nurses=2, beds=3, days=1, opens="08:00", closes="08:15")
    patients = [Patient("a", 5, 5, 5), Patient("b", 5, 10, 0), Patient("c", 5, 0, 10)]
    assert milp.solve(mdcu.build_model(unit, patients, "pooled")).objective == 3
    assert mdcu.solve(unit.replace(same_nurse=False), patients).scheduled == 3
    plan = mdcu.solve(unit, patients)
    assert (plan.scheduled, plan.bound) == (2, 2)


def test_fifo_stops_where_fifo_skip_goes_on():
    unit = Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00")
    patients = [Patient("a", 30), Patient("b", 30), Patient("c", 10)]
    stopped = mdcu.solve(unit, patients, method="fifo")
    assert [left.reason for left in stopped.unscheduled] == [
        "no bed is free for 40 minutes",
        "there is room, but the method fifo did not use it",
    ]
    assert mdcu.solve(unit, patients, method="fifo-skip").appointments[1].end == 60


def test_optima_printed_in_the_thesis():
    """Appendix B: 32 or 33 on small instances, and 260 on large ones with under 70 slots."""
    assert {mdcu.solve(*mdcu.generate("small", seed=s)).scheduled for s in range(5)} <= {32, 33}
    unit, waitlist = mdcu.generate("large")
    plan = mdcu.solve(unit.replace(closes="13:40"), waitlist)
    assert (plan.scheduled, plan.status) == (260, "optimal")


@pytest.mark.parametrize("decoder", ["fanar", "spiss"])
def test_evolution_improves_and_repeats(decoder):
    case = mdcu.generate("small")
    plans = [
        mdcu.solve(
            *case, method="genetic", settings=QUICK_GA.replace(decoder=decoder, generations=n)
        )
        for n in (0, 300, 300)
    ]
    assert plans[0].scheduled < plans[1].scheduled
    assert plans[1].appointments == plans[2].appointments


def test_the_longest_waiting_of_a_type_go_first():
    unit = Unit(nurses=1, beds=1, days=2, opens="08:00", closes="08:30")
    patients = [Patient(str(-day), 20, requested=day) for day in (-2, -7, -9)]
    for method in ("auto", "type-milp", "genetic", "rolling", "fifo"):
        plan = mdcu.solve(unit, patients, method=method)
        assert [a.patient for a in plan.appointments] == ["9", "7"]


def test_a_users_constraint_is_kept_or_reported():
    unit = Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00")
    patients = [Patient("long", 50), Patient("a", 20), Patient("b", 20)]

    def book_long(times):
        def customise(model):
            model.mine = pyo.Constraint(expr=sum(model.x[:, :, :, "long"]) >= times)

        return mdcu.solve(unit, patients, method="patient-milp", customise=customise)

    assert [a.patient for a in book_long(1).appointments] == ["long"]
    with pytest.raises(mdcu.InfeasibleError):
        book_long(2)


@pytest.mark.real_time  # only HiGHS can be given a limit of work
@pytest.mark.skipif(not shutil.which("cbc"), reason="cbc is not installed")
@pytest.mark.parametrize("seed", range(3))
def test_cbc_does_not_call_its_warm_start_optimal(seed):
    rng = np.random.default_rng(seed)
    unit = Unit(nurses=1, beds=2, days=3, opens="08:00", closes="10:00")
    rows = zip(rng.integers(4, 12, 24).tolist(), rng.integers(1, 20, 24).tolist(), strict=True)
    patients = [Patient(f"p{k}", 5 * slots, requested=-w) for k, (slots, w) in enumerate(rows)]
    highs, cbc = (
        mdcu.solve(unit, patients, method="type-milp", waiting="lexicographic", solver=name)
        for name in ("highs", "cbc")
    )
    assert (cbc.status, cbc.fairness.total_wait) == ("optimal", highs.fairness.total_wait)


@pytest.mark.parametrize("method", ["type-milp", "patient-milp"])
def test_a_users_objective_proves_nothing_about_patients(method):
    def fewest(model):
        model.goal.sense = pyo.minimize
        model.some = pyo.Constraint(expr=sum(model.x.values()) >= 1)

    unit = Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00")
    plan = mdcu.solve(unit, [Patient(name, 10) for name in "abcd"], method=method, customise=fewest)
    assert (plan.scheduled, plan.bound, plan.status) == (1, None, "feasible")
    assert "no plan can" not in plan.summary()
    assert "By that one, the plan is proven best, at" in plan.notices[0]


@pytest.mark.parametrize(
    ("spiss", "expected"),
    [(False, [(0, 0, 0), (1, 0, 1), (2, 12, 0)]), (True, [(0, 0, 0), (1, 12, 0), (2, 0, 1)])],
)
def test_the_decoders_by_hand(spiss, expected):
    # FANAR deals the three hours to the two nurses in turn; SPISS gives each an unbroken run.
    unit = Unit(nurses=2, beds=2, days=1, opens="08:00", closes="10:00", same_nurse=True)
    listed = as_waitlist([Patient(name, 0, 60, 0) for name in "abc"], unit)
    out = np.zeros((6, 4), np.int64)
    count = decode(layout_of(build_instance(unit, listed)), np.arange(3), spiss, out)
    found = sorted((patient, slot, nurse) for patient, _, slot, nurse in out[:count].tolist())
    other_cut = [(0, 0, 0), (1, 0, 1), (2, 12, 1)]
    assert found == expected or (spiss and found == other_cut)
