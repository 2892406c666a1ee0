"""Why each unbooked patient is left out."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from cliniccore.clock import format_clock
from cliniccore.errors import listing, nearest
from cliniccore.wording import counted
from mdcu.engine.capacity import Booking
from mdcu.engine.footprint import lead_of
from mdcu.engine.instance import Instance, Need
from mdcu.engine.shape import ALL_DAY, UNKNOWN_NURSE, Shape
from mdcu.engine.spots import openings
from mdcu.engine.spots.openings import NOTHING, Openings
from mdcu.problem.unit import Unit
from mdcu.results.plan import Unscheduled

_CLOSED = -1  # comes before all that can be short


def reasons_left_out(
    instance: Instance, bookings: Sequence[Booking], otherwise: str, *, only_due: bool = False
) -> list[Unscheduled]:
    """Say what stands in each unbooked patient's way; ``otherwise`` if nothing does."""
    booked = {booking.patient for booking in bookings}
    left = [
        p for p, need in enumerate(instance.needs) if p not in booked and (need.due or not only_due)
    ]
    if not left:
        return []
    shapes = sorted({j for p in left for j in instance.courses[instance.needs[p].course]})
    shortage = np.full((len(instance.shapes), instance.unit.days), _CLOSED)
    shortage[shapes] = Openings(instance.layout, instance.tally(bookings).grid).shortage(shapes)
    shortage[:, ~instance.horizon.is_open] = _CLOSED

    @cache
    def reason(need: Need) -> str:
        short = shortage[instance.courses[need.course]]
        return _hopeless(instance, need) or _in_the_way(instance, need, short) or otherwise

    return [Unscheduled(instance.patients[p].patient, reason(instance.needs[p])) for p in left]


def _in_the_way(instance: Instance, need: Need, short: np.ndarray) -> str | None:
    """``short`` is by visit and day. What is named is the last thing that all days could lack."""
    unit, course, window = instance.unit, need.course, slice(need.first, need.last + 1)
    for level in range(NOTHING, _CLOSED - 1, -1):
        onward = instance.horizon.onward(course, list(short >= level))
        if onward[0, window].any():
            break
    if level == NOTHING:
        return None
    firsts = need.first + np.flatnonzero(onward[0, window] & (short[0, window] > level))
    if not len(firsts):
        last = need.first + int(np.flatnonzero(onward[0, window])[-1])
        whole = (need.first, need.last) == (0, unit.days - 1) and need.visits == 1
        return _words(level, need.shape, unit, "" if whole else f" {_days(need.first, last, unit)}")
    days = [int(firsts[0])]
    for k in range(1, need.visits):
        options = (d for day in days for d in instance.horizon.days_for(course, k, day))
        near = [day for day in dict.fromkeys(options) if onward[k, day]]
        if not (days := [day for day in near if short[k, day] > level]) and near:
            leeway = course.tolerances[k]
            when = f" {_days(near[0], near[0], unit)}"
            when += f" and within {counted(leeway, 'day')} of it" * bool(leeway)
            text = f"{_words(level, course.shapes[k], unit, when)}, which the course needs if it "
            text += f"goes on from {_day(int(firsts[0]), unit)}"
            text += ", and no other first day does better" * (need.first < need.last)
            return text + f"; {'a larger ' * bool(leeway)}tolerance_days would let that visit move"
    return _words(level, need.shape, unit, "")


def _words(short: int, shape: Shape, unit: Unit, when: str) -> str:
    if short == _CLOSED:
        return f"the unit is closed{when}"
    place = shape.place or " or ".join(
        kind for kind in ("bed", "chair") if getattr(unit, f"{kind}s")
    )
    nurse = f"nurse with {listing(sorted(shape.skills))}" if shape.skills else "nurse"
    nobody = (
        f"nurse {unit.nurse_names[shape.nurse - 1]} cannot" if shape.nurse else f"no {nurse} can"
    )
    busy = nobody.replace("cannot", "is not") if shape.nurse else f"no {nurse} is"
    minutes, both = shape.length * unit.slot_minutes, f"whenever a {place} and a nurse are free"
    held = f"{minutes} minutes" + f" and {unit.turnover_minutes} of turnover" * bool(
        unit.turnover_minutes
    )
    fresh = f", with a shelf life of {shape.shelf:g} minutes" if shape.shelf is not None else ""
    words = {
        openings.TIME: f"the visit ({minutes} minutes{', after its steps' * shape.chained}) does "
        "not fit the hours",
        openings.PLACE: f"no {place} is free for {held}",
        openings.NURSE: f"whenever a {place} is free, {busy} free to "
        f"start{', check' * bool(shape.checks)} and end the treatment",
        openings.WATCH: f"whenever a {place} is free, {nobody} watch another "
        f"{'patient' if unit.ratio_counts == 'everyone' else 'infusion'}",
        openings.CARE: f"whenever a {place} is free, {nobody} take on an acuity of {shape.acuity}",
        openings.BLOOD_STAFF: f"{both}, nobody can take the blood test in time",
        openings.ONCOLOGIST: f"{both}, no oncologist can see the patient in time",
        openings.MIXER: f"{both}, the pharmacy cannot mix the drug in time",
    }
    when += fresh * (short in (openings.TIME, openings.MIXER))
    when += ", at the times that earliest and due allow" * shape.dated
    return words[short] + when + f", {_window(shape)}" * (shape.window != ALL_DAY)


