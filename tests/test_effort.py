"""With ``effort``, a search gives the same answer whatever the clock does."""

import inspect
import json
import os
import subprocess
import sys
import time
from functools import partial
from itertools import count
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import apptrules
import clinicopt
import consultseq
import mdcu
import mopass
from cliniccore import milp, stopping
from cliniccore.effort import WorkClock, count_work, keeping_time_by
from cliniccore.parallel import threaded
from cliniccore.stopping import Deadline
from clinicopt import published
from manual.reference import commands_under

pytestmark = pytest.mark.real_time  # or every limit would be one of work

UNIT = mdcu.Unit(nurses=2, beds=5, days=2, opens="08:00", closes="13:00", start_date="2027-01-04")
PATIENTS = [
    mdcu.Patient(f"p{k}", int(minutes), 15, 10, requested=-1 - k % 7)
    for k, minutes in enumerate(np.random.default_rng(0).integers(4, 36, 50) * 5)
]
HISTORY = [
    mdcu.Patient(p.patient, p.infusion_minutes, requested="2027-01-03", due=1 + k % 2)
    for k, p in enumerate(PATIENTS[:24])
]
LOGNORMAL = {"distribution": "lognormal", "mean": 20, "cv": 0.5}
SESSION = apptrules.Clinic(patients=8, session_minutes=160, service=LOGNORMAL, walk_in=0.2)
CLINIC = clinicopt.Clinic(
    opens="08:00",
    closes="11:00",
    physicians=2,
    types=[
        {"name": name, "share": 0.5, "steps": [{"name": "talk", "resource": "physician"} | step]}
        for name, step in (("new", {"duration": LOGNORMAL}), ("review", {"duration": 10}))
    ],
    template=[
        {"time": "08:00", "type": kind, "physician": physician}
        for kind in ("new", "review") * 3
        for physician in (1, 2)
    ],
)
FEW = {"sessions": 200}


def make_room(**options):
    diary = mdcu.Diary(UNIT)
    for patient in PATIENTS:
        for offer in diary.offer(patient, 1):
            diary.book(offer)
    return repr(diary.make_room(mdcu.Patient("urgent", 60, due=1), **options))


def replan(**options):
    booked = mdcu.solve(UNIT, PATIENTS, method="fifo")
    return mdcu.replan(UNIT.replace(beds=4), PATIENTS, booked, **options)


# Each is too large to finish within its effort, so the limit decides where it stops.
SEARCHES = {
    **{
        f"mdcu.solve {method}": partial(mdcu.solve, UNIT, PATIENTS, method=method)
        for method in ("auto", "genetic", "rolling", "type-milp")
    },
    "mdcu.solve earliest": partial(mdcu.solve, UNIT, PATIENTS[:20], objective="earliest"),
    "mdcu.solve calm": partial(mdcu.solve, UNIT, PATIENTS[:16]),
    "mdcu.replan": replan,
    "mdcu.Diary.make_room": make_room,
    "mdcu.what_if": partial(mdcu.what_if, UNIT, PATIENTS),
    "mdcu.least_staffing": partial(mdcu.least_staffing, UNIT, PATIENTS),
    "mdcu.buffers": partial(mdcu.buffers, UNIT, PATIENTS, mdcu.Disruptions(overrun=9), **FEW),
    "mdcu.day_template": partial(mdcu.day_template, UNIT, PATIENTS),
    "mdcu.week_template": partial(mdcu.week_template, UNIT, HISTORY, runs=2),
    "mdcu.replay": partial(mdcu.replay, UNIT, HISTORY),
    "mdcu.compare": partial(mdcu.compare, [(UNIT, PATIENTS), (UNIT, PATIENTS[9:])], ["auto"]),
    "apptrules.optimise": partial(apptrules.optimise, SESSION, **FEW),
    "apptrules.trade_off": partial(apptrules.trade_off, SESSION, **FEW),
    "apptrules.evolve": partial(apptrules.evolve, SESSION, training_sessions=200, **FEW),
    "consultseq.evolve hospital": partial(
        consultseq.evolve, published.general_hospital(), training_sessions=20, **FEW
    ),
    "consultseq.evolve clinic": partial(
        consultseq.evolve, CLINIC, station="physician", training_sessions=100, **FEW
    ),
    "mopass.search auto": partial(mopass.search, CLINIC, **FEW),
    "mopass.search mopso": partial(mopass.search, CLINIC, method="mopso", **FEW),
    "mopass.improve": partial(mopass.improve, CLINIC, **FEW),
    "mopass.what_if": partial(mopass.what_if, CLINIC, **FEW),
    "mopass.stochastic_programme": partial(
        mopass.stochastic_programme, CLINIC, 5, scenarios=5, **FEW
    ),
}
EFFORT = 0.15


def without_seconds(answer):
    if isinstance(answer, pd.DataFrame):
        return without_seconds(answer.to_dict("records"))
    if isinstance(answer, dict):
        return {key: without_seconds(part) for key, part in answer.items() if key != "seconds"}
    if isinstance(answer, list):
        return [*map(without_seconds, answer)]
    return without_seconds(answer.to_dict()) if hasattr(answer, "to_dict") else answer


