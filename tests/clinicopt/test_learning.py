"""Clinics learnt from the logs of SimPy ones, whose truth is known."""

import json
import math
import tomllib
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from typer.testing import CliRunner

import clinicopt
from benchmarks.baselines.true_clinics import CLINICS, dirtied, in_blocks, log_of, outcome
from benchmarks.learning import as_slots, described
from cliniccore.errors import InputError
from clinicopt.cli import app


@cache
def logged(name):
    return log_of(CLINICS[name], 60, 0)


@cache
def learnt(name, dirty=False):
    log = dirtied(logged(name), 0.03, 0) if dirty else logged(name)
    return clinicopt.learn(log, hold_out=0).clinic


@cache
def true_stays(name):
    truth = CLINICS[name]
    return [outcome(truth, t, 300, 1)[0] for t in (truth.template, in_blocks(truth.template))]


def kind_of(clinic, name):
    return next(kind for kind in clinic.types if kind.name == name)


both = pytest.mark.parametrize("dirty", [False, True], ids=["clean", "dirty"])


@both
@pytest.mark.parametrize("name", CLINICS)
def test_the_stay_is_predicted_under_the_logged_template_and_another(name, dirty):
    clinic = learnt(name, dirty)
    templates = (None, as_slots(clinic, in_blocks(CLINICS[name].template)))
    stays = [clinicopt.simulate(clinic, t, sessions=2000).stay.mean for t in templates]
    assert stays == pytest.approx(true_stays(name), rel=0.08 if dirty else 0.05)


@both
def test_staff_hours_chances_and_the_template_are_recovered(dirty):
    clinic, truth = learnt("eye clinic", dirty), CLINICS["eye clinic"]
    assert clinic.counts == {"clerk": 1, "technician": 2, "scanner": 1, "physician": 3}
    assert (clinic.physicians, clinic.pooled) == (("Dr A", "Dr B", "Dr C"), False)
    # Nobody is booked just before lunch, so the log shows only when it ends.
    assert {(row.resource, row.end) for row in clinic.breaks} == {
        ("physician", "13:15"),
        ("technician", "12:45"),
    }
    assert [(b.start, b.end) for b in learnt("family doctor", dirty).breaks] == [("10:30", "10:45")]
    assert [(shift.name, shift.start) for shift in clinic.shifts] == [("Dr C", "10:00")]
    steps = {step.name: step for step in kind_of(clinic, "return").steps}
    assert steps["scan"].probability == pytest.approx(0.6, abs=0.04)
    assert (steps["dilation"].resource, clinic.no_show) == (None, pytest.approx(0.08, abs=0.015))
    assert clinic.lateness.expected == pytest.approx(-10, abs=0.7)
    assert sorted(map(repr, clinic.template)) == sorted(
        map(repr, clinic.replace(template=as_slots(clinic, truth.template)).template)
    )


@both
def test_a_wait_for_results_is_told_from_the_queue_that_hides_it(dirty):
    clinic = learnt("blood results", dirty)
    _, results, *_ = clinic.types[0].steps
    assert (results.resource, results.duration.expected) == (None, pytest.approx(35, abs=1))
    assert (clinic.pooled, clinic.breaks) == (True, ())


@both
def test_calling_orders_rooms_returns_and_a_night_of_walk_ins(dirty):
    family, night = learnt("family doctor", dirty), learnt("walk-in centre", dirty)
    assert (family.seen_early, night.seen_early) == (False, True)
    assert kind_of(night, "urgent").priority > kind_of(night, "minor").priority
    assert kind_of(night, "minor").walk_ins_per_hour == pytest.approx([5, 7, 8, 6, 4, 2, 1], abs=1)
    assert [(shift.number, shift.end) for shift in night.shifts] == [(3, "23:00")]
    assert learnt("skin clinic", dirty).types[0].steps[0].keep_until == "excision"
    fracture = kind_of(learnt("fracture clinic", dirty), "new")
    assert [step.name for step in fracture.steps] == ["examination", "x-ray", "examination (2)"]


