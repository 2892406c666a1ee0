import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clinicopt
import mdcu
from cliniccore.errors import InputError

ROOT = Path(__file__).parents[2]
POSIX = pytest.mark.skipif(os.name != "posix", reason="kills processes by signal")


@pytest.fixture(scope="module")
def toy():
    """Made inside a function, so that it travels by value, as a notebook's would."""

    def run(scale, method, seed, log=None, gate=None):
        if log:
            with open(log, "a") as file:
                print(scale, method, seed, os.getpid(), file=file)
        for _ in range(600):
            if not gate or seed < 2 or os.path.exists(gate):
                break
            time.sleep(0.05)
        if (method, seed) == ("raises", 1):
            raise ZeroDivisionError("no luck")
        if (method, seed) == ("dies", 1):
            os._exit(9)
        return {"value": scale * np.random.default_rng(seed).random()}

    return run


def results(frame):
    return frame.drop(columns=["run_seconds", "seconds"], errors="ignore")


def lines(log):
    return log.read_text().splitlines() if log.exists() else []


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_failures_are_recorded_and_the_rest_go_on(toy, tmp_path):
    log = tmp_path / "log"
    grid = ({"a": 1, "b": 10}, {name: {"log": log} for name in ("raises", "dies")}, 3, tmp_path)
    frame = clinicopt.run_study(*grid, run=toy, workers=2)
    assert list(frame.columns) == ["problem", "method", "seed", "value", "run_seconds", "error"]
    assert frame["error"].notna().tolist() == [False, True, False] * 4
    assert frame["error"][1] == "ZeroDivisionError: no luck"
    assert frame["value"][8] == 10 * np.random.default_rng(2).random()
    pd.testing.assert_frame_equal(clinicopt.run_study(*grid, run=toy), frame)
    assert (len(lines(log)), len(clinicopt.read_study(tmp_path))) == (12, 12)
    clinicopt.run_study(
        grid[0], {"raises": {"log": str(log)}}, *grid[2:], run=toy, retry_failed=True
    )
    assert len(lines(log)) == 14


def test_other_settings_are_refused_and_more_seeds_are_not(tmp_path):
    unit, path = mdcu.generate("small")[0], tmp_path / "list.csv"
    path.write_text("patient,infusion_minutes\na,30\n")
    first = clinicopt.run_study({"u": (unit, path)}, ["fifo"], 1, tmp_path, workers=1)
    [stored] = [json.loads(file.read_text()) for file in (tmp_path / "runs").iterdir()]
    assert mdcu.Plan.from_json(json.dumps(stored["result"])).scheduled == first["scheduled"][0] == 1
    assert stored["versions"]["numpy"] == np.__version__
    changed = [
        ({"u": (unit.replace(beds=2), path)}, ["fifo"], None, "problem"),
        ({"u": (unit, path)}, {"fifo": {"time_limit": 1}}, None, "options"),
        ({"u": (unit, path)}, ["fifo"], lambda *_, **__: {}, "run"),
    ]
    for problems, methods, run, what in changed:
        with pytest.raises(InputError, match=f"fifo on 'u' that differ in their {what}"):
            clinicopt.run_study(problems, methods, [7], tmp_path, run=run)
    path.write_text("patient,infusion_minutes\na,35\n")
    with pytest.raises(InputError, match="differ in their problem"):
        clinicopt.run_study({"u": (unit, path)}, ["fifo"], 2, tmp_path)


SCRIPT = """
import os, signal, time
import clinicopt

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it

def run(problem, method, seed):
    with open("log", "a") as file:
        print(seed, os.getpid(), file=file)
    for _ in range(600):
        if seed < 3 or os.path.exists("gate"):
            return {"square": seed**2}
        time.sleep(0.05)

print(clinicopt.run_study({"p": 0}, ["m"], 6, "study", run=run, workers=1)["square"].tolist())
"""


