"""A template: the day's slots as a table of time, type and physician."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import pandas as pd

from cliniccore.clinic import template_rows
from cliniccore.clinic.checks import covered_until
from cliniccore.clinic.description import MAX_SLOTS, Booking, Description
from cliniccore.clinic.staff import PHYSICIAN
from cliniccore.clock import DAY, clock_of_day, exact_clock, parse_clock
from cliniccore.errors import InputError, listing, shown, unknown
from cliniccore.tables import ReadOptions, Source, strict
from cliniccore.tables.counts import COUNT_HEADINGS, disown_unless_counts, read_counts
from cliniccore.tables.headings import Wanted
from cliniccore.tables.options import with_saved_columns
from cliniccore.tables.reader import read_wanted, unused

_COLUMNS = ("time", "type", "physician")
_USUAL = {
    "time": [r"(appointment|appt|slot|start) (time|start)|start"],
    "type": [r"(appointment|appt|slot|visit|patient) type"],
    "physician": [r"(physician|doctor|provider|clinician|consultant)( no| number| name)?"],
    "count": [COUNT_HEADINGS],
}
_DAY_HEADINGS = r"(\w+ )?(date|day)|weekday|day of (the )?week"
_LONG_AHEAD = 45  # minutes for which a patient would reach a physician who is away
_POOLED = (
    "The template names physicians, but the clinic has no separate lists, so that is not used."
)


@dataclass(frozen=True, order=True)
class Slot:
    """``time`` is minutes from opening. Physicians count from 1; with no lists, there is none."""

    time: float
    type: str
    physician: int | None = None


class _Fault(InputError):
    """The column at fault, and why."""


class _Slots:
    """Makes sound slots from what a user gave."""

    def __init__(self, clinic: Description) -> None:
        self.clinic = clinic
        self.kinds = {kind.name.casefold(): kind for kind in clinic.types}
        self.eligible = {kind.name: clinic.eligible(kind) for kind in clinic.types}
        self.covered = {
            kind.name: {
                step.resource: covered_until(clinic, kind, step.resource, "shifts")
                for step in kind.steps
                if step.resource
            }
            for kind in clinic.types
        }
        self._numbers: dict[Any, int] = {}

    def make(self, time: float, name: str, physician: Any) -> Slot:
        clinic = self.clinic
        if not 0 <= time < clinic.open_minutes:
            raise _Fault(
                "time", f"it is outside the hours {clinic.opens} to {clinic.closes}. Move it."
            )
        if not (kind := self.kinds.get(str(name).casefold())):
            raise _Fault("type", unknown("type", name, self.eligible))
        ends = dict(self.covered[kind.name])
        number = self._physician(kind.name, physician) if clinic.lists else None
        if number and PHYSICIAN in ends and not clinic.cover:
            shifts = clinic.hours[PHYSICIAN][number - 1].shifts
            ends[PHYSICIAN] = shifts[-1][1] if shifts else 0
        for resource, end in ends.items():
            if time + (clinic.days - 1) * DAY >= end:
                own = number and resource == PHYSICIAN
                who = f"{clinic.names_of(PHYSICIAN)[(number or 1) - 1]} is not" if own else None
                when = f"after {clock_of_day(clinic.opening + end)}" if end else "on this day"
                raise _Fault(
                    "time", f"{who or f'no {resource} is'} on duty {when}. Move the appointment."
                )
        return Slot(time, kind.name, number)

    def _physician(self, kind: str, given: Any) -> int | None:
        allowed, clinic = self.eligible[kind], self.clinic
        if given is None and len(allowed) == 1:
            return allowed[0]
        if given is None and PHYSICIAN not in self.covered[kind]:
            return None
        if given is None:
            raise _Fault("physician", "it is missing. Fill it in, or set pooled = true.")
        if given not in self._numbers:
            try:
                self._numbers[given] = clinic.number_of(PHYSICIAN, _whole(given))
            except InputError as error:
                raise _Fault("physician", str(error)) from None
        if self._numbers[given] not in allowed:
            names = [physician_label(clinic, number) for number in allowed]
            raise _Fault(
                "physician", f"physician {given} does not see this type. Use {listing(names)}."
            )
        return self._numbers[given]


def _whole(given: Any) -> Any:
    """A spreadsheet may give 2 as 2.0 or 2,0."""
    head, _, tail = str(given).replace(",", ".").partition(".")
    if head.isdecimal() and len(head) < 9 and not tail.strip("0"):
        return str(int(head)) if isinstance(given, str) else int(head)
    return str(given)


def physician_label(clinic: Description, number: int | None) -> Any:
    """The physician's name if they were given one, and otherwise their number."""
    named = number and isinstance(clinic.physicians, tuple)
    return clinic.names_of(PHYSICIAN)[(number or 1) - 1] if named else number


