import numpy as np
import pytest
from scipy import stats

import mdcu
from mdcu import Appointment, Disruptions, InfeasibleError, InputError, Patient, Shift
from tests.mdcu.one_bed import PAIR, UNIT

BACK_TO_BACK = [Appointment("a", 1, 0, 60, 1, 1, 1), Appointment("b", 1, 60, 120, 1, 1, 1)]
OVERRUN = Disruptions(overrun={"distribution": "exponential", "mean": 10})


def near(estimate, truth):
    return abs(estimate.mean - truth) <= 2 * estimate.half_width < 0.05 * truth


def test_overruns_add_up_as_theory_says():
    found = mdcu.stress(UNIT.replace(closes="10:30"), PAIR, BACK_TO_BACK, OVERRUN, sessions=100_000)
    # b waits out a's overrun, and the day runs over if an Erlang-2 exceeds 30 minutes.
    assert near(found.wait, 10 / 2)
    assert near(found.overtime_risk, stats.gamma(2, scale=10).sf(30))
    assert near(found.overtime, (2 * 10 + 30) * np.exp(-3))
    assert (found.peak_occupancy.mean, found.peak_present.mean) == (1, 2)


def test_real_lengths_lateness_and_no_shows():
    rows = [{"booked": 30, "mean": 56, "sd": 35}, {"booked": 90, "mean": 110, "sd": 45}]
    upset = Disruptions(durations=rows, lateness=15, no_show=0.25)
    found = mdcu.stress(UNIT, PAIR, BACK_TO_BACK[:1], upset, sessions=40_000)
    infusion = stats.gamma((73 / 40) ** 2, scale=40**2 / 73)  # 83 and 40 at 60 minutes
    assert near(found.overtime_risk, 0.75 * infusion.sf(120 - 15 - 10))


def test_a_late_patient_waits_for_the_end_of_a_break():
    unit = UNIT.replace(roster=[Shift(nurse="A", break_start="08:55", break_end="09:20")], chairs=1)
    plan = [Appointment("a", 1, 80, 120, 1, 1, 1), Appointment("b", 1, 0, 40, 2, 1, 1)]
    patients = [Patient("a", 30), Patient("b", 30)]
    found = mdcu.stress(unit, patients, plan, Disruptions(lateness=25), sessions=2)
    # b's infusion ends at 09:00 and waits 20 minutes; a ends 25 minutes after closing.
    assert (found.wait.mean, found.overtime.mean) == (10, 25)


def test_stress_is_the_same_on_any_threads_and_refuses_nonsense():
    unit, listed = mdcu.generate("medium")
    plan = mdcu.solve(unit, listed, method="fifo")
    one, two = (mdcu.stress(unit, listed, plan, OVERRUN, sessions=50, threads=n) for n in (1, 2))
    assert one == two
    with pytest.raises(InputError, match="cannot be simulated: b is not on the list"):
        mdcu.stress(UNIT, PAIR[:1], BACK_TO_BACK, OVERRUN)


def test_buffers_meet_the_risk_and_count_their_cost():
    unit, patients = UNIT.replace(closes="14:00", days=2), [Patient(str(k), 50) for k in range(20)]
    found = mdcu.buffers(unit, patients, OVERRUN, overtime_risk=0.3, sessions=5000)
    # Five in a row leave an hour, which their overruns pass with probability 0.285.
    assert stats.gamma(5, scale=10).sf(60) < 0.3 < stats.gamma(6, scale=10).sf(0)
    chosen = found.options[found.chosen]
    assert found.options[0].patients == 12 == chosen.patients + chosen.cost_in_patients
    assert 8 <= chosen.patients == found.plan.scheduled <= 10
    assert mdcu.check(unit, patients, found.plan) == []
    again = mdcu.stress(unit, patients, found.plan, OVERRUN, seed=1).overtime_risk
    assert again.mean - again.half_width < 0.3
    assert mdcu.buffers(unit, patients, Disruptions(), sessions=2).chosen == 0
    with pytest.raises(InfeasibleError, match="no buffer"):
        mdcu.buffers(UNIT, PAIR, Disruptions(lateness=200), sessions=2)
