"""Applying a rule for one doctor's session to every list of a whole clinic."""

import math
from statistics import fmean

import numpy as np

from apptrules.engine.schedule import Rule, as_schedule
from apptrules.engine.universal import NAME, departures
from apptrules.problem.clinic import MAX_PATIENTS, Clinic, Cost
from cliniccore import clinic as general
from cliniccore import spans
from cliniccore.clinic.booking import Booker
from cliniccore.clinic.translation import Plan, Translation
from cliniccore.errors import InputError, listing
from cliniccore.jit import Floats, Ints
from cliniccore.shares import apportion, interleave
from cliniccore.sim import Distribution


class Layout:
    """Each unbroken spell of a physician's time is one session, whose patients the rule spaces.

    ``notices`` says how each session that is outside `UNIVERSAL`'s range departs from it.
    """

    def __init__(self, clinic: general.Clinic, rule: Rule, cost: Cost, grid: int) -> None:
        self.clinic, self.rule, self.cost, self.booker = clinic, rule, cost, Booker(clinic, grid)
        self.name, self.sessions, self.notices = "", 0, list[str]()
        self._demand = np.array([kind.demand(self.booker.lanes.resource) for kind in clinic.types])

    def slots(
        self, patients: int, keep: tuple[general.Slot, ...], spare: float
    ) -> list[general.Slot]:
        """With a template to ``keep``, each physician has its patients."""
        model, lanes, parts = Translation(self.clinic), self.booker.lanes, []
        if keep:
            self.booker.keep_lists_of(model.plan(keep))
        for lane, counts in zip(lanes.lanes, self.booker.dealt(patients), strict=True):
            if not counts.any():
                continue
            last = lane.spells[-1][1] if lane.spells else 0
            if not (spells := spans.within(lane.spells, 0, last - spare)):
                raise InputError("a list has no time left for its patients. Lower spare_minutes.")
            kinds = np.array(interleave(counts.tolist()))
            sizes = apportion(len(kinds), [end - begin for begin, end in spells])
            for (begin, end), own in zip(
                spells, np.split(kinds, np.cumsum(sizes)[:-1]), strict=True
            ):
                if len(own):
                    times = begin + self._times(own, end - begin) - lanes.lead[own]
                    parts.append(Plan(times, own, np.full(len(own), lane.physician)))
        return model.slots(self.booker.joined(parts))

    def _times(self, kinds: Ints, minutes: float) -> Floats:
        """The rule's times, with each gap stretched to suit the patient before it."""
        if len(kinds) > MAX_PATIENTS:
            raise InputError(
                f"a rule spaces up to {MAX_PATIENTS} patients at a stretch. Book fewer."
            )
        clinic, (means, deviations) = self.clinic, self._demand[kinds].T
        mean = max(means.mean(), 1e-3)
        deviation = math.sqrt((deviations**2).mean() + means.var())
        session = Clinic(
            patients=len(kinds),
            session_minutes=minutes,
            service=Distribution(distribution="lognormal", mean=mean, cv=min(deviation / mean, 20)),
            no_show=fmean(clinic.no_show_of(clinic.types[kind]) for kind in kinds),
            walk_in=min(self._walk_in_work() * minutes / mean / len(kinds), 10),
            cost=self.cost,
        )
        schedule = as_schedule(session, self.rule)
        self.name, self.sessions = schedule.name, self.sessions + 1
        self.notices += (
            [listing(unlike)] if schedule.name == NAME and (unlike := departures(session)) else []
        )
        gaps = np.diff(schedule.times) * means[:-1]
        scale = np.ptp(schedule.times) / (gaps.sum() or 1)
        return schedule.times[0] + np.concatenate([[0], np.cumsum(gaps) * scale])

    def _walk_in_work(self) -> float:
        """The minutes of work that walk-ins bring, for each minute of a lane's time."""
        expected = np.array([*map(self.clinic.walk_ins_of, self.clinic.types)])
        return float(expected @ self._demand[:, 0]) / sum(
            lane.minutes for lane in self.booker.lanes.lanes
        )
