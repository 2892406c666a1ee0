"""`explain`: a rule in plain words, from the decisions that it really makes."""

from collections.abc import Sequence

from cliniccore.asking import question
from cliniccore.errors import whole_number
from consultseq.engine.decisions import decisions_of
from consultseq.engine.simulation import Session
from consultseq.problem.hospital import Hospital, read_hospital
from consultseq.problem.policy import ORDERS, WEIGHTS, checked_policy
from consultseq.results.departures import departures
from consultseq.results.explanation import Explanation


@question(hospital=read_hospital)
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
    decisions = decisions_of(session, rule, whole_number("sessions", sessions, 1, 10_000), seed)
    agreed = {name: sum(d.by_order(name) == d.chosen for d in decisions) for name in ORDERS}
    ranked = sorted(ORDERS, key=lambda name: -agreed[name])
    return Explanation(
        order=ranked[0],
        decisions=len(decisions),
        agreement={name: agreed[name] / len(decisions) if decisions else 1 for name in ranked},
        departures=tuple(departures(decisions, ranked[0])),
    )
