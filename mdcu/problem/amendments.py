"""What `replan` is asked to change, and what that leaves fixed, past or still to plan."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from cliniccore.days import MAX_DAYS
from cliniccore.errors import InputError, listing, unknown, whole_number
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import Visit, courses_of
from mdcu.problem.delays import Delays
from mdcu.problem.moment import Moment
from mdcu.problem.remaining import Slack, still_to_come
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Waitlist

Visits = dict[str, list[Appointment]]  # by patient, in order


def names_in(given: Iterable[str]) -> set[str]:
    return {given} if isinstance(given, str) else set(given)


def amended(
    listed: Waitlist, added: Waitlist, gone: set[str], booked: Visits, unit: Unit
) -> Waitlist:
    """The list with some patients put on it, and some taken off."""
    names = [patient.patient for patient in listed.patients]
    for name in sorted(gone - {*names, *booked}, key=str):
        raise InputError(f"cancel: {unknown('patient', name, names)}")
    patients = (*(p for p in listed.patients if p.patient not in gone), *added.patients)
    notices = listed.notices + added.notices
    if absent := sorted(set(booked) - gone - {patient.patient for patient in patients}):
        notices += (f"Booked but not on the list, and so cancelled: {listing(absent)}.",)
    for name, course in courses_of(patients, unit).items():
        if len(booked.get(name, ())) > len(course):
            raise InputError(
                f"{name} is booked {len(booked[name])} times, and the list gives {len(course)} as "
                "their visits. Correct one of the two."
            )
    return Waitlist(patients, notices)


def is_given(a: Appointment, now: Moment, unit: Unit) -> bool:
    """Whether the patient has taken the chair."""
    return (a.day, unit.opening_on(a.day) + a.start) < now


def new_delays(
    days: Mapping[str, int], listed: Waitlist, booked: Visits, now: Moment, unit: Unit
) -> Delays:
    """Each of these patients' next visit, so many days later than it is booked."""
    names, delays = {patient.patient for patient in listed.patients}, {}
    for name, later in days.items():
        if name not in names:
            raise InputError(f"delay: {unknown('patient', name, sorted(names))}")
        own = booked.get(name, [])
        if (k := sum(is_given(a, now, unit) for a in own)) == len(own):
            raise InputError(f"delay: {name} has no visit booked from {now} on. Remove it.")
        delays[name, k] = own[k].day + whole_number(f"the delay of {name}", later, 1, MAX_DAYS)
    return delays


@dataclass(frozen=True)
class Situation:
    """A plan at a moment. A patient's first few visits are settled, and the rest may move."""

    unit: Unit
    listed: Waitlist
    booked: Visits
    now: Moment
    locked: set[str]
    delays: Delays
    slack: Slack

    def has_begun(self, a: Appointment) -> bool:
        """A drug that is mixed counts, unless the day has since been closed."""
        begun = self.now != Moment() and a.begins_before(*self.now, self.unit)
        return a.day < self.now.day or (begun and self.unit.open_minutes_on(a.day) > 0)

    @cached_property
    def settled(self) -> dict[str, int]:
        """By listed patient, how many of their visits stay as they are."""
        counts = {}
        for name in (patient.patient for patient in self.listed.patients):
            own = self.booked.get(name, [])
            stay = [name in self.locked or self.has_begun(a) for a in own]
            moved = [k for k, a in enumerate(own) if self.delays.get((name, k), a.day) != a.day]
            counts[name] = min([sum(stay), *moved])
        return counts

    @cached_property
    def _courses(self) -> dict[str, tuple[Visit, ...]]:
        courses = courses_of(self.listed.patients, self.unit)
        return {name: self.slack.added(name, course) for name, course in courses.items()}

    @cached_property
    def fixed(self) -> list[tuple[Appointment, Visit]]:
        """The settled visits, past or not."""
        return [
            pair
            for name, count in self.settled.items()
            for pair in zip(self.booked.get(name, [])[:count], self._courses[name], strict=False)
        ]

    @cached_property
    def movable(self) -> Visits:
        """With those of cancelled patients that have not begun."""
        return {
            name: own[self.settled.get(name, sum(is_given(a, self.now, self.unit) for a in own)) :]
            for name, own in self.booked.items()
        }

    @property
    def following(self) -> set[str]:
        """The patients whose later visits follow their next one, wherever that goes."""
        return {name for name, count in self.settled.items() if count or (name, 0) in self.delays}

    @cached_property
    def future(self) -> Waitlist:
        rest = []
        for patient in self.listed.patients:
            name, done = patient.patient, self.settled[patient.patient]
            own, delayed = self.booked.get(name, []), (name, done) in self.delays
            rest.append(
                still_to_come(
                    patient, self._courses[name], own, done, self.unit, not_sooner=delayed
                )
            )
        return Waitlist(tuple(filter(None, rest)), self.listed.notices)
