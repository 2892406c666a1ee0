"""The patients who wait for treatment."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, cast

from cliniccore.clock import format_clock, parse_clock
from cliniccore.days import MAX_DAYS
from cliniccore.errors import InputError, listing, real_number, shown, whole_number
from cliniccore.roster.shifts import skill_names
from cliniccore.settings import plausible_date
from cliniccore.showing import as_html, with_notices
from cliniccore.tables.headings import key
from cliniccore.wording import counted
from mdcu.problem.visit_rules import DURATIONS, MAX_MINUTES, NEEDS, place_of

if TYPE_CHECKING:
    import pandas as pd


MAX_PATIENTS = 200_000
MAX_DAYS_WAITED = 20_000
MAX_PRIORITY = 10_000
COUNTS = {"cycles": 1, "visits_given": 0}  # each with the least that it may be
# A list may have these as mere labels, so they are also copied into the plan's tables.
ALSO_DETAILS = ("preferred_time", "named_nurse", "regimen", *COUNTS, *NEEDS)
_CLOCK_TIMES = (("not_before", math.ceil), ("finish_by", math.floor), ("preferred_time", round))


@dataclass(frozen=True)
class Patient:
    """One row of a waiting list: a treatment to book.

    A field that needs a setting of the unit is only a label in a unit without it.

    Attributes
    ----------
    patient
        A unique identifier.
    infusion_minutes
        Required, unless there is a ``regimen``. In a file it may be written like ``1:30`` or ``1h
        30m``, and a column of hours is named ``infusion_hours``.
    setup_minutes, finish_minutes
        The nurse's work before and after the infusion; one slot each by default. Any of the three
        may be 0, but not all.
    treatment
        A label for the output.
    requested
        When the patient joined the list: a date, or a day number, where -1 is the day before day 1.
        Without ``start_date``, day 1 is taken to follow the latest request.
    earliest, due
        Dates or day numbers, which bound the first visit. A patient who is due within the plan must
        be booked.
    priority
        A weight up to 10,000, and by default 1. Higher counts for more, so invert a scale on which
        1 is the most urgent.
    place
        ``bed`` or ``chair``. By default either will do.
    skills
        What the patient's nurses must have.
    visits, gap_days
        A course of like visits, and the days between them: one gap such as ``7``, or each in turn,
        such as ``1 1 5``. They are weeks if the heading says so.
    earliest_time, due_time
        On that day, the first visit takes the chair no sooner, or no later, than this. The time may
        instead follow the date in ``earliest`` or ``due``; midnight there means none.
    details
        Every other column, such as a name or a drug. They are copied as text into the plan's
        tables.
    not_before
        No step that needs the patient begins before this clock time, on any visit.
    finish_by
        Every visit is over by this clock time.
    preferred_time
        A wish for the time in the chair. It never costs a booking, and counts only in a calm plan.
    named_nurse
        This nurse starts and ends every visit. It needs ``named_nurses``.
    regimen
        The name of one of the unit's ``regimens``.
    cycles
        How many of its cycles are still to go. If that is fewer than the regimen has, the first
        ones count as given.
    visits_given
        How many visits of those cycles to skip, for a patient who is part of the way through.
    tolerance_days
        How far a later visit may move from its day, sooner or later.
    blood_minutes, consult_minutes, mix_minutes
        The length of each step before the chair. They need ``blood_tests``, ``oncologists`` and
        ``pharmacy``. Empty means that there is no such step.
    mix_ahead
        ``yes`` if the drug need not wait for the blood test or the consultation, and may be mixed
        on the day before.
    shelf_minutes
        The longest time from the end of mixing to the end of the infusion.
    acuity
        How much care the visit needs: a whole number up to 20, and by default 1. It needs
        ``acuity_per_nurse``.
    check_every_minutes
        In place of the unit's; 0 means no checks. It needs ``check_minutes``.
    """

    patient: str
    infusion_minutes: float | None = None
    setup_minutes: float | None = None
    finish_minutes: float | None = None
    treatment: str | None = None
    requested: dt.date | int | None = None
    earliest: dt.date | int | None = None
    due: dt.date | int | None = None
    priority: float | None = None
    place: str | None = None
    skills: Sequence[str] = ()
    visits: int = 1
    gap_days: Sequence[int] | int = ()
    earliest_time: str | None = None
    due_time: str | None = None
    details: Mapping[str, str] | None = field(default=None, hash=False)
    not_before: str | None = None
    finish_by: str | None = None
    preferred_time: str | None = None
    named_nurse: str | None = None
    regimen: str | None = None
    cycles: int | None = None
    tolerance_days: int | None = None
    blood_minutes: float | None = None
    consult_minutes: float | None = None
    mix_minutes: float | None = None
    mix_ahead: bool | None = None
    shelf_minutes: float | None = None
    acuity: int | None = None
    check_every_minutes: float | None = None
    visits_given: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.patient, str) or not self.patient.strip():
            raise InputError(f"patient is {shown(self.patient)}; give an identifier as text.")
        for name in DURATIONS:
            if (name == "infusion_minutes" and not self.regimen) or getattr(self, name) is not None:
                self._set(name, real_number(name, getattr(self, name), 0, MAX_MINUTES))
        if self.infusion_minutes == self.setup_minutes == self.finish_minutes == 0:
            raise InputError("all three durations are 0; give the treatment a length.")
        self._check_times()
        self._check_days()
        self._check_course()
        self._check_window()
        self._check_needs()
        if self.priority is not None:
            self._set("priority", real_number("priority", self.priority, 0, MAX_PRIORITY))
        self._set("place", place_of(self.place))
        self._set("skills", skill_names(self.skills) if self.skills else ())
        if self.details is not None:
            if not isinstance(self.details, Mapping):
                raise InputError(f"details is {shown(self.details)}; give texts by their headings.")
            self._set("details", {str(name): str(text) for name, text in self.details.items()})

    def _check_times(self) -> None:
        """A time with seconds is rounded to the safe side."""
        for name, whole in (("earliest", math.ceil), ("due", math.floor)):
            day, given = getattr(self, name), getattr(self, f"{name}_time")
            times = {whole(parse_clock(given))} if given is not None else set()
            if isinstance(day, dt.datetime) and day.time() != dt.time():
                times.add(whole(parse_clock(day)))
            if len(times) > 1:
                raise InputError(f"{name} and {name}_time give different times. Keep one.")
            if times and day is None:
                raise InputError(f"{name}_time is a time on the day {name}. Give that day too.")
            self._set(f"{name}_time", format_clock(times.pop()) if times else None)

    def _check_window(self) -> None:
        for name, whole in _CLOCK_TIMES:
            if (given := getattr(self, name)) is not None:
                try:
                    self._set(name, format_clock(whole(parse_clock(given))))
                except InputError as error:
                    raise InputError(f"{name}: {error}") from None
        if self.not_before and self.finish_by and self.not_before >= self.finish_by:
            raise InputError(
                f"finish_by ({self.finish_by}) must be after not_before ({self.not_before}). Use "
                "the 24-hour clock."
            )

    def _check_needs(self) -> None:
        for name, checked in NEEDS.items():
            if (given := getattr(self, name)) is not None:
                self._set(name, checked(name, given))
        for name in ("named_nurse", "regimen"):
            if (given := getattr(self, name)) is not None:
                self._set(name, str(given).strip() or None)
        for name, least in COUNTS.items():
            if (given := getattr(self, name)) is not None:
                self._set(name, whole_number(name, given, least, MAX_DAYS))

    def _check_days(self) -> None:
        for name, latest in (
            ("requested", 0),
            ("earliest", MAX_DAYS_WAITED),
            ("due", MAX_DAYS_WAITED),
        ):
            day = getattr(self, name)
            if isinstance(day, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", day):
                self._set(name, plausible_date(day))
            elif isinstance(day, dt.datetime):
                self._set(name, day.date())
            elif not isinstance(day, dt.date | None):
                self._set(name, whole_number(name, day, -MAX_DAYS_WAITED, latest))
        first, due = cast(tuple[Any, Any], (self.earliest, self.due))
        if first is not None and type(first) is type(due) and first > due:
            raise InputError(f"earliest ({first}) is after due ({self.due}). Correct one of them.")
        if (
            first is not None
            and first == due
            and (self.earliest_time or "") > (self.due_time or "24:00")
        ):
            raise InputError(
                f"earliest ({self.earliest_time}) is after due ({self.due_time}) on the same day. "
                "Correct one of them."
            )

    def _check_course(self) -> None:
        self._set("visits", whole_number("visits", self.visits, 1, MAX_DAYS))
        given = self.gap_days if isinstance(self.gap_days, list | tuple) else [self.gap_days]
        gaps = tuple(whole_number("gap_days", gap, 1, MAX_DAYS) for gap in given)
        if len(gaps) == 1 and self.visits > 1:
            gaps *= self.visits - 1
        if len(gaps) != self.visits - 1:
            raise InputError(
                f"visits is {self.visits}, and gap_days has {counted(len(gaps), 'number')}. Give "
                "a course its visits, and one gap or one for each interval between them."
            )
        self._set("gap_days", gaps)

    @property
    def gaps(self) -> tuple[int, ...]:
        """The days from each visit to the next."""
        return cast(tuple[int, ...], self.gap_days)

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)


@dataclass(frozen=True, repr=False)
class Waitlist:
    """Patients in list order, with any notices from reading them.

    ``unreadable`` has each column that was kept only as text, with its fault. That is an error in a
    unit that needs the column.
    """

    patients: tuple[Patient, ...] = ()
    notices: tuple[str, ...] = ()
    unreadable: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "patients", tuple(self.patients))
        if not all(isinstance(patient, Patient) for patient in self.patients):
            raise InputError("a waiting list holds mdcu.Patient objects; or pass a DataFrame.")
        if len(self.patients) > MAX_PATIENTS:
            raise InputError(
                f"the waiting list has {len(self.patients):,} patients; the limit is "
                f"{MAX_PATIENTS:,}. Split it."
            )
        repeated = [n for n, k in Counter(p.patient for p in self.patients).items() if k > 1]
        if repeated:
            raise InputError(f"listed twice: {listing(repeated)}. Give each its own identifier.")

    def __len__(self) -> int:
        return len(self.patients)

    def __repr__(self) -> str:
        return f"<Waitlist: {with_notices(f'{len(self)} patients', self.notices)}>"

    def _repr_html_(self) -> str:
        return as_html(f"{counted(len(self), 'patient')} waiting.", self.notices, self.to_frame())

    def to_frame(self) -> pd.DataFrame:
        """One row per patient, in the form that `read_waitlist` reads."""
        import pandas as pd

        rows = [
            vars(p)
            | {
                "skills": "; ".join(p.skills) or None,
                "visits": p.visits if p.gaps else None,
                "gap_days": " ".join(map(str, p.gaps)) or None,
            }
            for p in self.patients
        ]
        names = [f.name for f in fields(Patient) if f.name != "details"]
        frame = pd.DataFrame(rows, columns=names)
        empty = [name for name in names[2:] if frame[name].isna().all()]
        frame = frame.drop(columns=empty)
        there = [name for name in ALSO_DETAILS if name in frame]
        return with_details(frame, self, [n for n in names if n not in ALSO_DETAILS], there)


def with_details(
    frame: pd.DataFrame, waitlist: Waitlist, reserved: Iterable[str], there: Iterable[str] = ()
) -> pd.DataFrame:
    """Add each ``patient``'s details, unless ``there``. A ``reserved`` heading is marked."""
    import pandas as pd

    details = {p.patient: p.details for p in waitlist.patients if p.details}
    taken, added = {*map(key, reserved), *map(key, frame.columns)}, {}
    for heading in dict.fromkeys(heading for own in details.values() for heading in own):
        if key(heading) in map(key, there):
            continue
        name = heading
        while key(name) in taken:
            name += " (list)"
        taken.add(key(name))
        texts = [details.get(patient, {}).get(heading) or None for patient in frame["patient"]]
        added[name] = pd.Series(texts, frame.index, dtype=object)
    return pd.concat([frame, pd.DataFrame(added)], axis="columns") if added else frame
