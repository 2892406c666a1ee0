"""The staff who work before the chair: blood tests, oncologists and the pharmacy."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from cliniccore.clock import DAY, ClockTime
from cliniccore.days import DayName
from cliniccore.errors import InputError
from cliniccore.settings import Settings, Whole

MAX_STAFF, MAX_SESSIONS = 1000, 20_000
# The steps in order, each with the unit's setting for its staff.
STEPS = {"blood": "blood_tests", "consult": "oncologists", "mix": "pharmacy"}
STEP_NAMES = {"blood": "the blood test", "consult": "the consultation", "mix": "mixing"}


class _Hours(Settings):
    """Hours of work.

    Attributes
    ----------
    opens, closes
        By default the unit's own; or, in a session, the service's.
    """

    opens: ClockTime | None = None
    closes: ClockTime | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.opens and self.closes and self.opens >= self.closes:
            raise InputError(
                f"closes ({self.closes}) must be after opens ({self.opens}). Use the 24-hour clock."
            )
        return self


class Session(_Hours):
    """A spell of work. Sessions that overlap add up.

    Attributes
    ----------
    day
        A weekday, a date or a day number. Without it, the session is for every day on which the
        unit is open.
    staff
        By default the service's. 0 closes the day.
    """

    day: DayName | None = None
    staff: Annotated[Whole, Field(ge=0, le=MAX_STAFF)] | None = None


class Staffed(_Hours):
    """Those who do a step before the chair.

    Attributes
    ----------
    lead_minutes
        From the end of this step until the next may begin: the wait for a blood result, say, or for
        a drug to reach the chair.
    sessions
        For hours or staff that vary.
    """

    lead_minutes: Annotated[Whole, Field(ge=0, le=DAY)] = 0
    sessions: Annotated[tuple[Session, ...], Field(max_length=MAX_SESSIONS)] = ()

    @property
    def people(self) -> int:
        raise NotImplementedError


class Service(Staffed):
    """Those who take blood, or the oncologists.

    Attributes
    ----------
    staff
        How many are at work, each with one patient at a time.
    """

    staff: Annotated[Whole, Field(ge=1, le=MAX_STAFF)]

    @property
    def people(self) -> int:
        return self.staff


class Pharmacy(Staffed):
    """Those who mix the drugs.

    Attributes
    ----------
    mixers
        How many are at work, each on one drug at a time.
    """

    mixers: Annotated[Whole, Field(ge=1, le=MAX_STAFF)]

    @property
    def people(self) -> int:
        return self.mixers
