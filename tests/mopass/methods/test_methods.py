import numpy as np
import pytest

import mopass
from cliniccore import pareto
from cliniccore.stopping import Deadline
from mopass.methods.hedging import hedged, sequence
from mopass.methods.method import Run
from mopass.methods.mopso import SwarmSettings, mopso, pick_by_crowding
from tests.mopass.clinics import CLINIC, MORNING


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


def test_the_swarm_flies_to_the_floor_of_a_bowl(monkeypatch):
    class Bowl:
        """Both aims are the distance from one point."""

        size = 6

        def __init__(self, run):
            self.best = []
            bowls.append(self)

        def evaluate(self, vectors):
            distance = np.linalg.norm(vectors - 0.3, axis=1)
            self.best.append(distance.min())
            return np.column_stack([distance, distance, 0 * distance])

        def templates(self, vectors, scores):
            return []

    bowls = []
    monkeypatch.setattr("mopass.methods.mopso.Encoding", Bowl)
    settings = SwarmSettings(mutation=0)  # so that only flight can improve a particle
    mopso(Run(MORNING, 5, 0, 1, Deadline(), lambda done, state: None, settings=settings))
    assert bowls[0].best[-1] < bowls[0].best[0] / 5


@pytest.mark.parametrize("method", ["mopso", "nsga2", "spea2"])
def test_each_search_improves_on_its_first_generation(method):
    first, last = (
        mopass.search(MORNING, method=method, settings=SwarmSettings(iterations=n), sessions=4000)
        for n in (1, 20)
    )
    assert last.hypervolume() > first.hypervolume()


VISIT = {"name": "visit", "resource": "physician", "duration": 20}
CLOCKWORK = mopass.Clinic(
    opens="08:00", closes="09:25", physicians=1, types=[{"name": "a", "share": 1, "steps": [VISIT]}]
)


@pytest.mark.parametrize("method", mopass.METHODS)
def test_four_visits_of_twenty_minutes_fit_in_85_with_no_wait(method):
    fullest = mopass.search(CLOCKWORK, method=method, sessions=10).front[-1]
    assert (fullest.patients, fullest.time_in_system) == (4, pytest.approx(20))


def test_hedging_allows_the_mean_and_a_share_of_the_deviation():
    visit = VISIT | {"duration": {"distribution": "lognormal", "mean": 20, "cv": 0.5}}
    clinic = CLOCKWORK.replace(types=[{"name": "a", "share": 1, "steps": [visit]}])
    assert [slot.time for slot in hedged(clinic, 3, "SPT", 0.8, 1)] == [0, 28, 56]


def test_annealing_improves_on_the_shapes_it_starts_from(monkeypatch):
    monkeypatch.setattr("mopass.methods.auto.one_size._DESCENT_STEPS", 0)
    [annealed] = mopass.search(CLINIC, patients=36, sessions=2000).front
    monkeypatch.setattr("mopass.engine.quick_search.anneal", lambda quick, plan, *_: (plan, 0))
    assert annealed.wait < mopass.search(CLINIC, patients=36, sessions=2000).front[0].wait - 0.1
