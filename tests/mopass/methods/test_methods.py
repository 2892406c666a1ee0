import numpy as np
import pytest

from cliniccore import pareto
from mopass.methods.hedging import sequence
from mopass.methods.mopso import pick_by_crowding


@pytest.mark.parametrize(
    ("order", "expected"), [("SPT", "52413"), ("LPT", "31425"), ("DSR", "21345")]
)
def test_table_4(order, expected):
    assert "".join(str(k + 1) for k in sequence([5, 2, 7, 3, 1], order)) == expected


def test_crowding_distances_and_grid_pressure():
    assert pareto.crowding_distances([(0, 4), (1, 2), (4, 0)]).tolist() == [np.inf, 2, np.inf]
    scores, rng = np.array([(0, 9, 0), (8.9, 0.1, 0), (9, 0, 0)]), np.random.default_rng(0)
    lone_leader = np.mean([pick_by_crowding(scores, 5, -2, rng) == 0 for _ in range(2000)])
    assert lone_leader == pytest.approx(1 / (1 + np.exp(-2)), abs=0.03)
