"""A template: the day's slots as a table of time, type and physician."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cliniccore.clock import format_clock
from cliniccore.errors import InputError, listing, unknown
from cliniccore.tables import ReadOptions, Source, strict
from cliniccore.tables.headings import Wanted
from cliniccore.tables.options import with_saved_columns
from cliniccore.tables.reader import read_wanted, unused
from cliniccore.tables.strict import Doubt
from mopass.problem.clinic import Clinic

MAX_PATIENTS = 500
_COLUMNS = ("time", "type", "physician")
_WANTED = Wanted(
    _COLUMNS,
    usual={
        "time": [r"(appointment|appt|slot|start) (time|start)|start"],
        "type": [r"(appointment|appt|slot|visit|patient) type"],
        "physician": [r"(physician|doctor|provider|clinician|consultant)( no| number)?"],
    },
)


@dataclass(frozen=True, order=True)
class Slot:
    """``time`` is minutes from opening, and physicians count from 1."""

    time: float
    type: str
    physician: int


def _fault(clinic: Clinic, slot: Slot) -> tuple[str, str] | None:
    """The column at fault, and why."""
    kinds = {kind.name: kind for kind in clinic.types}
    if not 0 <= slot.time < clinic.open_minutes:
        return "time", f"it is outside the hours {clinic.opens} to {clinic.closes}. Move it."
    if slot.type not in kinds:
        return "type", unknown("type", slot.type, kinds)
    if slot.physician not in (allowed := clinic.eligible(kinds[slot.type])):
        return (
            "physician",
            f"no physician {slot.physician:g} sees this type. Use {listing(allowed)}.",
        )
    return None


def read_template(source: Source, clinic: Clinic, **options: Any) -> tuple[list[Slot], list[str]]:
    """The slots of a CSV file, workbook or DataFrame, and any notices from reading it."""
    reading = ReadOptions(**with_saved_columns(clinic, options))
    table, slots = read_wanted(source, _WANTED, reading), []
    names = {kind.name.casefold(): kind.name for kind in clinic.types}
    with strict.all_faults(table, _WANTED) as faults:
        cells: tuple[list[Any], ...] = (
            table.timed("time", any_order=True),
            table.texts("type"),
            table.numbers("physician"),
        )
        filled: list[list[Any]] = [table.filled(c, v) for c, v in zip(_COLUMNS, cells, strict=True)]
        for index, (time, kind, physician) in enumerate(zip(*filled, strict=True)):
            if table.rows[index] in faults.rows:
                continue
            number = int(physician) if physician.is_integer() else physician
            slots.append(Slot(time[1] - clinic.opening, names.get(kind.casefold(), kind), number))
            if fault := _fault(clinic, slots[-1]):
                strict.fault(table, index, *fault)
    if len(dates := sorted({date for date, _ in filled[0] if date})) > 1:
        raise InputError(
            f"{table.name}: a template is one day, but the times are on {listing(dates, 3)}. "
            "Keep the rows of one day."
        )
    if dates:
        table.notices.append(f"{table.name}: the times are all on one date, which plays no part.")
    strict.ask_about(table, _WANTED, [Doubt(r"(date|day)", None, lambda c: len({*c}) > 1)])
    return slots, [*table.notices, *unused(table, _WANTED)]


def checked(clinic: Clinic, slots: Iterable[Slot]) -> tuple[Slot, ...]:
    """The slots in order of time."""
    listed = list(slots)
    if not 1 <= len(listed) <= MAX_PATIENTS:
        raise InputError(f"the template has {len(listed)} slots. Give 1 to {MAX_PATIENTS}.")
    for number, slot in enumerate(listed, start=1):
        if fault := _fault(clinic, slot):
            raise InputError(f"slot {number}, {fault[0]}: {fault[1]}")
    return tuple(sorted(listed, key=lambda slot: slot.time))


def broken_rules(clinic: Clinic, slots: Sequence[Slot], grid: int | None = None) -> list[str]:
    """Where a template departs from the mix, the even lists or the grid. No search uses this."""
    types, lists = Counter(s.type for s in slots), Counter(s.physician for s in slots)
    found = [
        f"{kind.name} has {types[kind.name]} of {len(slots)} slots; its share is {kind.share:.0%}."
        for kind in clinic.types
        if abs(types[kind.name] - kind.share * len(slots)) >= 1 - 1e-9
    ]
    sizes = [lists[number] for number in range(1, clinic.physicians + 1)]
    if clinic.balanced and max(sizes) - min(sizes) > 1:
        found.append(f"The physicians' lists are uneven: {listing(sizes)}.")
    if grid and any(slot.time % grid for slot in slots):
        found.append(f"Some times are off the {grid}-minute grid.")
    return found


def template_frame(clinic: Clinic, slots: Sequence[Slot]) -> pd.DataFrame:
    rows = (
        (format_clock(clinic.opening + s.time, seconds=True), s.type, s.physician) for s in slots
    )
    return pd.DataFrame(rows, columns=list(_COLUMNS))