def _window(shape: Shape) -> str:
    names = ("not_before", "finish_by")
    limits = zip(names, shape.window, ALL_DAY, strict=True)
    return "with " + " and ".join(
        f"{name} {format_clock(t)}" for name, t, usual in limits if t != usual
    )


def _day(day: int, unit: Unit) -> str:
    date = unit.date_of(day + 1)
    return f"day {day + 1}" + (f" ({date:%a} {date.day} {date:%b})" if date else "")


def _days(first: int, last: int, unit: Unit) -> str:
    return f"on {_day(first, unit)}" if first == last else f"from day {first + 1} to day {last + 1}"


def _hopeless(instance: Instance, need: Need) -> str | None:
    """What would keep a patient out of an empty unit with any number of nurses and beds."""
    unit, course = instance.unit, need.course
    if need.last < 0:
        return "the due date is before day 1; give a new one"
    if need.first >= unit.days:
        return f"the earliest day, {need.first + 1}, is after the last day planned"
    soonest = sum(
        max(gap - leeway, 1)
        for gap, leeway in zip(course.gaps[1:], course.tolerances[1:], strict=True)
    )
    if need.first + soonest >= unit.days and not unit.open_ended:
        return (
            f"the course would end on day {need.first + soonest + 1} or later; with open_ended in "
            "the unit, it could go on past the last day planned"
        )
    shapes = course.shapes[: 1 if unit.open_ended else None]
    return next(filter(None, (_never_fits(instance, shape) for shape in shapes)), None)


def _never_fits(instance: Instance, shape: Shape) -> str | None:
    unit = instance.unit
    minutes = shape.length * unit.slot_minutes
    longest = max(instance.supply.slots * unit.slot_minutes, unit.open_minutes)
    if minutes > longest:
        return f"the treatment ({minutes} minutes) is longer than the day ({longest})"
    if shape.place and not getattr(unit, f"{shape.place}s"):
        return f"the unit has no {shape.place}"
    if shape.acuity > (unit.acuity_per_nurse or 0):
        return f"the acuity, {shape.acuity}, is above one nurse's limit of {unit.acuity_per_nurse}"
    if shape.nurse == UNKNOWN_NURSE:
        return f"the named nurse is not among the unit's: {listing(unit.nurse_names)}"
    used_for = (shape.infusion + lead_of("mix", instance.supply)) * unit.slot_minutes
    if shape.shelf is not None and shape.shelf < used_for:
        return f"the drug keeps for {shape.shelf:g} minutes, and is needed for {used_for}"
    return _skills_lacking(unit, shape)


def _skills_lacking(unit: Unit, shape: Shape) -> str | None:
    if not shape.skills:
        return None
    if shape.nurse and (lacking := shape.skills - unit.skills_of(shape.nurse)):
        return (
            f"the named nurse, {unit.nurse_names[shape.nurse - 1]}, lacks "
            f"{listing(sorted(lacking))}"
        )
    held = [unit.skills_of(nurse + 1) for nurse in range(unit.nurses)]
    if any(shape.skills <= skills for skills in held):
        return None
    known = frozenset().union(*held)
    guesses = [guess for s in sorted(shape.skills - known) if (guess := nearest(s, sorted(known)))]
    hint = f" (the roster has {listing(guesses)})" if guesses else ""
    return f"no nurse has the skills {listing(sorted(shape.skills))}{hint}"
