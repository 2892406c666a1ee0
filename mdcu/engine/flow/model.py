"""How many treatments of each shape start in each slot, with every resource written as a flow.

The pooled form drops the nurse index, whose symmetry slows the thesis's models, and is in general
a relaxation. Merging days into groups with their joint capacity relaxes it further and makes it
tiny. The exact form has one day to a group, and also chooses each start's place and teams.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cliniccore.stopping import Deadline, OutOfTime
from mdcu.engine.capacity import Booking, Levels
from mdcu.engine.goal import Goal
from mdcu.engine.instance import Instance, Need
from mdcu.engine.model_goal import add_goal
from mdcu.engine.shape import BEDS, CHAIRS, COVER, HANDS, Shape

Groups = Sequence[Sequence[int]]
Route = tuple[int, ...]  # the group of each visit


@dataclass
class Pool:
    """Patients, best first, whom the groups cannot tell apart; and each route's first day."""

    need: Need
    routes: dict[Route, int]
    patients: list[int] = field(default_factory=list)


def open_days(instance: Instance) -> list[int]:
    return np.flatnonzero(instance.supply.capacity[:, HANDS:].any(axis=(1, 2))).tolist()


def day_by_day(instance: Instance) -> Groups:
    return [[day] for day in open_days(instance)]


