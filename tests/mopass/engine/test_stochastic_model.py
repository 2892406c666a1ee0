from itertools import permutations, product

import numpy as np
import pytest

import mopass
from cliniccore import milp
from mopass.engine.stochastic_model import build_model, visit_minutes
from tests.mopass.clinics import CLINIC


def test_the_stochastic_programme_equals_enumeration():
    minutes, length, grid = visit_minutes(CLINIC, 4, 5, 0)[:, :2], 175, 10
    best = np.inf
    for kinds, gaps in product(
        set(permutations([0, 0, 1, 1])), product(range(0, 70, grid), repeat=4)
    ):
        time, free, total = 0, np.zeros(5), 0
        for n, kind in enumerate(kinds):
            time += gaps[2 * kinds[n - 1] + kind] if n else 0
            free = np.maximum(free, time) + minutes[:, kind, n]
            total += (free - time).mean() / 4
        best = min(best, total) if free.max() <= length else best
    assert milp.solve(build_model(minutes, [2, 2], length, grid)).objective == pytest.approx(best)
    assert mopass.stochastic_programme(CLINIC, 3, scenarios=3, sessions=50).patients == 3
