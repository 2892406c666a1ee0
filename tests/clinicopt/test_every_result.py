import html
import re

import openpyxl
import pytest

import clinicopt
from tests.clinicopt.every_result import MAKERS

# Markup, a formula, and what matplotlib would fail to read as maths.
NAME = "=<img src=x>$a^$"


@pytest.mark.parametrize("maker", MAKERS, ids=lambda maker: maker.__name__)
def test_a_users_text_stays_text_and_every_result_reads_alike(maker, tmp_path):
    page, book, named = tmp_path / "r.html", tmp_path / "r.xlsx", 0
    for result in maker(NAME):
        assert type(result).from_json(result.to_json()) == result
        result.plot().figure.canvas.draw()
        clinicopt.write_report(result, page)
        text = page.read_text("utf-8")
        answer = re.search('class="answer"><strong>(.+?)</strong>(.*?)</p>', text)
        assert html.unescape(answer[1] + answer[2]) == result.summary()
        assert {source[:5] for source in re.findall(r'<img[^>]* src="?([^" >]*)', text)} <= {
            "data:"
        }
        assert not re.search(r"<script |<link|https?:|url\(", text)
        named += html.escape(NAME) in text
        result.write(book)
        sheets = openpyxl.load_workbook(book)
        assert "f" not in {cell.data_type for sheet in sheets for row in sheet for cell in row}
        about = [row[0].value for row in sheets.worksheets[-1]]
        if any("wait_p90" in table for table in result.tables().values()):
            assert any(line.startswith("wait_p90: Long wait (minutes). Nine") for line in about)
    assert named
