"""What scoring finds out about one template."""

from __future__ import annotations

from pydantic import BaseModel, ConfigDict

from mopass.problem.template import Slot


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
