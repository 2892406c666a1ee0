"""Types of patient: how they come, and the steps that they take."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from cliniccore.clinic.staff import PHYSICIAN, Member
from cliniccore.clock import ExactTime
from cliniccore.errors import InputError, unknown
from cliniccore.settings import Name, Number, Probability, Settings, derived, distinct_names
from cliniccore.sim.distributions import Delay, Duration, Lateness
from cliniccore.sim.network import MAX_STEPS

MAX_WAYS = 1024
_Rates = Annotated[
    tuple[Annotated[Number, Field(ge=0)], ...],
    BeforeValidator(lambda value: [value] if isinstance(value, int | float) else value),
    Field(min_length=1, max_length=24),
]


class Step(Settings):
    """One thing that happens to a patient.

    Attributes
    ----------
    name
        It is unique within the type.
    resource
        A pool's name, or ``physician``. With none, the step needs nobody, and has no queue.
    duration
        How long it takes.
    probability
        The chance that it is taken.
    with_physician
        The physician stays on from the step before, through the wait for this one.
    branch
        It is taken only on this one of the type's ``branches``.
    keep_until
        The room or person stays with the patient until this later step ends. A step in between that
        names the same resource uses the one that is kept.
    same_physician
        It must be the physician whom the patient booked, or saw first. By default it must, unless
        they are ``pooled``.
    result_delay
        Its result comes this many minutes after it ends. The patient goes on meanwhile.
    needs_results
        It waits for all of the patient's results.
    gives_up_after
        After waiting so long for this step, the patient leaves the clinic.
    """

    name: Name
    resource: Name | None = None
    duration: Duration
    probability: Probability = 1
    with_physician: bool = False
    branch: Name | None = None
    keep_until: Name | None = None
    same_physician: bool | None = None
    result_delay: Annotated[Number, Field(ge=0, le=1e6)] = 0
    needs_results: bool = False
    gives_up_after: Delay | None = None

    @model_validator(mode="after")
    def _options_fit_the_resource(self) -> Self:
        for key in ("keep_until", "gives_up_after"):
            if self.resource is None and getattr(self, key) is not None:
                raise InputError(f"{self.name}: {key} needs a resource. Add one, or remove {key}.")
        if self.same_physician is not None and self.resource != PHYSICIAN:
            raise InputError(f"{self.name}: same_physician is for a physician's step. Remove it.")
        return self


class Route(Settings):
    """Some of a type's steps, by name and in the order taken."""

    steps: Annotated[tuple[Name, ...], Field(min_length=1, max_length=MAX_STEPS)]
    probability: Probability


