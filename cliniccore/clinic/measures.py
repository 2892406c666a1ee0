"""What is measured of a simulated day: waits, stays, overtime, use, and the waiting room."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cliniccore import spans
from cliniccore.clinic.records import Records
from cliniccore.clinic.staff import PHYSICIAN
from cliniccore.clinic.tally import Observed, Ratios
from cliniccore.clock import DAY
from cliniccore.jit import Floats

ROUNDING = 1e-7  # minutes by which a day may seem to run over when it does not
GIVING_UP = 120  # minutes of waiting that a search counts it as
_HOURS_EARLY = 2  # for which the waiting room is watched before opening


class Window(NamedTuple):
    """Patients who come before ``warm_up`` are not counted, and nothing after ``cut_off`` is."""

    warm_up: float = 0
    cut_off: float = math.inf


class Measures:
    """A key is a measure's name, then whose it is. ``observed`` is filled only for ``tails``."""

    def __init__(self, records: Records, window: Window, first_day: int, tails: bool) -> None:
        self.ratios: Ratios = {}
        self.observed: dict[Hashable, Observed] = {}
        self._records, self._first_day, self._tails = records, first_day, tails
        self._model, self._clinic = records.model, records.model.clinic
        self._sessions = len(records.days.arrived)
        self._begin = self._model.zero + window.warm_up if window.warm_up else -math.inf
        self._end = self._model.zero + window.cut_off
        self._counted = records.days.arrived >= self._begin
        self._patients()
        self._steps()
        self._use()
        self._overtime()
        self._waiting_room()

    def _daily(self, key: Hashable, totals: Floats, count: float = 1) -> None:
        self.ratios[key] = totals, np.full(self._sessions, float(count))

    def _grouped(
        self, name: str, owners: Sequence[tuple[Any, ...]], group: Any, session: Any, values: Floats
    ) -> None:
        """A mean for each owner. ``group`` numbers each value's owner; one beyond them has none."""
        shape = (len(owners) + 1, self._sessions)
        cell = group * self._sessions + session
        totals = np.bincount(cell, values, math.prod(shape)).reshape(shape)
        counts = np.bincount(cell, minlength=math.prod(shape)).reshape(shape)
        for k, owner in enumerate(owners):
            self.ratios[name, *owner] = totals[k], counts[k].astype(float)
        if self._tails and name in ("wait", "stay"):
            order = np.argsort(np.broadcast_to(group, values.shape), kind="stable")
            parts = np.split(order, counts.sum(axis=1).cumsum()[:-1])
            for owner, own in zip(owners, parts, strict=False):
                self.observed[name, *owner] = Observed(self._first_day + session[own], values[own])

    def _patients(self) -> None:
        records, days = self._records, self._records.days
        types = [("type", kind.name) for kind in self._clinic.types]
        gone = self._counted & (days.left <= self._end)
        seen = gone & (days.gave_up == 0)
        self._daily(("seen",), seen.sum(axis=1))
        self._daily(
            ("unfinished",), (self._counted & ~gone & (days.arrived <= self._end)).sum(axis=1)
        )
        for k, owner in enumerate(types):
            self._daily(("seen", *owner), seen[:, records.kind == k].sum(axis=1))
        for name, who, table in (
            ("stay", seen, days.left - days.arrived),
            ("wait", gone, days.waited),
            ("wait_once_due", gone, records.by_patient(records.wait_once_due)),
            ("gave_up", gone, days.gave_up),
        ):
            session, patient = np.nonzero(who)
            self._grouped(name, [()], 0, session, table[who])
            self._grouped(name, types, records.kind[patient], session, table[who])
        hour = (days.arrived[gone] // 60 % 24).astype(np.int64)
        hours = [("hour", k) for k in range(24)]
        self._grouped("wait", hours, hour, np.nonzero(gone)[0], days.waited[gone])
        for one in hours:
            self._daily(("arrivals", *one), self.ratios["wait", *one][1])

    def _steps(self) -> None:
        records, places = self._records, self._model.places
        begun = records.by_step(self._counted) & (records.start <= self._end)
        session, step, station = records.session[begun], records.step[begun], records.station[begun]
        wait, queued = (
            (records.start - records.ready)[begun],
            (records.start - records.joined)[begun],
        )

        def by(owners: Sequence[Any], index: Any, values: Floats) -> None:
            distinct = [owner for owner in dict.fromkeys(owners) if owner]
            number = {owner: k for k, owner in enumerate(distinct)}
            group = np.array([number.get(owner, len(distinct)) for owner in owners])
            self._grouped("wait", distinct, group[index], session, values)

        steps = [(kind.name, step.name) for kind in self._clinic.types for step in kind.steps]
        by([("step", name) for _, name in steps], step, wait)
        by([("type", kind, "step", name) for kind, name in steps], step, wait)
        by([*(("resource", place.resource) for place in places), None], station, queued)
        by(
            [*(place.number and (PHYSICIAN, place.number) for place in places), None],
            station,
            queued,
        )

    def _use(self) -> None:
        """With a warm-up, work carried in at the start stands for that left at closing."""
        records, places, zero = self._records, self._model.places, self._model.zero
        begin, end = self._begin, self._end
        if begin > -math.inf and end == math.inf:
            end = zero + self._clinic.closing
        minutes = np.clip(records.released, begin, end) - np.clip(records.start, begin, end)
        shape = (len(places) + 1, self._sessions)
        cell = records.station * self._sessions + records.session
        busy = np.bincount(cell, minutes, math.prod(shape)).reshape(shape)
        for resource in self._clinic.counts:
            duty = self._clinic.duty_minutes(resource, begin - zero, end - zero)
            own = [k for k, place in enumerate(places) if place.resource == resource]
            self._daily(("use", "resource", resource), busy[own].sum(axis=0), sum(duty))
            for k in own:
                if number := places[k].number:
                    self._daily(("use", PHYSICIAN, number), busy[k], duty[number - 1])

    def _overtime(self) -> None:
        overrun = self._model.overrun(self._records.days, self._end)
        self._daily(("overtime",), np.where(overrun > ROUNDING, overrun, 0))
        self._daily(("overtime_risk",), (overrun > ROUNDING).astype(float))

    def _waiting_room(self) -> None:
        clinic, zero = self._clinic, self._model.zero
        spare = min(60 * _HOURS_EARLY, DAY - clinic.open_minutes)
        first = max(zero - spare, self._begin)
        last = min(zero + clinic.days * DAY - spare, self._end)
        session, begins, ends = self._records.in_waiting_room
        times = np.clip(np.concatenate([ends, begins]), first, last)
        signs, session = np.repeat([-1.0, 1.0], len(ends)), np.tile(session, 2)

        # The minutes spent up to an hour's end are a sum over the comings and goings before it.
        hours = range(math.floor(first / 60), math.floor(last / 60) + 1)
        shape = (len(hours), self._sessions)
        cell = ((times // 60).astype(np.int64) - hours[0]) * self._sessions + session
        present, moment = (
            np.bincount(cell, weights, math.prod(shape)).reshape(shape).cumsum(axis=0)
            for weights in (signs, signs * times)
        )
        minutes = np.diff(60 * (np.array(hours)[:, None] + 1) * present - moment, axis=0, prepend=0)
        for hour in range(24):
            own = [k for k, absolute in enumerate(hours) if absolute % 24 == hour]
            watched = spans.within(((60 * hours[k], 60 * hours[k] + 60) for k in own), first, last)
            total = np.maximum(minutes[own].sum(axis=0), 0)
            self._daily(("room", "hour", hour), total, spans.length(watched))

        order, peak = np.lexsort((times, session)), np.zeros(self._sessions)
        np.maximum.at(peak, session[order], signs[order].cumsum())
        self._daily(("room_peak",), peak)
        if self._tails:
            self.observed["room_peak",] = Observed(self._first_day + np.arange(len(peak)), peak)
