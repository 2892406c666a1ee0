"""When each patient was ready for each step, and how busy its resource then was."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cliniccore.clock import DAY
from cliniccore.jit import Floats
from cliniccore.logs.history_rows import NONE

Station = tuple[int, int]  # a resource; and a physician with a list of their own, or NONE


def with_ready(steps: pd.DataFrame, visits: pd.DataFrame) -> pd.DataFrame:
    """Add the step ``before``, or NONE, and when the patient was ``ready``, if that is known."""
    same = (steps["visit"].shift() == steps["visit"]).to_numpy()
    arrival = visits["arrival"].reindex(steps["visit"]).to_numpy()
    ready = np.where(same, steps["end"].shift(), arrival)
    timed = visits["timed"].reindex(steps["visit"]).to_numpy()
    before = np.where(same, np.roll(steps["step"], 1), NONE)
    return steps.assign(
        before=before, ready=np.where(timed, np.minimum(ready, steps["start"]), np.nan)
    )


class Queue:
    """The steps of one pool, or of one physician's list. Times run on from day to day."""

    def __init__(self, steps: pd.DataFrame, tolerance: float) -> None:
        self.steps, self.tolerance, zero = steps, tolerance, DAY * steps["day"].to_numpy()
        self.start, self.release, self.ready = (
            steps[c].to_numpy() + zero for c in ("start", "release", "ready")
        )
        self._starts, self._releases = np.sort(self.start), np.sort(self.release)

    def busy(self, times: Floats) -> Any:
        """How many were being served just after each time."""
        return np.searchsorted(self._starts, times, "right") - np.searchsorted(
            self._releases, times, "right"
        )

    @property
    def level(self) -> Any:
        """How many were busy as each step began, itself included."""
        return self.busy(self.start) + (self.release <= self.start)

    @property
    def waited(self) -> Any:
        return self.start - self.ready > self.tolerance

    @property
    def last_release(self) -> Floats:
        """The latest time, up to each start, at which another patient's step ended here."""
        index = (
            np.searchsorted(self._releases, self.start + 1e-9, "right")
            - 1
            - (self.release <= self.start)
        )
        return np.where(index >= 0, self._releases[np.maximum(index, 0)], -np.inf)

    def reached(self, share: float, among: Any = slice(None)) -> int:
        """The most that were busy at once, at no less than this share of some starts."""
        levels = self.level[among]
        return int(np.quantile(levels, 1 - share, method="lower")) if len(levels) else 0


def queues(steps: pd.DataFrame, lists: int, tolerance: float) -> Iterator[tuple[Station, Queue]]:
    """By resource and physician. Only the resource whose code is ``lists`` has physicians."""
    who = steps["who"].where(steps["resource"] == lists, NONE)
    for (resource, number), own in steps[steps["resource"] != NONE].groupby(["resource", who]):
        if resource != lists or number != NONE:
            yield (int(resource), int(number)), Queue(own, tolerance)