class PatientType(Settings):
    """A type of patient. It may be booked, walk in, or both.

    Attributes
    ----------
    name
        Templates refer to it by this.
    share
        Of all booked patients; the shares sum to 1. Leave it out for a type that only walks in.
    steps
        Up to 60, taken in the order listed.
    physicians
        Who may see the type, by name or number. By default all may.
    walk_ins_per_hour
        One rate, or a list with one for each hour from opening. They come at random, until closing
        or ``walk_ins_until``.
    no_show, lateness, walk_ins_until
        By default the clinic's.
    priority
        A higher number is called sooner. For a scale on which 1 is the most urgent, write -1, -2
        and so on.
    gives_up_after
        For each step that has none of its own.
    branches
        The chance of each, by name. A patient takes one branch, and every step that has none.
    routes
        In place of branches, where the order of steps varies. Each has the names of its ``steps``,
        and a ``probability``.
    """

    name: Name
    share: Probability = 0
    steps: Annotated[tuple[Step, ...], Field(min_length=1, max_length=MAX_STEPS)]
    physicians: Annotated[tuple[Member, ...], Field(min_length=1)] | None = None
    walk_ins_per_hour: _Rates | None = None
    walk_ins_until: ExactTime | None = None
    no_show: Probability | None = None
    lateness: Lateness | None = None
    priority: Annotated[Number, Field(ge=-1e6, le=1e6)] = 0
    gives_up_after: Delay | None = None
    branches: dict[Name, Probability] = Field(default_factory=dict)
    routes: Annotated[tuple[Route, ...], Field(max_length=MAX_WAYS)] = ()

    def __hash__(self) -> int:
        return hash((self.name, self.steps))

    @model_validator(mode="after")
    def _steps_follow(self) -> Self:
        distinct_names("step", self.steps)
        self._check_forks()
        for steps, _ in self.ways:
            if not steps:
                raise InputError(
                    f"some {self.name} patients would take no step. Give one step probability 1, "
                    "on every branch."
                )
        self._check_holding()
        return self

    def _check_forks(self) -> None:
        names = [step.name for step in self.steps]
        if self.branches and self.routes:
            raise InputError("a type has branches or routes, and not both. Remove one.")
        for step in self.steps:
            if step.branch is not None and step.branch not in self.branches:
                raise InputError(
                    f"{step.name}: {unknown('branch', step.branch, self.branches)} Give the type "
                    "the chance of each, like branches = { scan = 0.3, other = 0.7 }."
                )
        for number, route in enumerate(self.routes, start=1):
            for name in route.steps:
                if name not in names:
                    raise InputError(f"route {number}: {unknown('step', name, names)}")
                if route.steps.count(name) > 1:
                    raise InputError(
                        f"route {number} has {name!r} twice. Add a second step under another name."
                    )
        forks = list(self._forks())
        if not math.isclose(total := sum(chance for _, chance in forks), 1, abs_tol=1e-6):
            what = "routes" if self.routes else "branches"
            raise InputError(f"the chances of the {what} sum to {total:g}. Make them sum to 1.")
        if sum(2 ** sum(step.probability < 1 for step in own) for own, _ in forks) > MAX_WAYS:
            raise InputError(
                f"the optional steps make over {MAX_WAYS:,} ways through the clinic. Split the "
                "type, or list its routes."
            )

    def _check_holding(self) -> None:
        names, attended = [step.name for step in self.steps], False
        for k, step in enumerate(self.steps):
            if step.with_physician and (not attended or step.resource == PHYSICIAN):
                raise InputError(
                    f"{step.name}: with_physician is for another resource, straight after a "
                    "physician's step that all take. Add that step, or remove with_physician."
                )
            attended = step.with_physician or (step.resource == PHYSICIAN and step.probability == 1)
            if step.keep_until is not None and step.keep_until not in names[k + 1 :]:
                problem = unknown("later step", step.keep_until, names[k + 1 :])
                raise InputError(f"{step.name}: keep_until names an {problem}")
        for steps, _ in self.ways if any(self.holding.values()) else ():
            taken = [step.name for step in steps]
            if taken != sorted(taken, key=names.index):
                raise InputError(
                    "where a resource is kept, each route must take the steps in the order that "
                    "they are listed. Reorder them, or split the type."
                )
            for name in taken:
                if (keeper := self.keepers.get(name)) and keeper not in taken:
                    raise InputError(
                        f"{name} uses the resource that {keeper} keeps, but some patients skip "
                        f"{keeper}. Let all of them take it, or split the type."
                    )

    def _forks(self) -> Iterator[tuple[list[Step], float]]:
        by_name = {step.name: step for step in self.steps}
        for route in self.routes:
            yield [by_name[name] for name in route.steps], route.probability
        for branch, chance in self.branches.items():
            yield [step for step in self.steps if step.branch in (None, branch)], chance
        if not self.routes and not self.branches:
            yield list(self.steps), 1.0

    @derived
    def ways(self) -> tuple[tuple[tuple[Step, ...], float], ...]:
        """Every sequence of steps that a patient may take, with its chance."""
        found = []
        for steps, chance in self._forks():
            choices = [
                [(step, step.probability), (None, 1 - step.probability)][
                    : 1 + (step.probability < 1)
                ]
                for step in steps
            ]
            for way in product(*choices):
                taken = tuple(step for step, _ in way if step)
                found.append((taken, chance * math.prod(share for _, share in way)))
        return tuple(found)

    @derived
    def holding(self) -> dict[str, list[Step]]:
        """For each step, the earlier ones whose resources are still with the patient."""
        found: dict[str, list[Step]] = {step.name: [] for step in self.steps}
        names = list(found)
        for k, step in enumerate(self.steps):
            last = names.index(step.keep_until) if step.keep_until else k
            while step.resource == PHYSICIAN and last + 1 < len(names):
                if not self.steps[last + 1].with_physician:
                    break
                last += 1
            # A step that uses what an earlier one keeps prolongs that hold, and starts none.
            holder = next((s for s in found[step.name] if _shares_with(s, step)), step)
            for name in names[k + 1 : last + 1]:
                found[name] += [holder] * (holder not in found[name])
        return found

    @derived
    def keepers(self) -> dict[str, str]:
        """The steps that use a resource which is already kept, each with the step that took it."""
        return {
            step.name: earlier.name
            for step in self.steps
            for earlier in self.holding[step.name]
            if _shares_with(earlier, step)
        }

    @derived
    def minutes(self) -> float:
        """The mean length of a visit with no waiting (mu)."""
        return self.demand()[0]

    @derived
    def deviation(self) -> float:
        """Its standard deviation (sigma)."""
        return self.demand()[1]

    def demand(self, resource: str | None = None) -> tuple[float, float]:
        """The mean and standard deviation of the minutes for which a visit ties up a resource."""
        mean = square = 0.0
        for steps, chance in self.ways:
            names = {step.name for step in steps}
            used = [
                step.duration
                for step in steps
                if resource in (None, step.resource)
                or any(s.resource == resource and s.name in names for s in self.holding[step.name])
            ]
            total = sum(duration.expected for duration in used)
            mean += chance * total
            square += chance * (total**2 + sum(duration.deviation**2 for duration in used))
        return mean, math.sqrt(max(square - mean**2, 0))

    def lead(self, resource: str) -> float:
        """The mean minutes of steps before the first at a resource, among those who use it."""
        total = using = 0.0
        for steps, chance in self.ways:
            places = [step.resource for step in steps]
            if resource in places:
                before = steps[: places.index(resource)]
                total += chance * sum(step.duration.expected for step in before)
                using += chance
        return total / using if using else 0.0


def _shares_with(earlier: Step, step: Step) -> bool:
    apart = None not in (earlier.branch, step.branch) and earlier.branch != step.branch
    return earlier.resource == step.resource and not apart
