"""The arrays that the kernel works on.

Indices are unsigned, and related fields share a record, which together halve the kernel's time.
"""

from typing import Any, NamedTuple

import numpy as np

from cliniccore.gp.operators import Program
from cliniccore.jit import Floats

NOBODY = 2**31 - 1
ARRIVED, BEGAN, LEFT, WAITED = range(4)  # of Record.patients
BUSY, QUEUED = range(2)  # of Record.stations
STEP, STATION, JOINED, STARTED, ENDED = range(5)  # of Record.trace

# What a desk's rule can see of a queue's head. The patients at each station follow.
FEATURES = (
    "queue",
    "waited_before",
    "waited_here",
    "same_as_last",
    "mean_service",
    "joined",
    "queue_length",
    "position",
    "until_appointment",
    "clock",
)


def _record(indices: str = "", counts: str = "", times: str = "") -> np.dtype[Any]:
    groups = ((times, "f8"), (counts, "i8"), (indices, "u4"))
    return np.dtype([(name, kind) for names, kind in groups for name in names.split()], align=True)


# The routes lie end to end as legs, each closed by a leg whose `step` is NOBODY. `holding` has a
# bit for each step's `column` of the draws.
LEG = _record("step station group column queue needs_results position", "holding", "delay mean")
CHANGE = _record("station", "servers", "time")
EVENT = _record("patient", times="time")
PATIENT = _record(
    "row leg next paused",
    "held passes_before",
    "appointment arrival joined rank results_at began waited",
)
# A line is a station's queue, or one of the desk's. The desk's own line is its call list.
LINE = _record("head tail touched", "free count picked", "busy queued")
COUNTERS = _record("events pending last_queue", "picks")


class Model(NamedTuple):
    """A network. Its last station has servers without limit, for steps that need none."""

    servers: Any
    changes: Any  # in order of time, ending at infinity
    legs: Any
    first_legs: Any  # by route
    groups: Any  # each group's stations, ending with NOBODY
    desk: int
    priority: Floats
    rule: Program
    first_come: bool  # the rule is just `joined`, which needs no interpreter
    display: int
    display_from: float
    most_passes: int
    longest_wait: float


class State(NamedTuple):
    """The appointments, and working memory. A walk-in's appointment is NaN."""

    patients: Any
    booked_stations: Any  # by patient and group
    own_stations: Any
    served_at: Any  # by patient and column
    lines: Any
    events: Any  # latest first
    pending: Any  # stations to look at when this instant's events are done
    order: Any
    counters: Any
    features: Floats
    stack: Floats


class Record(NamedTuple):
    """What happened. ``trace`` is empty unless each step's details are wanted."""

    patients: Floats  # by measure, session and patient
    stations: Floats  # by measure, session and station
    trace: Floats  # by session, patient and position: step, station, joined, start, end
