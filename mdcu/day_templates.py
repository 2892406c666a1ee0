"""`day_template`: a reusable day of starts by length class, in proportion to the demand."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from cliniccore.clock import format_clock
from cliniccore.errors import InfeasibleError, InputError, listing, real_number, whole_number
from cliniccore.results import Result
from cliniccore.stopping import Progress, stop_on_interrupt
from cliniccore.wording import counted
from mdcu.api import new_run, solve
from mdcu.clearing import clear, edge
from mdcu.instance import shape_of
from mdcu.mix import MixLike, as_mix
from mdcu.plan import Plan
from mdcu.stages import compile_kernels
from mdcu.supply import Shape
from mdcu.unit import Unit
from mdcu.waitlist import MAX_PATIENTS, Patient, Waitlist

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_UNCLASSED = 12  # more lengths than this are grouped by the hour


@dataclass(frozen=True)
class LengthClass:
    """Treatments of up to ``minutes`` in all: their share of the demand, and their starts."""

    name: str
    minutes: int
    demand_share: float
    starts: int


class DayTemplate(Result):
    """The fullest day found in the demand's proportions; none has over ``bound`` starts.

    ``plan`` is the checked day, with a placeholder for each patient.
    """

    FORMAT: ClassVar[str] = "mdcu.day_template"

    classes: tuple[LengthClass, ...]
    bound: int
    plan: Plan

    def summary(self) -> str:
        starts = self.plan.scheduled
        most = "more" if self.bound == starts else f"more than {self.bound}"
        return f"A day holds {counted(starts, 'start')} in this mix; it cannot hold {most}."

    def to_frame(self) -> pd.DataFrame:
        """Starts by clock time, with a column for each class."""
        unit, names = self.plan.unit, [length.name for length in self.classes]
        name_of = {p.patient: p.treatment for p in self.plan.waitlist.patients}
        counts = Counter((a.start, name_of[a.patient]) for a in self.plan.appointments)
        rows = [
            [format_clock(unit.opening_on(unit.days) + time), *(counts[time, n] for n in names)]
            for time in sorted({time for time, _ in counts})
        ]
        return pd.DataFrame(rows, columns=["time", *names])

    def tables(self) -> dict[str, pd.DataFrame]:
        classes = pd.DataFrame(map(vars, self.classes))
        return {"Template": self.to_frame(), "Classes": classes, "Beds": self.plan.to_frame()}

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """The day by bed."""
        return self.plan.plot(ax=ax)


def day_template(
    unit: Unit,
    mix: MixLike,
    *,
    day: int | dt.date | None = None,
    classes: Sequence[int] | None = None,
    time_limit: float = 30,
    seed: int = 0,
    progress: Progress | None = None,
) -> DayTemplate:
    """Fill one day with as many starts as it holds, in the proportions of a demand mix.

    Parameters
    ----------
    mix
        A waiting list; a table of treatments with a ``share`` column; or shares by infusion time.
    day
        The day whose hours and roster apply; by default the first that is open.
    classes
        The longest treatment of each class, in minutes from set-up to finishing.
    """
    is_open = (k for k in range(1, unit.days + 1) if unit.open_minutes_on(k))
    day = next(is_open, 1) if day is None else whole_number("day", unit.day_of(day), 1, unit.days)
    alone = unit.replace(days=day, closed=[*unit.closed, *range(1, day)])
    treatments, notices = as_mix(mix, unit)
    shares = _classes(treatments, classes, unit.slot_minutes)
    examples = _examples(list(shares), unit.slot_minutes)
    for example in examples:
        for left in solve(alone, [example], time_limit=0).unscheduled:
            raise InfeasibleError(
                f"the class {left.patient} fits nowhere on day {day}: {left.reason}."
            )
    weights = np.array(list(shares.values())) / sum(shares.values())
    turns = _turns(weights, [shape.length for shape in shares], alone)

    def demand(count: int) -> Waitlist:
        chosen = enumerate(turns[:count], start=1)
        return Waitlist(tuple(replace(examples[k], patient=f"#{number}") for number, k in chosen))

    compile_kernels("auto")
    with stop_on_interrupt():
        run = new_run(Waitlist(), real_number("time_limit", time_limit, 0), seed, "highs", progress)
        found = edge(lambda count: clear(alone, demand(count), run), 0, None, len(turns) + 1)
    assert found.plan  # any one class fits
    counts = Counter(turns[: found.reached])
    if rare := [example.patient for k, example in enumerate(examples) if not counts[k]]:
        notices += (f"Too rare for a start on every day, so book by hand: {listing(rare)}.",)
    return DayTemplate(
        classes=tuple(
            LengthClass(
                examples[k].patient, shape.length * unit.slot_minutes, weights[k], counts[k]
            )
            for k, shape in enumerate(shares)
        ),
        bound=found.impossible - 1,
        notices=notices,
        plan=found.plan,
    )


def _classes(
    treatments: Sequence[tuple[Patient, float]], tops: Sequence[int] | None, slot: int
) -> dict[Shape, float]:
    """A class has the longest set-up and the longest finishing of the treatments in it."""
    shares: Counter[Shape] = Counter()
    for patient, share in treatments:
        shares[shape_of(patient, slot)] += share  # type: ignore[assignment]
    longest = max(shape.length for shape in shares) * slot
    if tops is None and len(shares) > _MOST_UNCLASSED:
        tops = [*range(60, longest, 60), longest]
    limits = sorted(-(-whole_number("classes", top, 1, 1440) // slot) for top in tops or ())
    if tops is not None and max(limits, default=0) * slot < longest:
        raise InputError(f"classes: none holds a treatment of {longest} minutes. Add one.")
    members: dict[Shape, list[Shape]] = {}
    for shape in sorted(shares, key=lambda s: (s.length, s[:3], s.place or "", sorted(s.skills))):
        top = next((limit for limit in limits if limit >= shape.length), None)
        key = shape if top is None else shape._replace(setup=0, infusion=top, finish=0)
        members.setdefault(key, []).append(shape)
    merged: dict[Shape, float] = {}
    for key, shapes in members.items():
        setup, finish = max(s.setup for s in shapes), max(s.finish for s in shapes)
        shape = Shape(setup, max(key.length - setup - finish, 0), finish, key.place, key.skills)
        merged[shape] = merged.get(shape, 0) + sum(shares[member] for member in shapes)
    return merged


def _examples(shapes: list[Shape], slot: int) -> list[Patient]:
    """A placeholder for each class, named by its length and by whatever else sets it apart."""
    alike, examples = Counter((s.length, s.place, s.skills) for s in shapes), []
    for shape in shapes:
        setup, infusion, finish = (slots * slot for slots in shape[:3])
        words = [f"{shape.length * slot} min", *filter(None, [shape.place]), *sorted(shape.skills)]
        if alike[shape.length, shape.place, shape.skills] > 1:
            words.append(f"{setup}/{infusion}/{finish}")
        name, skills = ", ".join(words), sorted(shape.skills)
        examples.append(
            Patient(name, infusion, setup, finish, name, place=shape.place, skills=skills)
        )
    return examples


def _turns(weights: np.ndarray, lengths: list[int], unit: Unit) -> list[int]:
    """Classes in the order that keeps every count nearest its share, until the beds are full."""
    room = unit.places * (unit.open_minutes_on(unit.days) // unit.slot_minutes)
    counts, turns = np.zeros(len(weights)), list[int]()
    while len(turns) < MAX_PATIENTS:
        k = int(np.argmin((counts + 0.5) / weights))
        if (room := room - lengths[k]) < 0:
            break
        counts[k] += 1
        turns.append(k)
    return turns
