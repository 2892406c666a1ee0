"""The best template for each number of patients."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, ClassVar

import moocore
import numpy as np
import pandas as pd

from cliniccore import pareto
from cliniccore.errors import InfeasibleError, real_number
from cliniccore.results import Result, as_table
from cliniccore.wording import counted
from mopass.engine.score import Score
from mopass.problem.clinic import Clinic
from mopass.results import plots
from mopass.results.evaluation import Evaluation

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Point(Score):
    """A template on a front. ``crowding`` is None at the ends, and for a dominated point."""

    dominated: bool
    crowding: float | None


def points_of(scores: list[Score]) -> tuple[Point, ...]:
    objectives = np.array([(-one.patients, one.time_in_system) for one in scores])
    best, crowding = pareto.non_dominated(objectives), np.full(len(scores), np.inf)
    crowding[best] = pareto.crowding_distances(objectives[best])
    return tuple(
        Point(**dict(one), dominated=not on_front, crowding=room if math.isfinite(room) else None)
        for one, on_front, room in zip(scores, best, crowding, strict=True)
    )


class Front(Result):
    """The best template found for each number of patients, scored on fresh days."""

    FORMAT: ClassVar[str] = "mopass.front"

    front: tuple[Point, ...]
    method: str
    seconds: float
    evaluations: int
    sessions: int
    clinic: Clinic

    def summary(self) -> str:
        most, knee = self.front[-1], self.choose()
        return (
            f"Up to {counted(most.patients, 'patient')} fit in a day, at {most.time_in_system:.1f} "
            f"minutes each; the bottleneck is the {most.bottleneck}. The knee is at "
            f"{counted(knee.patients, 'patient')} and {knee.time_in_system:.1f} minutes."
        )

    def choose(
        self, *, max_minutes: float | None = None, patients: int | None = None
    ) -> Evaluation:
        """The template with the most patients within the limits; with no limit, the knee.

        The knee is where waiting lies furthest below the line between the two ends. Unlike the
        time in the clinic, waiting does not jump with the rounding of the mix.
        """
        options = [p for p in self.front if patients in (None, p.patients)]
        if max_minutes is not None:
            limit = real_number("max_minutes", max_minutes, 0)
            options = [point for point in options if point.time_in_system <= limit]
        if not options:
            least = min(point.time_in_system for point in self.front)
            raise InfeasibleError(
                f"no template meets that limit. The front goes up to {self.front[-1].patients} "
                f"patients, and down to {least:.1f} minutes."
            )
        chosen = options[-1]
        if max_minutes is None and patients is None:
            visit = {kind.name: kind.minutes for kind in self.clinic.types}
            x = np.array([point.patients for point in options])
            y = np.array(
                [p.time_in_system - np.mean([visit[s.type] for s in p.template]) for p in options]
            )
            below = np.interp(x, x[[0, -1]], y[[0, -1]]) - y
            chosen = options[len(options) - 1 - int(below[::-1].argmax())]
        values = {name: getattr(chosen, name) for name in Score.model_fields}
        return Evaluation(**values, sessions=self.sessions, clinic=self.clinic)

    def hypervolume(self, minutes: float | None = None) -> float:
        """The area dominated, from no patients and ``minutes``: by default twice a mean visit."""
        worst = minutes or 2 * sum(kind.share * kind.minutes for kind in self.clinic.types)
        points = [(-point.patients, point.time_in_system) for point in self.front]
        return float(moocore.hypervolume(np.array(points, float), ref=[0, worst]))

    def to_frame(self) -> pd.DataFrame:
        """One row per template."""
        names = (
            "patients",
            "time_in_system",
            "half_width",
            "overtime_risk",
            "dominated",
            "crowding",
        )
        return pd.DataFrame({name: getattr(p, name) for name in names} for p in self.front)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The front, and the knee's template."""
        return {"Front": self.to_frame()} | self.choose().tables()

    def plot(
        self, kind: str = "front", *, beside: tuple[Front, ...] = (), ax: Axes | None = None
    ) -> Axes:
        """Draw the ``front`` with its intervals, beside others; or ``boxes`` of its days."""
        fronts = [(one.method, as_table(one.front)) for one in (self, *beside)]
        return plots.front(kind, fronts, ax)
