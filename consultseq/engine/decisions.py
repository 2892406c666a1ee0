"""The decisions that a rule really makes on simulated days."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cliniccore.jit import Floats
from consultseq.engine.call_list import CallList
from consultseq.engine.rules import as_tree
from consultseq.engine.simulation import Session
from consultseq.problem.policy import CLASSES, ORDERS

CLOCK = "the time is"


@dataclass(frozen=True)
class Decision:
    chosen: int
    waiting: tuple[int, ...]
    facts: dict[str, float]

    def by_order(self, name: str) -> int:
        return min(self.waiting, key=ORDERS[name].index)


def play(calls: CallList, session: Session, trace: Floats) -> Iterator[tuple[str, str | None]]:
    """Feed one simulated day to a call list. Yield whom the simulation and the list each call."""
    events: list[tuple[float, int, str, dict[str, Any]]] = []
    for patient, visits in enumerate(trace):
        kind = CLASSES[patient >= len(session.times)]
        for position in np.flatnonzero(visits[:, 1] == 0):
            details: dict[str, Any] = {"kind": "return" if position else kind, "came_as": kind}
            if position:
                served = (visits[:position, 4] - visits[:position, 3]).sum()
                details["waited_before"] = max(visits[position, 2] - visits[0, 2] - served, 0)
            elif kind == "scheduled":
                details["appointment"] = session.times[patient]
            events.append((visits[position, 2], 0, str(patient), details))
            events.append((visits[position, 3], 1, str(patient), {}))
    station, joined, _, ended = trace.reshape(-1, 5).T[1:]
    calls.reset()
    for time, is_call, name, details in sorted(events, key=lambda event: event[:2]):
        present = station[(joined <= time) & (time < ended)]
        rooms = enumerate(session.hospital.rooms, start=1)
        backlog = {room.name: int((present == k).sum()) for k, room in rooms}
        if is_call:
            yield name, calls.call(time, backlog=backlog)
        else:
            calls.arrive(name, time=time, backlog=backlog, **details)


def decisions_of(session: Session, rule: str, sessions: int, seed: int) -> list[Decision]:
    """Each choice that a rule makes between the heads of at least two queues."""
    hospital, policy = session.hospital, session.policy
    simulator = session.simulator(as_tree(rule, hospital, session.policy))
    calls = CallList(
        hospital, rule, display=policy.display, weights=policy.weights, max_wait=policy.max_wait
    )
    decisions: list[Decision] = []

    def note(now: float, heads: dict[int, Any], chosen: int) -> None:
        facts = {CLOCK: now}
        for k, room in enumerate(hospital.rooms, start=1):
            facts[f"the number of patients at {room.name} is"] = calls._state.lines[k]["count"]
        for queue, head in heads.items():
            facts[f"the {CLASSES[queue]} patient's minutes in the room are"] = now - head["joined"]
        if 0 in heads:
            facts["the minutes until the booked patient is due are"] = heads[0]["rank"] - now
        decisions.append(Decision(chosen, tuple(heads), facts))

    calls._on_decision = note
    for block in session.blocks(sessions, seed, "score"):
        *_, days = session.run(simulator, session.times, session.draw(block), trace=True)
        for trace in days.trace:
            list(play(calls, session, trace))
    return decisions
