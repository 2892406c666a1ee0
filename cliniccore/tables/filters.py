"""Choosing rows by what a column says: the options ``only`` and ``without``."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cliniccore.errors import InputError, nearest, unknown
from cliniccore.tables.grids import as_text
from cliniccore.tables.headings import Wanted, key
from cliniccore.tables.options import BLANK, ReadOptions
from cliniccore.tables.packed import distinct
from cliniccore.tables.row_statuses import is_about_statuses
from cliniccore.wording import counted

# How like a heading a name must be, to be taken for a misspelling of it.
_MISSPELT = 0.8


def filter_positions(
    header: Sequence[Any], options: ReadOptions, place: str, notices: list[str]
) -> dict[str, int]:
    """Return where the columns are that the options name.

    A command may read several tables, of which only one has statuses. So a table may lack a column
    of statuses that ``without`` names.
    """
    keys = [None if heading is None else key(heading) for heading in header]
    known = [as_text(heading) for heading in header if heading is not None]
    positions = {}
    for heading in (*options.only, *options.without):
        if key(heading) in keys:
            positions[heading] = keys.index(key(heading))
        elif (
            heading not in options.only
            and is_about_statuses(heading, options.without[heading])
            and not nearest(heading, known, cutoff=_MISSPELT)
        ):
            notices.append(f"{place}: there is no column {heading!r}, so it leaves no row out.")
        else:
            raise InputError(f"{place}: {unknown('column', heading, known)}")
    return positions


def chosen_rows(
    columns: Mapping[str, Sequence[Any]], options: ReadOptions, name: str, notices: list[str]
) -> Any:
    """A mask of the rows to read, given the cells under each heading. There must be a filter."""
    chosen: Any = True
    for filters, keep in ((options.only, True), (options.without, False)):
        for heading, values in filters.items():
            if heading not in columns:
                continue
            codes, cells = distinct(columns[heading])
            said = [BLANK if cell is None else as_text(cell).casefold() for cell in cells]
            named = _named(values, said)
            for value in sorted(named - {*said}):
                notices.append(f"{name}: no row has {value!r} under {heading!r}.")
            chosen = chosen & (np.array([text in named for text in said])[codes] == keep)
    notices.append(f"{name}: {counted(int((~chosen).sum()), 'row')} left out, as you asked.")
    return chosen


def _named(values: Sequence[str], said: Sequence[str]) -> set[str]:
    """Return the values that a filter names, given those that the column has.

    The command line splits a value at each comma, so parts that make up a cell are joined again.
    """
    named = {value.strip().casefold() or BLANK for value in values}
    as_typed = f",{','.join(values).casefold()},"
    joined = {text for text in said if "," in text and f",{text}," in as_typed}
    parts = {part.strip() for text in joined for part in text.split(",")}
    return (named - parts.difference(said)) | joined


def for_another_table(reading: Mapping[str, object], wanted: Wanted) -> dict[str, object]:
    """Return those of a main table's reading options that answer questions about another table.

    ``wanted`` are the other table's columns, which are never ignored on the main table's account.
    """
    options = ReadOptions(**reading)
    return {
        "without": {
            heading: values
            for heading, values in options.without.items()
            if is_about_statuses(heading, values)
        },
        "ignore_columns": [
            h for h in options.ignore_columns if not wanted.match([h], ReadOptions()).positions
        ],
    }
