"""One day of a plan, described to the simulation kernel."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cliniccore import sim
from cliniccore.jit import Floats
from cliniccore.roster.shifts import Duty
from cliniccore.sim.distributions import fixed
from cliniccore.sim.draws import numbers_per_session
from mdcu.problem.appointments import Appointment
from mdcu.problem.disruptions import Disruptions, real_infusion
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient

WAIT, SEEN, OVERTIME, RAN_OVER, PEAK_PLACES, PEAK_PRESENT = range(6)  # rows of the measures
_ROUNDING = 1e-6
_POOL = "any nurse"


class SimulatedDay:
    """A patient takes any free place of the kind booked, and holds it while waiting for a nurse.

    Their own nurse attends if ``same_nurse`` or skills require it, and otherwise any who is free.
    """

    def __init__(
        self,
        unit: Unit,
        patients: Mapping[str, Patient],
        booked: Sequence[Appointment],
        disruptions: Disruptions,
    ) -> None:
        self.day, slot = booked[0].day, unit.slot_minutes
        self.closing = unit.open_minutes_on(self.day)
        own_nurse = unit.same_nurse or any(patients[a.patient].skills for a in booked)
        duties = {str(n): unit.duty_of(n, self.day) for n in range(1, unit.nurses + 1)}
        nurses = [_station(name, [duty]) for name, duty in duties.items()]
        nurses = nurses if own_nurse else [_station(_POOL, list(duties.values()))]
        kinds: dict[tuple[float, ...], int] = {}
        self._counts: Counter[int] = Counter()
        self._appointments = []
        for a in sorted(booked, key=lambda a: a.start):
            p = patients[a.patient]
            given = (p.setup_minutes, p.infusion_minutes, p.finish_minutes)
            kind = kinds.setdefault(tuple(slot if m is None else m for m in given), len(kinds))
            stations = {
                "place": "beds" if a.bed <= unit.beds else "chairs",
                "starter": str(a.setup_nurse) if own_nurse else _POOL,
                "finisher": str(a.finish_nurse) if own_nurse else _POOL,
            }
            self._appointments.append(sim.Appointment(a.start, kind, self._counts[kind], stations))
            self._counts[kind] += 1
        names = [station.name for station in nurses]
        self._kinds = [_kind(phases, disruptions) for phases in kinds]
        self._simulator = sim.Simulator(
            sim.Network(
                [sim.Station("beds", unit.beds), sim.Station("chairs", unit.chairs), *nurses],
                self._kinds,
                {"place": ["beds", "chairs"], "starter": names, "finisher": names},
            )
        )

    def blocks(self, sessions: int, seed: int, purpose: str) -> Iterator[sim.Block]:
        numbers = numbers_per_session(self._kinds, list(self._counts.values()))
        return sim.blocks(sessions, seed, f"{purpose} day {self.day}", numbers)

    def measures(self, block: sim.Block) -> Floats:
        """A row for each measure, and a column for each simulated day."""
        draws = sim.draw(self._kinds, list(self._counts.values()), block)
        draws = replace(draws, offset=np.maximum(draws.offset, 0))
        run = self._simulator.run(self._appointments, draws)
        overtime = np.nan_to_num(run.left).max(axis=1) - self.closing
        overtime[overtime < _ROUNDING] = 0
        return np.array(
            [
                np.nansum(run.waited, axis=1),
                np.isfinite(run.left).sum(axis=1),
                overtime,
                overtime > 0,
                _peak(run.began, run.left),
                _peak(run.arrived, run.left),
            ]
        )


def _station(name: str, duties: list[Duty]) -> sim.Station:
    """Those who are the last to leave stay until every patient has gone."""
    last = max((duty.shifts[-1][1] for duty in duties if duty.shifts), default=0)
    changes: Counter[float] = Counter()
    for duty in duties:
        edges = sorted({time for span in (*duty.shifts, *duty.breaks) for time in span})
        was = 0
        for time in edges:
            within = [any(a <= time < b for a, b in spans) for spans in duty]
            working = within == [True, False] or time == duty.shifts[-1][1] == last
            changes[time] += working - was
            was = working
    return sim.Station(name, 0, [(time, step) for time, step in changes.items() if step])


def _kind(phases: tuple[float, ...], disruptions: Disruptions) -> sim.Kind:
    setup, infusion, finish = phases
    later = {
        "set-up": ("starter" if setup else None, fixed(setup)),
        "infusion": (None, real_infusion(disruptions, infusion, setup + finish)),
        **({"overrun": (None, disruptions.overrun)} if disruptions.overrun else {}),
        "finishing": ("finisher" if finish else None, fixed(finish)),
    }
    steps = [sim.Step("seated", "place", fixed(0))]
    steps += [sim.Step(name, *step, holding=["seated"]) for name, step in later.items()]
    return sim.Kind(repr(phases), steps, no_show=disruptions.no_show, lateness=disruptions.lateness)


def _peak(came: Floats, went: Floats) -> Floats:
    """The most who are there at once; one who leaves makes room for one who comes just then."""
    times = np.hstack([went - _ROUNDING, came])
    steps = np.where(np.isnan(times), 0, np.repeat([-1, 1], came.shape[1]))
    return np.take_along_axis(steps, times.argsort(axis=1), axis=1).cumsum(axis=1).max(axis=1)
