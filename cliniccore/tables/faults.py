"""Gathering a table's faults, so that one error names them all."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from cliniccore.errors import InputError
from cliniccore.wording import counted, rows_named

MOST_LINES = 50
_MOST_ROWS_A_LINE = 200


class Faults:
    """Use it in ``with``. Leaving the outermost block raises the error, if there is a fault."""

    def __init__(self, name: str) -> None:
        self._name, self._depth = name, 0
        self._found: dict[tuple[int, str | None, str], str] = {}
        self.rows: set[int] = set()
        self.headings: set[str | None] = set()

    def __enter__(self) -> Self:
        self._depth += 1
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        self._depth -= 1
        if self._found and not self._depth and kind is None:
            raise InputError(self._message())

    def add(self, row: int, heading: str | None, problem: str) -> None:
        """Only the first fault of a cell is kept, since the others follow from it."""
        self._found.setdefault((row, heading, "" if heading else problem), problem)
        self.rows.add(row)
        self.headings.add(heading)

    @contextmanager
    def in_row(self, row: int, heading: str | None = None) -> Iterator[None]:
        """Record an `InputError` from the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.add(row, heading, str(error))

    def _message(self) -> str:
        alike: dict[tuple[str | None, str], list[int]] = {}
        for (row, heading, _), problem in sorted(self._found.items(), key=lambda item: item[0][0]):
            alike.setdefault((heading, problem), []).append(row)
        groups = list(alike.items())
        lines = [
            rows_named(rows, _MOST_ROWS_A_LINE)
            + (f", column {heading!r}" if heading else "")
            + f": {problem}"
            for (heading, problem), rows in groups[:MOST_LINES]
        ]
        if len(lines) == 1:
            return f"{self._name}, {lines[0]}"
        if rest := sorted({row for _, rows in groups[MOST_LINES:] for row in rows}):
            lines.append(f"and more in {rows_named(rest, _MOST_ROWS_A_LINE)}.")
        opening = f"{self._name} has faults in {counted(len(self.rows), 'row')}:"
        return "\n  ".join([opening, *lines])
