import datetime as dt
import re

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cliniccore import InputError
from cliniccore.tables import ReadOptions, grids, read_table, write_table

CLEAN = "patient,minutes\n007,45.5\nNA,30\nZoë,60\n"


@pytest.fixture
def read(tmp_path):
    def run(content, required=("patient", "minutes"), **options):
        path = tmp_path / "list.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, required, options=ReadOptions(**options))

    return run


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("45.5", '"45,5"'),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n\n,,,\n"),
        CLEAN.replace("patient,minutes", "PATIENT, Minutes "),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("ë", "e\u0308"),
        CLEAN.replace("45.5", "４５．５"),
        CLEAN + "Total,135.5\n",
        "Waiting list, January\n\n" + CLEAN,
    ],
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(read, content):
    table = read(content)
    assert table.texts("patient") == ["007", "NA", "Zoë"]
    assert table.numbers("minutes") == [45.5, 30, 60]


def test_an_unmarked_code_page_is_named_or_refused(read):
    assert "Windows-1252" in read(CLEAN.encode("cp1252")).notices[0]
    russian = "patient,minutes\nИванова,5\n".encode("cp1251")
    with pytest.raises(InputError, match=r"line 2.*set encoding"):
        read(russian)
    assert read(russian, encoding="cp1251").texts("patient") == ["Иванова"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("patient,minuts\na,1\n", "no column 'minutes'.*'minuts'"),
        ("patient,minutes,Minutes\n", "appears twice"),
        ("patient,minutes\na,45,5\n", "row 2: there are more cells"),
        ('patient,minutes\na,1\n"b,2\nc,3\n', "row 3: a quotation mark"),
        ('patient,minutes\n"a,1\nb",2\n', "row 2: a quotation mark"),
        ("title\n\npatient,minutes\na,1\n\nb,soon\n", "row 6, column 'minutes': 'soon'"),
        ("patient,minutes\na,nan\n", "not a number"),
        ("patient,minutes\na,1e999\n", "not a finite"),
        ("patient;minutes\na;1,234\n", "could be 1234 or 1.234. Set decimal"),
        (b"\xd0\xcf\x11\xe0old", "old .xls"),
        (b"PK\x03\x04broken", "not a readable .xlsx"),
    ],
)
def test_faults_name_their_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content).numbers("minutes")


def test_a_column_or_an_option_settles_the_decimal_mark(read):
    assert read("patient;minutes\na;1.234\nb;2,5\n").numbers("minutes") == [1234, 2.5]
    assert read("patient;minutes\na;1.234\n", decimal=".").numbers("minutes") == [1.234]


@pytest.mark.parametrize(
    "text",
    [
        *("2026-11-25", "2026/11/25", "25.11.2026", "11/25/26", "25-Nov-2026", "20261125"),
        *("November 25th, 2026", "Wed 25 Nov 2026", "2026-11-25T09:30:00", "46351"),
    ],
)
def test_date_spellings(read, text):
    assert read(f"a;when\nx;{text}\n", ["when"]).days("when") == [dt.date(2026, 11, 25)]


def test_day_and_month_are_never_guessed(read):
    text = "when\n01/02/2027\n"
    for ambiguous in (text, text + "13/02/2027\n02/13/2027\n", text + "13 Feb 2027\n"):
        with pytest.raises(InputError, match=r"row 2.*date_order"):
            read(ambiguous, ["when"]).days("when")
    assert read(text, ["when"], date_order="mdy").days("when") == [dt.date(2027, 1, 2)]
    assert read(text + "13/02/2027\n", ["when"]).days("when")[0] == dt.date(2027, 2, 1)
    with pytest.raises(InputError, match="not in mdy order"):
        read("when\n13/02/2027\n", ["when"], date_order="mdy").days("when")


@pytest.mark.parametrize(
    "text", ["14:15", "14.15", "14h15", "2:15 PM", "14:15:00", "10/26/2018 2:15:00 PM", "0.59375"]
)
def test_clock_spellings(read, text):
    assert read(f"a;at\nx;{text}\n", ["at"]).clock_times("at") == [14 * 60 + 15]


def test_excel_cells_read_as_they_are_shown(tmp_path):
    path = tmp_path / "list.xlsx"
    rows = [["Title"], [], ["Patient", "When", "At"], [7, dt.date(2027, 1, 4), dt.time(8, 5)]]
    book = workbook(path, Notes=[["hello"]], Data=rows)
    book["Data"]["A4"].number_format = "000"
    book.save(path)
    table = read_table(path, ["patient", "when", "at"])
    assert (table.rows, table.texts("patient"), table.clock_times("at")) == ([4], ["007"], [485])
    assert table.days("when") == [dt.date(2027, 1, 4)]


def test_excel_ambiguity_and_uncomputed_formulas_are_errors(tmp_path):
    path = tmp_path / "list.xlsx"
    workbook(path, One=[["minutes"], [1]], Two=[["minutes"], ["=1+1"]])
    with pytest.raises(InputError, match=r"One, Two.*Set sheet"):
        read_table(path, ["minutes"])
    with pytest.raises(InputError, match=r"row 2.*no stored value"):
        read_table(path, ["minutes"], options=ReadOptions(sheet="Two")).numbers("minutes")


def test_a_misspelt_optional_column_is_pointed_out():
    table = read_table(pd.DataFrame({"a": [1], "setup_min": [5]}), ["a"], ["setup_minutes"])
    assert "'setup_min' is not used. If it is 'setup_minutes'" in table.notices[0]


def test_rows_that_are_passed_over_are_reported(read):
    table = read("Title\npatient,minutes\na\u00a0b,1\npatient,minutes\nTotal:,1\n")
    assert table.texts("patient") == ["a b"]
    assert [re.search(r"row (\d)", notice)[1] for notice in table.notices] == ["2", "4", "5"]


def test_size_limits(read, monkeypatch):
    with pytest.raises(InputError, match="past the limit"):
        read("patient,minutes" + ",x" * grids.MAX_COLUMNS)
    monkeypatch.setattr(grids, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="past the limit"):
        read(CLEAN)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_text_stays_text_through_a_round_trip(tmp_path, suffix):
    names = ["=1+1", "+SUM(A1)", "-x", "@y", "'=z", "007", "NA", "#N/A", 'a,"b"', "李"]
    path = tmp_path / f"out{suffix}"
    write_table(pd.DataFrame({"name": names, "n": -1}), path)
    table = read_table(path, ["name", "n"])
    assert (table.texts("name"), table.numbers("n")) == (names, [-1] * len(names))
    if suffix == ".csv":
        assert path.read_text("utf-8-sig").splitlines()[1] == "'=1+1,-1"
    else:
        assert {cell.data_type for cell in openpyxl.load_workbook(path).active["A"]} == {"s"}


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "out.xlsx"
    path.write_text("old")

    def disk_full(_, scratch):
        scratch.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(openpyxl.Workbook, "save", disk_full)
    with pytest.raises(InputError, match="No space"):
        write_table(pd.DataFrame({"a": [1]}), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@given(st.binary(max_size=60) | st.text('ab1,;."\n\r/:- ', max_size=60).map(str.encode))
def test_any_bytes_give_a_table_or_a_clear_error(read, noise):
    for column in ("numbers", "days", "clock_times"):
        try:
            table = read(b"patient,minutes\n" + noise)
            assert len(getattr(table, column)("minutes")) == len(table)
        except InputError as error:
            assert "list.csv" in str(error)
