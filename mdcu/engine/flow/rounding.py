"""From the fractions of a merged LP to named patients on days, for the local search to mend."""

import math
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from cliniccore.jit import Floats, Ints
from mdcu.engine.capacity import Booking
from mdcu.engine.flow.model import FlowModel
from mdcu.engine.footprint import FIRST_START, LAST_START
from mdcu.engine.instance import Need
from mdcu.engine.shape import COVER

_ROUNDING = 1e-4
_MOST_LEAN = 1.0  # visits of one core, by which a fuller day may be passed over


class _Chosen(NamedTuple):
    """A patient whom the LP books, with each visit's core, and a row of days for each option."""

    patient: int
    cores: Ints
    calendars: Ints


def deal_out(solved: FlowModel) -> list[Booking]:
    """Deal each core's visits to a group's days like cards. Places and teams are left open."""
    instance, days = solved.goal.instance, solved.goal.instance.unit.days
    lengths = np.zeros(max(solved.core_of) + 1)
    lengths[solved.core_of] = [shape.length for shape in instance.shapes]
    amounts: dict[tuple[int, int], Floats] = defaultdict(lambda: np.zeros(instance.supply.slots))
    for (c, g, slot), x in solved.model.starts.items():
        amounts[c, g][slot] = max(x.value or 0, 0)
    sizes = instance.supply.capacity[:, :COVER].sum(axis=(1, 2))
    owed = np.zeros((len(lengths), days))
    for (c, g), starts in amounts.items():
        own = list(solved.groups[g])
        owed[c, own] = starts.sum() * sizes[own] / max(sizes[own].sum(), 1)

    turns = defaultdict(list)  # by core; courses go before them all
    for one in sorted(_chosen(solved), key=lambda one: len(one.calendars)):
        turns[-1 if len(one.cores) > 1 else one.cores[0]].append(one)
    excess, coming = np.zeros(days), defaultdict(list)  # slots dealt to each day beyond its share
    for c in [-1, *np.argsort(-lengths, kind="stable").tolist()]:
        lean = np.clip((excess - excess[sizes > 0].mean()) / lengths[c], -_MOST_LEAN, _MOST_LEAN)
        for patient, cores, calendars in turns[c]:
            best = calendars[(owed[cores, calendars] - lean[calendars]).mean(axis=1).argmax()]
            owed[cores, best] -= 1
            for k, (core, day) in enumerate(zip(cores.tolist(), best.tolist(), strict=True)):
                coming[core, day].append(Booking(patient, day, -1, -1, visit=k))
        if c >= 0:
            excess -= owed[c] * lengths[c]
        else:  # where courses took more than a core's share, every other core must make room
            excess, owed = np.maximum(-owed, 0).T @ lengths, np.maximum(owed, 0)
    return [
        b
        for (c, day), own in coming.items()
        for b in _timed(solved, c, own, amounts[c, solved.group_of[day]])
    ]


def _timed(solved: FlowModel, core: int, visits: list[Booking], starts: Floats) -> list[Booking]:
    """Spread one day's visits as the LP spreads its starts; those who must be early go first."""
    instance, day, running = solved.goal.instance, visits[0].day, starts.cumsum()
    group, limits = list(solved.groups[solved.group_of[day]]), instance.layout.limits[:, day]
    phase = ((group.index(day) + core) % len(group) + 0.5) / len(group)
    slots = np.searchsorted(running, (np.arange(len(visits)) + phase) / len(visits) * running[-1])
    in_order = sorted(
        instance.numbered(visits),
        key=lambda v: limits[v[0], FIRST_START] + limits[v[0], LAST_START],
    )
    return [b._replace(slot=slot) for (_, b), slot in zip(in_order, slots.tolist(), strict=True)]


def _chosen(solved: FlowModel) -> list[_Chosen]:
    instance, chosen = solved.goal.instance, []

    @cache
    def routes(need: Need) -> dict[int, Ints]:
        """By first day, all the calendars whose visits fall in the same groups as its own."""
        alike = defaultdict(list)
        for first in np.flatnonzero(instance.first_days(need)).tolist():
            days = instance.calendar(need, first) if need.visits > 1 else [first]
            alike[tuple(solved.group_of[day] for day in days)].append(days)
        return {
            days[0]: table for table in map(np.array, alike.values()) for days in table.tolist()
        }

    # Fractions are carried from pool to pool: of a patient, and of a start in each group.
    carried: dict[bytes, float] = defaultdict(lambda: 0.5)
    owed: dict[bytes, Floats] = defaultdict(lambda: np.zeros(instance.unit.days))
    for c, pool in enumerate(solved.demand.pools):
        cores = np.array([solved.core_of[j] for j in instance.courses[pool.need.course]])
        amounts = np.array([solved.model.booked[c, k].value or 0 for k in range(len(pool.days))])
        key, single = cores.tobytes(), pool.need.visits == 1
        starts = np.array([solved.group_of[day] if single else day for day in pool.days])
        carried[key] += amounts.sum()
        owed[key][starts] += amounts
        for patient in pool.patients[: math.floor(carried[key] + _ROUNDING)]:
            k = int(np.where(amounts > _ROUNDING, owed[key][starts], -np.inf).argmax())
            carried[key] -= 1
            owed[key][starts[k]] -= 1
            own, day = routes(instance.needs[patient]), pool.days[k]
            like = (
                day
                if day in own
                else next(d for d in own if solved.group_of[d] == solved.group_of[day])
            )
            chosen.append(_Chosen(patient, cores[: own[like].shape[1]], own[like]))
    return chosen
