"""An evolved calling rule, beside the best stock rule."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.clock import format_clock
from cliniccore.results import Result
from cliniccore.statistics import Estimate
from consultseq.engine.score import Score
from consultseq.problem.hospital import Hospital
from consultseq.problem.policy import Policy
from consultseq.results import plots
from consultseq.results.comparison import score_tables
from consultseq.results.explanation import Explanation

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class EvolvedRule(Score, Result):
    """An evolved rule, scored on fresh sessions beside the best stock rule at today's times.

    ``times`` are the appointments that go with it, in minutes from opening; ``hospital`` has them.
    If they are new, ``stock_retimed`` is the best stock rule at those times, and ``booked_later``
    the mean minutes by which an appointment moved.
    """

    FORMAT: ClassVar[str] = "consultseq.evolved_rule"

    size: int
    times: tuple[float, ...]
    retimed: bool
    baseline: Score
    explanation: Explanation
    method: str
    seconds: float
    policy: Policy
    sessions: int
    hospital: Hospital
    stock_retimed: Score | None = None
    booked_later: float = 0

    def summary(self) -> str:
        rule = self.formula if len(self.formula) <= 140 else f"value of a {self.size}-node formula"
        text = (
            f"Call the patient with the least {rule}{', at new appointment times' * self.retimed}. "
            f"The weighted wait is {Estimate(self.cost, self.half_width)} minutes, a saving of "
            f"{self.saving} on {self.baseline.name}, the best stock rule."
        )
        if stock := self.stock_retimed:
            way = "later" if self.booked_later >= 0 else "earlier"
            text += (
                f" With a stock rule, the new times alone save {stock.saving}, and move the day's "
                f"finish by {stock.later_finish.mean:+.1f} minutes. They book patients "
                f"{abs(self.booked_later):.1f} minutes {way} on average, which is not counted as "
                "waiting."
            )
        return text

    def to_frame(self) -> pd.DataFrame:
        """The rule and its baseline."""
        return self.tables()["Rules"]

    def tables(self) -> dict[str, pd.DataFrame]:
        times = [format_clock(self.hospital.opening + time) for time in self.times]
        rules = (self, self.baseline, *filter(None, [self.stock_retimed]))
        return score_tables(rules) | {"Appointments": pd.DataFrame({"time": times})}

    def plot(self, kind: str = "waits", *, ax: Axes | None = None) -> Axes:
        """Draw ``waits`` by class, or ``costs``."""
        return plots.rules(kind, self.tables(), ax)
