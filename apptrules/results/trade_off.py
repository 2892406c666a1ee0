"""The best times at each price of waiting."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from apptrules.engine.score import Score
from apptrules.problem.clinic import Clinic
from apptrules.results import plots
from apptrules.results.evaluation import scores_frame
from cliniccore.results import Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class TradeOff(Result):
    """The best times as a minute of waiting is priced from low to high, and the manual rules."""

    FORMAT: ClassVar[str] = "apptrules.trade_off"

    wait_prices: tuple[float, ...]
    points: tuple[Score, ...]
    rules: tuple[Score, ...]
    sessions: int
    clinic: Clinic

    def summary(self) -> str:
        first, last = self.points[0], self.points[-1]
        extra = last.total_idle + last.overtime - first.total_idle - first.overtime
        return (
            f"Cutting the mean wait from {first.mean_wait:.1f} to {last.mean_wait:.1f} minutes "
            f"costs the doctor {extra:.0f} more minutes of idle time and overtime a session."
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per price, with its times. Costs are at the clinic's own prices."""
        times = [" ".join(f"{time:g}" for time in point.times) for point in self.points]
        return scores_frame(self.points).iloc[:, :-2].assign(times=times)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        best = scores_frame(self.points).assign(wait_price=self.wait_prices)
        return plots.trade_off(best, scores_frame(self.rules), ax)
