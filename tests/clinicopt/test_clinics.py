"""One clinic file, and every question asked of it."""

from pathlib import Path

import pandas as pd
import pytest

import apptrules
import clinicopt
import consultseq
import mopass
from cliniccore import InputError
from cliniccore.clinic import Slot
from clinicopt import published
from tests.cliniccore.clinic.clinics import VISIT, clinic_of, exponential, pools, step


@pytest.fixture
def eye(tmp_path):
    clinicopt.write_example("eye-clinic", tmp_path)
    return clinicopt.read_clinic(tmp_path / "clinic.toml")


def agree(a, half_a, b, half_b):
    return abs(a - b) < 1.5 * (half_a**2 + half_b**2) ** 0.5


def test_one_doctors_session_converts_to_the_same_figures():
    classes = [
        {
            "name": "new",
            "count": 3,
            "service": exponential(25),
            "lateness": {"distribution": "normal", "mean": -5, "sd": 8},
        },
        {"name": "walk-in", "count": 7, "no_show": 0.2},
    ]
    session = apptrules.Clinic(
        patients=10,
        session_minutes=190.5,
        service=exponential(15),
        walk_in=0.2,
        doctor_late=exponential(5),
        classes=classes,
    )
    for own in (session, session.replace(classes=(), doctor_late=None)):
        before = apptrules.evaluate(own, "2BEG", sessions=40_000)
        after = clinicopt.simulate(own, before, sessions=40_000)
        wait, widths = after.wait_once_due, before.half_widths
        assert agree(
            before.total_wait,
            widths["total_wait"],
            wait.mean * after.seen.mean,
            wait.half_width * after.seen.mean,
        )
        assert agree(before.overtime, widths["overtime"], *vars(after.overtime).values())
        assert agree(before.seen, widths["seen"], *vars(after.seen).values())


def test_a_hospital_converts_to_the_same_figures():
    hospital, options = (
        published.general_hospital(),
        {"weights": (0.4, 0.4, 0.2), "display": 3, "sessions": 6000},
    )
    before = {rule.name: rule for rule in consultseq.compare(hospital, **options).rules}
    after = {rule.name: rule for rule in consultseq.compare(hospital.to_clinic(), **options).rules}
    for name, rule in before.items():
        assert agree(rule.cost, rule.half_width, after[name].cost, after[name].half_width)


def test_simulate_and_mopass_and_the_log_agree_on_any_number_of_threads(eye):
    found = clinicopt.simulate(eye, sessions=3000, threads=1)
    assert clinicopt.simulate(eye, sessions=3000, threads=2) == found
    scored = mopass.evaluate(eye, found, sessions=3000)
    assert [
        scored.time_in_system,
        scored.wait,
        scored.overtime_risk,
        *scored.utilisation.values(),
    ] == pytest.approx(
        [
            found.stay.mean,
            found.wait.mean,
            found.overtime_risk.mean,
            *(r.utilisation.mean for r in found.resources),
        ]
    )
    few = clinicopt.simulate(eye, sessions=30)
    visits = few.events().groupby("visit").agg({"end": "max", "arrival": "first"})
    assert len(visits) == 30 * len(eye.template)
    stays = (visits["end"] - visits["arrival"]).dt.total_seconds() / 60
    assert [stays.mean(), stays.quantile(0.9)] == pytest.approx(
        [few.stay.mean, few.stay_p90.mean], abs=0.02
    )


def test_intervals_cover_the_truth():
    clinic = clinic_of(step("x", duration=exponential(10)), physicians=0)
    runs = [
        clinicopt.simulate(clinic, [Slot(0, "a")] * 5, sessions=100, seed=k, threads=1)
        for k in range(120)
    ]
    for name, truth in (("stay", 10), ("stay_p90", 23.026)):
        hits = sum(
            abs(getattr(run, name).mean - truth) < getattr(run, name).half_width for run in runs
        )
        assert 106 <= hits < 120


