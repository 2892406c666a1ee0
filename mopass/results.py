"""Scored templates: one, a front of them, and fronts under other staffing."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import moocore
import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from cliniccore import plotting
from cliniccore.errors import InfeasibleError, real_number
from cliniccore.results import Result
from cliniccore.statistics import Estimate
from cliniccore.wording import counted
from mopass import plots
from mopass.clinic import Clinic
from mopass.template import Slot, template_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Score(BaseModel):
    """``time_in_system`` (TST) is mean minutes per patient seen; ``patients`` is NOP.

    ``spread`` holds the 5th, 25th, 50th, 75th and 95th percentiles of a day's mean.
    """

    model_config = ConfigDict(frozen=True)

    patients: int
    time_in_system: float
    half_width: float
    overtime_risk: float
    overtime_risk_half_width: float
    seen: float
    spread: tuple[float, ...]
    utilisation: dict[str, float]
    template: tuple[Slot, ...]

    @property
    def bottleneck(self) -> str:
        return max(self.utilisation, key=self.utilisation.__getitem__)

    def _sentence(self) -> str:
        minutes = Estimate(self.time_in_system, self.half_width)
        return (
            f"With {counted(self.patients, 'patient')} booked, each spends {minutes} "
            f"minutes in the clinic, and {self.overtime_risk:.1%} of days run over."
        )


class Evaluation(Score, Result):
    """One template's `Score` in a clinic."""

    FORMAT: ClassVar[str] = "mopass.evaluation"

    sessions: int
    clinic: Clinic

    def summary(self) -> str:
        busy = self.utilisation[self.bottleneck]
        return f"{self._sentence()} The bottleneck is the {self.bottleneck}, {busy:.0%} busy."

    def to_frame(self) -> pd.DataFrame:
        """The template, in the form that `evaluate` reads."""
        return template_frame(self.clinic, self.template)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The template, a printable list for each physician, and the use of each resource."""
        frame = self.to_frame()
        lists = {f"Physician {n}": rows[["time", "type"]] for n, rows in frame.groupby("physician")}
        use = pd.DataFrame(self.utilisation.items(), columns=["resource", "utilisation"])
        return {"Template": frame, **lists, "Use": use}

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """The template, with a row per physician."""
        return plots.template(self, ax)


class Point(Score):
    """A template on a front. ``crowding`` is None at the ends, and for a dominated point."""

    dominated: bool
    crowding: float | None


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
        return plots.front(kind, (self, *beside), ax)


@dataclass(frozen=True)
class Option:
    """A change of staffing: the most patients that then fit, and what limits them."""

    change: str
    patients: int
    time_in_system: float
    bottleneck: str


class WhatIf(Result):
    """Today's staffing first, then one more of each resource."""

    FORMAT: ClassVar[str] = "mopass.what_if"

    options: tuple[Option, ...]
    clinic: Clinic

    def summary(self) -> str:
        today, best = self.options[0], max(self.options[1:], key=lambda option: option.patients)
        return (
            f"The bottleneck is the {today.bottleneck}, at {today.patients} patients a day. The "
            f"best single addition, {best.change}, gives {best.patients}."
        )

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(map(vars, self.options))

    def plot(self, *, ax: Axes | None = None) -> Axes:
        ax, options = plotting.axes(ax), self.options[::-1]
        ax.barh(
            [plotting.label(o.change) for o in options],
            [o.patients for o in options],
            color=plotting.BLUE,
        )
        ax.set_xlabel("Most patients in a day")
        return ax
