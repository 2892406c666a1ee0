"""Finding a Windows path that TOML has misread, because it was written in double quotes."""

import re
from collections.abc import Mapping

from cliniccore.errors import InputError

ADVICE = (
    "Within double quotes, a backslash starts a special character. Write a path with /, like "
    "\"data/today.csv\", or in single quotes, like 'data\\today.csv'."
)

# The keys whose text is always a path.
_FILE_KEYS = ("file", "template", "roster", "regimens")
_LIKE_A_PATH = re.compile(r"(?i)\A[a-z]:[\b\t\n\f\r\\]|\.(csv|tsv|txt|xls[xm]?|ods|toml|json)\Z")
# What TOML makes of a backslash before b, t, n, f, r or e.
_ESCAPES = {"\b": "\\b", "\t": "\\t", "\n": "\\n", "\f": "\\f", "\r": "\\r", "\x1b": "\\e"}
_BACKSLASH_IN_QUOTES = re.compile(r"""(?:[^"'#]|'[^']*'|"[^"\\]*")*+"[^"\\]*\\""")


def backslash_is_at_fault(text: str, error: str) -> bool:
    """Return whether the line that a TOML error names has a backslash within double quotes."""
    lines = text.rstrip("\n").split("\n")
    named = re.search(r"at line (\d+)", error)
    number = min(int(named[1]), len(lines)) if named else len(lines)
    return bool(_BACKSLASH_IN_QUOTES.match(lines[number - 1]))


def refuse_misread_paths(value: object, keys: tuple[str, ...] = ()) -> None:
    """Raise `InputError` if a path among these settings holds a tab, a line break or the like."""
    if isinstance(value, Mapping):
        for key, part in value.items():
            refuse_misread_paths(part, (*keys, key))
    elif isinstance(value, list):
        for part in value:
            refuse_misread_paths(part, keys)
    elif isinstance(value, str) and has_escape(value) and _is_a_path(keys[-1], value):
        written = "".join(_ESCAPES.get(character, character) for character in value)
        raise InputError(f'{".".join(keys)}: "{written}" is not read as written. {ADVICE}')


def _is_a_path(key: str, text: str) -> bool:
    return key in _FILE_KEYS or bool(_LIKE_A_PATH.search(text))


def has_escape(path: str) -> bool:
    """Return whether a path holds a character that a backslash and a letter stand for."""
    return any(character in path for character in _ESCAPES)
