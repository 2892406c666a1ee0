"""The unit and the shapes as arrays, and a grid that holds what is booked."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliniccore.jit import Ints
from mdcu.engine import footprint
from mdcu.engine.capacity import Levels, Supply, refuse_if_huge
from mdcu.engine.footprint import Use, lead_of, limits_of, uses_of
from mdcu.engine.shape import BEDS, CHAIRS, EVE, MIX, Flags, Shape

# Columns of `Layout.facts`. The first two say whether a bed, and a chair, will do. A gap is a
# step's length and its lead. The last five are where each holder's uses begin, and where all end.
SETUP, INFUSION, LENGTH, CREW = range(2, 6)
BLOOD_SLOTS, CONSULT_SLOTS, MIX_SLOTS, BLOOD_GAP, CONSULT_GAP, AHEAD = range(6, 12)
PLACE_USE, SHARED_USES, STARTER_USES, FINISHER_USES, STEP_USES, END_OF_USES = range(12, 18)
HOLDER, ROW, BEGIN, END, AMOUNT, CUT, PRICE_ROW = range(7)  # columns of `Layout.uses`
_CHAIN_ROWS, _SWEEP_ROWS = 7, 3
BLOCKED = 2**40  # the price of a slot that has no capacity at all


class Layout(NamedTuple):
    """What does not change."""

    capacity: Levels
    priced: Ints  # each row that is used, an amount of it, and the row of that amount's prices
    facts: Ints  # by shape
    uses: Ints
    limits: NDArray[np.int32]  # by shape and day; see `limits_of`
    able: Flags  # by crew, day and team
    shift_ends: NDArray[np.int16]  # if ``by_shift``
    teams: int
    early: int
    same_nurse: bool
    by_shift: bool


class Grid(NamedTuple):
    """What is booked, by day, row and slot."""

    load: Levels
    weight: Ints
    price: Ints  # the running cost of using each slot once more
    stale: Flags  # by day and row, whether its prices are out of date
    excess: Ints  # by day and row, its overload
    overload: Ints  # by day
    chain: Ints  # scratch for `chains`
    sums: Ints  # scratch for `sweep`


def layout_of(supply: Supply, shapes: Sequence[Shape]) -> Layout:
    unit, rows = supply.unit, supply.capacity.shape[1]
    crews = {
        crew: k for k, crew in enumerate(dict.fromkeys([*(s.crew for s in shapes), frozenset()]))
    }
    places = [BEDS] * bool(unit.beds) + [CHAIRS] * bool(unit.chairs)
    priced = {(row, 1): row for row in places}
    leads = lead_of("blood", supply), lead_of("consult", supply)
    facts, uses = [], list[tuple[int, ...]]()

    def price_row(use: Use) -> int:
        """Prices for an amount above 1 come after the rows of capacity."""
        nonlocal rows
        if use.holder != footprint.PLACE and (use.row, use.amount) not in priced:
            count = supply.teams if use.holder in (footprint.STARTER, footprint.FINISHER) else 1
            first, rows = (use.row, rows) if use.amount == 1 else (rows, rows + count)
            priced.update({(use.row + k, use.amount): first + k for k in range(count)})
        return priced.get((use.row, use.amount), 0)

    for shape in shapes:
        own = uses_of(shape, supply)
        holders = range(footprint.STEP + 2)
        facts.append(
            [
                *(row in places and row in shape.place_rows for row in (BEDS, CHAIRS)),
                *(shape.setup, shape.infusion, shape.length, crews[shape.crew]),
                *(shape.blood, shape.consult, shape.mix),
                *(shape.blood + leads[0], shape.consult + leads[1], shape.ahead),
                *(len(uses) + sum(use.holder < holder for use in own) for holder in holders),
            ]
        )
        uses += [(*use, price_row(use)) for use in own]
    if (MIX, 1) in priced:
        priced[EVE, 1] = EVE
    refuse_if_huge(unit.days * (rows - supply.capacity.shape[1]) * supply.width)
    limits = [limits_of(shape, supply).astype(np.int32) for shape in shapes]
    return Layout(
        capacity=supply.capacity,
        priced=np.array([(*key, row) for key, row in sorted(priced.items())], np.int64),
        facts=np.array(facts, np.int64).reshape(-1, END_OF_USES + 1),
        uses=np.array(uses, np.int64).reshape(-1, PRICE_ROW + 1),
        limits=np.array(limits, np.int32).reshape(-1, unit.days, footprint.EVE_UNTIL + 1),
        able=np.array([supply.able(crew) for crew in crews]),
        shift_ends=supply.shift_ends if supply.by_shift else np.zeros((1, 1, 1), np.int16),
        teams=supply.teams,
        early=supply.early,
        same_nurse=unit.same_nurse,
        by_shift=supply.by_shift,
    )


def empty_grid(layout: Layout, spare_rows: int = 0) -> Grid:
    """``spare_rows`` are for the prices of other layouts of the same unit."""
    days, rows, width = layout.capacity.shape
    return Grid(
        load=np.zeros_like(layout.capacity),
        weight=np.where(layout.capacity > 0, 1, BLOCKED).astype(np.int64),
        price=np.zeros(
            (days, max(rows + spare_rows, layout.priced[:, 2].max() + 1), width + 1), np.int64
        ),
        stale=np.ones((days, rows), bool),
        excess=np.zeros((days, rows), np.int64),
        overload=np.zeros(days, np.int64),
        chain=np.zeros((_CHAIN_ROWS, width + 1), np.int64),
        sums=np.zeros((_SWEEP_ROWS, width), np.int64),
    )
