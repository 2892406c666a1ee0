"""Limits on how far a workbook may expand, so that a small file cannot take minutes or gigabytes.

A workbook is compressed, and can also repeat a row, share one text among many cells, or merge
cells. Each limit has a part that any file gets, and a part for each byte of the file. The second is
over twice what a large and very repetitive table needs.
"""

import zipfile
from collections.abc import Sequence
from typing import NamedTuple

from cliniccore.errors import InputError


class _Limit(NamedTuple):
    for_any_file: int
    per_byte: int

    def of(self, file_bytes: int) -> int:
        return self.for_any_file + self.per_byte * file_bytes


_UNPACKED_BYTES = _Limit(20_000_000, 400)
_XML_TAGS = _Limit(500_000, 20)
_CELLS = _Limit(500_000, 10)
_CHARACTERS = _Limit(10_000_000, 500)
# So many blank cells, or missing rows, take as long to read as one filled cell.
_BLANKS_PER_CELL = 20
# Bytes that are unpacked at a time.
_PIECE = 1 << 20


class Allowance:
    """What a workbook may still expand to. Spending more raises `InputError`."""

    def __init__(self, name: str, file_bytes: int) -> None:
        self._name, self._file_bytes = name, file_bytes
        self._cells: float = _CELLS.of(file_bytes)
        self._characters = _CHARACTERS.of(file_bytes)

    def spend(self, *, cells: int = 0, blanks: int = 0, characters: int = 0) -> None:
        """Count some filled cells, blank cells and characters of text."""
        if max(cells, blanks // _BLANKS_PER_CELL) > self._cells:  # perhaps too large for a float
            raise self._refusal("cells")
        self._cells -= cells + blanks / _BLANKS_PER_CELL
        self._characters -= characters
        if self._cells < 0:
            raise self._refusal("cells")
        if self._characters < 0:
            raise self._refusal("text")

    def spend_on_row(self, row: Sequence[object], repeats: int = 1) -> None:
        """Count a row's cells and their text."""
        blanks = row.count(None)
        characters = sum([len(cell) for cell in row if type(cell) is str])
        self.spend(
            cells=(len(row) - blanks) * repeats,
            blanks=blanks * repeats,
            characters=characters * repeats,
        )

    def check_archive(self, archive: zipfile.ZipFile) -> None:
        """Refuse an archive whose XML would be too much to parse."""
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > _UNPACKED_BYTES.of(self._file_bytes):
            raise self._refusal("unpacked data")
        tags = 0
        for part in parts:
            # The other methods are not used in workbooks, and unpack without any bound.
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            is_picture = part.filename.lower().endswith(".svg")
            with archive.open(part) as content:
                while piece := content.read(_PIECE):
                    tags += piece.count(b"<")
                    if tags > _XML_TAGS.of(self._file_bytes):
                        raise self._refusal("unpacked data")
                    if not is_picture and _defines_abbreviations(piece):
                        raise self._refusal("text that XML entities repeat")

    def _refusal(self, what: str) -> InputError:
        return InputError(
            f"{self._name} is past the limit of {what} for a workbook of {self._file_bytes:,} "
            "bytes. Delete what is repeated or not needed, or save the table as CSV."
        )


def _defines_abbreviations(xml: bytes) -> bool:
    """Return whether XML declares entities or default attributes, as no spreadsheet does."""
    narrow = xml.replace(b"\0", b"")  # it may be UTF-16
    return b"<!ENTITY" in narrow or b"<!ATTLIST" in narrow
