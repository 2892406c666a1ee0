"""The rows under a header, as columns, without blank rows, totals or repeats of the header."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from cliniccore.errors import InputError
from cliniccore.tables import grids
from cliniccore.tables.filters import chosen_rows, filter_positions
from cliniccore.tables.formats import scanning
from cliniccore.tables.formats.quoting import Lines, judge_lines
from cliniccore.tables.grids import Spread, clean
from cliniccore.tables.locating import Located, as_header
from cliniccore.tables.options import ReadOptions
from cliniccore.tables.packed import Packed, taken
from cliniccore.wording import rows_named

_TOTALS = r"(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|totaal|totale|average|\(\d+ rows?.*\)):?"
_AFTER_TOTALS = r"(?:max(?:imum)?|min(?:imum)?|mean|median|count):?"  # alone, these may be names
_TOTALS_BEGIN = b"tot gra sub sum ges ave ( max min mea med cou".split()
_SPACES_BEGIN = b"\xc2\xe1\xe2\xe3\xef"  # in UTF-8, those beyond ASCII
_ROWS_AT_ONCE = 500  # few enough for the processor's cache
_MOST_SUSPECTS = 0.2  # of the rows; with more, reading them all one by one is quicker


@dataclass
class Body:
    """Columns by position. ``too_long`` are the rows that have more cells than the header."""

    rows: Any = field(default_factory=list)
    columns: dict[int, Any] = field(default_factory=dict)
    too_long: list[int] = field(default_factory=list)
    passed: dict[str, list[int]] = field(default_factory=dict)

    def keeps(self, number: int, cells: list[Any], header: list[Any]) -> bool:
        """Whether a row holds data. Why it does not, or that it is too long, is recorded."""
        label = next((cell for cell in map(clean, cells) if cell is not None), None)
        if isinstance(label, str):
            if label in header and as_header(cells) == header:
                self.passed.setdefault("the header is repeated", []).append(number)
                return False
            follows = self.passed.get("taken as totals", [0])[-1] == number - 1 > 0
            if re.fullmatch(_TOTALS + f"|{_AFTER_TOTALS}" * follows, label, re.IGNORECASE):
                self.passed.setdefault("taken as totals", []).append(number)
                return False
        if any(type(c) is not Spread and clean(c) is not None for c in cells[len(header) :]):
            self.too_long.append(number)
        return label is not None


def read_body(
    found: Located,
    positions: Sequence[int],
    options: ReadOptions,
    *,
    most_rows: int = 0,
    packed: bool = False,
) -> Body:
    """Some columns, as lists. With ``packed``, those of a CSV file may be `Packed` instead."""
    filters = filter_positions(found.header, options, found.place, found.notices)
    body, positions = None, [*{*positions, *filters.values()}]
    if packed and found.grid.text:
        with suppress(scanning.Untidy):
            body = _scanned(found, positions)
    body = body or _row_by_row(found, positions, options, most_rows)
    if found.above:
        found.notices.append(
            f"{found.name}: the header is in row {found.number}; the text above it was taken as "
            "a title."
        )
    for why, numbers in body.passed.items():
        found.notices.append(f"{found.name}, {rows_named(numbers)}: {why}, and passed over.")
    if found.grid.doubtful_quotes:
        found.notices.append(
            f"{found.name}, {rows_named(found.grid.doubtful_quotes)}: several lines within "
            "quotation marks were read as one cell. If they are rows, remove the marks."
        )
    if filters:
        columns = {heading: body.columns[position] for heading, position in filters.items()}
        chosen = chosen_rows(columns, options, found.name, found.notices)
        kept = np.flatnonzero(chosen)
        body.rows = np.asarray(body.rows, int)[kept].tolist()
        body.columns = {position: taken(cells, kept) for position, cells in body.columns.items()}
        body.too_long = [*np.intersect1d(body.too_long, body.rows).astype(int).tolist()]
    return body


def _row_by_row(
    found: Located, positions: Sequence[int], options: ReadOptions, most_rows: int
) -> Body:
    body = Body(columns={position: [] for position in positions})
    rows = _data_rows(found, options, body)
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        for position, column in body.columns.items():
            column += grids.cleaned([*map(itemgetter(position), block)])
        if len(body.rows) > most_rows > 0:
            raise InputError(f"{found.name} has over {most_rows:,} rows, the limit. Split it.")
    return body


def _data_rows(found: Located, options: ReadOptions, body: Body) -> Iterator[list[Any]]:
    """Studying each row would be slow, so most are let through on their first cell."""
    header, width = found.header, len(found.header)
    lead = re.escape(_lead(header)) or r"\Z"
    odd = rf"[\s\ufeff\u200b]*(?:\Z|{_TOTALS}|{_AFTER_TOTALS}|{lead})"
    suspect = re.compile(odd, re.IGNORECASE).match
    for number, cells in found.shown_rows(options):
        plain = 0 < len(cells) <= width and type(cells[0]) is str and not suspect(cells[0])
        if plain or body.keeps(number, cells, header):
            body.rows.append(number)
            yield cells + [""] * (width - len(cells)) if len(cells) < width else cells


def _lead(header: list[Any]) -> str:
    return header[0].split()[0] if isinstance(header[0], str) else ""


def _scanned(found: Located, positions: Sequence[int]) -> Body:
    body, numbers, cells = Body(), [np.empty(0, np.intp)], 0
    parts: dict[int, list[Packed]] = {position: [] for position in positions}
    for records in scanning.records(found.grid.text, found.grid.key, found.number):
        cells += len(records.marks)
        if cells > grids.MAX_CELLS or records.widths.max(initial=0) > grids.MAX_COLUMNS:
            raise scanning.Untidy
        kept = _kept(records, found, body)
        numbers.append(records.numbers[kept])
        for position, own in parts.items():
            own.append(records.column(position)[kept])
    body.rows = np.concatenate(numbers)
    for position, own in parts.items():
        if not own:
            raise scanning.Untidy
        begins, ends = (np.concatenate([getattr(p, a) for p in own]) for a in ("begins", "ends"))
        body.columns[position] = Packed(own[0].data, begins, ends)
    return body


def _kept(records: scanning.Records, found: Located, body: Body) -> np.ndarray:
    """Which rows hold data. Only those that begin like something else are studied."""
    width, first = len(found.header), records.column(0)
    letters = np.frombuffer(first.data, np.uint8)
    opening = [letters[first.begins + k] for k in range(3)]
    suspect = (first.begins == first.ends) | (opening[0] <= ord(" ")) | records.has_newline
    suspect |= np.isin(opening[0], list(_SPACES_BEGIN), kind="table")
    seen_first = np.bincount(opening[0] | 0x20, minlength=256)
    for begin in (*_TOTALS_BEGIN, _lead(found.header).encode(errors="replace")[:3]):
        if not begin or not seen_first[begin[0] | 0x20]:
            continue
        same = [seen | 0x20 == wanted | 0x20 for seen, wanted in zip(opening, begin, strict=False)]
        suspect |= np.all(same, axis=0)
    empty = (records.widths == 1) & (first.begins == first.ends)
    for position in range(width, records.widths.max(initial=0)):
        extra = records.column(position)
        suspect |= extra.begins < extra.ends
    suspects = np.flatnonzero(suspect & ~empty)
    if len(suspects) > max(_MOST_SUSPECTS * len(suspect), _ROWS_AT_ONCE):
        raise scanning.Untidy
    kept = ~empty
    for index in suspects.tolist():
        cells = records.row(index, found.grid.key)
        if records.has_newline[index] and judge_lines(cells, found.grid.key) != Lines.TEXT:
            raise scanning.Untidy
        kept[index] = body.keeps(int(records.numbers[index]), cells, found.header)
    return kept
