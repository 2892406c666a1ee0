"""Measures at the edges of what is counted, in clinics that can be worked out by hand."""

import numpy as np
import pytest

import clinicopt
from cliniccore import sim
from cliniccore.clinic import Slot
from cliniccore.clinic.measures import Measures, Window
from cliniccore.clinic.running import Case, Common
from tests.cliniccore.clinic.clinics import VISIT, clinic_of, step


def simulated(clinic, *times, **options):
    return clinicopt.simulate(clinic, [Slot(time, "a") for time in times], sessions=2, **options)


def test_the_warm_up_and_the_cut_off_are_both_inside_what_is_counted():
    # Visits run from 0, 10, 20, 30 and 40. The second ends at the cut-off, as the third starts.
    found = simulated(clinic_of(), 0, 5, 6, 20, 21, warm_up=5, cut_off=20)
    assert (found.seen.mean, found.wait.mean, found.steps[0].wait.mean) == (1, 5, (5 + 14) / 2)
    assert "2.0 patients on average have not finished" in found.notices[0]


@pytest.mark.parametrize(("minutes", "risk"), [(10, 0), (10 + 1e-9, 0), (10.001, 1)])
def test_a_day_runs_over_only_by_more_than_rounding(minutes, risk):
    found = simulated(clinic_of(VISIT | {"duration": minutes}), 230)
    assert found.overtime_risk.mean == risk
    assert found.overtime.mean == pytest.approx(0.001 * risk, abs=1e-12)


def room_by_hour(found):
    return {hour.hour: hour.waiting_room.mean for hour in found.hours if hour.waiting_room.mean}


def test_the_waiting_room_is_watched_from_two_hours_before_opening_for_a_day():
    found = simulated(clinic_of(opens="08:30", lateness=-200), 0)
    assert room_by_hour(found) == pytest.approx({"06:00": 0.5, "07:00": 1, "08:00": 0.5})
    forever = simulated(clinic_of(step("sit", duration=3000), physicians=0), 0)
    assert [*room_by_hour(forever).values()] == pytest.approx([1] * 22)


def test_each_hour_of_a_clinic_that_never_closes_pools_all_its_days():
    clinic = clinic_of(step("sit", duration=30), opens="00:00", closes="24:00", days=3)
    found = simulated(clinic, 0, 23 * 60 + 15)
    assert room_by_hour(found) == pytest.approx({"00:00": 0.5, "23:00": 0.5})
    assert (found.hours[23].arrivals.mean, found.waiting_room_peak.mean) == (3, 1)


def test_the_values_behind_a_percentile_are_kept_with_their_day_and_only_if_asked_for():
    common = Common([Case(clinic_of(), (Slot(0, "a", 1), Slot(4, "a", 1)))], seed=0)
    records = common.records(0, sim.Block(0, "score", 0, 2))
    observed = Measures(records, Window(), 100, True).observed
    assert np.array(observed["wait",]).tolist() == [[100, 100, 101, 101], [0, 6, 0, 6]]
    assert np.array(observed["room_peak",]).tolist() == [[100, 101], [1, 1]]
    assert {key[0] for key in observed} == {"wait", "stay", "room_peak"}
    assert not Measures(records, Window(), 0, False).observed
