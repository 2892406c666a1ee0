"""Scoring schedules on common draws."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from apptrules.engine.recursion import MEASURES
from apptrules.engine.schedule import Schedule
from apptrules.engine.score import Score
from apptrules.engine.simulation import Scenarios, Session
from apptrules.problem.clinic import Clinic
from cliniccore import sim
from cliniccore.errors import whole_number
from cliniccore.jit import Floats
from cliniccore.parallel import threaded
from cliniccore.sim.draws import MAX_SESSIONS
from cliniccore.statistics import allow_for_rare_cases
from cliniccore.stopping import Progress

SESSIONS = 100_000
MAX_SCHEDULES = 100
_WAITS_KEPT = 2_000_000  # per schedule, for percentiles; the means use every session
_NOISE = 1e-3  # minutes of overtime that are only rounding
_SAVED = (*MEASURES[:4], "overtime_risk")
_COLUMNS = (*MEASURES, "overtime_risk")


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
    own = {name: moments.amount(k) for k, name in enumerate(MEASURES)}
    own["overtime_risk"] = moments.frequency(_COLUMNS.index("overtime_risk"))
    savings = {name: moments.estimate(len(_COLUMNS) + _COLUMNS.index(name)) for name in _SAVED}
    if savings["cost"].half_width:  # or else this is the first schedule, or acts just like it
        savings["overtime_risk"] = allow_for_rare_cases(
            savings["overtime_risk"], moments.one_case()
        )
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
        savings=savings,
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
