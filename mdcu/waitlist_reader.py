"""Reading a waiting list from a table."""

import re
from collections.abc import Iterable
from dataclasses import fields
from os import PathLike
from typing import Any, TypeAlias

from cliniccore.clock import format_clock
from cliniccore.errors import listing, shown
from cliniccore.tables import ReadOptions, Source, Table, strict
from cliniccore.tables.headings import Wanted, words
from cliniccore.tables.options import with_saved_columns
from cliniccore.tables.reader import near_miss, others, read_wanted
from cliniccore.tables.strict import Doubt, mostly_times
from cliniccore.wording import rows_named
from mdcu.unit import Unit
from mdcu.waitlist import DURATIONS, MAX_PATIENTS, Patient, Waitlist

WaitlistLike: TypeAlias = "Waitlist | Iterable[Patient] | Source"

_UNIT = r"(in )?(m|mins?|minutes|h|hrs?|hours|hh? mm)"
_LENGTH = rf"((duration|length)( {_UNIT})?|(time )?{_UNIT})"
_NUMBER = r" ?(id|no|num|number|ref|identifier)"
USUAL = {
    "patient": [
        rf"(patient|pt){_NUMBER}",
        rf"mrn|(hospital|medical record){_NUMBER}",
        rf"nhs{_NUMBER}",
        "id",
        "(patient )?name",
    ],
    "infusion_minutes": [
        rf"infusion ({_LENGTH}|time)",
        rf"(treatment )?(duration|length)( {_UNIT})?|(treatment (time )?)?(mins|minutes|hours)",
    ],
    "setup_minutes": [rf"set ?up {_LENGTH}"],
    "finish_minutes": [rf"finish(ing)? {_LENGTH}"],
    "requested": [r"request(ed)? (date|on)|date (requested|of request)"],
    "earliest": [
        r"earliest( possible)?( start)?( date| day)?|earliest treatment date|available from"
        r"|(not before|ready) date|ready from"
    ],
    "due": [
        r"due( by)? (date|day)|due (by|on)|date due|deadline( date)?|latest( possible)?( start)? "
        r"(date|day)|latest start|(must )?(start|treat) by( date)?"
    ],
    "place": [r"(bed (or )?chair|chair (or )?bed)"],
    "skills": [r"(required|nurse) skills?|skills? (required|needed)"],
    "visits": [r"(number|no|num) (of )?visits"],
    "gap_days": [r"days between( visits)?"],
}
_DOUBTS = (
    Doubt(r"\b(finish|end|done|leave|out) (by|before)\b"),
    Doubt(r"\bnot? (before|earlier)\b", "earliest", lambda cells: _dates(cells)),
    Doubt(r"\bnot? (after|later)\b", "due", lambda cells: _dates(cells)),
    Doubt(r"\bnot? (before|after|earlier|later)\b|\b(earliest|latest)( start)? time$"),
    Doubt(
        r"\b(due|deadline|breach|target)\b|^latest( appointment| treatment)?( date| day)?$"
        r"|\b(start|treat|book|see|schedule|needed|required|give)\w* (by|before)\b",
        "due",
        mostly_times,
    ),
    Doubt(
        r"\b(earliest|ready|available)\b|\b(start|book)\w* (after|from)\b", "earliest", mostly_times
    ),
    Doubt(r"\b(unavailable|not available|cannot attend|can t attend|(days?|dates?) to avoid)\b"),
    Doubt(r"\b(needs?|requires?) (a )?bed\b|\bbed (needed|required|only)\b", "place"),
    Doubt(r"\bskills?\b", "skills"),
)
_PERHAPS = {"requested": r"\b(referr(al|ed)|added|listed)\b.*date|date.*(referr|added|listed)"}
_NAMES = [field.name for field in fields(Patient) if field.name != "details"]
_WANTED = Wanted(_NAMES[:2], _NAMES[2:], USUAL)
_IF_BLANK = dict.fromkeys(DURATIONS[1:], "one slot") | {
    "requested": "no wait so far",
    "priority": "1",
}


