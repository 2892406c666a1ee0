"""Workbooks as people lay them out, and DataFrames as people build them."""

import datetime as dt
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cliniccore import InputError
from cliniccore.tables import ReadOptions, read_table

EXPORTS = Path(__file__).parents[1] / "exports"
COLUMNS = ["who", "day", "until", "took"]


def rewritten(source, target, *changes):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            for before, after in changes:
                data = data.replace(before, after)
            new.writestr(name, data)
    return target


@pytest.fixture(params=["xls", "ods", "xlsm", "strict"])
def layout(request, tmp_path):
    if request.param != "strict":
        return EXPORTS / f"layout.{request.param}"
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    return rewritten(
        EXPORTS / "layout.xlsm",
        tmp_path / "strict.xlsx",
        (usual + b"spreadsheetml/2006/main", strict + b"spreadsheetml/main"),
        (usual + b"officeDocument/2006/relationships", strict + b"officeDocument/relationships"),
    )


def test_every_format_reads_alike(layout):
    table = read_table(layout, COLUMNS)
    assert (table.rows, table.texts("who")) == ([3, 4, 5], ["007", "two  words", "hidden"])
    assert table.dated("day") == [dt.date(2027, 3, 1)] * 2 + [dt.datetime(2027, 3, 2, 10, 15)]
    assert table.clock_times("until") == [570, 1440, 1020]
    assert "Hidden, and not read: 'Old'" in table.notices[0]
    assert "hidden row 5: read like the rest" in table.notices[1]
    with pytest.raises(InputError, match=r"row 5, column 'took': the cell shows the error #DIV/0!"):
        table.durations("took")


def test_hidden_rows_and_sheets_are_the_users_choice(layout):
    shown = read_table(layout, COLUMNS, options=ReadOptions(hidden_rows="skip"))
    assert shown.durations("took") == [25 * 60, 12.5]
    assert read_table(layout, COLUMNS, options=ReadOptions(sheet="Old")).texts("who") == ["stale"]


def test_a_hidden_sheet_never_stands_in_for_the_visible_one(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["something else"])
    book.create_sheet("2019").append(["who"])
    book["2019"].sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"read only if sheet names it: '2019'.*no column 'who'"):
        read_table(tmp_path / "a.xlsx", ["who"])


@pytest.mark.parametrize("year", [1900, 1904])
def test_both_date_systems(tmp_path, year):
    book = openpyxl.Workbook()
    book.epoch = getattr(
        openpyxl.utils.datetime, f"CALENDAR_{'MAC' if year == 1904 else 'WINDOWS'}_{year}"
    )
    serial = 46448 - 1462 * (year == 1904)
    for row in (["day", "took"], [serial, 25 / 24], [dt.date(2027, 3, 2), 1.0]):
        book.active.append(row)
    book.active["B2"].number_format = book.active["B3"].number_format = "h:mm"
    book.save(tmp_path / "a.xlsx")
    table = read_table(tmp_path / "a.xlsx", ["day", "took"])
    assert (table.days("day"), table.durations("took")) == ([dt.date(2027, 3, 2)] * 2, [1500, 1440])


def test_a_heading_and_a_record_that_are_merged_over_several_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in (["who", None, "took"], ["a", None, 5], [], ["b", None, 6]):
        book.active.append(row)
    for cells in ("A1:B1", "A2:B3", "C2:C3"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "a.xlsx")
    table = read_table(tmp_path / "a.xlsx", ["who", "took"])
    assert (table.texts("who"), table.numbers("took"), table.notices) == (["a", "b"], [5, 6], [])


def test_endless_repeats_are_refused_at_once(tmp_path):
    row = b"<table:table-row "
    endless = rewritten(
        EXPORTS / "layout.ods",
        tmp_path / "a.ods",
        (b' table:number-rows-repeated="', b' x="'),
        (row, row + b'table:number-rows-repeated="999999999" '),
    )
    with pytest.raises(InputError, match="past the limit"):
        read_table(endless, COLUMNS)


def test_a_web_page_that_is_named_as_a_workbook(tmp_path):
    (tmp_path / "a.xls").write_text("<html><table><tr><td>who</td></tr></table></html>")
    with pytest.raises(InputError, match="holds a web page"):
        read_table(tmp_path / "a.xls", ["who"])


def test_a_frame_with_levels_lists_and_arrays():
    index = pd.MultiIndex.from_tuples([("east", 7), ("west", 8)], names=["site", "who"])
    frame = pd.DataFrame({"scan": [np.eye(2), np.zeros(3)], "can": [["a", "b"], []]}, index)
    table = read_table(frame, ["who", "can"])
    assert (table.texts("who"), table.texts("can")) == (["7", "8"], ["a; b", None])
    frame.columns = pd.MultiIndex.from_tuples([("x", "scan"), ("can", "")])
    assert read_table(frame, ["who", "can"]).texts("can") == ["a; b", None]


def test_a_zone_is_kept_or_spoken_of():
    frame = pd.DataFrame({"at": pd.to_datetime(["2027-06-01T23:30Z", None]), "id": 1})
    london = read_table(frame, ["at"], options=ReadOptions(timezone="Europe/London"))
    assert london.dated("at") == [dt.datetime(2027, 6, 2, 0, 30), None]
    plain = read_table(frame, ["at"], mention_unused=False)
    assert plain.days("at") == [dt.date(2027, 6, 1), None]
    assert ["set timezone" in plain.notices[0], "not the time" in plain.notices[1]] == [True] * 2