@POSIX
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_killed_study_resumes_without_redoing_or_losing_a_run(tmp_path, how):
    (tmp_path / "script.py").write_text(SCRIPT)
    command, log = [sys.executable, "script.py"], tmp_path / "log"
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(ROOT)}}
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as first:
        wait_for(lambda: len(lines(log)) == 4)
        first.send_signal(getattr(signal, how))
    assert clinicopt.read_study(tmp_path / "study")["seed"].tolist() == [0, 1, 2]
    (tmp_path / "gate").touch()
    assert subprocess.check_output(command, text=True, **options) == "[0, 1, 4, 9, 16, 25]\n"
    assert [line.split()[0] for line in lines(log)] == ["0", "1", "2", "3", "3", "4", "5"]


@POSIX
@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_although_a_worker_is_killed(toy, tmp_path):
    from concurrent.futures import ThreadPoolExecutor

    from distributed import LocalCluster

    log, gate = tmp_path / "log", tmp_path / "gate"
    grid = ({"a": 1}, {"raises": {"log": str(log), "gate": str(gate)}}, 8)
    real = (
        {k: mdcu.generate("small", seed=k) for k in range(2)},
        {"fifo": {}, "genetic": {"effort": 0.1}},
        1,
    )
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        ThreadPoolExecutor(1) as thread,
    ):
        on = {"scheduler": cluster.scheduler_address}
        running = thread.submit(clinicopt.run_study, *grid, tmp_path / "dask", run=toy, **on)
        wait_for(lambda: any(int(line.split()[2]) >= 2 for line in lines(log)))
        *_, held, worker = next(w for w in map(str.split, lines(log)) if int(w[2]) >= 2)
        os.kill(int(worker), signal.SIGKILL)
        gate.touch()
        frame = running.result(120)
        assert sum(line.split()[2] == held for line in lines(log)) == 2
        plans = clinicopt.run_study(*real, tmp_path / "dask", **on)
    local = clinicopt.run_study(*grid, tmp_path / "local", run=toy, workers=1)
    pd.testing.assert_frame_equal(results(frame), results(local))
    local = clinicopt.run_study(*real, tmp_path / "local", workers=1)
    pd.testing.assert_frame_equal(results(plans), results(local))
    assert plans["scheduled"].min() > 25


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"problems": [1]}, "give the problems by name"),
        ({"problems": {"a": object()}}, "object cannot be stored"),
        ({"run": None}, "no clinic, hospital"),
        ({"seeds": 0}, "seeds is 0"),
        ({"methods": []}, "the number of runs is 0"),
        ({"workers": 1, "scheduler": "x"}, "Drop one"),
    ],
)
def test_a_bad_study_is_refused_before_it_starts(toy, tmp_path, change, message):
    usual = {"problems": {"a": 1}, "methods": ["m"], "seeds": 1, "folder": tmp_path, "run": toy}
    with pytest.raises(InputError, match=message):
        clinicopt.run_study(**usual | change)


def test_a_damaged_run_is_named(tmp_path):
    for name in ("problems", "runs"):
        (tmp_path / name).mkdir()
    (tmp_path / "runs" / "x.json").write_text("{")
    with pytest.raises(InputError, match=r"x\.json: not valid JSON\. Delete"):
        clinicopt.read_study(tmp_path)


def test_a_study_resumes_although_its_list_is_now_described_in_other_words(tmp_path):
    unit = mdcu.Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00")

    def study(notice, **patient):
        listed = mdcu.Waitlist((mdcu.Patient("a", **patient),), (notice,))
        return clinicopt.run_study({"unit": (unit, listed)}, ["fifo"], 1, tmp_path, workers=1)

    stored = study("the column 'ward' is not used.", infusion_minutes=30)
    assert study("copied", infusion_minutes=30, details={"ward": "7"}).equals(stored)
    with pytest.raises(mdcu.InputError, match="differ in their problem"):
        study("copied", infusion_minutes=35)
