"""The one translation of a clinic to the simulation kernel.

The kernel's clock is minutes after the first midnight, which is what calling formulas read.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cliniccore import gp, sim, spans
from cliniccore.clinic.calling import calling_at, has_own_stations, language, tree_of
from cliniccore.clinic.description import Description, Hours
from cliniccore.clinic.patients import PatientType
from cliniccore.clinic.staff import PHYSICIAN, Calling
from cliniccore.clinic.template import Slot
from cliniccore.clock import DAY
from cliniccore.gp.operators import CONSTANT
from cliniccore.gp.trees import program
from cliniccore.jit import Floats, Ints
from cliniccore.sim.draws import numbers_per_session
from cliniccore.sim.layout import NOBODY

BOOKED, WALK_IN, RETURNING = range(3)  # the queues, which a formula reads as TY
_LATE = " late"  # no name of a user's starts with a space
_FAR_AHEAD = 1e12  # of any value that a rule gives


class Place(NamedTuple):
    """A station. ``number`` is its one physician's, and ``ends`` is when its last shift does."""

    resource: str
    number: int | None
    members: list[Hours]

    @property
    def name(self) -> str:
        return f"{self.resource} {self.number}" if self.number else f"pool {self.resource}"

    @property
    def ends(self) -> float:
        return max((end for own in self.members for _, end in own.shifts), default=0)


class Plan(NamedTuple):
    """A template as arrays. Times are from opening, and physicians count from 0, or are -1."""

    times: Floats
    kinds: Ints
    physicians: Ints


