"""Workbooks that read well on a screen and on paper. Text stays text."""

from __future__ import annotations

import datetime as dt
import logging
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from cliniccore.errors import InputError, listing, shown
from cliniccore.files import FilePath
from cliniccore.saving import atomic_path
from cliniccore.tables.workbook_text import cell_text, sheet_title

if TYPE_CHECKING:
    import pandas as pd

_EXCEL_ROWS, _MOST_BREAKS = 1_048_576, 1_000
# In characters: the widest column before its text wraps, and the widest table on an upright page.
_WIDEST, _UPRIGHT, _SUMMARY_WIDTH = 60, 95, 80
_UPRIGHT_LIST = 115  # a day's list is worth smaller print, if it then fits on one page
_FILTER_BUTTON = 2
_TYPEFACE = "Calibri"  # as the other cells have it
_WRAPPED, _WIDEST_HEADING = 52, 14  # a wrapped line, and a heading before it wraps
_ROWS_MEASURED, _LINE_HEIGHT, _TALLEST = 500, 15, 400

# For each way in which text was changed, the cells in which it was.
_Changes = dict[str, list[str]]
_log = logging.getLogger(__name__)


class Page(NamedTuple):
    """A table under a heading, which begins a printed page."""

    heading: str
    table: pd.DataFrame


def rows_of(frame: pd.DataFrame) -> list[list[Any]]:
    """The header and the rows, with None for an empty cell."""
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [[str(name) for name in frame.columns], *cells]


def write_workbook(
    path: FilePath,
    tables: Mapping[str, pd.DataFrame],
    pages: Mapping[str, Sequence[Page]] | None = None,
    summary: Sequence[str] = (),
    guide: Sequence[str] = (),
) -> None:
    """The tables come first, since programs read them; then the pages, and the summary.

    Text that had to be cut or changed is logged as a warning, and noted in the summary.
    """
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    changes: _Changes = {}
    for title, frame in tables.items():
        if len(frame) >= _EXCEL_ROWS:
            raise InputError(f"{path}: {len(frame):,} rows do not fit a worksheet. Use .csv.")
        _add_table(_new_sheet(book, title, changes), frame, changes)
    for title, own in (pages or {}).items():
        if 0 < len(own) <= _MOST_BREAKS:
            _add_pages(_new_sheet(book, title, changes), own, changes)
        elif own:
            summary = [
                *summary,
                f"There is no sheet {title}: a sheet holds {_MOST_BREAKS:,} pages.",
            ]
    if summary:
        sheet = _new_sheet(book, "About" if "Summary" in tables else "Summary", changes)
        notes = [f"Note: {notice}" for notice in _notices(changes)]
        _add_summary(sheet, [*summary, *notes], guide, changes)
    with atomic_path(path) as scratch:
        book.save(scratch)
    for notice in _notices(changes):
        _log.warning("%s: %s", path, notice)


def _notices(changes: _Changes) -> list[str]:
    return [f"In {listing(places, 5)}, {change}." for change, places in changes.items()]


def _new_sheet(book: Any, title: str, changes: _Changes) -> Any:
    sheet = book.create_sheet(sheet_title(title, book.sheetnames))
    if sheet.title != title:
        change = f"the name stands for {shown(title)}, which Excel does not allow"
        changes[change] = [f"the sheet {sheet.title!r}"]
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    sheet.oddFooter.center.text = "&A, page &P of &N"  # the sheet's name, and the page numbers
    return sheet


def _put(sheet: Any, row: int, column: int, value: Any, changes: _Changes) -> Any:
    cell = sheet.cell(row, column)
    if _is_native(value):
        cell.value = value
        return cell
    cell.value, made = cell_text(str(value))
    cell.data_type = "s"  # openpyxl would take "=..." for a formula
    for change in made:
        changes.setdefault(change, []).append(f"{sheet.title}!{cell.coordinate}")
    return cell


def _is_native(value: object) -> bool:
    """Return whether a cell can hold a value other than as text. It has no zone or infinity."""
    if isinstance(value, float):
        return not math.isinf(value)
    if isinstance(value, dt.datetime | dt.time):
        return value.tzinfo is None
    return value is None or isinstance(value, int | dt.date)


