"""Excel's .xlsx and .xlsm, transitional or strict.

python-calamine is much faster than openpyxl, but it gives an error such as #N/A as a blank, knows
nothing of hidden rows or of 7 shown as 007, and aborts Python on a sheet with one very far cell.
"""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from cliniccore.tables import grids
from cliniccore.tables.escapes import unescape
from cliniccore.tables.formats import workbooks
from cliniccore.tables.formats.expansion import Allowance
from cliniccore.tables.grids import Grid, Merge, Row, Unreadable

_KIND = ".xlsx workbook"
# Empty rows are counted against the allowance in runs of this length.
_ROWS_BETWEEN_CHECKS = 10_000
_STRICT = b"http://purl.oclc.org/ooxml/"
_TRANSITIONAL = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
}
# openpyxl's streaming reader leaves these out, so they are looked for in the sheet's XML.
_MERGED = re.compile(rb"""mergeCell\s[^<>]{0,99}?ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
_HIDDEN_ROW = re.compile(rb"""row(\s[^<>]{0,999}?hidden=["'](?:1|true)["'][^<>]{0,999})>""")
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)["']""")
# The end of a formula that no value follows.
_BARE_FORMULA = re.compile(
    rb"(?:</(?:\w+:)?f\s*>|<(?:\w+:)?f(?:\s[^<>]*)?/>)(?!\s*<(?:\w+:)?v>[^<])"
)
_FORMULA = re.compile(rb"[<:]f[\s>/]")


def sheets(archive: zipfile.ZipFile, data: bytes, name: str, allowance: Allowance) -> list[Grid]:
    from cliniccore.tables.formats.xlsx_loading import load

    with workbooks.damage_named(name, _KIND):
        data = _as_transitional(archive) or data
        book = load(data, stored=True)
    formulas = cache(partial(load, data, stored=False))
    found = []
    for sheet in book.worksheets:
        hidden_rows: set[int] = set()
        rows = _rows(sheet, archive, formulas, hidden_rows, name, allowance)
        hidden = sheet.sheet_state != "visible"
        found.append(Grid(unescape(sheet.title), rows, hidden, hidden_rows, book.epoch.date()))
    return found


def _as_transitional(archive: zipfile.ZipFile) -> bytes | None:
    """A strict workbook differs in the names of its namespaces, which openpyxl does not know."""
    if "_rels/.rels" not in archive.namelist() or _STRICT not in archive.read("_rels/.rels"):
        return None
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as copy:
        for part in archive.namelist():
            content = archive.read(part)
            for strict, usual in _TRANSITIONAL.items():
                usual = b"http://schemas.openxmlformats.org/" + usual
                content = content.replace(_STRICT + strict, usual)
            copy.writestr(part, content)
    return buffer.getvalue()


def _rows(
    sheet: Any,
    archive: zipfile.ZipFile,
    formulas: Callable[[], Any],
    hidden_rows: set[int],
    name: str,
    allowance: Allowance,
) -> Iterator[Row]:
    from openpyxl.utils import range_boundaries

    with workbooks.damage_named(name, _KIND):
        xml = archive.read(sheet._worksheet_path)
        corners = (range_boundaries(found.decode()) for found in _MERGED.findall(xml))
        merges = [Merge(top, left - 1, bottom, right - 1) for left, top, right, bottom in corners]
        for attributes in _HIDDEN_ROW.findall(xml):
            hidden_rows.update(map(int, _ROW_NUMBER.findall(attributes)))
        lacks_values = _FORMULA.search(xml) and _BARE_FORMULA.search(xml)  # the first is quicker
        sources = formulas()[sheet.title] if lacks_values else None
        del xml
        rows = _values(sheet, sources, name, allowance)
        yield from workbooks.unmerged(rows, merges, name, allowance)


def _values(sheet: Any, sources: Any, name: str, allowance: Allowance) -> Iterator[Row]:
    """``sources`` is the sheet with its formulas in place of their values, if it has any."""
    from openpyxl.cell.read_only import EMPTY_CELL

    for form in filter(None, (sheet, sources)):
        form.reset_dimensions()  # some programs store a wrong size, which would hide rows
    written, epoch = sources and sources.iter_rows(), sheet.parent.epoch
    previous = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        written_row = next(written) if written else row
        if number > grids.MAX_ROWS:
            raise grids.too_large(name)
        if not row and number - previous < _ROWS_BETWEEN_CHECKS:
            continue
        cells = [
            None if cell is EMPTY_CELL else _cell(cell, source, epoch)
            for cell, source in zip(row, written_row, strict=True)
        ]
        allowance.spend_on_row(cells)
        # openpyxl makes up each missing row, and spells out a shared formula in each of its cells.
        formulas = [cell.value for cell in written_row if cell.data_type == "f"] if written else []
        allowance.spend(blanks=number - previous, characters=sum(len(str(f)) for f in formulas))
        previous = number
        yield number, cells


def _cell(cell: Any, source: Any, epoch: dt.datetime) -> Any:
    value = cell.value
    if value is None:
        uncomputed = source.data_type == "f" and cell.data_type not in ("s", "str")
        return Unreadable.uncomputed() if uncomputed else None
    if cell.data_type == "e":
        return Unreadable.error(value)
    if type(value) is str:
        return unescape(value)
    if type(value) is dt.datetime and (value - epoch).days < workbooks.LONGEST_SPAN_DAYS:
        from openpyxl.utils.datetime import to_excel

        if workbooks.shows_no_date(cell.number_format):  # 24:00, or 25 hours
            return workbooks.span_of(to_excel(value, epoch))
    if type(value) in (dt.datetime, dt.time) and value.microsecond == 999_000:
        return _next_second(value)
    return workbooks.padded(value, cell.number_format) if type(value) is int else value


def _next_second(value: dt.datetime | dt.time) -> dt.datetime | dt.time:
    """A strict workbook may write 09:30 as 09:29:59.99999."""
    if isinstance(value, dt.time):
        return _next_second(dt.datetime.combine(dt.date.min, value)).time()  # type: ignore[union-attr]
    return value + dt.timedelta(milliseconds=1)
