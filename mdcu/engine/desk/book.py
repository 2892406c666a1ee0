"""A diary's bookings, as appointments and in the ledger, kept in step."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from mdcu.engine.capacity import Booking, supply_of
from mdcu.engine.desk.choosing import Choice, Chooser
from mdcu.engine.desk.forecast import Forecast
from mdcu.engine.desk.ledger import Ledger
from mdcu.engine.instance import Instance, course_in_slots, need_of
from mdcu.engine.numbering import appointments_of, booking_of
from mdcu.engine.shape import shape_of
from mdcu.engine.standing import Standing
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import Visit, course_of
from mdcu.problem.moment import Moment
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient


class Entry(NamedTuple):
    appointment: Appointment
    visit: Visit
    booking: Booking


class Book:
    """``entries`` are by patient, in order."""

    def __init__(
        self,
        unit: Unit,
        booked: Sequence[tuple[Appointment, Visit]],
        forecast: Forecast,
        now: Moment,
    ) -> None:
        self._unit, self._supply = unit, supply_of(unit)
        standing = Standing(self._supply, booked, Moment())
        self.ledger = Ledger(self._supply, standing.load, now)
        self._chooser, self.entries = Chooser(self.ledger, forecast), dict[str, list[Entry]]()
        for booking in sorted(standing.bookings, key=lambda b: b.day):
            appointment, visit = booked[booking.patient]
            self.entries.setdefault(appointment.patient, []).append(
                Entry(appointment, visit, booking)
            )

    def of(self, name: str) -> list[Appointment]:
        return [entry.appointment for entry in self.entries.get(name, ())]

    def alone(self, patient: Patient, *, in_what_is_left: bool = False) -> Instance:
        """The problem of booking this patient."""
        need = need_of(
            patient, course_in_slots(course_of(patient, self._unit), self._unit), self._unit
        )
        return Instance(
            self.ledger.left if in_what_is_left else self._supply, [patient], [need], [0]
        )

    def choices(
        self, patient: Patient, today: int
    ) -> Iterator[tuple[Choice, list[Appointment], int]]:
        """Each with its appointments, and the most places in use during the first."""
        instance = self.alone(patient)
        for choice in self._chooser.choices(instance.needs[0], patient, today - 1):
            first = choice.bookings[0]
            in_use = self.ledger.places_in_use(first.day)[first.slot :][
                : instance.needs[0].shape.length
            ]
            yield choice, appointments_of(instance, choice.bookings), int(in_use.max()) + 1

    def add(self, patient: Patient, appointments: Sequence[Appointment]) -> bool:
        """Add the patient's next visits if they all still fit, if need be with other nurses.

        The appointments must have passed the checker by themselves.
        """
        instance, own, added = (
            self.alone(patient),
            self.entries.get(patient.patient, []),
            list[Entry](),
        )
        for k, (a, visit) in enumerate(
            zip(appointments, course_of(patient, self._unit), strict=False)
        ):
            shape = instance.needs[0].course.shapes[k]
            booking = booking_of(instance, 0, k, a)
            if booking and not self.ledger.admits(shape, booking):
                booking = self.ledger.staffed(shape, booking)
                [restaffed] = appointments_of(instance, [booking]) if booking else [a]
                booking, a = booking if restaffed.arrival == a.arrival else None, restaffed
            if not booking:
                self._count(added, -1)
                return False
            added.append(Entry(a, visit, booking))
            self.ledger.add(shape, booking)
        self.entries[patient.patient] = own + added
        return True

    def remove(self, name: str, keep: int = 0) -> list[Entry]:
        """Take out a patient's visits after the first ``keep``, and return them."""
        own = self.entries.pop(name, [])
        self.entries |= {name: own[:keep]} if keep else {}
        self._count(own[keep:], -1)
        return own[keep:]

    def restore(self, name: str, entries: list[Entry]) -> None:
        self._count(entries, 1)
        if entries:
            self.entries[name] = self.entries.get(name, []) + entries

    @contextmanager
    def without(self, name: str, keep: int) -> Iterator[None]:
        """Within the block, a patient's later visits are not booked."""
        lifted = self.remove(name, keep)
        try:
            yield
        finally:
            self.restore(name, lifted)

    def numbered(self) -> list[Appointment]:
        """Everything, with beds and nurses shared out afresh where they clash."""
        booked = [entry[:2] for own in self.entries.values() for entry in own]
        return Standing(self._supply, booked, Moment()).numbered_with(None, [], [])

    def _count(self, entries: Sequence[Entry], sign: int) -> None:
        for entry in entries:
            self.ledger.add(shape_of(entry.visit, self._unit), entry.booking, sign)