@pytest.mark.parametrize("by_appointment", [False, True])
def test_order_of_appointment_is_told_from_order_of_arrival(by_appointment):
    template = [(510 + 10 * k, "routine", "Dr F") for k in range(18)]
    truth = replace(
        CLINICS["family doctor"], template=template, seen_early=True, by_appointment=by_appointment
    )
    calling = clinicopt.learn(log_of(truth, 30, 0), hold_out=0).clinic.calling
    assert [rule.by for rule in calling.values()] == ["appointment"] * by_appointment


def test_own_lists_are_seen_behind_a_wait_for_results(tmp_path):
    clinicopt.write_example("haematology-log", tmp_path)
    clinic = clinicopt.learn(tmp_path / "log.csv", hold_out=0).clinic
    assert (clinic.pooled, clinic.shifts) == (False, ())
    assert clinic.types[0].steps[1].duration.expected == pytest.approx(20, abs=1)


def test_bookings_that_differ_by_day_give_a_real_days_template():
    log = logged("fracture clinic")
    visits = log["visit"].drop_duplicates().sample(frac=0.8, random_state=0)
    log = log[log["visit"].isin(visits)]
    found = clinicopt.learn(log, hold_out=0)
    assert len(found.template) == pytest.approx(len(visits) / 60, abs=1.5)
    booked = log.drop_duplicates("visit")
    times = booked["appointment"].dt
    minutes = 60 * times.hour + times.minute - found.clinic.opening
    days = booked.assign(time=minutes).groupby(times.date)[["time", "type"]]
    slots = sorted([slot.time, slot.type] for slot in found.template)
    assert slots in [sorted(own.to_numpy().tolist()) for _, own in days]


def test_a_pooled_physicians_hours_go_to_the_right_name():
    log = logged("blood results").copy()
    doctors = log[log["resource"] == "physician"].sort_values("start")
    free = dict.fromkeys(["Dr A", "Dr B"], log["start"].min())
    for row in doctors.itertuples():
        name = next(name for name, time in free.items() if time <= row.start)
        log.loc[row.Index, "staff"], free[name] = name, row.end
    # Dr A sees nobody for an hour, while patients wait for Dr B.
    away = (log["staff"] == "Dr A") & (log["start"].dt.hour == 10)
    log = log[~log["visit"].isin(log["visit"][away])]
    clinic = clinicopt.learn(log, hold_out=0).clinic
    assert (clinic.pooled, {row.name for row in clinic.breaks}) == (True, {"Dr A"})


def test_a_sound_model_holds_and_a_doctor_called_away_or_a_drift_is_seen():
    truth = CLINICS["family doctor"]
    assert clinicopt.learn(logged("family doctor")).validation.holds
    sound = clinicopt.learn(logged("skin clinic"))
    assert sound.summary().startswith("The model holds on 15 days that it had not seen")
    away = clinicopt.learn(log_of(replace(truth, called_away=2), 60, 0)).validation
    assert (away.holds, "called away" in away.summary()) == (False, True)
    drifting = clinicopt.learn(log_of(replace(truth, drift=0.4), 60, 0)).validation
    assert (drifting.holds, "drifted" in drifting.summary()) == (False, True)


def test_a_drift_is_told_even_with_no_days_held_out_and_recent_days_avoid_it():
    log = log_of(replace(CLINICS["blood results"], drift=0.4), 60, 0)
    assert clinicopt.learn(log, hold_out=0).summary().startswith("The step review has drifted")
    recent = clinicopt.learn(log, last_days=12, hold_out=0)
    assert (recent.days, recent.drifts) == (12, ())
    assert recent.clinic.types[0].steps[2].duration.expected == pytest.approx(15 * 1.36, rel=0.08)


def test_a_file_written_by_hand_is_checked_too():
    clinic = described(CLINICS["skin clinic"]).model_dump(exclude_none=True)
    for step, stage in zip(
        clinic["types"][0]["steps"], CLINICS["skin clinic"].stages["lesion"], strict=True
    ):
        step |= {"name": stage.name.upper()} | ({"keep_until": "EXCISION"} if stage.kept else {})
    right = clinicopt.Clinic(**clinic)
    assert clinicopt.validate(right, logged("skin clinic")).holds
    wrong = clinicopt.validate(right.replace(physicians=3), logged("skin clinic"), days=15)
    assert wrong.summary().startswith("The model does not hold on 15 days")
    assert "how many are on duty" in wrong.summary()
    with pytest.raises(InputError, match="none of the log's steps"):
        clinicopt.validate(right, logged("family doctor"))


