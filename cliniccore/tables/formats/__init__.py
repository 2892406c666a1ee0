"""One file for each kind of source. A source's content says which it is, whatever its name."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from cliniccore.errors import InputError
from cliniccore.files import FilePath, decode, read_bytes
from cliniccore.tables import grids
from cliniccore.tables.formats import delimited, frames, ods, workbooks, xls, xlsx
from cliniccore.tables.formats.expansion import Allowance

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "FilePath | pd.DataFrame"

_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta|head)\b", re.IGNORECASE)


@dataclass
class Opened:
    """A source's grids: its worksheets, or its rows under each separator that it could have."""

    name: str
    grids: list[grids.Grid]
    is_workbook: bool = False
    notices: list[str] = field(default_factory=list)


def open_source(source: Source, encoding: str | None) -> Opened:
    if not isinstance(source, str | os.PathLike):
        return Opened("the DataFrame", [frames.grid_of(source)])
    name = os.fspath(source)
    data = read_bytes(source, grids.MAX_FILE_MB)
    allowance = Allowance(name, len(data))
    if data.startswith(_OLD_EXCEL):
        return Opened(name, xls.sheets(data, name, allowance), is_workbook=True)
    if data.startswith(_ZIP):
        archive = workbooks.unzipped(data, name, allowance)
        reader = ods if ods.CONTENT in archive.namelist() else xlsx
        return Opened(name, reader.sheets(archive, data, name, allowance), is_workbook=True)
    text, notice = decode(data, name, encoding)
    if _MARKUP.match(text):
        raise InputError(
            f"{name} holds a web page or XML, not a table. Open it in a spreadsheet program, and "
            "save it as .xlsx or CSV."
        )
    notices = [notice] if notice else []
    return Opened(name, delimited.separations(text, name), notices=notices)
