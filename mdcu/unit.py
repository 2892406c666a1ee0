"""The infusion unit: its hours, nurses and beds."""

import datetime as dt
from typing import Annotated, Self

from pydantic import Field, model_validator

from cliniccore.clock import ClockTime, parse_clock
from cliniccore.errors import InputError
from cliniccore.files import FilePath
from cliniccore.settings import Date, Settings, Whole


class Unit(Settings):
    """An infusion day unit over a planning horizon.

    ``beds`` is the thesis's R. With ``same_nurse`` the nurse who starts a treatment also watches
    and ends it. ``patients_per_nurse`` (beta) caps the infusions that one nurse watches at once.
    """

    nurses: Annotated[Whole, Field(ge=1, le=200)]
    beds: Annotated[Whole, Field(ge=1, le=1000)]
    days: Annotated[Whole, Field(ge=1, le=400)]
    opens: ClockTime
    closes: ClockTime
    slot_minutes: Annotated[Whole, Field(ge=1, le=240)] = 5
    same_nurse: bool = True
    start_date: Date | None = None
    patients_per_nurse: Annotated[Whole, Field(ge=1, le=1000)] | None = None

    @model_validator(mode="after")
    def _open_for_a_slot(self) -> Self:
        if self.open_minutes < self.slot_minutes:
            raise InputError(
                f"closes ({self.closes}) must be at least one slot after opens ({self.opens}). "
                "Use the 24-hour clock."
            )
        return self

    @property
    def opening(self) -> int:
        """Opening time in minutes after midnight."""
        return int(parse_clock(self.opens))

    @property
    def open_minutes(self) -> int:
        return int(parse_clock(self.closes)) - self.opening

    def date_of(self, day: int) -> dt.date | None:
        """The date of a day counted from 1, if the unit has a ``start_date``."""
        return self.start_date and self.start_date + dt.timedelta(days=day - 1)

    def day_of(self, date: dt.date) -> int:
        """The day number of a date."""
        if self.start_date is None:
            raise InputError("dates need a start_date in the unit. Add it.")
        return (date - self.start_date).days + 1


def read_unit(path: FilePath) -> Unit:
    """Read a unit from a TOML file."""
    return Unit.from_toml(path)
