"""What a clinic file says, and what follows from it directly."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from cliniccore import spans
from cliniccore.clinic.patients import PatientType
from cliniccore.clinic.staff import (
    MAX_MEMBERS,
    PHYSICIAN,
    Break,
    CallingOrText,
    Member,
    Resource,
    Shift,
)
from cliniccore.clock import DAY, ClockTime, ExactTime, parse_clock
from cliniccore.errors import InputError, shown, unknown
from cliniccore.settings import Name, Number, Probability, Settings, Whole, derived
from cliniccore.sim.distributions import Delay, Lateness
from cliniccore.spans import Span
from cliniccore.tables.options import ColumnNames

MAX_SLOTS = 5_000
_LAST_WALK_IN = 120  # minutes before closing, for a clinic's own `walk_ins`


def _count_or_names(value: Any) -> Any:
    if isinstance(value, list | tuple):
        names = [name.strip() for name in value if isinstance(name, str)]
        if len(value) == len(names) <= MAX_MEMBERS and all(0 < len(name) <= 200 for name in names):
            return tuple(names)
    elif isinstance(value, str) and value.strip().isdecimal() and len(value) < 9:
        return _count_or_names(int(value))
    elif not isinstance(value, bool) and value in range(MAX_MEMBERS + 1):
        return int(value)
    raise InputError(
        f'{shown(value)} will not do. Give a number up to {MAX_MEMBERS:,}, or names like ["Dr A"].'
    )


class Booking(Settings):
    """A row of the template that is in use today."""

    time: ExactTime
    type: Name
    physician: Member | None = None


class Hours(NamedTuple):
    """One member's time, in minutes from opening. ``duty`` is the shifts less the breaks."""

    shifts: list[Span]
    breaks: list[Span]
    duty: list[Span]


