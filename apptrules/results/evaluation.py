"""One scored schedule, and an optimised one beside its baseline."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from apptrules.engine.score import Score
from apptrules.problem.clinic import Clinic
from apptrules.results import plots, wording
from apptrules.results.headings import SCHEDULES
from cliniccore.clock import format_clock
from cliniccore.headings import Headings
from cliniccore.results import Result, as_table
from cliniccore.statistics import Estimate

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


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
            f"With {wording.named(self)}, {wording.effects(self)} {wording.COST} is "
            f"{Estimate(self.cost, self.half_width)} a {self.clinic.cost.per}."
        )

    def _headings(self) -> Headings:
        return SCHEDULES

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
        return plots.schedules(kind, as_table(self.scores[:2]), ax)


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
        return (
            f"{wording.booking(self, self.clinic)} Compared with {wording.named(self.baseline)}, "
            f"{wording.effects(self, self.baseline)} "
            f"{wording.cost_change(self.savings['cost'], self.baseline)}."
        )
