"""A history of referrals and cancellations, and the days of a unit on which they fall."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cliniccore.days import WEEKDAYS
from cliniccore.errors import InputError, listing
from cliniccore.showing import as_html, with_notices
from cliniccore.tables import ReadOptions, Source, strict
from cliniccore.tables.headings import Wanted, key
from cliniccore.tables.options import with_saved_columns
from cliniccore.tables.reader import read_wanted
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import MAX_PATIENTS, Patient, Waitlist
from mdcu.problem.waitlist_reader import (
    PAST_STATUSES,
    USUAL,
    WaitlistLike,
    as_waitlist,
    read_patients,
)

_WEEK = 7
_BOOKED_AHEAD = dt.timedelta(days=_WEEK)  # for a visit whose referral has no date
_WANTED = Wanted(
    ["patient"],
    ["requested", "date", "cancelled"],
    {
        "patient": USUAL["patient"],
        "requested": [
            *USUAL["requested"],
            r"referr(al|ed)( date| on)?|date (referred|of referral)|booked on",
        ],
        "date": [r"(visit|appointment|treatment) date|date of (visit|appointment|treatment)"],
        "cancelled": [
            r"(cancell?(ed|ation)|withdrawn)( date| on)?|date (of )?(cancell?(ed|ation)|withdrawn)"
        ],
    },
)


@dataclass(frozen=True, repr=False)
class History:
    """Patients in the order of their referrals, each with the date ``requested``.

    ``cancelled`` has, by patient, the date on which the unit heard of it.
    """

    waitlist: Waitlist
    cancelled: Mapping[str, dt.date] = field(default_factory=dict)

    def __post_init__(self) -> None:
        listed = (
            self.waitlist if isinstance(self.waitlist, Waitlist) else Waitlist(tuple(self.waitlist))
        )
        asked: dict[str, Any] = {p.patient: p.requested for p in listed.patients}
        if not asked:
            raise InputError("the history is empty. Give it at least one referral.")
        if undated := [name for name, day in asked.items() if not isinstance(day, dt.date)]:
            raise InputError(
                f"a history needs the date requested, and {listing(undated)} have none. Add it."
            )
        for name, date in self.cancelled.items():
            if name not in asked or not isinstance(date, dt.date) or date < asked[name]:
                raise InputError(
                    f"cancelled: {name} needs a date, on or after the date requested. Correct it."
                )
        ordered = tuple(sorted(listed.patients, key=lambda patient: asked[patient.patient]))
        object.__setattr__(self, "waitlist", replace(listed, patients=ordered))

    def __len__(self) -> int:
        return len(self.waitlist)

    def __repr__(self) -> str:
        return f"<History: {with_notices(self._sentence(), self.waitlist.notices)}>"

    def _repr_html_(self) -> str:
        return as_html(f"{self._sentence()}.", self.waitlist.notices, self.waitlist.to_frame())

    def _sentence(self) -> str:
        return f"{len(self):,} referrals, {len(self.cancelled):,} cancelled"


HistoryLike: TypeAlias = "History | WaitlistLike"


def read_history(source: Source, **options: Any) -> History:
    """Read a waiting list that also has the dates ``requested`` and, optionally, ``cancelled``.

    A list of past visits will do instead, with the ``date`` of each. ``options`` are those of
    `cliniccore.tables.ReadOptions`.
    """
    reading = ReadOptions(**options)
    ours = {
        name: heading
        for name, heading in reading.columns.items()
        if key(name) in map(key, _WANTED.names)
    }
    table = read_wanted(
        source, _WANTED, reading.replace(columns=ours), others=False, most_rows=MAX_PATIENTS
    )
    if "requested" not in table and "date" not in table:
        raise InputError(
            f"{table.name}: there is no column for the date of each referral, or of each "
            f"visit. Say which it is with {_WANTED.naming({'requested': 'HEADING'})}."
        )
    strict.blank_nulls(table, _WANTED.optional)
    with strict.all_faults(table, _WANTED):
        dates = {
            name: strict.checked(table, name, table.days(name), _a_date)
            for name in _WANTED.optional
        }
        first = "requested" if "requested" in table else "date"
        table.filled(first, dates[first])
    listed = _as_a_list(source, reading, table._headings)
    patients, notices = list(listed.patients), [*table.notices, *listed.notices]
    fixed = [
        k
        for k, p in enumerate(patients)
        if dates["date"][k] and p.earliest is None and p.due is None
    ]
    for k in fixed:
        asked = min(dates["requested"][k] or dates["date"][k] - _BOOKED_AHEAD, dates["date"][k])
        patients[k] = replace(
            patients[k], requested=asked, earliest=dates["date"][k], due=dates["date"][k]
        )
    patients = [
        p if p.requested else replace(p, requested=day - _BOOKED_AHEAD)
        for p, day in zip(patients, dates["date"], strict=True)
    ]
    if fixed:
        notices.append(
            f"{table.name}: a visit with a date, and no earliest or due, must be on that date."
        )
    if "requested" not in table:
        notices.append(
            f"{table.name}: with no date requested, each visit is taken as booked a week ahead, "
            "and none as an add-on."
        )
    cancelled = {p.patient: day for p, day in zip(patients, dates["cancelled"], strict=True) if day}
    return History(
        Waitlist(tuple(patients), tuple(dict.fromkeys(notices)), listed.unreadable), cancelled
    )


def _a_date(day: Any) -> dt.date:
    if not isinstance(day, dt.date):
        raise InputError(f"{day} is no date. Write it like 2027-01-04.")
    return day


def _as_a_list(source: Source, reading: ReadOptions, headings: Mapping[str, str]) -> Waitlist:
    own = [name for name in ("date", "cancelled") if name in headings]
    columns = {name: heading for name, heading in reading.columns.items() if key(name) not in own}
    columns |= {"requested": headings["requested"]} if "requested" in headings else {}
    ignored = [*reading.ignore_columns, *(headings[name] for name in own)]
    reading = reading.replace(columns=columns, ignore_columns=ignored)
    return read_patients(
        source,
        reading,
        read_elsewhere=[headings[name] for name in own],
        repeats=True,
        statuses=PAST_STATUSES,
    )


def as_history(source: HistoryLike, unit: Unit) -> History:
    if not unit.start_date:
        raise InputError("a history has dates, so the unit needs a start_date. Add it.")
    if isinstance(source, str | PathLike) or hasattr(source, "columns"):
        source = read_history(source, **with_saved_columns(unit, {}))
    history = source if isinstance(source, History) else History(as_waitlist(source, unit))
    as_waitlist(history.waitlist, unit)
    return history


class Referral(NamedTuple):
    """Days are the unit's day numbers. The patient has an ``earliest``, and no other day.

    ``working_days`` are from the referral to the due date.
    """

    patient: Patient
    arrives: int
    due: int | None
    cancels: int | None
    working_days: int | None

    def shifted(self, days: int, name: str) -> "Referral":
        earliest = self.first + days
        due, cancels = (None if day is None else day + days for day in (self.due, self.cancels))
        return Referral(
            replace(self.patient, patient=name, earliest=earliest),
            self.arrives + days,
            due,
            cancels,
            self.working_days,
        )

    @property
    def first(self) -> int:
        assert isinstance(self.patient.earliest, int)
        return self.patient.earliest

    def is_add_on(self, urgent_days: int) -> bool:
        return self.working_days is not None and self.working_days <= urgent_days


def working_days_until(day: int, unit: Unit) -> int:
    """A running count of the days whose weekday the unit works. Holidays count too."""
    first = unit.start_date.weekday() if unit.start_date else 0
    works = [WEEKDAYS[(first + k) % _WEEK] not in unit.closed for k in range(_WEEK)]
    weeks, rest = divmod(day, _WEEK)
    return weeks * sum(works) + sum(works[:rest])


def referrals_of(history: History, unit: Unit) -> list[Referral]:
    """Without an ``earliest``, a patient can come from the day after the referral."""
    found = []
    for p in history.waitlist.patients:
        arrives = unit.day_of(p.requested or 0)
        due, cancels = (
            None if day is None else unit.day_of(day)
            for day in (p.due, history.cancelled.get(p.patient))
        )
        first = (
            arrives + (due != arrives)
            if p.earliest is None
            else max(unit.day_of(p.earliest), arrives)
        )
        timed = (
            p.earliest_time if p.earliest is not None and unit.day_of(p.earliest) == first else None
        )
        own = replace(
            p,
            requested=None,
            earliest=first,
            earliest_time=timed,
            due=None,
            due_time=None,
            details=None,
        )
        days = (
            None
            if due is None
            else working_days_until(due, unit) - working_days_until(arrives, unit)
        )
        found.append(Referral(own, arrives, due, cancels, days))
    return found


def resampled(referrals: Sequence[Referral], days: int, seed: Sequence[int]) -> list[Referral]:
    """Another run of referrals for days 1 to ``days``, as varied as the history's.

    Each day gets those of a day of the history that has the same weekday, in a new order.
    """
    rng, by_day = np.random.default_rng(seed), defaultdict(list)
    for referral in referrals:
        by_day[referral.arrives].append(referral)
    known, found = range(min(by_day), max(by_day) + 1), list[Referral]()
    lead = min(max(referral.first - referral.arrives for referral in referrals), days + _WEEK)
    for day in range(1 - lead, days + 1):
        alike = [other for other in known if (other - day) % _WEEK == 0]
        source = int(rng.choice(alike)) if alike else min(known) - 1
        for k in rng.permutation(len(by_day[source])):
            if 1 <= by_day[source][k].first + day - source <= days:
                found.append(by_day[source][k].shifted(day - source, str(len(found))))
    return found
