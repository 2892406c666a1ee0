"""`what_if` and `least_staffing`: what more would buy, and how little would do."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore import plotting
from cliniccore.errors import InfeasibleError, InputError, listing, real_number
from cliniccore.results import Result
from cliniccore.stopping import Deadline, Progress, stop_on_interrupt
from cliniccore.wording import counted
from mdcu.api import new_run, solve
from mdcu.clearing import Edge, Trial, clear, edge
from mdcu.engine.attempt import Run
from mdcu.plan import Plan
from mdcu.stages import compile_kernels
from mdcu.unit import MAX_BEDS, MAX_NURSES, Unit
from mdcu.variations import closing_later, with_nurses
from mdcu.waitlist import Waitlist
from mdcu.waitlist_reader import WaitlistLike, as_waitlist

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Option:
    """``gain`` is in patients over today's plan. No plan for this unit books over ``bound``."""

    change: str
    patients: int
    gain: int
    bound: int
    missed: int


class WhatIf(Result):
    """Today's unit first, then one more of each resource."""

    FORMAT: ClassVar[str] = "mdcu.what_if"

    options: tuple[Option, ...]
    listed: int
    unit: Unit

    def summary(self) -> str:
        today, *others = self.options
        text = f"Today's unit books {today.patients:,} of {counted(self.listed, 'patient')}."
        best = min(others, key=lambda option: (option.missed, -option.gain))
        if (best.gain, best.missed) == (0, today.missed):
            return f"{text} No single addition books more."
        text += f" The best single addition, {best.change}, books {best.patients:,}"
        met = today.missed - best.missed
        return text + (f", and meets {counted(met, 'more due date')}." if met else ".")

    def to_frame(self) -> pd.DataFrame:
        """One row per option."""
        return pd.DataFrame(map(vars, self.options))

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Each gain, with the range in which the best plans' gain is proven to lie."""
        (today, *others), ax = self.options, plotting.axes(ax, 9, 3)
        errors = [
            [min(today.bound - today.patients, max(o.gain, 0)) for o in others],
            [o.bound - o.patients for o in others],
        ]
        names, gains = [o.change for o in others], [o.gain for o in others]
        ax.barh(names, gains, xerr=errors, color=plotting.SKY, capsize=3)
        ax.set_xlabel("More patients booked, with the range that the bounds allow")
        ax.invert_yaxis()
        return ax


def what_if(
    unit: Unit,
    waitlist: WaitlistLike,
    *,
    time_limit: float = 60,
    seed: int = 0,
    progress: Progress | None = None,
) -> WhatIf:
    """The most patients today, and with one more nurse, bed, chair or hour a day."""
    listed = as_waitlist(waitlist, unit)
    variants = {"today": unit}
    if unit.nurses < MAX_NURSES:
        variants["one more nurse"] = with_nurses(unit, unit.nurses + 1)
    for place in ("beds", "chairs"):
        if 0 < getattr(unit, place) < MAX_BEDS:
            variants[f"one more {place[:-1]}"] = unit.replace(**{place: getattr(unit, place) + 1})
    variants["one more hour"] = closing_later(unit, 60)
    compile_kernels("auto")
    options: list[Option] = []
    with stop_on_interrupt():
        deadline = Deadline(time_limit)
        for k, (change, variant) in enumerate(variants.items()):
            if progress:
                progress(deadline.used, change)
            plan = solve(
                variant,
                listed,
                time_limit=deadline.remaining / (len(variants) - k),
                objective="patients",
                waiting="ignore",
                allow_missed=True,
                seed=seed,
            )
            if not k:
                today = plan
            # Today's plan is still valid, so a search that falls short of it is overruled.
            best = min(plan, today, key=lambda p: (len(p.missed), -p.scheduled))
            gain, bound = best.scheduled - today.scheduled, max(plan.bound or 0, best.scheduled)
            options.append(Option(change, best.scheduled, gain, bound, len(best.missed)))
    return WhatIf(options=tuple(options), listed=len(listed), notices=today.notices, unit=unit)


