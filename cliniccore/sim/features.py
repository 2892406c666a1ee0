"""Filling in what a calling rule can see. It is compiled."""

import numpy as np

from cliniccore.jit import inlined
from cliniccore.sim.layout import FEATURES, Model, State

_QUEUE = FEATURES.index("queue")
_WAITED_BEFORE = FEATURES.index("waited_before")
_WAITED_HERE = FEATURES.index("waited_here")
_MEAN_SERVICE = FEATURES.index("mean_service")
_JOINED = FEATURES.index("joined")
_CLOCK = FEATURES.index("clock")
_PRIORITY = FEATURES.index("priority")
_KIND = FEATURES.index("kind")
_APPOINTMENT = FEATURES.index("appointment")
_ARRIVED = FEATURES.index("arrived")
_WORK_LEFT = FEATURES.index("work_left")
_FIRST_STATION = len(FEATURES)


@inlined
def queue_of(model: Model, state: State, patient: int) -> int:
    person = state.patients[patient]
    leg = model.legs[person.leg]
    return leg.walk_in_queue if np.isnan(person.appointment) else leg.queue


@inlined
def describe_patient(model: Model, state: State, patient: int, now: float) -> None:
    features, person = state.features, state.patients[patient]
    leg = model.legs[person.leg]
    features[_QUEUE] = queue_of(model, state, patient)
    features[_WAITED_BEFORE] = person.waited
    features[_WAITED_HERE] = now - person.joined
    features[_MEAN_SERVICE] = leg.mean_minutes
    features[_JOINED] = person.joined
    features[_PRIORITY] = leg.priority
    features[_KIND] = leg.kind + 1
    features[_APPOINTMENT] = person.arrival if np.isnan(person.appointment) else person.appointment
    features[_ARRIVED] = person.arrival
    features[_WORK_LEFT] = leg.work_left


@inlined
def describe_clinic(model: Model, state: State, now: float) -> None:
    """What is the same whichever patient is looked at."""
    state.features[_CLOCK] = now
    for station in range(len(model.servers)):
        state.features[_FIRST_STATION + station] = state.lines[station].count
