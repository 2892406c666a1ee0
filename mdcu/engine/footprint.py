"""What a visit takes up, and when: the one statement of it that every solver works from."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cliniccore.jit import Ints, shared
from mdcu.engine.capacity import Supply
from mdcu.engine.shape import ACUITY, COVER, HANDS, STEP_ROWS, Shape, slots_of

# Who holds a use. A place's row, a team's number or a step's column is added by the spot.
PLACE, ALL_NURSES, STARTER, FINISHER, STEP = range(5)
# What a handover does to a use: nothing; it ends or begins there; or it goes whole to one side.
WHOLE, UNTIL, FROM, IF_BEFORE, IF_AFTER = range(5)
# Columns of `limits_of`. The starts are slots, and the arrival is a column of the steps' rows. Add
# the visit's slot to each of the rest, for the first and last columns at which mixing may begin.
FIRST_START, LAST_START, ARRIVAL, MIX_FROM, MIX_UNTIL, EVE_FROM, EVE_UNTIL = range(7)
_FAR = 10**6  # slots: beyond any day


class Use(NamedTuple):
    """So much of a row, from and until so many slots after the visit's or the step's start."""

    holder: int
    row: int
    begin: int
    end: int
    amount: int = 1
    cut: int = WHOLE


@shared
def after_cut(cut: int, begin: int, end: int, handover: int) -> tuple[int, int]:
    """The slots of a use that a handover leaves to its holder. These may be none."""
    if cut == UNTIL:
        return begin, max(min(end, handover), begin)
    if cut == FROM:
        return min(max(begin, handover), end), end
    if cut == WHOLE or (cut == IF_BEFORE) == (end <= handover):
        return begin, end
    return end, end


def uses_of(shape: Shape, supply: Supply) -> list[Use]:
    """In the order of their holders. No two of them share a slot of a row."""
    unit, length = supply.unit, shape.length
    infuses, finishes = shape.setup, shape.setup + shape.infusion
    check = slots_of(unit.check_minutes, unit)
    checks = [(infuses + slot, infuses + slot + check) for slot in shape.checks]
    watched = (0, length) if unit.ratio_counts == "everyone" else (infuses, finishes)
    finisher = STARTER if unit.same_nurse and not supply.by_shift else FINISHER

    def of_carer(row: int, span: tuple[int, int], amount: int, cuts: tuple[int, int]) -> list[Use]:
        if not supply.by_shift:
            return [Use(STARTER, row, *span, amount)]
        return [
            Use(STARTER, row, *span, amount, cuts[0]),
            Use(FINISHER, row, *span, amount, cuts[1]),
        ]

    uses = [
        Use(PLACE, 0, 0, length + slots_of(unit.turnover_minutes, unit)),
        Use(STARTER, HANDS, 0, infuses),
        Use(finisher, HANDS, finishes, length),
        Use(ALL_NURSES, ACUITY, 0, length, shape.acuity),
        *(Use(STEP, row, 0, getattr(shape, step)) for step, row in STEP_ROWS.items()),
        *(use for span in checks for use in of_carer(HANDS, span, 1, (IF_BEFORE, IF_AFTER))),
    ]
    if not unit.watch_while_busy:  # a task takes all that its nurse could have watched
        tasks, whole_nurse = (
            [(0, infuses), *checks, (finishes, length)],
            unit.patients_per_nurse or 0,
        )
        uses += [Use(ALL_NURSES, COVER, *task, whole_nurse) for task in tasks]
        uses += [Use(ALL_NURSES, COVER, a[1], b[0]) for a, b in pairwise(tasks)]
    elif supply.covering:
        uses.append(Use(ALL_NURSES, COVER, *watched))
    if supply.watching:
        uses += of_carer(supply.watch, watched, 1, (UNTIL, FROM))
    if unit.same_nurse:
        uses += of_carer(supply.care, (0, length), shape.acuity, (UNTIL, FROM))
    return sorted(
        (use for use in uses if use.amount and use.begin < use.end), key=lambda u: u.holder
    )


def lead_of(step: str, supply: Supply) -> int:
    """The slots from a step's end until the next may begin."""
    service = supply.unit.service_of(step)
    return slots_of(service.lead_minutes, supply.unit) if service else 0


def limits_of(shape: Shape, supply: Supply) -> Ints:
    """By day, the times that the shape allows, whatever else is booked."""
    unit, size = supply.unit, supply.unit.slot_minutes
    limits = np.zeros((unit.days, EVE_UNTIL + 1), np.int64)
    comes = -((supply.openings - shape.window[0]) // size)
    goes = np.minimum(supply.open_slots, (shape.window[1] - supply.openings) // size)
    limits[:, FIRST_START], limits[:, LAST_START] = np.maximum(comes, 0), goes - shape.length
    limits[:, ARRIVAL] = np.maximum(comes + supply.early, 0)
    if shape.acuity > (unit.acuity_per_nurse or 0):
        limits[:, LAST_START] = -1
    (day, slot), (last_day, last_slot) = shape.not_before, shape.not_after
    if day >= 0:
        limits[day, FIRST_START] = max(limits[day, FIRST_START], slot)
    if last_day >= 0:
        limits[last_day, LAST_START] = min(limits[last_day, LAST_START], last_slot)
    if unit.pharmacy and shape.mix:
        just_in_time = supply.early + shape.setup - shape.mix
        for column, before in ((MIX_FROM, 0), (EVE_FROM, supply.since_eve)):
            fresh = _FAR if shape.shelf is None else (shape.shelf - before) // size
            limits[:, column] = just_in_time + shape.infusion - fresh
            limits[:, column + 1] = just_in_time + (before - unit.pharmacy.lead_minutes) // size
        if not shape.ahead:
            limits[:, EVE_FROM] = _FAR
    return limits
