"""The infusion unit: its days and hours, its nurses, and its beds and chairs."""

import datetime as dt
from collections import defaultdict
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from cliniccore.clock import DAY, ClockTime, parse_clock
from cliniccore.days import MAX_DAYS, WEEKDAYS, DayName, Weekday, day_name
from cliniccore.errors import InputError, unknown
from cliniccore.files import FilePath
from cliniccore.roster.shifts import Duty, Shift, duty_of
from cliniccore.settings import Date, Settings, Whole
from cliniccore.tables.options import ColumnNames, Texts
from cliniccore.wording import counted
from mdcu.problem.regimens import MAX_REGIMEN_DAYS, Regimen, RegimenDay, regimens_of
from mdcu.problem.regimens_reader import read_regimens
from mdcu.problem.services import STEPS, Pharmacy, Service, Session, Staffed
from mdcu.problem.unit_tables import names_a_table, read_named_table, shifts_in

MAX_NURSES, MAX_BEDS = 200, 1000


class Hours(Settings):
    """A weekday's own hours. A time left out is the unit's usual one."""

    opens: ClockTime | None = None
    closes: ClockTime | None = None


class Spell(NamedTuple):
    """So many ``staff`` at work, in minutes from the unit's opening on that day."""

    begin: int
    end: int
    staff: int


