"""`search` and `what_if`: run a method, check its templates, and score them on fresh days."""

import math

import numpy as np

from cliniccore import pareto
from cliniccore.errors import InfeasibleError, InputError, listing, unknown, whole_number
from cliniccore.stopping import Deadline, Progress, stop_on_interrupt
from mopass.clinic import PHYSICIAN, Clinic
from mopass.methods.auto import auto
from mopass.methods.common import Run, Template
from mopass.methods.hedging import hedging
from mopass.methods.mopso import SwarmSettings, mopso
from mopass.results import Front, Option, Point, Score, WhatIf
from mopass.scoring import MAX_SESSIONS, SESSIONS, score
from mopass.template import MAX_PATIENTS, broken_rules, checked

METHODS = ("auto", "mopso", "nsga2", "spea2", "hedging")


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
    if method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    if settings and method in ("auto", "hedging"):
        raise InputError(f"settings are for mopso, nsga2 and spea2, not {method}.")
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    whole_number("seed", seed, 0)
    least = whole_number("least_patients", least_patients, 1, MAX_PATIENTS)
    with stop_on_interrupt():
        deadline, report = Deadline(time_limit), progress or (lambda done, state: None)
        run = Run(clinic, whole_number("grid", grid, 1, 240), seed, threads, deadline, report)
        found = [
            t for t in _run(method, run, least, settings or SwarmSettings()) if len(t) >= least
        ]
        notices = ["The search was stopped early: fuller days may be possible."] * deadline.passed
    for template in found:
        if broken := broken_rules(clinic, checked(clinic, template), grid):
            raise RuntimeError(f"a fault in clinicopt: {method} made a bad template: {broken[0]}")

    report(1, "scoring on fresh days")
    scores = score(clinic, found, sessions, seed, threads) if found else []
    kept = [one for one in scores if one.overtime_risk <= clinic.overtime_risk]
    if failed := [one.patients for one in scores if one not in kept]:
        notices.append(f"Dropped for overtime on fresh days: {listing(failed)} patients.")
    if not kept:
        raise InfeasibleError(_shortage(clinic, least))
    return Front(
        front=_points(kept),
        method=method,
        seconds=deadline.elapsed,
        evaluations=run.evaluations,
        sessions=sessions,
        clinic=clinic,
        notices=tuple(notices),
    )


def _run(method: str, run: Run, least: int, settings: SwarmSettings) -> list[Template]:
    if method == "auto":
        return auto(run, least)
    if method == "hedging":
        return hedging(run)
    if method == "mopso":
        return mopso(run, settings)
    from mopass.methods.pymoo_search import with_pymoo

    return with_pymoo(method, run, settings)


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


def _points(scores: list[Score]) -> tuple[Point, ...]:
    objectives = np.array([(-one.patients, one.time_in_system) for one in scores])
    best, crowding = pareto.non_dominated(objectives), np.full(len(scores), np.inf)
    crowding[best] = pareto.crowding_distances(objectives[best])
    return tuple(
        Point(**dict(one), dominated=not on_front, crowding=room if math.isfinite(room) else None)
        for one, on_front, room in zip(scores, best, crowding, strict=True)
    )


def what_if(
    clinic: Clinic,
    *,
    grid: int = 5,
    sessions: int = SESSIONS,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> WhatIf:
    """The most patients with today's staffing, and with one more of each resource."""
    variants = {
        "today": clinic,
        f"one more {PHYSICIAN}": clinic.replace(physicians=clinic.physicians + 1),
    }
    for resource in clinic.resources:
        more = [r.replace(count=r.count + (r is resource)) for r in clinic.resources]
        variants[f"one more {resource.name}"] = clinic.replace(resources=more)
    options: list[Option] = []
    deadline, notices = Deadline(time_limit), []
    for k, (change, variant) in enumerate(variants.items()):
        least = max(options[0].patients - 3, 1) if options else 1
        front = search(
            variant,
            grid=grid,
            least_patients=least,
            sessions=sessions,
            time_limit=time_limit and deadline.remaining / (len(variants) - k),
            seed=seed,
            threads=threads,
            progress=progress,
        )
        most = front.front[-1]
        notices += [f"For {change}: {notice}" for notice in front.notices]
        options.append(Option(change, most.patients, most.time_in_system, most.bottleneck))
    return WhatIf(options=tuple(options), clinic=clinic, notices=tuple(notices))
