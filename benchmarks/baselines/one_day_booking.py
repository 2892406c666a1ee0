"""Two simple ways to book a day one visit at a time, with nurses who share their patients."""

from collections.abc import Sequence

import numpy as np

import mdcu


def booked_simply(
    unit: mdcu.Unit, patients: Sequence[mdcu.Patient], *, levelling: bool
) -> tuple[int, int]:
    """The patients turned away, and the most chairs in use.

    Each gets the first free start; or, ``levelling``, the one that adds least to the sum of the
    squares of the chairs in use.
    """
    slots, size = unit.open_minutes // unit.slot_minutes, unit.slot_minutes
    chairs, hands, turned_away = np.zeros(slots, int), np.zeros(slots, int), 0
    for p in patients:
        setup, infusion, finish = (
            int(m or 0) // size for m in (p.setup_minutes, p.infusion_minutes, p.finish_minutes)
        )
        length = setup + infusion + finish
        tasks = np.r_[:setup, length - finish : length]
        free = [
            start
            for start in range(slots - length + 1)
            if chairs[start : start + length].max() < unit.places
            and hands[start + tasks].max() < unit.nurses
        ]
        if not free:
            turned_away += 1
            continue
        start = min(free, key=lambda s: chairs[s : s + length].sum()) if levelling else free[0]
        chairs[start : start + length] += 1
        hands[start + tasks] += 1
    return turned_away, int(chairs.max())
