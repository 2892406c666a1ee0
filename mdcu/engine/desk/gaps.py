"""What a booking does to the gaps of a day. One long gap is worth more than two short ones.

free places   2   ___________            The free places are read as layers, and each
              1  |___________|______     unbroken stretch of a layer is a gap.
"""

import numpy as np

from cliniccore.jit import Floats, Ints, compiled, inlined
from mdcu.engine.shape import Flags

_FOR_ANY_PATIENT = 0.7  # the share of a gap's worth that depends on how much of the demand fits it
_LONGER_IS_BETTER = 0.1  # a power of its length


def worth_by_length(held: Ints, counts: Floats, width: int) -> Floats:
    """Of a gap, to classes that are so long and so common. With no class, every length is."""
    lengths = np.arange(width + 1)
    filled, fitting = lengths == 0 if len(held) else np.ones(width + 1, bool), lengths / width
    for length in lengths[1:] if len(held) else ():
        filled[length] = filled[length - held[held <= length]].any()
        fitting[length] = (held * counts)[held <= length].sum() / (held @ counts)
    usable = np.maximum.accumulate(lengths * filled)
    return usable * (1 + _FOR_ANY_PATIENT * (fitting - 1)) * (lengths / width) ** _LONGER_IS_BETTER


@inlined
def _worth_of_gaps(free: Ints, worth: Floats, opened: Ints) -> float:
    total, level = 0.0, 0
    for slot in range(len(free) + 1):
        now = free[slot] if slot < len(free) else 0
        while level < now:
            opened[level] = slot
            level += 1
        while level > now:
            level -= 1
            total += worth[slot - opened[level]]
    return total


@compiled
def worth_left(free: Ints, held: int, possible: Flags, worth: Floats) -> Floats:
    """By day and slot, after each possible start of a visit that holds a place so long.

    A last column has each day's worth as it is.
    """
    left, opened = np.zeros((len(free), possible.shape[1] + 1)), np.zeros(free.max() + 1, np.int64)
    for day in range(len(free)):
        left[day, -1] = _worth_of_gaps(free[day], worth, opened)
        for slot in range(possible.shape[1]):
            if possible[day, slot]:
                for time in range(slot, slot + held):
                    free[day, time] -= 1
                left[day, slot] = _worth_of_gaps(free[day], worth, opened)
                for time in range(slot, slot + held):
                    free[day, time] += 1
    return left
