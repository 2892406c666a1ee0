"""Choosing rows by what a column says: the options ``only`` and ``without``."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cliniccore.errors import InputError, unknown
from cliniccore.tables.grids import as_text
from cliniccore.tables.headings import key
from cliniccore.tables.options import BLANK, ReadOptions
from cliniccore.tables.packed import distinct
from cliniccore.wording import counted


def filter_positions(header: Sequence[Any], options: ReadOptions, place: str) -> dict[str, int]:
    """Where the columns are that the options name."""
    keys = [None if heading is None else key(heading) for heading in header]
    for heading in (*options.only, *options.without):
        if key(heading) not in keys:
            known = [as_text(heading) for heading in header if heading is not None]
            raise InputError(f"{place}: {unknown('column', heading, known)}")
    return {heading: keys.index(key(heading)) for heading in (*options.only, *options.without)}


def chosen_rows(
    column: Callable[[str], Sequence[Any]], options: ReadOptions, name: str, notices: list[str]
) -> Any:
    """A mask of the rows to read, given the cells under each heading. There must be a filter."""
    chosen: Any = True
    for filters, keep in ((options.only, True), (options.without, False)):
        for heading, values in filters.items():
            codes, cells = distinct(column(heading))
            said = [BLANK if cell is None else as_text(cell).casefold() for cell in cells]
            named = {value.strip().casefold() or BLANK for value in values}
            for value in sorted(named - {*said}):
                notices.append(f"{name}: no row has {value!r} under {heading!r}.")
            chosen = chosen & (np.array([text in named for text in said])[codes] == keep)
    notices.append(f"{name}: {counted(int((~chosen).sum()), 'row')} left out, as you asked.")
    return chosen