def merged_days(instance: Instance, most: int, *, by_period: bool) -> Groups:
    """At most so many groups: of like days if that can be, and split ``by_period`` if it can."""
    days, types = open_days(instance), instance.supply.day_types
    most = min(max(most, 1), len(days))

    def split(periods: int, by_type: bool) -> Groups:
        groups = defaultdict(list)
        for k, day in enumerate(days):
            groups[k * periods // len(days), types[day] if by_type else 0].append(day)
        return list(groups.values())

    options = (split(periods, True) for periods in range(most if by_period else 1, 0, -1))
    return next((groups for groups in options if len(groups) <= most), split(most, False))


class FlowModel:
    """``model.starts[shape, group, slot]`` and ``model.booked[pool, route]``, counted from 0."""

    def __init__(self, goal: Goal, groups: Groups, deadline: Deadline, exact: bool = False) -> None:
        self.goal, self.groups, self._exact, self._deadline = goal, groups, exact, deadline
        instance = self._instance = goal.instance
        self.group_of = {day: g for g, days in enumerate(groups) for day in days}
        self.pools = self._pools()
        self._spans: dict[tuple[Any, int], list[tuple[int, int, Any]]] = defaultdict(list)
        self._choices: dict[tuple[int, int, int], list[dict[int, Any]]] = {}
        model = self.model = pyo.ConcreteModel("exact" if exact else "pooled")
        model.starts = pyo.Var(list(self._keys()), domain=pyo.NonNegativeIntegers)
        model.chosen = pyo.VarList(domain=pyo.NonNegativeIntegers)
        model.in_use = pyo.VarList(domain=pyo.NonNegativeReals)
        model.flow, model.link = pyo.ConstraintList(), pyo.ConstraintList()
        self._limits = {} if exact else self._pooled_limits()
        shapes = list(instance.shapes)
        for key, x in model.starts.items():
            self._in_time()
            (self._add_exact if exact else self._add_pooled)(shapes[key[0]], key, x)
        for (resource, g), uses in self._spans.items():
            self._in_time()
            limit = instance.supply.capacity[:, resource] if exact else self._limits[resource]
            self._add_flow(uses, limit[list(groups[g])].sum(axis=0).tolist())
        self._add_patients()

    def _in_time(self) -> None:
        if self._deadline.passed:
            raise OutOfTime

    def _pools(self) -> list[Pool]:
        goal, pools = self.goal, dict[object, Pool]()
        for patients in goal.ranked:
            self._in_time()
            need = self._instance.needs[patients[0]]
            days = np.flatnonzero(self._instance.first_days(need))[::-1].tolist()
            routes = {self.route(need, day): day for day in days}
            own = patients[0] if patients[0] in goal.homes else None
            key = (
                need.shape,
                need.due,
                own,
                frozenset(routes.items() if goal.day_cost else routes),
            )
            pools.setdefault(key, Pool(need, routes)).patients.extend(patients)
        turn = self._instance.turn
        for pool in pools.values():
            pool.patients.sort(key=lambda p: (-goal.values[p], turn[p]))
        return list(pools.values())

    def route(self, need: Need, first_day: int) -> Route:
        return tuple([self.group_of[first_day + offset] for offset in need.offsets])

    def _keys(self) -> Iterator[tuple[int, int, int]]:
        wanted: dict[Shape, set[int]] = defaultdict(set)
        for pool in self.pools:
            wanted[pool.need.shape].update(*pool.routes)
        for shape, j in self._instance.shapes.items():
            starts = self._instance.starts(shape)
            for g in sorted(wanted[shape]):
                self._in_time()
                slots = np.flatnonzero(starts[list(self.groups[g])].any(axis=0))
                yield from ((j, g, slot) for slot in slots.tolist())

    def _pooled_limits(self) -> dict[Any, Levels]:
        """By day and slot, what all can use between them, and what those with a need can."""
        supply, shapes = self._instance.supply, self._instance.shapes
        capacity, teams = supply.capacity, supply.teams
        places = capacity[:, BEDS] + capacity[:, CHAIRS]
        limits: dict[Any, Levels] = {("place", None): places}
        if supply.unit.beds and supply.unit.chairs:
            limits |= {("place", "bed"): capacity[:, BEDS], ("place", "chair"): capacity[:, CHAIRS]}
        for skills in {frozenset(), *(shape.skills for shape in shapes)}:
            able = supply.able(skills)[..., None]
            limits["hands", skills] = (capacity[:, HANDS : HANDS + teams] * able).sum(axis=1)
            watch = capacity[:, COVER] if supply.covering else places
            if supply.watching:
                watch = np.minimum(watch, (capacity[:, HANDS + teams :] * able).sum(axis=1))
            if (watch < places).any():
                limits["watch", skills] = watch
        return dict(sorted(limits.items(), key=lambda item: (item[0][0], sorted(item[0][1] or ""))))

    def _add_pooled(self, shape: Shape, key: tuple[int, int, int], x: Any) -> None:
        _, g, slot = key
        infuses, end = slot + shape.setup, slot + shape.length
        for resource in self._limits:
            kind, need = resource
            if kind == "place" and need in (None, shape.place):
                self._spans[resource, g].append((slot, end, x))
            elif kind == "hands" and need <= shape.skills:
                self._spans[resource, g] += [(slot, infuses, x), (end - shape.finish, end, x)]
            elif kind == "watch" and need <= shape.skills:
                self._spans[resource, g].append((infuses, end - shape.finish, x))

    def _add_exact(self, shape: Shape, key: tuple[int, int, int], x: Any) -> None:
        supply, (_, g, slot) = self._instance.supply, key
        unit, teams = supply.unit, np.flatnonzero(supply.able(shape.skills)[self.groups[g][0]])
        infuses, end = slot + shape.setup, slot + shape.length
        finishes = end - shape.finish
        places = self._one_of([row for row in shape.place_rows if (unit.beds, unit.chairs)[row]], x)
        starters = self._one_of(teams.tolist(), x)
        finishers = starters if unit.same_nurse else self._one_of(teams.tolist(), x)
        self._choices[key] = [places, starters, finishers]
        uses = [
            (places, 0, slot, end),
            (starters, HANDS, slot, infuses),
            (finishers, HANDS, finishes, end),
            ({0: x} if supply.covering else {}, COVER, infuses, finishes),
            (starters if supply.watching else {}, HANDS + supply.teams, infuses, finishes),
        ]
        for choices, first_row, begin, until in uses:
            for choice, share in choices.items():
                self._spans[first_row + choice, g].append((begin, until, share))

    def _one_of(self, options: list[int], x: Any) -> dict[int, Any]:
        if len(options) == 1:
            return {options[0]: x}
        shares = {option: self.model.chosen.add() for option in options}
        self.model.link.add(pyo.quicksum(shares.values()) == x)
        return shares

    def _add_flow(self, uses: list[tuple[int, int, Any]], limits: list[int]) -> None:
        """Use is last slot's, plus what begins, less what ends: two coefficients per span."""
        change: list[list[Any]] = [[] for _ in range(len(limits) + 1)]
        for begin, end, x in uses:
            if begin < end:
                change[begin].append(x)
                change[end].append(-x)
        before = 0
        for slot, limit in enumerate(limits):
            level = self.model.in_use.add()
            level.setub(limit)
            self.model.flow.add(level == before + pyo.quicksum(change[slot]))
            before = level

    def _add_patients(self) -> None:
        model, goal, shapes = self.model, self.goal, self._instance.shapes
        keys = [(c, r) for c, pool in enumerate(self.pools) for r in range(len(pool.routes))]
        model.booked = pyo.Var(keys, domain=pyo.NonNegativeIntegers)
        visits, starts, options = defaultdict(list), defaultdict(list), defaultdict(list)
        for (j, g, _), x in model.starts.items():
            starts[j, g].append(x)
        for c, pool in enumerate(self.pools):
            self._in_time()
            for r, (route, day) in enumerate(pool.routes.items()):
                options[c].append((day + 1, model.booked[c, r]))
                for g in route:
                    visits[shapes[pool.need.shape], g].append(model.booked[c, r])
        for key, xs in starts.items():
            model.link.add(pyo.quicksum(xs) == pyo.quicksum(visits[key]))
        cohorts = {
            c: Counter(goal.values[p] for p in pool.patients) for c, pool in enumerate(self.pools)
        }
        add_goal(model, goal, options, cohorts)
        if goal.least_due:
            due = (z for c, pool in enumerate(self.pools) if pool.need.due for _, z in options[c])
            model.meet_due = pyo.Constraint(expr=pyo.quicksum(due) >= goal.least_due)
        self._add_homes()

    def _add_homes(self) -> None:
        """A visit is kept if its patient comes that day and a start is at its slot."""
        model, self._kept, at = self.model, {}, defaultdict(list)
        for c, pool in enumerate(self.pools):
            for home in self.goal.homes.get(pool.patients[0], ()):
                g = self.group_of[home.day]
                key = (self._instance.shapes[pool.need.shape], g, home.slot)
                if comes := [
                    model.booked[c, r] for r, route in enumerate(pool.routes) if g in route
                ]:
                    kept = self._kept[home[:3]] = model.chosen.add()
                    model.link.add(kept <= pyo.quicksum(comes))
                    at[key].append(kept)
        for key, kept in at.items():
            model.link.add(pyo.quicksum(kept) <= model.starts[key])
        model.goal.expr += pyo.quicksum(self._kept.values())

    def set_start(self, bookings: Sequence[Booking]) -> None:
        """Offer a plan as the warm start. The solver works out the variables left unset."""
        shapes, needs = self._instance.shapes, self._instance.needs
        at = defaultdict(list)
        for b in bookings:
            at[shapes[needs[b.patient].shape], self.group_of[b.day], b.slot].append(b[3:])
        for key, x in self.model.starts.items():
            x.set_value(len(at[key]), skip_validation=True)
            for k, choices in enumerate(self._choices.get(key, ())):
                for option, share in choices.items():
                    share.set_value(sum(spot[k] == option for spot in at[key]))

    def bookings(self) -> list[Booking]:
        """Read a whole-number solution for single days. Pooled, it leaves the places open."""
        spots: dict[tuple[int, int], list[tuple[int, ...]]] = defaultdict(list)
        for key, x in self.model.starts.items():
            taken = [
                [
                    option
                    for option, share in choices.items()
                    for _ in range(round(share.value or 0))
                ]
                for choices in self._choices.get(key, [{-1: x}] * 3)
            ]
            spots[key[:2]] += [(key[2], *spot) for spot in zip(*taken, strict=True)]
        kept = {key[:2]: key[2] for key, x in self._kept.items() if round(x.value)}
        visits: list[tuple[int, int]] = []
        for c, pool in enumerate(self.pools):
            counts = [round(self.model.booked[c, r].value) for r in range(len(pool.routes))]
            routes = [r for r, n in zip(pool.routes, counts, strict=True) for _ in range(n)]
            for patient, route in zip(pool.patients, sorted(routes), strict=False):
                visits += product([patient], route)
        bookings = []
        for patient, g in sorted(visits, key=lambda v: (v[0], self.groups[v[1]][0]) not in kept):
            day = self.groups[g][0]
            free = spots[self._instance.shapes[self._instance.needs[patient].shape], g]
            k = next(
                k for k, spot in enumerate(free) if kept.get((patient, day), spot[0]) == spot[0]
            )
            bookings.append(Booking(patient, day, *free.pop(k)))
        return bookings
