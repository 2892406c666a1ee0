"""Methods against FIFO over many instances, tested as in section 5.3."""

from collections.abc import Iterable, Sequence

import pandas as pd

from cliniccore.asking import question
from cliniccore.effort import takes_effort
from cliniccore.errors import InputError
from cliniccore.statistics import mean_estimate, wilcoxon_greater
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist_reader import WaitlistLike
from mdcu.questions.solve import solve


@question()
@takes_effort
def compare(
    instances: Iterable[tuple[Unit, WaitlistLike]],
    methods: Sequence[str] = ("auto", "genetic", "fifo-skip"),
    *,
    time_limit: float = 30,
    effort: float | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """One row per method: its mean ``gain`` in patients over FIFO, with a 95% ``half_width``.

    ``p_value`` is from the one-sided Wilcoxon signed-rank test; ``seconds`` is the median.

    Parameters
    ----------
    instances
        Pairs of a unit and a waiting list.
    methods
        Names from ``METHODS``.
    """
    cases = list(instances)
    if len(cases) < 2:
        raise InputError("a comparison needs at least two instances. Use solve for one.")
    baseline = [solve(unit, waitlist, method="fifo").scheduled for unit, waitlist in cases]
    rows = []
    for method in methods:
        plans = [
            solve(
                *case, method=method, time_limit=time_limit, waiting="ignore", balance=(), seed=seed
            )
            for case in cases
        ]
        gains = [plan.scheduled - fifo for plan, fifo in zip(plans, baseline, strict=True)]
        seconds = pd.Series([plan.seconds for plan in plans]).median()
        gain = mean_estimate(gains)
        rows.append((method, gain.mean, gain.half_width, wilcoxon_greater(gains), seconds))
    return pd.DataFrame(rows, columns=["method", "gain", "half_width", "p_value", "seconds"])