def read_template(
    source: Source, clinic: Description, *, has_flags: bool = True, **options: Any
) -> tuple[list[Slot], list[str]]:
    """The slots of a CSV file, workbook or DataFrame, and any notices from reading it.

    ``has_flags`` is false if a settings file names the template, so that no flag can reach it.
    """
    needed = ["time", *["type"] * (len(clinic.types) > 1), *["physician"] * (clinic.lists > 1)]
    optional = [name for name in (*_COLUMNS, "count") if name not in needed]
    wanted = Wanted(needed, optional, _USUAL, has_flags)
    reading = ReadOptions(**with_saved_columns(clinic, options))
    table = read_wanted(source, wanted, reading, most_rows=MAX_SLOTS)
    disown_unless_counts(table)
    # A row that is to be left out need not be sound, so this is asked first.
    strict.ask_about(table, wanted, template_rows.DOUBTS, template_rows.STATUSES)
    maker, rows = _Slots(clinic), list[tuple[Slot, int]]()
    with strict.all_faults(table, wanted) as faults:
        times = table.filled("time", table.timed("time", any_order=True))
        counts, physicians = read_counts(table, MAX_SLOTS), table.texts("physician")
        kinds = table.texts("type")
        for index, (time, kind, physician) in enumerate(zip(times, kinds, physicians, strict=True)):
            if table.rows[index] in faults.rows or counts[index] == 0:
                continue
            try:
                if kind is None and len(clinic.types) > 1:
                    raise _Fault("type", "the cell is empty. Fill it in.")
                name = kind or clinic.types[0].name
                slot = maker.make(clinic.from_opening(time[1]), name, physician)
                rows.append((slot, counts[index]))
            except _Fault as fault:
                strict.fault(table, index, *fault.args)
    # After midnight the date is the next one, but the clinic's day is the same.
    days = {date.toordinal() - (clock < clinic.opening) for date, clock in times if date}
    if len(days) > 1:
        dates = sorted({date for date, _ in times if date})
        raise InputError(
            f"{table.name}: a template is one day, but the times are on {listing(dates, 3)}. "
            "Keep the rows of one day."
        )
    if days:
        table.notices.append(f"{table.name}: the times are all on one date, which plays no part.")
    strict.refuse_several_days(table, wanted, _DAY_HEADINGS, "one day")
    if "count" in table and not 1 <= sum(counts) <= MAX_SLOTS:
        raise InputError(
            f"{table.name}: the counts add up to {sum(counts):,} slots. Give 1 to {MAX_SLOTS:,}."
        )
    slots = [slot for slot, count in rows for _ in range(count)]
    pooled = [_POOLED] * (any(physicians) and not clinic.lists)
    return slots, [*table.notices, *unused(table, wanted), *pooled]


def checked(clinic: Description, slots: Iterable[Slot | Booking]) -> tuple[Slot, ...]:
    """The slots in order of time."""
    listed, maker, found = list(slots), _Slots(clinic), []
    if not 1 <= len(listed) <= MAX_SLOTS:
        raise InputError(f"the template has {len(listed):,} slots. Give 1 to {MAX_SLOTS:,}.")
    for number, slot in enumerate(listed, start=1):
        if not isinstance(slot, Slot | Booking):
            raise InputError(f"slot {number} is {shown(slot)}. Give Slot(time, type, physician).")
        time = (
            clinic.from_opening(parse_clock(slot.time)) if isinstance(slot.time, str) else slot.time
        )
        try:
            found.append(maker.make(time, slot.type, slot.physician))
        except _Fault as fault:
            raise InputError("slot {}, {}: {}".format(number, *fault.args)) from None
    return tuple(sorted(found, key=lambda slot: slot.time))


