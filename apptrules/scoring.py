"""Scoring schedules on common draws: `evaluate`, `compare` and `replay`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from apptrules.clinic import Clinic
from apptrules.formulas import Formula
from apptrules.recursion import MEASURES
from apptrules.results import Comparison, Evaluation, Score
from apptrules.rules import RULES, checked_order, checked_times, rule_times
from apptrules.scenarios import Order, Scenarios, Session
from cliniccore import sim
from cliniccore.errors import InputError, whole_number
from cliniccore.jit import Floats
from cliniccore.parallel import threaded
from cliniccore.sim.draws import MAX_SESSIONS, locate
from cliniccore.stopping import Progress

Rule: TypeAlias = "str | Formula | Sequence[float | str] | Floats | Score"

SESSIONS = 100_000
MAX_SCHEDULES = 100
_WAITS_KEPT = 2_000_000  # per schedule, for percentiles; the means use every session
_NOISE = 1e-3  # minutes of overtime that are only rounding
_SAVED = (*MEASURES[:4], "overtime_risk")
_COLUMNS = (*MEASURES, "overtime_risk")


@dataclass(frozen=True)
class Schedule:
    name: str
    times: Floats
    order: Order


def as_schedule(
    clinic: Clinic, rule: Rule, order: Sequence[str] | None = None, name: str | None = None
) -> Schedule:
    if isinstance(rule, Score) and hasattr(rule, "formula"):  # an evolved rule suits any clinic
        return as_schedule(clinic, rule.formula, order, name or rule.name)
    if isinstance(rule, Score):
        return as_schedule(clinic, rule.times, order or rule.order, name or rule.name)
    if isinstance(rule, str | Formula):
        rule = str(rule)
        return Schedule(
            name or rule.strip(), rule_times(clinic, rule), checked_order(clinic, order)
        )
    times = checked_times(clinic, list(rule))
    return Schedule(name or "your times", times, checked_order(clinic, order))


def score(
    clinic: Clinic,
    schedules: Sequence[Schedule],
    sessions: int,
    seed: int,
    threads: int | None = None,
    progress: Progress | None = None,
) -> tuple[list[Score], sim.Moments]:
    """Each schedule's score, and the joint moments of their costs."""
    session = Session(clinic)
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    detailed = _WAITS_KEPT / (clinic.patients * (1 + clinic.walk_in) * math.sqrt(len(schedules)))
    detailed_blocks = math.ceil(detailed / next(session.blocks(sessions, seed, "score")).sessions)

    def run(block: sim.Block) -> tuple[list[sim.Moments], list[Any]]:
        scenarios, tables, waits = Scenarios(session, block), [], []
        for schedule in schedules:
            wanted = block.index < detailed_blocks
            measures, began = scenarios.run(schedule.times, schedule.order, starts=wanted)
            tables.append(np.vstack([measures, measures[3] > _NOISE]))
            if wanted:
                due = scenarios.clocks(schedule.times, schedule.order)[1]
                waits.append(np.maximum(began - due, 0).astype(np.float32))
        paired = [sim.Moments.of(np.vstack([table, tables[0] - table])) for table in tables]
        return [*paired, sim.Moments.of([table[0] for table in tables])], waits

    totals: list[sim.Moments] = []
    kept = []
    for moments, waits in threaded(run, session.blocks(sessions, seed, "score"), threads):
        totals = [a + b for a, b in zip(totals, moments, strict=True)] if totals else moments
        kept += [waits] if waits else []
        if progress:
            progress(totals[0].count / sessions, "simulating")
    scores = [
        _score(clinic, schedule, totals[k], [waits[k] for waits in kept])
        for k, schedule in enumerate(schedules)
    ]
    return scores, totals[-1]


