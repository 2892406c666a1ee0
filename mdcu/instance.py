"""The problem in slots, as the solvers see it. Days, slots and teams count from 0 here."""

import datetime as dt
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cliniccore.errors import InputError, listing
from mdcu.unit import Unit
from mdcu.waitlist import Patient, Waitlist


class Shape(NamedTuple):
    """A treatment's three phases in slots. Patients of one shape are the thesis's type."""

    setup: int
    infusion: int
    finish: int

    @property
    def length(self) -> int:
        return self.setup + self.infusion + self.finish

    def nursing(self, start: int) -> list[int]:
        """The slots that need a nurse's hands."""
        end = start + self.length
        return [*range(start, start + self.setup), *range(end - self.finish, end)]

    def infusing(self, start: int) -> range:
        return range(start + self.setup, start + self.setup + self.infusion)


class Start(NamedTuple):
    """A treatment of some shape, not yet given to a patient."""

    shape: int
    day: int
    slot: int
    team: int


class Booking(NamedTuple):
    """A start given to a patient, who is an index into `Instance.patients`."""

    patient: int
    day: int
    slot: int
    team: int


@dataclass(frozen=True)
class Instance:
    """The patients whose treatment fits in a day, and the unit's capacity.

    Work is given to teams. With ``same_nurse`` each nurse is a team; otherwise all form one.
    """

    unit: Unit
    patients: tuple[Patient, ...]
    shapes: tuple[Shape, ...]
    shape_of: tuple[int, ...]
    waited: tuple[int, ...]
    notices: tuple[str, ...]

    @cached_property
    def slots(self) -> int:
        return self.unit.open_minutes // self.unit.slot_minutes

    @property
    def teams(self) -> int:
        return self.unit.nurses if self.unit.same_nurse else 1

    @property
    def team_size(self) -> int:
        return self.unit.nurses // self.teams

    @property
    def watch_cap(self) -> int:
        """Infusions one nurse may watch; the beds already cap it when the unit does not."""
        return self.unit.patients_per_nurse or self.unit.beds

    @cached_property
    def queue(self) -> list[int]:
        """Patients by longest wait, then list order."""
        return sorted(range(len(self.patients)), key=lambda p: -self.waited[p])

    def first_slots(self, shape: Shape) -> range:
        """Where a treatment may start: it may end at closing time, and no later."""
        return range(self.slots - shape.length + 1)


def shape_of(patient: Patient, slot_minutes: int) -> Shape:
    """Round each phase up to whole slots."""
    phases = (patient.setup_minutes, patient.infusion_minutes, patient.finish_minutes)
    return Shape(*(1 if m is None else math.ceil(m / slot_minutes) for m in phases))


def plan_start(unit: Unit, waitlist: Waitlist) -> dt.date | None:
    """The date that waits are counted to: ``start_date``, else the day after the last request."""
    dates = [p.requested for p in waitlist.patients if isinstance(p.requested, dt.date)]
    return unit.start_date or (max(dates) + dt.timedelta(days=1) if dates else None)


def days_waited(patient: Patient, start: dt.date | None) -> int | None:
    """Days from the request to the plan's start: the thesis's -r."""
    if not isinstance(patient.requested, dt.date):
        return None if patient.requested is None else -patient.requested
    assert start is not None
    if patient.requested > start:
        raise InputError(
            f"patient {patient.patient!r}: requested ({patient.requested}) is after start_date "
            f"({start}). Correct one of them."
        )
    return (start - patient.requested).days


def build_instance(unit: Unit, waitlist: Waitlist) -> Instance:
    slot = unit.slot_minutes
    start = plan_start(unit, waitlist)
    shapes: dict[Shape, int] = {}
    patients, indices, waited, rounded = [], [], [], []
    for patient in waitlist.patients:
        shape, wait = shape_of(patient, slot), days_waited(patient, start)
        phases = (patient.setup_minutes, patient.infusion_minutes, patient.finish_minutes)
        if any(minutes and minutes % slot for minutes in phases):
            rounded.append(patient.patient)
        if shape.length * slot <= unit.open_minutes:
            patients.append(patient)
            indices.append(shapes.setdefault(shape, len(shapes)))
            waited.append(wait or 0)

    notices = []
    if rounded:
        notices.append(f"Durations were rounded up to {slot}-minute slots for {listing(rounded)}.")
    if spare := unit.open_minutes % slot:
        notices.append(f"The last {spare} minutes of each day are less than a slot, and unused.")
    if start and not unit.start_date:
        notices.append(
            f"The unit has no start_date, so waits are counted to {start}, the day after the "
            "latest request."
        )
    return Instance(
        unit, tuple(patients), tuple(shapes), tuple(indices), tuple(waited), tuple(notices)
    )
