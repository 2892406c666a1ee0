"""Text in workbooks, both read and written, and small workbooks that expand."""

import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cliniccore import InputError
from cliniccore.tables import read_table, write_table
from cliniccore.tables.escapes import escape, unescape
from cliniccore.tables.workbook import write_workbook

EXPORTS = Path(__file__).parents[1] / "exports"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
SHARED_ROW = '<row><c t="s"><v>1</v></c></row>'


def zipped(path, parts, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def xlsx(path, rows, shared="<t>x</t>", after="", prolog="", sheets=1, **options):
    """A workbook whose heading is the shared string 0, "who". ``shared`` is string 1."""
    listed = "".join(f'<sheet name="S{k}" sheetId="{k + 1}" r:id="a"/>' for k in range(sheets))
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">'
        f'<Override PartName="/xl/workbook.xml" ContentType="{TYPE}.sheet.main+xml"/>'
        f'<Override PartName="/xl/strings.xml" ContentType="{TYPE}.sharedStrings+xml"/></Types>',
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}">'
        f"<sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{PACKAGE}/relationships">'
        f'<Relationship Id="a" Type="{RELATIONS}/worksheet" Target="a.xml"/></Relationships>',
        "xl/strings.xml": f'{prolog}<sst xmlns="{MAIN}"><si><t>who</t></si><si>{shared}</si></sst>',
        "xl/a.xml": f'<worksheet xmlns="{MAIN}"><sheetData><row><c t="s"><v>0</v></c></row>'
        f"{rows}</sheetData>{after}</worksheet>",
    }
    return zipped(path / "a.xlsx", parts, **options)


def ods(path, paragraph="x", cell="", row="", more=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f'<office:document-content {spaces}><table:table table:name="S"><table:table-row>'
        "<table:table-cell><text:p>who</text:p></table:table-cell></table:table-row>"
        f"<table:table-row {row}><table:table-cell {cell}><text:p>{paragraph}</text:p>"
        f"</table:table-cell></table:table-row>{more}</table:table></office:document-content>"
    )
    return zipped(path / "a.ods", {"content.xml": content})


def who(path):
    return read_table(path, ["who"]).texts("who")


@pytest.mark.parametrize("name", ["list-escaped-return.xlsx", "list-string-value.ods"])
def test_a_patient_is_read_as_a_spreadsheet_shows_them(name):
    assert read_table(EXPORTS / name, ["patient"]).texts("patient") == ["p1"]


@pytest.mark.parametrize(
    ("stored", "text"),
    [
        ("a_x000D_b", "a\rb"),
        ("_x005F_x0008_", "_x0008_"),  # the example in ECMA-376
        ("box005F_1 _xd_", "box005F_1 _xd_"),
        ("_xD83D__xde00_ _xD83D_", "\U0001f600 \ufffd"),
    ],
)
def test_escapes_are_decoded_once_in_each_kind_of_string(tmp_path, stored, text):
    rows = (
        f'{SHARED_ROW}<row><c t="inlineStr"><is><t>{stored}</t></is></c></row>'
        f'<row><c t="str"><f>A2</f><v>{stored}</v></c></row>'
    )
    shared = f"<r><t>{stored}</t></r><rPh><t>how to say it</t></rPh>"
    assert who(xlsx(tmp_path, rows, shared)) == [text] * 3


@settings(derandomize=True)
@given(st.lists(st.sampled_from(["_", "_x0041", "_x005F", "\r", "\0", "\uffff", "a"])).map("".join))
def test_escaping_loses_nothing(text):
    assert unescape(ElementTree.fromstring(f"<t>{escape(text)}</t>").text or "") == text


def test_a_stored_string_comes_before_the_one_that_is_shown(tmp_path):
    assert who(ods(tmp_path, "Mr p1", 'office:string-value="p1"')) == ["p1"]
    assert who(ods(tmp_path, 'a<text:s text:c="1500"/>b')) == ["a" + " " * 1500 + "b"]


