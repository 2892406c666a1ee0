import numpy as np
import pytest

import apptrules
from clinicopt import published
from tests.apptrules.methods.test_times import training_sample
from tests.apptrules.small_clinic import CLINIC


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
    found = apptrules.optimise(CLINIC, grid=15, effort=0, sessions=2)
    assert found.times == (0, 15, 45, 60)
    assert "stopped early" in found.notices[0]


def test_lp_refuses_where_it_is_not_exact():
    with pytest.raises(apptrules.InputError, match="not exact with walk_in"):
        apptrules.optimise(CLINIC.replace(walk_in=0.1), method="lp")


def test_less_waiting_costs_the_doctor_time():
    points = apptrules.trade_off(CLINIC, sessions=5000).points
    assert (np.diff([p.total_wait for p in points]) < 0).all()
    assert (np.diff([p.total_idle + p.overtime for p in points]) > 0).all()
