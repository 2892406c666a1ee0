"""The best times at each price of waiting."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from apptrules.engine.score import Score
from apptrules.problem.clinic import Clinic
from apptrules.results import plots
from apptrules.results.evaluation import scores_frame
from apptrules.results.headings import SCHEDULES
from cliniccore.headings import Headings
from cliniccore.results import Result
from cliniccore.wording import in_place_of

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
        idle = in_place_of(last.total_idle, first.total_idle, ".0f", " minutes")
        return (
            f"Appointment times can put the mean wait anywhere from {last.mean_wait:.1f} to "
            f"{first.mean_wait:.1f} minutes, and the doctor pays for the shorter. At that end the "
            f"doctor is idle for {idle} a session, and works past closing for "
            f"{in_place_of(last.overtime, first.overtime, '.0f')}. Of all sessions, "
            f"{in_place_of(last.overtime_risk, first.overtime_risk, '.0%')} run late."
        )

    def _headings(self) -> Headings:
        return SCHEDULES

    def to_frame(self) -> pd.DataFrame:
        """One row per price, with its times. Costs are at the clinic's own prices."""
        times = [" ".join(f"{time:g}" for time in point.times) for point in self.points]
        return scores_frame(self.points).iloc[:, :-2].assign(times=times)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        best = scores_frame(self.points).assign(wait_price=self.wait_prices)
        return plots.trade_off(best, scores_frame(self.rules), ax)
