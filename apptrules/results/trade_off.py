"""The best times at each price of waiting."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from apptrules.engine.score import Score
from apptrules.problem.clinic import Clinic
from apptrules.results import plots, wording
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
        own = min(self.points, key=lambda point: point.cost)
        idle = in_place_of(last.total_idle, own.total_idle, ".0f", " minutes")
        return (
            f"{wording.booking(own, self.clinic)} Those times suit the prices that are set, and "
            f"patients then wait {own.mean_wait:.1f} minutes on average. Other times give anything "
            f"from {first.mean_wait:.1f} down to {last.mean_wait:.1f} minutes. For that shortest "
            f"wait, the doctor is idle for {idle} a session, and works past closing for "
            f"{in_place_of(last.overtime, own.overtime, '.0f')}. Of all sessions, "
            f"{in_place_of(last.overtime_risk, own.overtime_risk, '.0%')} run late."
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
