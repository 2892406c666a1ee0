"""Dimension repair as an exact dynamic programme, compiled.

From the leaves up, each node gets a list of the units it can be given, each with its least cost.
Entries dearer than a budget are dropped, and the budget doubles until the root reaches its target.
"""

from typing import Any

import numpy as np

from cliniccore.gp.operators import Units
from cliniccore.jit import Floats, Ints, compiled, inlined, record_type

RULES = tuple(Units)
SAME, PRODUCT, QUOTIENT, SQUARE, ROOT, CHOICE, COMPARISON, LOGIC = range(len(RULES))
REPAIRED, IMPOSSIBLE, OUT_OF_ROOM = range(3)

# An entry's `choice` is a rule or class of terminals; `a`, `b` and `c` are its children's entries.
ENTRY = record_type([("cost", "f8"), *((name, "i8") for name in ("choice", "a", "b", "c"))])


@inlined
def _equal(units: Floats, a: int, b: int) -> bool:
    for k in range(units.shape[1]):  # noqa: SIM110
        if units[a, k] != units[b, k]:
            return False
    return True


@inlined
def _offer(entries: Any, units: Floats, begin: int, end: int) -> int:
    """Keep the entry written at ``end`` if its unit is new or cheaper. Return the new end."""
    for old in range(begin, end):
        if _equal(units, old, end):
            if entries[end].cost < entries[old].cost:
                entries[old] = entries[end]
            return end
    return end + 1


@compiled
def cheapest_repair(
    shape: Ints,
    may_become: Any,
    classes: Floats,
    target: Floats,
    entries: Any,
    units: Floats,
    out: Ints,
) -> tuple[int, float]:
    """Write each node's new rule or class to ``out``, and return the outcome and the cost.

    ``shape`` has each node's arity, then its present rule or class, in prefix order.
    """
    size = shape.shape[1]
    weight, kids = np.empty(size), np.zeros((size, 3), np.int64)
    stack, top = np.empty(size + 1, np.int64), 0
    for node in range(size - 1, -1, -1):
        for k in range(shape[0, node]):
            top -= 1
            kids[node, k] = stack[top]
        stack[top], top = node, top + 1
    weight[0] = 1.0
    for node in range(size):
        for k in range(shape[0, node]):
            weight[kids[node, k]] = weight[node] / (1 + weight[node])  # 1 / depth

    spans, budget, end = np.zeros((size, 2), np.int64), 1e-9, 0
    while True:
        end = 0
        for node in range(size - 1, -1, -1):
            begin, arity, present = end, shape[0, node], shape[1, node]
            free, extra = 0, 0.0  # the cheapest entry of a first argument whose unit is free
            if arity == 3:
                extra = np.inf
                for e in range(spans[kids[node, 0], 0], spans[kids[node, 0], 1]):
                    if entries[e].cost < extra:
                        free, extra = e, entries[e].cost
            left, right = spans[kids[node, max(arity - 2, 0)]], spans[kids[node, max(arity - 1, 0)]]
            for choice in range(len(may_become) if arity else len(classes)):
                own = extra + (0.0 if choice == present else weight[node])
                if own > budget or (arity and not may_become[present, choice]):
                    continue
                for a in range(left[0], left[1]) if arity else range(1):
                    for b in range(right[0], right[1]) if arity > 1 else range(1):
                        cost = own + (entries[a].cost if arity else 0.0)
                        cost += entries[b].cost if arity > 1 else 0.0
                        agree = arity > 1 and choice in (SAME, CHOICE, COMPARISON)
                        if cost > budget or (agree and not _equal(units, a, b)):
                            continue
                        if end == len(entries):
                            return OUT_OF_ROOM, 0.0
                        for k in range(len(target)):
                            x, y = units[a, k], units[b, k]
                            by_rule = (x, x + y, x - y, 2 * x, x / 2, x, 0.0, 0.0)
                            units[end, k] = by_rule[choice] if arity else classes[choice, k]
                        entry = entries[end]
                        entry.cost, entry.choice = cost, choice
                        entry.a, entry.b, entry.c = (free, a, b) if arity == 3 else (a, b, 0)
                        end = _offer(entries, units, begin, end)
            spans[node, 0], spans[node, 1] = begin, end

        for root in range(spans[0, 0], spans[0, 1]):
            if (units[root] == target).all():
                stack[0] = root  # from here on, each node's chosen entry
                for node in range(size):
                    entry = entries[stack[node]]
                    out[node] = entry.choice
                    for k in range(shape[0, node]):
                        stack[kids[node, k]] = (entry.a, entry.b, entry.c)[k]
                return REPAIRED, entries[root].cost
        if budget > weight.sum():
            return IMPOSSIBLE, 0.0
        budget = max(2 * budget, 0.51)
