"""`compare`: which of several calling rules does best."""

from collections.abc import Mapping, Sequence

from cliniccore.errors import InputError
from cliniccore.stopping import Progress
from consultseq.engine.rules import RULES, as_tree
from consultseq.engine.scoring import MAX_RULES, SESSIONS, score
from consultseq.engine.simulation import Candidate, Session
from consultseq.problem.hospital import Hospital
from consultseq.problem.policy import WEIGHTS, checked_policy
from consultseq.results.comparison import Comparison


def _candidates(session: Session, rules: Sequence[str] | Mapping[str, str]) -> dict[str, Candidate]:
    if isinstance(rules, str) or not 1 <= len(rules) <= MAX_RULES:
        raise InputError(f"give a list of 1 to {MAX_RULES} rules to compare.")
    named = rules if isinstance(rules, Mapping) else {rule: rule for rule in rules}
    hospital, policy = session.hospital, session.policy
    return {name: (as_tree(rule, hospital, policy), session.times) for name, rule in named.items()}


def compare(
    hospital: Hospital,
    rules: Sequence[str] | Mapping[str, str] = RULES,
    *,
    weights: Sequence[float] = WEIGHTS,
    display: int = 1,
    max_wait: float | None = None,
    sessions: int = SESSIONS,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Rank stock rules and formulas on common draws. Savings are against the first.

    ``weights`` price the mean waits of scheduled, walk-in and returning patients. ``display`` is
    the call list's length. Whoever has waited ``max_wait`` minutes for a doctor is listed next.
    """
    session = Session(hospital, checked_policy(weights, display, max_wait))
    scores = score(session, _candidates(session, rules), sessions, seed, threads, progress)
    ranked = tuple(sorted(scores, key=lambda one: one.cost))
    return Comparison(
        rules=ranked,
        baseline=scores[0].name,
        policy=session.policy,
        sessions=sessions,
        hospital=hospital,
    )
