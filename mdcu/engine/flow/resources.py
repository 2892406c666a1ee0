"""Places and nurses in the model: counted together, or chosen for each start."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from mdcu.engine.capacity import Levels, Supply
from mdcu.engine.flow.steps import Spans
from mdcu.engine.footprint import (
    ALL_NURSES,
    FINISHER,
    FROM,
    IF_AFTER,
    PLACE,
    STARTER,
    Use,
    after_cut,
    uses_of,
)
from mdcu.engine.shape import ACUITY, BEDS, CHAIRS, COVER, HANDS, Shape

Resource = tuple[int, Any]  # a row; with a kind of place, or what a team must have, or None
Choices = list[dict[tuple[int, ...], Any]]  # together, the options make a place and two teams


def pooled_limits(supply: Supply, shapes: Sequence[Shape]) -> dict[Resource, Levels]:
    """By day and slot, what all can use between them, and what those with a need can."""
    unit, capacity = supply.unit, supply.capacity
    limits: dict[Resource, Levels] = {(BEDS, None): capacity[:, BEDS] + capacity[:, CHAIRS]}
    if unit.beds and unit.chairs:
        limits |= {(BEDS, "bed"): capacity[:, BEDS], (BEDS, "chair"): capacity[:, CHAIRS]}
    limits |= {(COVER, None): capacity[:, COVER], (ACUITY, None): capacity[:, ACUITY]}
    for crew in sorted({frozenset(), *(shape.crew for shape in shapes)}, key=sorted):
        able = supply.able(crew)[..., None]
        limits[HANDS, crew] = (supply.of_teams(HANDS) * able).sum(axis=1)
        if supply.watching and (crew or not supply.covering):
            watch = (supply.of_teams(supply.watch) * able).sum(axis=1)
            limits |= {(supply.watch, crew): watch} if (watch < supply.places).any() else {}
        if crew and unit.same_nurse and unit.acuity_per_nurse:
            limits[supply.care, crew] = (supply.of_teams(supply.care) * able).sum(axis=1)
    return limits


def pooled_uses(
    supply: Supply, shape: Shape, limits: Mapping[Resource, Levels]
) -> list[tuple[Resource, Use]]:
    """With the teams counted together, the two sides of a handover are one use."""

    def counts_against(use: Use, row: int, need: Any) -> bool:
        if use.holder == PLACE:
            return row == BEDS and need in (None, shape.place)
        return row == use.row and (need is None or need <= shape.crew)

    uses = [use for use in uses_of(shape, supply) if use.cut not in (FROM, IF_AFTER)]
    return [
        (resource, use) for use in uses for resource in limits if counts_against(use, *resource)
    ]


def exact_spans(
    model: Any,
    supply: Supply,
    shape: Shape,
    uses: Sequence[Use],
    day: int,
    slot: int,
    x: Any,
    spans: Spans,
) -> Choices:
    """Share the starts ``x`` among places and teams, and add what each share takes to ``spans``."""
    unit, teams = supply.unit, np.flatnonzero(supply.able(shape.crew)[day]).tolist()

    def one_of(options: Sequence[tuple[int, ...]]) -> dict[tuple[int, ...], Any]:
        if len(options) == 1:
            return {options[0]: x}
        shares = {option: model.chosen.add() for option in options}
        model.link.add(pyo.quicksum(shares.values()) == x)
        return shares

    def leaves(starter: int) -> int:
        return int(supply.shift_ends[day, starter, slot]) if supply.by_shift else slot

    def may_pair(starter: int, finisher: int) -> bool:
        return (
            starter == finisher
            or not unit.same_nurse
            or slot < leaves(starter) < slot + shape.length
        )

    choices = [one_of([(row,) for row in shape.place_rows if (unit.beds, unit.chairs)[row]])]
    if unit.same_nurse or supply.by_shift:
        choices.append(one_of([pair for pair in product(teams, teams) if may_pair(*pair)]))
    else:
        choices += [one_of([(team,) for team in teams]) for _ in (STARTER, FINISHER)]
    holders: dict[int, dict[Any, Any]] = {
        PLACE: choices[0],
        ALL_NURSES: {(0,): x},
        STARTER: choices[1],
        FINISHER: choices[-1],
    }
    infuses = slot + shape.setup
    for use in uses:
        for option, share in holders.get(use.holder, {}).items():
            begin, end = slot + use.begin, slot + use.end
            if use.cut:
                handover = max(infuses, min(leaves(option[0]), infuses + shape.infusion))
                begin, end = after_cut(use.cut, begin, end, handover)
            row = use.row + option[-1 if use.holder == FINISHER else 0]
            spans[row, day].append((begin, end, use.amount * share))
    return choices
