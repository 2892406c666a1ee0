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
# Hours ahead of UTC. The few abbreviations that have two meanings take the western one.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "west": 1, "cet": 1, "cest": 2, "eet": 2}
_ZONES |= {"eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8}
_ZONES |= {"pdt": -7, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
_ZONE = rf"(?P<zone>(?:UTC|GMT)?[+-](?:0?\d|1[0-4])(?::?[0-5]\d)?|{'|'.join(_ZONES)})?"
_HALF = r"(?: ?[ap]\.?m\.?)?"
TIME = re.compile(
    r"(?:^|(?<=\d)T| |(?<=[a-z]\d{4}):)"  # SAS writes 01MAR2027:09:30:00
    rf"(?P<time>\d{{1,2}}:\d{{2}}(?::(?P<seconds>\d{{2}}(?:[.,]\d+)?))?{_HALF}) ?{_ZONE}$",
    re.IGNORECASE | re.ASCII,
)
_DOTTED_TIME = re.compile(rf"(?<=\d )(\d\d?)[.h](\d\d)(?:\.(\d\d(?:\.\d+)?))?({_HALF})$", re.I)
_COMPACT_TIME = re.compile(r"^((?:19|20)\d{6})[T ]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)?(?=[Z+-]|$)")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)
_LONGEST = 60


def split_time(text: str) -> tuple[str, str, str]:
    """Part a date from the clock time after it, and that from its zone; any may be empty."""
    text = " ".join(text.split())
    if len(text) > _LONGEST:
        return text, "", ""
    text = _COMPACT_TIME.sub(lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}", text)
    if not (match := TIME.search(text)):
        dotted = _DOTTED_TIME.search(text)
        if dotted and _readings(day := text[: dotted.start()].rstrip(", ")):
            return day, f"{dotted[1]}:{dotted[2]}:{dotted[3] or '00'}{dotted[4]}", ""
        return text, "", ""
    return text[: match.start()].rstrip(", "), match["time"], match["zone"] or ""


def has_a_part(text: str) -> bool:
    """Whether text could be a date or a time at all."""
    return any(character.isdigit() for character in text)


def zone_offset(zone: str) -> float | None:
    """Minutes ahead of UTC, for a zone that `split_time` found."""
    if numeric := re.search(r"([+-])(\d\d??):?(\d\d)?$", zone):
        return (-1 if numeric[1] == "-" else 1) * (int(numeric[2]) * 60 + int(numeric[3] or 0))
    return _ZONES[zone.casefold()] * 60 if zone else None


def both_ways(text: str) -> tuple[dt.date | None, dt.date | None]:
    """A date read with the day first, and with the month first. Most are the same both ways."""
    found = _readings(text)
    if "ymd" in found or re.search("[A-Za-z]", _WEEKDAY.sub("", text)):
        only = next(iter(found.values()), None)
        return only, only
    return found.get("dmy"), found.get("mdy")


def _readings(text: str) -> dict[str, dt.date]:
    """The date under each order of day, month and year that makes sense of the text."""
    if len(text) > _LONGEST:
        return {}
    text = _WEEKDAY.sub("", text).casefold()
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
    texts = {split_time(value)[0] for value in set(values) if isinstance(value, str)}
    readings = (_readings(text) for text in texts if not re.search("[A-Za-z]", text))
    return {next(iter(found)) for found in readings if len(found) == 1} - {"ymd"}


def parse_date(value: str, order: str | None, *, strict: bool = False) -> dt.date:
    """Read a date alone. ``order`` settles 01/02/2027; if ``strict``, none may contradict it."""
    readings = _readings(value)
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
