"""Lengths of time as people write them."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import Any

from cliniccore.errors import TwoReadings, shown
from cliniccore.tables.headings import words

MINUTES_PER = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0, "days": 1440.0}
MAX_MINUTES = 1e6
NOT_RECORDED = frozenset(
    (
        "na",
        "n/a",
        "#n/a",
        "nan",
        "nat",
        "null",
        "none",
        "nil",
        "unknown",
        "-",
        "--",
        ".",
        "?",
        "\\n",
    )
)

_UNIT_WORDS = {
    "minutes": "minutes?|mins?",
    "seconds": "seconds?|secs?",
    "hours": "hours?|hrs?",
    "days": "days",
}
_NUMBER = r"\d{1,9}(?:[.,]\d+)?"
_COLONS = re.compile(
    r"(?:(\d{1,5})(?: days?,? \+?|[. ](?=\d+:\d\d:)))?(\d{1,6}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?"
)
_SPELLED = re.compile(
    rf"(?:p(?=[\dt]))?(?:({_NUMBER}) ?(?:days?|d),? ?)?t?(?:({_NUMBER}) ?(?:hours?|hrs?|h)\.?,? ?)?"
    rf"(?:({_NUMBER}) ?(?:minutes?|mins?|m|(?<=[hrs ]\d\d)$)\.?,? ?)?"
    rf"(?:({_NUMBER}) ?(?:seconds?|secs?|s)\.?)?"
)
_LONGEST = 60


def unit_in(heading: str) -> str | None:
    """The unit that a heading names, as in ``stay_hours``, ``Time (s)`` or ``Hours waited``."""
    text = words(heading)
    if letter := re.search(r"[(\[_]([smh])[)\]]?$", heading.strip(), re.IGNORECASE):
        return next(unit for unit in _UNIT_WORDS if unit[0] == letter[1].lower())
    if re.search(r"\b(of|after|24|opening) hours\b", text):
        text = text.replace("hours", "")
    for unit, pattern in _UNIT_WORDS.items():
        if re.search(rf"(^| )({pattern})$|^{unit} | in ({pattern}) ", text):
            return unit
    return None


def colon_format(heading: str, cells: Iterable[Any]) -> str | None:
    """Whether 0:20 is ``h:mm`` or ``m:ss``, if the heading or a tenth of a second shows it."""
    for pattern, form in ((r"\bhh? mm\b(?! ss)", "h:mm"), (r"(?<!h )\bmm? ss\b", "m:ss")):
        if re.search(pattern, words(heading)):
            return form
    tenths = re.compile(r"-?\d+:\d\d[.,]\d+")
    return "m:ss" if any(isinstance(c, str) and tenths.fullmatch(c) for c in cells) else None


def written_minutes(cell: Any, form: str | None = None) -> float | None:
    """The minutes in 1:05:30, 12:30, 1h 20m, PT12M or a time object; None for anything else.

    ``form`` says whether two numbers with a colon are ``h:mm`` or ``m:ss``.
    """
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds() / 60
    if isinstance(cell, dt.time):
        return cell.hour * 60 + cell.minute + (cell.second + cell.microsecond / 1e6) / 60
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    text = " ".join(cell.casefold().replace("\u2212", "-").split())
    sign, text = -1 if text.startswith("-") else 1, text.removeprefix("-").removeprefix("+")
    if colons := _COLONS.fullmatch(text):
        days, first, second, third, fraction = (_number(part) for part in colons.groups())
        if colons[4] or colons[1]:  # pandas writes 10 minutes early as "-1 days +23:50:00"
            clock = first * 60 + second + (third + fraction) / 60
            return sign * days * 1440 + clock if colons[1] else sign * clock
        if colons[5] or form == "m:ss":
            return sign * (first + (second + fraction) / 60)
        if form is None and first + second:
            raise TwoReadings(
                f"{shown(cell)} could be {first * 60 + second:g} minutes, or {first:g} minutes "
                f"and {second:g} seconds. Set duration_format to 'h:mm' or 'm:ss'."
            )
        return sign * (first * 60 + second)
    if (spelled := _SPELLED.fullmatch(text)) and any(spelled.groups()):
        days, hours, minutes, seconds = (_number(part) for part in spelled.groups())
        return sign * (days * 1440 + hours * 60 + minutes + seconds / 60)
    return None


def _number(text: str | None) -> float:
    return float(text.replace(",", ".")) if text else 0.0
