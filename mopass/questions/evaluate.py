"""`evaluate`: how one template does."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from cliniccore.asking import question
from cliniccore.clinic import Clinic, Slot
from cliniccore.clinic.checks import doubts
from cliniccore.clinic.clinic import read_clinic, remarks
from cliniccore.clinic.template import broken_rules, checked, slots_in
from cliniccore.results import Result
from cliniccore.tables import ReadOptions, Source
from mopass.engine.score import Score
from mopass.engine.scoring import SESSIONS, score
from mopass.results.evaluation import Evaluation

TemplateLike: TypeAlias = "Source | Iterable[Slot] | Score | Result | None"


@question(clinic=read_clinic)
def evaluate(
    clinic: Clinic,
    template: TemplateLike = None,
    *,
    sessions: int = SESSIONS,
    seed: int = 0,
    threads: int | None = None,
    **options: Any,
) -> Evaluation:
    """Simulate a template: a file or DataFrame of time, type and physician; slots; or a result.

    ``options`` are those of `cliniccore.tables.ReadOptions`, such as ``columns`` and ``sheet``.
    """
    slots, notices = slots_in(clinic, template, **dict(ReadOptions(**options)))
    [found] = score(clinic, [checked(clinic, slots)], sessions, seed, threads)
    notices += [*broken_rules(clinic, slots), *doubts(clinic), *remarks(clinic)]
    return Evaluation(**dict(found), sessions=sessions, clinic=clinic, notices=tuple(notices))
