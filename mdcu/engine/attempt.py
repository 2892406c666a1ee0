"""What every method is given, and what it hands back."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from cliniccore.stopping import Deadline
from mdcu.supply import Booking


@dataclass(frozen=True)
class Run:
    """The limits and seed of one run."""

    deadline: Deadline
    seed: int
    report: Callable[[str], None]
    solver: str = "highs"
    customise: Callable[[Any], None] | None = None

    def share(self, fraction: float) -> "Run":
        """The same run, with this fraction of the time that is left."""
        return replace(self, deadline=self.deadline.share(fraction))


@dataclass(frozen=True)
class Attempt:
    """Bookings, with an upper bound on the goal's score if one is proven."""

    bookings: list[Booking]
    bound: float | None = None
    notices: tuple[str, ...] = ()


def whole_bound(bound: float) -> int:
    """Round a solver's bound on a count down, allowing for its tolerance."""
    return math.floor(bound + 1e-4)
