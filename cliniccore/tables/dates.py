"""Dates as people write them. Day and month are never guessed."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress

from cliniccore.errors import InputError, shown

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
_TIME = re.compile(
    r"(?:^|[T ])(\d{1,2}:\d{2}(?::\d{2}(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?) ?(?:Z|[+-]\d{2}:?\d{2})?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)
_LONGEST = 60


def split_time(text: str) -> tuple[str, str]:
    """Part a date from the clock time after it; either may be empty."""
    text = " ".join(text.split())
    match = _TIME.search(text) if len(text) <= _LONGEST else None
    return (text[: match.start()].rstrip(", "), match[1]) if match else (text, "")


def _readings(text: str) -> dict[str, dt.date]:
    """The date under each order of day, month and year that makes sense of the text."""
    if len(text) > _LONGEST:
        return {}
    text = _WEEKDAY.sub("", split_time(text)[0]).casefold()
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    parts = re.findall(r"[0-9]+|[^\W\d\u5e74\u6708\u65e5]+", text)
    if len(parts) != 3:
        return {}
    readings = {}
    for order in ("ymd",) if len(parts[0]) == 4 and parts[0].isdigit() else ("dmy", "mdy"):
        field = dict(zip(order, parts, strict=True))
        with suppress(ValueError, OverflowError):
            readings[order] = dt.date(_year(field["y"]), _month(field["m"]), int(field["d"]))
    return readings


def _year(text: str) -> int:
    if len(text) == 2:
        return int(text) + (2000 if int(text) < 70 else 1900)
    if len(text) != 4:
        raise ValueError(text)
    return int(text)


def _month(text: str) -> int:
    for number, name in enumerate(_MONTHS, start=1):
        if len(text) >= 3 and name.startswith(text):
            return number
    return int(text)


def evident_orders(values: Iterable[object]) -> set[str]:
    """The orders proved by all-digit dates, such as 25/12/2026, that read only one way."""
    texts = (v for v in set(values) if isinstance(v, str))
    readings = (_readings(t) for t in texts if not re.search("[A-Za-z]", split_time(t)[0]))
    return {next(iter(found)) for found in readings if len(found) == 1} - {"ymd"}


def parse_date(value: object, order: str | None, *, strict: bool = False) -> dt.date:
    """Read one cell. ``order`` settles 01/02/2027; if ``strict``, no date may contradict it."""
    if isinstance(value, dt.date):
        return value.date() if isinstance(value, dt.datetime) else value
    readings = _readings(value) if isinstance(value, str) else {}
    if not readings:
        raise InputError(f"{shown(value)} is not a date. Write it like 2027-01-04.")
    if order in readings:
        return readings[order]
    if strict and evident_orders([value]):
        raise InputError(f"{shown(value)} is not in {order} order. Correct it, or date_order.")
    if len(set(readings.values())) > 1:
        raise InputError(
            f"{shown(value)} could be {readings['dmy']:%d %B} or {readings['mdy']:%d %B}. "
            "Set date_order to 'dmy' or 'mdy', or write dates like 2027-01-04."
        )
    return next(iter(readings.values()))
