"""Scoring calling rules at one resource on common draws, each beside today's."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cliniccore import gp, sim
from cliniccore.clinic.measures import ROUNDING
from cliniccore.clinic.tally import Observed, Ratios, Tally
from cliniccore.parallel import threaded
from cliniccore.statistics import Estimate
from cliniccore.stopping import Progress
from consultseq.engine.simulation import saving_of
from consultseq.engine.stations import TODAY, StationModel

_BLOCKS_FOR_TAILS = 3


@dataclass(frozen=True)
class TypeWaits:
    """One type's waiting in a whole visit, and its paired ``change`` from today's."""

    wait: Estimate
    wait_p90: Estimate
    change: Estimate


@dataclass(frozen=True)
class RuleScore:
    """``cost`` is the weighted wait in minutes, and ``saving`` is paired with today's."""

    name: str
    formula: str
    cost: float
    half_width: float
    saving: Estimate
    overtime_risk: Estimate
    gave_up_share: Estimate
    waits: dict[str, TypeWaits]


def score_rules(
    model: StationModel,
    trees: Mapping[str, gp.Tree],
    sessions: int,
    seed: int,
    threads: int | None,
    progress: Progress | None,
) -> tuple[list[RuleScore], list[Estimate]]:
    """Today's score and then each rule's; and each rule's saving on the one before it."""
    simulators = [*map(model.simulator, [None, *trees.values()])]
    types = [*model.station.type_weights]

    def run(block: sim.Block) -> tuple[list[sim.Moments], list[Tally]]:
        draws = sim.draw(model.model.kinds, model.booked, block)
        tables, details = [], []
        for simulator in simulators:
            table, days = model.run(simulator, draws)
            tables.append(table)
            details.append(_details(model, days, draws, block.index < _BLOCKS_FOR_TAILS))
        pairs = [*((tables[0], table) for table in tables), *pairwise(tables)]
        tallies = [Tally.of(ratios, details[0][0], observed) for ratios, observed in details]
        return [sim.Moments.of(np.vstack(pair)) for pair in pairs], tallies

    costs: list[sim.Moments] = []
    totals = [Tally() for _ in simulators]
    blocks = model.model.blocks(model.booked, sessions, seed, "score")
    for moments, tallies in threaded(run, blocks, threads):
        costs = [a + b for a, b in zip(costs, moments, strict=True)] if costs else moments
        for total, tally in zip(totals, tallies, strict=True):
            total.add(tally)
        if progress:
            progress(costs[0].count / sessions, "simulating")

    formulas = [
        (TODAY, model.todays_formula),
        *((n, gp.to_text(model.whole(t))) for n, t in trees.items()),
    ]
    scores = []
    for (name, formula), paired, total in zip(formulas, costs, totals, strict=False):
        cost, slope = model.cost(np.split(paired.mean, 2)[1])
        waits = {
            kind: TypeWaits(total.mean(k), total.tail(k), total.change(k))
            for k, kind in enumerate(types)
            if total.has(k)
        }
        width, saving = paired.half_width([*slope * 0, *slope]), saving_of(model.cost, paired)
        risk, gave_up = total.share("over"), total.share("gave up")
        scores.append(RuleScore(name, formula, cost, width, saving, risk, gave_up, waits))
    return scores, [saving_of(model.cost, paired) for paired in costs[len(scores) :]]


def _details(
    model: StationModel, days: sim.Sessions, draws: sim.Draws, tails: bool
) -> tuple[Ratios, dict[Hashable, Observed]]:
    came, kinds = days.left == days.left, model.kinds(draws)
    over = model.model.overrun(days) > ROUNDING
    ratios: Ratios = {
        "over": (over.astype(float), np.ones(len(over))),
        "gave up": (days.gave_up.sum(axis=1), came.sum(axis=1)),
    }
    observed: dict[Hashable, Observed] = {}
    for kind in range(len(model.station.type_weights)):
        own = came & (kinds == kind)
        ratios[kind] = np.where(own, days.waited, 0).sum(axis=1), own.sum(axis=1)
        if tails:
            observed[kind] = Observed(np.nonzero(own)[0], days.waited[own])
    return ratios, observed
