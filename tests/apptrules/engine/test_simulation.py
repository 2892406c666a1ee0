import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import apptrules
from apptrules import Clinic, InputError
from apptrules.engine.simulation import Scenarios, Session
from apptrules.problem.times import checked_order
from benchmarks.baselines import clinic_simpy
from cliniccore import sim
from clinicopt import published

SERVICE = {"distribution": "lognormal", "mean": 20, "cv": 0.5}
CLINIC = Clinic(patients=6, session_minutes=120, service=SERVICE)
CLASSES = [
    {"name": "new", "count": 2, "service": SERVICE | {"mean": 35}, "no_show": 0.4},
    {"name": "return", "count": 4},
]
clinics = st.builds(
    CLINIC.replace,
    no_show=st.sampled_from([0, 0.3, 0.9]),
    walk_in=st.sampled_from([0, 0.2, 1]),
    convention=st.sampled_from(["standard", "gpdr"]),
    lateness=st.sampled_from([None, None, {"distribution": "normal", "mean": -3, "sd": 15}]),
    doctor_late=st.sampled_from([None, {"distribution": "uniform", "low": 0, "high": 30}]),
    classes=st.sampled_from([(), CLASSES]),
    cost=st.sampled_from([{}, {"wait": 2, "per": "session", "idle_until": "last_patient"}]),
)
schedules = st.lists(st.sampled_from(range(0, 140, 10)), min_size=6, max_size=6).map(sorted)


def cost_by_definition(clinic, people, doctor):
    prices, length = clinic.cost, clinic.session_minutes
    wait = sum(max(p.start - max(p.arrival, p.appointment or 0), 0) for p in people)
    end = max([doctor, *(p.start + p.minutes for p in people)])
    since = min((p.start for p in people), default=0) if clinic.convention == "gpdr" else doctor
    until = max(end, length) if prices.idle_until == "close" else end
    idle = until - since - sum(p.minutes for p in people)
    total = prices.wait * wait + prices.idle * idle + prices.overtime * max(end - length, 0)
    return total / (max(len(people), 1) if prices.per == "patient" else 1)


@given(clinics, schedules)
def test_every_path_equals_simpy_and_the_general_kernel(clinic, times):
    scenarios, order = (
        Scenarios(Session(clinic), sim.Block(0, "score", 0, 30)),
        checked_order(clinic, None),
    )
    array = np.array(times, float)
    measures, starts = scenarios.run(array, order, starts=True)
    costs = []
    for session, doctor in enumerate(scenarios.packed(order).doctor.tolist()):
        people = clinic_simpy.people_of(scenarios, times, order, session)
        clinic_simpy.simulate(people, clinic.convention == "gpdr", doctor)
        came = starts[session][~np.isnan(starts[session])]
        assert came == pytest.approx([p.start for p in people], abs=1e-3)
        costs.append(cost_by_definition(clinic, people, doctor))
    assert measures[0] == pytest.approx(costs, abs=2e-3)
    assert scenarios.total_costs(array[None], order)[0] == pytest.approx(sum(costs), rel=1e-5)
    if clinic.convention == "standard":
        assert starts == pytest.approx(
            scenarios.starts_by_kernel(array, order), abs=1e-3, nan_ok=True
        )


@pytest.mark.parametrize("row", published.table("apptrules_table6").to_dict("records"))
def test_table_vi(row):
    for rule in apptrules.compare(published.gpdr_clinic(row), sessions=100_000).rules:
        assert rule.cost == pytest.approx(row[rule.name], rel=0.02), rule.name


@pytest.mark.parametrize("case", published.kaandorp_koole() + published.denton_gupta())
def test_kaandorp_koole_and_denton_gupta(case):
    clinic, times, printed = case
    assert apptrules.evaluate(clinic, times, sessions=1_000_000).cost == pytest.approx(
        printed, rel=0.01
    )


def test_a_session_worked_by_hand():
    # Starts at 5, 25 and 60; the last ends at 80.
    clinic = Clinic(patients=3, session_minutes=70, service=20, doctor_late=5, opens="09:00")
    result = apptrules.evaluate(clinic, [0, "09:10", 60], sessions=5)
    assert (result.total_wait, result.total_idle, result.overtime) == (20, 15, 10)
    assert (result.overtime_risk, result.seen, result.half_width) == (1, 3, 0)
    assert result.cost == pytest.approx(50 / 3)
    assert result.wait_by_position == result.wait_p90_by_position == (5, 15, 0)
    assert apptrules.replay(clinic, result).to_frame().start.tolist() == ["09:05", "09:25", "10:00"]


def test_the_90th_percentile_follows_theory():
    clinic = Clinic(
        patients=2, session_minutes=60, service={"distribution": "exponential", "mean": 10}
    )
    result = apptrules.evaluate(clinic, [0, 0])
    assert result.wait_p90_by_position[1] == pytest.approx(10 * np.log(10), rel=0.02)


def test_threads_do_not_change_the_answer_and_comparison_is_paired():
    clinic = CLINIC.replace(walk_in=0.2)
    rules = {"a": "IBFI", "b": "IBFI(interval=20.5)"}
    one, three = (apptrules.compare(clinic, rules, sessions=30_000, threads=n) for n in (1, 3))
    assert one == three == apptrules.Comparison.from_json(one.to_json())
    assert one.lead.mean == pytest.approx(one.rules[1].cost - one.rules[0].cost)
    assert one.lead.half_width < one.rules[0].half_width / 5


@pytest.mark.parametrize(
    ("rule", "times"),
    [
        ("2beg(first=3)", [0, 0, 0, 20, 40, 60]),
        ("MBFI(block=3, interval=10)", [0, 0, 0, 30, 30, 30]),
        ("OFFSET(k=2)", [0, 18.5, 40, 63, 86, 109]),
        ("DOME(k1=1, k2=3)", [0, 20, 43, 66, 79.5, 99]),
        ("RULE7(slack=2)", [0, 0, 40, 80, 120, 120]),
    ],
)
def test_rule_parameters(rule, times):
    assert apptrules.evaluate(CLINIC, rule, sessions=2).times == pytest.approx(times)


@pytest.mark.parametrize(
    ("changes", "rule", "message"),
    [
        ({"no_show": 1.5}, "IBFI", "no_show: 1.5"),
        ({"session_minutes": -1}, "IBFI", "session_minutes: -1"),
        ({"service": -3}, "IBFI", "cannot be negative"),
        ({"cost": {"wiat": 1}}, "IBFI", "cost: unknown setting 'wiat'. Did you mean 'wait'"),
        ({"classes": CLASSES[:1]}, "IBFI", "add up to 2"),
        ({}, "OFSET", "Did you mean 'OFFSET'"),
        ({}, "OFFSET(j=1)", "unknown parameter"),
        ({}, "MBFI(block=0)", "block is 0"),
        ({}, [0, 10], "2 times for 6 patients"),
        ({}, [0, 10, 5, 20, 30, 40], "time 3 is earlier"),
        ({}, [-5, 10, 15, 20, 30, 40], "time 1"),
        ({}, [0, 10, 15, 20, 30, float("nan")], "time 6"),
    ],
)
def test_impossible_settings(changes, rule, message):
    with pytest.raises(InputError, match=message):
        apptrules.evaluate(CLINIC.replace(**changes), rule)
