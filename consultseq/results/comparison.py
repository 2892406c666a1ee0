"""Scored calling rules side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.headings import Headings
from cliniccore.results import Result
from cliniccore.statistics import Estimate
from consultseq.engine.score import Score
from consultseq.problem.hospital import Hospital
from consultseq.problem.policy import Policy
from consultseq.results import plots, wording
from consultseq.results.headings import RULES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def score_tables(scores: tuple[Score, ...]) -> dict[str, pd.DataFrame]:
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
        best = self.rules[0]
        before = next(rule for rule in self.rules if rule.name == self.baseline)
        whom, average = wording.called(best.name, best.formula), wording.weighted(self.policy)
        cost = Estimate(best.cost, best.half_width)
        if len(self.rules) == 1:
            text = f"If you call {whom}, {wording.class_waits(best)}. {average} is {cost} minutes."
        elif best is before:
            second = self.rules[1]
            text = (
                f"Call {whom}. Then {wording.class_waits(best)}. {average} is {cost} minutes. The "
                f"next best of the {len(self.rules)} rules is to call "
                f"{wording.called(second.name, second.formula)}, with which it is "
                f"{wording.by(second.saving)}."
            )
        else:
            text = (
                f"Call {whom}. Compared with calling {wording.called(before.name, before.formula)}"
                f", {wording.class_waits(best, before)}. {average} is {wording.by(best.saving)}, "
                f"at {best.cost:.1f}."
            )
        return f"{text} {wording.busiest(best)}"

    def _headings(self) -> Headings:
        return RULES

    def to_frame(self) -> pd.DataFrame:
        """One row per rule."""
        return self.tables()["Rules"]

    def tables(self) -> dict[str, pd.DataFrame]:
        return score_tables(self.rules)

    def plot(self, kind: str = "costs", *, ax: Axes | None = None) -> Axes:
        """Draw ``costs``, or ``waits`` by class."""
        return plots.rules(kind, self.tables(), ax)
