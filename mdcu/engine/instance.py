"""The problem in slots, as the solvers see it. Days, slots and teams count from 0 here."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from cliniccore.clock import parse_clock
from cliniccore.errors import InputError, listing
from cliniccore.tables.faults import MOST_LINES
from mdcu.engine.capacity import Supply, supply_of
from mdcu.engine.free_starts import Openings
from mdcu.engine.shape import COVER, HANDS, Flags, Shape
from mdcu.problem.unit import Unit
from mdcu.problem.waiting_time import days_waited, plan_start
from mdcu.problem.waitlist import Patient, Waitlist


class Need(NamedTuple):
    """What a patient must be given. Patients of one need can swap their bookings.

    The first visit falls from day ``first`` to day ``last``, and each visit ``offsets`` after it.
    ``due`` says that the patient is due within the horizon.
    """

    shape: Shape
    first: int
    last: int
    offsets: tuple[int, ...]
    due: bool


@dataclass(frozen=True, eq=False)
class Instance:
    """Patients, each with a need, and what the unit has for them."""

    supply: Supply
    patients: Sequence[Patient]
    needs: Sequence[Need]
    waited: Sequence[int]
    notices: tuple[str, ...] = ()

    @property
    def unit(self) -> Unit:
        return self.supply.unit

    @cached_property
    def shapes(self) -> dict[Shape, int]:
        """Each shape with its number."""
        return {s: k for k, s in enumerate(dict.fromkeys(need.shape for need in self.needs))}

    @cached_property
    def queue(self) -> list[int]:
        """Patients by priority, then longest wait, then list order."""
        rank = [(-weight_of(p), -w) for p, w in zip(self.patients, self.waited, strict=True)]
        return sorted(range(len(rank)), key=rank.__getitem__)

    @cached_property
    def turn(self) -> list[int]:
        """Each patient's place in the queue."""
        return np.argsort(self.queue).tolist()

    @cached_property
    def calendar_matters(self) -> bool:
        """Whether anyone needs particular days."""
        timed = any(shape != shape.untimed for shape in self.shapes)
        return timed or any(
            n.first or n.last < self.unit.days - 1 or n.offsets[1:] for n in self.needs
        )

    @cached_property
    def days_alike(self) -> bool:
        """Whether whole days of a plan can be swapped."""
        return not any(self.supply.day_types) and not self.calendar_matters

    def only(self, chosen: Sequence[int], supply: Supply | None = None) -> "Instance":
        """The problem for some of the patients."""
        return replace(
            self,
            supply=supply or self.supply,
            patients=[self.patients[p] for p in chosen],
            needs=[self.needs[p] for p in chosen],
            waited=[self.waited[p] for p in chosen],
        )

    def starts(self, shape: Shape) -> Flags:
        """By day and slot, whether the empty unit has room for this treatment."""
        openings, type_of_day = self._openings
        starts = openings.starts(shape.untimed)[type_of_day]
        if shape != shape.untimed:
            starts &= shape.allows(range(self.unit.days), starts.shape[1])
        return starts

    def first_days(self, need: Need) -> Flags:
        """By day, whether the empty unit has room for every visit of a course that begins then."""
        if need not in self._first_days:
            if need.shape not in self._good_days:
                self._good_days[need.shape] = np.asarray(self.starts(need.shape).any(axis=1))
            good, allowed = self._good_days[need.shape], np.zeros(self.unit.days, bool)
            begin, end = need.first, min(need.last + 1, self.unit.days - need.offsets[-1])
            if begin < end:
                allowed[begin:end] = np.all([good[begin + k : end + k] for k in need.offsets], 0)
            self._first_days[need] = allowed
        return self._first_days[need]

    @cached_property
    def bookable(self) -> list[int]:
        """The patients for whom the empty unit has room."""
        possible = {need: self.first_days(need).any() for need in set(self.needs)}
        return [p for p, need in enumerate(self.needs) if possible[need]]

    @cached_property
    def _openings(self) -> tuple[Openings, np.ndarray]:
        examples, type_of_day = np.unique(self.supply.day_types, return_inverse=True)
        return Openings(self.supply, self.supply.capacity, examples.tolist()), type_of_day

    @cached_property
    def _first_days(self) -> dict[Need, Flags]:
        return {}

    @cached_property
    def _good_days(self) -> dict[Shape, Flags]:
        return {}


def weight_of(patient: Patient) -> float:
    return 1.0 if patient.priority is None else patient.priority


def shape_of(patient: Patient, slot_minutes: int) -> Shape:
    """Round each phase up to whole slots."""
    phases = (patient.setup_minutes, patient.infusion_minutes, patient.finish_minutes)
    setup, infusion, finish = (1 if m is None else math.ceil(m / slot_minutes) for m in phases)
    return Shape(setup, infusion, finish, patient.place, frozenset(patient.skills))


