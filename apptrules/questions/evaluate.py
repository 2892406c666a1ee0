"""`evaluate`: how one schedule does."""

from collections.abc import Sequence

from apptrules.engine.schedule import Rule, as_schedule
from apptrules.engine.scoring import SESSIONS, score
from apptrules.problem.clinic import Clinic, read_clinic
from apptrules.results.evaluation import Evaluation
from cliniccore.asking import question
from cliniccore.stopping import Progress


@question(clinic=read_clinic)
def evaluate(
    clinic: Clinic,
    rule: Rule,
    *,
    order: Sequence[str] | None = None,
    sessions: int = SESSIONS,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Evaluation:
    """Simulate one schedule.

    Parameters
    ----------
    rule
        A name such as ``"OFFSET(k=5)"`` or ``"UNIVERSAL"``, a formula, a list of times, or an
        earlier result.
    order
        The class of each appointment. By default the classes are spread evenly.
    """
    schedule = as_schedule(clinic, rule, order)
    [found], _ = score(clinic, [schedule], sessions, seed, threads, progress)
    return Evaluation(**dict(found), sessions=sessions, clinic=clinic, notices=schedule.notices)
