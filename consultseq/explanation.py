"""`explain`: a rule in plain words, from the decisions that it really makes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cliniccore.clock import format_clock
from cliniccore.errors import whole_number
from cliniccore.jit import Floats
from consultseq.call_list import CallList
from consultseq.hospital import Hospital
from consultseq.results import Explanation
from consultseq.rules import CLASSES, ORDERS, as_tree, checked_policy
from consultseq.scoring import WEIGHTS
from consultseq.simulation import Session

_CLOCK = "the time is"
_LEAST_SHARE = 0.002  # of decisions, for a departure to be worth a sentence


@dataclass(frozen=True)
class _Decision:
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


def explain(
    hospital: Hospital,
    rule: str,
    *,
    weights: Sequence[float] = WEIGHTS,
    display: int = 1,
    max_wait: float | None = None,
    sessions: int = 60,
    seed: int = 0,
) -> Explanation:
    """Say which fixed order a rule follows, how often, and when it departs from it.

    A real decision is one between the heads of at least two queues.
    """
    session = Session(hospital, checked_policy(weights, display, max_wait))
    simulator = session.simulator(as_tree(rule, hospital, session.policy))
    calls = CallList(hospital, rule, display=display, weights=weights, max_wait=max_wait)
    decisions: list[_Decision] = []

    def note(now: float, heads: dict[int, Any], chosen: int) -> None:
        facts = {_CLOCK: now}
        for k, room in enumerate(hospital.rooms, start=1):
            facts[f"the number of patients at {room.name} is"] = calls._state.lines[k]["count"]
        for queue, head in heads.items():
            facts[f"the {CLASSES[queue]} patient's minutes in the room are"] = now - head["joined"]
        if 0 in heads:
            facts["the minutes until the scheduled patient is due are"] = heads[0]["rank"] - now
        decisions.append(_Decision(chosen, tuple(heads), facts))

    calls._on_decision = note
    for block in session.blocks(whole_number("sessions", sessions, 1, 10_000), seed, "score"):
        for trace in session.run(simulator, session.times, session.draw(block), trace=True)[
            2
        ].trace:
            list(play(calls, session, trace))
    agreed = {name: sum(d.by_order(name) == d.chosen for d in decisions) for name in ORDERS}
    ranked = sorted(ORDERS, key=lambda name: -agreed[name])
    return Explanation(
        order=ranked[0],
        decisions=len(decisions),
        agreement={name: agreed[name] / len(decisions) if decisions else 1 for name in ranked},
        departures=tuple(_departures(decisions, ranked[0])),
    )


def _departures(decisions: list[_Decision], order: str) -> Iterator[str]:
    swaps = Counter(
        (d.by_order(order), d.chosen) for d in decisions if d.by_order(order) != d.chosen
    )
    for (passed, chosen), count in swaps.most_common(3):
        if count >= _LEAST_SHARE * len(decisions):
            cases = [d for d in decisions if d.by_order(order) == passed and chosen in d.waiting]
            yield (
                f"In {count / len(decisions):.1%} it puts a {CLASSES[chosen]} patient before a "
                f"{CLASSES[passed]} one{_when(cases, chosen)}."
            )


def _when(cases: list[_Decision], chosen: int) -> str:
    """The single threshold that best tells the departures from the other cases."""
    departs = np.array([case.chosen == chosen for case in cases])
    best, text = 0.3, ""  # a weaker split would mislead
    if departs.all():
        return ", whenever both wait"
    for fact in cases[0].facts:
        values = np.array([case.facts.get(fact, np.nan) for case in cases])
        for limit in np.unique(np.round(np.nanquantile(values, np.linspace(0.02, 0.98, 49)))):
            for word, side in (("above", values > limit), ("at most", values <= limit)):
                if (contrast := side[departs].mean() - side[~departs].mean()) > best:
                    shown = format_clock(limit) if fact == _CLOCK else f"{limit + 0:g}"
                    word = {"above": "after", "at most": "up to"}[word] if fact == _CLOCK else word
                    best, text = contrast, f", mostly when {fact} {word} {shown}"
    return text
