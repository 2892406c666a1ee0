"""Scored calling rules side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.results import Result
from cliniccore.statistics import Estimate
from consultseq.engine.score import Score
from consultseq.problem.hospital import Hospital
from consultseq.problem.policy import Policy
from consultseq.results import plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def score_tables(scores: tuple[Score, ...]) -> dict[str, pd.DataFrame]:
    rules = (
        {"name": s.name, "cost": s.cost, "half_width": s.half_width}
        | {"saving": s.saving.mean, "saving_half_width": s.saving.half_width}
        | {f"{name}_wait": waits.mean for name, waits in s.waits.items()}
        for s in scores
    )
    waits = ({"name": s.name, "class": c} | vars(w) for s in scores for c, w in s.waits.items())
    rooms = map(vars, scores[0].rooms)
    return {
        "Rules": pd.DataFrame(rules),
        "Waits": pd.DataFrame(waits),
        "Rooms": pd.DataFrame(rooms),
    }


class Comparison(Result):
    """Rules on common draws, cheapest first."""

    FORMAT: ClassVar[str] = "consultseq.comparison"

    rules: tuple[Score, ...]
    baseline: str
    policy: Policy
    sessions: int
    hospital: Hospital

    def summary(self) -> str:
        best, busiest = self.rules[0], self.rules[0].bottleneck
        gain = "" if best.name == self.baseline else f", {best.saving} less than {self.baseline}"
        return (
            f"{best.name} is best, with a weighted wait of {Estimate(best.cost, best.half_width)} "
            f"minutes{gain}. The bottleneck is {busiest.room}, busy {busiest.utilisation:.0%} of "
            "the time."
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per rule."""
        return self.tables()["Rules"]

    def tables(self) -> dict[str, pd.DataFrame]:
        return score_tables(self.rules)

    def plot(self, kind: str = "costs", *, ax: Axes | None = None) -> Axes:
        """Draw ``costs``, or ``waits`` by class."""
        return plots.rules(kind, self.tables(), ax)
