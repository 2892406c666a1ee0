"""Running the kernel: a network turned into arrays once, then simulated on any draws."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cliniccore.errors import InfeasibleError
from cliniccore.gp.operators import CONSTANT, Program
from cliniccore.jit import Floats
from cliniccore.sim import kernel, layout
from cliniccore.sim.draws import Draws
from cliniccore.sim.layout import NOBODY
from cliniccore.sim.network import Appointment, Desk, Network, numbers_of

_NO_RULE = Program(np.zeros(0, np.int64), np.zeros(0))
_JOINED = [CONSTANT - 1 - layout.FEATURES.index("joined")]  # the codes of that rule


@dataclass(frozen=True)
class Sessions:
    """What happened, by session and patient; NaN for someone who did not come.

    Patients are the appointments in the order given, then the walk-ins. ``waited`` is all the time
    from arrival to leaving that was not a step. ``busy`` and ``queued`` are minutes by station.
    ``trace``, if asked for, has each visit's step, station, and times of joining, start and end.
    """

    arrived: Floats
    began: Floats
    left: Floats
    waited: Floats
    busy: Floats
    queued: Floats
    trace: Floats


class Simulator:
    """A network, ready to run. It keeps no state between runs, so threads can share it."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._station = {station.name: k for k, station in enumerate(network.stations)}
        self._group = {name: g for g, name in enumerate(network.groups)}
        self.model = self._compile()

    def _compile(self) -> layout.Model:
        network, desk = self.network, self.network.desk or Desk("", ())
        changes = [(t, n, k) for k, s in enumerate(network.stations) for t, n in s.changes]
        if network.desk and np.isfinite(desk.display_from):
            changes.append((desk.display_from, 0, self._station[desk.station]))
        groups = np.full((len(self._group), len(self._station) + 1), NOBODY, np.uint32)
        for row, members in zip(groups, network.groups.values(), strict=True):
            row[: len(members)] = [self._station[name] for name in members]
        legs = self._legs()
        return layout.Model(
            servers=np.array(
                [*(station.servers for station in network.stations), NOBODY], np.int64
            ),
            changes=np.array([*sorted(changes), (np.inf, 0, 0)], layout.CHANGE),
            legs=legs,
            first_legs=np.flatnonzero(legs["position"] == 0).astype(np.uint32),
            groups=groups,
            desk=self._station[desk.station] if network.desk else NOBODY,
            priority=np.array(desk.priority, float),
            rule=desk.rule or _NO_RULE,
            first_come=(desk.rule or _NO_RULE).codes.tolist() == _JOINED,
            display=int(desk.display),
            display_from=float(desk.display_from),
            most_passes=NOBODY if desk.most_passes is None else int(desk.most_passes),
            longest_wait=float(desk.longest_wait),
        )

    def _legs(self) -> np.ndarray:
        legs: list[dict[str, float]] = []
        first_step = 0
        for kind in self.network.kinds:
            column = {step.name: k for k, step in enumerate(kind.steps)}
            described: dict[str, dict[str, float]] = {
                step.name: {
                    "step": first_step + k,
                    "column": k,
                    "station": self._station.get(step.station or "", len(self._station)),
                    "group": self._group.get(step.station or "", NOBODY),
                    "holding": sum({1 << column[name] for name in step.holding}),
                    "queue": step.queue,
                    "needs_results": step.needs_results,
                    "delay": step.result_delay,
                    "mean": step.duration.expected,
                }
                for k, step in enumerate(kind.steps)
            }
            for route in kind.all_routes:
                taken: list[dict[str, float]] = [
                    *(described[name] for name in route.steps),
                    {"step": NOBODY},
                ]
                legs += [leg | {"position": position} for position, leg in enumerate(taken)]
            first_step += len(kind.steps)
        fields = layout.LEG.names or ()
        return np.array([tuple(leg.get(name, 0) for name in fields) for leg in legs], layout.LEG)

    def new_state(self, patients: int) -> layout.State:
        """Working memory for this many patients, and for the marker that ends their list."""
        model, size, stations = self.model, patients + 1, len(self.model.servers)
        return layout.State(
            patients=np.zeros(size, layout.PATIENT),
            booked_stations=np.full((size, len(model.groups)), NOBODY, np.uint32),
            own_stations=np.zeros((size, len(model.groups)), np.uint32),
            served_at=np.zeros((size, int(model.legs["column"].max()) + 1), np.uint32),
            lines=np.zeros(stations + len(model.priority), layout.LINE),
            events=np.zeros(size, layout.EVENT),
            pending=np.zeros(stations, np.uint32),
            order=np.zeros(size, np.uint32),
            counters=np.zeros(1, layout.COUNTERS),
            features=np.zeros(len(layout.FEATURES) + stations),
            stack=np.zeros(len(model.rule.codes) + 3),
        )

    def run(
        self, appointments: Sequence[Appointment], draws: Draws, *, trace: bool = False
    ) -> Sessions:
        model, walk_ins = self.model, range(draws.first_walk_in, draws.offset.shape[1])
        times = np.array([*(a.time for a in appointments), *(np.nan for _ in walk_ins)], float)
        kinds = (appointment.kind for appointment in appointments)
        rows = [*map(draws.row_of, kinds, numbers_of(appointments)), *walk_ins]
        state = self.new_state(len(rows))
        state.patients["appointment"][:-1], state.patients["row"][:-1] = times, rows
        for patient, appointment in enumerate(appointments):
            for group, station in appointment.stations.items():
                state.booked_stations[patient, self._group[group]] = self._station[station]
        traced = (draws.sessions, len(rows)) if trace else (1, 0)
        record = layout.Record(
            np.empty((4, draws.sessions, len(rows))),
            np.empty((2, draws.sessions, len(model.servers))),
            np.full((*traced, model.legs["position"].max(), 5), np.nan),
        )
        if not kernel.run_sessions(model, state, record, draws.offset, draws.route, draws.duration):
            raise InfeasibleError(
                "some patients are never served: a station has no server left, or patients each "
                "hold what another waits for. Add a server, or hold fewer."
            )
        arrived, began, left, waited = record.patients
        busy, queued = record.stations[:, :, :-1]
        return Sessions(arrived, began, left, waited, busy, queued, record.trace)
