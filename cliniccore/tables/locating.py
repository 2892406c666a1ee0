"""Finding the table in a source: the sheet or separator, and the header."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

from cliniccore.errors import InputError, listing, unknown
from cliniccore.tables import grids
from cliniccore.tables.formats import Opened, Source, open_source
from cliniccore.tables.grids import Grid, Row, Spread, clean
from cliniccore.tables.options import ReadOptions
from cliniccore.wording import rows_named

HEADER_WITHIN_ROWS = 100

Likeness = Callable[[Sequence[Any]], tuple[int, ...]]


@dataclass
class Located:
    """A grid's likeliest header, with the filled rows ``above`` it and all those ``below``."""

    name: str
    grid: Grid
    likeness: tuple[int, ...]
    number: int
    header: list[Any]
    above: list[Row]
    below: Iterator[Row]
    notices: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.name}, row {self.number}" if self.number else self.name

    @property
    def epoch(self) -> dt.date:
        return self.grid.epoch

    def heading(self, position: int) -> str:
        heading = self.header[position]
        return f"column {position + 1}" if heading is None else grids.as_text(heading)

    def sample(self, count: int) -> list[list[Any]]:
        """The filled cells of each column in the first rows, which remain to be read."""
        rows = list(islice(self.below, count))
        self.below = chain(rows, self.below)
        columns = ([clean(c[k]) for _, c in rows if k < len(c)] for k in range(len(self.header)))
        return [[cell for cell in cells if cell is not None] for cells in columns]

    def shown_rows(self, options: ReadOptions) -> Iterator[Row]:
        """The rows under the header, with or without those that a workbook hides."""
        return self._with_hidden(options) if self.grid.hidden_rows else self.below

    def _with_hidden(self, options: ReadOptions) -> Iterator[Row]:
        hidden = []
        for row in self.below:
            if row[1] and row[0] in self.grid.hidden_rows:
                hidden.append(row[0])
                if options.hidden_rows == "skip":
                    continue
            yield row
        if hidden and options.hidden_rows != "read":
            fate = "left out" if options.hidden_rows else "read like the rest"
            remedy = "" if options.hidden_rows else " To leave them out, set hidden_rows to skip."
            self.notices.append(f"{self.name}: hidden {rows_named(hidden)}: {fate}.{remedy}")


def as_header(cells: list[Any]) -> list[Any]:
    """A row as a header. A heading merged across columns names the first, and keeps the rest."""
    filled = [position for position, cell in enumerate(cells) if clean(cell) is not None]
    kept = cells[: filled[-1] + 1] if filled else []
    return [None if type(cell) is Spread else clean(cell) for cell in kept]


def locate(source: Source, options: ReadOptions, likeness: Likeness, enough: int) -> Located:
    """The row that is most like a header.

    A likeness counts the columns that are needed, then those that are no guess, then any more.
    With ``enough`` of the first kind a row will do, and with enough of the second it is taken.
    """
    opened = open_source(source, options.encoding)
    choose = _best_sheet if opened.is_workbook else _best_separator
    found = choose(opened, options, lambda g: _best_row(g, opened, likeness, enough), enough)
    found.notices[:0] = opened.notices
    return found


def _best_row(grid: Grid, opened: Opened, likeness: Likeness, enough: int) -> Located:
    name = f"{opened.name}, sheet {grid.key!r}" if opened.is_workbook else opened.name
    rows = grids.within_limits(grid.rows, name)
    filled = (row for row in rows if any(clean(cell) is not None for cell in row[1]))
    head: list[Row] = []
    headers, scores = [], []
    for row in islice(filled, HEADER_WITHIN_ROWS):
        head.append(row)
        headers.append(as_header(row[1]))
        scores.append(likeness(headers[-1]))
        if scores[-1][1] >= enough:
            break
    if not head:
        return Located(name, grid, (-1,), 1, [], [], rows)
    # The first of equals is the header, unless none is like one: then it is the fullest.
    sizes = [len(header) - header.count(None) for header in headers]
    best = max(range(len(head)), key=lambda k: (scores[k], 0 if any(scores[k]) else sizes[k]))
    below = chain(head[best + 1 :], rows)
    return Located(name, grid, scores[best], head[best][0], headers[best], head[:best], below)


def _best_separator(
    opened: Opened, options: ReadOptions, header_of: Callable[[Grid], Located], enough: int
) -> Located:
    candidates, faults = [], []
    for grid in opened.grids:
        try:
            candidates.append(header_of(grid))
        except InputError as fault:  # under a wrong separator, sound quoting looks broken
            faults.append(fault)
    if faults and all(found.likeness[0] < enough for found in candidates):
        raise faults[0]
    return max(candidates, key=lambda found: (found.likeness, len(found.header)))


def _best_sheet(
    opened: Opened, options: ReadOptions, header_of: Callable[[Grid], Located], enough: int
) -> Located:
    name, sheets = opened.name, {grid.key: grid for grid in opened.grids}
    if options.sheet is not None:
        if options.sheet not in sheets:
            raise InputError(f"{name}: {unknown('sheet', options.sheet, sheets)}")
        return header_of(sheets[options.sheet])
    hidden = [repr(title) for title, grid in sheets.items() if grid.hidden]
    if len(hidden) == len(sheets):
        raise InputError(f"{name} shows no worksheet. Save the table on one, or set sheet.")
    candidates = [header_of(grid) for grid in opened.grids if not grid.hidden]
    best = max(candidates, key=lambda found: found.likeness)
    equal = [found.grid.key for found in candidates if found.likeness[:2] == best.likeness[:2]]
    if len(equal) > 1 and best.likeness[0] >= enough:
        raise InputError(
            f"{name}: the sheets {listing(equal)} all have these columns. Set sheet to one."
        )
    if hidden and best.likeness[0] < enough:
        best.name += f" (hidden, and read only if sheet names it: {listing(hidden)})"
    elif hidden:
        best.notices.append(f"{best.name} was read. Hidden, and not read: {listing(hidden)}.")
    return best