def _dates(cells: list[Any]) -> bool:
    return mostly_times(cells) and not all(
        re.match(r"\d\d?[:.h]\d\d\b(?!\.)", str(c)) for c in cells
    )


def read_waitlist(source: Source, **options: Any) -> Waitlist:
    """Read a waiting list from CSV, a workbook or a DataFrame. An error names every faulty row.

    ``options`` are those of `cliniccore.tables.ReadOptions`, such as ``columns`` and ``sheet``.
    Columns that the plan has no use for become each patient's ``details``.
    """
    table = read_wanted(source, _WANTED, ReadOptions(**options), most_rows=MAX_PATIENTS)
    strict.ask_about(table, _WANTED, _DOUBTS)
    details, patients = others(table), []
    with strict.all_faults(table, _WANTED) as faults:
        columns = _columns(table)
        for index, row in enumerate(table.rows):
            if row not in faults.rows:
                own = {heading: cells[index] or "" for heading, cells in details.items()}
                with faults.in_row(row):
                    values = {name: cells[index] for name, cells in columns.items()}
                    patients.append(Patient(**values, details=own or None))

    for column, meaning in _IF_BLANK.items():
        blank = [row for row, v in zip(table.rows, columns[column], strict=True) if v is None]
        if column in table and blank:
            table.notices.append(
                f"{table.name}: {column} is empty in {rows_named(blank)}; taken as {meaning}."
            )
    if details:
        table.notices.append(
            f"{table.name}: not used in planning, but copied into the plan's tables: "
            f"{listing([*map(repr, details)], 20)}."
        )
    table.notices += filter(None, (_hint(heading, table) for heading in details))
    return Waitlist(tuple(patients), tuple(table.notices))


def _columns(table: Table) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {name: strict.minutes(table, name) for name in DURATIONS}
    columns["patient"] = table.filled("patient", table.texts("patient"))
    table.filled("infusion_minutes", columns["infusion_minutes"])
    columns["priority"], columns["requested"] = table.numbers("priority"), table.days("requested")
    columns |= {name: table.texts(name) for name in ("treatment", "place", "skills")}
    for name in ("earliest", "due"):
        columns[name] = table.dated(name)
        times = table.clock_times(f"{name}_time")
        columns[f"{name}_time"] = [t if t is None else format_clock(t, seconds=True) for t in times]
    columns["visits"] = [1 if n is None else n for n in table.whole_numbers("visits")]
    columns["gap_days"] = [_gaps(text) for text in table.texts("gap_days")]
    first_row: dict[str, int] = {}
    for index, (row, name) in enumerate(zip(table.rows, columns["patient"], strict=True)):
        if name is not None and first_row.setdefault(name, row) != row:
            problem = f"{shown(name)} is also in row {first_row[name]}. Remove or rename one."
            strict.fault(table, index, "patient", problem)
    return columns


def _gaps(text: str | None) -> list[int | str]:
    """Gaps such as ``7`` or ``1 1 5``. What is no whole number is left for `Patient` to refuse."""
    parts = re.split(r"[;/\s]+|,\s+", re.sub(r"^(\d+)[.,]0+$", r"\1", text)) if text else []
    return [int(part) if re.fullmatch(r"\d{1,9}", part) else part for part in parts]


def _hint(heading: str, table: Table) -> str:
    """A notice for a column that may be one of ours, but states no rule."""
    for name, pattern in _PERHAPS.items():
        if name not in table and re.search(pattern, words(heading)):
            hint = f" If it is {name!r}, say so with {_WANTED.naming({name: heading})}."
            break
    else:
        hint = near_miss(heading, table, _WANTED)
    return hint and f"{table.name}: the column {heading!r} is not used.{hint}"


def as_waitlist(source: WaitlistLike, unit: Unit) -> Waitlist:
    if isinstance(source, Waitlist):
        return source
    if isinstance(source, str | PathLike) or hasattr(source, "columns"):
        return read_waitlist(source, **with_saved_columns(unit, {}))
    return Waitlist(tuple(source))
