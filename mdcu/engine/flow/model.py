"""How many visits of each shape start in each slot, with every resource written as a flow.

The pooled form drops the nurse index, whose symmetry slows the thesis's models, and is in general
a relaxation. Merging days into groups with their joint capacity relaxes it further and makes it
tiny. The exact form has one day to a group, and also chooses each start's place, teams and steps.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cliniccore.effort import count_work
from cliniccore.stopping import Deadline, OutOfTime
from mdcu.engine import footprint
from mdcu.engine.capacity import Booking
from mdcu.engine.flow.demand import Demand
from mdcu.engine.flow.groups import NO_STEPS, SHARP, Groups, blurred
from mdcu.engine.flow.resources import Choices, exact_spans, pooled_limits, pooled_uses
from mdcu.engine.flow.steps import Spans, add_exact_steps, add_pooled_steps
from mdcu.engine.flow.stocks import never_over, never_short
from mdcu.engine.goal import Goal
from mdcu.engine.shape import ACUITY, STEP_ROWS

_OPEN = (-1, -1, -1)  # the place and the teams, where the model leaves them to the search
_SECONDS_PER_VARIABLE = 2e-5  # counted as work, for building the model


class FlowModel:
    """``model.starts[core, group, slot]`` and ``model.booked[pool, k]``, counted from 0.

    A core is a shape as ``blur`` leaves it. What that drops is stated more loosely, by group.
    """

    def __init__(
        self, goal: Goal, groups: Groups, deadline: Deadline, exact: bool = False, blur: int = SHARP
    ) -> None:
        self.goal, self.groups, self._deadline = goal, groups, deadline
        instance = self._instance = goal.instance
        self.group_of = {day: g for g, days in enumerate(groups) for day in days}
        self._shapes, cores = list(instance.shapes), [blurred(s, blur) for s in instance.shapes]
        numbers = {core: c for c, core in enumerate(dict.fromkeys(cores))}
        self._cores, self.core_of = list(numbers), [numbers[core] for core in cores]
        self._choices: dict[tuple[int, int, int], Choices] = {}
        self._steps: dict[tuple[int, int], dict[str, dict[int, Any]]] = {}
        model = self.model = pyo.ConcreteModel("exact" if exact else "pooled")
        model.chosen = pyo.VarList(domain=pyo.NonNegativeIntegers)
        model.in_use = pyo.VarList(domain=pyo.NonNegativeReals)
        model.flow, model.link = pyo.ConstraintList(), pyo.ConstraintList()
        self.demand = Demand(model, goal, self.group_of, self._in_time)
        self._reach: dict[tuple[int, int], tuple[int, int]] = {}  # a shape's first and last start
        model.starts = pyo.Var(list(self._keys()), domain=pyo.NonNegativeIntegers)
        self._starts: dict[tuple[int, int], list[tuple[int, Any]]] = defaultdict(list)
        for (c, g, slot), x in model.starts.items():
            self._starts[c, g].append((slot, x))
        self._add_exact() if exact else self._add_pooled()
        self._link_starts_to_visits()
        if blur >= NO_STEPS:
            self._add_totals()
        self._add_homes()
        count_work(_SECONDS_PER_VARIABLE * model.nvariables())

    def _in_time(self) -> None:
        if self._deadline.passed:
            raise OutOfTime

    def _keys(self) -> Iterator[tuple[int, int, int]]:
        groups_of, slots = defaultdict(list), defaultdict(set)
        for j, g in sorted(self.demand.visits):
            groups_of[j].append(g)
        for j, wanted in groups_of.items():
            self._in_time()
            starts = self._instance.starts(self._shapes[j])
            for g in wanted:
                own = np.flatnonzero(starts[self.groups[g]].any(axis=0)).tolist()
                self._reach[j, g] = own[0], own[-1]
                slots[self.core_of[j], g].update(own)
        return ((c, g, slot) for (c, g), own in sorted(slots.items()) for slot in sorted(own))

    def _add_pooled(self) -> None:
        supply = self._instance.supply
        limits = pooled_limits(supply, self._cores)
        uses = [pooled_uses(supply, core, limits) for core in self._cores]
        spans: Spans = defaultdict(list)
        for (c, g), starts in self._starts.items():
            self._in_time()
            for resource, (_, _, begin, end, amount, _) in uses[c]:
                spans[resource, g] += [(t + begin, t + end, amount * x) for t, x in starts]
        for (resource, g), own in spans.items():
            self._in_time()
            never_over(self.model, own, limits[resource][self.groups[g]].sum(axis=0).tolist())
        by_core = {(self._cores[c], g): starts for (c, g), starts in self._starts.items()}
        add_pooled_steps(self.model, supply, self.groups, by_core)

    def _add_exact(self) -> None:
        supply = self._instance.supply
        spans: Spans = defaultdict(list)
        for (c, g), starts in self._starts.items():
            shape, day = self._cores[c], self.groups[g][0]
            uses = footprint.uses_of(shape, supply)
            for slot, x in starts:
                self._in_time()
                choices = exact_spans(self.model, supply, shape, uses, day, slot, x, spans)
                self._choices[c, g, slot] = choices
            self._steps[c, g] = add_exact_steps(self.model, supply, shape, day, starts, spans)
        for (row, day), own in spans.items():
            self._in_time()
            never_over(self.model, own, supply.capacity[day, row].tolist())

    def _link_starts_to_visits(self) -> None:
        """There is a start for each visit, and enough of them early and late for those who must."""
        members = defaultdict(list)
        for (j, g), terms in self.demand.visits.items():
            members[self.core_of[j], g].append((*self._reach[j, g], pyo.quicksum(terms)))
        for key, starts in self._starts.items():
            self._in_time()
            own, (first, _), (last, _) = members[key], starts[0], starts[-1]
            self.model.link.add(
                pyo.quicksum(x for _, x in starts) == pyo.quicksum(v for *_, v in own)
            )
            never_short(self.model, starts, [(by, v) for _, by, v in own if by < last])
            backwards = [(-slot, x) for slot, x in starts]
            never_short(
                self.model, backwards, [(-begin, v) for begin, _, v in own if begin > first]
            )

    def _add_totals(self) -> None:
        """Each group's acuity and steps, as if every visit started as late as it can."""
        supply, latest, acuity = self._instance.supply, {}, defaultdict[int, list[Any]](list)
        for (j, g), terms in self.demand.visits.items():
            shape, visits = self._shapes[j], pyo.quicksum(terms)
            latest[shape, g] = [(self._reach[j, g][1], visits)]
            acuity[g] += [shape.acuity * shape.length * visits] * bool(shape.acuity)
        add_pooled_steps(self.model, supply, self.groups, latest)
        for g, terms in acuity.items():
            if terms:
                most = int(supply.capacity[self.groups[g], ACUITY].sum())
                self.model.link.add(pyo.quicksum(terms) <= most)

    def _add_homes(self) -> None:
        """A visit is kept if its patient comes that day and a start is at its slot."""
        model, self._kept, at = self.model, {}, defaultdict(list)
        for (course, patient), coming in self.demand.coming.items():
            for home in self.goal.homes.get(patient, ()) if patient is not None else ():
                for k, j in enumerate(self._instance.courses[course]):
                    key = (self.core_of[j], self.group_of[home.day], home.slot)
                    if coming.get((k, home.day)) and key in model.starts:
                        kept = self._kept[patient, k, home.day, home.slot] = model.chosen.add()
                        model.link.add(kept <= pyo.quicksum(coming[k, home.day]))
                        at[key].append(kept)
        for key, kept in at.items():
            model.link.add(pyo.quicksum(kept) <= model.starts[key])
        model.goal.expr += pyo.quicksum(self._kept.values())

    def set_start(self, bookings: Sequence[Booking]) -> None:
        """Offer a plan as the warm start. The solver works out the variables left unset."""
        at = defaultdict(list)
        for j, b in self._instance.numbered(bookings):
            at[self.core_of[j], self.group_of[b.day], b.slot].append(b[3:])
        for key, x in self.model.starts.items():
            x.set_value(len(at[key]), skip_validation=True)
            begin = 0
            for choices in self._choices.get(key, ()):
                for option, share in choices.items():
                    end = begin + len(option)
                    share.set_value(sum(spot[begin:end] == option for spot in at[key]))
                begin = end

    def _spots(self, key: tuple[int, int]) -> list[tuple[int, ...]]:
        """A core's solved starts in a group, each as the fields of a `Spot`."""

        def taken(choices: dict[Any, Any]) -> list[Any]:
            return [option for option, x in choices.items() for _ in range(round(x.value or 0))]

        spots = []
        for slot, x in self._starts[key]:
            parts = map(taken, self._choices.get((*key, slot), [{_OPEN: x}]))
            spots += [sum(part, (slot,)) for part in zip(*parts, strict=True)]
        steps = self._steps.get(key, {})
        columns = [taken(steps[step]) if step in steps else [0] * len(spots) for step in STEP_ROWS]
        return [(*spot, *own) for spot, *own in zip(spots, *columns, strict=True)]

    def bookings(self) -> list[Booking]:
        """Read a whole-number solution for single days. Pooled, it leaves the places open."""
        instance, spots = self._instance, {key: self._spots(key) for key in self._starts}
        kept = {key[:3]: key[3] for key, x in self._kept.items() if round(x.value)}
        bookings = []
        for patient, k, day in sorted(self.demand.solved(), key=lambda visit: visit not in kept):
            j = instance.courses[instance.needs[patient].course][k]
            free, slot = spots[self.core_of[j], self.group_of[day]], kept.get((patient, k, day))
            spot = free.pop(next(n for n, spot in enumerate(free) if slot in (None, spot[0])))
            bookings.append(Booking(patient, day, *spot)._replace(visit=k))
        return bookings