@pytest.mark.parametrize("example", ["eye-clinic", "urgent-care-centre", "nurse-clinic"])
def test_our_own_log_gives_back_its_clinic(example, tmp_path):
    clinicopt.write_example(example, tmp_path)
    clinic = clinicopt.read_clinic(tmp_path / "clinic.toml")
    # A session of a clinic that never closes is several days, and 60 days are enough.
    clinicopt.simulate(clinic, sessions=math.ceil(60 / clinic.days), log=tmp_path / "log.csv")
    found = clinicopt.learn(tmp_path / "log.csv", hold_out=0)
    assert found.clinic.counts == clinic.counts
    assert {kind.name for kind in found.clinic.types} == {kind.name for kind in clinic.types}
    stays = [clinicopt.simulate(one, sessions=500).stay.mean for one in (found.clinic, clinic)]
    assert stays[0] == pytest.approx(stays[1], rel=0.05)
    assert clinicopt.validate(clinic, tmp_path / "log.csv").holds


def test_the_command_writes_a_commented_clinic_that_names_no_patient(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    log = dirtied(logged("fracture clinic"), 0.03, 0)
    for k, column in enumerate(["type", "step", "resource", "staff", "status", "start"]):
        log[column] = log[column].astype(object)
        log.loc[log["step"].dropna().index[100 * k + 7], column] = "MRN-in-the-wrong-cell"
    log.to_csv("log.csv", index=False)
    command = "learn log.csv --clinic mine.toml --report r.html --flagged f.csv --json"
    run = CliRunner().invoke(app, command.split())
    text = (tmp_path / "mine.toml").read_text()
    assert "MRN" not in text + run.output + (tmp_path / "r.html").read_text().split("data:")[0]
    assert "MRN-" not in (tmp_path / "r.html").read_text()
    result = clinicopt.LearntClinic.from_json(run.stdout)
    assert clinicopt.read_clinic("mine.toml") == result.clinic
    assert tomllib.loads(text)["template"] == "mine-template.csv"
    assert text.count("Observations:") > 8
    assert "ends before it starts" in (tmp_path / "f.csv").read_text()
    checked = CliRunner().invoke(
        app, ["validate", "mine.toml", "log.csv", "--days", "10", "--json"]
    )
    assert json.loads(checked.stdout)["days"] == 10


def test_what_a_log_cannot_tell_is_said():
    log = logged("family doctor")
    unarrived = clinicopt.learn(log.drop(columns="arrival"), hold_out=2)
    assert "cannot tell the wait for the first step" in unarrived.limits[0]
    assert "wait for" not in {check.measure for check in unarrived.validation.checks}
    assert clinicopt.learn(log.head(60)).summary().startswith("The model is untested")


def test_a_rare_route_is_merged_with_a_notice():
    log = logged("blood results").copy()
    log.loc[log.index[log["step"] == "injection"][:2], "step"] = "blood"
    found = clinicopt.learn(log, hold_out=0)
    assert any("1 rare route, taken by 2 visits" in notice for notice in found.notices)
    assert "blood (2)" not in found.text


def test_the_log_is_never_written_over(tmp_path):
    logged("family doctor").to_csv(path := tmp_path / "mine-template.csv", index=False)
    for arguments in ({"clinic": tmp_path / "mine.toml"}, {"flagged": path}):
        with pytest.raises(InputError, match="would be lost"):
            clinicopt.learn(path, **arguments)


def test_an_early_patient_can_be_kept_until_due():
    clinic = clinicopt.Clinic(
        opens="08:00",
        closes="10:00",
        physicians=1,
        lateness=-12,
        types=[
            {
                "name": "a",
                "share": 1,
                "steps": [{"name": "s", "resource": "physician", "duration": 5}],
            }
        ],
        template=[{"time": "09:00", "type": "a", "physician": 1}],
    )
    found = [clinicopt.simulate(clinic.replace(seen_early=e), sessions=5) for e in (True, False)]
    assert np.allclose([(one.wait.mean, one.stay.mean) for one in found], [(0, 5), (12, 17)])
