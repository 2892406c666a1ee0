"""Small helpers for sentences that users read."""


def counted(count: int, noun: str) -> str:
    """``1 patient``, ``1,200 patients``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
