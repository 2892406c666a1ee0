"""Reading a table of regimens."""

import logging
import re
from typing import Any

from cliniccore.days import MAX_DAYS
from cliniccore.errors import InputError, shown
from cliniccore.tables import ReadOptions, Source, Table, strict
from cliniccore.tables.headings import Wanted, words
from cliniccore.tables.reader import read_wanted, unused
from cliniccore.tables.row_statuses import Statuses
from cliniccore.wording import rows_named
from mdcu.problem.regimens import MAX_REGIMEN_DAYS, RegimenDay, regimens_of
from mdcu.problem.visit_columns import USUAL_LENGTHS, USUAL_NEEDS, read_need
from mdcu.problem.visit_rules import DURATIONS, NEEDS

_REQUIRED = ["regimen", "infusion_minutes"]
_USUAL = {
    "regimen": [r"(regimen|protocol)( name| code)?|regime", "name|treatment"],
    "day": [r"((treatment|cycle) )?day|(treatment )?days|days? (of|in) (the )?cycle"],
    "cycle_days": [r"cycle length( in)?( days| weeks)?|(cycle|every) weeks|every days"],
    "cycles": [r"(number|no|num) (of )?cycles"],
}
_WANTED = Wanted(
    _REQUIRED,
    [name for name in RegimenDay.model_fields if name not in _REQUIRED],
    _USUAL | USUAL_LENGTHS | USUAL_NEEDS,
    has_flags=False,
)
_DAYS = re.compile(r"(?:d(?:ays?)?)?(\d{1,3})(?:-(?:d(?:ay)?)?(\d{1,3}))?")
_log = logging.getLogger(__name__)


def read_regimens(source: Source, **options: Any) -> tuple[RegimenDay, ...]:
    """Read regimens from CSV, a workbook or a DataFrame. What is passed over is logged.

    A row may serve several days, written like ``1 8 15`` or ``1-5``. ``options`` are those of
    `cliniccore.tables.ReadOptions`.
    """
    table = read_wanted(source, _WANTED, ReadOptions(**options), most_rows=MAX_REGIMEN_DAYS)
    strict.ask_about(table, _WANTED, [], Statuses(gone=None))
    strict.blank_nulls(table, _WANTED.optional)
    found = []
    with strict.all_faults(table, _WANTED) as faults:
        columns = _columns(table)
        days = strict.checked(table, "day", table.texts("day"), _days)
        for index, row in enumerate(table.rows):
            if row not in faults.rows:
                with faults.in_row(row):
                    values = {name: cells[index] for name, cells in columns.items()}
                    found += [RegimenDay(day=day, **values) for day in days[index] or [1]]
    try:
        if not 0 < len(found) <= MAX_REGIMEN_DAYS:
            raise InputError(
                f"it has {len(found):,} treatment days. Give 1 to {MAX_REGIMEN_DAYS:,}."
            )
        regimens_of(found)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    for notice in (*table.notices, *unused(table, _WANTED)):
        _log.warning("%s", notice)
    return tuple(found)


def _columns(table: Table) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {name: strict.minutes(table, name) for name in DURATIONS}
    columns |= {name: read_need(table, name) for name in NEEDS}
    columns |= {name: table.texts(name) for name in ("place", "skills")}
    columns |= {name: table.whole_numbers(name) for name in ("cycle_days", "cycles", "cycle")}
    columns["regimen"] = table.filled("regimen", _names(table))
    table.filled("infusion_minutes", columns["infusion_minutes"])
    if "weeks" in words(table._headings.get("cycle_days", "")):
        table._note("cycle_days", "read as weeks, as its heading says")
        columns["cycle_days"] = [weeks and 7 * weeks for weeks in columns["cycle_days"]]
    return columns


def _names(table: Table) -> list[str | None]:
    """People write a regimen's name on its first row alone."""
    names = table.texts("regimen")
    blank = [k for k in range(1, len(names)) if names[k] is None]
    for k in blank:
        names[k] = names[k - 1]
    if blank:
        rows = rows_named([table.rows[k] for k in blank])
        table._note("regimen", f"empty in {rows}; taken as the regimen of the row above")
    return names


def _days(text: str) -> list[int]:
    plain = re.sub(
        r"\s*(-|\u2013|\bto\b)\s*", "-", re.sub(r"^(\d+)[.,]0+$", r"\1", text.casefold())
    )
    days: list[int] = []
    for part in re.split(
        r"[,;&+\s]+", re.sub(r"(?<=[a-z])\s+(?=\d)", "", plain.replace("and", ","))
    ):
        match = _DAYS.fullmatch(part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= MAX_DAYS or len(days) > MAX_DAYS:
            raise InputError(
                f"{shown(text)} will not do. Count the days of a cycle from 1, like 8, or 1 8 15, "
                "or 1-5. If a spreadsheet made a date of it, format the column as text."
            )
        days += range(first, last + 1)
    return days
