"""The compiled event loop: a pure function of a network, its appointments and the draws.

At each instant, changes of staffing come first, then the ends of steps by patient number, then
arrivals by patient number. A station that chooses does so only after all of these.

``choosy`` is None if no station but the desk ever departs from its queue's order. Numba then
compiles the loop without `calling`, which makes it quicker both to compile and to run.
"""

import math

import numpy as np

from cliniccore.jit import ONE, Floats, Ints, inlined, inner, lean, shared
from cliniccore.sim.arrivals import admit
from cliniccore.sim.calling import emptiest, next_patient, wait_at, wake_team
from cliniccore.sim.desk import call_next, fill_list, join_desk
from cliniccore.sim.events import clear_events, move_horizon, schedule
from cliniccore.sim.layout import (
    ARRIVED,
    AWAITS_RESULTS,
    BEGAN,
    BUSY,
    ENDED,
    GAVE_UP,
    IN_STEP,
    JOINED,
    LAST,
    LEFT,
    LOSING_PATIENCE,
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
from cliniccore.sim.lines import append, pop, remove, touch, unsigned

Choosy = bool | None

_MANY_PATIENTS = 128  # from which events go in buckets
_ARRIVALS_PER_BUCKET = 2


@inlined
def _earlier(a: float, b: float) -> float:
    """One instruction, where ``min`` also looks for NaN."""
    return a if a < b else b


@inlined
def _station_in_group(model: Model, state: State, patient: int, now: float) -> int:
    leg = model.legs[state.patients[patient].leg]
    station = state.own_stations[patient, leg.group]
    if station == NOBODY or leg.shared:
        station = emptiest(model, state, leg.group, now)
        if state.lines[station].plain or station == model.desk:  # else a colleague may take them
            state.own_stations[patient, leg.group] = station
    return station


@inlined
def _end_wait(
    model: Model, state: State, trace: Floats, patient: int, station: int, now: float, end: float
) -> None:
    person = state.patients[patient]
    state.lines[station].queued += now - person.joined
    person.waited += now - person.joined
    person.began = _earlier(person.began, now)
    if len(trace):
        leg = model.legs[person.leg]
        row = trace[patient, leg.position]
        row[STEP], row[STATION] = leg.step, station
        row[JOINED], row[STARTED], row[ENDED] = person.joined, now, end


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
    end = now + minutes[model.legs[person.leg].column, person.row]
    line.free -= 1
    line.busy -= now
    _end_wait(model, state, trace, patient, station, now, end)
    schedule(state, end, patient)


@inlined
def _join(
    model: Model,
    state: State,
    trace: Floats,
    minutes: Floats,
    patient: int,
    now: float,
    choosy: Choosy,
) -> None:
    person = state.patients[patient]
    leg = model.legs[person.leg]
    station = leg.station
    if leg.group != NOBODY:
        station = _station_in_group(model, state, patient, now)
    line = state.lines[station]
    state.served_at[patient, leg.column] = station
    person.joined = now
    line.count += 1
    if (line.free > 0 and line.head == NOBODY) if line.plain else leg.seizes != 0:
        _start(model, state, trace, minutes, patient, station, now)
    elif line.plain:
        append(state, station, patient)
    elif station == model.desk:
        join_desk(model, state, patient, now)
        if (line.free > 0) | ((line.picked < model.display) & (now >= model.display_from)):
            touch(state, station)
    elif choosy is not None:
        wait_at(model, state, minutes, patient, station, now)


@inlined
def _release(state: State, station: int, now: float) -> None:
    line = state.lines[station]
    line.free += 1
    line.count -= 1
    line.busy += now
    line.last = now
    if line.head != NOBODY or not line.plain:
        touch(state, station)


@inlined
def _release_columns(state: State, patient: int, columns: int, now: float) -> None:
    for column in range(state.served_at.shape[1]):
        if columns >> column & 1:
            _release(state, state.served_at[patient, column], now)


@inner
def _give_up(model: Model, state: State, trace: Floats, patient: int, now: float) -> None:
    """Leave the queue and the clinic. The trace shows the step with no length."""
    person = state.patients[patient]
    station = state.served_at[patient, model.legs[person.leg].column]
    remove(state, station, patient)
    state.lines[station].count -= 1
    touch(state, station)
    _end_wait(model, state, trace, patient, station, now, now)
    _release_columns(state, patient, person.held, now)
    person.joined = now


@inlined
def _end_step(
    model: Model, state: State, trace: Floats, patient: int, now: float, choosy: Choosy
) -> bool:
    """Free the servers that the next step does not hold. Return whether to join its queue now."""
    person = state.patients[patient]
    if person.doing != IN_STEP:
        if choosy is not None and person.doing == LOSING_PATIENCE:
            _give_up(model, state, trace, patient, now)
            return False
        person.doing = IN_STEP
        return True
    leg = model.legs[person.leg]
    person.leg += 1
    following = model.legs[person.leg]
    if person.held | following.holding:
        in_hand = person.held | ONE << leg.column  # in Python, a plain 1 would have 32 bits
        person.held = in_hand & following.holding
        _release_columns(state, patient, in_hand ^ person.held, now)
    else:
        _release(state, state.served_at[patient, leg.column], now)
    person.results_at = max(person.results_at, now + leg.delay)
    if following.step == NOBODY:
        person.joined = now
        return False
    if following.needs_results and person.results_at > now:
        person.waited += person.results_at - now
        person.doing = AWAITS_RESULTS
        schedule(state, person.results_at, patient)
        return False
    return True


@inlined
def _serve(
    model: Model,
    state: State,
    trace: Floats,
    minutes: Floats,
    station: int,
    now: float,
    choosy: Choosy,
) -> None:
    line = state.lines[station]
    line.touched = 0
    if line.plain:
        while line.free > 0 and line.head != NOBODY:
            _start(model, state, trace, minutes, pop(state, station), station, now)
        return
    while True:
        if station == model.desk:
            shown = model.display if now >= model.display_from else 0
            fill_list(model, state, max(shown, min(line.free, 1)), now)
            if line.free <= 0 or line.head == NOBODY:
                return
            patient = unsigned(call_next(model, state))
        else:
            patient = unsigned(NOBODY)
            if choosy is not None:
                patient = unsigned(next_patient(model, state, station, now))
            if patient == NOBODY:
                return
        _start(model, state, trace, minutes, patient, station, now)


@shared
def clear_lines(model: Model, state: State) -> None:
    counters = state.counters[0]
    counters.pending, counters.picks, counters.last_queue = 0, 0, NOBODY
    for number in range(len(state.lines)):
        line, is_station = state.lines[number], number < len(model.servers)
        line.head, line.count, line.picked = NOBODY, 0, 0
        line.busy, line.queued, line.last = 0.0, 0.0, -np.inf
        line.free = line.present = model.servers[number] if is_station else 0
        line.plain = model.policies[number].plain if is_station else 0


@inlined
def _bucket_width(model: Model, state: State, coming: int) -> float:
    if coming < _MANY_PATIENTS:
        return np.inf
    first, last = state.patients[state.order[0]], state.patients[state.order[coming - 1]]
    width = max(_ARRIVALS_PER_BUCKET * (last.arrival - first.arrival) / coming, model.least_width)
    return 2.0 ** math.floor(math.log2(width))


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
        if person.doing == LOSING_PATIENCE:
            record.patients[GAVE_UP, session, patient] = 1
    for station in range(len(model.servers)):
        record.stations[BUSY, session, station] = state.lines[station].busy
        record.stations[QUEUED, session, station] = state.lines[station].queued
        record.stations[LAST, session, station] = state.lines[station].last


@lean
def run_sessions(
    model: Model,
    state: State,
    record: Record,
    offset: Floats,
    route: Ints,
    duration: Floats,
    choosy: Choosy,
) -> bool:
    """Return whether everyone who came was served."""
    counters, events = state.counters[0], state.events
    for session in range(len(offset)):
        trace, minutes = record.trace[min(session, len(record.trace) - 1)], duration[:, session]
        clear_lines(model, state)
        coming = admit(model, state, offset[session], route[session])
        arrived = changed = 0
        arrival, change = state.patients[state.order[0]].arrival, model.changes[0]
        clear_events(state, _bucket_width(model, state, coming), _earlier(arrival, change.time))
        while True:
            now = events[unsigned(counters.events - 1)].time
            now = _earlier(now, _earlier(arrival, change.time))
            if now >= counters.horizon:
                if now == np.inf and not counters.later:
                    break
                move_horizon(state, now)
                continue
            while change.time == now:
                state.lines[change.station].free += change.servers
                state.lines[change.station].present += change.servers
                touch(state, change.station)
                if choosy is not None:
                    wake_team(model, state)
                changed += 1
                change = model.changes[changed]
            while True:
                event = events[unsigned(counters.events - 1)]
                if event.time == now:
                    patient = event.patient
                    counters.events -= 1
                    if not _end_step(model, state, trace, patient, now, choosy):
                        continue
                elif arrival == now:
                    patient, arrived = state.order[unsigned(arrived)], arrived + 1
                    arrival = state.patients[state.order[unsigned(arrived)]].arrival
                else:
                    break
                _join(model, state, trace, minutes, patient, now, choosy)
            for k in range(counters.pending):
                _serve(model, state, trace, minutes, state.pending[k], now, choosy)
            counters.pending = 0
        _write_up(model, state, record, session)
        for station in range(len(model.servers)):
            if state.lines[station].count:
                return False
    return True