def test_scenarios_meet_the_same_patients(eye):
    scenarios = {
        "a spare scanner": {"resources": [{"name": "scanner", "count": 2}]},
        "a quicker scan": {"types": [{"name": "new", "steps": [{"name": "scan", "duration": 1}]}]},
        "nothing": {},
    }
    found = clinicopt.compare(eye, scenarios, sessions=500)
    assert vars(found["nothing"].change["wait"]) == pytest.approx(
        {"mean": 0, "half_width": 0}, abs=1e-6
    )
    more = found["a spare scanner"]
    assert more.seen == found["today"].seen
    assert more.change["wait"].mean == pytest.approx(more.wait.mean - found["today"].wait.mean)
    assert more.change["wait"].half_width < more.wait.half_width / 2
    assert "With a spare scanner, waiting falls by" in found.summary()
    assert [notice[:38] for notice in found.notices] == ["The scenario 'nothing' changed nothing"]
    with pytest.raises(InputError, match=r"unknown step 'scna'\. Did you mean 'scan'"):
        clinicopt.compare(
            eye, {"typo": {"types": [{"name": "new", "steps": [{"name": "scna", "duration": 1}]}]}}
        )
    with pytest.raises(InputError, match="'scaner', which no step uses"):
        clinicopt.compare(eye, {"typo": {"resources": [{"name": "scaner", "count": 2}]}})


@pytest.mark.parametrize("rule", ["IBFI", "2BEG", "UNIVERSAL"])
def test_a_rule_lays_out_one_list_as_it_does_one_session(rule):
    session = apptrules.Clinic(
        patients=12, session_minutes=240, service=exponential(19), no_show=0.1
    )
    laid = apptrules.lay_out(session.to_clinic(), rule, patients=12, grid=1, sessions=2)
    assert [slot.time for slot in laid.template] == pytest.approx(
        apptrules.evaluate(session, rule).times, abs=0.5
    )


def test_a_rule_allows_for_earlier_steps_breaks_and_hours_on_duty():
    pause = {"resource": "physician", "number": 2, "start": "08:00", "end": "09:30"}
    clinic = clinic_of(
        step("drops", duration=30),
        VISIT | {"duration": 15},
        physicians=2,
        closes="10:00",
        breaks=[pause],
    )
    laid = apptrules.lay_out(clinic, "IBFI", patients=9, sessions=2)
    assert [slot.time for slot in laid.template if slot.physician == 2] == [60, 75]


def test_a_calling_rule_is_found_at_any_station_and_the_clinic_then_calls_by_it():
    def walking(name, minutes):
        return {
            "name": name,
            "walk_ins_per_hour": 4,
            "steps": [step("dress", "nurse", minutes), VISIT | {"duration": 1}],
        }

    clinic = clinic_of(types=[walking("short", 2), walking("long", 11)], resources=pools(nurse=1))
    found = consultseq.compare(clinic, station="nurse", sessions=2000)
    assert found.name == "shortest step first"
    assert "It rises for long patients" in found.summary()
    assert clinicopt.simulate(found.clinic, sessions=2000).wait.mean == pytest.approx(found.cost)
    # With a weight of 10 the longer visits cost more for each minute, and go first.
    few = consultseq.EvolutionSettings(population=10, generations=2)
    bred = consultseq.evolve(
        clinic,
        station="nurse",
        weights={"long": 10},
        settings=few,
        training_sessions=200,
        sessions=2000,
    )
    [best] = (rule for rule in bred.rules if rule.name == bred.name)
    assert best.waits["long"].change.mean < 0 < best.waits["short"].change.mean
    assert best.saving.mean > best.saving.half_width


def test_evolution_finds_a_rule_that_no_stock_rule_is():
    """The physician is fed best by a slow patient now and then, which no fixed order does."""
    draw = step("draw", "nurse", 5)
    types = [
        {
            "name": "slow",
            "share": 0.5,
            "steps": [draw, step("rest", duration=5), VISIT | {"duration": 30}],
        },
        {"name": "quick", "share": 0.5, "steps": [draw, step("rest", duration=35)]},
    ]
    clinic = clinic_of(types=types, resources=pools(nurse=1), calling={"nurse": "0 - AR"})
    slots = [Slot(0, "quick", 1)] * 5 + [Slot(1, "slow", 1)] * 5 + [Slot(2, "quick", 1)] * 5
    bred = consultseq.evolve(
        clinic, station="nurse", template=slots, training_sessions=2, sessions=2
    )
    assert bred.name == "the evolved rule"
    assert bred.gain_over_stock.mean > 1


