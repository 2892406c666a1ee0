"""The compiled event loop: a pure function of a network, its appointments and the draws.

At each instant, changes of staffing come first, then the ends of steps by patient number, then
arrivals by patient number. The desk chooses only after all of these.
"""

import numpy as np

from cliniccore.jit import Floats, Ints, inlined, lean, shared
from cliniccore.sim.desk import call_next, fill_list, join_desk
from cliniccore.sim.layout import (
    ARRIVED,
    BEGAN,
    BUSY,
    ENDED,
    JOINED,
    LEFT,
    NOBODY,
    QUEUED,
    STARTED,
    STATION,
    STEP,
    WAITED,
    Model,
    Record,
    State,
)
from cliniccore.sim.lines import append, pop, unsigned


@inlined
def _earlier(a: float, b: float) -> float:
    """One instruction, where ``min`` also looks for NaN."""
    return a if a < b else b


@inlined
def _schedule(state: State, time: float, patient: int) -> None:
    events, k = state.events, state.counters[0].events
    while k > 0:
        other = events[unsigned(k - 1)]
        if other.time > time or (other.time == time and other.patient > patient):
            break
        events[unsigned(k)].time, events[unsigned(k)].patient = other.time, other.patient
        k -= 1
    events[unsigned(k)].time, events[unsigned(k)].patient = time, patient
    state.counters[0].events += 1


@inlined
def _touch(state: State, station: int) -> None:
    if not state.lines[station].touched:
        state.lines[station].touched = 1
        state.pending[state.counters[0].pending] = station
        state.counters[0].pending += 1


@inlined
def _station_in_group(model: Model, state: State, patient: int, group: int) -> int:
    if state.own_stations[patient, group] == NOBODY:
        best = model.groups[group, 0]
        for k in range(1, model.groups.shape[1]):
            station = model.groups[group, k]
            if station != NOBODY and state.lines[station].count < state.lines[best].count:
                best = station
        state.own_stations[patient, group] = best
    return state.own_stations[patient, group]


@inlined
def _start(
    model: Model,
    state: State,
    trace: Floats,
    minutes: Floats,
    patient: int,
    station: int,
    now: float,
) -> None:
    person, line = state.patients[patient], state.lines[station]
    leg = model.legs[person.leg]
    end = now + minutes[leg.column, person.row]
    line.free -= 1
    line.busy -= now
    line.queued += now - person.joined
    person.waited += now - person.joined
    person.began = _earlier(person.began, now)
    if len(trace):
        row = trace[patient, leg.position]
        row[STEP], row[STATION] = leg.step, station
        row[JOINED], row[STARTED], row[ENDED] = person.joined, now, end
    _schedule(state, end, patient)


@inlined
def _join(
    model: Model, state: State, trace: Floats, minutes: Floats, patient: int, now: float
) -> None:
    person = state.patients[patient]
    leg = model.legs[person.leg]
    station = leg.station
    if leg.group != NOBODY:
        station = _station_in_group(model, state, patient, leg.group)
    line = state.lines[station]
    state.served_at[patient, leg.column] = station
    person.joined = now
    line.count += 1
    if station == model.desk:
        join_desk(model, state, patient, now)
        if (line.free > 0) | ((line.picked < model.display) & (now >= model.display_from)):
            _touch(state, station)
    elif line.free > 0 and line.head == NOBODY:
        _start(model, state, trace, minutes, patient, station, now)
    else:
        append(state, station, patient)


@inlined
def _release(model: Model, state: State, station: int, now: float) -> None:
    line = state.lines[station]
    line.free += 1
    line.count -= 1
    line.busy += now
    if line.head != NOBODY or station == model.desk:
        _touch(state, station)


@inlined
def _end_step(model: Model, state: State, patient: int, now: float) -> bool:
    """Free the servers that the next step does not hold. Return whether to join its queue now."""
    person = state.patients[patient]
    if person.paused:  # what has ended is a wait for results
        person.paused = 0
        return True
    leg = model.legs[person.leg]
    person.leg += 1
    following = model.legs[person.leg]
    if person.held | following.holding:
        in_hand = person.held | 1 << leg.column
        person.held = in_hand & following.holding
        for column in range(state.served_at.shape[1]):
            if (in_hand ^ person.held) >> column & 1:
                _release(model, state, state.served_at[patient, column], now)
    else:
        _release(model, state, state.served_at[patient, leg.column], now)
    person.results_at = max(person.results_at, now + leg.delay)
    if following.step == NOBODY:
        person.joined = now
        return False
    if following.needs_results and person.results_at > now:
        person.waited += person.results_at - now
        person.paused = 1
        _schedule(state, person.results_at, patient)
        return False
    return True


