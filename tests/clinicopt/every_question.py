"""Every question of every package, on tiny inputs.

Each function yields names and results. Searches stop by effort, so the answers are repeatable.
"""

import datetime as dt
import json
from contextlib import ExitStack, contextmanager
from importlib import import_module
from unittest import mock

import numpy as np
import pandas as pd

import apptrules
import clinicopt
import consultseq
import mdcu
import mopass
from benchmarks.baselines.true_clinics import CLINICS, log_of
from cliniccore.results import Result
from cliniccore.stopping import Deadline
from clinicopt import published
from mdcu.engine.goal import most_patients
from mdcu.engine.instance import build_instance
from mdcu.engine.search.board import Board
from mopass.engine.simulation import Sample

FEW = apptrules.EvolutionSettings(population=6, generations=2)
EFFORT = 0.002
SHOWN = {"progress": True}
BRIEF = {"effort": EFFORT, **SHOWN}


def infusions():
    plain = mdcu.Unit(nurses=2, beds=2, days=2, opens="08:00", closes="10:00")
    unit = plain.replace(beds=1, chairs=1, start_date="2027-01-04")
    too_many = [mdcu.Patient(f"q{k}", 25 + 5 * (k % 9)) for k in range(70)]
    patients = too_many[:3]
    upset = mdcu.Disruptions(overrun=20, no_show=0.1)
    yield "solve", (plan := mdcu.solve(plain, patients, method="fifo", **SHOWN))
    yield "check", [str(fault) for fault in mdcu.check(plain.replace(beds=1), patients, plan)]
    yield "stress", mdcu.stress(plain, patients, plan, upset, sessions=10, **SHOWN)
    staffed = unit.replace(pharmacy={"mixers": 1}, oncologists={"staff": 1})
    stepped = mdcu.Patient("a", 30, mix_minutes=10, consult_minutes=10)
    mixed = [stepped, mdcu.Patient("course", 20, visits=2, gap_days=1), too_many[0]]
    diary = mdcu.Diary(staffed)
    for patient in mixed:
        diary.book(diary.offer(patient)[0])
    yield "diary", diary.plan()
    yield "moves", moves_of_the_search(staffed, [*mixed[:2], *too_many])
    yield "solve auto", mdcu.solve(unit, too_many, **BRIEF)
    yield "earliest", mdcu.solve(unit, patients, objective="earliest", **BRIEF)
    yield "level", mdcu.solve(unit, patients, balance=["workload"], **BRIEF)
    yield "genetic", mdcu.solve(plain, too_many[:20], method="genetic", **BRIEF)
    yield "milp", mdcu.solve(plain, patients, method="patient-milp", progress=True)
    yield (
        "compare",
        mdcu.compare([(plain, patients), (plain, too_many)], ["fifo"], effort=EFFORT),
    )
    yield "replan", mdcu.replan(plain, patients, plan, cancel=["q0"], **BRIEF)
    yield "buffers", mdcu.buffers(unit, patients, upset, sessions=10, **BRIEF)
    yield "what_if", mdcu.what_if(unit, patients, **BRIEF)
    yield "least_staffing", mdcu.least_staffing(unit, patients, **BRIEF)
    yield "day_template", mdcu.day_template(unit, patients[:2], **BRIEF)
    asked = dt.date(2027, 1, 3)
    history = [mdcu.Patient(f"h{k}", 50, requested=asked, due=1 + k % 2) for k in range(4)]
    yield "week_template", (week := mdcu.week_template(unit, history, runs=2, **BRIEF))
    yield "score_template", mdcu.score_template(unit, history, week, runs=2)
    yield "replay", mdcu.replay(unit, history, template=week, **BRIEF)


def moves_of_the_search(unit, patients):
    """Return the plans that mdcu's local searches reach in a set number of seeded moves."""
    board = Board(most_patients(build_instance(unit, mdcu.Waitlist(tuple(patients)))), seed=1)
    board.offer([])
    plans = [board.fill(range(len(patients)))]
    board.run(300, 20, np.inf, Deadline())
    board.offer(board.best())
    plans += [board.best(), board.calm(100, Deadline()), board.hasten(20, np.inf, Deadline())]
    return [*plans, board.tighten()]


def appointments():
    log = pd.DataFrame({"minutes": np.random.default_rng(0).gamma(4, 5, 40)})
    yield "fit", (fit := apptrules.fit(log, duration_column="minutes"))
    plain = fit.to_clinic(session_minutes=80, patients=4)
    busy = plain.replace(no_show=0.2, walk_in=0.3)
    few = {"sessions": 20, **SHOWN}
    trained = {"training_sessions": 20, **few}
    yield "evaluate", apptrules.evaluate(plain, "IBFI", **few)
    yield "compare", apptrules.compare(busy, ["i*M", "2BEG"], **few)
    yield "compare gpdr", apptrules.compare(busy.replace(convention="gpdr"), ["i*M", "2BEG"], **few)
    yield "replay", apptrules.replay(busy, "IBFI")
    yield "evolve gpdr", apptrules.evolve(plain, method="gpdr", settings=FEW, **trained)
    yield "evolve", apptrules.evolve(plain, settings=FEW, effort=EFFORT, **trained)
    yield "optimise", apptrules.optimise(busy, effort=EFFORT, **trained)
    yield "trade_off", apptrules.trade_off(plain, wait_prices=[1, 2], effort=EFFORT, **few)


