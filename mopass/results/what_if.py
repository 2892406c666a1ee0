"""What each addition to a clinic buys."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.clinic import Clinic
from cliniccore.headings import Headings
from cliniccore.results import Result, as_table
from cliniccore.wording import in_place_of
from mopass.results import plots
from mopass.results.headings import TEMPLATES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Option:
    """A change of staffing: the most patients that then fit, and what limits them.

    It is ``settled`` if its search ran to the end, rather than out of time.
    """

    change: str
    patients: int
    time_in_system: float
    bottleneck: str
    settled: bool = True


class WhatIf(Result):
    """Today's staffing first, then one more of each resource."""

    FORMAT: ClassVar[str] = "mopass.what_if"

    options: tuple[Option, ...]
    clinic: Clinic

    def summary(self) -> str:
        today, best = self.options[0], max(self.options[1:], key=lambda option: option.patients)
        if not all(option.settled for option in self.options):
            return (
                "Not settled: the search ran out of time, so a difference between the options may "
                f"be its own doing. At least {today.patients} patients a day fit today, and at "
                f"least {best.patients} with {best.change}. Raise time_limit or effort."
            )
        if best.patients == today.patients:
            return (
                f"No single addition was found to fit more than today's {today.patients} patients."
            )
        return (
            f"Of the single additions, {best.change} does the most: {best.patients} patients a day "
            f"then fit, in place of {today.patients}. On those fullest days they stay "
            f"{in_place_of(best.time_in_system, today.time_in_system, '.1f', ' minutes')}. Today "
            f"the {today.bottleneck} is the busiest."
        )

    def _headings(self) -> Headings:
        return TEMPLATES

    def to_frame(self) -> pd.DataFrame:
        return as_table(self.options)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        return plots.what_if(self.to_frame(), ax)
