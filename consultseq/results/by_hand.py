"""An evolved rule in a form that a receptionist could follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import pandas as pd

from cliniccore.statistics import Estimate
from consultseq.engine.score import Score
from consultseq.engine.station_scoring import RuleScore

AnyScore = TypeVar("AnyScore", Score, RuleScore)
BY_HAND = "the rule by hand"
_WORTH_KEEPING = 0.5  # of the formula's saving


@dataclass(frozen=True)
class ByHand(Generic[AnyScore]):
    """``lines`` say whom to call, and ``score`` is what following them gives on fresh days.

    ``loss`` is the minutes of weighted waiting that it adds to the evolved formula's, paired.
    """

    lines: tuple[str, ...]
    score: AnyScore
    loss: Estimate

    @property
    def keeps_the_gain(self) -> bool:
        return self.score.saving.mean >= _WORTH_KEEPING * (self.score.saving.mean + self.loss.mean)

    def to_frame(self) -> pd.DataFrame:
        return instructions(self.lines)


def instructions(lines: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame({"instruction": lines})
