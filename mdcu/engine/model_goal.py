"""The supply of patients and the objective, as every MILP here states them."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from mdcu.engine.goal import Goal


def add_goal(
    model: pyo.ConcreteModel,
    goal: Goal,
    starts: Mapping[Any, Sequence[tuple[float, Any]]],
    cohorts: Mapping[Any, Mapping[float, int]],
) -> None:
    """Add the goal, given each type's (day, start variable) pairs and its patients by value."""
    split = [(j, r) for j, sizes in cohorts.items() if len(sizes) > 1 for r in range(len(sizes))]
    model.y = pyo.Var(split, domain=pyo.NonNegativeReals)  # whole once the starts are
    model.supply = pyo.Constraint(list(cohorts))
    terms = []
    for j, sizes in cohorts.items():
        booked = pyo.quicksum(x for _, x in starts[j])
        if len(sizes) == 1:
            [(value, size)] = sizes.items()
            model.supply[j] = booked <= size  # 4.13, 4.30
        else:
            value = 0
            model.supply[j] = booked == pyo.quicksum(
                model.y[j, r] for r in range(len(sizes))
            )  # 4.36
            for r, (worth, size) in enumerate(sizes.items()):
                model.y[j, r].setub(size)  # 4.37
                terms.append(worth * model.y[j, r])
        terms += [(value - goal.day_cost * day) * x for day, x in starts[j]]
    model.goal = pyo.Objective(expr=pyo.quicksum(terms), sense=pyo.maximize)  # 4.12, 4.29, 4.35
    if goal.least_patients:
        everyone = pyo.quicksum(x for pairs in starts.values() for _, x in pairs)
        model.keep_capacity = pyo.Constraint(expr=everyone >= goal.least_patients)  # 4.38