def slots_in(
    clinic: Description, template: Any, **options: Any
) -> tuple[tuple[Slot, ...], list[str]]:
    """The slots of a file, a DataFrame, a list or a result; by default the clinic's own, if any.

    A file may come with its own reading options, as in ``{"file": "today.csv", "sheet": "Mon"}``.
    """
    notices: list[str] = []
    if isinstance(template, Mapping) and "file" in template:
        options = options | dict(template)
        template = options.pop("file")
    if template is None:
        return checked(clinic, clinic.template) if clinic.template else (), notices
    if isinstance(template, str | PathLike | pd.DataFrame):
        template, notices = read_template(template, clinic, **options)
    elif hasattr(template, "choose"):
        template = template.choose()
    if hasattr(template, "template"):
        made_for = getattr(template, "clinic", clinic)
        if made_for.calling != clinic.calling:
            notices.append("Only the result's template is used, and not its calling rules.")
        # Its clock times hold, even if this clinic opens at another.
        same = made_for.opens == clinic.opens
        template = template.template if same else bookings(made_for, template.template)
        if not template:
            return (), notices
    if not isinstance(template, Iterable):
        raise InputError(f"{shown(template)} is no template. Give a file, a table or a result.")
    listed = list(template)
    if listed and all(isinstance(row, Mapping) for row in listed):
        listed = template_rows.completed(clinic, listed)
    return checked(clinic, listed), notices


def bookings(clinic: Description, slots: Sequence[Slot]) -> list[Booking]:
    """Slots as a clinic file holds them."""
    return [
        Booking(
            time=exact_clock((clinic.opening + slot.time) % DAY),
            type=slot.type,
            physician=physician_label(clinic, slot.physician),
        )
        for slot in slots
    ]


def list_shares(clinic: Description) -> list[float]:
    """Each physician's share of the patients, which is their share of the hours on duty."""
    minutes = clinic.duty_minutes(PHYSICIAN) if clinic.lists else []
    return [own / sum(minutes) if any(minutes) else 1 / len(minutes) for own in minutes]


def broken_rules(clinic: Description, slots: Sequence[Slot], grid: int | None = None) -> list[str]:
    """Where a template departs from the mix, the lists' sizes or the grid. No search uses this."""
    types, lists = Counter(s.type for s in slots), Counter(s.physician for s in slots)
    found = [
        f"{kind.name} has {types[kind.name]} of {len(slots)} slots; its share is {kind.share:.0%}."
        for kind in clinic.types
        if abs(types[kind.name] - kind.share * len(slots)) >= 1 - 1e-9
    ]
    sizes = [lists[number] for number in range(1, clinic.lists + 1)]
    due = [share * sum(sizes) for share in list_shares(clinic)]
    if clinic.balanced and any(abs(a - b) >= 1 - 1e-9 for a, b in zip(sizes, due, strict=True)):
        found.append(
            f"The physicians' lists are uneven: {listing(sizes)}. By hours on duty they would be "
            f"{listing([f'{round(size, 1):g}' for size in due])}."
        )
    if grid and any(slot.time % grid for slot in slots):
        found.append(f"Some times are off the {grid}-minute grid.")
    return found


def booked_while_away(clinic: Description, slots: Sequence[Slot]) -> list[str]:
    """A notice of the patients whose own physician is away until long after they are ready."""
    leads = {kind.name: kind.lead(PHYSICIAN) for kind in clinic.types if kind.demand(PHYSICIAN)[0]}
    found = []
    for slot in () if clinic.cover else slots:
        if slot.physician and slot.type in leads:
            ready, duty = (
                slot.time + leads[slot.type],
                clinic.hours[PHYSICIAN][slot.physician - 1].duty,
            )
            if min((begin for begin, end in duty if end > ready), default=0) > ready + _LONG_AHEAD:
                who = clinic.names_of(PHYSICIAN)[slot.physician - 1]
                found.append(f"{clock_of_day(clinic.opening + slot.time)} with {who}")
    notice = f"These are booked over {_LONG_AHEAD} minutes before their physician is there"
    return [f"{notice}: {listing(found, 5)}."] if found else []


def template_frame(clinic: Description, slots: Sequence[Slot]) -> pd.DataFrame:
    """The table that `read_template` reads. It has no physician if there are no lists."""
    labels = {number: physician_label(clinic, number) for number in {s.physician for s in slots}}
    rows = (
        (clock_of_day(clinic.opening + s.time, seconds=True), s.type, labels[s.physician])
        for s in slots
    )
    frame = pd.DataFrame(rows, columns=list(_COLUMNS))
    return frame if clinic.lists else frame.drop(columns="physician")


def template_tables(clinic: Description, slots: Sequence[Slot]) -> dict[str, pd.DataFrame]:
    """The template, and a printable list for each physician."""
    frame = template_frame(clinic, slots)
    tables = {"Template": frame}
    for number in sorted({slot.physician for slot in slots if slot.physician}):
        label = physician_label(clinic, number)
        title = f"Physician {number}" + ("" if label == number else f", {label}")
        tables[title] = frame[[slot.physician == number for slot in slots]][["time", "type"]]
    return tables
