"""Clock times, held as minutes after midnight."""

import datetime as dt
import re
from typing import Annotated

from pydantic import BeforeValidator

from cliniccore.errors import InputError, shown

_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d{2})(?::(?P<second>\d{2}(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?",
    re.IGNORECASE | re.ASCII,
)


def parse_clock(value: object) -> float:
    """Turn ``"08:30"``, ``"2:15 pm"`` or a time object into minutes after midnight."""
    if isinstance(value, dt.time | dt.datetime):
        return value.hour * 60 + value.minute + (value.second + value.microsecond / 1e6) / 60
    if isinstance(value, dt.timedelta) and dt.timedelta() <= value <= dt.timedelta(days=1):
        return value.total_seconds() / 60
    match = _CLOCK.fullmatch(" ".join(value.split())) if isinstance(value, str) else None
    if match and (match["minute"] or match["half"]):
        hour, minute = int(match["hour"]), int(match["minute"] or 0)
        second = float((match["second"] or "0").replace(",", "."))
        valid = minute < 60 and second < 60
        if match["half"]:
            valid = valid and 1 <= hour <= 12
            hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
        minutes = hour * 60 + minute + second / 60
        if valid and minutes <= 24 * 60:
            return minutes
    raise InputError(f'{shown(value)} is not a clock time. Write it like "08:30" or "2:15 pm".')


def format_clock(minutes: float, *, seconds: bool = False) -> str:
    """Write minutes after midnight as ``HH:MM``; ``seconds`` adds any that there are."""
    total = round(minutes * 60) if seconds else round(minutes) * 60
    text = f"{total // 3600:02d}:{total // 60 % 60:02d}"
    return f"{text}:{total % 60:02d}" if total % 60 else text


def _whole_minute(value: object) -> str:
    minutes = parse_clock(value)
    if minutes != int(minutes):
        raise InputError(f"{shown(value)} has seconds; give a whole minute.")
    return format_clock(minutes)


def exact_clock(minutes: float) -> str:
    """Like `format_clock`, but a time between whole minutes loses less than a microsecond."""
    whole, micro = divmod(round(minutes * 60e6), 60_000_000)
    seconds = f":{micro / 1e6:09.6f}".rstrip("0").rstrip(".") if micro else ""
    return format_clock(whole) + seconds


def _exact(value: object) -> str:
    return exact_clock(parse_clock(value))


DAY = 24 * 60
ClockTime = Annotated[str, BeforeValidator(_whole_minute)]
ExactTime = Annotated[str, BeforeValidator(_exact)]


def clock_of_day(minutes: float, *, seconds: bool = False) -> str:
    """What the clock shows, on whichever day the minutes fall."""
    return format_clock(
        round(minutes * 60 if seconds else round(minutes) * 60) / 60 % DAY, seconds=seconds
    )
