"""A reusable day of starts by length class."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.clock import format_clock
from cliniccore.headings import Headings
from cliniccore.results import Result, as_table
from cliniccore.wording import counted, series
from mdcu.results.headings import TEMPLATE
from mdcu.results.plan import Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class LengthClass:
    """Treatments of up to ``minutes`` in all: their share of the demand, and their starts."""

    name: str
    minutes: int
    demand_share: float
    starts: int


class DayTemplate(Result):
    """The fullest day found in the demand's proportions; none has over ``bound`` starts.

    ``plan`` is the checked day, with a placeholder for each patient.
    """

    FORMAT: ClassVar[str] = "mdcu.day_template"

    classes: tuple[LengthClass, ...]
    bound: int
    plan: Plan

    def summary(self) -> str:
        starts = self.plan.scheduled
        most = "more" if self.bound == starts else f"more than {self.bound}"
        lengths = Counter(one.minutes for one in self.classes for _ in range(one.starts))
        mix = [f"{count} of up to {minutes} minutes" for minutes, count in lengths.items()]
        return (
            f"Offer {counted(starts, 'treatment')} a day, at the starting times in the template. "
            + f"They follow the mix of lengths on the list: {series(mix)}. " * bool(mix)
            + f"In this mix a day cannot hold {most}."
        )

    def _headings(self) -> Headings:
        return TEMPLATE

    def to_frame(self) -> pd.DataFrame:
        """Starts by clock time, with a column for each class."""
        unit, names = self.plan.unit, [length.name for length in self.classes]
        name_of = {p.patient: p.treatment for p in self.plan.waitlist.patients}
        counts = Counter((a.start, name_of[a.patient]) for a in self.plan.appointments)
        rows = [
            [format_clock(unit.opening_on(unit.days) + time), *(counts[time, n] for n in names)]
            for time in sorted({time for time, _ in counts})
        ]
        return pd.DataFrame(rows, columns=["time", *names])

    def tables(self) -> dict[str, pd.DataFrame]:
        classes = as_table(self.classes)
        return {"Template": self.to_frame(), "Classes": classes, "Beds": self.plan.to_frame()}

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """The day by bed."""
        return self.plan.plot(ax=ax)
