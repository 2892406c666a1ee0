"""A diary as it is stored."""

from typing import ClassVar

from cliniccore.results import Result
from cliniccore.wording import counted
from mdcu.problem.appointments import Appointment
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient

FOR_ONE_ANALYST = (
    "A diary is one analyst's working copy. It is not a shared booking system: it does not see "
    "bookings that are made elsewhere."
)


class SavedDiary(Result):
    """``minutes`` are after the midnight of ``today``. The ``unfinished`` lack a visit."""

    FORMAT: ClassVar[str] = "mdcu.diary"

    unit: Unit
    today: int
    minutes: float
    margin: int
    patients: tuple[Patient, ...]
    appointments: tuple[Appointment, ...]
    put_off: tuple[tuple[str, int], ...]
    locked: tuple[str, ...]
    unfinished: tuple[str, ...]
    forecast: tuple[Patient, ...]
    seen: dict[int, int]

    def summary(self) -> str:
        visits = counted(len(self.appointments), "visit")
        return (
            f"{counted(len(self.patients), 'patient')} booked for {visits}; today is day "
            f"{self.today}."
        )
