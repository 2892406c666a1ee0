"""`search`: run a method, check its templates, and score them on fresh days."""

from itertools import pairwise
from typing import Any

from cliniccore.asking import question
from cliniccore.clinic import Clinic
from cliniccore.clinic.checks import doubts
from cliniccore.clinic.clinic import read_clinic, remarks
from cliniccore.clinic.lists import loads, refuse_unbookable
from cliniccore.clinic.template import broken_rules, checked, slots_in
from cliniccore.effort import takes_effort
from cliniccore.errors import InfeasibleError, InputError, listing, whole_number
from cliniccore.methods import MethodFault
from cliniccore.stopping import MORE_MAY_HELP, Deadline, Progress, stop_on_interrupt
from cliniccore.wording import counted
from mopass.engine.score import Score
from mopass.engine.scoring import MAX_SESSIONS, SESSIONS, compile_kernel, score
from mopass.engine.templates import Template
from mopass.methods import TABLE
from mopass.methods.method import Run
from mopass.methods.mopso import SwarmSettings
from mopass.problem.limits import MAX_PATIENTS
from mopass.results.front import Front, points_of

STOPPED = "The search was stopped early: fuller days may be possible."
_HURRIED = (
    "The search was short of time, so some numbers of patients may wait much longer here than they "
    f"need to. {MORE_MAY_HELP}"
)


