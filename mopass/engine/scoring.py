"""Scoring templates on common, fresh days."""

from collections.abc import Sequence

import numpy as np

from cliniccore import sim
from cliniccore.clinic import Clinic, Slot
from cliniccore.errors import whole_number
from cliniccore.jit import Floats
from cliniccore.parallel import threaded
from mopass.engine.score import Score
from mopass.engine.simulation import BUSY, CAME, OVERTIME, SEEN, STAY, WAIT, Session

SESSIONS, MAX_SESSIONS = 20_000, 100_000_000


def compile_kernel(clinic: Clinic) -> None:
    """So that a first run's compiling is not taken from its time limit."""
    model = Session(clinic)
    model.measures([], sim.draw(model.kinds, model.booked([[]]), sim.Block(0, "search", 0, 2)))


def score(
    clinic: Clinic,
    templates: Sequence[Sequence[Slot]],
    sessions: int,
    seed: int,
    threads: int | None,
) -> list[Score]:
    if not templates:
        return []
    model = Session(clinic)
    booked, plans = model.booked(templates), [*map(model.plan, templates)]

    def run(block: sim.Block) -> list[tuple[sim.Moments, Floats]]:
        draws = sim.draw(model.kinds, booked, block)
        tables = (model.measures(plan, draws) for plan in plans)
        return [(sim.Moments.of(t), t[STAY] / np.maximum(t[SEEN], 1)) for t in tables]

    blocks = model.blocks(
        booked, whole_number("sessions", sessions, 2, MAX_SESSIONS), seed, "score"
    )
    totals: list[tuple[sim.Moments, Floats]] = []
    for found in threaded(run, blocks, threads):  # the first block's days give the spread
        totals = (
            [(a + b, d) for (a, d), (b, _) in zip(totals, found, strict=True)] if totals else found
        )
    return [_score(model, slots, *total) for slots, total in zip(templates, totals, strict=True)]


def _score(model: Session, slots: Sequence[Slot], moments: sim.Moments, daily: Floats) -> Score:
    stay, wait = moments.amount(STAY, per=SEEN), moments.amount(WAIT, per=CAME)
    busy, risk = dict.fromkeys(model.clinic.counts, 0.0), moments.frequency(OVERTIME)
    for place, minutes in zip(model.places, moments.mean[BUSY:], strict=True):
        busy[place.resource] += minutes
    duty = {name: sum(model.clinic.duty_minutes(name)) or model.clinic.closing for name in busy}
    return Score(
        patients=len(slots),
        time_in_system=stay.mean,
        half_width=stay.half_width,
        overtime_risk=risk.mean,
        overtime_risk_half_width=risk.half_width,
        seen=moments.mean[SEEN],
        spread=tuple(np.quantile(daily, [0.05, 0.25, 0.5, 0.75, 0.95]).tolist()),
        utilisation={name: minutes / duty[name] for name, minutes in busy.items()},
        template=tuple(slots),
        wait=wait.mean,
        wait_half_width=wait.half_width,
        gave_up_share=(moments.mean[CAME] - moments.mean[SEEN]) / (moments.mean[CAME] or 1),
    )
