"""From a solver's bookings to appointments with numbered beds and nurses."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mdcu.engine.capacity import Booking
from mdcu.engine.instance import Instance
from mdcu.engine.shape import BEDS, CHAIRS, STEP_ROWS, slots_of
from mdcu.problem.appointments import Appointment
from mdcu.problem.unit import Unit


class _Task(NamedTuple):
    begin: int
    end: int
    holders: Sequence[int]  # the beds or nurses that could take it
    wish: int  # the one it had before, or -1


def appointments_of(
    instance: Instance, bookings: Iterable[Booking], before: Iterable[Appointment] = ()
) -> list[Appointment]:
    """A patient keeps the bed and nurses they had ``before`` on that day, where that can be."""
    had = {
        (a.patient, a.day - 1): (a.bed - 1, a.setup_nurse - 1, a.finish_nurse - 1) for a in before
    }
    by_day = defaultdict(list)
    for booking in sorted(bookings, key=lambda b: (b.day, b.slot, b.starter, b.patient)):
        by_day[booking.day].append(booking)
    return [a for of_day in by_day.values() for a in _one_day(instance, of_day, had)]


def _one_day(
    instance: Instance, bookings: list[Booking], had: dict[tuple[str, int], tuple[int, int, int]]
) -> list[Appointment]:
    unit, members = instance.unit, instance.supply.members[bookings[0].day]
    stays, setups, finishes = [], [], []
    for b in bookings:
        shape = instance.shape_at(b)
        bed, starter, finisher = had.get(
            (instance.patients[b.patient].patient, b.day), (-1, -1, -1)
        )
        places = range(unit.beds) if b.place == BEDS else range(unit.beds, unit.places)
        end = b.slot + shape.length
        stays.append(_Task(b.slot, end + slots_of(unit.turnover_minutes, unit), places, bed))
        setups.append(_Task(b.slot, b.slot + shape.setup, members[b.starter], starter))
        finishes.append(_Task(end - shape.finish, end, members[b.finisher], finisher))
    beds, nurses = _share_out(stays), _share_out(setups + finishes, pausing=True)
    return [
        Appointment(
            instance.patients[booking.patient].patient,
            booking.day + 1,
            stays[k].begin * unit.slot_minutes,
            finishes[k].end * unit.slot_minutes,
            beds[k] + 1,
            nurses[k] + 1,
            nurses[len(bookings) + k] + 1,
            *_step_starts(instance, booking),
        )
        for k, booking in enumerate(bookings)
    ]


def _step_starts(instance: Instance, booking: Booking) -> list[int | None]:
    shape, minutes_at = instance.shape_at(booking), instance.supply.minutes_at
    return [
        minutes_at(booking.day, getattr(booking, step)) if getattr(shape, step) else None
        for step in STEP_ROWS
    ]


def leaves_at(a: Appointment, unit: Unit) -> float:
    """When the shift of the nurse who sets up ends, in whole slots."""
    shifts, slot = unit.duty_of(a.setup_nurse, a.day).shifts, unit.slot_minutes
    return max([a.start, *(end // slot * slot for begin, end in shifts if begin <= a.start)])


def booking_of(instance: Instance, patient: int, visit: int, a: Appointment) -> Booking | None:
    """The reverse; None if its times are off the grid, a step is missing, or a nurse is away."""
    supply, day = instance.supply, a.day - 1
    shape = instance.needs[patient].course.shapes[visit]
    slot, spare = divmod(a.start, instance.unit.slot_minutes)
    team_of = {nurse + 1: k for k, team in enumerate(supply.members[day]) for nurse in team}
    rest = [team_of.get(a.setup_nurse), team_of.get(a.finish_nurse)]
    for step in STEP_ROWS:
        start = a.start_of(step)
        rest.append(
            0
            if not getattr(shape, step)
            else None
            if start is None
            else supply.column_at(day, start)
        )
    known = [value for value in rest if value is not None]
    if spare or len(known) < len(rest) or not 0 <= slot <= supply.open_slots[day] - shape.length:
        return None
    place = BEDS if a.bed <= instance.unit.beds else CHAIRS
    return Booking(patient, day, int(slot), place, *known)._replace(visit=visit)


def _share_out(tasks: list[_Task], *, pausing: bool = False) -> list[int]:
    """Give each task the holder it had, or else a free one that is least wanted and least used.

    If ``pausing``, one that has only just come free is the last choice.
    Taken in order of start, this never clashes if no more tasks overlap than they have holders.
    """
    order = sorted(range(len(tasks)), key=lambda k: (tasks[k].begin, tasks[k].wish < 0))
    wanted = defaultdict(list)  # by holder, the starts of the tasks that wish for it, latest first
    for task in (tasks[k] for k in reversed(order)):
        wanted[task.wish].append(task.begin)
    free_from: dict[int, int] = defaultdict(int)
    used: dict[int, int] = defaultdict(int)
    given = [0] * len(tasks)
    for k in order:
        begin, end, holders, wish = tasks[k]
        wanted[wish].pop()
        free = [h for h in holders if free_from[h] <= begin or begin == end]
        free = free or list(holders)  # an overbooked plan is left for the checker to name
        if wish not in free:
            wish = min(
                (-min([end, *wanted[h][-1:]]), pausing and free_from[h] == begin, used[h], h)
                for h in free
            )[-1]
        given[k] = wish
        if begin < end:
            free_from[wish], used[wish] = end, used[wish] + end - begin
    return given
