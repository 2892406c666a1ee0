import pytest

import mopass
from cliniccore.clinic.template import broken_rules
from clinicopt import published
from mopass import Slot
from mopass.methods.method import Method
from tests.mopass.clinics import MORNING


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
@pytest.mark.slow
def test_the_full_day(assistants, patients, target):
    found = mopass.search(published.breast_clinic(assistants), patients=patients)
    assert found.choose(patients=patients).time_in_system <= target


def test_a_search_keeps_to_eligibility_and_the_grid_under_every_uncertainty():
    types = [MORNING.types[0], *(kind.replace(physicians=[3]) for kind in MORNING.types[1:])]
    pause = {"resource": "assistant", "start": "09:00", "end": "09:20"}
    late = {"distribution": "normal", "mean": -3, "sd": 4}
    clinic = MORNING.replace(types=types, breaks=[pause], no_show=0.1, walk_ins=0.3, lateness=late)
    most = mopass.search(clinic, grid=10, sessions=4000, effort=1).front[-1]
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
        p.model_copy(update={"wait": m - 30, "dominated": False})
        for p, m in zip(front.front, [30, 30, 35.5, 50], strict=False)
    ]
    assert front.model_copy(update={"front": tuple(curve)}).choose().patients == 3


def test_what_if_names_the_bottleneck():
    result = mopass.what_if(MORNING, sessions=2000, effort=3)
    assert result.options[0].bottleneck == "assistant"
    assert max(result.options, key=lambda option: option.patients).change == "one more assistant"


def test_an_impossible_clinic_names_the_short_resource():
    with pytest.raises(mopass.InfeasibleError, match="scarcest resource is the assistant"):
        mopass.search(MORNING.replace(walk_ins=15))


def test_what_if_out_of_time_says_so_first():
    result = mopass.what_if(MORNING, sessions=200, effort=0)
    assert result.summary().startswith("Not settled")
    assert all(option.patients >= result.options[0].patients for option in result.options)


def test_an_addition_whose_search_fails_keeps_todays_patients(monkeypatch):
    def fails_unless_today(clinic, **options):
        if clinic != MORNING:
            raise mopass.InfeasibleError("nothing found")
        return mopass.search(clinic, **options)

    monkeypatch.setattr("mopass.questions.what_if.search", fails_unless_today)
    result = mopass.what_if(MORNING, sessions=200)
    assert len({option.patients for option in result.options}) == 1
    assert result.summary().startswith("No single addition")
    assert "today's figures are shown" in result.notices[-1]


def test_hedging_gives_quiet_days_too():
    sizes = [p.patients for p in mopass.search(MORNING, method="hedging", sessions=2000).front]
    assert sizes[:5] == [1, 2, 3, 4, 5]
