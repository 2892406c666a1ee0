"""Templates that are drawn up without a search: even spacing, and spacing by work."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cliniccore.clinic.booking import Booker
from cliniccore.clinic.lists import mix
from cliniccore.clinic.translation import Plan
from cliniccore.jit import Floats, Ints
from cliniccore.shares import interleave
from cliniccore.spans import Span


class Order(NamedTuple):
    """The long visits are drawn ``towards`` a place in the list, by a share of their distance."""

    towards: float
    pull: float


MIXED = Order(0.5, 0)
ORDERS = (Order(0.5, 0.95), Order(0.5, 0.5), MIXED, Order(1, 0.9), Order(1, 0.4), Order(0, 0.4))


def on_the_clock(spells: Sequence[Span], worked: Floats) -> Floats:
    """The times at which so many minutes of these spells have passed."""
    begins, ends = np.array(spells or [(0, 1)], float).T
    before = np.cumsum(ends - begins) - (ends - begins)
    spell = np.maximum(np.searchsorted(before, worked + 1e-9) - 1, 0)
    return begins[spell] + worked - before[spell]


class Shapes(Booker):
    """``squeeze`` is the share of each lane's time that its appointments are spread over."""

    def _ordered(self, counts: Ints, order: Order, phase: float) -> Ints:
        kinds = np.repeat(np.arange(len(counts)), counts)
        place = np.concatenate([(np.arange(n) + 0.25 + phase / 2) / max(n, 1) for n in counts])
        length = np.array([kind.minutes for kind in self.clinic.types])[kinds]
        length = (length - length.min()) / (np.ptp(length) or 1)
        place += order.pull * length * (order.towards - place)
        return kinds[np.argsort(place, kind="stable")]

    def by_work(self, patients: int, squeeze: float, order: Order, *, even: bool = False) -> Plan:
        """Each patient is booked to reach their lane as its work before them should end.

        If ``even``, all are allowed the same time. Lanes are staggered by what time they can spare.
        """
        lanes, parts = self.lanes, []
        for k, (lane, counts) in enumerate(zip(lanes.lanes, self.dealt(patients), strict=True)):
            if not counts.any():
                continue
            phase = k / len(lanes.lanes)
            kinds = self._ordered(counts, order, phase)
            work, lead = lanes.work[kinds], lanes.lead[kinds]
            if even:
                work, lead = np.full(len(kinds), work.mean()), np.full(len(kinds), lead.mean())
            stretch = squeeze * lane.minutes / work.sum()
            stagger = phase * min(
                stretch * work.mean(), max(squeeze * lane.minutes - work.sum(), 0)
            )
            worked = stagger + (np.cumsum(work) - work) * (stretch - stagger / work.sum())
            times = on_the_clock(lane.spells, worked) - lead
            parts.append(Plan(times, kinds, np.full(len(kinds), lane.physician)))
        return self.joined(parts)

    def one_stream(self, patients: int, squeeze: float) -> Plan:
        """The types and the physicians in turn, at equal intervals, whatever the breaks."""
        kinds = interleave(mix(self.clinic, patients))
        shortest = min(self.clinic.types[kind].minutes for kind in kinds)
        times = np.linspace(0, squeeze * max(self.clinic.open_minutes - shortest, 0), patients)
        return self.on_grid(Plan(times, np.array(kinds), self._in_turn(kinds)))

    def resized(self, plan: Plan, patients: int, order: Order) -> Plan:
        """Another number of patients, who reach each physician at the same relative pace."""
        new, lead = self.by_work(patients, 1, order), self.lanes.lead
        times = new.times.copy()
        for physician in np.unique(new.physicians):
            own, old = new.physicians == physician, plan.physicians == physician
            if old.sum() > 1:
                reach = np.sort(plan.times[old] + lead[plan.kinds[old]])
                place = np.argsort(np.argsort(times[own] + lead[new.kinds[own]]))
                wanted = place * (len(reach) - 1) / max(own.sum() - 1, 1)
                times[own] = np.interp(wanted, np.arange(len(reach)), reach) - lead[new.kinds[own]]
        return new._replace(times=times)

    def pulled_in(self, plan: Plan, minutes: float) -> Plan:
        """The last appointment is so much earlier, and the others less and less."""
        share = plan.times / max(plan.times.max(), 1)
        return self.on_grid(plan._replace(times=plan.times - minutes * share**2))
