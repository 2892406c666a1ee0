"""The thesis's two MILPs, in the reduced form that it solves (sections 4.1.2 and 4.3.2).

The patient-based model is the type-based one with every patient a type of their own, so one
function builds both. Indices count from 1, as in the equations. Two departures:

- Equations 4.16 and 4.33 fix late starts at zero. Here those variables are never made, and a
  treatment may end at closing time, as the thesis's results require.
- Without ``same_nurse`` the nurses form one team, whose alpha is their number.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import pyomo.environ as pyo

from cliniccore.effort import count_work
from cliniccore.errors import InputError
from cliniccore.stopping import Deadline, OutOfTime
from mdcu.engine.capacity import Booking
from mdcu.engine.goal import Goal
from mdcu.engine.model_goal import add_goal
from mdcu.engine.shape import BEDS, Shape

MAX_NONZEROS = 40_000_000
_VARIABLES_PER_SECOND = 150_000  # a floor on the cost of making them, which cannot be interrupted
_SECONDS_PER_TERM = 5e-7  # counted as work, for each term of a constraint


class ThesisModel:
    """``model.x[n, d, t, j]``: nurse n starts a treatment of type j in slot t of day d.

    In the patient-based model j is the patient's identifier.
    """

    def __init__(self, goal: Goal, *, by_patient: bool, deadline: Deadline) -> None:
        self.goal, self.by_patient, self._deadline = goal, by_patient, deadline
        instance = self.instance = goal.instance
        self._teams, self._slots = instance.supply.teams, instance.supply.slots
        self._alpha = instance.unit.nurses // self._teams
        self._example: dict[Any, int] = {j + 1: alike[0] for j, alike in enumerate(goal.ranked)}
        if by_patient:
            self._example = {patient.patient: p for p, patient in enumerate(instance.patients)}
        self.types: dict[Any, Shape] = {
            j: instance.needs[p].shape for j, p in self._example.items()
        }
        self._check_size()

        model = self.model = pyo.ConcreteModel("patient_based" if by_patient else "type_based")
        model.N = pyo.RangeSet(self._teams)
        model.D = pyo.RangeSet(instance.unit.days)
        model.T = pyo.RangeSet(self._slots)
        model.J = pyo.Set(initialize=list(self.types))
        domain = pyo.Binary if self._alpha == 1 else pyo.NonNegativeIntegers
        model.x = pyo.Var(list(self._indices()), domain=domain)  # 4.17, 4.34
        model.active_care = pyo.Constraint(model.N, model.D, model.T)
        model.monitoring = pyo.Constraint(model.N, model.D, model.T)
        model.beds = pyo.Constraint(model.D, model.T)
        # Not by rules: Pyomo prints an error of its own when a rule runs out of time.
        for d, t in product(model.D, model.T):
            model.beds[d, t] = self._beds(d, t)
            for n in model.N:
                model.active_care[n, d, t] = self._active_care(n, d, t)
                if instance.unit.patients_per_nurse:
                    model.monitoring[n, d, t] = self._monitoring(n, d, t)
        self._add_supply_and_objective()

    def _check_size(self) -> None:
        copies = self._teams * self.instance.unit.days
        starts = [(self._slots - s.length + 1, s) for s in self.types.values()]
        nonzeros = copies * sum(count * (s.length + s.setup + s.finish) for count, s in starts)
        if nonzeros > MAX_NONZEROS:
            raise InputError(
                f"this model would have {nonzeros:,} coefficients; the limit is {MAX_NONZEROS:,}. "
                "Use the method auto or rolling."
            )
        variables = copies * sum(count for count, _ in starts)
        if variables / _VARIABLES_PER_SECOND > self._deadline.remaining:
            raise OutOfTime
        count_work(variables / _VARIABLES_PER_SECOND)

    def _indices(self) -> Iterator[tuple[int, int, int, Any]]:
        for j, shape in self.types.items():
            for n in self.model.N:
                for d in self.model.D:
                    for slot in range(self._slots - shape.length + 1):
                        yield n, d, slot + 1, j

    def _in_phase(self, n: int, d: int, t: int, phase: int) -> list[Any]:
        """The terms of rho 1, 2 or 3 (Equations 4.3 to 4.5, and 4.22 to 4.24)."""
        if self._deadline.passed:
            raise OutOfTime
        terms = []
        for j, pi in self.types.items():
            first = max(t - sum(pi[:3][:phase]) + 1, 1)
            last = min(t - sum(pi[:3][: phase - 1]), self._slots - pi.length + 1)
            terms += [self.model.x[n, d, start, j] for start in range(first, last + 1)]
        count_work(_SECONDS_PER_TERM * (len(terms) + len(self.types)))
        return terms

    def _active_care(self, n: int, d: int, t: int) -> Any:
        """Equations 4.14 and 4.31."""
        busy = self._in_phase(n, d, t, 1) + self._in_phase(n, d, t, 3)
        return _at_most(busy, self._alpha)

    def _monitoring(self, n: int, d: int, t: int) -> Any:
        """Equations 4.7 and 4.26, for each nurse, as Table 4.1 defines beta."""
        beta = (self.instance.unit.patients_per_nurse or 0) * self._alpha
        return _at_most(self._in_phase(n, d, t, 2), beta)

    def _beds(self, d: int, t: int) -> Any:
        """Equations 4.15 and 4.32."""
        in_bed = [
            x for n in self.model.N for phase in (1, 2, 3) for x in self._in_phase(n, d, t, phase)
        ]
        return _at_most(in_bed, self.instance.unit.beds)

    def _add_supply_and_objective(self) -> None:
        starts = defaultdict(list)
        for (_, d, _, j), x in self.model.x.items():
            starts[j].append((d, x))
        if self.by_patient:
            cohorts = {j: {self.goal.values[p]: 1} for j, p in self._example.items()}
        else:
            cohorts = {j: self.goal.cohorts[j - 1] for j in self.types}
        add_goal(self.model, self.goal, starts, cohorts)

    def set_start(self, bookings: Sequence[Booking]) -> None:
        """Offer bookings as the warm start."""
        counts = Counter((b.starter + 1, b.day + 1, b.slot + 1, self._type(b)) for b in bookings)
        for index, x in self.model.x.items():
            x.set_value(counts[index], skip_validation=True)

    def _type(self, booking: Booking) -> Any:
        if self.by_patient:
            return self.instance.patients[booking.patient].patient
        return self.goal.kind_of[booking.patient] + 1

    def bookings(self) -> list[Booking]:
        """Read the solution."""
        chosen = [key for key, x in self.model.x.items() for _ in range(round(x.value or 0))]
        found = [
            Booking(self._example[j], d - 1, t - 1, BEDS, n - 1, n - 1) for n, d, t, j in chosen
        ]
        return found if self.by_patient else self.goal.renamed([booking] for booking in found)


def _at_most(terms: list[Any], limit: int) -> Any:
    return pyo.quicksum(terms) <= limit if terms else pyo.Constraint.Skip
