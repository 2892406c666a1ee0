"""A plan's waiting, overtime and crowding on simulated days."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd
from pydantic import BaseModel, ConfigDict

from cliniccore.headings import Headings
from cliniccore.results import Result
from cliniccore.statistics import Estimate, as_columns
from mdcu.problem.disruptions import Disruptions
from mdcu.problem.unit import Unit
from mdcu.results import plots
from mdcu.results.headings import STRESS
from mdcu.results.wording import day_name, places_in_words

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Strain(BaseModel):
    """``wait`` is minutes per patient, and the rest are per day.

    ``peak_occupancy`` is the most places in use; ``peak_present`` also counts those who wait.
    ``step_delay`` is the part of the wait that comes from the steps before the chair, and
    ``expired_drugs`` outlast their shelf life. Each is None in a plan that has no such thing.
    """

    model_config = ConfigDict(frozen=True)

    wait: Estimate
    overtime: Estimate
    overtime_risk: Estimate
    peak_occupancy: Estimate
    peak_present: Estimate
    step_delay: Estimate | None = None
    expired_drugs: Estimate | None = None


class DayStrain(Strain):
    day: int
    patients: int


class Stress(Strain, Result):
    """The whole plan's figures, and each day's, from ``sessions`` simulations of every day."""

    FORMAT: ClassVar[str] = "mdcu.stress"

    days: tuple[DayStrain, ...]
    sessions: int
    disruptions: Disruptions
    unit: Unit

    def summary(self) -> str:
        risk = self.overtime_risk
        text = "No simulated day ran past closing."
        if risk.mean:
            margin = f" \u00b1 {risk.half_width:.1%}" * bool(round(risk.half_width, 3))
            text = (
                f"Expect {risk.mean:.1%}{margin} of days to run past closing, "
                f"and then by {self.overtime.mean / risk.mean:.0f} minutes on average."
            )
            worst = max(self.days, key=lambda day: day.overtime_risk.mean)
            if len(self.days) > 1 and worst.overtime_risk.mean > risk.mean + risk.half_width:
                text += (
                    f" {day_name(self.unit, worst.day)} is the likeliest to, with a chance of "
                    f"{worst.overtime_risk.mean:.0%}."
                )
        text += f" A patient waits {self.wait.mean:.1f} minutes on average"
        if self.step_delay:
            text += (
                f", of which {self.step_delay.mean:.1f} come from a late blood test, consultation "
                "or drug"
            )
        text += (
            f". At a day's busiest, {self.peak_present.mean:.1f} patients are there on average, "
            f"for {places_in_words(self.unit)}."
        )
        if self.expired_drugs and round(self.expired_drugs.mean, 2):
            text += f" Each day, {self.expired_drugs.mean:.2f} drugs outlast their shelf life."
        return text

    def _headings(self) -> Headings:
        return STRESS

    def to_frame(self) -> pd.DataFrame:
        """One row per day."""
        rows = (
            {"day": day.day, "date": self.unit.date_of(day.day), "patients": day.patients}
            | as_columns(dict(day))
            for day in self.days
        )
        return pd.DataFrame(rows).dropna(axis="columns", how="all")

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Each day's waiting and overtime, with their intervals."""
        return plots.stress(self.to_frame(), ax)
