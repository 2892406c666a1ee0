"""What scoring finds out about one schedule."""

from __future__ import annotations

from pydantic import BaseModel, ConfigDict

from cliniccore.statistics import Estimate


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
