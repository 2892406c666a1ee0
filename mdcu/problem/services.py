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
    """A spell of work on a weekday, date or day number; or on every day, without ``day``.

    What is left out is as the service has it. Sessions that overlap add up.
    """

    day: DayName | None = None
    staff: Annotated[Whole, Field(ge=0, le=MAX_STAFF)] | None = None


class Staffed(_Hours):
    """Hours that are left out are the unit's. The next step begins ``lead_minutes`` after this."""

    lead_minutes: Annotated[Whole, Field(ge=0, le=DAY)] = 0
    sessions: Annotated[tuple[Session, ...], Field(max_length=MAX_SESSIONS)] = ()

    @property
    def people(self) -> int:
        raise NotImplementedError


class Service(Staffed):
    """Those who take blood, or the oncologists: ``staff`` of them, each with one patient at a time.

    They work from ``opens`` to ``closes``, by default the unit's hours, or else in ``sessions``.
    The next step can begin ``lead_minutes`` after this one ends.
    """

    staff: Annotated[Whole, Field(ge=1, le=MAX_STAFF)]

    @property
    def people(self) -> int:
        return self.staff


class Pharmacy(Staffed):
    """Like a `Service`, with ``mixers``. A drug takes ``lead_minutes`` to reach the chair."""

    mixers: Annotated[Whole, Field(ge=1, le=MAX_STAFF)]

    @property
    def people(self) -> int:
        return self.mixers
