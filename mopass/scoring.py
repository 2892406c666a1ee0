"""Scoring templates on common, fresh days: `evaluate` and `replay`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, TypeAlias

import numpy as np

from cliniccore import sim
from cliniccore.errors import whole_number
from cliniccore.jit import Floats
from cliniccore.parallel import threaded
from cliniccore.sim.draws import locate
from cliniccore.tables import ReadOptions, Source
from mopass.clinic import PHYSICIAN, Clinic
from mopass.results import Evaluation, Score
from mopass.simulation import FINISH, OVERTIME, SEEN, STAY, Model
from mopass.template import Slot, broken_rules, checked, read_template

TemplateLike: TypeAlias = "Source | Iterable[Slot] | Score"
SESSIONS, MAX_SESSIONS = 20_000, 100_000_000


def score(
    clinic: Clinic,
    templates: Sequence[Sequence[Slot]],
    sessions: int,
    seed: int,
    threads: int | None,
) -> list[Score]:
    model = Model(clinic)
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


def _slots(clinic: Clinic, template: Any, **options: Any) -> tuple[tuple[Slot, ...], list[str]]:
    notices: list[str] = []
    if isinstance(template, str | PathLike) or hasattr(template, "columns"):
        template, notices = read_template(template, clinic, **options)
    return checked(clinic, getattr(template, "template", template)), notices


def evaluate(
    clinic: Clinic,
    template: TemplateLike,
    *,
    sessions: int = SESSIONS,
    seed: int = 0,
    threads: int | None = None,
    **options: Any,
) -> Evaluation:
    """Simulate a template: a file or DataFrame of time, type and physician; slots; or a result.

    ``options`` are those of `cliniccore.tables.ReadOptions`, such as ``columns`` and ``sheet``.
    """
    slots, notices = _slots(clinic, template, **dict(ReadOptions(**options)))
    [found] = score(clinic, [slots], sessions, seed, threads)
    notices += broken_rules(clinic, slots)
    return Evaluation(**dict(found), sessions=sessions, clinic=clinic, notices=tuple(notices))


def replay(clinic: Clinic, template: TemplateLike, *, session: int = 1, seed: int = 0) -> sim.Day:
    """One of the days that `evaluate` simulates with this seed, patient by patient."""
    model, slots = Model(clinic), _slots(clinic, template)[0]
    booked = model.booked([slots])
    block, row = locate(session, iter(model.blocks(booked, 10_000, seed, "score")))
    draws = sim.draw(model.kinds, booked, block).part(row, row + 1)
    found = sim.replay(model.simulator, model.appointments(slots), draws)
    visits = (replace(v, station=(v.station or "").removeprefix("pool ")) for v in found.visits)
    return sim.Day(visits=tuple(visits), opening=clinic.opening)
