"""Reading the columns that a caller wants from a table."""

from collections.abc import Iterator, Sequence

from cliniccore.errors import InputError, nearest
from cliniccore.tables.body import read_body
from cliniccore.tables.formats import Source
from cliniccore.tables.grids import as_text
from cliniccore.tables.headings import Match, Wanted
from cliniccore.tables.locating import Located, locate
from cliniccore.tables.options import ReadOptions
from cliniccore.tables.table import Table
from cliniccore.wording import rows_named


def read_table(
    source: Source,
    required: Sequence[str],
    optional: Sequence[str] = (),
    options: ReadOptions | None = None,
    *,
    mention_unused: bool = True,
) -> Table:
    """Read the named columns from a CSV file, a workbook or a DataFrame.

    Names match whatever their letter case, spacing and punctuation. The header may sit under a
    title. Whatever is passed over, other than empty rows, is listed in the table's ``notices``.
    """
    wanted = Wanted(required, optional)
    table = read_wanted(source, wanted, options or ReadOptions(), others=mention_unused)
    if mention_unused:
        table.notices += unused(table, wanted)
    return table


def read_wanted(
    source: Source, wanted: Wanted, options: ReadOptions, *, others: bool = True, most_rows: int = 0
) -> Table:
    """`read_table`, knowing usual headings, and keeping the ``others`` for the caller to judge."""
    found = locate(source, options, lambda row: wanted.likeness(row, options), len(wanted.required))
    match = wanted.checked(found.header, options, found.place)
    used = {*match.positions.values()}
    spare = [k for k in range(len(found.header)) if k not in used] if others else []
    body = read_body(found, [*used, *spare], options, most_rows=most_rows)
    if body.too_long:
        raise too_long(found.name, body.too_long)
    table = table_of(found, match, body.rows, body.columns, options)
    table._positions = {found.heading(position): position for position in used}
    for position in spare:
        cells, heading = body.columns[position], found.heading(position)
        beside = body.columns.get(position - 1, [None] * len(cells))  # perhaps merged with it
        own = (cell is not None and cell != left for cell, left in zip(cells, beside, strict=True))
        if found.header[position] is not None or any(own):
            repeats = heading in table._others
            heading = f"{heading} (column {position + 1})" if repeats else heading
            table._others[heading], table._positions[heading] = cells, position
    return table


def table_of(
    found: Located, match: Match, rows: list[int], columns: dict[int, list], options: ReadOptions
) -> Table:
    """The table of some matched columns, with a notice of any whose meaning was inferred."""
    headings = {name: found.heading(position) for name, position in match.positions.items()}
    if match.guessed:
        taken = ", ".join(f"{headings[name]!r} as {name}" for name in match.guessed)
        found.notices.append(f"{found.name}: going by their headings, took {taken}.")
    cells = {name: columns[position] for name, position in match.positions.items()}
    return Table(found.name, rows, cells, options, found.notices, headings, found.epoch)


def too_long(name: str, rows: list[int]) -> InputError:
    return InputError(
        f"{name}, {rows_named(rows, 100)}: there are more cells than column names. Name the extra "
        "column, or put quotation marks round a value that holds the separator."
    )


def near_miss(heading: str, table: Table, wanted: Wanted) -> str:
    """A sentence on the optional column that a heading may have been meant for, or nothing."""
    absent = [name for name in wanted.optional if name not in table]
    if table._ignores(heading) or not (guess := nearest(heading, absent, cutoff=0.6)):
        return ""
    return f" If it is {guess!r}, say so with {wanted.naming({guess: heading})}."


def unused(table: Table, wanted: Wanted) -> Iterator[str]:
    for heading in table._others:
        if not table._ignores(heading):
            hint = near_miss(heading, table, wanted)
            yield f"{table.name}: the column {heading!r} is not used.{hint}"


def others(table: Table, also: Sequence[str] = ()) -> dict[str, list[str | None]]:
    """The columns that were not asked for, and ``also`` some that were, as text by heading."""
    columns = table._others | {table._headings[n]: table._cells[n] for n in also if n in table}
    in_order = sorted(columns, key=lambda heading: table._positions.get(heading, 0))
    return {h: [None if cell is None else as_text(cell) for cell in columns[h]] for h in in_order}
