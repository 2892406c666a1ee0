"""Scored schedules side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from apptrules.engine.score import Score
from apptrules.problem.clinic import Clinic
from apptrules.results import plots, wording
from apptrules.results.evaluation import scores_frame
from apptrules.results.headings import SCHEDULES
from cliniccore.headings import Headings
from cliniccore.results import Result, as_table
from cliniccore.statistics import Estimate

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Comparison(Result):
    """Schedules on common draws, cheapest first. Savings are against ``baseline``."""

    FORMAT: ClassVar[str] = "apptrules.comparison"

    rules: tuple[Score, ...]
    baseline: str
    lead: Estimate | None  # of the first over the second, paired
    sessions: int
    clinic: Clinic

    def summary(self) -> str:
        best = self.rules[0]
        if self.lead is None:
            return f"With {wording.named(best)}, {wording.effects(best)}"
        second = self.rules[1]
        gain = " with the best" if self.lead.mean > self.lead.half_width else " between the two"
        before = next((rule for rule in self.rules[1:] if rule.name == self.baseline), None)
        beside = f"Compared with {wording.named(before)}" if before else "With it"
        return (
            f"{wording.booking(best, self.clinic)} That is the best of the {len(self.rules)} "
            f"schedules: {wording.named(best)}. {beside}, {wording.effects(best, before)} The next "
            f"best is {wording.named(second)}. {wording.cost_change(self.lead, second)}{gain}."
        )

    def _headings(self) -> Headings:
        return SCHEDULES

    def to_frame(self) -> pd.DataFrame:
        """One row per schedule."""
        return scores_frame(self.rules)

    def plot(self, kind: str = "costs", *, ax: Axes | None = None) -> Axes:
        """Draw ``costs``, ``waits`` by position, or the ``intervals`` between appointments."""
        return plots.schedules(kind, as_table(self.rules), ax)
