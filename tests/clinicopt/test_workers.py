"""A study's workers must not outlive it."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

PARENT = """
import os, time
from clinicopt.studies.workers import started

def stay_busy():
    print(os.getpid(), flush=True)
    time.sleep(300)

with started(2, None) as workers:
    busy = workers.submit(stay_busy)
    print(workers.submit(os.getpid).result(), flush=True)  # this one is then idle
    busy.result()
"""
# Only a failure waits this long.
PATIENCE_SECONDS = 60


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_busy_worker_and_an_idle_one_end_when_their_parent_is_killed():
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    with subprocess.Popen(
        [sys.executable, "-c", PARENT],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
    ) as parent:
        try:
            workers = [psutil.Process(int(parent.stdout.readline())) for _ in range(2)]
            assert workers[0] != workers[1]
            assert not any(map(has_ended, workers))
        finally:
            parent.kill()
    for _ in range(PATIENCE_SECONDS * 10):
        if all(map(has_ended, workers)):
            break
        time.sleep(0.1)
    orphans = [worker for worker in workers if not has_ended(worker)]
    for orphan in orphans:
        with suppress(psutil.NoSuchProcess):
            orphan.kill()
    assert orphans == []
