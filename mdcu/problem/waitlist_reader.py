"""Reading a waiting list from a table."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import partial
from os import PathLike
from typing import Any, TypeAlias

from cliniccore.clock import format_clock
from cliniccore.days import MAX_DAYS
from cliniccore.errors import InputError, listing, shown, whole_number
from cliniccore.tables import ReadOptions, Source, Table, strict
from cliniccore.tables.durations import unit_in
from cliniccore.tables.headings import MissingColumn, Wanted, key, words
from cliniccore.tables.options import with_saved_columns
from cliniccore.tables.reader import near_miss, others, read_wanted
from cliniccore.tables.row_statuses import CURRENT, TOOK_PLACE, WITHDRAWN, Statuses
from cliniccore.tables.strict import Doubt, mostly_times
from cliniccore.wording import rows_named
from mdcu.problem.unit import Unit
from mdcu.problem.visit_columns import USUAL_LENGTHS, USUAL_NEEDS, read_need
from mdcu.problem.visit_rules import DURATIONS, NEEDS
from mdcu.problem.waitlist import ALSO_DETAILS, COUNTS, MAX_PATIENTS, Patient, Waitlist

WaitlistLike: TypeAlias = "Waitlist | Iterable[Patient] | Source"

_NUMBER = r" ?(id|no|num|number|ref|identifier)"
USUAL = {
    "patient": [
        rf"(patient|pt){_NUMBER}",
        rf"(pat |patient )?mrn( id)?|(hospital|medical record){_NUMBER}",
        rf"nhs{_NUMBER}",
        "id",
        "(patient )?name",
    ],
    **USUAL_LENGTHS,
    "requested": [r"request(ed)? (date|on)|date (requested|of request)"],
    "earliest": [
        r"earliest( possible)?( start)?( date| day)?|earliest treatment date|available from"
        r"|(not before|ready) date|ready from"
    ],
    "due": [
        r"due( by)? (date|day)|due (by|on)|date due|deadline( date)?|latest( possible)?( start)? "
        r"(date|day)|latest start|(must )?(start|treat) by( date)?"
    ],
    **USUAL_NEEDS,
    "not_before": [r"(not|no) (before|earlier than)( time)?"],
    "finish_by": [r"(must )?(finish|end|leave|be done) (by|before)( time)?"],
    "preferred_time": [r"preferred start( time)?"],
    "regimen": [r"(regimen|protocol) (name|code)|regime|protocol"],
    "cycles": [r"cycles (left|remaining)|remaining cycles"],
    "visits": [r"(number|no|num) (of )?visits"],
    "gap_days": [r"days between( visits)?"],
}
_OF_A_HISTORY = ("date", "cancelled")  # a unit may name these for all of its lists
_YES = ("y", "yes", "true", "1")
_DOUBTS = (
    Doubt(r"\b(finish|end|done|leave|out) (by|before)\b", "finish_by"),
    Doubt(r"\bnot? (before|earlier)\b", "earliest", lambda cells: _dates(cells)),
    Doubt(r"\bnot? (after|later)\b", "due", lambda cells: _dates(cells)),
    Doubt(r"\bnot? (before|earlier)\b|\bearliest( start)? time$", "not_before"),
    Doubt(r"\bnot? (after|later)\b|\blatest( start)? time$"),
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
    Doubt(r"\b(suspended|hold) (until|to)\b", "earliest", mostly_times),
    Doubt(r"\b(suspended|on hold)\b", None, lambda cells: any(words(c) in _YES for c in cells)),
    Doubt(r"^due (in |within )?(weeks|days)$|^due (in|within)$"),
)
_STATUSES = Statuses(
    gone=rf"(deceased|died)( \w+)?|{WITHDRAWN}",
    standing=CURRENT,
    gone_as_a_status="draft|completed?|finished|fulfilled|done|given|treated|discharged",
    ending=r"(date (of )?|reason for )?(death|died|removal|removed)( date| on| reason)?",
)
# In a history or a mix, a visit that has been given still counts.
PAST_STATUSES = _STATUSES._replace(
    standing=f"{CURRENT}|{TOOK_PLACE}", gone_as_a_status="draft", ending=None
)
_MOST_HOURS = 12  # a list whose lengths are all this small may be in hours
_PERHAPS = {
    "requested": r"\b(referr(al|ed)|added|listed)\b.*date|date.*(referr|added|listed)",
    "visits": r"\b(doses|cycles|sessions)\b",
    "gap_days": r"\b(frequency|interval)\b",
    "setup_minutes": r"\bpre ?med.* min",
    "finish_minutes": r"\b(observation|flush)\b.* min",
}
_NAMES = [field.name for field in fields(Patient) if field.name != "details"]
_WANTED = Wanted(_NAMES[:2], _NAMES[2:], USUAL)
# "Cycle" is the one that a patient is in, and much else looks a little like "regimen".
_WORTH_A_GUESS = Wanted([], [name for name in _NAMES[2:] if name not in ("regimen", "cycles")])
# The unit's setting that makes each column a rule.
SETTING_FOR = {
    "regimen": "regimens",
    "cycles": "regimens",
    "visits_given": "regimens",
    "blood_minutes": "blood_tests",
    "consult_minutes": "oncologists",
    "mix_minutes": "pharmacy",
    "mix_ahead": "pharmacy",
    "shelf_minutes": "pharmacy",
    "acuity": "acuity_per_nurse",
    "check_every_minutes": "check_minutes",
    "named_nurse": "named_nurses",
}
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
    return read_patients(source, ReadOptions(**options))


def read_patients(
    source: Source,
    reading: ReadOptions,
    *,
    read_elsewhere: Sequence[str] = (),
    repeats: bool = False,
    statuses: Statuses = _STATUSES,
) -> Waitlist:
    """With ``repeats``, a patient may have several rows, and the later ones are numbered."""
    named = {name: own for name, own in reading.columns.items() if key(name) not in _OF_A_HISTORY}
    reading = reading.replace(columns=named)
    if hours := named.pop("infusion_hours", None):
        reading = reading.replace(columns=named | {"infusion_minutes": hours})
    table = by_length_or_regimen(source, _WANTED, reading)
    for heading in read_elsewhere:
        table._others.pop(heading, None)
    if repeats:
        _number_repeats(table)
    if "not_before" not in _WANTED.named(reading):  # with dates, it is likelier to be earliest
        strict.disown(table, "not_before", unless=lambda cells: not _dates(cells))
    strict.ask_about(table, _WANTED, _DOUBTS, statuses)
    unused, details, patients = others(table), others(table, ALSO_DETAILS), []
    strict.blank_nulls(table, _NAMES[2:])
    labels, unreadable = rules_or_labels(table)
    with strict.all_faults(table, _WANTED) as faults:
        columns = _columns(table, in_hours=bool(hours)) | labels
        for index, row in enumerate(table.rows):
            if row not in faults.rows:
                own = {heading: cells[index] or "" for heading, cells in details.items()}
                with faults.in_row(row):
                    values = {name: cells[index] for name, cells in columns.items()}
                    patients.append(Patient(**values, details=own or None))

    if "infusion_minutes" in table and "infusion_minutes" not in reading.columns:
        _ask_if_hours(
            table, [p.infusion_minutes for p in patients if p.infusion_minutes is not None]
        )
    for column, meaning in _IF_BLANK.items():
        blank = [row for row, v in zip(table.rows, columns[column], strict=True) if v is None]
        if column in table and blank:
            meaning += ", unless a regimen gives it" * (column in DURATIONS and "regimen" in table)
            table.notices.append(
                f"{table.name}: {column} is empty in {rows_named(blank)}; taken as {meaning}."
            )
    if unused:
        table.notices.append(
            f"{table.name}: these columns are not used in planning, but are copied into the plan's "
            f"tables: {listing([*map(repr, unused)], 20)}."
        )
    table.notices += filter(None, (_hint(heading, table) for heading in unused))
    return Waitlist(tuple(patients), tuple(table.notices), tuple(unreadable.items()))


def by_length_or_regimen(source: Source, wanted: Wanted, reading: ReadOptions) -> Table:
    """A list needs each patient's length, or else their regimen."""
    try:
        return read_wanted(source, wanted, reading, most_rows=MAX_PATIENTS)
    except MissingColumn as error:
        required = ["regimen" if name == DURATIONS[0] else name for name in wanted.required]
        by_regimen = Wanted(required, [n for n in wanted.names if n not in required], wanted.usual)
        with suppress(InputError):
            return read_wanted(source, by_regimen, reading, most_rows=MAX_PATIENTS)
        raise error from None


