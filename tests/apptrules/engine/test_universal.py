import numpy as np
import pytest

import apptrules
from apptrules import UNIVERSAL, Clinic, Cost
from apptrules.engine.constant_tuning import Bowls, tune
from apptrules.engine.formulas import variables_of
from benchmarks.universal_rule import NO_BREEDING, draw_clinics
from cliniccore.gp.trees import program

SERVICE = {"distribution": "lognormal", "mean": 15, "cv": 0.5}
INSIDE = Clinic(patients=16, session_minutes=240, service=SERVICE, no_show=0.1)


def test_it_is_short_and_its_units_are_sound():
    assert (UNIVERSAL.size <= 50, UNIVERSAL.dimension_gap) == (True, 0)
    in_halves = INSIDE.replace(session_minutes=480, service=SERVICE | {"mean": 30})
    assert UNIVERSAL.times(in_halves) == pytest.approx(2 * np.array(UNIVERSAL.times(INSIDE)))


@pytest.mark.parametrize("clinic", draw_clinics(5, seed=3), ids=range(5))
def test_it_is_near_the_optimised_times_in_clinics_that_it_never_saw(clinic):
    best = apptrules.optimise(clinic, latest=240, training_sessions=4000, sessions=20_000)
    rule = apptrules.evaluate(clinic, "universal", sessions=20_000)
    assert (rule.name, rule.notices) == ("UNIVERSAL", ())
    assert rule.cost < 1.05 * best.cost


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"patients": 40, "session_minutes": 600}, "the number of patients is 40"),
        ({"service": 15}, "CV is 0 (its range is 0.25 to 0.9)"),
        ({"no_show": 0.45, "patients": 28}, "the no-show rate is 45%"),
        ({"session_minutes": 400}, "share of the session is 54%"),
        ({"cost": Cost(idle=30, overtime=45)}, "over that of waiting is 30"),
        ({"cost": Cost(overtime=4)}, "overtime is not priced at 1.5"),
        ({"lateness": 5}, "patients come early or late"),
    ],
)
def test_outside_its_range_it_gives_usable_times_and_a_notice(change, words):
    clinic = INSIDE.replace(**change)
    result = apptrules.evaluate(clinic, "UNIVERSAL", sessions=2)
    assert words in result.notices[0]
    assert result.times[0] == 0
    assert 0.6 * clinic.session_minutes < result.times[-1] <= clinic.session_minutes
    assert apptrules.compare(clinic, ["IBFI", UNIVERSAL], sessions=2).notices == result.notices


def test_the_tuner_finds_the_constants_of_the_times_that_it_is_shown():
    variables = np.repeat([variables_of(INSIDE)], 16, axis=0).T.copy()
    variables[0] = np.arange(16)
    wanted = np.array(apptrules.Formula("(0.9*i + 0.4)*M").times(INSIDE))
    bowls = Bowls(variables, np.array([0, 16]), wanted, np.eye(16) / 100, np.zeros(1))
    compiled = program(apptrules.Formula("(0.7*i + 0.1)*M").tree)
    assert tune(compiled, bowls, 30, np.inf) == pytest.approx(0, abs=1e-8)
    assert sorted(compiled.constants[compiled.constants > 0]) == pytest.approx([0.4, 0.9], abs=1e-3)


@pytest.mark.slow
def test_across_clinics_evolution_beats_its_fitted_seeds(monkeypatch):
    monkeypatch.setattr("apptrules.methods.bowls._BOWL_SESSIONS", 2048)  # most of the time
    clinics, unseen = draw_clinics(12, seed=4), draw_clinics(6, seed=5)

    def excess(settings):
        rule = apptrules.evolve(
            clinics, unseen=unseen, settings=settings, training_sessions=600, sessions=4000
        )
        return np.mean([c.cost / c.optimised_cost for c in rule.clinics if not c.trained_on])

    assert excess(NO_BREEDING.replace(population=150, generations=12)) < excess(NO_BREEDING)


def test_a_formula_that_piles_up_its_last_patients_has_a_notice():
    [notice] = apptrules.evaluate(INSIDE, "1.5*i*M", sessions=2).notices
    assert "the last 6 patients all at minute 225" in notice
    assert apptrules.evaluate(INSIDE, "MBFI(block=4)", sessions=2).notices == ()


def test_out_of_time_the_yardstick_is_not_called_optimised():
    rule = apptrules.evolve(INSIDE, effort=0, training_sessions=100, sessions=100)
    assert "partly optimised" in rule.summary()
    assert any("before the times were optimised" in notice for notice in rule.notices)
