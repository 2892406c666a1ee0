"""OpenDocument spreadsheets, as LibreOffice saves them.

The XML is streamed here, because odfpy holds all of it in memory, repeated blank cells included.
"""

import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from cliniccore.tables import grids
from cliniccore.tables.durations import written_minutes
from cliniccore.tables.formats import workbooks
from cliniccore.tables.formats.expansion import Allowance
from cliniccore.tables.grids import Grid, Merge, Row, Unreadable

CONTENT = "content.xml"
_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}"
    for space in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_PARAGRAPHS = (f"{_TEXT}p", f"{_TEXT}h")
_Run = tuple[int, int, list[Any]]  # the first row's number, how many rows are alike, and the cells


def sheets(archive: zipfile.ZipFile, _: bytes, name: str, allowance: Allowance) -> list[Grid]:
    found: list[Grid] = []
    hidden_styles, epoch, sheet = set(), grids.EXCEL_EPOCH, _Sheet(name, allowance)
    with workbooks.damage_named(name, ".ods workbook"), archive.open(CONTENT) as content:
        for _event, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                sheet.add(element)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                title = element.get(f"{_TABLE}name", "")
                found.append(Grid(title, sheet.rows(), hidden, sheet.hidden_rows, epoch))
                sheet = _Sheet(name, allowance, sheet.cells)
            elif element.tag == f"{_TABLE}null-date":
                epoch = dt.date.fromisoformat(element.get(f"{_TABLE}date-value", str(epoch))[:10])
            elif element.tag == f"{_STYLE}style" and any(
                part.get(f"{_TABLE}display") == "false" for part in element
            ):
                hidden_styles.add(element.get(f"{_STYLE}name"))
    return found


class _Sheet:
    """A sheet's rows as they arrive. ``cells`` counts on from the sheets before."""

    def __init__(self, name: str, allowance: Allowance, cells: int = 0) -> None:
        self.cells, self.hidden_rows = cells, set[int]()
        self._name, self._allowance, self._next = name, allowance, 1
        self._runs: list[_Run] = []
        self._merges: list[Merge] = []

    def add(self, row: Element) -> None:
        number, repeats = self._next, _count(row, "number-rows-repeated")
        self._next += repeats
        cells: list[Any] = []
        column = 0
        for cell in row:
            width = _count(cell, "number-columns-repeated")
            value = _value(cell, self._allowance) if cell.tag == f"{_TABLE}table-cell" else None
            if value is not None:
                if column + width > grids.MAX_COLUMNS:
                    raise grids.too_large(self._name)
                cells += [None] * (column - len(cells)) + [value] * width
                down, across = (
                    _count(cell, f"number-{way}-spanned") for way in ("rows", "columns")
                )
                if down * across > 1:
                    self._merges.append(
                        Merge(number, column, number + down - 1, column + across - 1)
                    )
            column += width
        if cells:
            self.cells += repeats * len(cells)
            if self._next > grids.MAX_ROWS + 1 or self.cells > grids.MAX_CELLS:
                raise grids.too_large(self._name)
            self._allowance.spend_on_row(cells, repeats)
            self._runs.append((number, repeats, cells))
            if row.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                self.hidden_rows.update(range(number, self._next))

    def rows(self) -> Iterator[Row]:
        each = ((first + k, [*cells]) for first, count, cells in self._runs for k in range(count))
        return workbooks.unmerged(each, self._merges, self._name, self._allowance)


def _count(element: Element, attribute: str) -> int:
    return max(int(element.get(_TABLE + attribute, 1)), 1)


def _value(cell: Element, allowance: Allowance) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join(_text(part, allowance) for part in cell if part.tag in _PARAGRAPHS)
    if cell.get(_CALC_TYPE) == "error":
        return Unreadable.error(text)
    if kind in ("float", "percentage", "currency"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        if re.fullmatch(r"0\d+", text) and float(text) == number:
            return text  # 7 shown as 007
        return int(number) if number.is_integer() else number
    if kind == "date":
        try:
            return dt.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        except ValueError:
            return Unreadable.error("####")
    if kind == "time":
        minutes = written_minutes(cell.attrib[f"{_OFFICE}time-value"])
        return text if minutes is None else workbooks.span_of(minutes / 1440)
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if stored := cell.get(f"{_OFFICE}string-value"):
        return stored  # the paragraphs, if there are any, are only how it is shown
    if kind is None and not len(cell) and f"{_TABLE}formula" in cell.attrib:
        return Unreadable.uncomputed()
    return text or None


def _text(element: Element, allowance: Allowance) -> str:
    if element.tag == f"{_TEXT}s":
        spaces = max(int(element.get(f"{_TEXT}c", 1)), 0)
        allowance.spend(characters=spaces)
        return " " * spaces
    if element.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    parts = (_text(part, allowance) + (part.tail or "") for part in element)
    return (element.text or "") + "".join(parts)
