"""Telling a quoted cell with line breaks from rows that lie between two stray quotation marks.

RFC 4180 allows line breaks within quotation marks, so both can be well-formed CSV. They differ in
whether the cell's lines would make rows like the one in which it begins.
"""

import re
from collections.abc import Sequence
from enum import IntEnum

_LINE_BREAK = re.compile(r"\r\n|[\r\n]")


class Lines(IntEnum):
    """What the lines of a quoted cell are."""

    TEXT = 0
    PERHAPS_ROWS = 1
    ROWS = 2


def closes_properly(record: str, separator: str) -> bool:
    """Return whether each quoted cell that has a line break ends at its closing quotation mark.

    If it does not, a mark was left open, and the one that seems to close it opens a later cell.
    """
    quoted = rf'(?:\A|{re.escape(separator)}) *+"((?:[^"]++|"")*+)"(?= *+(.?))'
    # Any usual separator will do, because a file is tried under each of them.
    endings = ("", "\r", ",", ";", "\t", "|", separator)
    return all(
        after in endings or not _LINE_BREAK.search(cell)
        for cell, after in re.findall(quoted, record)
    )


def judge_lines(cells: Sequence[str], separator: str) -> Lines:
    """Say whether any of a row's cells seems to have swallowed other rows."""
    verdicts = (_judge_cell(cells, position, separator) for position in range(len(cells)))
    return max(verdicts, default=Lines.TEXT)


def _judge_cell(cells: Sequence[str], position: int, separator: str) -> Lines:
    cell = cells[position]
    lines = [line.split(separator) for line in _LINE_BREAK.split(cell)]
    if len(lines) == 1 or len(cells) == 1:
        return Lines.TEXT
    # These are the rows that there would be without the quotation marks.
    first = [*cells[:position], *lines[0]]
    later = [*(line for line in lines[1:-1] if any(line)), [*lines[-1], *cells[position + 1 :]]]
    full = [row for row in later if len(row) == len(cells)]
    if len(first) != len(cells) or not full:
        return Lines.TEXT
    is_prose = f"{separator} " in cell
    alike = all(_has_numbers_where(row, first, position) for row in full)
    if len(full) == len(later) and alike and not is_prose:
        return Lines.ROWS
    return Lines.PERHAPS_ROWS


def _has_numbers_where(row: Sequence[str], model: Sequence[str], quoted: int) -> bool:
    """Return whether a row has a number, date or time under each of the model's, and has some."""
    under_numbers = [
        cell
        for position, (cell, above) in enumerate(zip(row, model, strict=True))
        if position != quoted and cell and above[:1].isdigit()
    ]
    return bool(under_numbers) and all(cell[0].isdigit() for cell in under_numbers)