@question(clinic=read_clinic)
@takes_effort
def search(
    clinic: Clinic,
    *,
    method: str = "auto",
    grid: int = 5,
    least_patients: int = 1,
    patients: int | None = None,
    today: Any = None,
    settings: SwarmSettings | None = None,
    sessions: int = SESSIONS,
    time_limit: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Front:
    """Find the trade-off between patients booked and their waiting.

    Templates keep to the clinic's mix, the sizes of its lists and the ``grid``. Those that break
    its overtime risk on ``sessions`` fresh days are dropped.

    Parameters
    ----------
    patients
        Search for this one number of patients.
    today
        The template in use, by default the clinic's own. It is scored beside the others.
    time_limit
        Seconds. ``auto`` shares them out, scoring included. Ctrl-C also gives the front so far.
    least_patients
        Smaller numbers of patients are not searched.
    """
    chosen = TABLE[method]
    if settings and not chosen.settings:
        raise InputError(f"settings are for mopso, nsga2 and spea2, not {method}.")
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    whole_number("seed", seed, 0)
    grid, least = (
        whole_number("grid", grid, 1, 240),
        whole_number("least_patients", least_patients, 1, MAX_PATIENTS),
    )
    only = None if patients is None else whole_number("patients", patients, least, MAX_PATIENTS)
    refuse_unbookable(clinic)
    present, notices = slots_in(clinic, today)
    notices += [*doubts(clinic), *remarks(clinic)]
    compile_kernel(clinic)
    if chosen.prepare:
        chosen.prepare(clinic, grid)
    with stop_on_interrupt():
        deadline, report = Deadline(time_limit), progress or (lambda done, state: None)
        own = settings or (chosen.settings() if chosen.settings else None)
        run = Run(
            clinic,
            grid,
            seed,
            threads,
            deadline,
            report,
            only or least,
            own,
            0,
            only,
            sessions=sessions,
        )
        if present and len(present) <= run.most and not broken_rules(clinic, present, grid):
            run.today = present
        found = [template for template in chosen.find(run) if len(template) >= run.least]
        stopped = run.cut_short if chosen.beats_even_spacing else deadline.passed
    found = _verified(method, clinic, found, grid)

    report(1, "scoring on fresh days")
    spaced = _evenly_spaced(run, found)
    scores = score(clinic, [*found, *spaced, *filter(None, [present])], sessions, seed, threads)
    own_scores, baseline = scores[: len(found)], scores[len(found) : len(found) + len(spaced)]
    baseline = [one for one in baseline if _fits(clinic, one)]
    kept, failed = _passing(run, own_scores, baseline if chosen.beats_even_spacing else [])
    if run.hurried:
        notices.append(_HURRIED)
    if failed:
        notices.append(f"Dropped for overtime on fresh days: {listing(failed)} patients.")
    if not kept:
        raise InfeasibleError(_shortage(clinic, run.least, only, stopped))
    return Front(
        front=points_of(kept),
        method=method,
        seconds=deadline.real_seconds,
        evaluations=run.evaluations,
        sessions=sessions,
        clinic=clinic,
        even_spacing=tuple(baseline),
        today=scores[-1] if present else None,
        notices=(*notices, *[STOPPED] * stopped),
    )


def _verified(method: str, clinic: Clinic, found: list[Template], grid: int) -> list[Template]:
    """The papers' methods know nothing of shifts, so some of their templates cannot be worked."""
    workable = []
    for template in found:
        try:
            slots = checked(clinic, template)
        except InputError:
            if clinic.shifts:
                continue
            raise
        if broken := broken_rules(clinic, slots, grid):
            raise MethodFault(method, broken[0])
        workable.append(template)
    if any(len(a) >= len(b) for a, b in pairwise(found)):
        raise MethodFault(method, "it must give one template of each size, the smallest first.")
    return workable


def _evenly_spaced(run: Run, found: list[Template]) -> list[Template]:
    """Its fullest day, and a few of the sizes that the method found."""
    most = run.only or run.even.fullest(run.most)
    sizes = [len(template) for template in found if len(template) < most]
    sizes = sorted({most, *(sizes[len(sizes) * k // 4] for k in (2, 3) if sizes)})
    spaced = (run.even.of(size) for size in sizes if size >= run.least)
    templates = (run.judged.model.slots(one.plan) for one in spaced if one.verdict.fits)
    return _verified("even spacing", run.clinic, [*templates], run.grid)


def _fits(clinic: Clinic, one: Score) -> bool:
    return one.overtime_risk <= clinic.overtime_risk and one.gave_up_share <= clinic.give_up_limit


def _passing(run: Run, scores: list[Score], rivals: list[Score]) -> tuple[list[Score], list[int]]:
    """The best of each size that keeps to the limits, and the sizes of which none does."""
    clinic = run.clinic
    scores = list(scores)
    failing = {
        one.patients: iter(run.spares.get(one.patients, ()))
        for one in scores
        if not _fits(clinic, one)
    }
    while spares := [spare for own in failing.values() if (spare := next(own, None))]:
        checked_spares = _verified("auto", clinic, spares, run.grid)
        scores += score(clinic, checked_spares, run.sessions, run.seed, run.threads)
        failing = {
            n: own
            for n, own in failing.items()
            if not any(s.patients == n and _fits(clinic, s) for s in scores)
        }
    passing = sorted((s for s in scores + rivals if _fits(clinic, s)), key=lambda s: -(s.wait or 0))
    best = {one.patients: one for one in passing}
    return [best[size] for size in sorted(best)], sorted({s.patients for s in scores} - {*best})


def _shortage(clinic: Clinic, least: int, only: int | None, stopped: bool) -> str:
    busy = {}
    for name, load in loads(clinic).items():
        walk_ins = sum(clinic.walk_ins_of(kind) * kind.demand(name)[0] for kind in clinic.types)
        busy[name] = least * load + walk_ins / max(
            sum(clinic.duty_minutes(name, 0, clinic.open_minutes)), 1
        )
    name = max(busy, key=busy.__getitem__)
    impatient = any(
        k.gives_up_after or any(s.gives_up_after for s in k.steps) for k in clinic.types
    )
    limits = f", and those who give up to {clinic.give_up_limit:.0%}" * impatient
    remedy = f"Add a {name}, open longer"
    if any(map(clinic.walk_ins_of, clinic.types)):
        remedy = (
            f"Late walk-ins alone can make a day run over: set walk_ins_until earlier, add a {name}"
        )
    return (
        f"no template was found for {counted(least, 'patient')}{' or more' * (not only)} that "
        f"keeps overtime to {clinic.overtime_risk:.0%} of days{limits}. That is no proof that "
        f"none exists{', and the time ran out' * stopped}. The scarcest resource is the {name}, "
        f"which would be busy for {busy[name]:.0%} of its time on duty. {remedy}, or raise "
        f"overtime_risk{' or give_up_limit' * impatient}."
    )
