"""What scoring finds out about one calling rule."""

from __future__ import annotations

from dataclasses import dataclass

from pydantic import BaseModel, ConfigDict

from cliniccore.statistics import Estimate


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