def need_of(patient: Patient, unit: Unit) -> Need:
    first = 1 if patient.earliest is None else unit.day_of(patient.earliest)
    last = unit.days + 1 if patient.due is None else unit.day_of(patient.due)
    if patient.earliest is not None and patient.due is not None and first > last:
        raise InputError(f"earliest (day {first}) is after due (day {last}). Correct one of them.")
    if patient.skills and not unit.roster:
        raise InputError("skills need a roster that says which nurses have them. Add one.")
    return Need(
        _with_times(shape_of(patient, unit.slot_minutes), patient, unit, first, last),
        max(first, 1) - 1,
        min(last, unit.days) - 1,
        (0, *accumulate(patient.gaps)),
        last <= unit.days,
    )


def _with_times(shape: Shape, patient: Patient, unit: Unit, first: int, last: int) -> Shape:
    """The shape with the patient's times on these two days, if they rule out any start."""

    def slots(day: int, time: str) -> float:
        return (parse_clock(time) - unit.opening_on(day)) / unit.slot_minutes

    if patient.earliest_time and unit.open_minutes_on(first):
        slot = math.ceil(slots(first, patient.earliest_time))
        shape = shape._replace(not_before=(first - 1, slot)) if slot > 0 else shape
    if patient.due_time and unit.open_minutes_on(last):
        slot = math.floor(slots(last, patient.due_time))
        if slot + shape.length < unit.open_minutes_on(last) // unit.slot_minutes:
            if patient.gaps and max(first, 1) + patient.gaps[0] <= last:
                raise InputError(
                    f"a course cannot be held to the time of day in due ({patient.due_time}). "
                    "Give the date alone."
                )
            shape = shape._replace(not_after=(last - 1, slot))
    return shape


def build_instance(unit: Unit, waitlist: Waitlist, from_day: int = 1) -> Instance:
    """``from_day`` is the first day that is planned; nobody can have been referred after it."""
    start = plan_start(unit, waitlist)
    needs, faults = [], dict[str, list[str]]()
    for patient in waitlist.patients:
        try:
            needs.append(need_of(patient, unit))
            asked = patient.requested
            if unit.start_date and isinstance(asked, dt.date) and unit.day_of(asked) > from_day:
                raise InputError(
                    f"requested ({asked}) is after the first day planned "
                    f"({unit.date_of(from_day)}). Correct it, or start_date."
                )
        except InputError as error:
            faults.setdefault(str(error), []).append(repr(patient.patient))
    if faults:
        lines = [f"patient {listing(names)}: {problem}" for problem, names in faults.items()]
        more = [f"and {len(lines) - MOST_LINES:,} more."] * (len(lines) > MOST_LINES)
        raise InputError("\n  ".join([*lines[:MOST_LINES], *more]))
    waited = [days_waited(patient, start) or 0 for patient in waitlist.patients]
    supply = supply_of(unit)
    notices = _notices(supply, waitlist)
    if from_day > 1:
        notices.append(f"The days before day {from_day} are past, and count as closed.")
    if start and not unit.start_date:
        notices.append(
            f"The unit has no start_date, so waits are counted to {start}, the day after the "
            "latest request."
        )
    return Instance(supply, waitlist.patients, needs, waited, tuple(notices))


def _notices(supply: Supply, waitlist: Waitlist) -> list[str]:
    unit, slot, notices = supply.unit, supply.unit.slot_minutes, []
    rounded = [
        p.patient
        for p in waitlist.patients
        if (p.setup_minutes or 0) % slot
        or p.infusion_minutes % slot
        or (p.finish_minutes or 0) % slot
    ]
    if rounded:
        notices.append(f"Durations were rounded up to {slot}-minute slots for {listing(rounded)}.")
    if timed := [p.patient for p in waitlist.patients if p.earliest_time or p.due_time]:
        notices.append(
            f"The time of day in earliest or due limits the start on that day for {listing(timed)}."
        )
    open_days = [day for day in range(1, unit.days + 1) if unit.open_minutes_on(day)]
    if spare := max((unit.open_minutes_on(day) % slot for day in open_days), default=0):
        notices.append(f"The last {spare} minutes of the day are less than a slot, and unused.")
    if bare := [day for day in open_days if not supply.capacity[day - 1, HANDS:].any()]:
        notices.append(f"The unit is open, but the roster has no nurse, on day {listing(bare)}.")
    on_shift = supply.capacity[:, -supply.teams :].any(axis=1)
    if alone := np.flatnonzero((on_shift & (supply.capacity[:, COVER] == 0)).any(axis=1)).tolist():
        days = listing([day + 1 for day in alone])
        notices.append(f"All the nurses break at once on day {days}; no infusion may run then.")
    return notices
