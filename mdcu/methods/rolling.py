"""The rolling horizon of section 5.5: solve a few days, keep the first, move on."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cliniccore.errors import InputError
from cliniccore.settings import Settings, Whole
from mdcu.engine.capacity import Booking, supply_of
from mdcu.engine.goal import Goal, most_patients
from mdcu.methods.fifo import fifo
from mdcu.methods.method import Attempt, Method, Run
from mdcu.methods.thesis_milp import thesis_milp


class RollingSettings(Settings):
    """For the method ``rolling``, which plans a few days at a time.

    Attributes
    ----------
    window
        How many days are solved at once.
    overlap
        So many of those are solved again with the next ones.
    model
        Whether patients who are alike are counted by ``type``, or each ``patient`` stands alone.
    """

    window: Annotated[Whole, Field(ge=1)] = 1
    overlap: Annotated[Whole, Field(ge=0)] = 0
    model: Literal["type", "patient"] = "type"

    @model_validator(mode="after")
    def _moves_forward(self) -> Self:
        if self.overlap >= self.window:
            raise InputError("overlap must be less than window, or the horizon never moves.")
        return self


def rolling(goal: Goal, run: Run, _: list[Booking]) -> Attempt:
    settings: RollingSettings = run.settings
    instance, stride = goal.instance, settings.window - settings.overlap
    waiting = list(range(len(instance.patients)))
    bookings: list[Booking] = []
    first = 0
    while first < instance.unit.days and waiting and not run.deadline.passed:
        days_left = instance.unit.days - first
        keep = days_left if days_left <= settings.window else stride
        unit = instance.unit.replace(days=min(settings.window, days_left))
        window = most_patients(instance.only(waiting, supply_of(unit)))
        start, by_patient = fifo(window.instance, skip=True), settings.model == "patient"
        found = thesis_milp(window, run.share(keep / days_left), start, by_patient=by_patient)
        kept = [b for b in window.tidied(found.bookings) if b.day < keep]
        bookings += [b._replace(patient=waiting[b.patient], day=first + b.day) for b in kept]
        done = {b.patient for b in kept}
        waiting = [patient for k, patient in enumerate(waiting) if k not in done]
        first += keep
        run.report(f"{len(bookings)} patients up to day {first}")
    notices: tuple[str, ...] = ()
    if first < instance.unit.days and waiting:
        notices = (f"Time ran out, so day {first + 1} and later were filled in list order.",)
        bookings = fifo(instance, skip=True, booked=bookings)
    return Attempt(goal.renamed([booking] for booking in bookings), notices=notices)


METHOD = Method(rolling, settings=RollingSettings)
