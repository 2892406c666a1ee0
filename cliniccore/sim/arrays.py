"""Turning a network into the arrays that the kernel reads."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from cliniccore.gp.operators import CONSTANT, Program
from cliniccore.sim import layout
from cliniccore.sim.layout import NOBODY
from cliniccore.sim.network import Desk, Kind, Network, Step, patience_columns

_NO_RULE = Program(np.zeros(0, np.int64), np.zeros(0))
_JOINED = [CONSTANT - 1 - layout.FEATURES.index("joined")]  # the codes of that rule
_LEAST_WIDTH = 1e-3  # minutes


def model_of(network: Network) -> layout.Model:
    station = {one.name: k for k, one in enumerate(network.stations)}
    desk, legs = network.desk or Desk("", ()), _legs(network, station)
    groups = np.full((len(network.groups), len(station) + 1), NOBODY, np.uint32)
    in_group = np.zeros(groups.shape, np.bool_)
    for g, members in enumerate(network.groups.values()):
        groups[g, : len(members)] = numbers = [station[name] for name in members]
        in_group[g, numbers] = True
    team = [station[name] for name in _team(network) if name != desk.station]
    rules = [one.rule or _NO_RULE for one in network.stations]
    steps = [step for kind in network.kinds for step in kind.steps]
    longest = max(
        step.duration.expected + step.result_delay + (step.patience or step.duration).expected
        for step in steps
    )
    return layout.Model(
        servers=np.array([*(one.servers for one in network.stations), NOBODY], np.int64),
        changes=np.array([*sorted(_changes(network)), (np.inf, 0, 0)], layout.CHANGE),
        legs=legs,
        first_legs=np.flatnonzero(legs["position"] == 0).astype(np.uint32),
        groups=groups,
        in_group=in_group,
        team=np.array(team, np.uint32),
        cover=bool(network.cover),
        policies=_policies(network, team),
        rules=Program(*map(np.concatenate, zip(_NO_RULE, *rules, strict=True))),
        least_width=max(longest / layout.BUCKETS, _LEAST_WIDTH),
        desk=station[desk.station] if network.desk else NOBODY,
        priority=np.array(desk.priority, float),
        rule=desk.rule or _NO_RULE,
        first_come=(desk.rule or _NO_RULE).codes.tolist() == _JOINED,
        display=int(desk.display),
        display_from=float(desk.display_from),
        most_passes=NOBODY if desk.most_passes is None else int(desk.most_passes),
        longest_wait=float(desk.longest_wait),
    )


def _changes(network: Network) -> Iterator[tuple[float, int, int]]:
    """A change of no servers only has the station look again."""
    desk = network.desk
    for k, station in enumerate(network.stations):
        yield from ((time, servers, k) for time, servers in station.changes)
        if np.isfinite(station.leaves):
            yield station.leaves, 0, k
        if desk and desk.station == station.name and np.isfinite(desk.display_from):
            yield desk.display_from, 0, k


def _team(network: Network) -> list[str]:
    """The stations that may come to take a patient from a colleague's queue."""
    hours = {one.name: (one.servers, sorted(one.changes), one.leaves) for one in network.stations}
    team: dict[str, None] = {}
    for kind in network.kinds:
        for step in kind.steps:
            members = network.groups.get(step.station or "", ())
            untied = network.cover or kind.walk_ins or not kind.tied
            if step.shared or (untied and any(hours[a] != hours[b] for a, b in pairwise(members))):
                team |= dict.fromkeys(members)
    return list(team)


def _policies(network: Network, team: list[int]) -> Any:
    unusual = {network.desk.station} if network.desk else set()
    for step in (step for kind in network.kinds for step in kind.steps):
        if step.station and (step.patience or step.seizes):
            unusual.update(network.groups.get(step.station, [step.station]))
    rows, begins = [], 0
    for k, station in enumerate(network.stations):
        ends = begins + len((station.rule or _NO_RULE).codes)
        plain = not (station.name in unusual or station.rule or k in team)
        rows.append((station.leaves, plain, begins, ends, station.display))
        begins = ends
    return np.array([*rows, (np.inf, True, 0, 0, 0)], layout.POLICY)


def _work_left(kind: Kind) -> dict[str, float]:
    """The mean minutes of the steps after each one. A rule cannot know the route that was drawn."""
    means = {step.name: step.duration.expected for step in kind.steps}
    totals: Any = Counter()
    chances: Any = Counter()
    for route in kind.all_routes:
        after = 0.0
        for name in reversed(route.steps):
            totals[name] += route.probability * after
            chances[name] += route.probability
            after += means[name]
    return {name: totals[name] / (chances[name] or 1) for name in means}


def _on_returning(step: Step, earlier: list[Step]) -> dict[str, float]:
    """Return the fields of a leg that change if an earlier step was at the same station."""
    if all(other.station != step.station for other in earlier):
        return {}
    if step.return_queue is None:
        return {"returning": True}
    return {"returning": True, "queue": step.return_queue, "walk_in_queue": step.return_queue}


def _legs(network: Network, station: dict[str, int]) -> Any:
    group = {name: g for g, name in enumerate(network.groups)}
    legs: list[dict[str, float]] = []
    first_step = 0
    for number, kind in enumerate(network.kinds):
        column = {step.name: k for k, step in enumerate(kind.steps)}
        patience, work_left = patience_columns(kind), _work_left(kind)
        described: dict[str, dict[str, float]] = {
            step.name: {
                "step": first_step + k,
                "column": k,
                "station": station.get(step.station or "", len(station)),
                "group": group.get(step.station or "", NOBODY),
                "holding": sum({1 << column[name] for name in step.holding}),
                "queue": step.queue,
                "walk_in_queue": step.queue if step.walk_in_queue is None else step.walk_in_queue,
                "needs_results": step.needs_results,
                "delay": step.result_delay,
                "mean_minutes": step.duration.expected,
                "patience": patience.get(step.name, NOBODY),
                "seizes": step.seizes,
                "shared": step.shared,
                "kind": number,
                "priority": kind.priority,
                "work_left": work_left[step.name],
            }
            for k, step in enumerate(kind.steps)
        }
        for route in kind.all_routes:
            steps = [kind.steps[column[name]] for name in route.steps]
            taken = [
                described[step.name] | _on_returning(step, steps[:position])
                for position, step in enumerate(steps)
            ]
            taken.append({"step": NOBODY})
            legs += [leg | {"position": position} for position, leg in enumerate(taken)]
        first_step += len(kind.steps)
    fields = layout.LEG.names or ()
    return np.array([tuple(leg.get(name, 0) for name in fields) for leg in legs], layout.LEG)
