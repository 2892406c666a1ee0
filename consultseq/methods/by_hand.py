"""Finding a rule that can be followed by hand, to stand in for an evolved formula."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cliniccore import gp, sim
from cliniccore.clock import parse_clock
from cliniccore.jit import Floats
from consultseq.engine import ladders
from consultseq.engine.ladders import CLASS_GROUPS, Group, Ladder, Rung
from consultseq.engine.rules import as_tree
from consultseq.engine.simulation import Candidate, Sample, saving_of
from consultseq.engine.stations import STOCK, StationSample
from consultseq.problem.policy import ORDERS

_MOST_RUNGS, _CHANGES, _FINALISTS, _MOST_TYPES, _MOST_QUEUES = 5, 3, 6, 8, 3
_SCREENED_SHARE, _LEAST_SCREENED = 1 / 16, 20  # of the training days
_TIES = (
    "arrival",
    "appointment",
    "longest in the clinic",
    "shortest step first",
    "least work left first",
    "most work left first",
)


def for_hospital(train: Sample, race: Sample, found: Candidate) -> Ladder:
    """It starts from the best fixed order, and is for the times that were found."""
    session, (tree, times) = train.session, found
    hospital = session.hospital
    orders = [Ladder(tuple(Rung(CLASS_GROUPS[k]) for k in order)) for order in ORDERS.values()]
    names = {node.name for node in tree}
    rungs = ladders.hospital_rungs(hospital, parse_clock(hospital.reception_closes), names)

    def candidate(ladder: Ladder) -> Candidate:
        return as_tree(ladder.formula, hospital, session.policy), times

    return _climbed(orders, rungs, train, race, candidate, session.cost)


def for_station(train: StationSample, race: StationSample, found: gp.Tree) -> Ladder:
    """It starts from the best stock rule."""
    model = train.model
    stock, types = model.stock(), model.station.clinic.types
    booked, walk_in, returning = CLASS_GROUPS
    groups = [Group(t.name, f"eq(K, {k})", False) for k, t in enumerate(types, start=1)]
    groups = groups[:_MOST_TYPES] if len(groups) > 1 else []
    groups += [booked] * bool(model.station.template) + [returning]
    groups += [walk_in] * any(map(model.station.clinic.walk_ins_of, types))
    plain = [name for name in _TIES if name in stock or model.station.class_weights]
    starts = [Ladder((), name, f"({STOCK[name]})") for name in plain]

    def candidate(ladder: Ladder) -> tuple[gp.Tree, None]:
        return model.tree(ladder.formula), None

    resources = [resource.name for resource in model.station.clinic.resources]
    others = [f"B{k}" for k, name in enumerate(resources, start=1) if name != model.station.name]
    watched = {node.name for node in found} | {*others[:_MOST_QUEUES]}
    rungs = ladders.station_rungs(groups, resources, watched)
    return _climbed(starts, rungs, train, race, candidate, model.cost)


def _climbed(
    starts: Sequence[Ladder],
    rungs: Sequence[Rung],
    train: Sample | StationSample,
    race: Sample | StationSample,
    candidate: Callable[[Ladder], Any],
    cost: Callable[[Floats], tuple[float, Floats]],
) -> Ladder:
    """Make the best single change a few times, each only if it is a clear gain on other days."""
    days = sum(part.sessions for part in train.parts)
    screened = min(max(int(days * _SCREENED_SHARE), _LEAST_SCREENED), train.parts[0].sessions)

    def ranked(options: Sequence[Ladder], first: int | None = None) -> list[Ladder]:
        tables = train.measures([*map(candidate, options)], first)
        costs = np.round([cost(table.mean(axis=1))[0] for table in tables], 9)
        return [options[k] for k in np.argsort(costs, kind="stable")]

    best = ranked(starts)[0]
    for _ in range(_CHANGES):
        options = [*dict.fromkeys(_changes(best, rungs, starts))]
        rival = ranked(ranked(options, screened)[:_FINALISTS])[0]
        paired = sim.Moments.of(np.vstack(race.measures([candidate(best), candidate(rival)])))
        saving = saving_of(cost, paired)
        if saving.mean <= max(saving.half_width, 1e-9):
            break
        best = rival
    return best


def _changes(ladder: Ladder, rungs: Sequence[Rung], starts: Sequence[Ladder]) -> Iterator[Ladder]:
    """Other ties; a rung's condition changed; or one more rung, above any that would hide it."""
    own = ladder.rungs
    yield from (replace(start, rungs=own) for start in starts)
    for rung in (rung for rung in rungs if rung not in own):
        for k, present in enumerate((*own, None)):
            same_group = present is not None and present.group == rung.group
            if same_group:
                yield replace(ladder, rungs=(*own[:k], rung, *own[k + 1 :]))
            if same_group and present and not present.condition:
                break
            if len(own) < _MOST_RUNGS:
                yield replace(ladder, rungs=(*own[:k], rung, *own[k:]))
