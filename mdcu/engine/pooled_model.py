"""The pooled-nurse model: how many treatments of each shape start in each slot.

Dropping the nurse index removes the symmetry that slows the thesis's models. The model is exact
when any nurse may finish a treatment, and a relaxation with ``same_nurse``. Merging the days, which
are all alike, into one with their joint capacity relaxes it further and makes it tiny.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from cliniccore.stopping import Deadline, OutOfTime
from mdcu.engine.goal import Goal
from mdcu.engine.objective import add_goal
from mdcu.instance import Start


class PooledModel:
    """``model.starts[shape, day, slot]``, all counted from 0."""

    def __init__(self, goal: Goal, *, merge_days: bool, deadline: Deadline) -> None:
        instance, unit = goal.instance, goal.instance.unit
        copies, days = (unit.days, 1) if merge_days else (1, unit.days)
        model = self.model = pyo.ConcreteModel("pooled")
        keys = [
            (j, day, slot)
            for j, shape in enumerate(instance.shapes)
            for day in range(days)
            for slot in instance.first_slots(shape)
        ]
        model.starts = pyo.Var(keys, domain=pyo.NonNegativeIntegers)

        spans = defaultdict(list)
        by_shape = defaultdict(list)
        for (j, day, slot), x in model.starts.items():
            if deadline.passed:
                raise OutOfTime
            shape = instance.shapes[j]
            infuses, end = slot + shape.setup, slot + shape.length
            finishes = end - shape.finish
            spans["beds", day].append((slot, end, x))
            spans["nurses", day] += [(slot, infuses, x), (finishes, end, x)]
            if unit.patients_per_nurse:
                spans["watched", day].append((infuses, finishes, x))
            by_shape[j].append((day + (copies + 1) / 2, x))

        capacity = {
            "beds": unit.beds,
            "nurses": unit.nurses,
            "watched": unit.nurses * instance.watch_cap,
        }
        model.in_use = pyo.Var(list(spans), range(instance.slots), domain=pyo.NonNegativeReals)
        model.flow = pyo.ConstraintList()
        for (resource, day), uses in spans.items():
            if deadline.passed:
                raise OutOfTime
            levels = [model.in_use[resource, day, slot] for slot in range(instance.slots)]
            self._add_flow(levels, uses, copies * capacity[resource])
        add_goal(model, goal, by_shape, dict(enumerate(goal.cohorts)))

    def _add_flow(self, levels: list[Any], uses: list[tuple[int, int, Any]], limit: int) -> None:
        """Use is last slot's, plus what begins, less what ends: two coefficients per span."""
        change: list[list[Any]] = [[] for _ in range(len(levels) + 1)]
        for begin, end, x in uses:
            if begin < end:
                change[begin].append(x)
                change[end].append(-x)
        for slot, level in enumerate(levels):
            level.setub(limit)
            before = levels[slot - 1] if slot else 0
            self.model.flow.add(level == before + pyo.quicksum(change[slot]))

    def set_start(self, starts: Sequence[Start]) -> None:
        counts = Counter(start[:3] for start in starts)
        for key, x in self.model.starts.items():
            x.set_value(counts[key], skip_validation=True)

    def amounts(self) -> dict[tuple[int, int, int], float]:
        """The solution's starts, which are fractions after a relaxed solve."""
        return {key: x.value for key, x in self.model.starts.items() if (x.value or 0) > 1e-7}