@pytest.fixture
def stall(monkeypatch):
    """Calling it makes an hour of real time pass between any two looks at the clock."""
    hours = count()
    clock = SimpleNamespace(
        perf_counter=lambda: 3600 * next(hours), perf_counter_ns=lambda: 3600 * 10**9 * next(hours)
    )
    return lambda: monkeypatch.setattr(stopping, "time", clock)


@pytest.mark.parametrize("search", SEARCHES.values(), ids=SEARCHES)
def test_a_stalling_machine_other_threads_and_a_progress_bar_change_nothing(search, stall):
    takes = inspect.signature(search).parameters
    first = search(effort=EFFORT, **({"threads": 1} if "threads" in takes else {}))
    stall()
    others = {"threads": 3, "progress": lambda done, state: None, "time_limit": 0}
    second = search(effort=EFFORT, **{name: others[name] for name in others.keys() & takes})
    assert without_seconds(second) == without_seconds(first)


def test_a_time_limit_beside_effort_is_said_to_be_unused(caplog):
    mdcu.solve(UNIT, PATIENTS, method="fifo", effort=1)
    assert caplog.messages == []
    mdcu.solve(UNIT, PATIENTS, method="fifo", effort=1, time_limit=5)
    assert caplog.messages == ["effort takes the place of the time limit, which is not used."]


def test_a_front_says_when_it_was_hurried():
    def is_hurried(effort):
        found = mopass.search(CLINIC, patients=14, effort=effort, **FEW)
        return any("short of time" in notice for notice in found.notices)

    assert (is_hurried(0.05), is_hurried(100)) == (True, False)


def test_a_time_limit_does_go_by_the_clock(stall):
    thorough = mdcu.solve(UNIT, PATIENTS, waiting="ignore", effort=EFFORT)
    stall()
    hurried = mdcu.solve(UNIT, PATIENTS, waiting="ignore", time_limit=60)
    assert (
        hurried.appointments == mdcu.solve(UNIT, PATIENTS, waiting="ignore", effort=0).appointments
    )
    assert hurried.appointments != thorough.appointments


def test_more_effort_gets_further_and_the_seconds_reported_are_real(stall):
    stall()
    short, long = (
        apptrules.evolve(SESSION, method="gp", training_sessions=200, effort=effort, **FEW)
        for effort in (0.02, 0.1)
    )
    assert len(short.history) < len(long.history) < apptrules.EvolutionSettings().generations
    assert "stopped early" in long.notices[0]
    assert long.seconds >= 3600


def test_a_fresh_process_gives_the_same_answer_by_the_command_line(tmp_path):
    """It has compiled and cached nothing yet, and orders its sets of text differently."""
    clinicopt.write_example("rostered-unit", tmp_path)
    files = [tmp_path / "unit.toml", tmp_path / "waitlist.csv"]
    command = [sys.executable, "-m", "clinicopt", "mdcu", "what-if", *files, "--effort=1", "--json"]
    ran = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONHASHSEED": "7"})
    assert json.loads(ran.stdout) == mdcu.what_if(*files, effort=1).to_dict()


def test_whatever_has_a_time_limit_has_effort_and_is_tried_here():
    functions = {"mdcu.Diary.make_room": mdcu.Diary.make_room, "milp.solve": milp.solve} | {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in (mdcu, apptrules, consultseq, mopass, clinicopt)
        for name in package.__all__
        if inspect.isfunction(getattr(package, name))
    }
    takes = {name: inspect.signature(function).parameters for name, function in functions.items()}
    limited = {name for name in takes if "time_limit" in takes[name]}
    assert limited == {name for name in takes if "effort" in takes[name]}
    assert limited - {"milp.solve"} == {name.split()[0] for name in SEARCHES}
    for name, command in commands_under():
        flags = {flag for parameter in command.params for flag in parameter.opts}
        assert ("--time-limit" in flags) == ("--effort" in flags), name


@pytest.mark.parametrize("effort", [-1, float("nan"), float("inf"), "5", True])
def test_a_bad_effort_is_refused_by_name(effort):
    with pytest.raises(mdcu.InputError, match=r"^effort is"):
        mdcu.solve(UNIT, PATIENTS, effort=effort)


def test_each_thread_sees_only_its_own_work_and_the_caller_sees_it_all():
    def work(seconds):
        own = Deadline(3)
        count_work(seconds)
        time.sleep(0.001)  # lets the other threads in
        return own.remaining, whole.elapsed

    with keeping_time_by(WorkClock()):
        whole = Deadline(10)
        assert list(threaded(work, [1, 2, 4], threads=3)) == [(2, 0), (1, 0), (0, 0)]
        assert (whole.remaining, whole.share(0.5).seconds) == (3, 1.5)
    assert not Deadline(10).limits_work
