"""A table that has been read: typed columns, and errors that name the cell."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from cliniccore.errors import InputError, TwoReadings, shown, unknown
from cliniccore.tables import dates, durations, moments, numbers
from cliniccore.tables.faults import Faults
from cliniccore.tables.grids import EXCEL_EPOCH, Unreadable, as_text
from cliniccore.tables.headings import key
from cliniccore.tables.moments import Moment
from cliniccore.tables.options import ReadOptions
from cliniccore.wording import rows_named

T = TypeVar("T")

_COMPACT_DATES = 1e7  # a larger number is a date such as 20270125


@dataclass(repr=False)
class Table:
    """Columns by the names that were asked for. A blank cell or absent column gives ``None``.

    ``rows`` holds each row's number as the user sees it in the file. Reading a column raises an
    error that names all of its faulty cells.
    """

    name: str
    rows: list[int]
    _cells: dict[str, list[Any]]
    _options: ReadOptions
    notices: list[str]
    _headings: dict[str, str] = field(default_factory=dict)
    _epoch: dt.date = EXCEL_EPOCH
    _others: dict[str, list[Any]] = field(default_factory=dict)
    _faults: Faults | None = None
    _positions: dict[str, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self._cells

    def error(self, index: int, column: str, problem: str) -> InputError:
        """An error that names the cell."""
        place = f"{self.name}, row {self.rows[index]}, column {self._heading(column)!r}"
        return InputError(f"{place}: {problem}")

    def filled(self, column: str, values: list[T | None]) -> list[T]:
        """Return the values read from a column, refusing a blank."""
        with self._faults or Faults(self.name) as faults:
            for row in (row for row, v in zip(self.rows, values, strict=True) if v is None):
                faults.add(row, self._heading(column), "the cell is empty. Fill it in.")
        return values  # type: ignore[return-value]

    def texts(self, column: str) -> list[str | None]:
        """Cells as text, so that 007 and NA stay what they are."""
        return self._convert(column, as_text)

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
        """Cells as minutes: numbers in ``unit``, or h:mm:ss, 1h 20m and so on. NA is blank."""
        if unit not in durations.MINUTES_PER:
            raise InputError(unknown("unit", unit, durations.MINUTES_PER))
        read = self._minutes_reader(column, unit)

        def minutes(cell: Any) -> float | None:
            if isinstance(cell, str) and cell.casefold() in durations.NOT_RECORDED:
                return None
            if not 0 <= (length := read(cell)) <= durations.MAX_MINUTES:
                raise InputError(f"{shown(cell)} cannot be a duration. Correct it or blank it.")
            return length

        return self._convert(column, minutes)

    def days(self, column: str, words: Callable[[str], Any] | None = None) -> list[Any]:
        """Cells as dates, or as whole day numbers. ``words`` reads any that have no digit.

        A time of day is left out, with a notice.
        """
        cells = self.dated(column, words)
        if timed := [r for r, c in zip(self.rows, cells, strict=True) if type(c) is dt.datetime]:
            self._note(column, f"only the date counts, not the time of day ({rows_named(timed)})")
        return [cell.date() if type(cell) is dt.datetime else cell for cell in cells]

    def dated(self, column: str, words: Callable[[str], Any] | None = None) -> list[Any]:
        """Like `days`, but a cell that has a time of day gives a datetime."""
        number = self._number_reader(column)

        def day(cell: Any) -> Any:
            if words and isinstance(cell, str) and not any(c.isdigit() for c in cell):
                return words(cell)
            if numbers.is_number(cell):
                count = number(cell)
                if count < _COMPACT_DATES and int(count) not in moments.EXCEL_SERIALS:
                    if count != int(count):
                        raise InputError(
                            f"{count:g} is not a whole day. Give a day number or a date."
                        )
                    return int(count)
                cell = as_text(count) if count >= _COMPACT_DATES else count
            date, minutes, _ = self._moment(column, cell, self._date, "date")
            if date is None:
                raise InputError(f"{shown(cell)} is not a date. Write it like 2027-01-04.")
            if not minutes:
                return date
            midnight = dt.datetime.combine(date, dt.time())
            return midnight + dt.timedelta(seconds=min(int(minutes * 60 + 1e-6), 86_399))

        return self._convert(column, day)

    def clock_times(self, column: str, blank: Sequence[str] = ()) -> list[float | None]:
        """Cells as minutes after midnight. A date before the time is left out, with a notice.

        The words in ``blank`` count as empty cells.
        """
        cells = self.timed(column, blank, any_order=True)
        if dated := [row for row, cell in zip(self.rows, cells, strict=True) if cell and cell[0]]:
            self._note(column, f"only the time of day counts, not the date ({rows_named(dated)})")
        return [cell and cell[1] for cell in cells]

    def timed(
        self,
        column: str,
        blank: Sequence[str] = (),
        *,
        whole_hours: bool = False,
        any_order: bool = False,
    ) -> list[tuple[dt.date | None, float] | None]:
        """Each cell's date, if it has one, and its minutes after midnight.

        ``whole_hours`` takes 7 and 1930 as times. With ``any_order``, 01/02/2027 is no error.
        """
        read_date = (lambda text: dates.parse_date(text, "dmy")) if any_order else self._date

        def time(cell: Any) -> tuple[dt.date | None, float] | None:
            if str(cell).casefold() in blank:
                return None
            if whole_hours and (hours := moments.whole_hours(cell)) is not None:
                return None, hours
            date, minutes, _ = self._moment(column, cell, read_date, "clock time")
            if minutes is None:
                raise _not_a("clock time", cell)
            if date == dt.date(1900, 1, 1) and not minutes:  # Excel's 24:00, by way of pandas
                return None, 24 * 60
            return None if date in moments.NO_DATES else date, minutes

        return self._convert(column, time)

    def _moment(
        self, column: str, cell: Any, read_date: Callable[[str], dt.date], kind: str
    ) -> Moment:
        """A cell on the clinic's clock."""
        if isinstance(cell, dt.date | dt.time | dt.timedelta):
            moment = moments.moment_of_object(cell)
        elif (serial := numbers.serial_in(cell)) is not None:
            if not (found := moments.moment_of_serial(serial, self._epoch)):
                raise _not_a(kind, cell)
            return found
        elif not isinstance(cell, str) or not dates.has_a_part(cell):
            raise _not_a(kind, cell)
        else:
            moment = moments.moment_of_text(cell, read_date)
        if moment.offset is None or (kind == "date" and not moment.minutes):
            return moment
        if self._options.timezone and moment.date:
            return moment.on_clock_of(self._options.timezone)
        self._note(
            column,
            "the times have a zone, and were taken as the clinic's own clock shows them. If its "
            "zone is another, set timezone",
        )
        return moment

    def _convert(self, column: str, read: Callable[[Any], T | None]) -> list[T | None]:
        values: list[T | None] = [None] * len(self)
        with self._faults or Faults(self.name) as faults:
            for index, cell in enumerate(self._cells.get(column, ())):
                try:
                    if isinstance(cell, Unreadable):
                        raise InputError(cell)
                    values[index] = None if cell is None else read(cell)
                except InputError as error:
                    faults.add(self.rows[index], self._heading(column), str(error))
        return values

    def _heading(self, column: str) -> str:
        """The file's own heading, unless it is ours in another spelling."""
        heading = self._headings.get(column, column)
        return column if key(heading) == key(column) else heading

    def _ignores(self, heading: str) -> bool:
        options = self._options
        return key(heading) in map(key, (*options.ignore_columns, *options.only, *options.without))

    def _note(self, column: str, remark: str) -> None:
        notice = f"{self.name}, column {self._heading(column)!r}: {remark}."
        if notice not in self.notices:
            self.notices.append(notice)

    def _strings(self, *columns: str) -> Iterator[str]:
        return (c for column in columns for c in self._cells.get(column, ()) if type(c) is str)

    def _number_reader(self, column: str, cells: Sequence[Any] = ()) -> Callable[[Any], float]:
        decimal = self._options.decimal or numbers.evident_decimal(cells or self._strings(column))
        return lambda value: numbers.parse_number(value, decimal)

    def _minutes_reader(
        self, column: str, unit: str, usual_form: str | None = None, cells: Sequence[Any] = ()
    ) -> Callable[[Any], float]:
        """``cells`` are the column's different values, if the caller has them."""
        cells, heading = cells or [*self._strings(column)], self._headings.get(column, column)
        number = self._number_reader(column, cells)
        form = self._options.duration_format or durations.colon_format(heading, cells)

        def minutes(cell: Any) -> float:
            if numbers.is_number(cell):
                return round(number(cell) * durations.MINUTES_PER[unit], 9)
            try:
                length = durations.written_minutes(cell, form)
            except TwoReadings:
                if not usual_form:
                    raise
                self._note(column, f"read as {usual_form}; duration_format can say otherwise")
                length = durations.written_minutes(cell, usual_form)
            return number(cell) if length is None else length

        return minutes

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


def _not_a(kind: str, cell: Any) -> InputError:
    example = "2027-01-04" if kind == "date" else '"08:30" or "2:15 pm"'
    return InputError(f"{shown(cell)} is not a {kind}. Write it like {example}.")
