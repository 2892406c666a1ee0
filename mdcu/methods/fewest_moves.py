"""Keep booked patients at their times, and make room for those who are due."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from mdcu.engine.capacity import Booking
from mdcu.engine.goal import Goal, headcount, renumbered
from mdcu.engine.instance import Instance
from mdcu.engine.shape import BEDS, CHAIRS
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
    moves_per_drop: int,
    run: Run,
) -> Mended:
    """``due`` is a valid plan for those who are due; no fewer of them are booked."""
    chosen = [
        p for p in whole.bookable if whole.needs[p].due or booked.get(whole.patients[p].patient)
    ]
    if not chosen:
        return Mended([], True)
    instance, number = whole.only(chosen), {p: k for k, p in enumerate(chosen)}
    start = renumbered(due, number)
    fallback = defaultdict(list)
    for booking in start:
        fallback[booking.patient].append(Booking(booking.patient, booking.day, -1, -1))
    starts = cache(instance.starts)
    values, homes, hint = [], {}, []
    for p, (patient, need) in enumerate(zip(instance.patients, instance.needs, strict=True)):
        visits = [a for a in booked.get(patient.patient, ()) if 1 <= a.day <= whole.unit.days]
        values.append(moves_per_drop * bool(booked.get(patient.patient)))
        own = {}
        for a in visits:
            slot, spare = divmod(a.start, whole.unit.slot_minutes)
            possible = starts(need.shape)[a.day - 1]
            if not spare and 0 <= slot < len(possible) and possible[int(slot)]:
                own[a.day - 1] = _as_booked(instance, Booking(p, a.day - 1, int(slot), -1), a)
        if own:
            homes[p] = list(own.values())
        if visits and instance.first_days(need)[visits[0].day - 1]:
            days = [visits[0].day - 1 + offset for offset in need.offsets]
            hint += [own.get(day, Booking(p, day, -1, -1)) for day in days]
        else:
            hint += fallback[p]
    goal = Goal(instance, values, least_due=headcount(start), homes=homes)
    found = auto(goal, run, start, hint)
    bookings = renumbered(_as_before(instance, found.bookings, homes), chosen)
    return Mended(bookings, goal.reaches(goal.score(found.bookings), found.bound))


def _as_before(
    instance: Instance, bookings: list[Booking], homes: Mapping[int, Sequence[Booking]]
) -> list[Booking]:
    """Give back the old place and nurses of each visit that kept its time, where there is room."""
    supply, shapes = instance.supply, [need.shape for need in instance.needs]
    old = {home[:3]: home for own in homes.values() for home in own if home.place >= 0}
    left = supply.left_after((shapes[b.patient], b) for b in bookings)

    def count(booking: Booking, sign: int) -> bool:
        rows = [
            left[booking.day, r, b:e] for r, b, e in supply.uses(shapes[booking.patient], booking)
        ]
        for row in rows:
            row -= sign
        return all((row >= 0).all() for row in rows)

    bookings, changing = list(bookings), True
    while changing:
        changing = False
        for k, booking in enumerate(bookings):
            if (home := old.get(booking[:3], booking)) != booking:
                count(booking, -1)
                if count(home, 1):
                    bookings[k], changing = home, True
                else:
                    count(home, -1)
                    count(booking, 1)
    return bookings


def _as_booked(instance: Instance, timed: Booking, a: Appointment) -> Booking:
    """The booking with its old place and nurses, if they can still take it."""
    supply, unit, shape = instance.supply, instance.unit, instance.needs[timed.patient].shape
    team_of = {n + 1: k for k, team in enumerate(supply.members[timed.day]) for n in team}
    teams = [team_of.get(nurse, -1) for nurse in (a.setup_nurse, a.finish_nurse)]
    booking = Booking(*timed[:3], BEDS if a.bed <= unit.beds else CHAIRS, *teams)
    usable = (
        min(teams) >= 0
        and (teams[0] == teams[1] or not unit.same_nurse)
        and booking.place in shape.place_rows
        and supply.able(shape.skills)[timed.day, teams].all()
        and all(supply.capacity[timed.day, r, b:e].all() for r, b, e in supply.uses(shape, booking))
    )
    return booking if usable else timed