class Translation:
    """Stations: the physicians, then the pools. Kinds: the types, then any late physicians."""

    def __init__(self, clinic: Description) -> None:
        self.clinic, self.zero = clinic, clinic.opening
        self.places = list(self._places())
        apart = sum(place.resource == PHYSICIAN for place in self.places) > 1
        teams = [clinic.eligible(kind) if apart else () for kind in clinic.types]
        self._groups = {team: f"group {k}" for k, team in enumerate(dict.fromkeys(teams)) if team}
        self._group_of = np.array([[*self._groups, ()].index(team) for team in teams])
        self.kinds = [self._kind(*pair) for pair in zip(clinic.types, teams, strict=True)]
        # A late physician is a patient who takes their place, for as long as they are late.
        self._late: list[float] = []
        for place in self.places:
            for own in place.members if place.resource == PHYSICIAN else ():
                if own.duty and clinic.physician_late:
                    step = sim.Step(_LATE, place.name, clinic.physician_late, seizes=True)
                    self.kinds.append(sim.Kind(f"{_LATE} {len(self._late)}", [step]))
                    self._late.append(own.duty[0][0])

    def _places(self) -> Iterator[Place]:
        clinic = self.clinic
        physicians = clinic.hours.get(PHYSICIAN, [])
        if has_own_stations(clinic):
            yield from (Place(PHYSICIAN, k + 1, [own]) for k, own in enumerate(physicians))
        elif physicians:
            yield Place(PHYSICIAN, None, physicians)
        yield from (Place(r.name, None, clinic.hours[r.name]) for r in clinic.resources)

    def _kind(self, kind: PatientType, team: tuple[int, ...]) -> sim.Kind:
        clinic, steps = self.clinic, []
        station = {place.resource: place.name for place in self.places}
        station |= {PHYSICIAN: self._groups[team]} if team else {}
        for step in kind.steps:
            queued = step.resource is not None and step.name not in kind.keepers
            own = not clinic.pooled if step.same_physician is None else step.same_physician
            steps.append(
                sim.Step(
                    step.name,
                    station[step.resource or ""] if queued else None,
                    step.duration,
                    [held.name for held in kind.holding[step.name]],
                    step.result_delay,
                    step.needs_results,
                    queue=BOOKED,
                    walk_in_queue=WALK_IN,
                    return_queue=RETURNING,
                    patience=(step.gives_up_after or kind.gives_up_after) if queued else None,
                    shared=bool(team) and queued and step.resource == PHYSICIAN and not own,
                )
            )
        spells = [
            (self.zero + day * DAY + begin, self.zero + day * DAY + end, expected)
            for day in range(clinic.days)
            for begin, end, expected in clinic.spells(kind)
        ]
        return sim.Kind(
            kind.name,
            steps,
            [sim.Route([step.name for step in way], chance) for way, chance in kind.ways],
            clinic.no_show_of(kind),
            kind.lateness or clinic.lateness,
            spells,
            kind.priority,
            tied=not clinic.pooled,
        )

    def _station(self, place: Place) -> sim.Station:
        """Whoever is on duty last stays on until the work is done."""
        changes: Counter[float] = Counter()
        for own in place.members:
            shifts = [(a, math.inf if b == place.ends else b) for a, b in own.shifts]
            for begin, end in spans.without(shifts, own.breaks):
                changes.update({self.zero + begin: 1})
                changes.update({self.zero + end: -1} if end < math.inf else {})
        last = max(other.ends for other in self.places if other.resource == place.resource)
        leaves = self.zero + place.ends if place.ends < last else math.inf
        return sim.Station(place.name, 0, sorted(changes.items()), leaves=leaves)

    @cached_property
    def _stations(self) -> list[sim.Station]:
        return [self._station(place) for place in self.places]

    @cached_property
    def _rules(self) -> dict[str, tuple[Calling, gp.Tree]]:
        callings = {name: calling_at(self.clinic, name) for name in self.clinic.counts}
        return {name: (one, tree_of(self.clinic, one)) for name, one in callings.items()}

    def simulator_with(self, rules: Mapping[str, tuple[Calling, gp.Tree]]) -> sim.Simulator:
        """With other calling rules at some resources. Each tree stands in for its ``by``."""
        stations, desk = [], None
        for place, station in zip(self.places, self._stations, strict=True):
            calling, tree = rules.get(place.resource) or self._rules[place.resource]
            if calling.queues:
                desk = self._desk(station, calling, tree)
            elif [node.name for node in tree] != ["AR"]:
                rule = program(self._capped(tree, calling.max_wait))
                station = replace(station, rule=rule, display=calling.display)
            stations.append(station)
        groups = {
            name: [self.places[number - 1].name for number in team]
            for team, name in self._groups.items()
        }
        return sim.Simulator(sim.Network(stations, self.kinds, groups, desk, self.clinic.cover))

    @cached_property
    def simulator(self) -> sim.Simulator:
        return self.simulator_with({})

    def _capped(self, tree: gp.Tree, max_wait: float | None) -> gp.Tree:
        """All who are overdue get the same least value, and so go in order of joining."""
        if max_wait is None:
            return tree
        words, overdue = language(self.clinic, queues=False), f"ge(WH, {max_wait:f})"
        cap = gp.parse(f"NOW*(1 - {overdue}) - {_FAR_AHEAD:f}*{overdue}", words)
        rule_at = [node.name for node in cap].index("NOW")
        return (*cap[:rule_at], *tree, *cap[rule_at + 1 :])

    def _desk(self, station: sim.Station, calling: Calling, tree: gp.Tree) -> sim.Desk:
        # A rule of the queue alone is a fixed order, which need not be interpreted at each call.
        fixed = all(node.code >= CONSTANT or node.name == "TY" for node in tree)
        return sim.Desk(
            station.name,
            [gp.value_of(tree, {"TY": float(queue)}) if fixed else 0 for queue in range(3)],
            None if fixed else program(tree),
            calling.display,
            min((time for time, _ in station.changes), default=self.zero),
            calling.max_passes,
            math.inf if calling.max_wait is None else calling.max_wait,
        )

    def plan(self, slots: Sequence[Slot]) -> Plan:
        index = {kind.name: k for k, kind in enumerate(self.clinic.types)}
        return Plan(
            np.array([slot.time for slot in slots], float),
            np.array([index[slot.type] for slot in slots], np.int64),
            np.array([(slot.physician or 0) - 1 for slot in slots], np.int64),
        )

    def slots(self, plan: Plan) -> list[Slot]:
        names = [kind.name for kind in self.clinic.types]
        rows = zip(*(column.tolist() for column in plan), strict=True)
        slots = (Slot(time, names[kind], who + 1 or None) for time, kind, who in rows)
        return sorted(slots, key=lambda slot: slot.time)

    def rows_needed(self, counts: Sequence[int]) -> list[int]:
        """The booked patients to draw of each kind, for a day with so many of each type."""
        return [*(self.clinic.days * count for count in counts), *[1] * len(self._late)]

    def booked(self, templates: Sequence[Sequence[Slot]]) -> list[int]:
        """Enough of each kind to fill any of these templates."""
        tallies = [Counter(slot.type for slot in slots) for slots in templates]
        return self.rows_needed([max(t[kind.name] for t in tallies) for kind in self.clinic.types])

    def blocks(self, booked: Sequence[int], days: int, seed: int, purpose: str) -> list[sim.Block]:
        return list(sim.blocks(days, seed, purpose, numbers_per_session(self.kinds, booked)))

    def every_day(self, plan: Plan) -> Plan:
        """The template, repeated on each of the clinic's ``days``."""
        if (days := self.clinic.days) == 1:
            return plan
        times = plan.times + DAY * np.arange(days)[:, None]
        return Plan(times.ravel(), np.tile(plan.kinds, days), np.tile(plan.physicians, days))

    def rows(self, kinds: Ints, draws: sim.Draws) -> Ints:
        """Each patient takes the next of their type's draws."""
        rows = np.empty(len(kinds), np.int64)
        for kind in range(len(self.clinic.types)):
            own = np.flatnonzero(kinds == kind)
            rows[own] = np.arange(draws.first_row[kind], draws.first_row[kind + 1])[: len(own)]
        return rows

    def run(
        self,
        plan: Plan,
        draws: sim.Draws,
        *,
        trace: bool = False,
        simulator: sim.Simulator | None = None,
        nudges: Floats | None = None,
    ) -> sim.Sessions:
        """The patients are those of `every_day`, then the walk-ins.

        ``nudges`` move each appointment by some minutes of its own, in each session.
        """
        times, kinds, physicians = self.every_day(plan)
        stations = np.full((len(times), len(self._groups)), NOBODY, np.uint32)
        if self._groups:
            tied = np.flatnonzero(physicians >= 0)
            stations[tied, self._group_of[kinds[tied]]] = physicians[tied]
        rows, late = self.rows(kinds, draws), len(self._late)
        early = None if self.clinic.seen_early else np.maximum(-draws.offset[:, rows], 0)
        for shift in (early, None if nudges is None else np.tile(nudges, self.clinic.days)):
            if shift is not None:
                draws = replace(draws, offset=draws.offset.copy())
                draws.offset[:, rows] += shift
        if late:
            times = np.concatenate([self._late, times])
            rows = np.concatenate([draws.first_row[-late - 1 : -1], rows])
            stations = np.vstack([np.full((late, len(self._groups)), NOBODY, np.uint32), stations])
        days = (simulator or self.simulator)._run_rows(
            self.zero + times, rows, stations, draws, trace
        )
        days = self._without_the_late(days) if late else days
        if early is not None:  # they were kept from the queue, but were here and waiting
            days.arrived[:, : early.shape[1]] -= early
            days.waited[:, : early.shape[1]] += early
        return days

    def _without_the_late(self, days: sim.Sessions) -> sim.Sessions:
        late, names = len(self._late), [place.name for place in self.places]
        for k, kind in enumerate(self.kinds[-late:]):
            days.busy[:, names.index(kind.steps[0].station or "")] -= (
                days.left[:, k] - days.began[:, k]
            )
        by_patient = ("arrived", "began", "left", "waited", "gave_up", "trace")
        kept: dict[str, Any] = {name: getattr(days, name)[:, late:] for name in by_patient}
        return replace(days, **kept)

    @cached_property
    def limits(self) -> Floats:
        """When each station's work should have ended, on the kernel's clock."""
        return self.zero + np.array([place.ends for place in self.places], float)

    def overrun(self, days: sim.Sessions, until: float = math.inf) -> Floats:
        """By how much each day ran past closing or a last shift; negative if it ended early."""
        finish = np.minimum(np.fmax.reduce(days.left, axis=1, initial=self.zero), until)
        stations = (np.minimum(days.last, until) - self.limits).max(axis=1, initial=-math.inf)
        return np.maximum(finish - self.zero - self.clinic.closing, stations)
