"""The arrays that the kernel works on.

Indices are unsigned, and related fields share a record, which together halve the kernel's time.
"""

from typing import Any, NamedTuple

import numpy as np

from cliniccore.gp.operators import Program
from cliniccore.jit import Floats, record_type

NOBODY = 2**31 - 1
ARRIVED, BEGAN, LEFT, WAITED, GAVE_UP = range(5)  # of Record.patients
BUSY, QUEUED, LAST = range(3)  # of Record.stations
IN_STEP, AWAITS_RESULTS, LOSING_PATIENCE = range(3)  # what a patient's next event ends
BUCKETS = 256  # of later events; a power of two
STEP, STATION, JOINED, STARTED, ENDED = range(5)  # of Record.trace

# What a rule can see of a waiting patient. The patients at each station follow.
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
    "priority",
    "kind",
    "appointment",
    "arrived",
    "work_left",
)


def _record(indices: str = "", counts: str = "", times: str = "") -> np.dtype[Any]:
    groups = ((times, "f8"), (counts, "i8"), (indices, "u4"))
    return record_type([(name, kind) for names, kind in groups for name in names.split()])


# The routes lie end to end as legs, each closed by a leg whose `step` is NOBODY. `holding` has a
# bit for each step's `column` of the draws, and `patience` is another column, or NOBODY. A leg is
# `returning` if an earlier leg of its route is at the same station.
LEG = _record(
    "step station group column needs_results position patience seizes shared kind "
    "queue walk_in_queue returning",
    "holding",
    "delay mean_minutes priority work_left",
)
CHANGE = _record("station", "servers", "time")
# A station is `plain` if it only ever takes the head of its own queue, whom nothing else can move.
POLICY = _record("plain rule_begins rule_ends display", times="leaves")
EVENT = _record("patient", times="time")
PATIENT = _record(
    "row leg next doing listed next_in_bucket",
    "held passes_before",
    "appointment arrival joined rank results_at began waited due",
)
# A line is a station's queue, or one of the desk's. The desk's own line is its call list.
LINE = _record("head tail touched plain", "free count picked present", "busy queued last")
COUNTERS = _record("events pending last_queue later", "picks bucket", "horizon width")


class Model(NamedTuple):
    """A network. Its last station has servers without limit, for steps that need none."""

    servers: Any
    changes: Any  # in order of time, ending at infinity
    legs: Any
    first_legs: Any  # by route
    groups: Any  # each group's stations, ending with NOBODY
    in_group: Any  # by group and station
    team: Any  # the stations that may take each other's patients
    cover: bool
    policies: Any  # by station
    rules: Program  # those of all the stations, end to end
    least_width: float  # of a bucket of events, in minutes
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
    events: Any  # those before the horizon, latest first
    buckets: Any  # the first patient in each bucket of later events
    pending: Any  # stations to look at when this instant's events are done
    order: Any
    places: Any  # scratch for sorting arrivals
    counters: Any
    features: Floats
    stack: Floats


class Record(NamedTuple):
    """What happened. ``trace`` is empty unless each step's details are wanted."""

    patients: Floats  # by measure, session and patient
    stations: Floats  # by measure, session and station
    trace: Floats  # by session, patient and position: step, station, joined, start, end
