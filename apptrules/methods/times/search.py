"""One search for appointment times, by any method."""

from apptrules.engine.schedule import Schedule
from apptrules.engine.simulation import Sample, Session
from apptrules.methods.times import TABLE
from apptrules.methods.times.method import Run
from apptrules.problem.clinic import Clinic
from apptrules.problem.times import LATEST_MINUTE
from cliniccore.errors import real_number, whole_number
from cliniccore.stopping import Deadline, Progress

_SESSIONS, _SLOW_SESSIONS = 49_152, 8_192  # to train on; the general kernel is the slower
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
        return Schedule("the optimised times", *TABLE[method].find(run, start.times, start.order))
