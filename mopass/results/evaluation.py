"""One scored template."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.results import Result, as_table
from cliniccore.statistics import Estimate
from cliniccore.wording import counted
from mopass.engine.score import Score
from mopass.problem.clinic import Clinic
from mopass.problem.template import template_frame
from mopass.results import plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Evaluation(Score, Result):
    """One template's `Score` in a clinic."""

    FORMAT: ClassVar[str] = "mopass.evaluation"

    sessions: int
    clinic: Clinic

    def _sentence(self) -> str:
        minutes = Estimate(self.time_in_system, self.half_width)
        return (
            f"With {counted(self.patients, 'patient')} booked, each spends {minutes} "
            f"minutes in the clinic, and {self.overtime_risk:.1%} of days run over."
        )

    def summary(self) -> str:
        busy = self.utilisation[self.bottleneck]
        return f"{self._sentence()} The bottleneck is the {self.bottleneck}, {busy:.0%} busy."

    def to_frame(self) -> pd.DataFrame:
        """The template, in the form that `evaluate` reads."""
        return template_frame(self.clinic, self.template)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The template, a printable list for each physician, and the use of each resource."""
        frame = self.to_frame()
        lists = {f"Physician {n}": rows[["time", "type"]] for n, rows in frame.groupby("physician")}
        use = pd.DataFrame(self.utilisation.items(), columns=["resource", "utilisation"])
        return {"Template": frame, **lists, "Use": use}

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """The template, with a row per physician."""
        return plots.template(as_table(self.template), self.clinic, ax)
