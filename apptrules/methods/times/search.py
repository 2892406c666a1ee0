"""One search for appointment times, by any method."""

import numpy as np

from apptrules.engine.schedule import Schedule
from apptrules.engine.simulation import Sample, Session
from apptrules.methods.times import TABLE
from apptrules.methods.times.method import Run
from apptrules.problem.clinic import Clinic
from apptrules.problem.times import LATEST_MINUTE, Order
from cliniccore.errors import real_number, whole_number
from cliniccore.jit import Floats
from cliniccore.methods import MethodFault
from cliniccore.stopping import Deadline, Progress

_SESSIONS, _SLOW_SESSIONS = 49_152, 8_192  # to train on; the general kernel is the slower
_ROUNDING = 1e-3  # minutes; a solver's tolerance is far below it
MOST_TRAINING_PATIENTS = 20_000_000  # held in memory at once


class Search:
    def __init__(
        self,
        grid: float | None,
        latest: float | None,
        sessions: int | None,
        seed: int,
        threads: int | None,
        progress: Progress | None,
    ) -> None:
        self.grid = None if grid is None else real_number("grid", grid, 0.01, 1440)
        self.latest = None if latest is None else real_number("latest", latest, 0)
        self.sessions, self.seed, self.threads, self.progress = sessions, seed, threads, progress

    def run(
        self, clinic: Clinic, start: Schedule, method: str, reorder: bool, deadline: Deadline
    ) -> Schedule:
        session, latest = Session(clinic), self.latest
        if latest is None:
            latest = clinic.session_minutes if clinic.convention == "gpdr" else LATEST_MINUTE
        most = int(MOST_TRAINING_PATIENTS / (clinic.patients * (1 + 2 * clinic.walk_in)))
        usual = TABLE[method].sessions or (_SLOW_SESSIONS if session.needs_kernel else _SESSIONS)
        sessions = min(usual, most // 10) if self.sessions is None else self.sessions
        whole_number("training_sessions", sessions, 1, most)
        sample = Sample(session, sessions, self.seed, "search", self.threads)

        def report(state: str) -> None:
            if self.progress:
                self.progress(deadline.used, state)

        run = Run(clinic, sample, sessions, self.grid, latest, reorder, deadline, report)
        times, order = TABLE[method].find(run, start.times, start.order)
        if broken := _broken_rule(run, np.asarray(times), order, start.order):
            raise MethodFault(method, broken)
        return Schedule("the optimised times", times, order)


def _broken_rule(run: Run, times: Floats, order: Order, before: Order) -> str | None:
    if times.shape != (run.clinic.patients,) or not (np.diff(times, prepend=0) >= -_ROUNDING).all():
        return "it must give a time for each patient, from 0 upwards."
    if times[-1] > run.latest + _ROUNDING:
        return f"a time is after latest ({run.latest:g})."
    if run.grid and (np.abs(times - run.grid * np.round(times / run.grid)) > _ROUNDING).any():
        return f"a time is off the grid of {run.grid:g} minutes."
    if sorted(order) != sorted(before) or (not run.reorder and tuple(order) != tuple(before)):
        return "it changed the classes, or their order without reorder."
    return None
