"""A user's own appointment times, and their order of classes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from apptrules.problem.clinic import Clinic
from cliniccore.clock import parse_clock
from cliniccore.errors import InputError, real_number, shown, unknown
from cliniccore.jit import Floats
from cliniccore.shares import interleave

Order = tuple[int, ...]  # the class of each appointment
LATEST_MINUTE = 10_000


def checked_times(clinic: Clinic, times: Sequence[Any]) -> Floats:
    """A user's times: minutes from opening, or clock times if the clinic has ``opens``."""
    if len(times) != clinic.patients:
        raise InputError(
            f"there are {len(times)} times for {clinic.patients} patients. Give one each."
        )
    minutes: list[float] = []
    for number, time in enumerate(times, start=1):
        if isinstance(time, str):
            if clinic.opening is None:
                raise InputError(f"time {number} is {shown(time)}. Give minutes, or set opens.")
            time = parse_clock(time) - clinic.opening
        minutes.append(
            real_number(f"time {number}, in minutes from opening,", time, 0, LATEST_MINUTE)
        )
        if number > 1 and minutes[-1] < minutes[-2]:
            raise InputError(f"time {number} is earlier than the one before it. Sort the times.")
    return np.array(minutes)


def checked_order(clinic: Clinic, order: Sequence[str] | None) -> Order:
    """The class of each appointment; by default the classes are spread evenly."""
    groups = clinic.groups
    if order is None:
        return tuple(interleave([group.count for group in groups]))
    index = {group.name.casefold(): k for k, group in enumerate(groups)}
    for name in order:
        if str(name).casefold() not in index:
            raise InputError(unknown("class", name, [group.name for group in groups]))
    kinds = tuple(index[name.casefold()] for name in order)
    for k, group in enumerate(groups):
        if kinds.count(k) != group.count:
            raise InputError(
                f"the order has {kinds.count(k)} of {group.name!r}, and the clinic {group.count}. "
                "Make them agree."
            )
    return kinds


def may_start_late(clinic: Clinic) -> bool:
    """Whether the first appointment is worth moving from opening time."""
    return clinic.doctor_late is not None or not clinic.punctual