class Description(Settings):
    """The keys of a clinic. `Clinic` adds the checks, and reads the files that they name.

    Attributes
    ----------
    opens, closes
        A closing time that is not after opening is on the next day. ``"00:00"`` to ``"24:00"``
        never closes.
    physicians
        A number up to 1,000, or a list of names. Each has their own list of appointments.
    types
        Up to 100 types of patient.
    resources
        Up to 100 pools of staff or rooms, other than the physicians.
    overtime_risk, give_up_limit
        What a search allows: the share of days that run past closing, and of patients who give up.
    no_show
        The chance that a booked patient does not come.
    lateness
        Minutes after the appointment at which patients arrive. Negative is early.
    walk_ins
        The number expected in a day, in the mix of the booked types. They come until
        ``walk_ins_until``; or else until two hours before closing, or halfway through a shorter
        day.
    walk_ins_until
        When walk-ins stop coming.
    shifts, breaks
        Hours on duty. Whoever has no shift works from opening to closing. The key ``roster`` reads
        both from a file.
    columns
        As for reading any table. They hold for the clinic's templates.
    pooled
        The physicians share one list, and whoever is free sees the next patient.
    cover
        A colleague sees the booked patients of a physician who is away.
    seen_early
        If false, a patient who comes early waits for their appointment before the first step.
    physician_late
        How late each physician starts.
    calling
        Whom each resource calls next, by its name. By default that is whoever came first; or the
        highest priority, if the types' priorities differ.
    days
        For a clinic that never closes: how many days in a row make one run.
    template
        The appointments in use today: a file, or rows of ``time``, ``type`` and ``physician``.
        A row with a ``count`` stands for that many patients. With one type, ``type`` is optional.
    """

    opens: ClockTime
    closes: ExactTime
    physicians: Annotated[int | tuple[str, ...], BeforeValidator(_count_or_names)] = 0
    types: Annotated[tuple[PatientType, ...], Field(min_length=1, max_length=100)]
    resources: Annotated[tuple[Resource, ...], Field(max_length=100)] = ()
    overtime_risk: Probability = 0.05
    no_show: Annotated[Number, Field(ge=0, lt=1)] = 0
    lateness: Lateness | None = None
    walk_ins: Annotated[Number, Field(ge=0, le=10_000)] = 0
    walk_ins_until: ClockTime | None = None
    breaks: Annotated[tuple[Break, ...], Field(max_length=5_000)] = ()
    columns: ColumnNames = Field(default_factory=dict, repr=False)
    pooled: bool = False
    cover: bool = False
    seen_early: bool = True
    shifts: Annotated[tuple[Shift, ...], Field(max_length=5_000)] = ()
    physician_late: Delay | None = None
    calling: dict[Name, CallingOrText] = Field(default_factory=dict)
    give_up_limit: Probability = 0.05
    days: Annotated[Whole, Field(ge=1, le=100)] = 1
    template: Annotated[tuple[Booking, ...], Field(max_length=MAX_SLOTS, repr=False)] = ()

    def __hash__(self) -> int:
        return hash((self.opens, self.closes, self.physicians, self.types))

    @property
    def counts(self) -> dict[str, int]:
        """How many there are of each resource, any physicians included."""
        physicians = len(self.physicians) if isinstance(self.physicians, tuple) else self.physicians
        own = {PHYSICIAN: physicians} if physicians else {}
        return {resource.name: resource.count for resource in self.resources} | own

    @property
    def lists(self) -> int:
        """How many physicians have a list of their own."""
        return 0 if self.pooled else self.counts.get(PHYSICIAN, 0)

    def names_of(self, resource: str) -> list[str]:
        """Its members' names. Those that were not given are like ``nurse 2``."""
        given = next((r.names for r in self.resources if r.name == resource), self.physicians)
        names = list(given) if isinstance(given, tuple) else []
        numbers = range(len(names) + 1, self.counts.get(resource, 0) + 1)
        return names + [f"{resource} {number}" for number in numbers]

    def number_of(self, resource: str, member: int | str) -> int:
        """A member's number, counted from 1, from their name or number."""
        names = self.names_of(resource)
        numbers = {str(number): number for number in range(1, len(names) + 1)}
        named = {plain_name(name): number for number, name in enumerate(names, start=1)}
        number = (numbers | named if isinstance(member, str) else numbers).get(
            plain_name(str(member))
        )
        if number is None and isinstance(member, str) and not member.isdecimal():
            raise InputError(unknown(resource, member, names))
        if number is None:
            raise InputError(f"there is no {resource} {member}: the clinic has {len(names)}.")
        return number

    def eligible(self, kind: PatientType) -> tuple[int, ...]:
        """The physicians who may see a type, counted from 1."""
        if kind.physicians is None:
            return tuple(range(1, self.counts.get(PHYSICIAN, 0) + 1))
        return tuple(sorted({self.number_of(PHYSICIAN, member) for member in kind.physicians}))

    @property
    def balanced(self) -> bool:
        """Lists are sized by hours on duty, within one, if each physician may see every type."""
        return all(len(self.eligible(kind)) == self.lists for kind in self.types if kind.share)

    @property
    def opening(self) -> float:
        """Opening time in minutes after midnight."""
        return parse_clock(self.opens)

    @property
    def open_minutes(self) -> float:
        """The length of one day. A closing time that is not after opening is on the next day."""
        return (parse_clock(self.closes) - self.opening) % DAY or DAY

    @property
    def closing(self) -> float:
        """The end of the last of the ``days``, in minutes from the first opening."""
        return (self.days - 1) * DAY + self.open_minutes

    @property
    def overnight(self) -> bool:
        return self.opening + self.open_minutes > DAY or self.open_minutes == DAY

    def from_opening(self, clock: float) -> float:
        """Minutes after midnight, as minutes from opening."""
        return (clock - self.opening) % DAY if self.overnight else clock - self.opening

    def no_show_of(self, kind: PatientType) -> float:
        return self.no_show if kind.no_show is None else kind.no_show

    def walk_in_minutes(self, kind: PatientType) -> float:
        """For how long after opening a type's hourly rates hold."""
        return self._until(kind.walk_ins_until or self.walk_ins_until) or self.open_minutes

    def _until(self, clock: str | None) -> float | None:
        return None if clock is None else self.from_opening(parse_clock(clock)) or DAY

    def spells(self, kind: PatientType) -> list[tuple[float, float, float]]:
        """A day's walk-ins of a type: from, until, and the number expected."""
        found = []
        if self.walk_ins and kind.share:
            usual = self.open_minutes - min(_LAST_WALK_IN, self.open_minutes / 2)
            until = self._until(kind.walk_ins_until or self.walk_ins_until) or usual
            found.append((0.0, until, self.walk_ins * kind.share))
        rates, until = kind.walk_ins_per_hour or (), self.walk_in_minutes(kind)
        edges = [*(60.0 * k for k in range(len(rates)) if 60 * k < until), until]
        for begin, end, rate in zip(edges, edges[1:], rates, strict=False):
            found.append((begin, end, rate * (end - begin) / 60))
        return found

    def walk_ins_of(self, kind: PatientType) -> float:
        """The number expected in a day."""
        return sum(expected for _, _, expected in self.spells(kind))

    def spans_of(self, row: Break | Shift) -> Iterator[Span]:
        """A shift or break on each day that it falls on."""
        start = parse_clock(row.start or self.opens)
        length = (parse_clock(row.end or self.closes) - start) % DAY or DAY
        for day in range(-1, self.days + 1):
            begin = start - self.opening + day * DAY
            if day == 0 or (begin < self.closing and begin + length > 0):
                yield begin, begin + length

    def members_of(self, row: Break | Shift) -> range:
        """Whose it is, counted from 0."""
        if (member := row.name or row.number) is None:
            return range(self.counts[row.resource])
        number = self.number_of(row.resource, member)
        return range(number - 1, number)

    @derived
    def hours(self) -> dict[str, list[Hours]]:
        """By resource and member. A member's own shifts replace those that are everyone's."""
        shifts: dict[tuple[str, int, bool], list[Span]] = {}
        breaks: dict[tuple[str, int], list[Span]] = {}
        for shift in self.shifts:
            for member in self.members_of(shift):
                key = shift.resource, member, bool(shift.name or shift.number)
                shifts.setdefault(key, []).extend(() if shift.off else self.spans_of(shift))
        for pause in self.breaks:
            for member in self.members_of(pause):
                breaks.setdefault((pause.resource, member), []).extend(self.spans_of(pause))

        def of(resource: str, member: int) -> Hours:
            usual = shifts.get((resource, member, False), [(0, self.closing)])
            own = spans.within(shifts.get((resource, member, True), usual), 0, self.closing)
            pauses = spans.merged(breaks.get((resource, member), []))
            return Hours(own, pauses, spans.without(own, pauses))

        return {name: [of(name, k) for k in range(count)] for name, count in self.counts.items()}

    def duty_minutes(self, resource: str, begin: float = 0, end: float = math.inf) -> list[float]:
        """Each member's time on duty, in all or between two times."""
        return [spans.length(spans.within(own.duty, begin, end)) for own in self.hours[resource]]

    def workloads(self) -> dict[str, float]:
        """The minutes that an average booked patient asks of each member of each resource."""
        return {
            name: sum(kind.share * kind.demand(name)[0] for kind in self.types) / count
            for name, count in self.counts.items()
        }


def plain_name(name: str) -> str:
    """So that Dr. A is Dr A."""
    return " ".join(name.replace(". ", " ").casefold().split())
