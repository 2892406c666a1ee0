"""Keep booked patients at their times, and make room for those who are due."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from mdcu.engine.capacity import Booking
from mdcu.engine.goal import Goal, headcount, renumbered
from mdcu.engine.instance import Instance
from mdcu.engine.numbering import booking_of
from mdcu.engine.shape import Flags, Shape
from mdcu.methods.auto import auto
from mdcu.methods.method import Run
from mdcu.problem.appointments import Appointment


class Mended(NamedTuple):
    bookings: list[Booking]
    proven: bool


def fewest_moves(
    whole: Instance,
    booked: Mapping[str, Sequence[Appointment]],
    due: list[Booking],
    shifted: Collection[str],
    moves_per_drop: int,
    run: Run,
) -> Mended:
    """``due`` is a valid plan for those who are due; no fewer of them are booked.

    If a visit of a ``shifted`` patient, or of a course with a tolerance, cannot keep its day, the
    later ones follow it. They then aim to keep their times of day.
    """
    chosen = [
        p for p in whole.bookable if whole.needs[p].due or booked.get(whole.patients[p].patient)
    ]
    if not chosen:
        return Mended([], True)
    instance, number = whole.only(chosen), {p: k for k, p in enumerate(chosen)}
    start = renumbered(due, number)
    fallback = defaultdict(list)
    for booking in start:
        fallback[booking.patient].append(booking._replace(slot=-1, place=-1))
    starts = cache(instance.starts)
    values, homes, hint = [], {}, []
    for p, (patient, need) in enumerate(zip(instance.patients, instance.needs, strict=True)):
        visits = [a for a in booked.get(patient.patient, ()) if 1 <= a.day <= whole.unit.days]
        values.append(moves_per_drop * bool(booked.get(patient.patient)))
        follows = patient.patient in shifted or any(need.course.tolerances)
        had = [a.day - 1 for a in visits]
        days = _days(instance, p, had, patient.patient in shifted or (follows and need.due))
        if own := _homes(instance, p, visits, days if follows and days else had, starts):
            homes[p] = own
        slots = {home.day: home.slot for home in own}
        hint += [
            Booking(p, day, slots.get(day, -1), -1, visit=k) for k, day in enumerate(days)
        ] or fallback[p]
    old = _as_booked(instance, homes, booked)
    hint = [old.get(_time_of(booking), booking) for booking in hint]
    goal = Goal(instance, values, least_due=headcount(start), homes=homes)
    found = auto(goal, run, start, hint)
    bookings = renumbered(_as_before(instance, found.bookings, old), chosen)
    return Mended(bookings, goal.reaches(goal.score(found.bookings), found.bound))


def _time_of(booking: Booking) -> tuple[int, ...]:
    return booking.patient, booking.visit, booking.day, booking.slot


def _days(instance: Instance, patient: int, had: list[int], may_move: bool) -> list[int]:
    """The days of a course from the first that it had; or, if it ``may_move``, from the next."""
    need = instance.needs[patient]
    allowed = np.flatnonzero(instance.first_days(need)).tolist()
    if not had or not (may_move or had[0] in allowed):
        return []
    return instance.calendar(
        need, min(allowed, key=lambda day: (day < had[0], abs(day - had[0]))), had
    )


def _homes(
    instance: Instance,
    patient: int,
    visits: Sequence[Appointment],
    days: Sequence[int],
    starts: Callable[[Shape], Flags],
) -> list[Booking]:
    """Each visit's old time of day on these days, where a visit of the course could start then."""
    unit, shapes, found = instance.unit, instance.needs[patient].course.shapes, []
    for k, (a, day) in enumerate(zip(visits, days, strict=False)):
        minutes = a.start + unit.opening_on(a.day) - unit.opening_on(day + 1)
        slot, spare = divmod(minutes, unit.slot_minutes)
        on_grid = not spare and 0 <= slot < instance.supply.slots
        if on_grid and any(starts(shape)[day, int(slot)] for shape in shapes):
            found.append(Booking(patient, day, int(slot), -1, visit=k))
    return found


def _as_booked(
    instance: Instance,
    homes: Mapping[int, Sequence[Booking]],
    booked: Mapping[str, Sequence[Appointment]],
) -> dict[tuple[int, ...], Booking]:
    """By `_time_of`, the bookings whose old place, nurses and steps can still take them."""
    whole: list[Booking] = []
    for patient, own in homes.items():
        on_day = {a.day - 1: a for a in booked[instance.patients[patient].patient]}
        for home in (home for home in own if home.day in on_day):
            visits = range(instance.needs[patient].visits)  # a course may have slid along its days
            whole += filter(
                None, (booking_of(instance, patient, k, on_day[home.day]) for k in visits)
            )
    admitted = instance.tally().admits(instance.numbered(whole))
    return {
        _time_of(booking): booking for booking, fits in zip(whole, admitted, strict=True) if fits
    }


def _as_before(
    instance: Instance, bookings: list[Booking], old: Mapping[tuple[int, ...], Booking]
) -> list[Booking]:
    """Give each visit that kept its time its old place, nurses and steps, where there is room."""
    tally, bookings, changing = instance.tally(bookings), list(bookings), True
    while changing:
        changing = False
        for k, booking in enumerate(bookings):
            if (home := old.get(_time_of(booking), booking)) != booking:
                tally.add(instance.numbered([booking]), -1)
                if all(tally.admits(instance.numbered([home]))):
                    bookings[k], changing = home, True
                tally.add(instance.numbered([bookings[k]]))
    return bookings