@inlined
def _serve(
    model: Model, state: State, trace: Floats, minutes: Floats, station: int, now: float
) -> None:
    line = state.lines[station]
    line.touched = 0
    if station != model.desk:
        while line.free > 0 and line.head != NOBODY:
            _start(model, state, trace, minutes, pop(state, station), station, now)
        return
    while True:
        shown = model.display if now >= model.display_from else 0
        fill_list(model, state, max(shown, min(line.free, 1)), now)
        if line.free <= 0 or line.head == NOBODY:
            return
        _start(model, state, trace, minutes, unsigned(call_next(model, state)), station, now)


@shared
def clear_lines(model: Model, state: State) -> None:
    counters = state.counters[0]
    counters.events, counters.pending, counters.picks, counters.last_queue = 0, 0, 0, NOBODY
    for number in range(len(state.lines)):
        line = state.lines[number]
        line.head, line.count, line.picked, line.busy, line.queued = NOBODY, 0, 0, 0.0, 0.0
        line.free = model.servers[number] if number < len(model.servers) else 0


@inlined
def _admit(model: Model, state: State, offset: Floats, route: Ints) -> None:
    """Put those who come in order of arrival, followed by one who never does."""
    patients, order, coming = state.patients, state.order, 0
    for patient in range(len(patients) - 1):
        person = patients[patient]
        arrival = offset[person.row] + (0.0 if np.isnan(person.appointment) else person.appointment)
        person.arrival = arrival
        if arrival == np.inf:
            continue
        person.leg = model.first_legs[route[person.row]]
        person.held, person.paused, person.waited = 0, 0, 0.0
        person.results_at, person.began = -np.inf, np.inf
        for group in range(len(model.groups)):
            state.own_stations[patient, group] = state.booked_stations[patient, group]
        k = coming
        while k and patients[order[unsigned(k - 1)]].arrival > arrival:
            order[unsigned(k)] = order[unsigned(k - 1)]
            k -= 1
        order[k] = patient
        coming += 1
    order[coming] = len(patients) - 1
    patients[len(patients) - 1].arrival = np.inf


@inlined
def _write_up(model: Model, state: State, record: Record, session: int) -> None:
    """Someone who did not come gets NaN."""
    for patient in range(len(state.patients) - 1):
        person = state.patients[patient]
        absent = person.arrival - person.arrival  # NaN from infinity, and otherwise 0
        record.patients[ARRIVED, session, patient] = person.arrival + absent
        record.patients[BEGAN, session, patient] = person.began + absent
        record.patients[LEFT, session, patient] = person.joined + absent
        record.patients[WAITED, session, patient] = person.waited + absent
    for station in range(len(model.servers)):
        record.stations[BUSY, session, station] = state.lines[station].busy
        record.stations[QUEUED, session, station] = state.lines[station].queued


@lean
def run_sessions(
    model: Model, state: State, record: Record, offset: Floats, route: Ints, duration: Floats
) -> bool:
    """Return whether everyone who came was served."""
    counters, events = state.counters[0], state.events
    for session in range(len(offset)):
        trace, minutes = record.trace[min(session, len(record.trace) - 1)], duration[:, session]
        clear_lines(model, state)
        _schedule(state, np.inf, unsigned(NOBODY))
        _admit(model, state, offset[session], route[session])
        arrived = changed = 0
        arrival, change = state.patients[state.order[0]].arrival, model.changes[0]
        while True:
            now = events[unsigned(counters.events - 1)].time
            now = _earlier(now, _earlier(arrival, change.time))
            if now == np.inf:
                break
            while change.time == now:
                state.lines[change.station].free += change.servers
                _touch(state, change.station)
                changed += 1
                change = model.changes[changed]
            while True:
                event = events[unsigned(counters.events - 1)]
                if event.time == now:
                    patient = event.patient
                    counters.events -= 1
                    if not _end_step(model, state, patient, now):
                        continue
                elif arrival == now:
                    patient, arrived = state.order[unsigned(arrived)], arrived + 1
                    arrival = state.patients[state.order[unsigned(arrived)]].arrival
                else:
                    break
                _join(model, state, trace, minutes, patient, now)
            for k in range(counters.pending):
                _serve(model, state, trace, minutes, state.pending[k], now)
            counters.pending = 0
        _write_up(model, state, record, session)
        for station in range(len(model.servers)):
            if state.lines[station].count:
                return False
    return True
