import pytest
from hypothesis import given
from hypothesis import strategies as st

import mopass
from benchmarks.baselines import breast_clinic_simpy, network_simpy
from clinicopt import published
from mopass import Slot
from mopass.engine.simulation import Sample, Session
from tests.mopass.clinics import CLINIC, TYPES

slot = st.builds(Slot, st.sampled_from(range(0, 90, 10)), st.sampled_from(TYPES), st.integers(1, 3))


@given(st.lists(slot, min_size=1, max_size=12), st.sampled_from([1, 2]), st.sampled_from([0, 0.3]))
def test_days_equal_simpy(slots, assistants, no_show):
    clinic = published.breast_clinic(assistants).replace(no_show=no_show, closes="10:00")
    sample, slots = Sample(Session(clinic), 240, 3, 0, "score"), sorted(slots)
    measures = sample.model.measures(slots, sample.parts[0])
    for day in range(3):
        servers, patients = breast_clinic_simpy.day_of(
            clinic, slots, sample.model.kinds, sample.parts[0], day
        )
        ends = [log[-1][2] for log in network_simpy.simulate(servers, patients)]
        stay = sum(ends) - sum(arrival for arrival, _ in patients)
        assert measures[:3, day] == pytest.approx(
            [stay, len(ends), int(max(ends, default=0) > 120)]
        )


def test_a_lone_patient_takes_the_mean_of_table_3():
    result = mopass.evaluate(CLINIC, [Slot(0, "second-opinion", 1)])
    assert result.time_in_system == pytest.approx(
        13 + 62 / 3 + 0.7 * 12.5, abs=2 * result.half_width
    )


def test_breaks_walk_ins_and_who_may_see_whom():
    pause = {"resource": "physician", "number": 2, "start": "08:00", "end": "09:00"}
    types = [kind.replace(physicians=[2]) for kind in CLINIC.types]
    clinic = CLINIC.replace(breaks=[pause], types=types, walk_ins=8)
    visits = mopass.replay(clinic, [Slot(0, "follow-up", 2)]).visits
    exams = [visit for visit in visits if visit.step == "examination"]
    assert min(visit.start for visit in exams) == 60
    assert {visit.station for visit in exams} == {"physician 2"}
    assert mopass.evaluate(clinic, [Slot(0, "follow-up", 2)]).seen == pytest.approx(9, abs=0.1)