def calls():
    hospital = published.general_hospital()
    hospital = hospital.replace(appointments=hospital.appointments[:5])
    few = {"sessions": 4, **SHOWN}
    trained = {"settings": FEW, "training_sessions": 3, **few}
    yield "evaluate", consultseq.evaluate(hospital, "FCFS", **few)
    yield "compare", consultseq.compare(hospital, ["FCFS", "EST"], **few)
    yield "display_costs", consultseq.display_costs(hospital, ["EST"], displays=[1, 2], **few)
    yield "explain", consultseq.explain(hospital, "EST", sessions=2)
    yield "replay", consultseq.replay(hospital, "EST")
    yield "evolve paper", consultseq.evolve(hospital, method="paper", **trained)
    yield "evolve", consultseq.evolve(hospital, effort=EFFORT, **trained)


def templates():
    clinic = published.breast_clinic().replace(closes="09:15")
    template = pd.DataFrame({"time": ["08:00", "08:10"], "type": "follow-up", "physician": 1})
    yield "evaluate", mopass.evaluate(clinic, template, sessions=20)
    yield "replay", mopass.replay(clinic, template)
    yield "search", (front := mopass.search(clinic, sessions=20, **BRIEF))
    yield "choose", front.choose()
    yield "improve", mopass.improve(clinic, template, sessions=20, effort=EFFORT)
    yield "what_if", mopass.what_if(clinic, sessions=20, **BRIEF)
    programme = mopass.stochastic_programme(clinic, patients=2, scenarios=2, sessions=20)
    yield "programme", programme


def whole_clinics():
    steps = [
        {"name": "triage", "resource": "nurse", "duration": 5, "gives_up_after": 15},
        {"name": "visit", "resource": "physician", "duration": 9},
    ]
    clinic = clinicopt.Clinic(
        opens="08:00",
        closes="09:00",
        physicians=["A", "B"],
        resources=[{"name": "nurse"}],
        types=[{"name": "any", "share": 1, "walk_ins_per_hour": 8, "steps": steps}],
        template=[{"time": "08:00", "type": "any", "physician": "A"}] * 3,
    )
    few = {"sessions": 10, **SHOWN}
    yield "simulate", clinicopt.simulate(clinic, **few)
    yield "compare", clinicopt.compare(clinic, {"pooled": {"pooled": True}}, **few)
    yield "lay_out", apptrules.lay_out(clinic, "IBFI", sessions=10)
    yield "station", consultseq.compare(clinic, {"latest": "0 - AT"}, station="nurse", **few)
    # Enough patients for the events to go in buckets.
    crowd = [{"name": "any", "walk_ins_per_hour": 200, "steps": steps}]
    yield "crowd", clinicopt.simulate(clinic.replace(types=crowd, template=[]), sessions=2)
    # More steps than a 32-bit set can hold, all taken while a room is kept.
    long = [{"name": f"s{k}", "resource": "nurse", "duration": 1} for k in range(33)]
    long.append({"name": "in", "resource": "physician", "duration": 1, "keep_until": "out"})
    long.append({"name": "out", "resource": "nurse", "duration": 1})
    kinds = [{"name": "any", "share": 1, "steps": long}]
    yield "many steps", clinicopt.simulate(clinic.replace(types=kinds), sessions=2)


def logs():
    log = log_of(CLINICS["family doctor"], 4, 0)
    yield "learn", (learnt := clinicopt.learn(log, hold_out=0))
    yield "validate", clinicopt.validate(learnt.clinic, log, days=2)


GROUPS = (infusions, appointments, calls, templates, whole_clinics, logs)


# Sizes that no argument sets, and that would take minutes in plain Python.
SMALLER = {
    "apptrules.methods.bowls._BOWL_SESSIONS": 64,
    "apptrules.methods.times.search._SESSIONS": 64,
    "apptrules.methods.times.search._SLOW_SESSIONS": 64,
    "cliniccore.learning.replaying._REPEATS": 20,
    "consultseq.methods.breeding._FINGERPRINT_SESSIONS": 4,
    "mdcu.questions.buffers._TRAINING_DAYS": 100,
}


@contextmanager
def less_training():
    draw = Sample.__init__

    def draw_ten_days(self, model, most, days, *rest):
        draw(self, model, most, 10, *rest)

    with ExitStack() as stack:
        stack.enter_context(mock.patch.object(Sample, "__init__", draw_ten_days))
        for name, size in SMALLER.items():
            module, constant = name.rsplit(".", 1)
            stack.enter_context(mock.patch.object(import_module(module), constant, size))
        yield


def as_data(result):
    if isinstance(result, pd.DataFrame):
        return json.loads(result.to_json())
    text = result.to_json() if isinstance(result, Result) else json.dumps(result, default=str)
    return json.loads(text)


def answers(group):
    """Return a group's answers by name, as they would be read back from JSON."""
    with less_training():
        return {name: as_data(result) for name, result in group()}
