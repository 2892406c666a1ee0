"""The buffers that were tried against overtime, and the plan with the chosen one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.headings import Headings
from cliniccore.results import Result
from cliniccore.statistics import Estimate, as_columns
from cliniccore.tables.workbook import Page
from cliniccore.wording import counted, in_place_of
from mdcu.problem.disruptions import Disruptions
from mdcu.results import plots
from mdcu.results.headings import OPTIONS, PLAN
from mdcu.results.plan import Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes


PADDINGS = {
    "none": "its listed time",
    "the mean": "the time that it really takes on average",
    "the mean and one sd": "its real average time plus its usual variation (one standard "
    "deviation)",
}


@dataclass(frozen=True)
class Buffer:
    """Treatments are booked long enough for ``padding``, and end ``margin`` minutes early."""

    padding: str
    margin: int
    patients: int
    cost_in_patients: int
    missed: int
    overtime_risk: Estimate
    overtime: Estimate
    wait: Estimate


class Buffers(Result):
    """The plan without buffers first, then the least margin for each padding.

    ``plan`` is that of ``options[chosen]``: the fullest one that meets the risk on fresh days.
    """

    FORMAT: ClassVar[str] = "mdcu.buffers"

    overtime_risk: float
    options: tuple[Buffer, ...]
    chosen: int
    sessions: int
    plan: Plan
    disruptions: Disruptions | None = None

    def summary(self) -> str:
        bare, best = self.options[0], self.options[self.chosen]
        if not self.chosen:
            return f"No buffer is needed: {bare.overtime_risk.mean:.1%} of days run past closing."
        return (
            f"{in_words(best)} Then {best.overtime_risk.mean:.1%} \u00b1 "
            f"{best.overtime_risk.half_width:.1%} of days run past closing, in place of "
            f"{bare.overtime_risk.mean:.1%}, and a patient waits "
            f"{in_place_of(best.wait.mean, bare.wait.mean, '.1f', ' minutes')}. The plan books "
            f"{in_place_of(best.patients, bare.patients, ',', ' patients')}."
        ) + f" It misses {counted(best.missed, 'due date')}." * bool(best.missed)

    def _headings(self) -> Headings:
        return {**OPTIONS, **PLAN}

    def to_frame(self) -> pd.DataFrame:
        """One row per option."""
        return pd.DataFrame(as_columns(vars(option)) for option in self.options)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"Buffers": self.to_frame()} | self.plan.tables()

    def _pages(self) -> dict[str, list[Page]]:
        return self.plan._pages()

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """The patients that each option books, with its risk and waiting."""
        return plots.buffers(self.to_frame(), self.chosen, ax)


def in_words(buffer: Buffer) -> str:
    steps = [f"book each treatment for {PADDINGS[buffer.padding]}"] * (buffer.padding != "none")
    steps += [f"leave the last {buffer.margin} minutes of each day free"] * bool(buffer.margin)
    return ", and ".join(steps).capitalize() + "."
