"""Opening an .xlsx workbook with openpyxl, which is slow to import and so is imported late."""

import io
import warnings
from xml.etree.ElementTree import iterparse

from openpyxl import Workbook
from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

_ITEM, _RUN, _TEXT = (f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("si", "r", "t"))


def load(data: bytes, *, stored: bool) -> Workbook:
    """Open a workbook for streaming. Its cells have their ``stored`` values, or their formulas."""
    with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
        reader = _Reader(io.BytesIO(data), read_only=True, data_only=stored, keep_links=False)
        reader.read()
    return reader.wb


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """Read the shared strings as they are stored.

        openpyxl deletes every ``x005F_``, after which text cannot be told from an escape.
        """
        part = self.package.find(SHARED_STRINGS)
        if part is None:
            return
        with self.archive.open(part.PartName[1:]) as content:
            for _event, item in iterparse(content):
                if item.tag == _ITEM:
                    pieces = [*item.findall(_TEXT), *item.findall(f"{_RUN}/{_TEXT}")]
                    self.shared_strings.append("".join(piece.text or "" for piece in pieces))
                    item.clear()

    def read_worksheets(self) -> None:
        """Refuse sheets that share one part of the archive, which would be parsed for each."""
        parts = [relation.target for _sheet, relation in self.parser.find_sheets()]
        if len(set(parts)) < len(parts):
            raise ValueError("two sheets are stored in one place")
        super().read_worksheets()

    def read_chartsheet(self, sheet: object, rel: object) -> None:
        """Pass over a sheet that holds only a chart."""
