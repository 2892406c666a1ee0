"""Reading text in any encoding."""

import codecs
import logging
import os
import re

from cliniccore.code_pages import looks_western
from cliniccore.errors import InputError
from cliniccore.windows_paths import has_escape

FilePath = str | os.PathLike[str]

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# This Japanese encoding is made of ASCII bytes, so it would pass for UTF-8.
_ISO_2022_JP = re.compile(rb"\x1b\$[@B]")
_log = logging.getLogger(__name__)


def read_bytes(path: FilePath, limit_mb: int) -> bytes:
    """Read a file, refusing one past the size limit."""
    try:
        with open(path, "rb") as file:
            data = file.read(limit_mb * 2**20 + 1)
    except OSError as error:
        remedy = "Check the path."
        if has_escape(str(path)):
            remedy = "A backslash in the path became a tab or the like. Write the path with /."
        elif "\\" in str(path) and os.sep != "\\":
            remedy = "Only Windows puts \\ between folders. Write the path with /."
        raise InputError(f"{path}: cannot be read ({error.strerror}). {remedy}") from None
    if len(data) > limit_mb * 2**20:
        raise InputError(f"{path}: larger than the limit of {limit_mb} MB. Split the file.")
    return data


def read_text(path: FilePath, limit_mb: int) -> str:
    """Read a file of a format that offers no choice of encoding. A guess at it is logged."""
    data = read_bytes(path, limit_mb)
    try:
        text, guessed = decode(data, str(path))
    except InputError:
        raise InputError(f"{path}: the text is not UTF-8. Save the file as UTF-8.") from None
    if guessed:
        _log.warning(
            "%s is not UTF-8 and was read as Windows-1252 (Western European). If accented letters "
            "look wrong, save the file as UTF-8.",
            path,
        )
    return text


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str | None]:
    """Return a file's text, and a notice if its encoding had to be assumed."""
    chosen = encoding or _evident_encoding(data)
    if not encoding and chosen == "utf-8" and b"\x1b" in data and _ISO_2022_JP.search(data):
        raise InputError(
            f"{name}: the text is not utf-8. Save the file as UTF-8, or set encoding (perhaps to "
            "iso2022_jp)."
        )
    try:
        return data.decode(chosen).lstrip("\ufeff"), None
    except LookupError:
        raise InputError(f"unknown encoding {chosen!r}. Try utf-8, cp1252 or gbk.") from None
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
    if chosen == "utf-8" and not encoding and looks_western(data):
        return data.decode("cp1252"), (
            f"{name} is not UTF-8 and was read as Windows-1252 (Western European). "
            "If accented letters look wrong, set encoding or save the file as UTF-8."
        )
    from charset_normalizer import from_bytes

    guess = from_bytes(data[:200_000]).best()
    hint = f" (perhaps to {guess.encoding})" if guess and not encoding else ""
    raise InputError(
        f"{name}, line {line}: the text is not {chosen}. "
        f"Save the file as UTF-8, or set encoding{hint}."
    )


def _evident_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"