def test_each_commands_output_is_the_next_ones_input(cli):
    cli("example", "eye-clinic", ".")
    few = ("--sessions", 200)
    found = cli("simulate", "clinic.toml", "today.csv", *few, "--log", "log.csv", "--json").json
    for key in ("stay", "wait", "overtime", "overtime_risk", "seen"):
        assert found[key].keys() == {"mean", "half_width"}
    assert found["resources"][-1]["name"] == "physician"
    log = pd.read_csv("log.csv")
    assert (log["status"] == "no-show").mean() > 0
    assert log["step"].isna().equals(log["status"] == "no-show")
    assert set(log["staff"].dropna()) == {"Dr A", "Dr B", "Dr C"}

    cli("apptrules", "lay-out", "clinic.toml", "--spare-minutes", 45, *few, "--out", "rule.csv")
    cli("mopass", "improve", "clinic.toml", "rule.csv", "--effort", 1, *few, "--out", "new.xlsx")
    rules = cli(
        "consultseq",
        "compare",
        "clinic.toml",
        "new.xlsx",
        "--station",
        "technician",
        "--rule",
        "WL",
        *few,
        "--json",
    ).json
    assert {"today", "custom", "appointment"} <= {rule["name"] for rule in rules["rules"]}
    Path("more.toml").write_text('resources = [{ name = "technician", count = 3 }]')
    both = cli(
        "simulate", "clinic.toml", "--beside", "new.xlsx", "--beside", "more.toml", *few, "--json"
    ).json
    assert [one["name"] for one in both["scenarios"]] == ["today", "new", "more"]
    assert both["scenarios"][1]["template"] == rules["template"]


@pytest.mark.parametrize("name", ["general-hospital", "outpatient-clinic", "breast-clinic"])
def test_every_format_converts(cli, name):
    cli("example", name, ".")
    cli("convert", "clinic.toml", "new.toml")
    assert mopass.read_clinic("new.toml") == clinicopt.read_clinic("clinic.toml")


def test_a_file_that_the_clinic_names_is_not_written_over(cli):
    cli("example", "eye-clinic", ".")
    for flag in ("--out", "--log"):
        assert cli("simulate", "clinic.toml", flag, "today.csv").code == 2
    assert Path("today.csv").read_text().startswith("time,type,physician")


def test_no_rule_undoes_triage_unless_the_types_are_priced():
    def walking(name, minutes, priority):
        return {
            "name": name,
            "walk_ins_per_hour": 3,
            "priority": priority,
            "steps": [VISIT | {"duration": minutes}],
        }

    clinic = clinic_of(
        types=[walking("urgent", 12, 1), walking("long", 5, 0), walking("short", 1, 0)]
    )
    kept = consultseq.compare(clinic, sessions=1000)
    assert {round(rule.waits["urgent"].wait.mean) for rule in kept.rules} == {
        round(kept.rules[0].waits["urgent"].wait.mean)
    }
    assert clinicopt.simulate(kept.clinic, sessions=1000).wait.mean == pytest.approx(kept.cost)
    free = consultseq.compare(clinic, weights={"urgent": 1}, sessions=1000)
    assert free.rules[0].waits["urgent"].change.mean > 0.5


def test_a_template_that_breaks_the_limit_on_overtime_is_not_advised(tmp_path):
    clinicopt.write_example("eye-clinic", tmp_path)
    late = apptrules.lay_out(tmp_path / "clinic.toml", sessions=500)
    assert late.scenarios[-1].overtime_risk.mean > 0.5
    assert late.summary().startswith("Too many days run past closing if you book 47 patients")