class Staffing(Result):
    """The fewest ``nurses`` found to book everyone, with the ``beds`` that this takes.

    It is proven that fewer than ``nurses_bound`` cannot with these beds, and that no number of
    nurses can with fewer than ``beds_bound``, counting up from today's. ``plan`` books everyone.
    """

    FORMAT: ClassVar[str] = "mdcu.staffing"

    nurses: int
    nurses_bound: int
    beds: int
    beds_bound: int
    unit: Unit
    plan: Plan

    def summary(self) -> str:
        text = f"The list is cleared by {counted(self.nurses, 'nurse')}; today there are "
        text += f"{self.unit.nurses}. "
        if self.nurses_bound == self.nurses:
            text += "It cannot be done with fewer."
        else:
            text += f"The search did not settle whether as few as {self.nurses_bound} would do."
        if self.beds > self.unit.beds:
            proven = self.beds_bound > self.unit.beds
            text += (
                " Nurses alone do not clear it" if proven else " No way was found with nurses alone"
            )
            text += f": this takes {self.beds} beds, not {self.unit.beds}."
        return text

    def to_frame(self) -> pd.DataFrame:
        """Nurses and beds, today and as needed."""
        rows = [("nurses", self.unit.nurses, self.nurses), ("beds", self.unit.beds, self.beds)]
        return pd.DataFrame(rows, columns=["resource", "today", "needed"])

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"Staffing": self.to_frame()} | self.plan.tables()

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """The occupancy on the first day of the plan that clears the list."""
        return self.plan.plot("occupancy", ax=ax)


def least_staffing(
    unit: Unit,
    waitlist: WaitlistLike,
    *,
    time_limit: float = 60,
    seed: int = 0,
    progress: Progress | None = None,
) -> Staffing:
    """The fewest nurses who can book everyone. Beds are added only if no number of nurses can."""
    listed = as_waitlist(waitlist, unit)
    if not listed.patients:
        raise InputError("the waiting list is empty, so there is nothing to clear.")
    compile_kernels("auto")
    with stop_on_interrupt():
        run = new_run(listed, real_number("time_limit", time_limit, 0), seed, "highs", progress)
        enough = Edge(unit.beds, clear(unit, listed, run).plan, unit.beds - 1)
        enough = enough if enough.plan else _least_beds(unit, listed, run)
        beds, plan = enough.reached, enough.plan
        assert plan
        roomy = unit.replace(beds=beds)
        found = edge(lambda n: clear(with_nurses(roomy, n), listed, run), plan.unit.nurses, plan, 0)
    return Staffing(
        nurses=found.reached,
        nurses_bound=found.impossible + 1,
        beds=beds,
        beds_bound=enough.impossible + 1,
        unit=unit,
        plan=found.plan or plan,
        notices=plan.notices,
    )


def _least_beds(unit: Unit, listed: Waitlist, run: Run) -> Edge:
    """The fewest beds, from today's up, that clear the list when nurses are not short."""

    def well_staffed(beds: int) -> Unit:
        nurses = unit.nurses * bool(unit.roster) + beds + unit.chairs
        return with_nurses(unit.replace(beds=beds), min(max(nurses, unit.nurses), MAX_NURSES))

    impossible = [unit.beds - 1]

    def trial(beds: int) -> Trial:
        found = clear(well_staffed(beds), listed, run)
        if found.proven and not found.plan:
            impossible.append(beds)
        return found

    short, beds, most = unit.beds - 1, unit.beds, min(unit.beds + len(listed), MAX_BEDS)
    while not (plan := trial(beds).plan):
        if beds == most:
            ample = solve(well_staffed(beds), listed, time_limit=0, allow_missed=True)
            left = [f"{one.patient} ({one.reason})" for one in ample.unscheduled]
            raise InfeasibleError(
                f"no number of nurses and beds clears the list: {listing(left, 5)}."
            )
        short, beds = beds, min(2 * beds + 1, most)
    return edge(trial, beds, plan, short)._replace(impossible=max(impossible))
