"""A live call list. It runs the simulation's own compiled decisions."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from cliniccore.clock import format_clock, parse_clock
from cliniccore.errors import InputError, real_number, unknown, whole_number
from cliniccore.sim import desk, kernel
from cliniccore.sim.layout import NOBODY
from consultseq.engine.rules import as_tree
from consultseq.engine.simulation import Session
from consultseq.problem.hospital import Hospital
from consultseq.problem.policy import CLASSES, checked_policy

Time: TypeAlias = str | dt.time | float  # a clock time, or minutes after midnight
MAX_WAITING = 5_000


class CallList:
    """Tell it of arrivals and calls, in order of time, and it gives the names to display.

    ``backlog`` gives the patients at each test room, for rules that use it; a room keeps its last
    figure until a new one is given.
    """

    def __init__(
        self,
        hospital: Hospital,
        rule: str,
        *,
        display: int = 1,
        weights: Sequence[float] = (0.4, 0.4, 0.2),
        max_wait: float | None = None,
    ) -> None:
        self._session = Session(hospital, checked_policy(weights, display, max_wait))
        simulator = self._session.simulator(as_tree(rule, hospital, self._session.policy))
        self._model, self._state = simulator.model, simulator.new_state(MAX_WAITING)
        self._on_decision: Callable[[float, dict[int, Any], int], None] | None = None
        self.reset()

    def reset(self) -> None:
        """Start a new day."""
        kernel.clear_lines(self._model, self._state)
        self._names: dict[int, str] = {}
        self._now = -np.inf

    @property
    def display(self) -> list[str]:
        """The names on the screen, the next to be called first."""
        names, patient = [], self._state.lines[self._model.desk]["head"]
        while patient != NOBODY:
            names.append(self._names[patient])
            patient = self._state.patients[patient]["next"]
        return names

    def arrive(
        self,
        name: str,
        kind: str,
        time: Time,
        *,
        appointment: Time | None = None,
        waited_before: float = 0,
        came_as: str = "scheduled",
        backlog: Mapping[str, int] | None = None,
    ) -> list[str]:
        """Add a ``scheduled``, ``walk-in`` or ``return`` patient, and give the new display.

        A returning patient arrives when their last result is in. ``came_as`` is their first kind.
        """
        if kind not in CLASSES or came_as not in CLASSES[:2]:
            raise InputError(unknown("kind", came_as if kind in CLASSES else kind, CLASSES))
        if name in self._names.values():
            raise InputError(f"{name!r} is already waiting. Give each patient their own name.")
        if (kind == "scheduled") != (appointment is not None):
            raise InputError("give an appointment for a scheduled patient, and for no other.")
        if len(self._names) == MAX_WAITING:
            raise InputError(f"{MAX_WAITING:,} patients are waiting, which is the limit.")
        origin = CLASSES.index(came_as if kind == "return" else kind)
        step = origin * len(self._session.kinds[0].steps) + (kind == "return")
        legs = np.flatnonzero(self._model.legs["step"] == step)
        if not len(legs):
            raise InputError(f"no {came_as} route of this hospital returns. Check came_as.")
        booked = np.nan if appointment is None else _minutes(appointment)
        waited = real_number("waited_before", waited_before, 0)
        self._advance(time, backlog)

        slot = next(k for k in range(MAX_WAITING) if k not in self._names)
        self._names[slot], patient = name, self._state.patients[slot]
        patient["leg"], patient["appointment"] = legs[0], booked
        patient["joined"], patient["waited"] = self._now, waited
        desk.join_desk(self._model, self._state, slot, self._now)
        return self._refill()

    def update(self, time: Time, *, backlog: Mapping[str, int] | None = None) -> list[str]:
        """Move the clock on, and give the display. It first fills when services start."""
        self._advance(time, backlog)
        return self.display

    def call(self, time: Time, *, backlog: Mapping[str, int] | None = None) -> str | None:
        """A doctor is free: take the first name off the list. None if nobody waits."""
        self._advance(time, backlog)
        self._fill(1)
        patient = desk.call_next(self._model, self._state)
        self._refill()
        return self._names.pop(patient, None)

    def _advance(self, time: Time, backlog: Mapping[str, int] | None) -> None:
        now, rooms = _minutes(time), [room.name for room in self._session.hospital.rooms]
        if now < self._now:
            raise InputError(f"{format_clock(now)} is before the last event. Keep to time order.")
        for room, count in (backlog or {}).items():
            if room not in rooms:
                raise InputError(unknown("room", room, rooms))
            whole_number(f"the backlog at {room}", count, 0)
        if self._now < self._session.start <= now:
            self._now = self._session.start
            self._refill()
        self._now = now
        for room, count in (backlog or {}).items():
            self._state.lines[1 + rooms.index(room)]["count"] = count

    def _refill(self) -> list[str]:
        if self._now >= self._session.start:
            self._fill(self._model.display)
        return self.display

    def _fill(self, length: int) -> None:
        state, queues = self._state, self._state.lines[len(self._model.servers) :]
        while (listed := int(state.lines[self._model.desk]["picked"])) < length:
            heads = {q: state.patients[h] for q, h in enumerate(queues["head"]) if h != NOBODY}
            if not heads:
                return
            desk.fill_list(self._model, state, listed + 1, self._now)
            if self._on_decision and len(heads) > 1:
                self._on_decision(self._now, heads, int(state.counters[0]["last_queue"]))


def _minutes(time: Time) -> float:
    if isinstance(time, str | dt.time | dt.datetime):
        return parse_clock(time)
    return real_number("a time", time, -1e7)
