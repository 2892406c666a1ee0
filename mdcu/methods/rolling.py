"""The rolling horizon of section 5.5: solve a few days, keep the first, move on."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cliniccore.errors import InputError
from cliniccore.settings import Settings, Whole
from mdcu.engine.attempt import Attempt, Run
from mdcu.engine.goal import Goal, fullest_days_first, most_patients
from mdcu.instance import Booking, Instance
from mdcu.methods.fifo import book_in_order, fifo
from mdcu.methods.thesis_milp import thesis_milp


class RollingSettings(Settings):
    """Solve ``window`` days at once, and solve the last ``overlap`` of them again next time."""

    window: Annotated[Whole, Field(ge=1)] = 1
    overlap: Annotated[Whole, Field(ge=0)] = 0
    model: Literal["type", "patient"] = "type"

    @model_validator(mode="after")
    def _moves_forward(self) -> Self:
        if self.overlap >= self.window:
            raise InputError("overlap must be less than window, or the horizon never moves.")
        return self


def rolling(goal: Goal, run: Run, settings: RollingSettings) -> Attempt:
    instance, stride = goal.instance, settings.window - settings.overlap
    waiting = list(range(len(instance.patients)))
    bookings: list[Booking] = []
    first = 0
    while first < instance.unit.days and waiting and not run.deadline.passed:
        days_left = instance.unit.days - first
        keep = days_left if days_left <= settings.window else stride
        window = _window(instance, waiting, min(settings.window, days_left))
        part = replace(run, deadline=run.deadline.share(keep / days_left))
        by_patient = settings.model == "patient"
        found = thesis_milp(
            most_patients(window), part, fifo(window, skip=True), by_patient=by_patient
        ).bookings
        kept = [b for b in fullest_days_first(found) if b.day < keep]
        bookings += [b._replace(patient=waiting[b.patient], day=first + b.day) for b in kept]
        done = {b.patient for b in kept}
        waiting = [patient for k, patient in enumerate(waiting) if k not in done]
        first += keep
        run.report(f"{len(bookings)} patients up to day {first}")
    notices: tuple[str, ...] = ()
    if first < instance.unit.days and waiting:
        notices = (f"Time ran out, so day {first + 1} and later were filled in list order.",)
        bookings = book_in_order(instance, instance.queue, booked=bookings)
    return Attempt(goal.name_patients(goal.starts_of(bookings)), notices=notices)


def _window(instance: Instance, waiting: list[int], days: int) -> Instance:
    used = {shape: k for k, shape in enumerate(sorted({instance.shape_of[p] for p in waiting}))}
    return replace(
        instance,
        unit=instance.unit.replace(days=days),
        patients=tuple(instance.patients[p] for p in waiting),
        shapes=tuple(instance.shapes[shape] for shape in used),
        shape_of=tuple(used[instance.shape_of[p]] for p in waiting),
        waited=tuple(instance.waited[p] for p in waiting),
    )
