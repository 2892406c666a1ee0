"""`Diary`: booking one patient at a time, when a time that has been given must stand."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from cliniccore.clock import clock_of_day
from cliniccore.days import MAX_DAYS
from cliniccore.errors import InputError, listing, shown, unknown, whole_number
from cliniccore.files import FilePath
from mdcu.checker import check
from mdcu.engine.desk.book import Book
from mdcu.engine.desk.forecast import Forecast
from mdcu.engine.instance import build_instance
from mdcu.problem.amendments import is_given, names_in
from mdcu.problem.appointments import Appointment, PlanLike, as_appointments
from mdcu.problem.courses import course_of, courses_of, for_each, on_course
from mdcu.problem.delays import by_patient, delays_in, with_delays
from mdcu.problem.moment import Moment, When, moment_of
from mdcu.problem.remaining import Slack, still_to_come
from mdcu.problem.unit import Unit
from mdcu.problem.unit_changes import closing_later
from mdcu.problem.waitlist import Patient, Waitlist
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist
from mdcu.questions.replan import replan
from mdcu.results import offers as wording
from mdcu.results.offers import Facts, Offer, Offers
from mdcu.results.plan import Plan, Unscheduled
from mdcu.results.reasons import reasons_left_out
from mdcu.results.saved_diary import FOR_ONE_ANALYST, SavedDiary

if TYPE_CHECKING:
    import pandas as pd

MAX_OFFERS = 1_000
_MOVES_PER_DROP = 10_000  # nobody is to be dropped


class Diary:
    """A unit's bookings, to which patients are added one by one. It is for one analyst, and is not
    a shared booking system.

    Parameters
    ----------
    forecast
        A waiting list of a typical horizon, or a `History`. Offers keep room for such patients.
    booked, waitlist
        The bookings so far, as for `replan`, and their patients. A `Plan` brings its own list.
    today, time
        What is earlier is past.
    """

    FORMAT: ClassVar[str] = SavedDiary.FORMAT

    def __init__(
        self,
        unit: Unit,
        forecast: WaitlistLike | Any = None,
        *,
        booked: PlanLike = (),
        waitlist: WaitlistLike | None = None,
        today: When = 1,
        time: str | dt.time | None = None,
    ) -> None:
        old, self._now = as_appointments(booked, unit), moment_of(today, time, unit, "today")
        listed = as_waitlist(
            getattr(booked, "waitlist", ()) if waitlist is None else waitlist, unit
        )
        expected = as_waitlist(
            getattr(forecast, "waitlist", () if forecast is None else forecast), unit
        )
        visits = by_patient(old)
        patients = with_delays(listed.patients, delays_in(old), visits, unit)
        self._patients = {p.patient: p for p in patients if p.patient in visits}
        self._typical = tuple(
            replace(p, details=None) if p.details else p for p in expected.patients
        )
        self._unit, self._margin, self._locked = unit, old.margin, set(old.locked)
        self._unfinished: set[str] = set(getattr(booked, "unfinished", ()))
        self._notices, self._stamps = listed.notices + expected.notices, dict[Path, int]()
        if waiting := [p.patient for p in patients if p.patient not in visits]:
            self._notices += (f"Not booked, and so not in the diary: {listing(waiting)}.",)
        if faults := self._faults(old):
            raise InputError(
                f"the bookings break rules ({len(faults):,}), such as: {faults[0]} Mend them "
                "with replan."
            )
        self._open(old, {})

    @property
    def unit(self) -> Unit:
        return self._unit

    @property
    def today(self) -> int:
        """The day number of the present."""
        return self._now.day

    def offer(self, patient: Patient | str, count: int = 3) -> Offers:
        """The best few distinct times for a visit, or for a whole course. Nothing is held.

        For a patient who is booked, they are other times for the visits that have not begun.
        """
        whole_number("count", count, 1, MAX_OFFERS)
        patient = self._known(patient) if isinstance(patient, str) else self._checked(patient)
        rest, done = self._rest(patient)
        held = [(a.day, a.start) for a in self._book.of(patient.patient)[done:]]
        with self._book.without(patient.patient, done):
            others = (
                o
                for o in self._offers(patient, rest)
                if [(a.day, a.start) for a in o.appointments] != held
            )
            found = list(islice(others, count))
        return Offers(found, lambda: self._shortage(patient), lambda: self.make_room(patient))

    def book(self, offer: Offer, *, lock: bool = False) -> None:
        """Take an offer. One that is no longer free is refused, and nothing changes."""
        if self._checked_offer(offer).patient in self._patients:
            raise InputError(
                f"{offer.patient.patient} is already booked. Use move, or cancel first."
            )
        self._take(offer)
        self._forecast.note(offer.patient)
        self._locked |= {offer.patient.patient} if lock else set()

    def move(self, offer: Offer) -> None:
        """Give a booked patient the times of an offer, in place of the old ones."""
        if (name := self._known(self._checked_offer(offer).patient).patient) in self._locked:
            raise InputError(f"{name} is locked. Unlock them first.")
        self._take(offer)
        self._unfinished.discard(name)

    def cancel(self, patient: Patient | str) -> None:
        """Take a patient out of the diary, with all their visits."""
        name = self._known(patient).patient
        for a in self._book.of(name):
            ends = a.day, self._unit.opening_on(a.day) + a.end
            if is_given(a, self._now, self._unit) and self._now < ends:
                raise InputError(
                    f"{name} is in the chair now. Advance the diary past that visit first."
                )
        self._book.remove(name)
        self._forecast.note(self._patients.pop(name), -1)
        self._locked.discard(name)
        self._unfinished.discard(name)

    def lock(self, patients: Iterable[str] | str) -> None:
        """Keep these patients' times from `move`, from `make_room`, and from a `replan`."""
        self._locked |= {self._known(name).patient for name in names_in(patients)}

    def unlock(self, patients: Iterable[str] | str) -> None:
        self._locked -= {self._known(name).patient for name in names_in(patients)}

    def advance(
        self, to: When | None = None, time: str | dt.time | None = None, *, extend: bool = True
    ) -> list[Offer]:
        """Go on to a later day or time; by default, to the next morning.

        With ``extend``, as many days are added at the end. The visits of open-ended courses that
        then fall within the diary are booked, and are returned, so that their patients can be told.
        """
        day = self._unit.day_of(to) if to is not None else self.today + (time is None)
        days = min(self._unit.days + max(day - self.today, 0) * extend, MAX_DAYS)
        unit = self._unit.replace(days=days) if days > self._unit.days else self._unit
        if (
            now := moment_of(day if to is None else to, time, unit, "the day to advance to")
        ) < self._now:
            raise InputError(f"the diary is at {self._now}, and cannot go back to {now}.")
        self._now = now
        if unit is self._unit:
            self._book.ledger.close_before(now)
            return []
        self._unit = unit
        self._open(self._appointments(), self._forecast.seen)
        return self._continue_courses()

    def make_room(self, patient: Patient, *, time_limit: float = 10) -> Offer | None:
        """An offer that moves the fewest visits of others. Nobody is dropped, or booked late."""
        name, unit, before = self._checked(patient).patient, self._unit, self._appointments()
        if (
            self._book.of(name)
            or not build_instance(self._room, Waitlist((self._rest(patient)[0],))).bookable
        ):
            return None
        plan, due = self.plan(), min(unit.day_of(patient.due or unit.days), unit.days)
        new = replan(
            unit,
            [replace(p, requested=None) for p in self._patients.values()],
            plan,
            add=[
                replace(
                    patient,
                    requested=None,
                    due=due,
                    due_time=patient.due_time if due == unit.day_of(patient.due or 0) else None,
                )
            ],
            from_day=self.today,
            from_time=dt.timedelta(minutes=self._now.minutes),  # type: ignore[arg-type]
            moves_per_drop=_MOVES_PER_DROP,
            time_limit=time_limit,
            allow_missed=True,
        )
        own = tuple(by_patient(new.appointments).get(name, ()))
        moves = tuple(
            c for c in new.changes or () if c.patient != name and c.change != "reassigned"
        )
        if not own or any(move.change != "moved" for move in moves):
            return None
        reason = wording.moves_in_words(moves, new.status == "optimal", unit)
        return Offer(
            patient,
            own,
            wording.when_of(own, unit),
            reason,
            moves,
            (tuple(before), new.appointments),
        )

    def plan(self) -> Plan:
        """The bookings as a `Plan`, which has passed `check`."""
        appointments, patients = self._book.numbered(), tuple(self._patients.values())
        for fault in self._faults(appointments):
            raise RuntimeError(f"a fault in the diary made an invalid plan: {fault}")
        no_room = "a later visit of the course found no room when its day came into the diary"
        return Plan(
            method="diary",
            status="feasible",
            bound=None,
            objective="patients",
            value=len(patients),
            value_bound=None,
            seconds=0,
            fairness=None,
            appointments=tuple(appointments),
            unscheduled=tuple(Unscheduled(name, no_room) for name in sorted(self._unfinished)),
            missed=(),
            margin=self._margin,
            locked=tuple(sorted(self._locked)),
            unit=self._unit,
            waitlist=Waitlist(patients),
            notices=(FOR_ONE_ANALYST, *self._notices, *self._notices_on(patients)),
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per appointment."""
        return self.plan().to_frame()

    def to_dict(self) -> dict[str, Any]:
        """What `save` writes, as Python data."""
        return self._saved().to_dict()

    def save(self, path: FilePath) -> None:
        """Write the diary as JSON, whole or not at all. It never overwrites another's changes."""
        file = Path(path).resolve()
        if file.exists() and self._stamps.get(file) not in (None, file.stat().st_mtime_ns):
            raise InputError(
                f"{path} has changed since this diary last read or wrote it. Save under another "
                f"name. {FOR_ONE_ANALYST}"
            )
        self._saved().save(path)
        self._stamps[file] = file.stat().st_mtime_ns

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Read a file written by `save`."""
        saved = SavedDiary.load(path)
        now: dict[str, Any] = {"today": saved.today, "time": dt.timedelta(minutes=saved.minutes)}
        try:
            diary = cls(saved.unit, saved.forecast, booked=saved, waitlist=saved.patients, **now)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        diary._forecast.seen.update(saved.seen)
        diary._stamps[Path(path).resolve()] = Path(path).stat().st_mtime_ns
        return diary

    def __repr__(self) -> str:
        return f"<Diary: {self._saved().summary()}>"

    def _open(self, appointments: Sequence[Appointment], seen: Any) -> None:
        unit, patients = self._unit, list(self._patients.values())
        self._room = closing_later(unit, -self._margin) if self._margin else unit
        self._slack, self._forecast = (
            Slack(appointments, patients, unit),
            Forecast(unit, self._typical),
        )
        self._forecast.seen.update(seen)
        courses = courses_of(patients, unit)
        booked = [
            pair
            for name, own in by_patient(appointments).items()
            for pair in zip(own, self._slack.added(name, courses[name]), strict=False)
        ]
        self._book = Book(self._room, booked, self._forecast, self._now)
        if lost := [a.patient for a, _ in booked if a not in self._book.of(a.patient)]:
            raise InputError(
                f"the bookings of {listing(lost)} do not fit the unit's slots. Lower slot_minutes."
            )

    def _appointments(self) -> list[Appointment]:
        return [a for name in self._patients for a in self._book.of(name)]

    def _faults(self, appointments: Sequence[Appointment]) -> list[Any]:
        excused = {("course", (name,)) for name in self._unfinished}
        found = check(self._unit, list(self._patients.values()), list(appointments))
        return [fault for fault in found if (fault.rule, fault.patients) not in excused]

    def _notices_on(self, patients: Sequence[Patient]) -> tuple[str, ...]:
        undated = tuple(replace(p, requested=None) if p.requested else p for p in patients)
        return build_instance(self._unit, Waitlist(undated)).notices

    def _saved(self) -> SavedDiary:
        return SavedDiary(
            notices=(FOR_ONE_ANALYST,),
            unit=self._unit,
            today=self.today,
            minutes=self._now.minutes,
            margin=self._margin,
            patients=tuple(self._patients.values()),
            appointments=tuple(self._book.numbered()),
            locked=tuple(sorted(self._locked)),
            unfinished=tuple(sorted(self._unfinished)),
            forecast=self._typical,
            seen=self._forecast.seen,
        )

    def _known(self, patient: Patient | str) -> Patient:
        name = getattr(patient, "patient", patient)
        if not isinstance(name, str) or name not in self._patients:
            raise InputError(unknown("booked patient", name, list(self._patients)[:200]))
        return self._patients[name]

    def _checked(self, patient: Patient) -> Patient:
        if not isinstance(patient, Patient):
            raise InputError(f"{shown(patient)} is no patient. Give an mdcu.Patient.")
        for_each([patient], self._book.alone)
        return patient

    def _checked_offer(self, offer: Offer) -> Patient:
        if not isinstance(offer, Offer):
            raise InputError(f"{shown(offer)} is no offer. Give one of those that offer returns.")
        return offer.patient

    def _rest(self, patient: Patient, done: int | None = None) -> tuple[Patient, int]:
        """The visits that are still to book, and how many stay as they are."""
        name, own = patient.patient, self._book.of(patient.patient)
        if done is None:
            done = sum(a.begins_before(*self._now, self._unit) for a in own) * (
                self._now != Moment()
            )
        course = self._slack.added(name, course_of(patient, self._unit))
        if not (rest := still_to_come(patient, course, own, done, self._unit)):
            raise InputError(f"{name} has no visit left in the diary that has not begun.")
        asked = patient.requested
        if not done and isinstance(asked, dt.date) and self._unit.start_date:
            first = max(self._unit.day_of(asked), self._unit.day_of(patient.earliest or 1))
            if first > self._unit.day_of(patient.earliest or 1) and first <= self._unit.day_of(
                patient.due or first
            ):
                rest = on_course(rest, course, earliest=first, earliest_time=None)
        return on_course(rest, course_of(rest, self._unit), requested=None), done

    def _offers(self, patient: Patient, rest: Patient) -> Iterable[Offer]:
        unit = self._unit
        asked = (
            unit.day_of(patient.requested)
            if isinstance(patient.requested, dt.date) and unit.start_date
            else 1
        )
        due = None if rest.due is None else unit.day_of(rest.due)
        for choice, visits, in_use in self._book.choices(
            rest, min(max(self.today, asked), unit.days)
        ):
            facts, own = Facts(choice.soonest + 1, due, in_use, choice.expected), tuple(visits)
            yield Offer(
                patient,
                own,
                wording.when_of(own, unit),
                wording.reason_of(own[0], patient, facts, unit),
            )

    def _shortage(self, patient: Patient) -> str:
        rest, done = self._rest(patient)
        if rest.due is not None and self._unit.day_of(rest.due) < self.today:
            return f"the due date is past, for today is day {self.today}; give a new one"
        if self._unit.day_of(rest.earliest or 1) < self.today:
            rest = on_course(
                rest, course_of(rest, self._unit), earliest=self.today, earliest_time=None
            )
        with self._book.without(patient.patient, done):
            instance = self._book.alone(rest, in_what_is_left=True)
            return reasons_left_out(instance, [], "no other time is free")[0].reason

    def _take(self, offer: Offer, done: int | None = None) -> None:
        patient, name = offer.patient, offer.patient.patient
        stale = InputError(
            f"the offer to {name} ({offer.when}) is stale: it is no longer free, or is past. Ask "
            "for a new one."
        )
        if offer._whole_diary:
            before, after = offer._whole_diary
            moved = [move.was for move in offer.moves if move.was]
            begun = any(
                a.begins_before(*self._now, self._unit) for a in (*moved, *offer.appointments)
            )
            if (
                set(before) != set(self._appointments())
                or self._locked & {a.patient for a in moved}
                or (begun and self._now != Moment())
            ):
                raise stale
            self._patients[name] = patient
            return self._open(after, self._forecast.seen)
        rest, done = self._rest(patient, done)
        lifted = self._book.remove(name, done)
        if check(self._unit, [rest], offer.appointments) or not self._book.add(
            rest, offer.appointments
        ):
            self._book.restore(name, lifted)
            raise stale
        self._patients[name] = patient

    def _continue_courses(self) -> list[Offer]:
        added = []
        for name, patient in self._patients.items() if self._unit.open_ended else ():
            own = self._book.of(name)
            if name in self._unfinished or not still_to_come(
                patient, course_of(patient, self._unit), own, len(own), self._unit
            ):
                continue
            rest = self._rest(patient, len(own))[0]
            usual = clock_of_day(self._unit.opening_on(own[-1].day) + own[-1].start)
            day = own[-1].day + course_of(rest, self._unit)[0].gap_days
            wished = replace(rest, preferred_time=patient.preferred_time or usual)
            tries = [replace(wished, earliest=day, due=day)] * (day <= self._unit.days) + [wished]
            if offer := next(
                (offer for one in tries for offer in self._offers(patient, one)), None
            ):
                self._take(offer, len(own))
                added.append(offer)
            else:
                self._unfinished.add(name)
        return added
