"""Dimension repair as the MILP of section III-C of the GPDR paper: the reference for the DP."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cliniccore import milp
from cliniccore.gp.repair_dp import CHOICE, COMPARISON, LOGIC, PRODUCT, QUOTIENT, ROOT, SAME, SQUARE
from cliniccore.gp.trees import Tree, children, depths
from cliniccore.jit import Floats


def _must_vanish(rule: int, d: Any, kids: list[Any]) -> list[Any]:
    """Equations 12 to 19, and the same for comparisons and logic."""
    a, b = kids[-2 if len(kids) > 1 else 0], kids[-1]
    return {
        SAME: [d - a, d - b],
        PRODUCT: [d - (a + b)],
        QUOTIENT: [d - (a - b)],
        SQUARE: [d - 2 * a],
        ROOT: [d - 0.5 * a],
        CHOICE: [d - a, d - b],
        COMPARISON: [d, a - b],
        LOGIC: [d],
    }[rule]


def solve_repair(
    tree: Tree, present: Sequence[int], may_become: Any, classes: Floats, target: Floats
) -> tuple[list[int], float] | None:
    """Each node's new rule or class of terminals, and the cost; None if there is no repair."""
    nodes, axes = range(len(tree)), range(len(target))
    options = [
        np.flatnonzero(may_become[present[n]]).tolist() if tree[n].arity else range(len(classes))
        for n in nodes
    ]  # 7
    reach = [0.0] * len(tree)  # the largest exponent a node can have, which sets its big M
    for n in reversed(nodes):
        below = sum(reach[child] for child in children(tree, n))
        reach[n] = below * (2 if tree[n].arity == 1 else 1) if tree[n].arity else abs(classes).max()

    model = pyo.ConcreteModel("dimension_repair")
    model.x = pyo.Var(nodes, domain=pyo.Binary)  # 3
    model.y = pyo.Var([(n, c) for n in nodes for c in options[n]], domain=pyo.Binary)  # 4 and 5
    model.d = pyo.Var(nodes, axes, bounds=lambda _, n, k: (-reach[n], reach[n]))
    rows = model.rows = pyo.ConstraintList()
    for n in nodes:
        rows.add(sum(model.y[n, c] for c in options[n]) == 1)  # 6 and 8
        rows.add(model.x[n] + model.y[n, present[n]] >= 1)  # 9 and 10
        for k in axes:
            if not tree[n].arity:
                rows.add(
                    model.d[n, k] == sum(classes[c, k] * model.y[n, c] for c in options[n])
                )  # 11
                continue
            kids = [model.d[child, k] for child in children(tree, n)]
            for rule in options[n]:
                for difference in _must_vanish(rule, model.d[n, k], kids):
                    rows.add(difference <= 2 * reach[n] * (1 - model.y[n, rule]))
                    rows.add(-difference <= 2 * reach[n] * (1 - model.y[n, rule]))
    for k in axes:
        rows.add(model.d[0, k] == target[k])  # 20
    model.change = pyo.Objective(
        expr=sum(model.x[n] / depth for n, depth in enumerate(depths(tree)))
    )

    # The default tolerance, times a big M, could pass for a small fractional exponent.
    outcome = milp.solve(model, options={"mip_feasibility_tolerance": 1e-9})
    if outcome.objective is None:
        return None
    return [next(c for c in options[n] if model.y[n, c].value) for n in nodes], outcome.objective
