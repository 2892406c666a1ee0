"""What a template's rows may say beyond a time, a type and a physician."""

import re
from collections.abc import Mapping, Sequence

from cliniccore.clinic.description import MAX_SLOTS, Booking, Description
from cliniccore.errors import InputError, unknown, whole_number
from cliniccore.tables.counts import COUNT_DOUBT, COUNT_HEADINGS
from cliniccore.tables.grids import as_text
from cliniccore.tables.headings import words
from cliniccore.tables.row_statuses import (
    BOOKABLE,
    CURRENT,
    NOT_BOOKABLE,
    TOOK_PLACE,
    WITHDRAWN,
    Statuses,
)
from cliniccore.tables.strict import Doubt

_NOTHING = ("0", "n", "no", "false")
_YES = ("1", "y", "yes", "true", "x")
_KEYS = (*Booking.model_fields, "count")


def _are_chances(cells: list[object]) -> bool:
    """Return whether a column holds chances. A yes or no only records what happened on one day."""
    return any(words(as_text(cell)) not in (*_NOTHING, *_YES) for cell in cells)


def _say_something(cells: list[object]) -> bool:
    return any(words(as_text(cell)) not in _NOTHING for cell in cells)


STATUSES = Statuses(
    gone=rf"(?!not )(\w+ )?(cancell?ed|removed|deleted|rescheduled|blocked)( .*)?|{WITHDRAWN}",
    standing=f"{CURRENT}|{TOOK_PLACE}|{BOOKABLE}",
    gone_as_a_status=NOT_BOOKABLE,
)
# Columns that would change who comes, or when.
DOUBTS = (
    COUNT_DOUBT,
    Doubt(r"\b(no ?shows?|dna|show (rate|probability))\b", None, _are_chances),
    Doubt(r"^(is )?(pinned|fixed|locked)$", None, _say_something),
    Doubt(r"\b(over|double) ?book", None, _say_something),
    Doubt(r"^(repeats?|repeated|every|interval)\b", None, _say_something),
)


def needs_completing(rows: Sequence[Booking | Mapping[str, object]]) -> bool:
    """Return whether any row of an inline template leaves out its type, or has a further key."""
    return any(
        isinstance(row, Mapping) and ("type" not in row or row.keys() - Booking.model_fields.keys())
        for row in rows
    )


def completed(clinic: Description, rows: Sequence[Booking | Mapping[str, object]]) -> list[Booking]:
    """Return one booking for each patient of an inline template."""
    found: list[Booking] = []
    for number, row in enumerate(rows, start=1):
        try:
            found += [row] if isinstance(row, Booking) else _bookings_of(clinic, row)
        except InputError as error:
            raise InputError(f"template.#{number}: {error}") from None
        if len(found) > MAX_SLOTS:
            break
    if not 1 <= len(found) <= MAX_SLOTS:
        raise InputError(f"template: the counts must add up to between 1 and {MAX_SLOTS:,} slots.")
    return found


def _bookings_of(clinic: Description, row: Mapping[str, object]) -> list[Booking]:
    counts = [name for name in row if re.fullmatch(COUNT_HEADINGS, words(name))]
    if len(counts) > 1:
        raise InputError(f"{counts[0]} and {counts[1]} both give the count. Keep one.")
    values = {name: value for name, value in row.items() if name not in counts}
    for name in values:
        if name not in _KEYS:
            raise InputError(unknown("setting", name, _KEYS))
    if len(clinic.types) == 1:
        values.setdefault("type", clinic.types[0].name)
    booking = Booking(**values)  # type: ignore[arg-type]  # it checks the values itself
    count = row[counts[0]] if counts else None
    if count is None or count == "":
        count = 1
    elif isinstance(count, float) and count.is_integer():
        count = int(count)
    return [booking] * whole_number("count", count, 0, MAX_SLOTS)
