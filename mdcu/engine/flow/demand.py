"""The patients' side of the model: who is booked, and how many visits that puts on which days."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo

from mdcu.engine.course import Course
from mdcu.engine.goal import Goal
from mdcu.engine.instance import Need
from mdcu.engine.model_goal import add_goal

Node = tuple[int, int]  # a visit's number in its course, and a day
Path = tuple[Course, int | None]  # a course, and its patient if that one has a home


@dataclass
class Pool:
    """Patients, best first, whom the model cannot tell apart, and the days they may begin on.

    For a single visit, one day stands for its whole group.
    """

    need: Need
    days: list[int]
    own: int | None
    patients: list[int] = field(default_factory=list)


class Demand:
    """``model.booked[pool, k]`` begin on the pool's ``k``-th day, and flow on through their course.

    ``visits`` has, by the number of a shape and a group, the terms that add up to its visits.
    """

    def __init__(
        self, model: Any, goal: Goal, group_of: Mapping[int, int], in_time: Callable[[], None]
    ) -> None:
        self._model, self._goal, self._group_of, self._in_time = model, goal, group_of, in_time
        self.pools = self._pools()
        self.visits: dict[tuple[int, int], list[Any]] = defaultdict(list)
        self.coming: dict[Path, dict[Node, list[Any]]] = defaultdict(lambda: defaultdict(list))
        self._onward: dict[tuple[Path, Node], dict[int, Any]] = {}
        keys = [(c, k) for c, pool in enumerate(self.pools) for k in range(len(pool.days))]
        model.booked = pyo.Var(keys, domain=pyo.NonNegativeIntegers)
        options = defaultdict(list)
        for (c, k), z in model.booked.items():
            pool = self.pools[c]
            options[c].append((pool.days[k] + 1, z))
            self.coming[pool.need.course, pool.own][0, pool.days[k]].append(z)
        for path in self.coming:
            in_time()
            self._follow(path)
        cohorts = {
            c: Counter(goal.values[p] for p in pool.patients) for c, pool in enumerate(self.pools)
        }
        add_goal(model, goal, options, cohorts)
        if goal.least_due:
            due = (z for c, pool in enumerate(self.pools) if pool.need.due for _, z in options[c])
            model.meet_due = pyo.Constraint(expr=pyo.quicksum(due) >= goal.least_due)

    def _pools(self) -> list[Pool]:
        goal, instance, pools = self._goal, self._goal.instance, dict[object, Pool]()
        for patients in goal.ranked:
            self._in_time()
            need = instance.needs[patients[0]]
            days = np.flatnonzero(instance.first_days(need))[::-1].tolist()
            routes = {day if need.visits > 1 else self._group_of[day]: day for day in days}
            own = patients[0] if patients[0] in goal.homes else None
            alike = frozenset(routes.items() if goal.day_cost else routes)
            pool = Pool(need, sorted(routes.values()), own)
            pools.setdefault((need.course, need.due, own, alike), pool).patients.extend(patients)
        for pool in pools.values():
            pool.patients.sort(key=lambda p: (-goal.values[p], instance.turn[p]))
        return list(pools.values())

    def _follow(self, path: Path) -> None:
        """Pass each day's visits on to the days that may follow. A choice gets variables."""
        instance, course, coming = self._goal.instance, path[0], self.coming[path]
        horizon, allowed, shapes = (
            instance.horizon,
            instance.onward(course),
            instance.courses[course],
        )
        days = {day for _, day in coming}
        for k, shape in enumerate(shapes):
            later: set[int] = set()
            for day in sorted(days):
                terms = coming[k, day]
                self.visits[shape, self._group_of[day]] += terms
                if k + 1 == len(shapes):
                    continue
                options = [d for d in horizon.days_for(course, k + 1, day) if allowed[k + 1, d]]
                may_stop = horizon.may_stop(course, k + 1, day)
                arcs: dict[int, Any] = dict.fromkeys(options)
                if len(options) + may_stop > 1:
                    arcs = {option: self._model.chosen.add() for option in options}
                    going, here = pyo.quicksum(arcs.values()), pyo.quicksum(terms)
                    self._model.link.add(going <= here if may_stop else going == here)
                for option, arc in arcs.items():
                    coming[k + 1, option] += terms if arc is None else [arc]
                self._onward[path, (k, day)] = arcs
                later.update(options)
            days = later

    def solved(self) -> Iterator[tuple[int, int, int]]:
        """Each patient, visit and day of a whole-number solution."""
        gone: Counter[tuple[Path, Node, int]] = Counter()
        for c, pool in enumerate(self.pools):
            path = pool.need.course, pool.own
            counts = [round(self._model.booked[c, k].value) for k in range(len(pool.days))]
            for patient, first in zip(
                pool.patients, np.repeat(pool.days, counts).tolist(), strict=False
            ):
                node: Node | None = (0, first)
                while node:
                    yield patient, *node
                    here, node = node, None
                    for day, arc in self._onward.get((path, here), {}).items():
                        if arc is None or gone[path, here, day] < round(arc.value):
                            gone[path, here, day] += 1
                            node = (here[0] + 1, day)
                            break