def _number_repeats(table: Table) -> None:
    seen: Counter[str] = Counter()
    for index, name in enumerate(table.texts("patient")):
        if name is not None:
            seen[name] += 1
            table._cells["patient"][index] = f"{name} ({seen[name]})" if seen[name] > 1 else name
    if max(seen.values(), default=0) > 1:
        table._note(
            "patient", "some are listed more than once; each row counts as its own referral"
        )


def lengths_filled(table: Table, lengths: list[Any]) -> None:
    """Refuse a row that has neither a length nor a regimen."""
    regimens = table._cells.get("regimen", [None] * len(table))
    either = [r if length is None else length for length, r in zip(lengths, regimens, strict=True)]
    table.filled(DURATIONS[0] if DURATIONS[0] in table else "regimen", either)


def rules_or_labels(table: Table) -> tuple[dict[str, list[Any]], dict[str, str]]:
    """The values of `ALSO_DETAILS`, and the fault of each column that can only be a label."""

    def read(name: str) -> list[Any]:
        if name in NEEDS:
            return read_need(table, name)
        if name in COUNTS:
            in_range = partial(whole_number, name, low=COUNTS[name], high=MAX_DAYS)
            return strict.checked(table, name, table.whole_numbers(name), in_range)
        return _clock_times(table, name) if name == "preferred_time" else table.texts(name)

    values, unreadable = {}, {}
    for name in (name for name in ALSO_DETAILS if name in table):
        try:
            values[name] = read(name)
        except InputError as error:
            unreadable[name] = str(error)
            first = " ".join(line.strip() for line in str(error).splitlines()[:2])
            table.notices.append(
                f"The whole column {name} is taken as a mere label, because: {first}"
            )
    return values, unreadable


