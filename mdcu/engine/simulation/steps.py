"""The steps before the chair. Nothing flows back to them, so each is simulated in its turn."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cliniccore import sim
from cliniccore.clock import DAY
from cliniccore.jit import Floats
from cliniccore.sim.distributions import fixed
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import Visit
from mdcu.problem.disruptions import Disruptions
from mdcu.problem.services import STEPS
from mdcu.problem.unit import Unit

Booked = Sequence[tuple[Appointment, Visit]]


class Readiness(NamedTuple):
    """By session and patient: when the chair can be taken, with and without queues and overruns."""

    ready: Floats
    unhindered: Floats
    mixed: Floats  # when the drug was made; NaN if there is none


class _Queue:
    """One service on one day. Its last staff stay until their work is done."""

    def __init__(self, step: str, day: int, unit: Unit, upset: Disruptions) -> None:
        changes: Counter[float] = Counter()
        spells = unit.spells_of(step, day)
        closes = max((spell.end for spell in spells), default=0)
        for begin, end, staff in spells:
            changes[begin + DAY] += staff
            changes[end + DAY] -= staff * (end < closes)
        station = sim.Station(step, int(not spells), [item for item in changes.items() if item[1]])
        overrun = getattr(upset, f"{step}_overrun") or fixed(0)
        self._kinds = [sim.Kind(step, [sim.Step(step, step, overrun)])]
        self._simulator = sim.Simulator(sim.Network([station], self._kinds))

    def ends(self, booked: Floats, minutes: Floats, ready: Floats, block: sim.Block) -> Floats:
        """When each task ends; infinity for one that is never ready."""
        draws = sim.draw(self._kinds, [len(booked)], block)
        draws = replace(
            draws, offset=np.maximum(ready - booked, 0), duration=draws.duration + minutes
        )
        run = self._simulator.run([sim.Appointment(time + DAY) for time in booked], draws)
        return np.nan_to_num(run.left - DAY, nan=np.inf)


class Chain:
    """``next_day`` are the visits of the day after, whose drugs may be mixed on this one."""

    def __init__(self, unit: Unit, booked: Booked, next_day: Booked, upset: Disruptions) -> None:
        day, self._unit, self._booked = booked[0][0].day, unit, booked
        self._queues = {s: _Queue(s, day, unit, upset) for s in STEPS if unit.service_of(s)}
        self._midnight = -unit.opening_on(day)
        shift = DAY + unit.opening_on(day + 1) - unit.opening_on(day)
        self._for_tomorrow = [
            (a.mix_start + shift, visit.mix_minutes)
            for a, visit in next_day
            if a.mix_start is not None and a.mix_start < -unit.opening_on(day + 1)
        ]

    def readiness(self, lateness: Floats, block: sim.Block) -> Readiness:
        """``lateness`` is at each patient's first step, and is infinite for one who stays away."""
        came = lateness + [a.arrival for a, _ in self._booked]
        ready, mixed = self._through(came, block)
        return Readiness(ready, self._through(came, None)[0], mixed)

    def _through(self, came: Floats, block: sim.Block | None) -> tuple[Floats, Floats]:
        visits, ready = [visit for _, visit in self._booked], came.copy()
        seen, mixed = np.zeros(len(visits), bool), np.full(came.shape, np.nan)
        for step, queue in self._queues.items():
            minutes = np.array([visit.minutes_of(step) for visit in visits])
            starts = np.array([a.start_of(step) for a, _ in self._booked], float)
            has, lead = (
                (minutes > 0) & ~np.isnan(starts),
                getattr(self._unit, STEPS[step]).lead_minutes,
            )
            waits = seen & [not v.mix_ahead for v in visits] if step == "mix" else has
            may_begin = np.maximum(np.where(waits, ready, -np.inf), starts)
            ends, today = may_begin + minutes, has & (starts >= self._midnight)
            if block and today.any():
                others = np.reshape(self._for_tomorrow * (step == "mix"), (-1, 2)).T
                booked, lengths = np.hstack([[starts[today], minutes[today]], others])
                begins = np.hstack([may_begin[:, today], np.tile(others[0], (len(came), 1))])
                ends[:, today] = queue.ends(booked, lengths, begins, block)[:, : today.sum()]
            if step == "mix":
                mixed[:, has] = ends[:, has]
                ends = np.maximum(ends - [visit.setup_minutes for visit in visits], ready - lead)
            ready[:, has], seen = ends[:, has] + lead, seen | has
        return np.maximum(ready, [a.start for a, _ in self._booked]), mixed
