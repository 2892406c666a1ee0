"""What is measured of some days, in the same way whether they were logged or simulated."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cliniccore.clinic.tally import Ratios
from cliniccore.jit import Floats
from cliniccore.learning.queues import Queue
from cliniccore.logs.outcomes import Outcome

STAY, WAIT, FINISH, CAME, NO_SHOWS, GAVE_UP = (
    "stay",
    "wait",
    "finish",
    "came",
    "no-shows",
    "gave up",
)
STEP_WAIT, LENGTH, ROOM, IDLE = "wait for", "length of", "waiting room", "idle"
_RUN_APART = 10  # days between two sessions, so that none runs into the next


class Measures:
    """``visits`` and ``steps`` are as in a `History`, with each visit's ``session`` and the steps'
    ``ready`` and ``station``. A visit that is not ``counted`` only takes up resources."""

    def __init__(
        self,
        visits: pd.DataFrame,
        steps: pd.DataFrame,
        sessions: int,
        hours: range,
        tolerance: float,
    ) -> None:
        self.ratios: Ratios = {}
        self._sessions, self._every = sessions, np.ones(sessions)
        counted = visits[visits["counted"]]
        came = counted[counted["outcome"] != Outcome.NO_SHOW]
        self.ratios[CAME,] = self._sum(came["session"]), self._every
        booked = counted[counted["appointment"].notna()]
        self._mean((NO_SHOWS,), booked["session"], booked["outcome"] == Outcome.NO_SHOW)
        self._mean((GAVE_UP,), came["session"], came["outcome"] == Outcome.GAVE_UP)
        own = visits.reindex(steps["visit"])
        steps = steps.assign(
            session=own["session"].to_numpy(), wait=steps["start"] - steps["ready"]
        )
        self._idle(steps, own["counted"].to_numpy(), tolerance)
        steps, timed = steps[own["counted"].to_numpy()], own["timed"][own["counted"]].to_numpy()
        sound = steps[steps["sound"]]
        finish = sound.groupby("session")["end"].max()
        self._mean((FINISH,), finish.index, finish)
        for step, rows in sound.groupby("step"):
            self._mean((LENGTH, step), rows["session"], rows["end"] - rows["start"])
        self._visits(steps[timed])
        self._room(steps[timed].dropna(subset="wait"), hours, came)

    def _sum(self, session: Any, values: Any = None) -> Floats:
        weights = None if values is None else np.asarray(values, float)
        return np.bincount(np.asarray(session, int), weights, self._sessions).astype(float)

    def _mean(self, key: Hashable, session: Any, values: Any) -> None:
        self.ratios[key] = self._sum(session, values), self._sum(session)

    def _visits(self, steps: pd.DataFrame) -> None:
        """With no arrival, a stay runs from the first step."""
        whole = steps.assign(began=steps["ready"].fillna(steps["start"])).groupby("visit")
        whole = whole.agg({"session": "first", "began": "first", "end": "max", "wait": "sum"})
        self._mean((STAY,), whole["session"], whole["end"] - whole["began"])
        self._mean((WAIT,), whole["session"], whole["wait"])
        for step, rows in steps.dropna(subset="wait").groupby("step"):
            self._mean((STEP_WAIT, step), rows["session"], rows["wait"])

    def _room(self, steps: pd.DataFrame, hours: range, came: pd.DataFrame) -> None:
        """Visits with faulty times are taken to have waited like the others."""
        seen = came[came["outcome"] == Outcome.SEEN]
        scale = len(seen) / max(seen["timed"].sum(), 1)
        waits, session = steps[["ready", "start"]].to_numpy(), steps["session"].to_numpy()
        for hour in hours:
            inside = waits.clip(60 * hour, 60 * hour + 60)
            minutes = self._sum(session, inside[:, 1] - inside[:, 0])
            self.ratios[ROOM, hour] = scale * minutes / 60, self._every

    def _idle(self, steps: pd.DataFrame, counted: Any, tolerance: float) -> None:
        """Minutes for which a resource stood idle although its next patient was waiting."""
        steps = steps.assign(day=_RUN_APART * steps["session"], counted=counted)
        for (resource, _), rows in steps[steps["resource"] >= 0].groupby(["resource", "station"]):
            queue = Queue(rows, tolerance)
            idle = np.nan_to_num(queue.start - np.maximum(queue.ready, queue.last_release))
            minutes = self._sum(
                rows["session"], np.where((idle > tolerance) & rows["counted"], idle, 0)
            )
            before = self.ratios.get((IDLE, resource), (0, 0))[0]
            self.ratios[IDLE, resource] = before + minutes, self._every


def added(total: Ratios, more: Mapping[Hashable, tuple[Floats, Floats]]) -> Ratios:
    for key, (sums, counts) in more.items():
        before = total.get(key, (0, 0))
        total[key] = before[0] + sums, before[1] + counts
    return total
