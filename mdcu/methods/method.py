"""What a method is: what it is given, what it hands back, and what it can honour."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

from cliniccore.settings import Settings
from cliniccore.stopping import Deadline
from mdcu.engine.capacity import Booking
from mdcu.engine.goal import Goal

# What a real unit or list may have, beyond the thesis's; and what `solve` may be asked for.
CONSTRAINTS = (
    *("closed", "hours", "roster", "chairs", "skills", "earliest", "due", "visits"),
    *("blood_tests", "oncologists", "pharmacy", "not_before", "finish_by", "named_nurse"),
    *(
        "turnover_minutes",
        "check_minutes",
        "acuity",
        "ratio_counts",
        "watch_while_busy",
        "handover",
    ),
)
OPTIONS = ("objective", "waiting", "balance", "customise")


@dataclass(frozen=True)
class Run:
    """The limits and seed of one run, and the method's own settings."""

    deadline: Deadline
    seed: int
    report: Callable[[str], None]
    solver: str = "highs"
    customise: Callable[[Any], None] | None = None
    settings: Any = None

    def share(self, fraction: float) -> "Run":
        """The same run, with this fraction of the time that is left."""
        return replace(self, deadline=self.deadline.share(fraction))


@dataclass(frozen=True)
class Attempt:
    """Bookings, with an upper bound on the goal's score if one is proven."""

    bookings: list[Booking]
    bound: float | None = None
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Method:
    """``find`` is given a goal, a run, and a valid plan to improve on, which may be empty.

    Attributes
    ----------
    honours
        Those of `CONSTRAINTS` and `OPTIONS` that it can honour. The rest are refused by name.
    settings
        The class of its own settings, if it has any.
    warm_up
        Run on a tiny goal before the clock starts, to compile what it needs.
    in_turn
        Whether it takes patients in the queue's order, so that priority means going first.
    thorough
        Whether it weighs waiting by default, always gives a bound, and fills any gaps at the end.
    """

    find: Callable[[Goal, Run, list[Booking]], Attempt]
    honours: Collection[str] = ()
    settings: type[Settings] | None = None
    warm_up: Callable[[Goal], object] | None = None
    in_turn: bool = False
    thorough: bool = False


def whole_bound(bound: float) -> int:
    """Round a solver's bound on a count down, allowing for its tolerance."""
    return math.floor(bound + 1e-4)
