"""What the three kinds of workbook share."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from cliniccore.errors import InputError
from cliniccore.tables import grids

LONGEST_SPAN_DAYS = 10_000  # a larger number under a format of hours is a date
_LITERAL_OR_COLOUR = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')


@contextmanager
def damage_named(name: str, kind: str) -> Iterator[None]:
    """The libraries raise a dozen kinds of error on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{name} is not a readable {kind} ({type(error).__name__}). "
            "Open it and save it again as .xlsx or CSV, without a password."
        ) from None


def unzipped(data: bytes, name: str) -> zipfile.ZipFile:
    with damage_named(name, ".xlsx or .ods workbook"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(item.file_size for item in archive.infolist()) > grids.MAX_UNPACKED_MB * 2**20:
        raise InputError(f"{name} unpacks to over {grids.MAX_UNPACKED_MB:,} MB. Split it.")
    return archive


def shows_no_date(number_format: str) -> bool:
    """Whether a format of dates or times has only hours, minutes and seconds."""
    letters = _LITERAL_OR_COLOUR.sub("", number_format).casefold()
    return not re.search("[dy]", letters) and bool(re.search("[hs]", number_format.casefold()))


def span_of(days: float) -> dt.timedelta:
    """A length of time. Workbooks hold it as a fraction, which is exact to a millisecond."""
    return dt.timedelta(milliseconds=round(days * 86_400_000))


def padded(number: Any, number_format: str | None) -> Any:
    """7 shown as 007 is that text."""
    if type(number) is int and re.fullmatch("00+", number_format or ""):
        return str(number).zfill(len(number_format or ""))
    return number
