"""The hospital described to the simulation kernel, and the three waiting measures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cliniccore import gp, sim
from cliniccore.clock import parse_clock
from cliniccore.gp.operators import CONSTANT
from cliniccore.gp.trees import program
from cliniccore.jit import Floats, compiled
from cliniccore.parallel import threaded
from cliniccore.sim.draws import numbers_per_session
from consultseq.problem.hospital import Hospital, PatientType
from consultseq.problem.policy import Policy

DOCTORS, FIRST, SECOND = " doctors", "first consultation", "second consultation"
FINISH = 6  # a session's measures: three classes' total waits, their numbers, and the finish
Candidate = tuple[gp.Tree, Floats]  # a rule, and appointment times in minutes after midnight


class Session:
    """Simulation times are minutes after midnight, as in the paper's formulas."""

    def __init__(self, hospital: Hospital, policy: Policy) -> None:
        self.hospital, self.policy = hospital, policy
        self.start = parse_clock(hospital.services_start)
        self.times = np.array([parse_clock(time) for time in hospital.appointments], float)
        late, no_show = hospital.lateness, hospital.no_show
        self.kinds = [
            replace(self._kind("scheduled", hospital.scheduled, 0), lateness=late, no_show=no_show),
            replace(self._kind("walk-in", hospital.walk_in, 1), walk_ins=self._spells()),
        ]
        self.booked = [len(self.times), 0]
        self._returns = np.array([len(r.steps) > 1 for kind in self.kinds for r in kind.routes])

    def _kind(self, name: str, patients: PatientType, queue: int) -> sim.Kind:
        steps = [
            sim.Step(FIRST, DOCTORS, patients.first, queue=queue),
            sim.Step(SECOND, DOCTORS, patients.second, needs_results=True, queue=2),
            *(sim.Step(r.name, r.name, r.service, (), r.result_delay) for r in self.hospital.rooms),
        ]
        routes = [
            sim.Route([FIRST, *route.rooms, SECOND] if route.rooms else [FIRST], route.probability)
            for route in patients.routes
        ]
        return sim.Kind(name, steps, routes)

    def _spells(self) -> list[tuple[float, float, float]]:
        rates, closes = self.hospital.walk_ins_per_hour, parse_clock(self.hospital.reception_closes)
        edges = [*(self.hospital.opening + 60 * k for k in range(len(rates))), closes]
        spans = zip(edges, edges[1:], rates, strict=False)
        return [(begin, end, rate * (end - begin) / 60) for begin, end, rate in spans]

    def blocks(self, sessions: int, seed: int, purpose: str) -> Iterator[sim.Block]:
        numbers = 4 * numbers_per_session(self.kinds, self.booked)  # leaves room for a trace
        return sim.blocks(sessions, seed, purpose, numbers)

    def draw(self, block: sim.Block) -> sim.Draws:
        return sim.draw(self.kinds, self.booked, block)

    def simulator(self, rule: gp.Tree) -> sim.Simulator:
        servers = {DOCTORS: self.hospital.doctors} | {
            r.name: r.servers for r in self.hospital.rooms
        }
        stations = [sim.Station(name, 0, [(self.start, count)]) for name, count in servers.items()]
        cap = np.inf if self.policy.max_wait is None else self.policy.max_wait
        # A rule of the type alone is a fixed order, which need not be interpreted at each call.
        fixed = all(node.code >= CONSTANT or node.name == "TY" for node in rule)
        priority = [gp.value_of(rule, {"TY": float(queue)}) if fixed else 0 for queue in range(3)]
        formula = None if fixed else program(rule)
        desk = sim.Desk(DOCTORS, priority, formula, self.policy.display, self.start, None, cap)
        return sim.Simulator(sim.Network(stations, self.kinds, desk=desk))

    def run(
        self, simulator: sim.Simulator, times: Floats, draws: sim.Draws, *, trace: bool = False
    ) -> tuple[Floats, Floats, sim.Sessions]:
        """Each session's measures, each patient's two waits (NaN if none), and the raw record."""
        days = simulator.run(appointments(times), draws, trace=trace)
        returns = self._returns[draws.route]
        measures, waits = _measure(
            days.arrived, days.began, days.left, days.waited, returns, times, self.start
        )
        return measures, waits, days

    def cost(self, means: Floats) -> tuple[float, Floats]:
        """Equation 1 from the measures' means, and its gradient. Each wait pools all sessions."""
        totals, counts = means[:3], np.where(means[3:6] > 0, means[3:6], np.inf)
        weights = np.array(self.policy.weights) / counts
        return float(weights @ totals), np.array([*weights, *(-weights * totals / counts), 0])

    def difference(self, paired: sim.Moments) -> sim.Estimate:
        """The first's cost less the second's, from both sets of measures stacked."""
        (first, slope), (second, other) = map(self.cost, np.split(paired.mean, 2))
        return sim.Estimate(first - second, paired.half_width([*slope, *-other]))


def appointments(times: Floats) -> list[sim.Appointment]:
    return [sim.Appointment(time, 0, k) for k, time in enumerate(times.tolist())]


@compiled
def _measure(
    arrived: Floats,
    began: Floats,
    left: Floats,
    waited: Floats,
    returns: np.ndarray,
    times: Floats,
    start: float,
) -> tuple[Floats, Floats]:
    """Equations 2 and 3, and the waiting after the first consultation."""
    sessions, patients = arrived.shape
    measures, waits = np.zeros((FINISH + 1, sessions)), np.full((2, sessions, patients), np.nan)
    for s in range(sessions):
        measures[FINISH, s] = start
        for p in range(patients):
            if np.isnan(arrived[s, p]):
                continue
            kind = int(p >= len(times))
            due = max(arrived[s, p], start, start if kind else times[p])
            waits[0, s, p] = max(began[s, p] - due, 0.0)
            measures[kind, s] += waits[0, s, p]
            measures[3 + kind, s] += 1
            measures[FINISH, s] = max(measures[FINISH, s], left[s, p])
            if returns[s, p]:
                waits[1, s, p] = waited[s, p] - (began[s, p] - arrived[s, p])
                measures[2, s] += waits[1, s, p]
                measures[5, s] += 1
    return measures, waits


class Sample:
    """Training sessions held in memory."""

    def __init__(
        self, session: Session, sessions: int, seed: int, purpose: str, threads: int | None
    ) -> None:
        self.session, self.threads = session, threads
        self.parts = [session.draw(block) for block in session.blocks(sessions, seed, purpose)]

    def measures(self, candidates: Sequence[Candidate], first: int | None = None) -> list[Floats]:
        """Each candidate's measures by session, on all the sessions or the first few."""
        parts = self.parts if first is None else [self.parts[0].part(0, first)]

        def run(candidate: Candidate) -> Floats:
            simulator = self.session.simulator(candidate[0])
            return np.hstack([self.session.run(simulator, candidate[1], part)[0] for part in parts])

        return list(threaded(run, candidates, self.threads))

    def costs(self, candidates: Sequence[Candidate], finish_price: float = 0) -> Floats:
        means = [measures.mean(axis=1) for measures in self.measures(candidates)]
        return np.array([self.session.cost(m)[0] + finish_price * m[FINISH] for m in means])
