"""The default method: anneal times, types and physicians for each number of patients in turn."""

import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from cliniccore import sim
from cliniccore.clock import parse_clock
from cliniccore.jit import Ints
from cliniccore.parallel import threaded
from cliniccore.shares import interleave
from mopass.engine.annealing import anneal
from mopass.engine.quick_model import Quick
from mopass.engine.templates import Template, deal, mix, slots_of
from mopass.methods.method import Method, Run
from mopass.problem.clinic import PHYSICIAN

_QUICK_DAYS, _JUDGED_DAYS = 128, 3_000
_MOVES_PER_PATIENT, _MOST_MOVES = 1_500, 150_000
_NEGLIGIBLE_WAIT = 0.02  # minutes a patient
_WAIT_WORTH_A_RETRY = 0.5
_TRIES, _FAILURES_TO_STOP = 4, 2


def auto(run: Run) -> list[Template]:
    search, found, least = _Search(run), [], run.least
    failures = 0

    def counts() -> Iterator[int]:
        for patients in range(least, run.most + 1):
            if failures < _FAILURES_TO_STOP and not (run.deadline.passed and patients > least):
                yield patients

    def attempt(patients: int) -> tuple[Template | None, int]:
        return search.best_for(patients) if failures < _FAILURES_TO_STOP else (None, 0)

    for template, evaluations in threaded(attempt, counts(), run.threads):
        if failures < _FAILURES_TO_STOP:  # what other threads had begun must not change the answer
            failures = 0 if template else failures + 1
            run.evaluations += evaluations
            if template:
                found.append(template)
                run.report(len(template) / run.most, f"{len(template)} patients")
    return found


class _Search:
    def __init__(self, run: Run) -> None:
        self.run, self.clinic, self.sample = run, run.clinic, run.sample(_JUDGED_DAYS)
        risk = self.clinic.overtime_risk
        # Aim below the limit, so that the template also passes on the fresh days.
        self.allowed = max(risk - math.sqrt(risk * (1 - risk) / _JUDGED_DAYS), 0)

    def best_for(self, patients: int) -> tuple[Template | None, int]:
        """A template that keeps to the overtime risk, if one is found; and the evaluations."""
        run, clinic = self.run, self.clinic
        rng = np.random.default_rng([run.seed, patients])
        kinds = interleave(mix(clinic, patients))
        quick, close = self._quick(kinds), clinic.open_minutes
        span = max(close - 1.2 * min(kind.minutes for kind in clinic.types), 0)
        slots = np.floor(np.linspace(0, span, patients) / run.grid)
        plan: Ints = np.array([slots, range(patients), np.array(deal(clinic, kinds)) - 1], np.int64)
        enough = np.maximum(quick.minutes, 0).sum() / _QUICK_DAYS / patients + _NEGLIGIBLE_WAIT
        moves, heat = min(_MOVES_PER_PATIENT * patients, _MOST_MOVES), 2.0
        no_waiting = np.mean([clinic.types[kind].minutes for kind in kinds])
        best, least, tries = None, math.inf, 0
        while tries < _TRIES:
            tries += 1
            plan = anneal(quick, plan, close, moves, heat, float(enough), rng)
            times, who, physicians = plan.tolist()
            template = slots_of(
                clinic,
                [t * run.grid for t in times],
                [kinds[k] for k in who],
                [p + 1 for p in physicians],
            )
            minutes, risk, finish = self.sample.judge(template)
            if risk <= self.allowed and minutes < least:
                best, least = template, minutes
            if least < no_waiting + _WAIT_WORTH_A_RETRY or run.deadline.passed:
                break
            # Correct the quick model's closing time by how far off the kernel found it.
            close += np.clip(clinic.open_minutes - finish - 1, -30, 5)
            heat *= 0.7
        return best, tries

    def _quick(self, kinds: list[int]) -> Quick:
        clinic, model = self.clinic, self.sample.model
        booked = [kinds.count(k) for k in range(len(clinic.types))]
        draws = sim.draw(
            model.kinds, booked, sim.Block(self.run.seed, "quick", len(kinds), _QUICK_DAYS)
        )
        rows = [draws.row_of(kind, kinds[:k].count(kind)) for k, kind in enumerate(kinds)]
        depth = len(draws.duration)
        takes = np.array(
            [
                [k < len(kind.steps) and kind.steps[k].name in route.steps for k in range(depth)]
                for kind in model.kinds
                for route in kind.routes
            ]
        )
        comes = np.isfinite(draws.offset[:, rows].T)
        taken = takes[draws.route[:, rows].T].transpose(0, 2, 1) & comes[:, None]
        minutes = np.where(taken, draws.duration[:, :, rows].transpose(2, 0, 1), -1)

        sizes = {PHYSICIAN: clinic.physicians} | {r.name: r.count for r in clinic.resources}
        first = dict(zip(sizes, np.cumsum([0, *sizes.values()]).tolist(), strict=False))
        steps = np.zeros((len(clinic.types), depth, 3), np.int64)
        for table, kind in zip(steps, clinic.types, strict=True):
            for row, step in zip(table, kind.steps, strict=False):
                pool = (
                    (-1, 1)
                    if step.resource == PHYSICIAN
                    else (first[step.resource], sizes[step.resource])
                )
                row[:] = (*pool, step.with_physician)
        closed = np.zeros((sum(sizes.values()), len(clinic.breaks), 2), np.float32)
        for k, pause in enumerate(sorted(clinic.breaks, key=lambda pause: pause.start)):
            begin, size = first[pause.resource], sizes[pause.resource]
            if pause.number and pause.resource == PHYSICIAN:
                begin, size = pause.number - 1, 1
            if not pause.number or size == 1:  # a pool that stays open is taken as whole
                closed[begin : begin + size, k] = [
                    parse_clock(t) - clinic.opening for t in (pause.start, pause.end)
                ]
        physicians = range(1, clinic.physicians + 1)
        return Quick(
            minutes=np.ascontiguousarray(minutes, np.float32),
            lateness=np.ascontiguousarray(np.where(comes, draws.offset[:, rows].T, 0), np.float32),
            steps=steps[kinds],
            closed=closed,
            eligible=np.array(
                [[n in clinic.eligible(clinic.types[k]) for n in physicians] for k in kinds]
            ),
            balanced=clinic.balanced,
            grid=float(self.run.grid),
            last_slot=self.run.last_slot,
            sigmas=NormalDist().inv_cdf(min(max(1 - self.allowed, 0.01), 0.9999)),
        )


METHOD = Method(auto)
