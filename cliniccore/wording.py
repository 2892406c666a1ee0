"""Small helpers for sentences that users read."""

from collections.abc import Sequence

from cliniccore.errors import listing


def counted(count: int, noun: str) -> str:
    """``1 patient``, ``1,200 patients``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rows_named(rows: Sequence[int], most: int = 10) -> str:
    """``row 4``, ``rows 4, 7``."""
    return f"row{'s' * (len(rows) != 1)} {listing(rows, most)}"


def series(parts: Sequence[str]) -> str:
    """``a``, ``a and b``, ``a, b and c``."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def in_place_of(now: float, before: float | None, form: str, unit: str = "") -> str:
    """``9.0 minutes (in place of 12.5)``."""
    text = f"{now:{form}}{unit}"
    if before is None:
        return text
    same = f"{before:{form}}" == f"{now:{form}}"
    return f"{text} (the same)" if same else f"{text} (in place of {before:{form}})"
