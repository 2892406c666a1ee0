"""Why each unbooked patient is left out."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from cliniccore.errors import listing, nearest
from mdcu.engine.capacity import Booking
from mdcu.engine.free_starts import NURSE, PLACE, WATCH, Openings
from mdcu.engine.instance import Instance, Need
from mdcu.engine.shape import Shape
from mdcu.results.plan import Unscheduled


def reasons_left_out(
    instance: Instance, bookings: Sequence[Booking], otherwise: str, *, only_due: bool = False
) -> list[Unscheduled]:
    """Say what stands in each unbooked patient's way; ``otherwise`` if nothing does."""
    supply, unit = instance.supply, instance.unit
    left = supply.left_after((instance.needs[b.patient].shape, b) for b in bookings)
    shortage = cache(Openings(supply, left, range(unit.days)).shortage)
    is_open = np.array([unit.open_minutes_on(day + 1) > 0 for day in range(unit.days)])

    @cache
    def reason(need: Need) -> str:
        shape, last = need.shape, min(need.last, unit.days - 1 - need.offsets[-1])
        if fault := _hopeless(instance, need):
            return fault
        visits = np.arange(need.first, last + 1)[:, None] + need.offsets
        visits = visits[is_open[visits].all(axis=1)]
        when = (
            "" if (need.first, need.last) == (0, unit.days - 1) else f" {_days(need.first, last)}"
        )
        if not len(visits):
            return f"the unit is closed{when}" + " for at least one visit" * bool(need.offsets[1:])
        place = shape.place or ("bed or chair" if unit.chairs else "bed")
        nurse = f"nurse with {listing(sorted(shape.skills))}" if shape.skills else "nurse"
        words = {
            PLACE: f"no {place} is free for {shape.length * unit.slot_minutes} minutes",
            NURSE: f"whenever a {place} is free, no {nurse} is free to start and end the treatment",
            WATCH: f"whenever a {place} is free, no {nurse} can watch another infusion",
        }
        short = shortage(shape)[visits].min(axis=1).max()
        course = " on every day of the course" * bool(need.offsets[1:])
        when += ", at the times that earliest and due allow" * (shape != shape.untimed)
        return words[short] + course + when if short in words else otherwise

    booked = {booking.patient for booking in bookings}
    return [
        Unscheduled(instance.patients[p].patient, reason(need))
        for p, need in enumerate(instance.needs)
        if p not in booked and (need.due or not only_due)
    ]


def _days(first: int, last: int) -> str:
    return f"on day {first + 1}" if first == last else f"from day {first + 1} to day {last + 1}"


def _hopeless(instance: Instance, need: Need) -> str | None:
    """What would keep a patient out of an empty unit with any number of nurses and beds."""
    unit, shape = instance.unit, need.shape
    minutes = shape.length * unit.slot_minutes
    longest = max(instance.supply.slots * unit.slot_minutes, unit.open_minutes)
    if need.last < 0:
        return "the due date is before day 1; give a new one"
    if need.first >= unit.days:
        return f"the earliest day, {need.first + 1}, is after the last day planned"
    if need.first + need.offsets[-1] >= unit.days:
        return f"the course would end on day {need.first + need.offsets[-1] + 1} or later"
    if minutes > longest:
        return f"the treatment ({minutes} minutes) is longer than the day ({longest})"
    if shape.place and not getattr(unit, f"{shape.place}s"):
        return f"the unit has no {shape.place}"
    return _skills_lacking(instance, shape)


def _skills_lacking(instance: Instance, shape: Shape) -> str | None:
    if not shape.skills:
        return None
    held = [instance.unit.skills_of(nurse + 1) for nurse in range(instance.unit.nurses)]
    if any(shape.skills <= skills for skills in held):
        return None
    known = frozenset().union(*held)
    guesses = [guess for s in sorted(shape.skills - known) if (guess := nearest(s, sorted(known)))]
    hint = f" (the roster has {listing(guesses)})" if guesses else ""
    return f"no nurse has the skills {listing(sorted(shape.skills))}{hint}"
