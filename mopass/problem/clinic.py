"""A multi-stage clinic: its staff and rooms, and the steps that each type of patient takes."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from cliniccore.clock import ClockTime, parse_clock
from cliniccore.errors import InputError, unknown
from cliniccore.files import FilePath
from cliniccore.settings import Name, Number, Probability, Settings, Whole, distinct_names
from cliniccore.sim.distributions import Duration, Lateness
from cliniccore.tables.options import ColumnNames

PHYSICIAN = "physician"
MAX_OPTIONAL_STEPS = 8
_Count = Annotated[Whole, Field(ge=1, le=50)]


class Resource(Settings):
    """Pooled staff or rooms, behind one first-come, first-served queue."""

    name: Name
    count: _Count = 1


class Step(Settings):
    """``resource`` is a pool's name, or ``physician`` for the patient's own.

    ``with_physician`` keeps the physician from the step before, through the wait for this one.
    """

    name: Name
    resource: Name
    duration: Duration
    probability: Probability = 1
    with_physician: bool = False


class PatientType(Settings):
    """``share`` is of all patients. ``physicians`` may see the type; by default all may."""

    name: Name
    share: Probability
    steps: Annotated[tuple[Step, ...], Field(min_length=1, max_length=30)]
    physicians: Annotated[tuple[_Count, ...], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _steps_follow(self) -> Self:
        distinct_names("step", self.steps)
        if self.steps[0].probability < 1:
            raise InputError(
                "the first step must have probability 1. Start with one that all take."
            )
        if sum(step.probability < 1 for step in self.steps) > MAX_OPTIONAL_STEPS:
            raise InputError(f"at most {MAX_OPTIONAL_STEPS} steps may be optional. Split the type.")
        attended = False
        for step in self.steps:
            if step.with_physician and (not attended or step.resource == PHYSICIAN):
                raise InputError(
                    f"{step.name}: with_physician is for another resource, straight after a "
                    "physician's step that all take. Add that step, or remove with_physician."
                )
            attended = step.with_physician or (step.resource == PHYSICIAN and step.probability == 1)
        return self

    @property
    def minutes(self) -> float:
        """The mean length of a visit with no waiting (mu)."""
        return sum(step.probability * step.duration.expected for step in self.steps)

    @property
    def deviation(self) -> float:
        """Its standard deviation (sigma)."""
        parts = ((s.probability, s.duration.expected, s.duration.deviation) for s in self.steps)
        return math.sqrt(sum(p * sd**2 + p * (1 - p) * mean**2 for p, mean, sd in parts))


class Break(Settings):
    """Nothing starts during a break. It is everyone's, or only the ``number``-th member's."""

    resource: Name
    start: ClockTime
    end: ClockTime
    number: _Count | None = None


class Clinic(Settings):
    """One day. ``walk_ins`` is the number expected, arriving until ``walk_ins_until``.

    ``columns`` gives the headings in the clinic's template files.
    """

    opens: ClockTime
    closes: ClockTime
    physicians: _Count
    types: Annotated[tuple[PatientType, ...], Field(min_length=1, max_length=20)]
    resources: Annotated[tuple[Resource, ...], Field(max_length=30)] = ()
    overtime_risk: Probability = 0.05
    no_show: Annotated[Number, Field(ge=0, lt=1)] = 0
    lateness: Lateness | None = None
    walk_ins: Annotated[Number, Field(ge=0, le=200)] = 0
    walk_ins_until: ClockTime | None = None
    breaks: Annotated[tuple[Break, ...], Field(max_length=200)] = ()
    columns: ColumnNames = Field(default_factory=dict, repr=False)

    def __hash__(self) -> int:
        return hash(self.model_dump_json(exclude={"columns"}))

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        distinct_names("type", self.types)
        distinct_names("resource", [*self.resources, Resource(name=PHYSICIAN)])
        if self.closes <= self.opens or (self.walk_ins_until or "24:00") <= self.opens:
            raise InputError("closes and walk_ins_until must follow opens. Use the 24-hour clock.")
        if not math.isclose(total := sum(kind.share for kind in self.types), 1, abs_tol=1e-6):
            raise InputError(f"the types' shares sum to {total:g}. Make them sum to 1.")
        counts = self.counts
        for kind in self.types:
            for step in kind.steps:
                if step.resource not in counts:
                    raise InputError(f"{kind.name}: {unknown('resource', step.resource, counts)}")
            if max(kind.physicians or [1]) > self.physicians or kind.minutes <= 0:
                raise InputError(f"{kind.name} needs physicians who exist, and a length above 0.")
        for k, pause in enumerate(self.breaks):
            if pause.resource not in counts:
                raise InputError(f"break {k + 1}: {unknown('resource', pause.resource, counts)}")
            if pause.end <= pause.start or (pause.number or 1) > counts[pause.resource]:
                raise InputError(
                    f"break {k + 1} must end after it starts, for a member who exists."
                )
            if any(_clash(pause, other) for other in self.breaks[:k]):
                raise InputError(f"break {k + 1} overlaps an earlier one of theirs. Merge the two.")
        return self

    @property
    def counts(self) -> dict[str, int]:
        """How many there are of each resource, physicians included."""
        return {r.name: r.count for r in self.resources} | {PHYSICIAN: self.physicians}

    @property
    def opening(self) -> float:
        """Opening time in minutes after midnight."""
        return parse_clock(self.opens)

    @property
    def open_minutes(self) -> float:
        return parse_clock(self.closes) - self.opening

    def eligible(self, kind: PatientType) -> tuple[int, ...]:
        """The physicians who may see a type, counted from 1."""
        return tuple(sorted(set(kind.physicians or range(1, self.physicians + 1))))

    @property
    def balanced(self) -> bool:
        """Physicians' lists are kept equal, within one, if each may see every type."""
        return all(len(self.eligible(kind)) == self.physicians for kind in self.types)

    def workloads(self) -> dict[str, float]:
        """The minutes that an average patient asks of each member of each resource."""
        minutes = dict.fromkeys(self.counts, 0.0)
        for kind in self.types:
            for step in kind.steps:
                for name in (step.resource, *[PHYSICIAN] * step.with_physician):
                    minutes[name] += kind.share * step.probability * step.duration.expected
        return {name: minutes[name] / count for name, count in self.counts.items()}


def _clash(a: Break, b: Break) -> bool:
    same = a.resource == b.resource and (a.number == b.number or None in (a.number, b.number))
    return same and a.start < b.end and b.start < a.end


def read_clinic(path: FilePath) -> Clinic:
    """Read a clinic from a TOML file."""
    return Clinic.from_toml(path)
