"""What a visit may need, beyond its length. A patient and a regimen's day state it alike."""

from collections.abc import Callable
from functools import partial
from typing import Any

from cliniccore.days import MAX_DAYS
from cliniccore.errors import InputError, real_number, shown, unknown, whole_number

MAX_MINUTES = 1_000_000
MAX_ACUITY = 20
DURATIONS = ("infusion_minutes", "setup_minutes", "finish_minutes")
_PLACES = {"bed": "bed", "chair": "chair", "recliner": "chair", "any": None, "either": None}
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")


def place_of(given: object) -> str | None:
    """``bed``, ``chair``, or None for either."""
    if given is not None and str(given).casefold() not in _PLACES:
        raise InputError(unknown("place", given, _PLACES))
    return None if given is None else _PLACES[str(given).casefold()]


def yes_or_no(name: str, given: object) -> bool:
    if (word := str(given).strip().casefold()) not in (*_YES, *_NO):
        raise InputError(f"{name} is {shown(given)}; write yes or no.")
    return word in _YES


def _count(name: str, given: object, most: int) -> int:
    whole = isinstance(given, float) and given.is_integer()
    return whole_number(name, int(given) if whole else given, 0, most)  # type: ignore[call-overload]


_minutes = partial(real_number, low=0, high=MAX_MINUTES)

# Each takes a name and a value that is not None, and returns the value as it is stored.
NEEDS: dict[str, Callable[[str, Any], Any]] = {
    "blood_minutes": _minutes,
    "consult_minutes": _minutes,
    "mix_minutes": _minutes,
    "mix_ahead": yes_or_no,
    "shelf_minutes": _minutes,
    "acuity": partial(_count, most=MAX_ACUITY),
    "check_every_minutes": _minutes,
    "tolerance_days": partial(_count, most=MAX_DAYS),
}
