"""A plan's waiting, overtime and crowding on simulated days."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd
from pydantic import BaseModel, ConfigDict

from cliniccore.results import Result
from cliniccore.statistics import Estimate, as_columns
from cliniccore.wording import counted
from mdcu.problem.disruptions import Disruptions
from mdcu.problem.unit import Unit
from mdcu.results import plots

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
        risk, places = self.overtime_risk, counted(self.unit.places, "place")
        text = (
            f"{risk.mean:.1%} \u00b1 {risk.half_width:.1%} of days run past closing, and overtime "
            f"averages {self.overtime} minutes a day. A patient waits {self.wait} minutes. At the "
            f"peak, {self.peak_present} patients are there for {places}."
        )
        if self.step_delay:
            text += (
                f" Of that wait, {self.step_delay} minutes come from a late blood test, "
                "consultation or drug."
            )
        if self.expired_drugs:
            text += f" {self.expired_drugs} drugs a day outlast their shelf life."
        return text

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
