"""Visits whose times are settled: what they take up, and their numbers beside the others'."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import product

from cliniccore.clock import format_clock
from cliniccore.errors import InputError
from mdcu.engine.capacity import Booking, Levels, Supply
from mdcu.engine.course import Course
from mdcu.engine.instance import Instance, Need
from mdcu.engine.numbering import appointments_of, booking_of
from mdcu.engine.shape import shape_of
from mdcu.engine.spots.tally import Tally
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import Visit
from mdcu.problem.moment import Moment
from mdcu.problem.waitlist import Patient


class Standing:
    """One whose place or nurse can no longer take it is given another, at the same time.

    ``stuck`` are those for which there is none. One that is under way stands regardless.
    """

    def __init__(
        self, supply: Supply, visits: Sequence[tuple[Appointment, Visit]], now: Moment
    ) -> None:
        unit, self._old = supply.unit, [a for a, _ in visits]
        need = cache(lambda visit: Need(Course((shape_of(visit, unit),)), 0, unit.days - 1, False))
        needs = []
        for a, visit in visits:
            mixed = (
                a.mix_start is not None
                and a.day == now.day > 1
                and a.mix_start < -unit.opening_on(a.day)
            )
            needs.append(
                need(visit._replace(mix_minutes=0, shelf_minutes=None) if mixed else visit)
            )
        names = cache(lambda name: Patient(name, 1))
        self._instance = Instance(
            supply, [names(a.patient) for a in self._old], needs, [0] * len(needs)
        )
        self.bookings: list[Booking] = []
        self.stuck: list[Appointment] = []
        self.load: Levels = self._settle(now).grid.load

    def _settle(self, now: Moment) -> Tally:
        instance, unit = self._instance, self._instance.unit
        found = [booking_of(instance, k, 0, a) for k, a in enumerate(self._old)]
        whole = [booking for booking in found if booking]
        tally = instance.tally(whole)
        if (
            len(whole) == len(found)
            and not tally.grid.overload.any()
            and all(instance.tally().admits(instance.numbered(whole)))
        ):
            self.bookings = whole
            return tally
        tally, ousted = instance.tally(), []

        def seated(k: int) -> bool:
            return (self._old[k].day, unit.opening_on(self._old[k].day) + self._old[k].start) < now

        def keep(booking: Booking) -> None:
            tally.add(instance.numbered([booking]))
            self.bookings.append(booking)

        for k in sorted(range(len(found)), key=seated, reverse=True):
            if (own := found[k]) and (seated(k) or all(tally.admits(instance.numbered([own])))):
                keep(own)
            else:
                ousted.append(k)
        for k in ousted:
            options = self._with_any_staff(k)
            admitted = tally.admits(instance.numbered(options))
            if any(admitted) or (options and seated(k)):
                keep(options[admitted.index(any(admitted))])
            else:
                self.stuck.append(self._old[k])
        return tally

    def _with_any_staff(self, k: int) -> list[Booking]:
        instance, a = self._instance, self._old[k]
        teams, minutes = instance.supply.members[a.day - 1], instance.unit.open_minutes_on(a.day)
        if (
            not teams
            or not 0
            <= a.start
            <= minutes - instance.needs[k].shape.length * instance.unit.slot_minutes
        ):
            return []
        anyone = replace(a, setup_nurse=teams[0][0] + 1, finish_nurse=teams[0][0] + 1)
        shape, timed = instance.needs[k].shape, booking_of(instance, k, 0, anyone)
        if timed is None:
            raise InputError(
                f"{a.patient} is booked at "
                f"{format_clock(instance.unit.opening_on(a.day) + a.start)} "
                f"on day {a.day}, and must stay there. But that time or a step's is missing, or is "
                "between two slots. Correct it, or lower slot_minutes."
            )
        places = sorted(shape.place_rows, key=lambda row: row != timed.place)
        pairs = sorted(product(range(len(teams)), repeat=2), key=lambda pair: pair[0] != pair[1])
        return [
            timed._replace(place=row, starter=s, finisher=f) for row in places for s, f in pairs
        ]

    def numbered_with(
        self, others: Instance | None, bookings: Sequence[Booking], before: Sequence[Appointment]
    ) -> list[Appointment]:
        """These visits and some others, each with the bed and nurses it had, where that can be."""
        own, more = self._instance, others or self._instance.only([])
        both = replace(
            own, patients=[*own.patients, *more.patients], needs=[*own.needs, *more.needs]
        )
        shifted = [b._replace(patient=b.patient + len(own.needs)) for b in bookings]
        mixing = {(a.patient, a.day): a.mix_start for a in self._old}
        numbered = appointments_of(both, [*self.bookings, *shifted], [*before, *self._old])
        return [replace(a, mix_start=mixing.get((a.patient, a.day), a.mix_start)) for a in numbered]
