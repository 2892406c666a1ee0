"""What the three kinds of workbook share."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from cliniccore.errors import InputError
from cliniccore.tables import grids
from cliniccore.tables.formats.expansion import Allowance
from cliniccore.tables.grids import Merge, Row, Spread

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


def unzipped(data: bytes, name: str, allowance: Allowance) -> zipfile.ZipFile:
    with damage_named(name, ".xlsx or .ods workbook"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(item.file_size for item in archive.infolist()) > grids.MAX_UNPACKED_MB * 2**20:
            raise InputError(f"{name} unpacks to over {grids.MAX_UNPACKED_MB:,} MB. Split it.")
        allowance.check_archive(archive)
    return archive


def unmerged(
    rows: Iterable[Row], merges: Iterable[Merge], name: str, allowance: Allowance
) -> Iterator[Row]:
    """Give a merged cell's value to each cell that it covers, in rows with something else."""
    waiting = sorted(merges, reverse=True)
    running: list[tuple[Merge, Any]] = []
    for number, cells in rows:
        while waiting and waiting[-1].top <= number:
            merge = waiting.pop()
            if merge.top == number and merge.left < len(cells) and cells[merge.left] is not None:
                running.append((merge, cells[merge.left]))
        running = [(merge, value) for merge, value in running if merge.bottom >= number]
        if len(running) > grids.MAX_COLUMNS:
            raise grids.too_large(name)
        if running and any(cell is not None for cell in cells):
            for (_, left, _, right), value in running:
                end = min(right + 1, max(grids.MAX_COLUMNS, left + 1))
                allowance.spend_on_row([value], repeats=max(end - left, 1))
                cells += [None] * (end - len(cells))
                cells[left:end] = [value] + [Spread(value)] * (end - left - 1)
        yield number, cells


@lru_cache(maxsize=256)
def shows_no_date(number_format: str) -> bool:
    """Whether a format of dates or times has only hours, minutes and seconds."""
    letters = _LITERAL_OR_COLOUR.sub("", number_format).casefold()
    return not re.search("[dy]", letters) and bool(re.search("[hs]", number_format.casefold()))


def span_of(days: float) -> dt.timedelta:
    """A length of time. Workbooks hold it as a fraction, which is exact to a millisecond."""
    return dt.timedelta(milliseconds=round(days * 86_400_000))


def padded(number: Any, number_format: str | None) -> Any:
    """7 shown as 007 is that text."""
    if type(number) is int and re.fullmatch("0{2,255}", number_format or ""):
        return str(number).zfill(len(number_format or ""))
    return number
