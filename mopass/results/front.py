"""The best template for each number of patients."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, ClassVar, Self

import moocore
import numpy as np
import pandas as pd

from cliniccore import pareto
from cliniccore.clinic import Clinic
from cliniccore.errors import InfeasibleError, listing, real_number
from cliniccore.headings import Headings
from cliniccore.results import Result, as_table
from cliniccore.wording import counted
from mopass.engine.score import Score
from mopass.results import plots
from mopass.results.evaluation import Evaluation
from mopass.results.headings import TEMPLATES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_UNNOTICED = 1.0  # minutes of waiting


class Point(Score):
    """A template on a front. It is ``dominated`` if patients stay no longer in a fuller one.

    ``crowding`` is None at the ends, and for a dominated point.
    """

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
    """The best template found for each number of patients, scored on fresh days.

    ``even_spacing`` and ``today`` are scored on the same days. ``chosen`` is the number of patients
    that the tables and the report are about; by default it is the knee's.
    """

    FORMAT: ClassVar[str] = "mopass.front"

    front: tuple[Point, ...]
    method: str
    seconds: float
    evaluations: int
    sessions: int
    clinic: Clinic
    even_spacing: tuple[Score, ...] = ()
    today: Score | None = None
    chosen: int | None = None

    def _wait(self, one: Score) -> float:
        if one.wait is not None:
            return one.wait
        visit = {kind.name: kind.minutes for kind in self.clinic.types}
        return one.time_in_system - float(np.mean([visit[slot.type] for slot in one.template]))

    def summary(self) -> str:
        most, chosen = self.front[-1], self.choose()
        text = (
            f"Book {counted(chosen.patients, 'patient')} a day, at the times in the template. Each "
            f"waits {self._wait(chosen):.1f} minutes of a {chosen.time_in_system:.1f}-minute stay "
            f"on average, and work runs past closing on {chosen.overtime_risk:.1%} of days."
        )
        if today := self.today:
            text += (
                f" Today's template books {today.patients}, who wait {self._wait(today):.1f} "
                f"minutes, and runs past closing on {today.overtime_risk:.1%} of days."
            )
        if most.patients > chosen.patients:
            text += " With more patients, waiting climbs quickly." * (
                chosen.patients == self._knee()
            )
            text += (
                f" The fullest day found has {most.patients} patients, who wait "
                f"{self._wait(most):.1f} minutes; the {most.bottleneck} is then the busiest."
            )
        else:
            text += " No fuller day was found." * (len(self.front) > 1)
            text += f" The {most.bottleneck} is the busiest."
        if self.even_spacing:
            even = self.even_spacing[-1]
            text += (
                f" Spacing appointments evenly, which needs no search, fits "
                f"{'at most ' * (len(self.front) > 1)}{counted(even.patients, 'patient')}, "
                f"who wait {self._wait(even):.1f} minutes{self._beside(even)}."
            )
        return text

    def _beside(self, other: Score) -> str:
        same = [point for point in self.front if point.patients == other.patients]
        return (
            f"; the search's template for that number gives {self._wait(same[0]):.1f}"
            if same
            else ""
        )

    def choose(
        self, *, max_minutes: float | None = None, patients: int | None = None
    ) -> Evaluation:
        """The template with the most patients within the limits; with no limit, the knee.

        The knee is where waiting starts to climb quickly: it lies furthest below the line between
        the front's two ends, or is the fullest day that waits at most a minute longer than that. It
        is never a template that a fuller one beats on waiting or on stay.
        """
        if max_minutes is None and patients is None:
            patients = self.chosen or self._knee()
        options = [p for p in self.front if patients in (None, p.patients)]
        if max_minutes is not None:
            limit = real_number("max_minutes", max_minutes, 0)
            options = [point for point in options if point.time_in_system <= limit]
        if not options:
            least = min(point.time_in_system for point in self.front)
            sizes = [point.patients for point in self.front]
            within = patients not in sizes and 0 < (patients or 0) < sizes[-1]
            raise InfeasibleError(
                f"the front has no template of {patients} patients, but of {listing(sizes, 80)}. "
                "Choose one of those, or search for that one number."
                if within
                else f"no template that was found meets that limit. The front goes up to "
                f"{sizes[-1]} patients, and down to {least:.1f} minutes."
            )
        values = {name: getattr(options[-1], name) for name in Score.model_fields}
        return Evaluation(**values, sessions=self.sessions, clinic=self.clinic)

    def with_choice(self, *, max_minutes: float | None = None, patients: int | None = None) -> Self:
        """The same front, whose summary, tables and report are about what `choose` gives."""
        chosen = self.choose(max_minutes=max_minutes, patients=patients)
        return self.model_copy(update={"chosen": chosen.patients})

    def _knee(self) -> int:
        x, y = np.array([(point.patients, self._wait(point)) for point in self.front]).T
        beaten = ~pareto.non_dominated(np.column_stack([-x, y]))
        beaten |= [point.dominated for point in self.front]
        below = np.where(beaten, -np.inf, np.interp(x, x[[0, -1]], y[[0, -1]]) - y)
        knee = len(x) - 1 - below[::-1].argmax()
        return int(x[~beaten & (y <= y[knee] + _UNNOTICED)].max())

    def hypervolume(self, minutes: float | None = None) -> float:
        """The area dominated, from no patients and ``minutes``: by default twice a mean visit."""
        worst = minutes or 2 * sum(kind.share * kind.minutes for kind in self.clinic.types)
        points = [(-point.patients, point.time_in_system) for point in self.front]
        return float(moocore.hypervolume(np.array(points, float), ref=[0, worst]))

    def _headings(self) -> Headings:
        return TEMPLATES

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
        frame = self._table(self.front)
        return frame[[*names, "wait", "wait_half_width"]]

    def _table(self, scores: tuple[Score, ...]) -> pd.DataFrame:
        widths = [one.wait_half_width or one.half_width * (one.wait is None) for one in scores]
        return as_table(scores).assign(wait=[*map(self._wait, scores)], wait_half_width=widths)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The front, and the chosen template."""
        return {"Front": self.to_frame()} | self.choose().tables()

    def plot(
        self, kind: str = "front", *, beside: tuple[Front, ...] = (), ax: Axes | None = None
    ) -> Axes:
        """Draw the ``front`` by waiting or by ``stay``, beside others; or ``boxes`` of its days."""
        fronts = [(one.method, one._table(one.front)) for one in (self, *beside)]
        others = {"evenly spaced": self.even_spacing, "today": (self.today,) if self.today else ()}
        fronts += [(name, self._table(scores)) for name, scores in others.items() if scores]
        return plots.front(kind, fronts, ax)
