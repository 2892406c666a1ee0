"""What a `Diary` holds, and the ways in which that can change and stay valid."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cliniccore.clock import clock_of_day
from cliniccore.errors import InputError, listing
from mdcu.checker import Violation, check
from mdcu.engine.desk.book import Book
from mdcu.engine.desk.forecast import Forecast
from mdcu.problem.appointments import Appointment, Booked
from mdcu.problem.courses import course_of, courses_of
from mdcu.problem.delays import by_patient, delays_in, with_delays
from mdcu.problem.moment import Moment
from mdcu.problem.remaining import Slack, still_to_come
from mdcu.problem.unit import Unit
from mdcu.problem.unit_changes import closing_later
from mdcu.problem.waitlist import Patient
from mdcu.results import offers as wording
from mdcu.results.offers import Facts, Offer
from mdcu.results.reasons import reasons_left_out

# These can change once a course has begun, because no past visit depends on them.
_WISHES = ("preferred_time", "priority", "details", "treatment")


class DiaryState:
    """``put_off`` has each delayed visit, by patient and number. ``unfinished`` lack a visit."""

    def __init__(
        self,
        unit: Unit,
        patients: Sequence[Patient],
        booked: Booked,
        typical: Sequence[Patient],
        now: Moment,
        unfinished: Sequence[str] = (),
    ) -> None:
        visits, delays = by_patient(booked), delays_in(booked)
        self.unit, self.now, self.typical, self.margin = unit, now, tuple(typical), booked.margin
        self.patients = {
            p.patient: p for p in with_delays(patients, delays, visits, unit) if p.patient in visits
        }
        self.locked, self.put_off, self.unfinished = (
            set(booked.locked),
            set(delays),
            set(unfinished),
        )
        if faults := self.faults(booked):
            raise InputError(
                f"the bookings break rules ({len(faults):,}), such as: {faults[0]} Mend them "
                "with replan."
            )
        self.open(booked)

    def open(self, appointments: Sequence[Appointment]) -> None:
        """Begin again from these appointments, in the unit as it now is."""
        unit, patients = self.unit, list(self.patients.values())
        self.room = closing_later(unit, -self.margin) if self.margin else unit
        self._slack, self.forecast = (
            Slack(appointments, patients, unit),
            Forecast(unit, self.typical),
        )
        for patient in patients:
            self.forecast.note(patient)
        courses = courses_of(patients, unit)
        booked = [
            pair
            for name, own in by_patient(appointments).items()
            for pair in zip(own, self._slack.added(name, courses[name]), strict=False)
        ]
        self.book = Book(self.room, booked, self.forecast, self.now)
        self._refuse_if_lost([a for a, _ in booked if a not in self.book.of(a.patient)])

    def _refuse_if_lost(self, lost: Sequence[Appointment]) -> None:
        """Raise an error if the book could not hold these appointments, although they are valid."""
        if late := [a.patient for a in lost if a.end > self.room.open_minutes_on(a.day)]:
            raise InputError(
                f"the bookings of {listing(late)} run into the margin of {self.margin} minutes "
                "before closing. Move them, or lower margin_minutes."
            )
        if names := [a.patient for a in lost]:
            raise InputError(
                f"the bookings of {listing(names)} do not fit the unit's slots. Lower slot_minutes."
            )

    def appointments(self) -> list[Appointment]:
        return [a for name in self.patients for a in self.book.of(name)]

    def delayed_visits(self) -> tuple[tuple[str, int], ...]:
        """As `Plan.put_off` has them."""
        booked = ((name, self.book.of(name)[k : k + 1]) for name, k in sorted(self.put_off))
        return tuple((name, own[0].day) for name, own in booked if own)

    def faults(self, appointments: Sequence[Appointment]) -> list[Violation]:
        excused = {("course", (name,)) for name in self.unfinished}
        found = check(self.unit, list(self.patients.values()), list(appointments))
        return [fault for fault in found if (fault.rule, fault.patients) not in excused]

    def has_begun(self, a: Appointment) -> bool:
        return self.now != Moment() and a.begins_before(*self.now, self.unit)

    def begun(self, name: str) -> int:
        """How many of a patient's visits have begun."""
        return sum(map(self.has_begun, self.book.of(name)))

    def refuse_changes_to_the_past(self, patient: Patient) -> None:
        held = self.patients.get(name := patient.patient)
        if (
            held
            and self.begun(name)
            and replace(patient, **{key: getattr(held, key) for key in _WISHES}) != held
        ):
            raise InputError(
                f"the course of {name} has begun, so its days and lengths cannot be changed. To "
                "put off the next visit, give a delay. Otherwise cancel it, and book the rest "
                "afresh."
            )

    def rest(self, patient: Patient, done: int, *, delayed: bool = False) -> Patient | None:
        """The visits after the first ``done``, with their slack, from the day of the request on."""
        name, unit = patient.patient, self.unit
        course, not_sooner = (
            self._slack.added(name, course_of(patient, unit)),
            delayed or (name, done) in self.put_off,
        )
        if not (
            rest := still_to_come(
                patient, course, self.book.of(name), done, unit, not_sooner=not_sooner
            )
        ):
            return None
        asked = self._asked_on(patient)
        if not done and unit.day_of(patient.earliest or 1) < asked <= unit.day_of(
            patient.due or asked
        ):
            rest = replace(rest, earliest=asked, earliest_time=None)
        return replace(rest, requested=None)

    def _asked_on(self, patient: Patient) -> int:
        dated = isinstance(patient.requested, dt.date) and self.unit.start_date
        return self.unit.day_of(patient.requested or 1) if dated else 1

    def offers(self, patient: Patient, rest: Patient, *, delayed: bool = False) -> Iterator[Offer]:
        """The best first. Any visits of the patient's that they replace must have been lifted."""
        unit, due = self.unit, None if rest.due is None else self.unit.day_of(rest.due)
        today = min(max(self.now.day, self._asked_on(patient)), unit.days)
        for choice, visits, in_use in self.book.choices(rest, today):
            facts, own = Facts(choice.soonest + 1, due, in_use, choice.expected), tuple(visits)
            reason = wording.reason_of(own[0], patient, facts, unit)
            yield Offer(patient, own, wording.when_of(own, unit), reason, _delayed=delayed)

    def shortage(self, rest: Patient, done: int) -> str:
        unit, today = self.unit, self.now.day
        if rest.due is not None and unit.day_of(rest.due) < today:
            return f"the due date is past, for today is day {today}; give a new one"
        from_now = unit.day_of(rest.earliest or 1) <= today and self.now.minutes > unit.opening_on(
            today
        )
        if unit.day_of(rest.earliest or 1) < today:
            rest = replace(rest, earliest=today, earliest_time=None)
        with self.book.without(rest.patient, done):
            instance = self.book.alone(rest, in_what_is_left=True)
            reason = reasons_left_out(instance, [], "no other time is free")[0].reason
        return (
            reason + f"; it is already {clock_of_day(self.now.minutes)} on day {today}" * from_now
        )

    def take(self, offer: Offer, done: int) -> bool:
        """Put an offer's visits after the patient's first ``done``, if they are still possible."""
        name, rest = offer.patient.patient, self.rest(offer.patient, done, delayed=offer._delayed)
        lifted = self.book.remove(name, done)
        if (
            not rest
            or check(self.unit, [rest], offer.appointments)
            or not self.book.add(rest, offer.appointments)
        ):
            self.book.restore(name, lifted)
            return False
        if name in self.patients:  # a move may change the days that the patient wants
            self.forecast.note(self.patients[name], -1)
        self.forecast.note(offer.patient)
        self.patients[name] = offer.patient
        self.put_off |= {(name, done)} if offer._delayed else set()
        self.unfinished.discard(name)
        return True

    def take_with_moves(self, offer: Offer) -> bool:
        """An offer that moves others holds only while nothing at all has changed."""
        before, after = offer._whole_diary
        moved = [move.was for move in offer.moves if move.was]
        stands = any(a.patient in self.locked or self.has_begun(a) for a in moved)
        past = any(
            self.has_begun(a) for a in (*offer.appointments, *(m.now for m in offer.moves if m.now))
        )
        if set(before) != set(self.appointments()) or stands or past:
            return False
        self.patients[offer.patient.patient] = offer.patient
        self.open(after)
        return True

    def drop(self, name: str) -> None:
        self.book.remove(name)
        self.forecast.note(self.patients.pop(name), -1)
        self.put_off = {visit for visit in self.put_off if visit[0] != name}
        self.locked.discard(name)
        self.unfinished.discard(name)

    def continue_courses(self) -> Iterator[Offer]:
        """Book the visits that have come into view: on their own day and time, if that can be."""
        for name, patient in self.patients.items() if self.unit.open_ended else ():
            own = self.book.of(name)
            if name in self.unfinished or not (rest := self.rest(patient, len(own))):
                continue
            usual = clock_of_day(self.unit.opening_on(own[-1].day) + own[-1].start)
            day = own[-1].day + course_of(rest, self.unit)[0].gap_days
            wished = replace(rest, preferred_time=patient.preferred_time or usual)
            tries = [replace(wished, earliest=day, due=day)] * (day <= self.unit.days) + [wished]
            offer = next((offer for one in tries for offer in self.offers(patient, one)), None)
            if offer and self.take(offer, len(own)):
                yield offer
            else:
                self.unfinished.add(name)
