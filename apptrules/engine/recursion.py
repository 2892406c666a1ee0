"""Compiled single-doctor sessions: far faster than the general kernel, and tested equal to it.

Patients are numbered by appointment, with the walk-ins after them.
"""

from typing import Any, NamedTuple

import numpy as np

from apptrules.problem.clinic import PASSES
from cliniccore.jit import Floats, Ints, compiled, inlined, inner, lean

Singles = Any  # float32 arrays, which double the width of vector instructions
TOTAL_WAIT, END, FIRST_START = range(3)  # rows of the raw results
MEASURES = ("cost", "total_wait", "total_idle", "overtime", "seen")
_LANES = 1024  # sessions stepped together; small enough to stay in the first-level cache
_NEVER, _NONE = np.float32(np.inf), np.float32(0)


class Packed(NamedTuple):
    """One block's draws for one order of classes."""

    by_position: Singles  # service minutes by position and session; negative for a no-show
    minutes: Singles  # by session and patient
    shows: Any  # by session: the positions that come
    show_count: Any
    first_show: Any
    walk_ins: Singles  # by session: arrival times, ending with infinity
    lateness: Singles  # by session and position; empty if all are punctual
    doctor: Singles
    work: Singles
    seen: Singles


class Terms(NamedTuple):
    """The clinic's convention and prices."""

    gpdr: bool
    length: float
    wait: float
    idle: float
    overtime: float
    per_patient: bool
    idle_until_close: bool


@lean
def pack(offset: Floats, service: Floats, rows: Ints, first_walk_in: int, packed: Packed) -> None:
    booked, walkers = len(rows), offset.shape[1] - first_walk_in
    for s in range(len(offset)):
        count, work = 0, 0.0
        for position in range(booked):
            late, minutes = offset[s, rows[position]], service[s, rows[position]]
            comes = late < np.inf
            packed.by_position[position, s] = minutes if comes else -1
            packed.minutes[s, position] = minutes
            packed.shows[s, count] = position
            if len(packed.lateness):
                packed.lateness[s, position] = late
            count, work = count + comes, work + minutes * comes
        packed.show_count[s], packed.first_show[s] = count, packed.shows[s, 0]
        for k in range(walkers):
            arrival, minutes = offset[s, first_walk_in + k], service[s, first_walk_in + k]
            packed.walk_ins[s, k], packed.minutes[s, booked + k] = arrival, minutes
            count, work = count + (arrival < np.inf), work + minutes * (arrival < np.inf)
        packed.walk_ins[s, walkers] = np.inf
        packed.work[s], packed.seen[s] = work, count


@inlined
def _later(a: Any, b: Any) -> Any:
    return a if a > b else b  # one instruction, where `max` also looks for NaN


@inner
def _booked_only(packed: Packed, times: Singles, raw: Singles) -> None:
    """Lindley's recursion, stepping many sessions at once without a branch."""
    for begin in range(0, len(packed.doctor), _LANES):
        end = begin + _LANES
        wait, free = raw[TOTAL_WAIT][begin:end], raw[END][begin:end]
        first, doctor = raw[FIRST_START][begin:end], packed.doctor[begin:end]
        first_show = packed.first_show[begin:end]
        for s in range(len(wait)):
            wait[s], free[s] = _NONE, doctor[s]
        for s in range(len(wait)):
            first[s] = _later(doctor[s], times[first_show[s]])
        for position in range(len(times)):
            time, service = times[position], packed.by_position[position][begin:end]
            for s in range(len(wait)):
                comes = np.float32(service[s] >= 0)
                due = time * comes  # a no-show is due at 0, takes no time, and is not counted
                start = _later(free[s], due)
                wait[s] += (start - due) * comes
                free[s] = start + service[s] * comes


@inner
def _standard(packed: Packed, times: Singles, raw: Singles, starts: Singles) -> None:
    """Punctual booked patients first; a walk-in goes when none is there, or after three passes."""
    booked = len(times)
    for s in range(len(packed.doctor)):
        minutes, walk_ins, count = packed.minutes[s], packed.walk_ins[s], packed.show_count[s]
        free, wait, walker, arrival = packed.doctor[s], _NONE, 0, walk_ins[0]
        last = second_last = third_last = -_NEVER  # starts of booked patients
        for k in range(count + 1):
            position = packed.shows[s, k]
            due = times[position] if k < count else _NEVER
            while _later(free, arrival) < due or arrival <= third_last:
                start = _later(free, arrival)
                wait, free = wait + (start - arrival), start + minutes[booked + walker]
                if len(starts):
                    starts[s, booked + walker] = start
                walker += 1
                arrival = walk_ins[walker]
            if k < count:
                start = _later(free, due)
                wait, free = wait + (start - due), start + minutes[position]
                last, second_last, third_last = start, last, second_last
                if len(starts):
                    starts[s, position] = start
        raw[TOTAL_WAIT, s], raw[END, s] = wait, free


