"""Scoring templates on common, fresh days."""

from collections.abc import Sequence

import numpy as np

from cliniccore import sim
from cliniccore.errors import whole_number
from cliniccore.jit import Floats
from cliniccore.parallel import threaded
from mopass.engine.score import Score
from mopass.engine.simulation import FINISH, OVERTIME, SEEN, STAY, Session
from mopass.problem.clinic import PHYSICIAN, Clinic
from mopass.problem.template import Slot

SESSIONS, MAX_SESSIONS = 20_000, 100_000_000


def score(
    clinic: Clinic,
    templates: Sequence[Sequence[Slot]],
    sessions: int,
    seed: int,
    threads: int | None,
) -> list[Score]:
    model = Session(clinic)
    booked = model.booked(templates)

    def run(block: sim.Block) -> list[tuple[sim.Moments, Floats]]:
        draws = sim.draw(model.kinds, booked, block)
        tables = (model.measures(slots, draws) for slots in templates)
        return [(sim.Moments.of(t), t[STAY] / np.maximum(t[SEEN], 1)) for t in tables]

    blocks = model.blocks(
        booked, whole_number("sessions", sessions, 2, MAX_SESSIONS), seed, "score"
    )
    totals: list[tuple[sim.Moments, Floats]] = []
    for found in threaded(run, blocks, threads):  # the first block's days give the spread
        totals = (
            [(a + b, d) for (a, d), (b, _) in zip(totals, found, strict=True)] if totals else found
        )
    return [_score(clinic, slots, *total) for slots, total in zip(templates, totals, strict=True)]


def _score(clinic: Clinic, slots: Sequence[Slot], moments: sim.Moments, daily: Floats) -> Score:
    seen = moments.mean[SEEN] or 1
    minutes, slope = moments.mean[STAY] / seen, np.zeros(len(moments.mean))
    slope[[STAY, SEEN]] = 1 / seen, -minutes / seen
    busy, risk = moments.mean[FINISH + 1 :], moments.estimate(OVERTIME)
    use = {r.name: busy[k] / r.count for k, r in enumerate(clinic.resources)}
    use[PHYSICIAN] = busy[len(clinic.resources) :].mean()
    return Score(
        patients=len(slots),
        time_in_system=minutes,
        half_width=moments.half_width(slope),
        overtime_risk=risk.mean,
        overtime_risk_half_width=risk.half_width,
        seen=moments.mean[SEEN],
        spread=tuple(np.quantile(daily, [0.05, 0.25, 0.5, 0.75, 0.95]).tolist()),
        utilisation={name: value / clinic.open_minutes for name, value in use.items()},
        template=tuple(slots),
    )
