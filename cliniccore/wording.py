"""Small helpers for sentences that users read."""

from collections.abc import Sequence

from cliniccore.errors import listing


def counted(count: int, noun: str) -> str:
    """``1 patient``, ``1,200 patients``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rows_named(rows: Sequence[int], most: int = 10) -> str:
    """``row 4``, ``rows 4, 7``."""
    return f"row{'s' * (len(rows) != 1)} {listing(rows, most)}"