@compiled
def _gpdr(packed: Packed, times: Singles, raw: Singles, starts: Singles) -> None:
    """The queue holds all who will show. A walk-in takes its fourth place, or its last."""
    booked, room = len(times), packed.walk_ins.shape[1]
    ready, due = np.empty(booked + room, np.float32), np.empty(booked + room, np.float32)
    for position in range(booked):
        ready[position] = due[position] = times[position]
    queue = np.empty(booked + room + PASSES, np.uint16)
    one = np.uint64(1)
    for s in range(len(packed.doctor)):
        if len(packed.lateness):
            for position in range(booked):
                ready[position] = times[position] + packed.lateness[s, position]
                due[position] = max(times[position], ready[position])
        head, tail = np.uint64(room), np.uint64(room + packed.show_count[s])
        for k in range(booked):
            queue[head + np.uint64(k)] = packed.shows[s, k]
        free, wait, first = packed.doctor[s], _NONE, _NEVER
        walker, arrival = 0, packed.walk_ins[s, 0]
        while True:
            while head < tail:
                patient = queue[head]
                start = _later(free, ready[patient])
                if arrival <= start:
                    break
                wait += _later(start - due[patient], _NONE)
                free, first = start + packed.minutes[s, patient], start if start < first else first
                if len(starts):
                    starts[s, patient] = start
                head += one
            if arrival == _NEVER:
                break
            ahead = min(tail - head, np.uint64(PASSES))
            head -= one
            for k in range(PASSES):  # shifting past the tail is harmless, and needs no branch
                queue[head + np.uint64(k)] = queue[head + np.uint64(k + 1)]
            queue[head + ahead] = booked + walker
            ready[booked + walker] = due[booked + walker] = arrival
            walker += 1
            arrival = packed.walk_ins[s, walker]
        raw[TOTAL_WAIT, s], raw[END, s], raw[FIRST_START, s] = wait, free, first


@compiled
def simulate(packed: Packed, gpdr: bool, times: Singles, raw: Singles, starts: Singles) -> None:
    """Fill ``raw``, and each patient's start if ``starts`` is not empty."""
    if packed.walk_ins.shape[1] == 1 and not len(packed.lateness) and not len(starts):
        _booked_only(packed, times, raw)
    elif gpdr:
        _gpdr(packed, times, raw, starts)
    else:
        _standard(packed, times, raw, starts)


@lean
def price(packed: Packed, terms: Terms, raw: Singles, measures: Singles) -> float:
    """Fill in each session's cost, waiting, idle time and overtime. Return the total cost."""
    length, one = np.float32(terms.length), np.float32(1)
    weights = np.float32(terms.wait), np.float32(terms.idle), np.float32(terms.overtime)
    least_end = length if terms.idle_until_close else _NONE
    since = raw[FIRST_START] if terms.gpdr else packed.doctor
    wait, end, cost, idle, over = raw[TOTAL_WAIT], raw[END], measures[0], measures[2], measures[3]
    for s in range(len(wait)):
        first = since[s]
        began = first if (packed.seen[s] > 0) | (not terms.gpdr) else _NONE
        idle[s] = _later(_later(end[s], least_end) - began - packed.work[s], _NONE)
    for s in range(len(wait)):
        over[s] = _later(end[s] - length, _NONE)
    for s in range(len(wait)):
        people = _later(packed.seen[s], one) if terms.per_patient else one
        cost[s] = (weights[0] * wait[s] + weights[1] * idle[s] + weights[2] * over[s]) / people
    a = b = c = d = np.float64(0)  # four sums, because each addition waits for the one before
    for s in range(0, len(cost) - 3, 4):
        a, b, c, d = a + cost[s], b + cost[s + 1], c + cost[s + 2], d + cost[s + 3]
    for s in range(len(cost) - len(cost) % 4, len(cost)):
        a += cost[s]
    return a + b + c + d


@compiled
def total_costs(packed: Packed, terms: Terms, schedules: Singles) -> Floats:
    """The cost of each row of times, summed over the block's sessions."""
    sessions = len(packed.doctor)
    raw, measures = np.empty((3, sessions), np.float32), np.empty((4, sessions), np.float32)
    no_starts, totals = np.empty((0, 0), np.float32), np.empty(len(schedules))
    for k in range(len(schedules)):
        simulate(packed, terms.gpdr, schedules[k], raw, no_starts)
        totals[k] = price(packed, terms, raw, measures)
    return totals
