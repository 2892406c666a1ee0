"""One day of a plan, described to the simulation kernel."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cliniccore import sim
from cliniccore.jit import Floats
from cliniccore.roster.shifts import Duty
from cliniccore.sim.draws import numbers_per_session
from mdcu.engine.numbering import leaves_at
from mdcu.engine.shape import shape_of
from mdcu.engine.simulation.chair import CARERS, LIMITS, Treatment, kind_of
from mdcu.engine.simulation.steps import Booked, Chain
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import Visit
from mdcu.problem.disruptions import Disruptions
from mdcu.problem.unit import Unit

# Rows of the measures.
WAIT, SEEN, OVERTIME, RAN_OVER, PEAK_PLACES, PEAK_PRESENT, STEP_DELAY, EXPIRED = range(8)
_ROUNDING = 1e-6
_POOL = "any nurse"


class SimulatedDay:
    """A patient takes any free place of the kind booked, and holds it while waiting for a nurse.

    Their own nurse attends if any rule ties them to one, and otherwise any who is free.
    """

    def __init__(self, unit: Unit, booked: Booked, next_day: Booked, upset: Disruptions) -> None:
        self._unit, self._booked = unit, sorted(booked, key=lambda pair: pair[0].start)
        self.day = booked[0][0].day
        tied = unit.same_nurse or any(
            v.skills or v.nurse or v.check_every_minutes for _, v in booked
        )
        duties = {str(n): unit.duty_of(n, self.day) for n in range(1, unit.nurses + 1)}
        nurses = [_station(name, [duty]) for name, duty in duties.items()]
        nurses = nurses if tied else [_station(_POOL, list(duties.values()))]
        limits = _limits(unit, duties)
        groups = {carer: [station.name for station in nurses] for carer in CARERS}
        groups |= {
            f"{carer} {limit}": [s.name for s in own]
            for carer in CARERS
            for limit, own in limits.items()
        }
        kinds: dict[Treatment, int] = {}
        self._counts: Counter[int] = Counter()
        self._appointments = []
        for a, visit in self._booked:
            kind = kinds.setdefault(_treatment(a, visit, unit), len(kinds))
            stations = {"place": "beds" if a.bed <= unit.beds else "chairs"}
            for carer, nurse in zip(CARERS, (a.setup_nurse, a.finish_nurse), strict=True):
                stations[carer] = str(nurse) if tied else _POOL
                owner = nurse if unit.same_nurse else _POOL
                stations |= {f"{carer} {limit}": f"{limit} of {owner}" for limit in limits}
            self._appointments.append(sim.Appointment(a.start, kind, self._counts[kind], stations))
            self._counts[kind] += 1
        made = [kind_of(treatment, unit, upset) for treatment in kinds]
        self._kinds, self._parts = [kind for kind, _ in made], [parts for _, parts in made]
        places = [sim.Station("beds", unit.beds), sim.Station("chairs", unit.chairs)]
        others = [station for own in limits.values() for station in own]
        network = sim.Network(
            [*places, *nurses, *others], self._kinds, {"place": ["beds", "chairs"], **groups}
        )
        self._simulator, self._chain = (
            sim.Simulator(network),
            Chain(unit, self._booked, next_day, upset),
        )

    def blocks(self, sessions: int, seed: int, purpose: str) -> Iterator[sim.Block]:
        numbers = numbers_per_session(self._kinds, list(self._counts.values()))
        return sim.blocks(sessions, seed, f"{purpose} day {self.day}", numbers)

    def measures(self, block: sim.Block) -> Floats:
        """A row for each measure, and a column for each simulated day."""
        draws = sim.draw(self._kinds, list(self._counts.values()), block)
        self._divide_infusions(draws)
        rows = [draws.row_of(a.kind, a.number or 0) for a in self._appointments]
        chain = self._chain.readiness(np.maximum(draws.offset[:, rows], 0), block)
        offset = draws.offset.copy()
        offset[:, rows] = chain.ready - [a.time for a in self._appointments]
        run = self._simulator.run(self._appointments, replace(draws, offset=offset))
        left, came = run.left - self._unit.turnover_minutes, np.isfinite(run.left)
        overtime = np.nan_to_num(left).max(axis=1) - self._unit.open_minutes_on(self.day)
        overtime[overtime < _ROUNDING] = 0
        delay = (np.where(came, chain.ready, 0) - np.where(came, chain.unhindered, 0)).sum(axis=1)
        return np.array(
            [
                np.nansum(run.waited, axis=1) + delay,
                came.sum(axis=1),
                overtime,
                overtime > 0,
                _peak(run.began, left),
                _peak(run.arrived, left),
                delay,
                self._expired(left, chain.mixed),
            ]
        )

    def _divide_infusions(self, draws: sim.Draws) -> None:
        """Checks and a handover fall within the infusion, so they share its drawn length."""
        for k, (*earlier, last) in enumerate(self._parts):
            own = draws.duration[:, :, draws.first_row[k] : draws.first_row[k + 1]]
            for column in earlier:
                np.minimum(own[column], own[last], out=own[column])
                own[last] -= own[column]

    def _expired(self, left: Floats, mixed: Floats) -> Floats:
        """A plan counts in whole slots, so part of one is not held against it."""
        visits, slot = [visit for _, visit in self._booked], self._unit.slot_minutes
        keeps = [
            np.inf if v.shelf_minutes is None else v.shelf_minutes + -v.mix_minutes % slot
            for v in visits
        ]
        age = left - [visit.finish_minutes for visit in visits] - mixed
        return (age > np.add(keeps, _ROUNDING)).sum(axis=1)


def _treatment(a: Appointment, visit: Visit, unit: Unit) -> Treatment:
    slot, second_from = unit.slot_minutes, None
    checks = tuple(float(check * slot) for check in shape_of(visit, unit).checks)
    if a.setup_nurse != a.finish_nurse and (unit.handover if unit.same_nurse else checks):
        second_from = max(leaves_at(a, unit) - a.start - visit.setup_minutes, 0)
    return Treatment(visit[:3], visit.acuity, checks, second_from)


def _limits(unit: Unit, duties: dict[str, Duty]) -> dict[str, list[sim.Station]]:
    """The stations of each of `LIMITS` that applies: one for each nurse, or one for them all."""
    sizes = (unit.patients_per_nurse, unit.acuity_per_nurse and 1, unit.acuity_per_nurse)
    found = {}
    for limit, each in zip(LIMITS, sizes, strict=True):
        if each and unit.same_nurse:
            found[limit] = [sim.Station(f"{limit} of {nurse}", each) for nurse in duties]
        elif each:
            name = f"{limit} of {_POOL}"
            found[limit] = [
                sim.Station(name)
                if limit == "gate"
                else _station(name, list(duties.values()), each)
            ]
    return found


def _station(name: str, duties: list[Duty], each: int = 1) -> sim.Station:
    """Those who are the last to leave stay until every patient has gone."""
    last = max((duty.shifts[-1][1] for duty in duties if duty.shifts), default=0)
    changes: Counter[float] = Counter()
    for duty in duties:
        edges = sorted({time for span in (*duty.shifts, *duty.breaks) for time in span})
        was = 0
        for time in edges:
            within = [any(a <= time < b for a, b in spans) for spans in duty]
            working = within == [True, False] or time == duty.shifts[-1][1] == last
            changes[time] += each * (working - was)
            was = working
    return sim.Station(name, 0, [(time, step) for time, step in changes.items() if step])


def _peak(came: Floats, went: Floats) -> Floats:
    """The most who are there at once; one who leaves makes room for one who comes just then."""
    times = np.hstack([went - _ROUNDING, came])
    steps = np.where(np.isnan(times), 0, np.repeat([-1, 1], came.shape[1]))
    return np.take_along_axis(steps, times.argsort(axis=1), axis=1).cumsum(axis=1).max(axis=1)