def _clock_times(table: Table, name: str) -> list[str | None]:
    def clock(time: Any) -> str:
        if time[0]:
            raise InputError(
                "this has a date. Give a time of day alone; days go in earliest and due."
            )
        return format_clock(time[1], seconds=True)

    return strict.checked(table, name, table.timed(name, whole_hours=True), clock)


def _ask_if_hours(table: Table, lengths: list[float]) -> None:
    heading = table._headings["infusion_minutes"]
    if (
        lengths
        and max(lengths) <= _MOST_HOURS
        and not unit_in(heading)
        and key(heading) != key(DURATIONS[0])
    ):
        raise InputError(
            f"{table.name}: {heading!r} is never above {max(lengths):g}. If it is in hours, set "
            f"{_WANTED.naming({'infusion_hours': heading})}; if in minutes, name it as "
            "infusion_minutes."
        )


def _columns(table: Table, *, in_hours: bool) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {name: strict.minutes(table, name) for name in DURATIONS[1:]}
    unit = "hours" if in_hours else None
    columns["infusion_minutes"] = strict.minutes(table, "infusion_minutes", unit)
    columns["patient"] = table.filled("patient", table.texts("patient"))
    lengths_filled(table, columns["infusion_minutes"])
    columns |= {name: _clock_times(table, name) for name in ("not_before", "finish_by")}
    columns["priority"], columns["requested"] = table.numbers("priority"), table.days("requested")
    columns |= {name: table.texts(name) for name in ("treatment", "place", "skills")}
    for name in ("earliest", "due"):
        columns[name] = table.dated(name)
        times = table.timed(f"{name}_time", whole_hours=True)
        columns[f"{name}_time"] = [time and format_clock(time[1], seconds=True) for time in times]
        for index, (day, time) in enumerate(zip(columns[name], times, strict=True)):
            if time and time[0] and time[0] != day:
                strict.fault(table, index, f"{name}_time", f"its date is not {name}. Remove it.")
    columns["visits"] = [1 if n is None else n for n in table.whole_numbers("visits")]
    columns["gap_days"] = [_gaps(text) for text in table.texts("gap_days")]
    if re.search(r"\b(weeks?|wks?)\b", words(table._headings.get("gap_days", ""))):
        table._note("gap_days", "read as weeks, as its heading says")
        weeks = columns["gap_days"]
        columns["gap_days"] = [[7 * g if isinstance(g, int) else g for g in own] for own in weeks]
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
        hint = near_miss(heading, table, _WORTH_A_GUESS)
    return hint and f"{table.name}: the column {heading!r} is not used.{hint}"


def as_waitlist(source: WaitlistLike, unit: Unit) -> Waitlist:
    if isinstance(source, str | PathLike) or hasattr(source, "columns"):
        source = read_waitlist(source, **with_saved_columns(unit, {}))
    listed = source if isinstance(source, Waitlist) else Waitlist(tuple(source))
    refuse_unreadable(listed.unreadable, unit)
    return listed


def refuse_unreadable(unreadable: Iterable[tuple[str, str]], unit: Unit) -> None:
    """A column that could only be read as a label is an error, if the unit makes it a rule."""
    for name, fault in unreadable:
        if name in SETTING_FOR and getattr(unit, SETTING_FOR[name]):
            raise InputError(fault)
