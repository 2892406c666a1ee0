"""Sharing the time between the fullest day, the smaller ones, and scoring them all."""

import math

from cliniccore.clinic.translation import Plan
from cliniccore.parallel import expected_speed_up, threaded
from cliniccore.stopping import Deadline
from mopass.engine.spacing import ERRORS, Judged, best_of
from mopass.engine.templates import Template
from mopass.methods.auto.fullest import fullest
from mopass.methods.auto.one_size import OneSize
from mopass.methods.method import Run

_EVERY_SIZE_UP_TO, _MOST_OF_MANY, _LEAST_SIZES = 70, 25, 5
_STEPS = (1, 2, 5, 10, 20, 25, 50, 100, 200, 500)
_FOR_THE_FULLEST, _FOR_SCORING = 0.3, 0.25  # shares of the time limit
_WAVE = 4  # sizes that are searched side by side, whatever the number of threads
_LEAST_EFFORT, _EFFORT_FOR_ONE = 0.08, 2
_LEAST_DAYS = 1_000
# A stage of a size's search may have no more than this share of its time. So a size that has used
# so much was probably cut short.
_HURRIED_FROM = 0.4
_WAIT_WORTH_A_NOTICE = 1.0  # minutes; below it, a longer search has next to nothing to gain
_SPARE_PULLS = (4, 15)  # minutes


def auto(run: Run) -> list[Template]:
    search = OneSize(run.judged, run.shapes, run.seed)
    found: dict[int, Judged] = {}
    if run.only:
        search.choose_order(run.only, run.judged_days)
        sizes, searched = [run.only], set[int]()
    else:
        found, searched = fullest(run, search, run.deadline.share(_FOR_THE_FULLEST))
    if run.today:
        plan = run.judged.model.plan(run.today)
        today = Judged(plan, run.judged.verdict(plan, run.judged_days, ERRORS))
        if today.verdict.fits and len(run.today) not in searched:
            found[len(run.today)] = today
    if not run.only:
        sizes = _sizes(run, [size for size in found if size >= run.least])
    spare = run.deadline.remaining - run.scoring_seconds(sizes)
    _fill_in(run, search, found, [n for n in sizes if n not in searched], _limit(spare))
    run.evaluations = len(run.judged.judged)
    kept = {size: found[size].plan for size in sorted(sizes) if size in found}
    slots = run.judged.model.slots
    for size, plan in kept.items():
        run.spares[size] = [slots(run.shapes.pulled_in(plan, pull)) for pull in _SPARE_PULLS]
    return [*map(slots, kept.values())]


def _limit(seconds: float) -> Deadline:
    return Deadline(None if math.isinf(seconds) else max(seconds, 0))


def _sizes(run: Run, fitting: list[int]) -> list[int]:
    """Largest first: every size if they are few, and else round numbers and the notable ones."""
    if not fitting:
        return []
    top = max(fitting)
    notable = {top, run.even.fullest(run.most), len(run.today), *sorted(fitting)[-2:]}
    for step in _STEPS:
        sizes = [n for n in range(top, run.least - 1, -1) if n % step == 0 or n in notable]
        few = len(sizes) <= (_EVERY_SIZE_UP_TO if step == 1 else _MOST_OF_MANY)
        affordable = run.scoring_seconds(sizes) <= _FOR_SCORING * run.deadline.seconds
        if (few and affordable) or len(sizes) <= _LEAST_SIZES + len(notable):
            break
    return sizes


def _fill_in(
    run: Run, search: OneSize, found: dict[int, Judged], sizes: list[int], deadline: Deadline
) -> None:
    """Each size starts from the next larger. The fuller the day, the more a search can gain."""
    top = max([*sizes, *found], default=1)
    effort = {n: _EFFORT_FOR_ONE if run.only else max((n / top) ** 6, _LEAST_EFFORT) for n in sizes}
    weight = {size: size * effort[size] for size in sizes}
    side_by_side = min(expected_speed_up(run.threads), _WAVE)

    for first in range(0, len(sizes), _WAVE):
        wave = sizes[first : first + _WAVE]
        larger = [size for size in found if size > wave[0]]
        like = found[min(larger)].plan if larger else None
        each = deadline.remaining / sum(weight[size] for size in sizes[first:])
        each *= min(side_by_side, len(wave))
        jobs = [(size, like, each * weight[size]) for size in wave]

        def attempt(job: tuple[int, Plan | None, float]) -> Judged:
            size, like, seconds = job
            own = _limit(min(seconds, deadline.remaining))
            days = int(
                min(max(effort[size] ** 1.5 * 2 * run.judged_days, _LEAST_DAYS), run.judged_days)
            )
            known = [run.even.of(size, days), *([found[size]] if size in found else [])]
            if deadline.passed and known[0].verdict.fits:
                best = best_of(*known)
            else:
                best = search.best(size, known, like, effort[size], days, own)
            if own.used >= _HURRIED_FROM and best.verdict.rank >= (0, _WAIT_WORTH_A_NOTICE):
                run.hurried = True
            return best

        for size, best in zip(wave, [*threaded(attempt, jobs, run.threads)], strict=True):
            if best.verdict.fits:
                found[size] = best
        left = sum(weight[size] for size in sizes[first + _WAVE :]) / sum(weight.values())
        run.report(1 - (1 - _FOR_THE_FULLEST) * left, f"{wave[-1]} patients")
