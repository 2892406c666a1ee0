"""Scored schedules: one, several side by side, an optimised one, and a trade-off curve."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from pydantic import BaseModel, ConfigDict

from apptrules import plots
from apptrules.clinic import Clinic
from cliniccore.clock import format_clock
from cliniccore.results import Result
from cliniccore.statistics import Estimate

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Score(BaseModel):
    """A schedule's simulated performance. Times are minutes from opening.

    ``total_wait``, ``total_idle``, ``overtime`` and ``seen`` are means per session. ``half_width``
    is that of ``cost``, at 95%, and ``half_widths`` holds the other means'. ``savings`` holds each
    measure's paired fall from the baseline: the first schedule that was asked for.
    """

    model_config = ConfigDict(frozen=True)

    name: str
    times: tuple[float, ...]
    order: tuple[str, ...] | None
    cost: float
    half_width: float
    total_wait: float
    total_idle: float
    overtime: float
    seen: float
    overtime_risk: float
    half_widths: dict[str, float]
    savings: dict[str, Estimate]
    wait_p90: float | None
    walk_in_wait: float | None
    wait_by_position: tuple[float | None, ...]
    wait_p90_by_position: tuple[float | None, ...]

    @property
    def mean_wait(self) -> float:
        """Minutes per patient seen."""
        return self.total_wait / self.seen if self.seen else 0.0


def scores_frame(scores: tuple[Score, ...]) -> pd.DataFrame:
    import pandas as pd

    names = ("name", "cost", "half_width", "mean_wait", "wait_p90", "total_idle", "overtime")
    return pd.DataFrame(
        {name: getattr(score, name) for name in (*names, "overtime_risk")}
        | {
            "saving": score.savings["cost"].mean,
            "saving_half_width": score.savings["cost"].half_width,
        }
        for score in scores
    )


class Evaluation(Score, Result):
    """One schedule's `Score` in a clinic."""

    FORMAT: ClassVar[str] = "apptrules.evaluation"

    sessions: int
    clinic: Clinic

    def summary(self) -> str:
        return (
            f"With {self.name}, patients wait {self.mean_wait:.1f} minutes on average, the doctor "
            f"is idle for {self.total_idle:.0f}, and {self.overtime_risk:.0%} of sessions run "
            f"over. The cost is {Estimate(self.cost, self.half_width)}."
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per appointment."""
        import pandas as pd

        frame = pd.DataFrame({"position": range(1, len(self.times) + 1), "minute": self.times})
        if (opening := self.clinic.opening) is not None:
            frame["time"] = [format_clock(opening + minute) for minute in self.times]
        if self.order:
            frame["class"] = self.order
        waits = {"mean_wait": self.wait_by_position, "wait_p90": self.wait_p90_by_position}
        return frame.join(pd.DataFrame(waits, dtype=float))

    @property
    def scores(self) -> tuple[Score, ...]:
        """This schedule, and any that were scored beside it."""
        return (self,)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"Appointments": self.to_frame(), "Scores": scores_frame(self.scores)}

    def plot(self, kind: str = "waits", *, ax: Axes | None = None) -> Axes:
        """Draw ``waits`` by position, or the ``intervals`` between appointments."""
        return plots.draw(kind, self.scores[:2], ax)


class Optimum(Evaluation):
    """Optimised times, scored beside a ``baseline`` on sessions that the search never saw."""

    FORMAT: ClassVar[str] = "apptrules.optimum"

    method: str
    seconds: float
    baseline: Score

    @property
    def scores(self) -> tuple[Score, ...]:
        return (self, self.baseline)

    def summary(self) -> str:
        def change(what: str, measure: str) -> str:
            saved = self.savings[measure]
            way = "falls" if saved.mean >= 0 else "rises"
            return f"{what} {way} by {Estimate(abs(saved.mean), saved.half_width)}"

        return (
            f"The optimised times cost {Estimate(self.cost, self.half_width)}, a saving of "
            f"{self.savings['cost']} on {self.baseline.name}. In minutes per session, "
            f"{change('total waiting', 'total_wait')}, {change('idle time', 'total_idle')} and "
            f"{change('overtime', 'overtime')}."
        )


class Comparison(Result):
    """Schedules on common draws, cheapest first. Savings are against ``baseline``."""

    FORMAT: ClassVar[str] = "apptrules.comparison"

    rules: tuple[Score, ...]
    baseline: str
    lead: Estimate | None  # of the first over the second, paired
    sessions: int
    clinic: Clinic

    def summary(self) -> str:
        best = self.rules[0]
        text = f"{best.name} is cheapest, at {Estimate(best.cost, best.half_width)}"
        if self.lead is None:
            return text + "."
        return f"{text}, ahead of {self.rules[1].name} by {self.lead}."

    def to_frame(self) -> pd.DataFrame:
        """One row per schedule."""
        return scores_frame(self.rules)

    def plot(self, kind: str = "costs", *, ax: Axes | None = None) -> Axes:
        """Draw ``costs``, ``waits`` by position, or the ``intervals`` between appointments."""
        return plots.draw(kind, self.rules, ax)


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
        return plots.trade_off(self, ax)