class Unit(Settings):
    """An infusion day unit: its places, its nurses, its hours and its rules.

    Attributes
    ----------
    nurses
        How many are on duty all day. Leave it out if there is a ``roster``.
    beds, chairs
        The places for treatment. Chairs are numbered on from the last bed. A unit with chairs may
        leave out ``beds``.
    days
        Calendar days to plan, closed ones included.
    opens, closes
        The usual hours, within one day. A treatment may end at closing.
    slot_minutes
        Time runs in steps of this length. Each part of a visit is rounded up to whole steps, with a
        notice.
    same_nurse
        The nurse who starts a treatment also watches and ends it. Otherwise the nurses share the
        watching, and the limits on it hold for them together.
    start_date
        The date of day 1. Weekdays and dates need it.
    patients_per_nurse
        How many infusions one nurse may watch at once.
    closed
        Weekdays, dates or day numbers, such as ``["sunday", 2027-01-11]``.
    hours
        A weekday's own hours, such as ``hours.friday = { closes = "14:00" }``.
    roster
        Who is on duty when: a file, a DataFrame or a list of `Shift`.
    columns, ignore_columns
        As for reading any table. They hold for all of the unit's waiting lists.
    blood_tests, oncologists, pharmacy
        The staff of the steps before the chair.
    regimens
        The standard treatments: a file, a DataFrame or a list of `RegimenDay`.
    open_ended
        A course may go on past the last day. Only its visits within the plan are booked.
    turnover_minutes
        A place stays empty this long after each visit. The last turnover may run past closing.
    check_minutes, check_every_minutes
        A nurse spends so many minutes with the patient after every so many minutes of infusion,
        which goes on meanwhile. No check falls in that nurse's break. Without ``same_nurse``, it is
        made by the nurse who set up, or after that nurse's shift by the one who finishes.
    ratio_counts
        Whether ``patients_per_nurse`` counts only running ``infusions``, or ``everyone`` from
        set-up to finishing.
    watch_while_busy
        If false, a nurse who is setting up, checking or finishing watches nobody else, and the
        others must cover.
    acuity_per_nurse
        The most that the ``acuity`` of the patients in one nurse's care may add up to, at any
        moment.
    handover
        If a nurse's shift ends during a visit, a colleague takes the patient over, and is its
        ``finish_nurse``. Otherwise a visit must fit within one shift.
    named_nurses
        The waiting list's ``named_nurse`` is a rule.
    """

    nurses: Annotated[Whole, Field(ge=1, le=MAX_NURSES)]
    beds: Annotated[Whole, Field(ge=0, le=MAX_BEDS)]
    days: Annotated[Whole, Field(ge=1, le=MAX_DAYS)]
    opens: ClockTime
    closes: ClockTime
    slot_minutes: Annotated[Whole, Field(ge=1, le=240)] = 5
    same_nurse: bool = True
    start_date: Date | None = None
    patients_per_nurse: Annotated[Whole, Field(ge=1, le=1000)] | None = None
    chairs: Annotated[Whole, Field(ge=0, le=MAX_BEDS)] = 0
    closed: tuple[DayName, ...] = ()
    hours: dict[Weekday, Hours] = Field(default_factory=dict)
    roster: tuple[Shift, ...] = Field(default=(), repr=False)
    columns: ColumnNames = Field(default_factory=dict, repr=False)
    ignore_columns: Texts = Field(default=(), repr=False)
    blood_tests: Service | None = None
    oncologists: Service | None = None
    pharmacy: Pharmacy | None = None
    regimens: tuple[RegimenDay, ...] = Field(default=(), repr=False, max_length=MAX_REGIMEN_DAYS)
    open_ended: bool = False
    turnover_minutes: Annotated[Whole, Field(ge=0, le=DAY)] = 0
    check_minutes: Annotated[Whole, Field(ge=0, le=DAY)] = 0
    check_every_minutes: Annotated[Whole, Field(ge=1, le=DAY)] | None = None
    ratio_counts: Literal["infusions", "everyone"] = "infusions"
    watch_while_busy: bool = True
    acuity_per_nurse: Annotated[Whole, Field(ge=1, le=1000)] | None = None
    handover: bool = False
    named_nurses: bool = False

    def _sentence(self) -> str:
        return (
            f"An infusion unit with {counted(self.places, 'place')} and "
            f"{counted(self.nurses, 'nurse')}, open from {self.opens} to {self.closes}, over "
            f"{counted(self.days, 'day')}."
        )

    def __init__(self, /, **values: Any) -> None:
        roster = shifts_in(values.get("roster", ()), values.get("start_date"))
        if roster:
            values.setdefault("nurses", len({shift.nurse.casefold() for shift in roster}))
        if values.get("chairs"):
            values.setdefault("beds", 0)
        if names_a_table(regimens := values.get("regimens", ())):
            values["regimens"] = read_named_table("regimens", regimens, read_regimens)
        super().__init__(**values | {"roster": roster})

    def __hash__(self) -> int:
        return hash(self.model_dump_json(exclude={"hours", "columns"}))

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if not self.places:
            raise InputError("beds: 0 will not do without chairs. Give the unit one or the other.")
        for name, hours in {"": Hours(), **self.hours}.items():
            opens, closes = hours.opens or self.opens, hours.closes or self.closes
            if parse_clock(closes) - parse_clock(opens) < self.slot_minutes:
                raise InputError(
                    f"{name and f'hours.{name}: '}closes ({closes}) must be at least one slot "
                    f"after opens ({opens}). Use the 24-hour clock. A unit cannot stay open past "
                    "midnight."
                )
        named = {"closed": self.closed, "hours": self.hours, "roster": [s.day for s in self.roster]}
        for key in STEPS.values():
            named[key] = [session.day for session in getattr(getattr(self, key), "sessions", ())]
        for key, days in named.items():
            if not self.start_date and any(isinstance(day, str | dt.date) for day in days):
                raise InputError(f"{key}: weekdays and dates need a start_date. Add it.")
        if len(self.nurse_names) != self.nurses:
            raise InputError(
                f"nurses is {self.nurses}, but the roster names {len(self.nurse_names)}. "
                "Leave nurses out."
            )
        return self

    @model_validator(mode="after")
    def _rules_have_their_settings(self) -> Self:
        for rule, is_set, needs in (
            ("check_every_minutes", self.check_every_minutes, "check_minutes"),
            ("ratio_counts", self.ratio_counts == "everyone", "patients_per_nurse"),
            ("watch_while_busy", not self.watch_while_busy, "patients_per_nurse"),
        ):
            if is_set and not getattr(self, needs):
                raise InputError(f"{rule} means nothing without {needs}. Add it.")
        for key in STEPS.values():
            if (service := getattr(self, key)) and not service.sessions:
                days = self.hours.values()
                opens = service.opens or min([self.opens, *filter(None, (h.opens for h in days))])
                closes = service.closes or max(
                    [self.closes, *filter(None, (h.closes for h in days))]
                )
                if opens >= closes:
                    raise InputError(
                        f"{key}: it would open at {opens} and close at {closes}. Give both."
                    )
        try:
            _ = self.regimens_by_name
        except InputError as error:
            raise InputError(f"regimens: {error}") from None
        return self

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some settings changed."""
        kept = {key: getattr(self, key) for key in type(self).model_fields}
        if roster := shifts_in(changes.get("roster", ()), (kept | changes)["start_date"]):
            changes["roster"] = roster
            del kept["nurses"]
        return type(self)(**kept | changes)

    def with_nurse_off(self, nurse: str | int, days: Any = None) -> Self:
        """A copy in which a nurse is off on these dates, weekdays or day numbers, or on all."""
        name = str(nurse).strip()
        if name.casefold() not in {known.casefold() for known in self.nurse_names}:
            raise InputError(unknown("nurse", nurse, self.nurse_names))
        days = [days] if isinstance(days, str | int | dt.date) else days
        chosen = None if days is None else {day_name(day) for day in days}
        for day in chosen or ():
            if not any(day in self._names_of(k) for k in range(1, self.days + 1)):
                raise InputError(f"{day} is not among the unit's {self.days} days. Correct it.")
        absent = [
            Shift(nurse=name, day=self.date_of(day) or day, off=True)
            for day in range(1, self.days + 1)
            if chosen is None or chosen.intersection(self._names_of(day))
        ]
        usual = self.roster or [Shift(nurse=name) for name in self.nurse_names]
        return self.replace(roster=[*usual, *absent])

    @property
    def places(self) -> int:
        """Beds and chairs."""
        return self.beds + self.chairs

    @property
    def opening(self) -> int:
        """The usual opening time, in minutes after midnight."""
        return int(parse_clock(self.opens))

    @property
    def open_minutes(self) -> int:
        """The length of a usual day."""
        return int(parse_clock(self.closes)) - self.opening

    def opening_on(self, day: int) -> int:
        """A day's opening time, in minutes after midnight."""
        return self._calendar.get(day, (self.opening, 0))[0]

    def open_minutes_on(self, day: int) -> int:
        """A day's length; 0 if it is closed, or not one of the unit's days."""
        return self._calendar.get(day, (0, 0))[1]

    def date_of(self, day: int) -> dt.date | None:
        """The date of a day counted from 1, if the unit has a ``start_date``."""
        return self.start_date and self.start_date + dt.timedelta(days=day - 1)

    def day_of(self, date: dt.date | int | str) -> int:
        """The day number of a date. A day number is returned as it is."""
        if isinstance(date, str) and isinstance(date := day_name(date), str):
            raise InputError(f"{date} is no single day. Give a date or a day number.")
        if not isinstance(date, dt.date):
            return date
        date = date.date() if isinstance(date, dt.datetime) else date
        if self.start_date is None:
            raise InputError(f"the date {date} needs a start_date in the unit. Add it.")
        return (date - self.start_date).days + 1

    @cached_property
    def nurse_names(self) -> tuple[str, ...]:
        """Nurse 1, nurse 2 and so on, in the order that the roster first names them."""
        if not self.roster:
            return tuple(str(number) for number in range(1, self.nurses + 1))
        names: dict[str, str] = {}
        for shift in self.roster:
            names.setdefault(shift.nurse.casefold(), shift.nurse)
        numbers = [str(number) for number in range(1, len(names) + 1)]
        return tuple(numbers if set(names) == set(numbers) else names.values())

    def skills_of(self, nurse: int) -> frozenset[str]:
        """The skills that any of a nurse's rows gives."""
        return self._skills[nurse - 1]

    def duty_of(self, nurse: int, day: int) -> Duty:
        """A nurse's shifts and breaks on a day."""
        minutes = self.open_minutes_on(day)
        if not self.roster:
            return Duty(((0, minutes),) if minutes else (), ())
        today = self._rows_for(nurse, day)
        eve = self._rows_for(nurse, day - 1) if self._has_nights else []
        return duty_of(today, eve, self.opening_on(day), minutes)

    def service_of(self, step: str) -> Staffed | None:
        """Who does the step ``blood``, ``consult`` or ``mix``."""
        service: Staffed | None = getattr(self, STEPS[step])
        return service

    def spells_of(self, step: str, day: int) -> list[Spell]:
        """When a step's staff work on a day. Day 0 is the eve of the plan."""
        if not (service := self.service_of(step)):
            return []
        sessions, names = self._sessions[step], self._names_of(day)
        own = [session for name in names[:2] for session in sessions.get(name, ())]
        if not own and day >= 1 and not set(names[:2]).intersection(self.closed):
            own = [session for name in names[2:] for session in sessions.get(name, ())]
        if not own and self.open_minutes_on(day):
            usual = service.opens or service.closes or not sessions
            own = sessions.get(None) or [Session()] * bool(usual)
        opening, spells = self.opening_on(day), []
        for session in own:
            opens, closes = session.opens or service.opens, session.closes or service.closes
            begin = int(parse_clock(opens)) - opening if opens else 0
            end = self.open_minutes_on(day) or self.open_minutes
            end = int(parse_clock(closes)) - opening if closes else end
            staff = service.people if session.staff is None else session.staff
            spells += [Spell(begin, end, staff)] * (begin < end and staff > 0)
        return spells

    @cached_property
    def _sessions(self) -> dict[str, dict[Any, list[Session]]]:
        by_step: dict[str, dict[Any, list[Session]]] = {step: {} for step in STEPS}
        for step, by_day in by_step.items():
            for session in getattr(self.service_of(step), "sessions", ()):
                by_day.setdefault(session.day, []).append(session)
        return by_step

    @cached_property
    def regimens_by_name(self) -> dict[str, Regimen]:
        """The regimens, by their names in lower case and without spaces."""
        return regimens_of(self.regimens)

    def _rows_for(self, nurse: int, day: int) -> list[Shift]:
        rows, names = self._rows[nurse - 1], self._names_of(day)
        dated = [row for name in names[:2] for row in rows.get(name, ())]
        weekly = [row for name in names[2:] for row in rows.get(name, ())]
        return dated or weekly or rows.get(None, [])

    @cached_property
    def _has_nights(self) -> bool:
        return any(row.start and row.end and row.end < row.start for row in self.roster)

    def _names_of(self, day: int) -> list[Any]:
        """A day's number, then its date and weekday if they are known."""
        date = self.date_of(day)
        return [day, date, WEEKDAYS[date.weekday()]] if date else [day]

    @cached_property
    def _calendar(self) -> dict[int, tuple[int, int]]:
        calendar, closed = {}, set(self.closed)
        for day in range(1, self.days + 1):
            names = self._names_of(day)
            hours = self.hours.get(names[-1], Hours())
            opens, closes = hours.opens or self.opens, hours.closes or self.closes
            opening = int(parse_clock(opens))
            minutes = 0 if closed.intersection(names) else int(parse_clock(closes)) - opening
            calendar[day] = (opening, minutes)
        return calendar

    @cached_property
    def _rows(self) -> list[dict[Any, list[Shift]]]:
        by_nurse: dict[str, dict[Any, list[Shift]]] = {
            name.casefold(): defaultdict(list) for name in self.nurse_names
        }
        for shift in self.roster:
            by_nurse[shift.nurse.casefold()][shift.day].append(shift)
        return [dict(rows) for rows in by_nurse.values()]

    @cached_property
    def _skills(self) -> list[frozenset[str]]:
        return [
            frozenset(skill for rows in of.values() for row in rows for skill in row.skills)
            for of in self._rows
        ]


def read_unit(path: FilePath) -> Unit:
    """Read a unit from a TOML file."""
    return Unit.from_toml(path)
