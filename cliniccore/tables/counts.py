"""A template's column that says how many slots a row stands for."""

from functools import partial

from cliniccore.errors import whole_number
from cliniccore.tables import numbers, strict
from cliniccore.tables.table import Table
from cliniccore.wording import rows_named

_COUNTED = r"(patient|pt|slot|booking|appointment|appt|place|start)"
# A pattern for the `words` of the column's usual headings.
COUNT_HEADINGS = (
    rf"((number|no|num|n|count|total) (of )?)?{_COUNTED}s( booked| per slot)?"
    rf"|{_COUNTED}s? count|counts?|quantity|qty|how many|n"
)
# Headings that may be a count, but may as well be a row's number or a limit.
COUNT_DOUBT = strict.Doubt(
    rf"^({COUNT_HEADINGS}|number|num|booked|capacity|max(imum)? {_COUNTED}s|block size)$",
    "count",
    lambda cells: _are_numbers(cells) and not _number_the_rows(cells),
)


def read_counts(table: Table, most: int) -> list[int]:
    """Return how many slots each row stands for. A blank cell is one slot, with a notice."""
    in_range = partial(whole_number, "count", low=0, high=most)
    counts = strict.checked(table, "count", table.whole_numbers("count"), in_range)
    if "count" in table:
        blank = [row for row, count in zip(table.rows, counts, strict=True) if count is None]
        if blank:
            table._note("count", f"empty in {rows_named(blank)}; taken as 1. For no slot, write 0")
    return [1 if count is None else count for count in counts]


def disown_unless_counts(table: Table) -> None:
    """Undo the guess that a column is the count, if it has names or numbers the rows."""
    heading = table._heading("count")
    if heading == "count" or "count" in table._options.columns:
        return
    if heading.casefold() == "n":
        strict.disown(table, "count", unless=lambda cells: not _number_the_rows(cells))
    else:
        strict.disown(table, "count", unless=lambda cells: any(map(numbers.is_number, cells)))


def _are_numbers(cells: list[object]) -> bool:
    return bool(cells) and all(map(numbers.is_number, cells))


def _number_the_rows(cells: list[object]) -> bool:
    values = [numbers.serial_in(cell) for cell in cells]
    return len(values) > 2 and values == list(range(1, len(values) + 1))
