"""What a solve was asked for, and what came of it."""

from dataclasses import dataclass
from enum import StrEnum


class Status(StrEnum):
    """How a solve ended."""

    OPTIMAL = "optimal"  # within the gaps asked for
    FEASIBLE = "feasible"  # stopped with a solution
    NO_SOLUTION = "no_solution"  # stopped without one
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"


@dataclass(frozen=True)
class Outcome:
    """A solve's end. The solution itself is loaded into the model's variables."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    interrupted: bool = False

    @property
    def has_solution(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)


@dataclass(frozen=True)
class Request:
    """The options that every solver back end takes."""

    warm_start: bool
    relax: bool
    interior: bool
    absolute_gap: float
    relative_gap: float
    seed: int
    options: dict[str, object]
