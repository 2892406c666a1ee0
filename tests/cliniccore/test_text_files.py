"""Code pages, quoted line breaks and Windows paths."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cliniccore import InputError
from cliniccore.files import decode, read_bytes
from cliniccore.settings import from_file
from cliniccore.tables import ReadOptions, read_table
from cliniccore.tables.body import read_body
from cliniccore.tables.formats import delimited
from cliniccore.tables.locating import locate

WESTERN = [
    *("100 mg/m² (fee £5)", "75 mg/m²", "£5", "5 cm³", "½ dose ± 10 µg at 37 °C", "¼–¾"),
    *("Taxol®", "Herceptin™ © 2027", "§ 12 ¶ 3", "¿Qué? ¡Sí!", "Nº 3, 1ª dosis", "«Été»", "5 ‰"),
    *("Conceição", "Þórður Guðjónsson", "þýðing", "Jääskeläinen", "Müßig", "créée", "Œuvre à"),
    *("O’Brien – “slow”…", "„Größe“", "• iron · 2×3 ÷ 4", "Smith†", "€20 ¥300 5¢", "L´Hôpital"),
]
FOREIGN = [
    *(("Иванова", code) for code in ("cp1251", "koi8_r", "cp866")),
    ("Παπαδόπουλος", "cp1253"),
    *((name, "cp1250") for name in ("Wałęsa", "Łukasz", "Paweł", "Dąbrowski", "Šťastný")),
    *((name, "cp932") for name in ("山田", "田中", "佐藤", "スズキ", "さくら")),
    *(("山田太郎", code) for code in ("euc_jp", "iso2022_jp")),
    *((name, "gbk") for name in ("张三", "李明", "陈静")),
    ("陳大文", "big5"),
    ("김민수", "cp949"),
    ("כהן", "cp1255"),
    ("Hélène", "cp850"),
    ("Hélène", "mac_roman"),
]


@pytest.mark.parametrize("note", WESTERN)
def test_western_text_is_read_as_windows_1252(note):
    text = f"patient,note\r\np1,{note}\r\n"
    read, notice = decode(text.encode("cp1252"), "list.csv")
    assert read == text
    assert "Windows-1252" in notice


@pytest.mark.parametrize(("name", "code_page"), FOREIGN)
def test_other_code_pages_are_refused(name, code_page):
    with pytest.raises(InputError, match="set encoding"):
        decode(f"patient,minutes\n{name},5\n".encode(code_page), "list.csv")


def test_foreign_text_is_found_however_late_it_comes():
    with pytest.raises(InputError, match="line 300001"):
        decode(b"p1,5\n" * 300_000 + "Иванова,5\n".encode("cp1251"), "log.csv")


def test_a_guess_at_the_code_page_of_settings_is_logged(tmp_path, caplog):
    (tmp_path / "a.toml").write_bytes('name = "Dvořák"'.encode("cp1250"))
    from_file(tmp_path / "a.toml", dict)
    assert "read as Windows-1252" in caplog.text


def notes_in(path, text, packed):
    """The last column and the notices, read row by row or all at once as a log is."""
    path.write_bytes(text.encode())
    found = locate(path, ReadOptions(), lambda row: (int("minutes" in row),) * 2, 1)
    body = read_body(found, [2], ReadOptions(), packed=packed)
    return list(body.columns[2]), found.notices


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("title", ["", '"Waiting\nlist",,\n\n'])
def test_a_quoted_cell_may_have_line_breaks(tmp_path, title, separator, ending, packed):
    def saved(text):
        return text.replace(",", separator).replace("\n", ending)

    notes = [saved("iron, slow\nreview, Dr A"), saved("1 High St\nLeeds,Yorkshire,UK")]
    text = saved(f'{title}patient,minutes,note\np1,30,"{{}}"\np2,40,"{{}}"\n').format(*notes)
    assert notes_in(tmp_path / "a.csv", text, packed)[0] == notes


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "rows",
    [
        'p1,30,"iron\np2,40,x\n',
        'p1,30,"iron\np2,40,"slow, then fast"\n',
        '"p1","30","iron\n"p2","40","x"\n',
        'p1,30,"\np2,40,x\np3,50,"\n',  # ditto marks
    ],
)
def test_a_stray_quotation_mark_is_named(tmp_path, rows, ending, packed):
    text = f"patient,minutes,note\n{rows}".replace("\n", ending)
    with pytest.raises(InputError, match="row 2: a quotation mark is not closed"):
        notes_in(tmp_path / "a.csv", text, packed)


@pytest.mark.parametrize("packed", [False, True])
def test_lines_that_might_be_rows_get_a_notice(tmp_path, packed):
    text = 'patient,minutes,note\np1,30,"iron\np2, 40, x"\n'
    notes, [notice] = notes_in(tmp_path / "a.csv", text, packed)
    assert notes == ["iron\np2, 40, x"]
    assert "row 2: several lines" in notice


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.text('ab ,;"\r\n', max_size=12).map("a{}a".format), min_size=1, max_size=6))
def test_what_the_csv_module_writes_is_read_back(tmp_path_factory, notes):
    text, path = io.StringIO(), tmp_path_factory.getbasetemp() / "notes.csv"
    csv.writer(text).writerows([["patient", "minutes", "note"], *(["p", 30, n] for n in notes)])
    path.write_bytes(text.getvalue().encode())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_PIECE", 7)  # so that cells cross from one piece to the next
        assert read_table(path, ["minutes", "note"]).texts("note") == notes


@pytest.mark.parametrize(
    "line",
    [
        r'template = "C:\Users\clinic\today.csv"',
        r'template = "data\today.csv"',
        r'template = "data\new"',
        r'roster = { file = "\\server\rota.xlsx", sheet = "May" }',
        r'regimens = "C:\data\"',
        r'types = [{ steps = [{ duration = { file = "logs\fit.csv" } }] }]',
    ],
)
def test_a_windows_path_in_double_quotes_gets_advice(tmp_path, line):
    (tmp_path / "a.toml").write_text(f'opens = "08:00"\n{line}\n')
    with pytest.raises(InputError, match=r"with /.*single quotes"):
        from_file(tmp_path / "a.toml", dict)


def test_other_backslashes_are_left_alone(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text("file = 'data\\today.csv'\n" + r'columns = { time = "Start\ntime" }')
    assert from_file(path, dict) == {"file": r"data\today.csv", "columns": {"time": "Start\ntime"}}
    path.write_text("file = 'data\\today.csv'\nopens = 8.00.\n")
    with pytest.raises(InputError, match="Write key = value"):
        from_file(path, dict)


def test_a_path_that_python_has_misread_gets_advice():
    with pytest.raises(InputError, match="Write the path with /"):
        read_bytes("data\today.csv", 1)
