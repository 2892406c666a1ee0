import signal

import numpy as np
import pytest

import apptrules
from apptrules import EvolutionSettings, Formula
from benchmarks.baselines import gp_deap
from tests.apptrules.clinics import CLINICS

QUICK = {"training_sessions": 300, "sessions": 500}
SMALL = EvolutionSettings(population=30, generations=3)


@pytest.mark.parametrize("method", apptrules.METHODS)
def test_each_method_gives_a_formula_that_reproduces_its_result(method):
    clinic = CLINICS[1][0]
    rule = apptrules.evolve(clinic, method=method, settings=SMALL, threads=1, **QUICK)
    again = apptrules.evaluate(clinic, rule.formula, sessions=500)
    assert (again.times, again.cost) == (rule.times, rule.cost)
    assert rule.size == Formula(rule.formula).size
    assert apptrules.evolve(clinic, method=method, settings=SMALL, **QUICK).formula == rule.formula
    assert apptrules.EvolvedRule.from_json(rule.to_json()) == rule
    if method in ("auto", "gpdr", "stgp", "cfggp"):
        assert rule.dimension_gap == Formula(rule.formula).dimension_gap == 0


def test_auto_is_short_and_close_to_the_best_known_times():
    clinic, best_known = CLINICS[12]
    rule = apptrules.evolve(clinic)
    assert rule.size <= 20
    assert rule.cost <= 1.003 * apptrules.evaluate(clinic, best_known).cost


def test_one_rule_for_many_clinics_is_scored_on_unseen_ones():
    trained = [CLINICS[k][0] for k in (0, 2, 8, 10)]
    unseen = CLINICS[6][0]
    rule = apptrules.evolve(trained, unseen=[unseen], training_sessions=3000, sessions=20_000)
    last = rule.clinics[-1]
    assert [one.trained_on for one in rule.clinics] == [True] * 4 + [False]
    assert last.cost == apptrules.evaluate(unseen, rule, sessions=20_000).cost
    assert last.cost < last.best_manual_cost


def test_ctrl_c_returns_the_best_so_far():
    def press(done, _):
        if 0.05 < done < 1:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    rule = apptrules.evolve(CLINICS[0][0], method="gpdr", progress=press, **QUICK)
    signal.signal(signal.SIGINT, previous)
    assert len(rule.history) == 3
    assert "stopped early" in rule.notices[0]


@pytest.mark.parametrize("number", [2, 3])
def test_the_numpy_baseline_models_the_same_clinic(number):
    clinic, times = CLINICS[number]
    draws = gp_deap.draw(clinic, 100_000, np.random.default_rng(0))
    ours = apptrules.evaluate(clinic, times)
    assert gp_deap.cost(clinic, np.array(times), *draws) == pytest.approx(
        ours.cost, abs=3 * ours.half_width
    )


def test_auto_keeps_its_seed_on_a_tie_and_says_so():
    clinic = CLINICS[0][0]
    alone = apptrules.evolve(clinic, settings=EvolutionSettings(population=2, generations=1))
    bred = apptrules.evolve(clinic)
    assert bred.formula == alone.formula
    assert "built-in shape" in bred.notices[0]
