"""Running totals as constraints, with one coefficient for each event."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo

Events = Iterable[tuple[float, Any]]  # a time, and an amount or a variable


def never_over(model: Any, spans: list[tuple[int, int, Any]], limits: list[int]) -> None:
    """Use is last slot's, plus what begins, less what ends; it stays within each slot's limit."""
    change: list[list[Any]] = [[] for _ in range(len(limits) + 1)]
    for begin, end, x in spans:
        if begin < end:
            change[begin].append(x)
            change[end].append(-x)
    before = 0
    for slot, limit in enumerate(limits):
        level = model.in_use.add()
        level.setub(limit)
        model.flow.add(level == before + pyo.quicksum(change[slot]))
        before = level


def never_short(model: Any, supplied: Events, needed: Events) -> None:
    """By each time, at least as much has been supplied as is needed."""
    due, coming = defaultdict(list), sorted(supplied, key=lambda event: -event[0])
    for time, amount in needed:
        due[time].append(amount)
    stock = 0
    for time in sorted(due):
        arrived = []
        while coming and coming[-1][0] <= time:
            arrived.append(coming.pop()[1])
        left = model.in_use.add()
        model.flow.add(left == stock + pyo.quicksum(arrived) - pyo.quicksum(due[time]))
        stock = left
