"""One small result of each kind, in which whatever a user can name has the name given."""

import datetime as dt

import numpy as np
import pandas as pd

import apptrules
import clinicopt
import consultseq
import mdcu
import mopass
from benchmarks.baselines.true_clinics import CLINICS, log_of
from clinicopt import published
from clinicopt.studies.findings import Chart, Exhibit

FEW = apptrules.EvolutionSettings(population=8, generations=2)


def infusions(name):
    roster = [mdcu.Shift(nurse=name, skills=[name], break_start="09:00", break_end="09:10")]
    unit = mdcu.Unit(
        beds=1,
        chairs=1,
        days=2,
        opens="08:00",
        closes="10:00",
        start_date=dt.date(2027, 1, 4),
        roster=[*roster, mdcu.Shift(nurse="B", start="08:30")],
        hours={"tue": {"closes": "10:30"}},
        closed=["sun"],
    )
    patients = [
        mdcu.Patient(name, 80, treatment=name, requested=-3, due=1, skills=[name], place="bed"),
        mdcu.Patient("course", 20, requested=dt.date(2027, 1, 2), visits=2, gap_days=1),
        *(mdcu.Patient(f"{name}{k}", 80, earliest=2) for k in range(3)),
    ]
    plan, upset = mdcu.solve(unit, patients), mdcu.Disruptions(overrun=20, no_show=0.1)
    yield plan
    yield mdcu.replan(unit, patients, plan, cancel=[name])
    yield mdcu.stress(unit, patients, plan, upset, sessions=20)
    yield mdcu.buffers(unit, patients, upset, sessions=20)
    yield mdcu.what_if(unit, patients)
    yield mdcu.least_staffing(unit, patients)
    yield mdcu.day_template(unit, patients)
    asked = dt.date(2027, 1, 3)
    history = [mdcu.Patient(f"{name}{k}", 50, requested=asked, due=1 + k % 2) for k in range(4)]
    yield (template := mdcu.week_template(unit, history, effort=1, runs=2))
    yield mdcu.replay(unit, history, template=template, effort=1)
    chain = unit.replace(pharmacy={"mixers": 1}, oncologists={"staff": 1}, open_ended=True)
    diary = mdcu.Diary(chain.replace(regimens=[{"regimen": name, "infusion_minutes": 30}]))
    steps = {"mix_minutes": 10, "consult_minutes": 10}
    for patient in (
        mdcu.Patient(name, regimen=name, **steps),
        mdcu.Patient("b", 20, visits=2, gap_days=7),
    ):
        diary.book(diary.offer(patient)[0], lock=True)
    yield diary.plan()


def appointments(name):
    minutes = np.random.default_rng(0).gamma(4, 5, 40)
    log = pd.DataFrame({"minutes": minutes, "kind": [name, "other"] * 20})
    yield (fit := apptrules.fit(log, duration_column="minutes", class_column="kind"))
    clinic = fit.to_clinic(session_minutes=80, patients=4)
    yield apptrules.evaluate(clinic, "IBFI", sessions=50)
    yield apptrules.compare(clinic, {name: "i*M", "other": "2BEG"}, sessions=50)
    yield apptrules.optimise(clinic, training_sessions=50, sessions=50)
    yield apptrules.trade_off(clinic, wait_prices=[1, 2], sessions=50)
    yield apptrules.evolve(clinic, method="gpdr", settings=FEW, training_sessions=50, sessions=50)
    yield apptrules.replay(clinic, "IBFI")


def calls(name):
    text = published.general_hospital().model_dump_json().replace('"imaging"', '"ROOM"')
    hospital = consultseq.Hospital.model_validate_json(text.replace("ROOM", name))
    hospital = hospital.replace(appointments=hospital.appointments[:5])
    rules = {name: "FCFS", "EST": "EST"}
    yield consultseq.compare(hospital, rules, sessions=50)
    yield consultseq.display_costs(hospital, rules, displays=[1, 2], sessions=50)
    yield consultseq.explain(hospital, "FCFS", sessions=3)
    yield consultseq.evolve(hospital, method="paper", settings=FEW, training_sessions=9, sessions=9)


def templates(name):
    text = published.breast_clinic().replace(closes="09:15").model_dump_json()
    clinic = mopass.Clinic.model_validate_json(
        text.replace("follow-up", name).replace("assistant", name)
    )
    yield (front := mopass.search(clinic, sessions=200, effort=0.3))
    yield front.choose()
    yield mopass.what_if(clinic, sessions=200, effort=0.3)


def whole_clinics(name):
    steps = [
        {"name": name, "resource": name, "duration": 5},
        {"name": "b", "resource": "physician", "duration": 9},
    ]
    clinic = clinicopt.Clinic(
        opens="08:00",
        closes="09:00",
        physicians=[name, "B"],
        resources=[{"name": name}],
        types=[{"name": name, "share": 1, "walk_ins_per_hour": 2, "steps": steps}],
        template=[{"time": "08:00", "type": name, "physician": name}] * 3,
    )
    yield clinicopt.simulate(clinic, sessions=50)
    yield clinicopt.compare(clinic, {name: {"pooled": True}}, sessions=50)
    yield apptrules.lay_out(clinic, sessions=50)
    yield consultseq.compare(clinic, {name: "AT"}, station=name, sessions=50)


def logs(name):
    log = log_of(CLINICS["family doctor"], 8, 0).assign(type=name)
    log = log.replace({"step": {"consultation": name}, "staff": {"Dr F": name}})
    yield (learnt := clinicopt.learn(log))
    yield learnt.validation


def findings(name):
    frame = pd.DataFrame({"x": [1, 2], "y": [3.0, 4.0], "series": name})
    exhibit = Exhibit.of(
        "Table", name, frame, chart=Chart(kind="lines", x="x", y="y", series="series")
    )
    yield clinicopt.Findings(study="mdcu", size="quick", headline=name, runs=2, exhibits=[exhibit])


MAKERS = (infusions, appointments, calls, templates, whole_clinics, logs, findings)
