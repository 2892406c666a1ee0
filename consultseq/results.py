"""Scored calling rules: side by side, across display lengths, explained, and evolved."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd
from pydantic import BaseModel, ConfigDict

from cliniccore.clock import format_clock
from cliniccore.results import Result
from cliniccore.statistics import Estimate
from consultseq import plots
from consultseq.hospital import Hospital
from consultseq.rules import Policy

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class ClassWaits:
    """One class's waits in minutes, and the share who see a later arrival called before them."""

    mean: float
    half_width: float
    p90: float
    p99: float
    overtaken_share: float


@dataclass(frozen=True)
class RoomUse:
    """The share of the session that a room's servers are busy, and its minutes of queueing."""

    room: str
    utilisation: float
    queueing: float


class Score(BaseModel):
    """A rule's performance. ``saving`` and ``later_finish`` are paired with the baseline's.

    ``finish`` is the last departure, in minutes from opening.
    """

    model_config = ConfigDict(frozen=True)

    name: str
    formula: str
    cost: float
    half_width: float
    saving: Estimate
    finish: Estimate
    later_finish: Estimate
    waits: dict[str, ClassWaits]
    rooms: tuple[RoomUse, ...]

    @property
    def bottleneck(self) -> RoomUse:
        return max(self.rooms, key=lambda room: room.utilisation)


def _tables(scores: tuple[Score, ...]) -> dict[str, pd.DataFrame]:
    rules = (
        {"name": s.name, "cost": s.cost, "half_width": s.half_width}
        | {"saving": s.saving.mean, "saving_half_width": s.saving.half_width}
        | {f"{name}_wait": waits.mean for name, waits in s.waits.items()}
        for s in scores
    )
    waits = ({"name": s.name, "class": c} | vars(w) for s in scores for c, w in s.waits.items())
    rooms = map(vars, scores[0].rooms)
    return {
        "Rules": pd.DataFrame(rules),
        "Waits": pd.DataFrame(waits),
        "Rooms": pd.DataFrame(rooms),
    }


class Comparison(Result):
    """Rules on common draws, cheapest first."""

    FORMAT: ClassVar[str] = "consultseq.comparison"

    rules: tuple[Score, ...]
    baseline: str
    policy: Policy
    sessions: int
    hospital: Hospital

    def summary(self) -> str:
        best, busiest = self.rules[0], self.rules[0].bottleneck
        gain = "" if best.name == self.baseline else f", {best.saving} less than {self.baseline}"
        return (
            f"{best.name} is best, with a weighted wait of {Estimate(best.cost, best.half_width)} "
            f"minutes{gain}. The bottleneck is {busiest.room}, busy {busiest.utilisation:.0%} of "
            "the time."
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per rule."""
        return self.tables()["Rules"]

    def tables(self) -> dict[str, pd.DataFrame]:
        return _tables(self.rules)

    def plot(self, kind: str = "costs", *, ax: Axes | None = None) -> Axes:
        """Draw ``costs``, or ``waits`` by class."""
        return plots.draw(kind, self.rules, ax)


class DisplayCosts(Result):
    """A comparison at each length of the call list."""

    FORMAT: ClassVar[str] = "consultseq.display_costs"

    comparisons: tuple[Comparison, ...]

    def summary(self) -> str:
        short, long = self.comparisons[0], self.comparisons[-1]
        return (
            f"Showing {long.policy.display} names rather than {short.policy.display} takes the "
            f"least weighted wait from {short.rules[0].cost:.1f} to {long.rules[0].cost:.1f}."
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per length and rule."""
        rows = (
            (c.policy.display, r.name, r.cost, r.half_width)
            for c in self.comparisons
            for r in c.rules
        )
        return pd.DataFrame(rows, columns=["display", "name", "cost", "half_width"])

    def plot(self, *, ax: Axes | None = None) -> Axes:
        return plots.by_display(self.to_frame(), ax)


class Explanation(Result):
    """How a rule's real decisions compare with the fixed orders'."""

    FORMAT: ClassVar[str] = "consultseq.explanation"

    order: str
    decisions: int
    agreement: dict[str, float]
    departures: tuple[str, ...]

    def summary(self) -> str:
        text = (
            f"The rule agrees with the fixed order {self.order} on "
            f"{self.agreement[self.order]:.1%} of {self.decisions:,} real decisions."
        )
        return " ".join([text, *self.departures])

    def to_frame(self) -> pd.DataFrame:
        """One row per fixed order."""
        return pd.DataFrame(self.agreement.items(), columns=["order", "agreement_share"])

    def plot(self, *, ax: Axes | None = None) -> Axes:
        return plots.agreement(self.agreement, ax)


class EvolvedRule(Score, Result):
    """An evolved rule, scored on fresh sessions beside the best stock rule at today's times.

    ``times`` are the appointments that go with it, in minutes from opening; ``hospital`` has them.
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

    def summary(self) -> str:
        rule = self.formula if len(self.formula) <= 140 else f"value of a {self.size}-node formula"
        return (
            f"Call the patient with the least {rule}{', at new appointment times' * self.retimed}. "
            f"The weighted wait is {Estimate(self.cost, self.half_width)} minutes, a saving of "
            f"{self.saving} on {self.baseline.name}, the best stock rule."
        )

    def to_frame(self) -> pd.DataFrame:
        """The rule and its baseline."""
        return self.tables()["Rules"]

    def tables(self) -> dict[str, pd.DataFrame]:
        times = [format_clock(self.hospital.opening + time) for time in self.times]
        return _tables((self, self.baseline)) | {"Appointments": pd.DataFrame({"time": times})}

    def plot(self, kind: str = "waits", *, ax: Axes | None = None) -> Axes:
        """Draw ``waits`` by class, or ``costs``."""
        return plots.draw(kind, (self, self.baseline), ax)
