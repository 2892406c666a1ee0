"""`display_costs`: what a longer list on the screen costs."""

from collections.abc import Mapping, Sequence

from cliniccore.asking import question
from cliniccore.errors import whole_number
from cliniccore.stopping import Progress
from consultseq.engine.rules import RULES
from consultseq.engine.scoring import MAX_RULES
from consultseq.problem.hospital import Hospital, read_hospital
from consultseq.problem.policy import WEIGHTS
from consultseq.questions.compare import compare
from consultseq.results.display_costs import DisplayCosts


@question(hospital=read_hospital)
def display_costs(
    hospital: Hospital,
    rules: Sequence[str] | Mapping[str, str] = RULES,
    *,
    weights: Sequence[float] = WEIGHTS,
    displays: Sequence[int] = (1, 2, 3, 4, 6),
    max_wait: float | None = None,
    sessions: int = 20_000,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> DisplayCosts:
    """What a longer list on the screen costs: `compare` at each length, on the same draws.

    Parameters
    ----------
    displays
        The numbers of names on the screen.
    """
    whole_number("the number of displays", len(displays), 1, MAX_RULES)
    return DisplayCosts(
        comparisons=tuple(
            compare(
                hospital,
                rules,
                weights=weights,
                display=display,
                max_wait=max_wait,
                sessions=sessions,
                seed=seed,
                threads=threads,
                progress=progress,
            )
            for display in sorted(displays)
        )
    )
