"""How an .xlsx workbook writes a character that XML cannot hold: ``_xHHHH_``, in hexadecimal.

This is the type ST_Xstring of ECMA-376. Text that only looks like an escape has its first
underscore written as ``_x005F_``.
"""

import re

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
# XML would turn a carriage return into a line feed, and forbids the others.
_FORBIDDEN = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]"
_NEEDS_ESCAPE = re.compile(rf"{_FORBIDDEN}|_(?=x[0-9A-Fa-f]{{4}}(?:_|{_FORBIDDEN}))")


def escape(text: str) -> str:
    """Return text as a workbook must store it."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape(stored: str) -> str:
    """Return the text that a workbook's stored string stands for."""
    if "_x" not in stored:
        return stored
    return whole_characters(_ESCAPE.sub(lambda found: chr(int(found[1], 16)), stored))


def whole_characters(text: str) -> str:
    """Join each pair of UTF-16 halves into its character, and replace a lone half with U+FFFD."""
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
