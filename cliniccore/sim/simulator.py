"""Running the kernel: a network turned into arrays once, then simulated on any draws."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cliniccore.effort import count_work
from cliniccore.errors import InfeasibleError
from cliniccore.jit import Floats, Ints
from cliniccore.sim import kernel, layout
from cliniccore.sim.arrays import model_of
from cliniccore.sim.draws import Draws
from cliniccore.sim.layout import NOBODY
from cliniccore.sim.network import Appointment, Network, numbers_of

# What simulating counts for under a limit of work.
_SECONDS_TO_SET_UP = 1e-3  # a simulator
_SECONDS_PER_RUN = 3e-4
_SECONDS_PER_STEP = 5e-8  # for each patient and day, at the length of the longest route
_SECONDS_PER_STEP_AND_NODE = 1.5e-9  # more, for each node of the calling rules


@dataclass(frozen=True)
class Sessions:
    """What happened, by session and patient; NaN for someone who did not come.

    Patients are the appointments in the order given, then the walk-ins. ``waited`` is all the time
    from arrival to leaving that was not a step. ``busy`` and ``queued`` are minutes by station.
    ``trace``, if asked for, has each visit's step, station, and times of joining, start and end.
    ``gave_up`` is 1 for whoever left a queue, and ``last`` is when each station's work ended.
    """

    arrived: Floats
    began: Floats
    left: Floats
    waited: Floats
    busy: Floats
    queued: Floats
    trace: Floats
    gave_up: Floats = field(default_factory=lambda: np.zeros(0))
    last: Floats = field(default_factory=lambda: np.zeros(0))


class Simulator:
    """A network, ready to run. It keeps no state between runs, so threads can share it."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._station = {station.name: k for k, station in enumerate(network.stations)}
        self._group = {name: g for g, name in enumerate(network.groups)}
        self.model = model_of(network)
        unusual = np.flatnonzero(self.model.policies["plain"] == 0)
        self._choosy = bool((unusual != self.model.desk).any()) or None
        self._columns = int(self.model.legs["column"].max()) + 1
        self._positions = int(self.model.legs["position"].max())
        nodes = len(self.model.rule.codes) + len(self.model.rules.codes)
        self._seconds_per_patient = self._positions * (
            _SECONDS_PER_STEP + _SECONDS_PER_STEP_AND_NODE * nodes
        )
        count_work(_SECONDS_TO_SET_UP)

    def new_state(self, patients: int) -> layout.State:
        """Working memory for this many patients, and for the marker that ends their list."""
        model, size, stations = self.model, patients + 1, len(self.model.servers)
        return layout.State(
            patients=np.zeros(size, layout.PATIENT),
            booked_stations=np.full((size, len(model.groups)), NOBODY, np.uint32),
            own_stations=np.zeros((size, len(model.groups)), np.uint32),
            served_at=np.zeros((size, self._columns), np.uint32),
            lines=np.zeros(stations + len(model.priority), layout.LINE),
            events=np.zeros(size, layout.EVENT),
            buckets=np.zeros(layout.BUCKETS, np.uint32),
            pending=np.zeros(stations, np.uint32),
            order=np.zeros(size, np.uint32),
            places=np.zeros(size, np.uint32),
            counters=np.zeros(1, layout.COUNTERS),
            features=np.zeros(len(layout.FEATURES) + stations),
            stack=np.zeros(len(model.rule.codes) + len(model.rules.codes) + 3),
        )

    def run(
        self, appointments: Sequence[Appointment], draws: Draws, *, trace: bool = False
    ) -> Sessions:
        kinds = (appointment.kind for appointment in appointments)
        rows = np.array([*map(draws.row_of, kinds, numbers_of(appointments))], np.int64)
        stations = np.full((len(rows), len(self._group)), NOBODY, np.uint32)
        for patient, appointment in enumerate(appointments):
            for group, station in appointment.stations.items():
                stations[patient, self._group[group]] = self._station[station]
        times = np.array([appointment.time for appointment in appointments], float)
        return self._run_rows(times, rows, stations, draws, trace)

    def _run_rows(
        self, times: Floats, rows: Ints, stations: Any, draws: Draws, trace: bool
    ) -> Sessions:
        """`run`, given each appointment's row of the draws and its station in each group."""
        model, booked = self.model, len(times)
        walk_ins = np.arange(draws.first_walk_in, draws.offset.shape[1])
        patients = booked + len(walk_ins)
        state = self.new_state(patients)
        state.patients["appointment"][:booked], state.patients["row"][:booked] = times, rows
        state.patients["appointment"][booked:], state.patients["row"][booked:-1] = np.nan, walk_ins
        state.booked_stations[:booked] = stations
        traced = (draws.sessions, patients) if trace else (1, 0)
        record = layout.Record(
            np.empty((5, draws.sessions, patients)),
            np.empty((3, draws.sessions, len(model.servers))),
            np.full((*traced, self._positions, 5), np.nan),
        )
        record.patients[layout.GAVE_UP] = 0
        if not kernel.run_sessions(
            model, state, record, draws.offset, draws.route, draws.duration, self._choosy
        ):
            raise InfeasibleError(
                "some patients are never served: a station has no server left, or patients each "
                "hold what another waits for. Add a server, or hold fewer."
            )
        count_work(_SECONDS_PER_RUN + self._seconds_per_patient * patients * draws.sessions)
        arrived, began, left, waited, gave_up = record.patients
        busy, queued, last = record.stations[:, :, :-1]
        return Sessions(arrived, began, left, waited, busy, queued, record.trace, gave_up, last)
