"""The search in clinics that are unlike the paper's."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clinicopt
import mopass
from cliniccore.clinic.template import broken_rules
from cliniccore.stopping import Deadline
from mopass.engine.descent import Descent
from mopass.engine.polishing import polish
from mopass.engine.quick_search import QuickSearch, suits
from mopass.engine.shapes import MIXED, Shapes
from mopass.engine.simulation import STAY, Sample, Session
from tests.cliniccore.clinic.clinics import VISIT, clinic_of, exponential, pools, step
from tests.mopass.clinics import CLINIC

CASES = Path(__file__).parents[3] / "benchmarks" / "cases"
EYE = mopass.read_clinic(CASES / "eye-clinic.toml")


def away(until, **who):
    return [{"resource": "physician", "start": "08:00", "end": until, **who}]


def test_lists_are_sized_by_hours_on_duty():
    clinic = clinic_of(
        VISIT | {"duration": 15}, physicians=2, closes="10:00", breaks=away("09:30", number=2)
    )
    most = mopass.search(clinic, sessions=10).front[-1]
    assert (Counter(slot.physician for slot in most.template), most.wait) == ({1: 8, 2: 2}, 0)


def test_the_bottleneck_is_measured_against_time_on_duty():
    clinic = clinic_of(
        step("prepare", "nurse", 12), VISIT, resources=pools(nurse=1), breaks=away("10:00")
    )
    most = mopass.search(clinic, sessions=10, least_patients=11).front[-1]
    assert (most.patients, most.bottleneck, most.utilisation["physician"]) == (12, "physician", 1)


def test_the_chosen_point_is_never_dominated_and_the_report_is_about_it(tmp_path):
    front = mopass.search(CLINIC.replace(closes="11:00"), sessions=2000)
    chosen = front.choose()
    fuller = [point for point in front.front if point.patients > chosen.patients]
    assert all(p.wait > chosen.wait and p.time_in_system > chosen.time_in_system for p in fuller)
    clinicopt.write_report(front.with_choice(max_minutes=31), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "Book 2 patients" in page
    assert "With 2 patients booked" in page


@pytest.mark.slow
def test_one_count_of_the_eye_clinic_beats_the_template_made_by_hand():
    found = mopass.search(EYE, patients=50, today=CASES / "eye-clinic-50.csv")
    assert found.today.time_in_system == pytest.approx(79.6, abs=0.2)
    assert [point.patients for point in found.front] == [50]
    assert found.front[0].time_in_system < found.today.time_in_system - 3


@pytest.mark.slow
def test_with_no_time_a_hospital_still_gets_what_even_spacing_gives():
    found = mopass.search(mopass.read_clinic(CASES / "eye-hospital.toml"), effort=0, sessions=1000)
    assert found.front[-1].patients >= max(found.even_spacing[-1].patients, 190)
    assert found.front[0].patients <= 100
    assert "stopped early" in found.notices[-1]


def test_improve_keeps_each_list_and_gives_a_paired_gain():
    clinic = clinic_of(VISIT | {"duration": exponential(10)}, physicians=["A", "B"])
    today = [mopass.Slot(60 * (k // 4), "a", 1) for k in range(12)] + [mopass.Slot(0, "a", 2)] * 3
    found = mopass.improve(clinic, today, sessions=4000)
    assert Counter(slot.physician for slot in found.template) == {1: 12, 2: 3}
    change = found.scenarios[1].change["wait"]
    assert change.mean + change.half_width < -5
    assert found.scenarios[1].overtime_risk.mean < 0.06
    assert "Beside today's template, waiting falls" in found.summary()


def test_the_search_keeps_clear_of_walk_ins_and_of_a_gap_in_the_shifts():
    rush = {"name": "w", "walk_ins_per_hour": [0, 6, 0, 0], "steps": [step("x", "nurse", 6)]}
    booked = {"name": "a", "share": 1, "steps": [step("x", "nurse", 10)]}
    shifts = [{"resource": "nurse", "end": "10:30"}, {"resource": "nurse", "start": "11:00"}]
    clinic = clinic_of(types=[booked, rush], physicians=0, resources=pools(nurse=1), shifts=shifts)
    [found] = mopass.search(clinic, patients=12, sessions=2000).front
    assert [s.time for s in found.template if 65 <= s.time < 115 or 150 <= s.time < 180] == []
    assert {slot.physician for slot in found.template} == {None}


def test_giving_up_does_not_make_room_for_more():
    clinic = clinic_of(VISIT | {"gives_up_after": 5}, closes="09:00", give_up_limit=0)
    assert mopass.search(clinic, sessions=10).front[-1].patients == 6


def test_none_found_is_not_called_impossible():
    with pytest.raises(mopass.InfeasibleError, match=r"no template was found.*no proof"):
        mopass.search(clinic_of(), patients=30, sessions=10)


def test_the_descent_spreads_a_crowd_and_polishing_mends_a_clash():
    rng, clinic = np.random.default_rng(0), clinic_of()
    sample, shapes = Sample(Session(clinic), 6, 250, 0, "search"), Shapes(clinic, 5)
    crowd = sample.model.plan([mopass.Slot(100 + 2 * k, "a", 1) for k in range(6)])
    spread = Descent(sample, crowd, shapes.latest(crowd), 10, 0.05).run(150, Deadline(), rng)
    assert (sample.verdict(crowd).wait, sample.verdict(spread).wait) == (
        20,
        pytest.approx(0, abs=0.5),
    )
    assert (
        sample.verdict(
            polish(sample, shapes, shapes.on_grid(crowd), 400, False, Deadline(), rng)
        ).wait
        == 0
    )


def test_the_quick_model_equals_the_kernel_where_nobody_overtakes_and_is_not_used_elsewhere():
    def quick(clinic, patients):
        shapes = Shapes(clinic, 5)
        return QuickSearch(
            Session(clinic), shapes, shapes.by_work(patients, 0.9, MIXED), 0.05, False, 0
        )

    visits = [step("x", "nurse", exponential(8)), VISIT | {"duration": exponential(12)}]
    search = quick(
        clinic_of(*visits, resources=pools(nurse=1), no_show=0.1, breaks=away("08:30")), 14
    )
    by_kernel = search.model.measures(search.start, search.draws)[STAY].mean() / 14
    assert search.stay() == pytest.approx(by_kernel, rel=1e-4)
    assert (quick(CLINIC, 35).agrees(), quick(EYE, 45).agrees()) == (True, False)
    assert not suits(CLINIC.replace(walk_ins=1))


@settings(max_examples=12)
@given(
    st.sampled_from([0, 1, 3]),
    st.booleans(),
    st.sampled_from([None, "08:40", "09:00"]),
    st.sampled_from([None, [1]]),
    st.sampled_from([0, 0.5]),
)
def test_every_front_keeps_the_rules_and_matches_even_spacing(
    physicians, pooled, leaves, only, walk_ins
):
    seen = [VISIT | {"duration": exponential(8)}] * bool(physicians)
    types = [
        {
            "name": "a",
            "share": 0.6,
            "steps": [step("x", "nurse", 4), *seen],
            "physicians": (physicians and only) or None,
        },
        {"name": "b", "share": 0.4, "steps": [step("y", "nurse", exponential(6))]},
    ]
    shifts = [{"resource": "physician", "number": 3, "end": leaves}] * bool(
        leaves and physicians == 3
    )
    clinic = clinic_of(
        types=types,
        closes="09:20",
        physicians=physicians,
        pooled=pooled and physicians > 0,
        resources=pools(nurse=1),
        shifts=shifts,
        walk_ins=walk_ins,
    )
    found = mopass.search(clinic, sessions=1000, effort=0.5)
    waits = {point.patients: point.wait for point in found.front}
    assert all(waits[even.patients] <= even.wait for even in found.even_spacing)
    for point in found.front:
        assert broken_rules(clinic, point.template, 5) == []
        assert clinicopt.simulate(clinic, point, sessions=2).seen.mean >= point.patients


def test_the_template_is_by_default_the_clinics_own(tmp_path):
    clinicopt.write_example("eye-clinic", tmp_path)
    assert mopass.evaluate(tmp_path / "clinic.toml", sessions=10).patients == 47
    with pytest.raises(mopass.InputError, match="template"):
        mopass.evaluate(clinicopt.read_clinic(tmp_path / "clinic.toml").replace(template=()))
