from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mopass
from benchmarks.baselines import breast_clinic_simpy, network_simpy
from cliniccore import milp, pareto
from clinicopt import published
from mopass import InputError, Slot
from mopass.engine.simulation import Sample, Session
from mopass.engine.stochastic_model import build_model, visit_minutes
from mopass.methods.hedging import sequence
from mopass.methods.method import Method
from mopass.methods.mopso import pick_by_crowding
from mopass.problem.template import broken_rules

CLINIC = published.breast_clinic()
MORNING = CLINIC.replace(closes="10:30")
TYPES = [kind.name for kind in CLINIC.types]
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


@pytest.fixture(scope="module")
def front():
    return mopass.search(MORNING, sessions=4000)


def test_auto_gives_every_size_and_repeats_on_one_thread(front):
    assert [point.patients for point in front.front] == list(range(1, len(front.front) + 1))
    assert mopass.search(MORNING, sessions=4000, threads=1).front == front.front
    assert mopass.Front.from_json(front.to_json()) == front


@pytest.mark.parametrize("method", mopass.METHODS[1:])
def test_auto_matches_or_dominates_the_other_methods(front, method):
    found = mopass.search(MORNING, method=method, sessions=4000)
    assert method == "hedging" or found.evaluations == 30 * 21
    for point in found.front:
        assert point.overtime_risk <= 0.05
        assert broken_rules(MORNING, point.template, 5) == []
        ours = front.choose(patients=point.patients)
        assert ours.time_in_system <= point.time_in_system + point.half_width + ours.half_width


@pytest.mark.parametrize(("assistants", "patients", "target"), [(1, 38, 39.2), (2, 50, 37.4)])
def test_the_full_day(assistants, patients, target):
    found = mopass.search(
        published.breast_clinic(assistants),
        least_patients=patients,
        time_limit=None if assistants == 1 else 0,
    )
    assert found.choose(patients=patients).time_in_system <= target


def test_a_search_keeps_to_eligibility_and_the_grid_under_every_uncertainty():
    types = [MORNING.types[0], *(kind.replace(physicians=[3]) for kind in MORNING.types[1:])]
    pause = {"resource": "assistant", "start": "09:00", "end": "09:20"}
    late = {"distribution": "normal", "mean": -3, "sd": 4}
    clinic = MORNING.replace(types=types, breaks=[pause], no_show=0.1, walk_ins=0.3, lateness=late)
    most = mopass.search(clinic, grid=10, sessions=4000).front[-1]
    assert most.patients >= 4
    assert all(
        s.time % 10 == 0 and (s.type == "follow-up" or s.physician == 3) for s in most.template
    )


def test_what_fails_on_fresh_days_is_dropped(monkeypatch):
    proposed = [[Slot(0, "follow-up", 1)], [Slot(0, "follow-up", 1), Slot(140, "consult", 2)]]
    monkeypatch.setattr("mopass.methods.auto.METHOD", Method(lambda run: proposed))
    found = mopass.search(MORNING, sessions=100)
    assert (len(found.front), found.notices) == (
        1,
        ("Dropped for overtime on fresh days: 2 patients.",),
    )


def test_choosing(front):
    assert front.choose(max_minutes=999).patients == front.front[-1].patients
    assert front.choose(max_minutes=31).patients == 2  # both are follow-ups
    with pytest.raises(mopass.InfeasibleError, match="down to"):
        front.choose(max_minutes=5)
    curve = [
        p.model_copy(update={"time_in_system": m, "dominated": False})
        for p, m in zip(front.front, [30, 30, 35.5, 50], strict=False)
    ]
    assert front.model_copy(update={"front": tuple(curve)}).choose().patients == 3


def test_what_if_names_the_bottleneck():
    result = mopass.what_if(MORNING, sessions=2000)
    assert result.options[0].bottleneck == "assistant"
    assert max(result.options, key=lambda option: option.patients).change == "one more assistant"


def test_an_impossible_clinic_names_the_short_resource():
    with pytest.raises(mopass.InfeasibleError, match="scarcest resource is the assistant"):
        mopass.search(MORNING.replace(walk_ins=15))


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


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("09:00,consalt,1", "row 3, column 'type'.*Did you mean 'consult'"),
        ("09:00,consult,4", "row 3, column 'physician'"),
        ("17:30,consult,1", "row 3, column 'time'"),
        ("soon,consult,1", "row 3, column 'time'"),
    ],
)
def test_a_bad_template_names_the_row(tmp_path, row, message):
    (tmp_path / "t.csv").write_text(f"time,type,physician\n8:00 AM,Follow-up,1\n{row}\n")
    with pytest.raises(InputError, match=message):
        mopass.evaluate(CLINIC, tmp_path / "t.csv")


@pytest.mark.parametrize("name", ["template.csv", "template.xlsx"])
def test_a_written_template_is_scored_again(cli, name):
    cli("example", "breast-clinic", ".")
    Path("clinic.toml").write_text(Path("clinic.toml").read_text().replace("17:00", "09:30"))
    found = cli(
        "mopass",
        "search",
        "clinic.toml",
        "--sessions",
        500,
        "--patients",
        3,
        "--json",
        "--out",
        name,
        "--report",
        "r.html",
    ).json
    assert {"patients", "time_in_system", "overtime_risk"} <= found["front"][2].keys()
    assert found["front"][2]["template"][0].keys() == {"time", "type", "physician"}
    again = cli("mopass", "evaluate", "clinic.toml", name, "--sessions", 500, "--json").json
    assert again["template"] == found["front"][2]["template"]
