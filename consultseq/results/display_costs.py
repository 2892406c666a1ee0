"""The rules compared at each length of the call list."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.headings import Headings
from cliniccore.results import Result
from cliniccore.wording import counted
from consultseq.results import plots
from consultseq.results.comparison import Comparison
from consultseq.results.headings import RULES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class DisplayCosts(Result):
    """A comparison at each length of the call list."""

    FORMAT: ClassVar[str] = "consultseq.display_costs"

    comparisons: tuple[Comparison, ...]

    def summary(self) -> str:
        short, long = self.comparisons[0], self.comparisons[-1]
        least, most = short.rules[0], long.rules[0]
        if short is long:
            return f"With {counted(short.policy.display, 'name')} on the screen: {short.summary()}"
        extra = most.cost - least.cost
        return (
            f"Showing the next {counted(long.policy.display, 'name')} on the screen, in place of "
            f"{short.policy.display}, {'adds' if extra >= 0 else 'takes'} {abs(extra):.1f} minutes "
            f"{'to' if extra >= 0 else 'off'} the weighted average wait. It goes from "
            f"{least.cost:.1f} minutes to {most.cost:.1f}, with the best rule for each. Nobody may "
            "pass a name that is shown, so a longer list leaves less room to choose."
        )

    def _headings(self) -> Headings:
        return RULES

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
