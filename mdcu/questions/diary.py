"""`Diary`: booking one patient at a time, when a time that has been given must stand."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from cliniccore.asking import question
from cliniccore.days import MAX_DAYS
from cliniccore.effort import takes_effort
from cliniccore.errors import InputError, listing, shown, unknown, whole_number
from cliniccore.files import FilePath
from cliniccore.saving import check_file_name
from mdcu.engine.instance import build_instance
from mdcu.problem.amendments import is_given, names_in
from mdcu.problem.appointments import Appointment, PlanLike, as_appointments
from mdcu.problem.courses import for_each
from mdcu.problem.delays import by_patient, with_delays
from mdcu.problem.moment import When, moment_of
from mdcu.problem.unit import Unit, read_unit
from mdcu.problem.waitlist import Patient, Waitlist
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist
from mdcu.questions.diary_state import DiaryState
from mdcu.questions.replan import replan
from mdcu.results import offers as wording
from mdcu.results.offers import Offer, Offers
from mdcu.results.plan import Plan, Unscheduled
from mdcu.results.saved_diary import FOR_ONE_ANALYST, SavedDiary

if TYPE_CHECKING:
    import pandas as pd

MAX_OFFERS = 1_000
_MOVES_PER_DROP = 10_000  # nobody is to be dropped
_MOST_SUGGESTED = 200  # names, among which a misspelt one is looked for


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

    @question(unit=read_unit)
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
        old, now = as_appointments(booked, unit), moment_of(today, time, unit, "today")
        if old and waitlist is None and not isinstance(booked, Plan):
            raise InputError("booked does not say what its patients need. Give their waitlist too.")
        listed = as_waitlist(
            getattr(booked, "waitlist", ()) if waitlist is None else waitlist, unit
        )
        expected = as_waitlist(
            getattr(forecast, "waitlist", () if forecast is None else forecast), unit
        )
        typical = [replace(p, details=None) if p.details else p for p in expected.patients]
        self._state = DiaryState(
            unit, listed.patients, old, typical, now, getattr(booked, "unfinished", ())
        )
        self._notices, self._stamps = listed.notices + expected.notices, dict[Path, int]()
        if waiting := [p.patient for p in listed.patients if p.patient not in self._state.patients]:
            self._notices += (f"Not booked, and so not in the diary: {listing(waiting)}.",)

    @property
    def unit(self) -> Unit:
        """The unit, with any days that `advance` has added."""
        return self._state.unit

    @property
    def today(self) -> int:
        """The day number of the present."""
        return self._state.now.day

    def offer(self, patient: Patient | str, count: int = 3, *, delay: int = 0) -> Offers:
        """The best few distinct times for a visit, or for a whole course. Nothing is held.

        For a patient who is booked, they are other times for the visits that have not begun. A
        ``delay`` puts the next of those off by at least so many days.
        """
        whole_number("count", count, 1, MAX_OFFERS)
        state, delayed = self._state, bool(whole_number("delay", delay, 0, MAX_DAYS))
        patient = self._known(patient) if isinstance(patient, str) else self._checked(patient)
        name = patient.patient
        state.refuse_changes_to_the_past(patient)
        own, done = state.book.of(name), state.begun(name)
        if delayed and done == len(own):
            raise InputError(f"delay: {name} has no visit booked that has not begun. Remove it.")
        if delayed:
            [patient] = with_delays(
                [patient], {(name, done): own[done].day + delay}, {name: own}, self.unit
            )
        if not (rest := state.rest(patient, done, delayed=delayed)):
            raise InputError(f"{name} has no visit left in the diary's days that has not begun.")
        held = _times(own[done:])
        with state.book.without(name, done):
            found = state.offers(patient, rest, delayed=delayed)
            others = (o for o in found if _times(o.appointments) != held)
            best = [replace(offer, _replaces=tuple(own[done:])) for offer in islice(others, count)]
        return Offers(
            best,
            lambda: state.shortage(rest, done),
            lambda: self.make_room(patient),
            len(state.locked),
        )

    def book(self, offer: Offer, *, lock: bool = False) -> None:
        """Take an offer. One that is no longer free is refused, and nothing changes."""
        state, name = self._state, self._patient_of(offer).patient
        if name in state.patients:
            raise InputError(f"{name} is already booked. Use move, or cancel first.")
        if not (state.take_with_moves(offer) if offer._whole_diary else state.take(offer, 0)):
            raise _stale(offer)
        state.locked |= {name} if lock else set()

    def move(self, offer: Offer) -> None:
        """Give a booked patient the times of an offer, in place of the old ones."""
        state, name = self._state, self._known(self._patient_of(offer)).patient
        if name in state.locked:
            raise InputError(f"{name} is locked. Unlock them first.")
        done = state.begun(name)
        held = _times(state.book.of(name)[done:])
        if held != _times(offer._replaces) or not state.take(offer, done):
            raise _stale(offer)

    def cancel(self, patient: Patient | str) -> None:
        """Take a patient out of the diary, with all their visits."""
        state, name = self._state, self._known(patient).patient
        for a in state.book.of(name):
            if is_given(a, state.now, self.unit) and state.now < (
                a.day,
                self.unit.opening_on(a.day) + a.end,
            ):
                raise InputError(
                    f"{name} is in the chair now. Advance the diary past that visit first."
                )
        state.drop(name)

    def lock(self, patients: Iterable[str] | str) -> None:
        """Keep these patients' times from `move`, from `make_room`, and from a `replan`."""
        self._state.locked |= {self._known(name).patient for name in names_in(patients)}

    def unlock(self, patients: Iterable[str] | str) -> None:
        self._state.locked -= {self._known(name).patient for name in names_in(patients)}

    def advance(
        self, to: When | None = None, time: str | dt.time | None = None, *, extend: bool = True
    ) -> list[Offer]:
        """Go on to a later day or time; by default, to the next morning.

        With ``extend``, as many days are added at the end. The visits of open-ended courses that
        then fall within the diary are booked, and are returned, so that their patients can be told.
        """
        state, day = (
            self._state,
            self.today + (time is None) if to is None else self.unit.day_of(to),
        )
        days = min(self.unit.days + max(day - self.today, 0) * extend, MAX_DAYS)
        unit = self.unit.replace(days=days) if days > self.unit.days else self.unit
        now = moment_of(day if to is None else to, time, unit, "the day to advance to")
        if now < state.now:
            raise InputError(f"the diary is at {state.now}, and cannot go back to {now}.")
        state.now = now
        if unit is self.unit:
            state.book.ledger.close_before(now)
            return []
        state.unit = unit
        state.open(state.appointments())
        return list(state.continue_courses())

    @takes_effort
    def make_room(
        self, patient: Patient, *, time_limit: float = 10, effort: float | None = None
    ) -> Offer | None:
        """An offer to a new patient that moves the fewest visits of others. Nobody is dropped."""
        state, unit, name = self._state, self.unit, self._checked(patient).patient
        if (
            name in state.patients
            or not (rest := state.rest(patient, 0))
            or not state.book.alone(rest).bookable
        ):
            return None
        due = (
            {}
            if unit.day_of(patient.due or unit.days + 1) <= unit.days
            else {"due": unit.days, "due_time": None}
        )
        new = replan(
            unit,
            [replace(p, requested=None) for p in state.patients.values()],
            self.plan(),
            add=[replace(patient, requested=None, earliest=rest.earliest, **due)],  # type: ignore[arg-type]
            from_day=self.today,
            from_time=dt.timedelta(minutes=state.now.minutes),  # type: ignore[arg-type]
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
        reason, whole = (
            wording.moves_in_words(moves, new.status == "optimal", unit),
            (tuple(state.appointments()), new.appointments),
        )
        return Offer(patient, own, wording.when_of(own, unit), reason, moves, _whole_diary=whole)

    def plan(self) -> Plan:
        """The bookings as a `Plan`, which has passed `check`."""
        state = self._state
        appointments, patients = state.book.numbered(), tuple(state.patients.values())
        for fault in state.faults(appointments):
            raise RuntimeError(f"a fault in the diary made an invalid plan: {fault}")
        undated = Waitlist(
            tuple(replace(p, requested=None) if p.requested else p for p in patients)
        )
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
            unscheduled=tuple(Unscheduled(name, no_room) for name in sorted(state.unfinished)),
            missed=(),
            margin=state.margin,
            put_off=state.delayed_visits(),
            locked=tuple(sorted(state.locked)),
            unit=self.unit,
            waitlist=Waitlist(patients),
            notices=(FOR_ONE_ANALYST, *self._notices, *build_instance(self.unit, undated).notices),
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per appointment."""
        return self.plan().to_frame()

    def to_dict(self) -> dict[str, Any]:
        """What `save` writes, as Python data."""
        return self._saved().to_dict()

    def save(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Write the diary as JSON, whole or not at all.

        Without ``overwrite``, it replaces only a file that it last read or wrote itself.
        """
        check_file_name(path, ".json")
        file = Path(path).resolve()
        if file.exists() and not overwrite and self._stamps.get(file) != file.stat().st_mtime_ns:
            why = (
                "has changed since this diary last read or wrote it"
                if file in self._stamps
                else "already exists"
            )
            raise InputError(f"{path} {why}. Save under another name, or set overwrite=True.")
        self._saved().save(path)
        self._stamps[file] = file.stat().st_mtime_ns

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Read a file written by `save`."""
        if Path(path).suffix.lower() in (".xlsx", ".csv"):
            raise InputError(f"{path} is no saved diary. To start from a table, give it as booked.")
        saved = SavedDiary.load(path)
        now: dict[str, Any] = {"today": saved.today, "time": dt.timedelta(minutes=saved.minutes)}
        try:
            diary = cls(saved.unit, saved.forecast, booked=saved, waitlist=saved.patients, **now)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        diary._stamps[Path(path).resolve()] = Path(path).stat().st_mtime_ns
        return diary

    def __repr__(self) -> str:
        return f"<Diary: {self._saved().summary()}>"

    def _repr_html_(self) -> str:
        return self.plan()._repr_html_()

    def _saved(self) -> SavedDiary:
        plan, state = self.plan(), self._state
        return SavedDiary(
            notices=(FOR_ONE_ANALYST,),
            unit=self.unit,
            today=self.today,
            minutes=state.now.minutes,
            margin=plan.margin,
            patients=plan.waitlist.patients,
            appointments=plan.appointments,
            put_off=plan.put_off,
            locked=plan.locked,
            unfinished=tuple(sorted(state.unfinished)),
            forecast=state.typical,
            seen={batch: count for batch, count in state.forecast.seen.items() if count},
        )

    def _known(self, patient: Patient | str) -> Patient:
        name, patients = getattr(patient, "patient", patient), self._state.patients
        if not isinstance(name, str) or name not in patients:
            raise InputError(unknown("booked patient", name, list(patients)[:_MOST_SUGGESTED]))
        return patients[name]

    def _checked(self, patient: Patient) -> Patient:
        if not isinstance(patient, Patient):
            raise InputError(f"{shown(patient)} is no patient. Give an mdcu.Patient.")
        for_each([patient], self._state.book.alone)
        return patient

    def _patient_of(self, offer: Offer) -> Patient:
        if not isinstance(offer, Offer):
            raise InputError(f"{shown(offer)} is no offer. Give one of those that offer returns.")
        return offer.patient


def _times(visits: Iterable[Appointment]) -> list[tuple[int, float, float]]:
    """What a patient is told, which leaves out the chair and the nurse."""
    return [(a.day, a.start, a.end) for a in visits]


def _stale(offer: Offer) -> InputError:
    return InputError(
        f"the offer to {offer.patient.patient} ({offer.when}) is stale: the diary has changed "
        "since, or its time is past. Ask for a new one."
    )
