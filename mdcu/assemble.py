"""From a solver's bookings to appointments with beds and nurses, and reasons for the rest."""

import heapq
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mdcu.appointments import Appointment
from mdcu.fairness import Fairness, denial_position, early_fraction
from mdcu.instance import Booking, Instance, Shape, days_waited, plan_start, shape_of
from mdcu.plan import Unscheduled
from mdcu.waitlist import Waitlist


def appointments_of(instance: Instance, bookings: Sequence[Booking]) -> list[Appointment]:
    by_day = defaultdict(list)
    for booking in sorted(bookings, key=lambda b: (b.day, b.slot, b.team, b.patient)):
        by_day[booking.day].append(booking)
    return [a for of_day in by_day.values() for a in _one_day(instance, of_day)]


def _one_day(instance: Instance, bookings: list[Booking]) -> list[Appointment]:
    unit = instance.unit
    stays, setups, finishes = [], [], []
    for booking in bookings:
        shape = instance.shapes[instance.shape_of[booking.patient]]
        end = booking.slot + shape.length
        stays.append((booking.slot, end))
        setups.append((booking.slot, booking.slot + shape.setup))
        finishes.append((end - shape.finish, end))
    beds = _share_out(stays, unit.beds)
    if unit.same_nurse:
        nurses = [booking.team for booking in bookings] * 2
    else:
        nurses = _share_out(setups + finishes, unit.nurses)
    return [
        Appointment(
            instance.patients[booking.patient].patient,
            booking.day + 1,
            stays[k][0] * unit.slot_minutes,
            stays[k][1] * unit.slot_minutes,
            beds[k] + 1,
            nurses[k] + 1,
            nurses[len(bookings) + k] + 1,
        )
        for k, booking in enumerate(bookings)
    ]


def _share_out(spans: list[tuple[int, int]], count: int) -> list[int]:
    """Give each span to whichever bed or nurse has been free longest.

    Taken in order of start, this never clashes if at most ``count`` spans overlap.
    """
    free_from = [(0, holder) for holder in range(count)]
    holders = [0] * len(spans)
    for k in sorted(range(len(spans)), key=lambda k: spans[k][0]):
        holders[k] = free_from[0][1]
        if spans[k][0] < spans[k][1]:
            heapq.heapreplace(free_from, (spans[k][1], holders[k]))
    return holders


def reasons_left_out(
    instance: Instance, waitlist: Waitlist, bookings: Sequence[Booking], otherwise: str
) -> list[Unscheduled]:
    """Say what stands in each unbooked patient's way; ``otherwise`` if nothing does."""
    unit = instance.unit
    in_bed = np.zeros((unit.days, instance.slots), int)
    busy, watching = np.zeros((2, instance.teams, unit.days, instance.slots), int)
    for b in bookings:
        shape = instance.shapes[instance.shape_of[b.patient]]
        in_bed[b.day, b.slot : b.slot + shape.length] += 1
        busy[b.team, b.day, shape.nursing(b.slot)] += 1
        watching[b.team, b.day, shape.infusing(b.slot)] += 1

    def reason(shape: Shape) -> str:
        minutes = shape.length * unit.slot_minutes
        if shape.length > instance.slots:
            return f"the treatment ({minutes} minutes) is longer than the day ({unit.open_minutes})"
        starts, ends = len(instance.first_slots(shape)), shape.length - shape.finish
        possible = _clear(in_bed >= unit.beds, 0, shape.length, starts)
        if not possible.any():
            return f"no bed is free for {minutes} minutes"
        for begin, end in ((0, shape.setup), (ends, shape.length)):
            possible = possible & _clear(busy >= instance.team_size, begin, end, starts)
        if not possible.any():
            return "whenever a bed is free, no nurse is free to start and end the treatment"
        full = watching >= instance.team_size * instance.watch_cap
        if not (possible & _clear(full, shape.setup, ends, starts)).any():
            return "whenever a bed is free, no nurse can watch another infusion"
        return otherwise

    booked = {instance.patients[b.patient].patient for b in bookings}
    shapes = {
        p.patient: shape_of(p, unit.slot_minutes)
        for p in waitlist.patients
        if p.patient not in booked
    }
    reasons = {shape: reason(shape) for shape in set(shapes.values())}
    return [Unscheduled(name, reasons[shape]) for name, shape in shapes.items()]


def _clear(full: np.ndarray, begin: int, end: int, starts: int) -> np.ndarray:
    """For each start, whether the slots from ``begin`` to ``end`` after it all have room."""
    running = np.insert(full.cumsum(axis=-1), 0, 0, axis=-1)
    return running[..., end : end + starts] == running[..., begin : begin + starts]


def fairness_of(
    instance: Instance, waitlist: Waitlist, booked: list[Appointment], waiting: str, capacity: int
) -> Fairness:
    start = plan_start(instance.unit, waitlist)
    waited = {p.patient: days_waited(p, start) or 0 for p in waitlist.patients}
    everyone = list(waited.values())
    total = sum(waited.pop(a.patient) + a.day for a in booked)
    denied = list(waited.values())
    capacity = max(capacity, len(booked))
    return Fairness(
        waiting,
        capacity,
        capacity - len(booked),
        denial_position(everyone, denied),
        early_fraction(everyone, denied),
        total,
    )
