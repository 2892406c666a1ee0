"""One scored template."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.clinic import Clinic, plots
from cliniccore.clinic.template import template_frame, template_tables
from cliniccore.headings import Headings
from cliniccore.results import Result, as_table
from cliniccore.wording import counted
from mopass.engine.score import Score
from mopass.results.headings import TEMPLATES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Evaluation(Score, Result):
    """One template's `Score` in a clinic."""

    FORMAT: ClassVar[str] = "mopass.evaluation"

    sessions: int
    clinic: Clinic

    def summary(self) -> str:
        busy = self.utilisation
        waiting = "" if self.wait is None else f", {self.wait:.1f} of them waiting"
        text = (
            f"With {counted(self.patients, 'patient')} booked, each spends "
            f"{self.time_in_system:.1f} minutes in the clinic on average{waiting}. Work runs past "
            f"closing on {self.overtime_risk:.1%} of days."
        )
        text += f" {self.gave_up_share:.1%} give up and leave." * bool(self.gave_up_share)
        if busy:
            text += (
                f" The busiest is the {self.bottleneck}, for {busy[self.bottleneck]:.0%} of "
                "the time."
            )
        return text

    def _headings(self) -> Headings:
        return TEMPLATES

    def to_frame(self) -> pd.DataFrame:
        """The template, in the form that `evaluate` reads."""
        return template_frame(self.clinic, self.template)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The template, a printable list for each physician, and the use of each resource."""
        use = pd.DataFrame(self.utilisation.items(), columns=["resource", "utilisation"])
        return template_tables(self.clinic, self.template) | {"Use": use}

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """The template, with a row per physician."""
        return plots.template(as_table(self.template), self.clinic, ax)
