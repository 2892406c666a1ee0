"""`compare`: which of several schedules does best."""

from collections.abc import Mapping, Sequence

from apptrules.engine.manual_rules import RULES
from apptrules.engine.schedule import Rule, as_schedule
from apptrules.engine.scoring import MAX_SCHEDULES, SESSIONS, score
from apptrules.problem.clinic import Clinic, read_clinic
from apptrules.results.comparison import Comparison
from cliniccore.asking import question
from cliniccore.errors import InputError
from cliniccore.stopping import Progress


@question(clinic=read_clinic)
def compare(
    clinic: Clinic,
    rules: Sequence[Rule] | Mapping[str, Rule] = RULES,
    *,
    order: Sequence[str] | None = None,
    sessions: int = SESSIONS,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Rank schedules on the same simulated patients.

    Parameters
    ----------
    rules
        Up to 100, each as for `evaluate`: a list, or a dictionary by name. Savings are against the
        first.
    """
    if isinstance(rules, str) or not 1 <= len(rules) <= MAX_SCHEDULES:
        raise InputError(f"give a list of 1 to {MAX_SCHEDULES} rules to compare.")
    named = rules.items() if isinstance(rules, Mapping) else [(None, rule) for rule in rules]
    schedules = [as_schedule(clinic, rule, order, name) for name, rule in named]
    scores, costs = score(clinic, schedules, sessions, seed, threads, progress)
    ranks = sorted(range(len(scores)), key=lambda k: scores[k].cost)
    return Comparison(
        rules=tuple(scores[k] for k in ranks),
        baseline=scores[0].name,
        lead=costs.estimate(ranks[1], minus=ranks[0]) if len(ranks) > 1 else None,
        sessions=sessions,
        clinic=clinic,
        notices=tuple(dict.fromkeys(notice for one in schedules for notice in one.notices)),
    )
