"""`evaluate`: how one template does."""

from collections.abc import Iterable
from os import PathLike
from typing import Any, TypeAlias

from cliniccore.tables import ReadOptions, Source
from mopass.engine.score import Score
from mopass.engine.scoring import SESSIONS, score
from mopass.problem.clinic import Clinic
from mopass.problem.template import Slot, broken_rules, checked, read_template
from mopass.results.evaluation import Evaluation

TemplateLike: TypeAlias = "Source | Iterable[Slot] | Score"


def slots_in(clinic: Clinic, template: Any, **options: Any) -> tuple[tuple[Slot, ...], list[str]]:
    notices: list[str] = []
    if isinstance(template, str | PathLike) or hasattr(template, "columns"):
        template, notices = read_template(template, clinic, **options)
    return checked(clinic, getattr(template, "template", template)), notices


def evaluate(
    clinic: Clinic,
    template: TemplateLike,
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
    [found] = score(clinic, [slots], sessions, seed, threads)
    notices += broken_rules(clinic, slots)
    return Evaluation(**dict(found), sessions=sessions, clinic=clinic, notices=tuple(notices))
