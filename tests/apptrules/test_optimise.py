from itertools import combinations_with_replacement, permutations

import numpy as np
import pytest

import apptrules
from apptrules import Clinic
from apptrules.engine.simulation import Sample, Session
from apptrules.methods.times.lp import solve_lp
from cliniccore.stopping import Deadline
from clinicopt import published

SERVICE = {"distribution": "gamma", "mean": 20, "cv": 0.6}
CLINIC = Clinic(patients=4, session_minutes=80, service=SERVICE, no_show=0.2)


def training_sample(clinic, sessions):
    return Sample(Session(clinic), sessions, 0, "search")


def test_two_patients_are_a_newsvendor():
    # Idle time costs a third of waiting, so the gap is the 75th percentile of a consultation.
    cost = {"wait": 3, "idle": 1, "overtime": 0, "idle_until": "last_patient"}
    service = {"distribution": "exponential", "mean": 10}
    clinic = Clinic(patients=2, session_minutes=60, service=service, cost=cost)
    assert apptrules.optimise(clinic).times == pytest.approx([0, 10 * np.log(4)], abs=0.3)


@pytest.mark.parametrize(
    "changes",
    [{}, {"convention": "gpdr"}, {"doctor_late": 15, "cost": {"idle_until": "last_patient"}}],
)
def test_the_search_and_the_lp_agree_on_one_sample(changes):
    clinic, order = CLINIC.replace(**changes), (0,) * 4
    sample = training_sample(clinic, 400)
    times, optimum = solve_lp(clinic, sample, order, None, 80, Deadline())
    searched = apptrules.optimise(clinic, training_sessions=400, latest=80, sessions=2).times
    simulated = sample.costs([times, searched], order)
    assert simulated[0] == pytest.approx(optimum, rel=1e-5)
    assert optimum * (1 - 1e-5) <= simulated[1] <= optimum * 1.001


@pytest.mark.parametrize(("method", "walk_in"), [("auto", 0), ("auto", 0.3), ("lp", 0)])
def test_the_grid_optimum_equals_enumeration(method, walk_in):
    clinic, order = CLINIC.replace(walk_in=walk_in), (0,) * 4
    every = [(0, *rest) for rest in combinations_with_replacement(range(0, 81, 5), 3)]
    costs = training_sample(clinic, 500).costs(every, order)
    found = apptrules.optimise(
        clinic, grid=5, latest=82, method=method, training_sessions=500, sessions=2
    )
    assert found.times == every[costs.argmin()]


def test_the_order_of_classes_is_the_best_of_all_orders():
    classes = [
        {"name": "erratic", "count": 1, "service": SERVICE | {"cv": 1.0}},
        {"name": "long", "count": 1, "service": SERVICE | {"mean": 35, "cv": 0.2}, "no_show": 0.5},
        {"name": "steady", "count": 2, "service": SERVICE | {"cv": 0.1}},
    ]
    clinic, options = (
        CLINIC.replace(classes=classes),
        {"training_sessions": 8000, "sessions": 20_000},
    )
    orders = set(permutations(["erratic", "long", "steady", "steady"]))
    best = min(apptrules.optimise(clinic, order=o, reorder=False, **options).cost for o in orders)
    assert apptrules.optimise(clinic, **options).cost <= best * 1.002


@pytest.mark.parametrize("number", [0, 3, 16])
def test_within_a_fifth_of_a_percent_of_the_best_known_times(number):
    clinic, best_known = published.gpdr_clinics()[number]
    assert apptrules.optimise(clinic).cost == pytest.approx(
        apptrules.evaluate(clinic, best_known).cost, rel=0.002
    )


def test_the_result_is_scored_on_fresh_sessions_beside_the_baseline():
    found = apptrules.optimise(CLINIC, baseline="MBFI", training_sessions=20, sessions=5000)
    assert found.cost == apptrules.evaluate(CLINIC, found, sessions=5000).cost
    # Times fitted to 20 sessions win on those, and must not seem to win on the reported ones.
    sound = apptrules.optimise(CLINIC, sessions=5000)
    trained = training_sample(CLINIC, 20).costs([found.times, sound.times], (0,) * 4)
    assert trained[0] < trained[1]
    assert found.cost > sound.cost
    assert found.savings["cost"].mean == pytest.approx(found.baseline.cost - found.cost)
    assert apptrules.Optimum.from_json(found.to_json()) == found


def test_no_time_still_gives_times_on_the_grid():
    found = apptrules.optimise(CLINIC, grid=15, time_limit=0, sessions=2)
    assert found.times == (0, 15, 45, 60)
    assert "stopped early" in found.notices[0]


def test_lp_refuses_where_it_is_not_exact():
    with pytest.raises(apptrules.InputError, match="not exact with walk_in"):
        apptrules.optimise(CLINIC.replace(walk_in=0.1), method="lp")


def test_less_waiting_costs_the_doctor_time():
    points = apptrules.trade_off(CLINIC, sessions=5000).points
    assert (np.diff([p.total_wait for p in points]) < 0).all()
    assert (np.diff([p.total_idle + p.overtime for p in points]) > 0).all()
