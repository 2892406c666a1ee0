"""From the fractions of a merged LP to named patients on days, for the local search to mend."""

import math
from collections import defaultdict

import numpy as np

from cliniccore.jit import Floats
from mdcu.engine.capacity import Booking
from mdcu.engine.flow_model import FlowModel, Route
from mdcu.engine.instance import Need
from mdcu.engine.shape import COVER


def deal_out(solved: FlowModel) -> list[Booking]:
    """Deal each shape's patients to a group's days like cards. Places and teams are left open."""
    instance = solved.goal.instance
    amounts: dict[tuple[int, int], Floats] = defaultdict(lambda: np.zeros(instance.supply.slots))
    for (j, g, slot), x in solved.model.starts.items():
        amounts[j, g][slot] = max(x.value or 0, 0)
    sizes = instance.supply.capacity[:, :COVER].sum(axis=(1, 2))
    chosen, bookings = _chosen(solved), []
    excess = np.zeros(instance.unit.days)  # slots dealt to each day beyond its share
    for shape, j in sorted(instance.shapes.items(), key=lambda item: -item[0].length):
        owed = np.zeros(instance.unit.days)
        for g, days in enumerate(map(list, solved.groups)):
            owed[days] = amounts[j, g].sum() * sizes[days] / max(sizes[days].sum(), 1)
        lean = np.clip(excess / shape.length, -0.49, 0.49)
        coming = defaultdict(list)
        for patient, first_days in sorted(chosen[j], key=lambda pair: len(pair[1])):
            visits = first_days[:, None] + instance.needs[patient].offsets
            for day in visits[(owed - lean)[visits].min(axis=1).argmax()].tolist():
                coming[day].append(patient)
                owed[day] -= 1
        excess -= owed * shape.length
        for day, patients in coming.items():
            g = solved.group_of[day]
            running, group = amounts[j, g].cumsum(), list(solved.groups[g])
            phase = ((group.index(day) + j) % len(group) + 0.5) / len(group)
            shares = (np.arange(len(patients)) + phase) / len(patients)
            slots = np.searchsorted(running, shares * running[-1]).tolist()
            bookings += [Booking(p, day, s, -1) for p, s in zip(patients, slots, strict=True)]
    return bookings


def _chosen(solved: FlowModel) -> dict[int, list[tuple[int, np.ndarray]]]:
    """By shape, the patients that the LP books, each with the first days of their route."""
    instance = solved.goal.instance
    first_days: dict[tuple[Need, Route], np.ndarray] = {}
    chosen = defaultdict(list)
    carried: dict[tuple[int, int], float] = defaultdict(lambda: 0.5)
    for c, pool in enumerate(solved.pools):
        j, waiting = instance.shapes[pool.need.shape], iter(pool.patients)
        for r, route in enumerate(pool.routes):
            key = (j, len(route))
            carried[key] += solved.model.booked[c, r].value or 0
            count = math.floor(carried[key] + 1e-4)
            carried[key] -= count
            for _, patient in zip(range(count), waiting, strict=False):
                need = instance.needs[patient]
                if (need, route) not in first_days:
                    days = np.flatnonzero(instance.first_days(need)).tolist()
                    fitting = [day for day in days if solved.route(need, day) == route]
                    first_days[need, route] = np.array(fitting)
                chosen[j].append((patient, first_days[need, route]))
    return chosen
