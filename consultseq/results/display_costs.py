"""The rules compared at each length of the call list."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.results import Result
from consultseq.results import plots
from consultseq.results.comparison import Comparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class DisplayCosts(Result):
    """A comparison at each length of the call list."""

    FORMAT: ClassVar[str] = "consultseq.display_costs"

    comparisons: tuple[Comparison, ...]

    def summary(self) -> str:
        short, long = self.comparisons[0], self.comparisons[-1]
        return (
            f"Showing {long.policy.display} names rather than {short.policy.display} takes the "
            f"least weighted wait from {short.rules[0].cost:.1f} to {long.rules[0].cost:.1f}."
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per length and rule."""
        rows = (
            (c.policy.display, r.name, r.cost, r.half_width)
            for c in self.comparisons
            for r in c.rules
        )
        return pd.DataFrame(rows, columns=["display", "name", "cost", "half_width"])

    def plot(self, *, ax: Axes | None = None) -> Axes:
        return plots.by_display(self.to_frame(), ax)
