"""`compare`: which of several calling rules does best."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, overload

from cliniccore.asking import question
from cliniccore.clinic import Clinic
from cliniccore.errors import InputError
from cliniccore.stopping import Progress
from consultseq.engine.rules import RULES, as_tree
from consultseq.engine.scoring import MAX_RULES, SESSIONS, score
from consultseq.engine.simulation import Candidate, Session
from consultseq.problem.hospital import Hospital, read_either
from consultseq.problem.policy import hospital_policy
from consultseq.problem.station import checked_station
from consultseq.questions.at_station import compare_at
from consultseq.results.comparison import Comparison
from consultseq.results.station_rules import StationRules

Rules: TypeAlias = Sequence[str] | Mapping[str, str] | None


def _candidates(session: Session, rules: Sequence[str] | Mapping[str, str]) -> dict[str, Candidate]:
    if isinstance(rules, str) or not 1 <= len(rules) <= MAX_RULES:
        raise InputError(f"give a list of 1 to {MAX_RULES} rules to compare.")
    named = rules if isinstance(rules, Mapping) else {rule: rule for rule in rules}
    hospital, policy = session.hospital, session.policy
    return {name: (as_tree(rule, hospital, policy), session.times) for name, rule in named.items()}


@overload
def compare(hospital: Hospital, rules: Rules = ..., **options: Any) -> Comparison: ...
@overload
def compare(hospital: Clinic, rules: Rules = ..., **options: Any) -> StationRules: ...
@question(hospital=read_either)  # type: ignore[misc]
def compare(
    hospital: Hospital | Clinic,
    rules: Rules = None,
    *,
    station: str | None = None,
    template: Any = None,
    weights: Sequence[float] | Mapping[str, float] | None = None,
    display: int | None = None,
    max_wait: float | None = None,
    sessions: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Comparison | StationRules:
    """Rank calling rules on the same simulated patients.

    For a `Hospital`, savings are against the first rule. For a whole `clinicopt.Clinic` they are
    against today's.

    Parameters
    ----------
    rules
        Names or formulas: a list, or a dictionary by name. By default, the standard rules. In a
        whole clinic, ``stock`` stands for all those that can make a difference there.
    station
        In a whole clinic, the resource that calls. By default the physicians.
    weights
        Three shares that sum to 1, for the mean waits of booked, walk-in and returning patients; a
        hospital's are 0.4, 0.4 and 0.2. A clinic may instead give some types a weight other than 1,
        like ``{"urgent": 3}``.
    display
        How many names are shown ahead on a screen. A hospital's is 1. In a clinic it replaces the
        station's own, for every rule but today's, and so does ``max_wait``.
    max_wait
        Whoever has waited this many minutes is listed next.
    """
    if isinstance(hospital, Clinic):
        place = checked_station(hospital, station, template, weights, display, max_wait)
        return compare_at(place, rules, sessions, seed, threads, progress)
    session = Session(hospital, hospital_policy(station, template, weights, display, max_wait))
    sessions = SESSIONS if sessions is None else sessions
    candidates = _candidates(session, RULES if rules is None else rules)
    scores, _ = score(session, candidates, sessions, seed, threads, progress)
    ranked = tuple(sorted(scores, key=lambda one: one.cost))
    return Comparison(
        rules=ranked,
        baseline=scores[0].name,
        policy=session.policy,
        sessions=sessions,
        hospital=hospital,
    )
