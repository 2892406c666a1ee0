"""What each addition to a unit buys."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.headings import Headings
from cliniccore.results import Result, as_table
from cliniccore.wording import counted, series
from mdcu.problem.unit import Unit
from mdcu.results import plots
from mdcu.results.headings import OPTIONS

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Option:
    """``gain`` is in patients over today's plan. No plan for this unit books over ``bound``."""

    change: str
    patients: int
    gain: int
    bound: int
    missed: int


class WhatIf(Result):
    """Today's unit first, then one more of each resource."""

    FORMAT: ClassVar[str] = "mdcu.what_if"

    options: tuple[Option, ...]
    listed: int
    unit: Unit

    def summary(self) -> str:
        today, *others = self.options
        books = f"{today.patients:,} of the {counted(self.listed, 'patient')}"
        best = min(others, key=lambda option: (option.missed, -option.gain))
        if (best.gain, best.missed) == (0, today.missed):
            return f"No single addition was found to book more than today's {books}."
        met = today.missed - best.missed
        meets = f", and meets {counted(met, 'more due date')}" * bool(met)
        tied = [one for one in others if (one.missed, one.gain) == (best.missed, best.gain)]
        rest = [f"{one.patients:,} with {one.change}" for one in others if one not in tied]
        text = (
            f"Of the single additions, {' or '.join(one.change for one in tied)} does the most: it "
            f"books {best.patients:,} patients{meets}. Today's unit books {books}."
        ) + f" It would book {series(rest)}." * bool(rest)
        if not any(today.patients < one.patients <= today.bound for one in others):
            return text
        doubt = (
            f"A longer search might book up to {today.bound:,} with no addition, so only a figure "
            "above that is a sure gain."
        )
        return (
            f"{text} {doubt}"
            if met or best.patients > today.bound
            else f"Not settled. {doubt} {text}"
        )

    def _headings(self) -> Headings:
        return OPTIONS

    def to_frame(self) -> pd.DataFrame:
        """One row per option."""
        return as_table(self.options)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Each gain, with the range in which the best plans' gain is proven to lie."""
        return plots.what_if(self.to_frame(), ax)
