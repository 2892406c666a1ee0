"""Each method of `evolve`, on a clinic whose best rule is known, and beside its own start."""

import numpy as np
import pytest

import apptrules
from apptrules import Clinic, EvolutionSettings
from apptrules.methods import PAPER_METHODS
from tests.apptrules.clinics import CLINICS


@pytest.mark.parametrize("method", apptrules.METHODS)
def test_the_rule_for_two_patients_is_the_newsvendors(method):
    # Waiting costs three times idling, so the gap is the 75th percentile: 10 ln 4 minutes.
    cost = {"wait": 3, "idle": 1, "overtime": 0, "idle_until": "last_patient"}
    service = {"distribution": "exponential", "mean": 10}
    clinic = Clinic(patients=2, session_minutes=60, service=service, cost=cost)
    rule = apptrules.evolve(clinic, method=method, training_sessions=4000, sessions=2, effort=0.6)
    assert rule.times == pytest.approx([0, 10 * np.log(4)], abs=1)


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_breeding_improves_on_the_first_generation(method):
    first, last = (
        apptrules.evolve(
            CLINICS[8][0],
            method=method,
            settings=EvolutionSettings(generations=generations),
            training_sessions=2000,
            sessions=20_000,
        )
        for generations in (1, 20)
    )
    assert last.cost < first.cost


def test_the_papers_methods_follow_koza_unless_told_otherwise():
    def formula(conventions):
        settings = EvolutionSettings(population=30, generations=3, conventions=conventions)
        options = {"training_sessions": 300, "sessions": 2}
        return apptrules.evolve(CLINICS[0][0], method="gp", settings=settings, **options).formula

    assert formula(None) == formula("koza") != formula("varied")
