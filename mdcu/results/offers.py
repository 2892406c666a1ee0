"""The times that a diary offers a patient, each with its reason."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from cliniccore.clock import clock_of_day
from cliniccore.wording import counted
from mdcu.problem.appointments import Appointment
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient
from mdcu.results.plan import Change


@dataclass(frozen=True)
class Offer:
    """A time for each of a patient's visits. ``day``, ``start`` and ``end`` are the first visit's.

    The beds, and nurses who are alike, are numbered only in `Diary.plan`. ``moves`` are the other
    patients' visits that must change first; they are empty but in an offer from `Diary.make_room`.
    """

    patient: Patient
    appointments: tuple[Appointment, ...]
    when: str
    reason: str
    moves: tuple[Change, ...] = ()
    _replaces: tuple[Appointment, ...] = field(default=(), repr=False, compare=False)
    _delayed: bool = field(default=False, repr=False)
    _whole_diary: tuple[tuple[Appointment, ...], ...] = field(default=(), repr=False, compare=False)

    @property
    def day(self) -> int:
        return self.appointments[0].day

    @property
    def start(self) -> float:
        return self.appointments[0].start

    @property
    def end(self) -> float:
        return self.appointments[0].end

    def __str__(self) -> str:
        return f"{self.when}. {self.reason}"

    def __repr__(self) -> str:
        return f"<Offer to {self.patient.patient}: {self.when}>"


class Offers(list[Offer]):
    """The best first. If there is none, ``shortage`` says why, and ``room`` what would make some.

    ``room`` is searched for when it is first asked for or printed, which can take some seconds.
    """

    def __init__(
        self,
        offers: Iterable[Offer],
        shortage: Callable[[], str] = str,
        room: Callable[[], Offer | None] = lambda: None,
        locked: int = 0,
    ) -> None:
        super().__init__(offers)
        self._shortage, self._room, self._locked = shortage, room, locked

    @cached_property
    def shortage(self) -> str | None:
        return None if self else self._shortage()

    @cached_property
    def room(self) -> Offer | None:
        return None if self else self._room()

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            [(offer.when, offer.reason) for offer in self], columns=["when", "reason"]
        )

    def __str__(self) -> str:
        if self:
            return "\n".join(f"{k}. {offer}" for k, offer in enumerate(self, start=1))
        way = "No way was found to make room by moving others."
        way += f" Those who are locked ({self._locked:,}) were left where they are." * bool(
            self._locked
        )
        way = f"To make room: {self.room}" if self.room else way
        return f"Nothing fits: {self.shortage}. {way}"

    def __repr__(self) -> str:
        return str(self) if self else f"Nothing fits: {self.shortage}."


class Facts(NamedTuple):
    """Of an offer's first visit. Days count from 1, and the places include its own."""

    soonest: int
    due: int | None
    most_places: int
    expected: float


def day_in_words(day: int, unit: Unit) -> str:
    date = unit.date_of(day)
    return f"{date:%a} {date.day} {date:%b}" if date else f"day {day}"


def time_in_words(a: Appointment, unit: Unit) -> str:
    return f"{day_in_words(a.day, unit)} at {clock_of_day(unit.opening_on(a.day) + a.start)}"


def when_of(appointments: tuple[Appointment, ...], unit: Unit) -> str:
    first, *later = appointments
    opens = unit.opening_on(first.day)
    text = f"{time_in_words(first, unit)}, until {clock_of_day(opens + first.end)}"
    text += f" (come at {clock_of_day(opens + first.arrival)})" * (first.arrival < first.start)
    return (
        text[0].upper()
        + text[1:]
        + f"; then {', '.join(time_in_words(a, unit) for a in later)}" * bool(later)
    )


def reason_of(first: Appointment, patient: Patient, facts: Facts, unit: Unit) -> str:
    later = first.day - facts.soonest
    text = "It is the soonest day with room"
    if later:
        text = (
            f"It is {counted(later, 'day')} later than need be, which leaves "
            f"{day_in_words(facts.soonest, unit)} for others"
        )
    if facts.due is not None:
        spare = facts.due - first.day
        text += (
            f", and is {counted(spare, 'day')} before the due date"
            if spare
            else ", and is the due date"
        )
    places = "places" if unit.beds and unit.chairs else "chairs" if unit.chairs else "beds"
    text += f". During it, the {places} in use reach {facts.most_places} of {unit.places}"
    if round(facts.expected):
        text += f", with about {counted(round(facts.expected), 'more visit')} expected that day"
    if patient.preferred_time:
        kept = clock_of_day(unit.opening_on(first.day) + first.start) == patient.preferred_time
        text += (
            ". It is the preferred time"
            if kept
            else f". The preferred time is {patient.preferred_time}"
        )
    return text + "."


def moves_in_words(moves: tuple[Change, ...], proven: bool, unit: Unit) -> str:
    each = [
        f"{move.patient} from {time_in_words(move.was, unit)} to {time_in_words(move.now, unit)}"
        for move in moves
        if move.was and move.now
    ]
    if not each:
        return "Nobody's time changes, but some get another nurse or chair."
    return f"It moves {'; '.join(each)}. " + (
        "No fewer visits will do." if proven else "That is the fewest that was found."
    )
