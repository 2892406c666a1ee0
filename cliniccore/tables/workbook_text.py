"""Making any text fit a workbook's cell, or a worksheet's name."""

import re
from bisect import bisect_right
from collections.abc import Collection

from cliniccore.tables.escapes import escape, whole_characters

# Excel's limits, in UTF-16 units: an emoji counts as two.
LONGEST_CELL = 32_767
LONGEST_TITLE = 31

_NOT_IN_A_TITLE = re.compile(
    r"[\\/*?:\[\]\x00-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"
)


def cell_text(text: str) -> tuple[str, list[str]]:
    """Return what to store for some text, and a phrase for each way in which it was changed."""
    changes = []
    whole = text if text.isascii() else whole_characters(text)
    if whole != text:
        changes.append("a broken character was replaced with \ufffd")
    stored = escape(whole)
    if _units(stored) > LONGEST_CELL:
        lengths = range(1, LONGEST_CELL + 1)
        kept = bisect_right(lengths, LONGEST_CELL, key=lambda n: _units(escape(whole[:n])))
        stored = escape(whole[:kept])
        changes.append(
            f"the text was cut, because a cell holds {LONGEST_CELL:,} characters. A .csv file "
            "keeps it whole"
        )
    return stored, changes


def sheet_title(wanted: str, taken: Collection[str]) -> str:
    """Return the nearest name that Excel allows, and that no other sheet has."""
    plain = _NOT_IN_A_TITLE.sub(" ", wanted)[:LONGEST_TITLE]
    used = {title.casefold() for title in taken}
    suffix, number = "", 1
    while True:
        while _units(plain + suffix) > LONGEST_TITLE:
            plain = plain[:-1]
        title = (plain.strip("' ") or "Sheet") + suffix
        if title.casefold() not in used:
            return title
        number += 1
        suffix = f" {number}"


def _units(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2