def _put_table(sheet: Any, top: int, frame: pd.DataFrame, changes: _Changes) -> None:
    from openpyxl.styles import Alignment, Border, Font, Side

    from cliniccore.display import number_format

    (header, *rows), wrapped = rows_of(frame), Alignment(wrap_text=True, vertical="top")
    indented = Alignment(horizontal="right", indent=1)
    _make_room(sheet, top, (max(map(len, header), default=1) - 1) // _WIDEST_HEADING + 1)
    for k, name in enumerate(header):
        estimated = name.endswith("half_width") or f"{name}_half_width" in header
        form = number_format(name, frame.iloc[:, k], estimated)
        head = _put(sheet, top, k + 1, name, changes)
        head.font, head.border = Font(_TYPEFACE, bold=True, size=11), Border(bottom=Side("thin"))
        head.alignment = Alignment(horizontal="left", wrap_text=True)
        for number, row in enumerate(rows, start=top + 1):
            cell = _put(sheet, number, k + 1, row[k], changes)
            if form != "General":
                cell.number_format = form
            if isinstance(row[k], int | float | dt.date):
                cell.alignment = indented  # or it would run into the text beside it
            elif len(str(row[k])) > _WIDEST:
                cell.alignment = wrapped
    # LibreOffice does not make room for wrapped text by itself.
    for number, row in enumerate(rows, start=top + 1):
        longest = max((len(value) for value in row if isinstance(value, str)), default=0)
        if longest > _WIDEST:
            _make_room(sheet, number, longest // _WRAPPED + 1)


def _make_room(sheet: Any, row: int, lines: int) -> None:
    sheet.row_dimensions[row].height = min(_LINE_HEIGHT * lines, _TALLEST)


def _fit_columns(
    sheet: Any, frames: Sequence[pd.DataFrame], beside_heading: int, upright: int
) -> None:
    from openpyxl.utils import get_column_letter

    def size(value: Any) -> int:
        return len(f"{value:,.3f}" if isinstance(value, float) else str(value or ""))

    widths: dict[int, int] = {}
    for frame in frames:
        for k, (name, *cells) in enumerate(zip(*rows_of(frame.head(_ROWS_MEASURED)), strict=True)):
            widest = (
                max(min(len(name), _WIDEST_HEADING) + beside_heading, *map(size, [0, *cells])) + 3
            )
            widths[k + 1] = max(widths.get(k + 1, 0), min(widest, _WIDEST))
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.page_setup.orientation = "landscape" if sum(widths.values()) > upright else "portrait"


def _add_table(sheet: Any, frame: pd.DataFrame, changes: _Changes) -> None:
    _put_table(sheet, 1, frame, changes)
    _fit_columns(sheet, [frame], _FILTER_BUTTON, _UPRIGHT)
    sheet.freeze_panes, sheet.print_title_rows, sheet.print_options.gridLines = "A2", "1:1", True
    sheet.oddHeader.left.text, sheet.oddHeader.left.size = "&A", 14  # such as whose list it is
    if len(frame.columns):
        sheet.auto_filter.ref = sheet.dimensions


def _add_pages(sheet: Any, pages: Sequence[Page], changes: _Changes) -> None:
    from openpyxl.styles import Font
    from openpyxl.worksheet.pagebreak import Break

    top = 1
    for page in pages:
        if top > 1:
            sheet.row_breaks.append(Break(id=top - 1))
        _put(sheet, top, 1, page.heading, changes).font = Font(_TYPEFACE, bold=True, size=14)
        _make_room(sheet, top, 2)
        _put_table(sheet, top + 1, page.table, changes)
        top += len(page.table) + 3
    _fit_columns(sheet, [page.table for page in pages], 0, _UPRIGHT_LIST)
    sheet.print_options.gridLines = True


def _add_summary(
    sheet: Any, summary: Sequence[str], guide: Sequence[str], changes: _Changes
) -> None:
    from openpyxl.styles import Alignment, Font

    sheet.column_dimensions["A"].width, sheet.page_setup.orientation = _SUMMARY_WIDTH, "portrait"
    paragraphs = [*summary, *["What the columns mean"] * bool(guide), *guide]
    for row, text in enumerate(paragraphs, start=1):
        cell, in_guide = _put(sheet, row, 1, text, changes), row > len(summary)
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        cell.font = Font(_TYPEFACE, bold=row in (1, len(summary) + 1), size=11)
        lines = len(text) // _SUMMARY_WIDTH + (1 if in_guide else 2)
        _make_room(sheet, row, lines)
