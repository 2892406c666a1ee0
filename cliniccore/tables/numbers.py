"""Numbers as people write them, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real

from cliniccore.errors import InputError, TwoReadings, shown

_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d{1,3})?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
_NOT_SERIAL = re.compile(r"\d{1,2}\.\d\d|(19|20)\d{6}(\d{4}|\d{6})?")
_ONES = str.maketrans("0123456789", "1" * 10)
# Full-width forms and the typographic minus.
_PLAIN = {0xFF00 + k: 0x20 + k for k in range(1, 95)} | {0x2212: ord("-")}


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of the text."""
    if text.isascii() and text.isdigit():
        return dict.fromkeys(_SPELLINGS, float(text))
    text = text.translate(_PLAIN).lstrip("'")
    text = " ".join(text.split())
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }


def is_number(value: object) -> bool:
    if isinstance(value, str):
        return bool(_readings(value))
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def serial_in(value: object) -> float | None:
    """The number in a cell that may count days, as a workbook does. 14.15 is rather a time."""
    if not is_number(value) or (isinstance(value, str) and _NOT_SERIAL.fullmatch(value)):
        return None
    readings = _readings(value) if isinstance(value, str) else {".": float(value)}  # type: ignore[arg-type]
    return min(filter(math.isfinite, readings.values()), key=abs, default=None)


def evident_decimal(values: Iterable[object]) -> str | None:
    """The decimal mark that the cells prove, if they prove exactly one."""
    texts = (v for v in set(values) if isinstance(v, str) and not v.isdigit())
    # Beyond a leading zero, which digits they are makes no difference.
    readings = map(_readings, {text[:2] + text[2:].translate(_ONES) for text in texts})
    marks = {next(iter(found)) for found in readings if len(found) == 1}
    return marks.pop() if len(marks) == 1 else None


def parse_number(value: object, decimal: str | None) -> float:
    """Read one cell. ``decimal`` settles spellings such as 1,234 that have two meanings."""
    if not is_number(value):
        raise InputError(f"{shown(value)} is not a number. Write digits only, with no unit.")
    readings = _readings(value) if isinstance(value, str) else {".": float(value)}  # type: ignore[arg-type]
    if len(set(readings.values())) > 1 and decimal is None:
        raise TwoReadings(
            f"{shown(value)} could be {readings['.']:g} or {readings[',']:g}. "
            "Set decimal to '.' or ','."
        )
    number = readings.get(decimal or ".", next(iter(readings.values())))
    if not math.isfinite(number):
        raise InputError(f"{shown(value)} is not a finite number. Correct it.")
    return number
