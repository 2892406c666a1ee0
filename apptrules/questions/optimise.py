"""`optimise`: search for times on training sessions, then score them on fresh ones."""

from collections.abc import Sequence

from apptrules.engine.schedule import Rule, as_schedule
from apptrules.engine.scoring import SESSIONS, score
from apptrules.methods.times import TABLE
from apptrules.methods.times.search import Search
from apptrules.problem.clinic import Clinic, read_clinic
from apptrules.results.evaluation import Optimum
from cliniccore.asking import question
from cliniccore.effort import takes_effort
from cliniccore.errors import InputError, whole_number
from cliniccore.sim.draws import MAX_SESSIONS
from cliniccore.stopping import MORE_MAY_HELP, Deadline, Progress, stop_on_interrupt
from cliniccore.wording import counted


@question(clinic=read_clinic)
@takes_effort
def optimise(
    clinic: Clinic,
    *,
    grid: float | None = None,
    latest: float | None = None,
    baseline: Rule = "IBFI",
    order: Sequence[str] | None = None,
    reorder: bool = True,
    method: str = "auto",
    training_sessions: int | None = None,
    sessions: int = SESSIONS,
    time_limit: float = 120,
    effort: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """Find the best appointment times, and score them beside a baseline on fresh sessions.

    Parameters
    ----------
    grid
        Keep times to multiples of this many minutes.
    latest
        The last minute that may be booked. By default that is closing under the ``gpdr``
        convention, as in the paper; otherwise times may pass closing if that is cheaper.
    baseline, order
        Today's pattern, as for `evaluate`.
    reorder
        Also search the order of classes. The method ``lp`` needs this off if there are several.
    method
        ``auto``, or ``lp`` for the sample-average linear programme.
    """
    chosen = TABLE[method]
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    reorder = reorder and len(clinic.classes) > 1
    if reorder and "reorder" not in chosen.honours:
        raise InputError(
            f"the method {method} cannot choose the order of classes. Turn reorder off."
        )
    today = as_schedule(clinic, baseline, order)
    with stop_on_interrupt():
        deadline = Deadline(time_limit)
        search = Search(grid, latest, training_sessions, seed, threads, progress)
        best = search.run(clinic, today, method, reorder, deadline)
        notices = [
            f"The search was stopped early: these are its best times so far. {MORE_MAY_HELP}"
        ] * deadline.passed
    if late := int((best.times > clinic.session_minutes).sum()):
        notices.append(f"{counted(late, 'appointment')} after closing. Set latest to forbid that.")
    [before, after], _ = score(clinic, [today, best], sessions, seed, threads)
    return Optimum(
        **dict(after),
        baseline=before,
        method=method,
        sessions=sessions,
        clinic=clinic,
        notices=(*notices, *today.notices),
        seconds=deadline.real_seconds,
    )
