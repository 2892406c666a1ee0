"""`search`: run a method, check its templates, and score them on fresh days."""

from itertools import pairwise

from cliniccore.errors import InfeasibleError, InputError, listing, whole_number
from cliniccore.methods import MethodFault
from cliniccore.stopping import Deadline, Progress, stop_on_interrupt
from mopass.engine.scoring import MAX_SESSIONS, SESSIONS, score
from mopass.methods import TABLE
from mopass.methods.method import Run
from mopass.methods.mopso import SwarmSettings
from mopass.problem.clinic import Clinic
from mopass.problem.template import MAX_PATIENTS, broken_rules, checked
from mopass.results.front import Front, points_of

STOPPED = "The search was stopped early: fuller days may be possible."


def search(
    clinic: Clinic,
    *,
    method: str = "auto",
    grid: int = 5,
    least_patients: int = 1,
    settings: SwarmSettings | None = None,
    sessions: int = SESSIONS,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Front:
    """Find the trade-off between patients booked and their time in the clinic.

    Templates keep to the clinic's mix, even lists and ``grid``. Those that break its overtime risk
    on ``sessions`` fresh days are dropped. At ``time_limit``, or on Ctrl-C, the front so far is
    scored.
    """
    chosen = TABLE[method]
    if settings and not chosen.settings:
        raise InputError(f"settings are for mopso, nsga2 and spea2, not {method}.")
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    whole_number("seed", seed, 0)
    least = whole_number("least_patients", least_patients, 1, MAX_PATIENTS)
    with stop_on_interrupt():
        deadline, report = Deadline(time_limit), progress or (lambda done, state: None)
        grid = whole_number("grid", grid, 1, 240)
        own = settings or (chosen.settings() if chosen.settings else None)
        run = Run(clinic, grid, seed, threads, deadline, report, least, own)
        found = [template for template in chosen.find(run) if len(template) >= least]
        notices = [STOPPED] * deadline.passed
    for template in found:
        if broken := broken_rules(clinic, checked(clinic, template), grid):
            raise MethodFault(method, broken[0])
    if any(len(a) >= len(b) for a, b in pairwise(found)):
        raise MethodFault(method, "it must give one template of each size, the smallest first.")

    report(1, "scoring on fresh days")
    scores = score(clinic, found, sessions, seed, threads) if found else []
    kept = [one for one in scores if one.overtime_risk <= clinic.overtime_risk]
    if failed := [one.patients for one in scores if one not in kept]:
        notices.append(f"Dropped for overtime on fresh days: {listing(failed)} patients.")
    if not kept:
        raise InfeasibleError(_shortage(clinic, least))
    return Front(
        front=points_of(kept),
        method=method,
        seconds=deadline.elapsed,
        evaluations=run.evaluations,
        sessions=sessions,
        clinic=clinic,
        notices=tuple(notices),
    )


def _shortage(clinic: Clinic, least: int) -> str:
    name, minutes = max(clinic.workloads().items(), key=lambda item: item[1])
    coming, visit = (
        least * (1 - clinic.no_show) + clinic.walk_ins,
        min(k.minutes for k in clinic.types),
    )
    return (
        f"no template of {least} or more patients keeps overtime to {clinic.overtime_risk:.0%} of "
        f"days. The scarcest resource is the {name}: each would need {coming * minutes:.0f} of the "
        f"day's {clinic.open_minutes:g} minutes, and the shortest visit takes {visit:.0f}. Add "
        "one, open longer, or raise overtime_risk."
    )
