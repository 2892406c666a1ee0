"""A table that has been read: typed columns, and errors that name the cell."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeVar

from cliniccore.clock import parse_clock
from cliniccore.errors import InputError, shown, unknown
from cliniccore.settings import Settings
from cliniccore.tables import dates, numbers
from cliniccore.tables.grids import Unreadable

T = TypeVar("T")

_MINUTES_PER = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
_NOT_RECORDED = {"na", "n/a", "#n/a", "nan", "null", "none", "-"}
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_EXCEL_SERIALS = range(25_569, 73_051)  # 1970 to 2099; no day number is this large


class ReadOptions(Settings):
    """What to assume where a file is ambiguous. An error names the one that is needed."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None


@dataclass(repr=False)
class Table:
    """Columns by the names that were asked for. A blank cell or absent column gives ``None``.

    ``rows`` holds each row's number as the user sees it in the file.
    """

    name: str
    rows: list[int]
    _cells: dict[str, list[Any]]
    _options: ReadOptions
    notices: list[str]

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self._cells

    def error(self, index: int, column: str, problem: str) -> InputError:
        """An error that names the cell."""
        return InputError(f"{self.name}, row {self.rows[index]}, column {column!r}: {problem}")

    def filled(self, column: str, values: list[T | None]) -> list[T]:
        """Return the values read from a column, refusing a blank."""
        if None in values:
            raise self.error(values.index(None), column, "the cell is empty. Fill it in.")
        return [value for value in values if value is not None]

    def texts(self, column: str) -> list[str | None]:
        """Cells as text, so that 007 and NA stay what they are."""
        return self._convert(column, _text)

    def numbers(self, column: str) -> list[float | None]:
        """Cells as finite numbers."""
        return self._convert(column, self._number_reader(column))

    def whole_numbers(self, column: str) -> list[int | None]:
        """Cells as integers."""
        number = self._number_reader(column)

        def whole(cell: Any) -> int:
            if (value := number(cell)) != int(value):
                raise InputError(f"{value:g} is not a whole number. Correct it.")
            return int(value)

        return self._convert(column, whole)

    def shares(self, column: str) -> list[float | None]:
        """Cells as numbers, where 25% is 0.25."""
        number = self._number_reader(column)

        def share(cell: Any) -> float:
            percent = isinstance(cell, str) and cell.endswith("%")
            return number(cell[:-1].strip()) / 100 if percent else number(cell)

        return self._convert(column, share)

    def durations(self, column: str, unit: str = "minutes") -> list[float | None]:
        """Cells of a log as minutes: numbers in ``unit``, or h:mm:ss. NA counts as blank."""
        if unit not in _MINUTES_PER:
            raise InputError(unknown("unit", unit, _MINUTES_PER))
        number = self._number_reader(column)

        def minutes(value: Any) -> float | None:
            if isinstance(value, str) and value.casefold() in _NOT_RECORDED:
                return None
            if isinstance(value, dt.time | dt.timedelta) or str(value).count(":") == 2:
                return parse_clock(value)
            if not 0 <= (length := number(value) * _MINUTES_PER[unit]) <= 1e6:
                raise InputError(f"{shown(value)} cannot be a duration. Correct it or blank it.")
            return length

        return self._convert(column, minutes)

    def days(self, column: str, words: Callable[[str], Any] | None = None) -> list[Any]:
        """Cells as dates, or as whole day numbers. ``words`` reads any that have no digit."""
        number = self._number_reader(column)

        def day(value: Any) -> Any:
            if words and isinstance(value, str) and not any(c.isdigit() for c in value):
                return words(value)
            if not numbers.is_number(value):
                return self._date(value)
            count = number(value)
            if int(count) in _EXCEL_SERIALS:
                return _EXCEL_EPOCH + dt.timedelta(days=int(count))
            if count != int(count):
                raise InputError(f"{count:g} is not a whole day. Give a day number or a date.")
            return self._date(str(int(count))) if count > 1e7 else int(count)

        return self._convert(column, day)

    def clock_times(self, column: str, blank: Sequence[str] = ()) -> list[float | None]:
        """Cells as minutes after midnight. A date before the time is passed over.

        The words in ``blank`` count as empty cells.
        """
        return self._convert(
            column, lambda cell: None if str(cell).casefold() in blank else _clock_time(cell)
        )

    def _convert(self, column: str, read: Callable[[Any], T | None]) -> list[T | None]:
        values: list[T | None] = []
        for index, cell in enumerate(self._cells.get(column, [None] * len(self))):
            if isinstance(cell, Unreadable):
                raise self.error(index, column, cell)
            try:
                values.append(None if cell is None else read(cell))
            except InputError as error:
                raise self.error(index, column, str(error)) from None
        return values

    def _strings(self, *columns: str) -> Iterator[str]:
        return (c for column in columns for c in self._cells.get(column, ()) if type(c) is str)

    def _number_reader(self, column: str) -> Callable[[Any], float]:
        decimal = self._options.decimal or numbers.evident_decimal(self._strings(column))
        return lambda value: numbers.parse_number(value, decimal)

    @cached_property
    def _date_order(self) -> str | None:
        orders = dates.evident_orders(self._strings(*self._cells))
        return orders.pop() if len(orders) == 1 else None

    def _date(self, value: Any) -> dt.date:
        if self._options.date_order:
            return dates.parse_date(value, self._options.date_order, strict=True)
        try:
            return dates.parse_date(value, None)
        except InputError:
            return dates.parse_date(value, self._date_order)


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))  # Excel and pandas hold the identifier 17 as 17.0
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return value.date().isoformat()
    return str(value)


def _clock_time(value: Any) -> float:
    if isinstance(value, str):
        day, time = dates.split_time(value)
        if day and time:
            dates.parse_date(day, "dmy")  # whatever stands before the time must be a date
        if time or not value.startswith(("0.", "0,")) or len(value) == 4:
            return parse_clock(time or value)
    if numbers.is_number(value):
        serial = numbers.parse_number(value, None)
        if 0 < serial < 1 or int(serial) in _EXCEL_SERIALS:  # Excel's fraction of a day
            return round(serial % 1 * 86_400) / 60
    return parse_clock(value)
