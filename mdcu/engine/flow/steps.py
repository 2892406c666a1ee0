"""The steps before the chair, in the model.

The pooled model asks only that each service's work can be done by the time that it is needed, as
if a task could be interrupted. The exact one has a variable for each start of each step.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from mdcu.engine.capacity import Supply
from mdcu.engine.flow.groups import Groups
from mdcu.engine.flow.stocks import never_short
from mdcu.engine.footprint import lead_of
from mdcu.engine.shape import MIX, STEP_ROWS, Shape
from mdcu.engine.spots.loads import eve_of

Starts = Sequence[tuple[int, Any]]  # slots, each with what starts there
Spans = dict[tuple[Any, int], list[tuple[int, int, Any]]]


def _deadlines(shape: Shape, supply: Supply) -> dict[str, int]:
    """For each of the shape's steps, the slots from the visit's start by which it must end."""
    found, ready = {}, 0
    if shape.mix:
        found["mix"] = shape.setup - lead_of("mix", supply)
        ready = 0 if shape.ahead else min(found["mix"] - shape.mix, 0)
    for step in ("consult", "blood"):
        if getattr(shape, step):
            found[step] = ready - lead_of(step, supply)
            ready = found[step] - getattr(shape, step)
    return found


def add_pooled_steps(
    model: Any, supply: Supply, groups: Groups, starts: Mapping[tuple[Shape, int], Starts]
) -> None:
    """``starts`` are by shape and group. Later starts than the true ones only loosen this."""
    needed: dict[tuple[str, int], list[tuple[float, Any]]] = defaultdict(list)
    ahead: dict[int, list[Any]] = defaultdict(list)
    for (shape, g), own in starts.items():
        for step, slots in _deadlines(shape, supply).items():
            work: list[tuple[float, Any]] = [
                (slot + supply.early + slots, getattr(shape, step) * x) for slot, x in own
            ]
            needed[step, g] += work
            ahead[g] += [amount for _, amount in work if step == "mix" and shape.ahead]
    supplied = _mixed_on_eves(model, supply, groups, ahead, needed)
    for (step, g), work in needed.items():
        staff = supply.capacity[list(groups[g]), STEP_ROWS[step]].sum(axis=0).tolist()
        never_short(model, [*enumerate(staff, start=1), *supplied[step, g]], work)


def _mixed_on_eves(
    model: Any,
    supply: Supply,
    groups: Groups,
    ahead: Mapping[int, list[Any]],
    needed: dict[tuple[str, int], list[tuple[float, Any]]],
) -> dict[tuple[str, int], list[tuple[float, Any]]]:
    """The work that each group is handed from its eves, which is added to what those need."""
    group_of, supplied = (
        {day: g for g, days in enumerate(groups) for day in days},
        defaultdict(list),
    )
    for g in (g for g, work in ahead.items() if work):
        room: dict[int | None, int] = defaultdict(int)
        for day in groups[g]:
            room[group_of.get(day - 1)] += int(supply.capacity[eve_of(day)].sum())
        for lender, most in room.items():
            lent = model.in_use.add()
            lent.setub(most)
            supplied["mix", g].append((-np.inf, lent))
            if lender is not None:
                needed["mix", lender].append((supply.width, lent))
        model.link.add(pyo.quicksum(x for _, x in supplied["mix", g]) <= pyo.quicksum(ahead[g]))
    return supplied


def add_exact_steps(
    model: Any, supply: Supply, shape: Shape, day: int, starts: Starts, spans: Spans
) -> dict[str, dict[int, Any]]:
    """By step, the variable of each column, in order of time. ``spans`` are by row and day.

    Like visits can be paired with their steps in order, so running totals keep each chain in order.
    """
    size, columns = supply.unit.slot_minutes, dict[str, dict[int, Any]]()
    for step in (step for step in STEP_ROWS if getattr(shape, step)):
        cells = [(*eve_of(day), -supply.width)] * (step == "mix" and shape.ahead)
        slots, columns[step] = getattr(shape, step), {}
        for when, row, shift in [*cells, (day, STEP_ROWS[step], 0)]:
            for column in range(supply.width - slots + 1):
                minutes = supply.openings[day] + supply.minutes_at(day, column)
                may_come = row >= MIX or minutes >= shape.window[0]
                if may_come and supply.capacity[when, row, column : column + slots].all():
                    y = columns[step][column + shift] = model.chosen.add()
                    spans[row, when].append((column, column + slots, y))
        model.link.add(pyo.quicksum(columns[step].values()) == pyo.quicksum(x for _, x in starts))

    def events(step: str, later: float = 0) -> list[tuple[float, Any]]:
        if step == "chair":
            return [(slot * size + later, x) for slot, x in starts]
        return [(supply.minutes_at(day, column) + later, y) for column, y in columns[step].items()]

    def done(step: str) -> list[tuple[float, Any]]:
        lead = getattr(supply.unit.service_of(step), "lead_minutes", 0)
        return events(step, getattr(shape, step) * size + lead)

    own = [step for step in columns if step != "mix"]
    for step, following in zip(own, [*own[1:], "chair"], strict=False):
        never_short(model, done(step), events(following))
    if shape.mix:
        never_short(model, done("mix"), events("chair", shape.setup * size))
        if own and not shape.ahead:
            never_short(model, done(own[-1]), events("mix"))
        if shape.shelf is not None:
            ends = events("chair", (shape.setup + shape.infusion) * size)
            never_short(model, ends, events("mix", shape.mix * size + shape.shelf))
    return columns
