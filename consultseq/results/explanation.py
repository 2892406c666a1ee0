"""A rule in plain words."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.headings import Headings
from cliniccore.results import Result
from consultseq.results import plots, wording
from consultseq.results.headings import RULES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Explanation(Result):
    """How a rule's real decisions compare with the fixed orders'."""

    FORMAT: ClassVar[str] = "consultseq.explanation"

    order: str
    decisions: int
    agreement: dict[str, float]
    departures: tuple[str, ...]

    def summary(self) -> str:
        text = (
            f"In {self.agreement[self.order]:.1%} of {self.decisions:,} simulated choices, "
            f"the rule calls {wording.whom(self.order)}."
        )
        return " ".join([text, *self.departures])

    def _headings(self) -> Headings:
        return RULES

    def to_frame(self) -> pd.DataFrame:
        """One row per fixed order."""
        return pd.DataFrame(self.agreement.items(), columns=["order", "agreement_share"])

    def plot(self, *, ax: Axes | None = None) -> Axes:
        return plots.agreement(self.to_frame(), ax)