LONG = "x" * 30_000
FILLED_ROW = (
    "<table:table-row table:number-rows-repeated='5000'><table:table-cell/>"
    "<table:table-cell><text:p>y</text:p></table:table-cell></table:table-row>"
)
EXPANDING = {
    "spaces in repeated rows": lambda _: EXPORTS / "list-repeated-text.ods",
    "spaces": lambda p: ods(p, '<text:s text:c="99999999999"/>'),
    "repeated rows": lambda p: ods(p, row='table:number-rows-repeated="4000000"'),
    "repeated text": lambda p: ods(p, LONG, 'table:number-columns-repeated="900"'),
    "spanned text": lambda p: ods(p, LONG, 'table:number-rows-spanned="9999"', more=FILLED_ROW),
    "shared text": lambda p: xlsx(p, SHARED_ROW * 2000, f"<t>{LONG}</t>"),
    "merged cells": lambda p: xlsx(
        p, SHARED_ROW * 2000, after='<mergeCells><mergeCell ref="A2:ZZ9999"/></mergeCells>'
    ),
    "far cells": lambda p: xlsx(p, '<row><c r="XFD2"/></row>' * 2000),
    "a far row": lambda p: xlsx(p, '<row r="2000000000"><c><v>1</v></c></row>'),
    "padding": lambda p: xlsx(p, " " * 50_000_000),
    "tags": lambda p: xlsx(p, "<row/>" * 1_000_000),
    "entities": lambda p: xlsx(
        p, SHARED_ROW, "<t>&a;</t>", prolog='<!DOCTYPE a [<!ENTITY a "b">]>'
    ),
}


@pytest.mark.parametrize("way", EXPANDING)
def test_a_small_workbook_that_expands_is_refused(tmp_path, way):
    with pytest.raises(InputError, match="past the limit"):
        read_table(EXPANDING[way](tmp_path), ["who"])


@pytest.mark.parametrize("options", [{"sheets": 50}, {"method": zipfile.ZIP_BZIP2}])
def test_packing_that_no_spreadsheet_uses_is_refused(tmp_path, options):
    with pytest.raises(InputError, match="not a readable"):
        who(xlsx(tmp_path, SHARED_ROW, **options))


def test_formatting_at_the_far_edges_of_a_sheet_is_no_expansion(tmp_path):
    rows = SHARED_ROW + '<row><c r="XFD3"/></row><row r="1048576"><c r="A1048576"/></row>'
    assert who(xlsx(tmp_path, rows)) == ["x"]
    blank = "<table:table-row table:number-rows-repeated='1048000'><table:table-cell/>"
    assert who(ods(tmp_path, more=f"{blank}</table:table-row>")) == ["x"]


def opened(path):
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            ElementTree.fromstring(archive.read(name))
    return openpyxl.load_workbook(path)


def test_any_character_is_written_and_read_back(tmp_path, caplog):
    texts = [f"p{odd}1" for odd in (*map(chr, range(32)), "\ufffe", "\uffff", "_x0041_", "😀")]
    write_table(pd.DataFrame({"who": texts, "a\uffff": 1}), tmp_path / "a.xlsx")
    opened(tmp_path / "a.xlsx")
    assert who(tmp_path / "a.xlsx") == texts
    assert not caplog.text


def test_text_that_is_cut_or_changed_is_spoken_of(tmp_path, caplog):
    texts = ["x" * 32_767, "x" * 32_768, "😀" * 20_000, "x" * 32_765 + "\x01y", "a\ud800"]
    frame = pd.DataFrame({"who": pd.Series(texts, dtype=object)})
    write_workbook(tmp_path / "a.xlsx", {"Plan": frame}, summary=["All is well."])
    kept = ["x" * 32_767, "x" * 32_767, "😀" * 16_383, "x" * 32_765, "a\ufffd"]
    assert who(tmp_path / "a.xlsx") == kept
    summary = " ".join(row[0] for row in opened(tmp_path / "a.xlsx")["Summary"].values)
    for said in (summary, caplog.text):
        assert "Plan!A3, Plan!A4, Plan!A5, the text was cut" in said
        assert "Plan!A6, a broken character" in said


def test_any_name_makes_a_sheet(tmp_path, caplog):
    titles = ["Dr\x01A\uffff", "'Dr B'", "", "x" * 40, "X" * 41]
    write_table(dict.fromkeys(titles, pd.DataFrame({"who": [1]})), tmp_path / "a.xlsx")
    names = opened(tmp_path / "a.xlsx").sheetnames
    assert names == ["Dr A", "Dr B", "Sheet", "x" * 31, "X" * 29 + " 2"]
    assert caplog.text.count("which Excel does not allow") == 5
