"""The least staffing that clears a list."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.headings import Headings
from cliniccore.results import Result
from cliniccore.tables.workbook import Page
from cliniccore.wording import counted
from mdcu.problem.unit import Unit
from mdcu.results.headings import PLAN
from mdcu.results.plan import Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Staffing(Result):
    """The fewest ``nurses`` found to book everyone, with the ``beds`` that this takes.

    It is proven that fewer than ``nurses_bound`` cannot with these beds, and that no number of
    nurses can with fewer than ``beds_bound``, counting up from today's. ``plan`` books everyone.
    """

    FORMAT: ClassVar[str] = "mdcu.staffing"

    nurses: int
    nurses_bound: int
    beds: int
    beds_bound: int
    unit: Unit
    plan: Plan

    def summary(self) -> str:
        settled = (self.nurses_bound, self.beds_bound) == (self.nurses, self.beds)
        unit, more_beds = self.unit, self.beds > self.unit.beds
        text = (
            "To book everyone on the list"
            if settled
            else "Not settled, but to be sure of booking everyone"
        )
        text += f", have {counted(self.nurses, 'nurse')}"
        text += f" and {counted(self.beds, 'bed')}" * more_beds
        text += f", with today's {counted(unit.chairs, 'chair')}" * bool(more_beds and unit.chairs)
        text += (
            f". Today there {'is' if unit.nurses == 1 else 'are'} {counted(unit.nurses, 'nurse')}"
        )
        text += f" and {counted(unit.beds, 'bed')}" * more_beds + "."
        if more_beds:
            proven = self.beds_bound > unit.beds
            text += " More nurses alone " + ("will not do." if proven else "were not found to do.")
        if self.nurses_bound == self.nurses:
            text += " It cannot be done with fewer nurses."
        elif self.nurses_bound > 1:
            text += f" It takes at least {self.nurses_bound} nurses."
        return (
            text
            if settled
            else f"{text} A greater time_limit or effort may find that less will do."
        )

    def _headings(self) -> Headings:
        return PLAN

    def to_frame(self) -> pd.DataFrame:
        """``needed`` is known to do. It is the least only if it equals ``at_least``.

        Fewer beds than today's are never tried, so unless some are added, beds have no bound.
        """
        beds_bound = self.beds_bound if self.beds_bound > self.unit.beds else None
        rows = [
            ("nurses", self.unit.nurses, self.nurses, self.nurses_bound),
            ("beds", self.unit.beds, self.beds, beds_bound),
        ]
        return pd.DataFrame(rows, columns=["resource", "today", "needed", "at_least"])

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"Staffing": self.to_frame()} | self.plan.tables()

    def _pages(self) -> dict[str, list[Page]]:
        return self.plan._pages()

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """The occupancy on the first day of the plan that clears the list."""
        return self.plan.plot("occupancy", ax=ax)
