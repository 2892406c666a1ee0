"""Reading text in any encoding."""

import codecs
import os

from cliniccore.errors import InputError

FilePath = str | os.PathLike[str]

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN_PUNCTUATION = "\u2013\u2014\u2018\u2019\u201c\u201d\u2026\u20ac\u00a0\u00b0\u00b5\u00d7"


def read_bytes(path: FilePath, limit_mb: int) -> bytes:
    """Read a file, refusing one past the size limit."""
    try:
        with open(path, "rb") as file:
            data = file.read(limit_mb * 2**20 + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(data) > limit_mb * 2**20:
        raise InputError(f"{path}: larger than the limit of {limit_mb} MB. Split the file.")
    return data


def read_text(path: FilePath, limit_mb: int) -> str:
    """Read a file of a format that offers no choice of encoding."""
    data = read_bytes(path, limit_mb)
    try:
        return decode(data, str(path))[0]
    except InputError:
        raise InputError(f"{path}: the text is not UTF-8. Save the file as UTF-8.") from None


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str | None]:
    """Return a file's text, and a notice if its encoding had to be assumed."""
    chosen = encoding or _evident_encoding(data)
    try:
        return data.decode(chosen).lstrip("\ufeff"), None
    except LookupError:
        raise InputError(f"unknown encoding {chosen!r}. Try utf-8, cp1252 or gbk.") from None
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
    if chosen == "utf-8" and not encoding and _looks_western(data):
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


def _looks_western(data: bytes) -> bool:
    """Western text has lone accented letters; other scripts decode to runs and symbols."""
    try:
        text = data[:1_000_000].decode("cp1252")
        data.decode("cp1252")
    except UnicodeError:
        return False
    run = 0
    for character in text:
        if character.isascii() or character in _WESTERN_PUNCTUATION:
            run = 0
            continue
        run += 1
        if run > 2 or not character.isalpha():
            return False
    return True
