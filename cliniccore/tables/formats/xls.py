"""Excel's old .xls."""

import io
from collections.abc import Iterator
from typing import Any

from cliniccore.tables.formats import workbooks
from cliniccore.tables.formats.expansion import Allowance
from cliniccore.tables.grids import (
    EXCEL_1904_EPOCH,
    EXCEL_EPOCH,
    Grid,
    Merge,
    Row,
    Unreadable,
)

_KIND = "workbook; it may be a locked one, or a damaged old .xls"


def sheets(data: bytes, name: str, allowance: Allowance) -> list[Grid]:
    import xlrd

    with workbooks.damage_named(name, _KIND):
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    epoch = EXCEL_1904_EPOCH if book.datemode else EXCEL_EPOCH
    found = []
    for sheet in book.sheets():
        merges = [Merge(top + 1, a, bottom, b - 1) for top, bottom, a, b in sheet.merged_cells]
        hidden_rows = {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden}
        rows = workbooks.unmerged(_rows(sheet, book, name, allowance), merges, name, allowance)
        found.append(Grid(sheet.name, rows, bool(sheet.visibility), hidden_rows, epoch))
    return found


def _rows(sheet: Any, book: Any, name: str, allowance: Allowance) -> Iterator[Row]:
    with workbooks.damage_named(name, _KIND):
        for index in range(sheet.nrows):
            cells = [_cell(cell, book) for cell in sheet.row(index)]
            allowance.spend_on_row(cells)
            yield index + 1, cells


def _cell(cell: Any, book: Any) -> Any:
    import xlrd

    kind, value = cell.ctype, cell.value
    if kind == xlrd.XL_CELL_ERROR:
        return Unreadable.error(xlrd.error_text_from_code[value])
    if kind == xlrd.XL_CELL_BOOLEAN:
        return bool(value)
    if kind not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return value or None
    number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
    if kind == xlrd.XL_CELL_NUMBER:
        return workbooks.padded(int(value) if value.is_integer() else value, number_format)
    if value < 1 or (
        value < workbooks.LONGEST_SPAN_DAYS and workbooks.shows_no_date(number_format)
    ):
        return workbooks.span_of(value)
    try:
        return xlrd.xldate_as_datetime(value, book.datemode)
    except OverflowError:
        return Unreadable.error("####")
