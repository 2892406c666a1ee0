"""Reading a table that plans are made from: no fault is let by, and no rule is passed over."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from cliniccore.errors import InputError
from cliniccore.tables import dates, numbers
from cliniccore.tables.durations import unit_in
from cliniccore.tables.faults import Faults
from cliniccore.tables.grids import as_text
from cliniccore.tables.headings import Wanted, key, words
from cliniccore.tables.moments import EXCEL_SERIALS
from cliniccore.tables.row_statuses import Statuses, notice_about, question_about
from cliniccore.tables.table import Table

_SAMPLE = 200  # filled cells that are looked at, to judge what a column holds


class Doubt(NamedTuple):
    """A heading that may state a rule, if its cells pass ``holds``. ``ours`` is what it may be."""

    pattern: str
    ours: str | None = None
    holds: Callable[[list[Any]], bool] = bool


def mostly_times(cells: list[Any]) -> bool:
    """Whether at least half of some filled cells are dates or times of day."""
    return 2 * sum(map(_is_moment, cells)) >= len(cells) > 0


def _is_moment(cell: Any) -> bool:
    if isinstance(cell, dt.date | dt.time | dt.timedelta):
        return True
    if (serial := numbers.serial_in(cell)) is not None:
        return int(serial) in EXCEL_SERIALS
    day, time, _ = dates.split_time(str(cell))
    return bool(time) or any(dates.both_ways(day))


def ask_about(table: Table, wanted: Wanted, doubts: Sequence[Doubt], statuses: Statuses) -> None:
    """Stop at columns that were not read, but that look like rules for the plan or statuses."""
    questions = []
    for heading, cells in table._others.items():
        if question := question_about(heading, cells, statuses, wanted, table._options):
            questions.append(question)
            continue
        if notice := notice_about(heading, cells, statuses, wanted, table._options):
            table.notices.append(f"{table.name}: {notice}")
        filled = [cell for cell in cells if cell is not None][:_SAMPLE]
        fitting = (d for d in doubts if re.search(d.pattern, words(heading)) and d.holds(filled))
        if table._ignores(heading) or not (doubt := next(fitting, None)):
            continue
        if doubt.ours:
            use = f"If it is {doubt.ours!r}, say so with {wanted.naming({doubt.ours: heading})}."
        else:
            use = "The plan cannot keep it as it is written, but without can leave rows out."
        questions.append(
            f"the column {heading!r} looks like a rule for the plan. {use} To plan without it, "
            f"set {wanted.ignoring(heading)}."
        )
    if questions:
        raise InputError(f"{table.name}: " + "\n  Also, ".join(questions))


def refuse_several_days(table: Table, wanted: Wanted, headings: str, span: str) -> None:
    """Stop if a column whose heading matches shows a template to cover more than its ``span``."""
    for heading, cells in table._others.items():
        if not re.fullmatch(headings, words(heading)) or table._ignores(heading):
            continue
        values = {as_text(cell) for cell in cells if cell is not None}
        if len(values) > 1:
            raise InputError(
                f"{table.name}: a template is {span}, but {heading!r} has several. Choose one, "
                f'like only = {{ "{heading}" = "{min(values)}" }} (--only). To use every row, set '
                f"{wanted.ignoring(heading)}."
            )


@contextmanager
def all_faults(table: Table, wanted: Wanted) -> Iterator[Faults]:
    """Within the block, a faulty cell reads as None. At its end, one error names them all."""
    faults = table._faults = Faults(table.name)
    try:
        with faults:
            yield faults
    except InputError as error:
        hints = [
            f"\n{heading!r} was read as {name}. If it is not that, set {wanted.ignoring(heading)}."
            for name, heading in table._headings.items()
            if name in wanted.optional and key(name) != key(heading) and heading in faults.headings
        ]
        raise InputError(f"{error}{''.join(hints)}") from None
    finally:
        table._faults = None


def blank_nulls(table: Table, columns: Sequence[str]) -> None:
    """A database writes NULL for an empty cell."""
    for column in (column for column in columns if column in table):
        cells = table._cells[column]
        if "NULL" in cells:
            table._cells[column] = [None if cell == "NULL" else cell for cell in cells]
            table._note(column, "NULL was taken as an empty cell")


def fault(table: Table, index: int, column: str, problem: str) -> None:
    """Record a faulty cell, within `all_faults`."""
    with table._faults or Faults(table.name) as faults:
        faults.add(table.rows[index], table._heading(column), problem)


def minutes(table: Table, column: str, unit: str | None = None) -> list[float | None]:
    """Planned lengths: numbers in the unit that the heading names, or 1:30, or 1h 30m."""
    heading = table._headings.get(column, column)
    named = unit_in(heading) or "minutes"
    if not unit and named != "minutes":
        table._note(column, f"read as {named}, as its heading says")
    # Under a heading such as "Infusion time", 09:30 may be when it starts.
    form = None if words(heading).endswith("time") else "h:mm"
    return table._convert(column, table._minutes_reader(column, unit or named, form))


def checked(table: Table, column: str, values: list[Any], check: Callable[[Any], Any]) -> list[Any]:
    """What ``check`` makes of each value read from a column. Its errors name the cell."""
    kept: list[Any] = [None] * len(values)
    with table._faults or Faults(table.name) as faults:
        for index, value in enumerate(values):
            try:
                kept[index] = None if value is None else check(value)
            except InputError as error:
                faults.add(table.rows[index], table._heading(column), str(error))
    return kept


def disown(table: Table, column: str, unless: Callable[[list[Any]], bool]) -> None:
    """Count a column among the others, ``unless`` its filled cells look like ours."""
    filled = [cell for cell in table._cells.get(column, ()) if cell is not None][:_SAMPLE]
    if filled and not unless(filled):
        table._others[table._headings.pop(column)] = table._cells.pop(column)