def _score(clinic: Clinic, schedule: Schedule, moments: sim.Moments, waits: list[Floats]) -> Score:
    own = {name: moments.estimate(k) for k, name in enumerate(_COLUMNS)}
    booked = np.vstack([block[:, : clinic.patients] for block in waits]).T
    by_position = [column[~np.isnan(column)] for column in booked]
    walk_ins = np.concatenate([block[:, clinic.patients :].ravel() for block in waits])
    walk_ins = walk_ins[~np.isnan(walk_ins)]
    means: dict[str, Any] = {name: estimate.mean for name, estimate in own.items()}
    return Score(
        name=schedule.name,
        times=tuple(schedule.times.tolist()),
        order=tuple(clinic.classes[k].name for k in schedule.order) if clinic.classes else None,
        half_width=own.pop("cost").half_width,
        half_widths={name: estimate.half_width for name, estimate in own.items()},
        savings={name: moments.estimate(len(_COLUMNS) + _COLUMNS.index(name)) for name in _SAVED},
        wait_p90=_p90(np.concatenate([*by_position, walk_ins])),
        walk_in_wait=_mean(walk_ins),
        wait_by_position=tuple(map(_mean, by_position)),
        wait_p90_by_position=tuple(map(_p90, by_position)),
        **means,
    )


def _mean(waits: Floats) -> float | None:
    return float(waits.mean(dtype=float)) if len(waits) else None


def _p90(waits: Floats) -> float | None:
    return float(np.quantile(waits, 0.9)) if len(waits) else None


def evaluate(
    clinic: Clinic,
    rule: Rule,
    *,
    order: Sequence[str] | None = None,
    sessions: int = SESSIONS,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Evaluation:
    """Simulate one schedule: a rule such as ``"OFFSET(k=5)"``, a formula, times, or a result.

    ``order`` names each appointment's class; by default the classes are spread evenly.
    """
    [found], _ = score(
        clinic, [as_schedule(clinic, rule, order)], sessions, seed, threads, progress
    )
    return Evaluation(**dict(found), sessions=sessions, clinic=clinic)


def compare(
    clinic: Clinic,
    rules: Sequence[Rule] | Mapping[str, Rule] = RULES,
    *,
    order: Sequence[str] | None = None,
    sessions: int = SESSIONS,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Rank schedules on common draws. Savings are against the first; a mapping gives names."""
    if isinstance(rules, str) or not 1 <= len(rules) <= MAX_SCHEDULES:
        raise InputError(f"give a list of 1 to {MAX_SCHEDULES} rules to compare.")
    named = rules.items() if isinstance(rules, Mapping) else [(None, rule) for rule in rules]
    schedules = [as_schedule(clinic, rule, order, name) for name, rule in named]
    scores, costs = score(clinic, schedules, sessions, seed, threads, progress)
    ranks = sorted(range(len(scores)), key=lambda k: scores[k].cost)
    return Comparison(
        rules=tuple(scores[k] for k in ranks),
        baseline=scores[0].name,
        lead=costs.estimate(ranks[1], minus=ranks[0]) if len(ranks) > 1 else None,
        sessions=sessions,
        clinic=clinic,
    )


def replay(
    clinic: Clinic,
    rule: Rule,
    *,
    order: Sequence[str] | None = None,
    session: int = 1,
    seed: int = 0,
) -> sim.Day:
    """One of the sessions that `evaluate` simulates with this seed, patient by patient."""
    model, schedule = Session(clinic), as_schedule(clinic, rule, order)
    block, row = locate(session, model.blocks(MAX_SESSIONS, seed, "score"))
    scenarios = Scenarios(model, block)
    began = scenarios.run(schedule.times, schedule.order, starts=True)[1][row].tolist()
    arrived = scenarios.clocks(schedule.times, schedule.order)[0][row].tolist()
    minutes = scenarios.packed(schedule.order).minutes[row].tolist()
    names = [f"{k + 1}: {clinic.groups[kind].name}" for k, kind in enumerate(schedule.order)]
    names += [f"walk-in {k + 1}" for k in range(len(began) - len(names))]
    booked = dict(enumerate(schedule.times.tolist()))
    visits = (
        sim.Visit(
            names[k],
            "consultation",
            "doctor",
            booked.get(k),
            min(arrived[k], start),
            start,
            start + minutes[k],
        )
        for k, start in enumerate(began)
        if not math.isnan(start)
    )
    return sim.Day(visits=tuple(sorted(visits, key=lambda v: v.start)), opening=clinic.opening)
