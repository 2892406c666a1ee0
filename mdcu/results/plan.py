"""The result of scheduling: who is booked, who is not and why, and how good that is."""

from __future__ import annotations

import datetime as dt
import math
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal

import pandas as pd
from pydantic import computed_field

from cliniccore.clock import format_clock
from cliniccore.errors import InputError, listing
from cliniccore.results import Result
from cliniccore.wording import counted
from mdcu.engine.instance import shape_of
from mdcu.problem.appointments import PLAN_COLUMNS, Appointment
from mdcu.problem.unit import Unit
from mdcu.problem.waiting_time import days_waited, plan_start
from mdcu.problem.waitlist import Waitlist, with_details
from mdcu.results import plots
from mdcu.results.fairness import Fairness

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Unscheduled:
    """A patient who is left out, and why."""

    patient: str
    reason: str


@dataclass(frozen=True)
class Change:
    """What replanning did to a visit: ``moved``, ``dropped``, ``cancelled``, ``added``, or
    ``reassigned`` to another bed or nurse at the same time."""

    patient: str
    change: str
    was: Appointment | None
    now: Appointment | None


class Plan(Result):
    """A checked schedule.

    ``bound`` is a proven upper bound on the patients that any plan can book, if the method gives
    one. ``status`` is ``optimal`` if no plan is better by the objective, and else ``feasible``.
    ``value`` is what the plan scores by its ``objective``, and ``value_bound`` bounds that.
    ``missed`` names those who are due and not booked. ``changes`` is given by `replan`.
    """

    FORMAT: ClassVar[str] = "mdcu.plan"

    method: str
    status: Literal["optimal", "feasible"]
    bound: int | None
    objective: str
    value: float
    value_bound: float | None
    seconds: float
    fairness: Fairness | None
    appointments: tuple[Appointment, ...]
    unscheduled: tuple[Unscheduled, ...]
    missed: tuple[str, ...]
    changes: tuple[Change, ...] | None = None
    unit: Unit
    waitlist: Waitlist

    @computed_field  # type: ignore[prop-decorator]
    @property
    def scheduled(self) -> int:
        """The number of patients booked."""
        return len({a.patient for a in self.appointments})

    def summary(self) -> str:
        days = sum(bool(self.unit.open_minutes_on(day + 1)) for day in range(self.unit.days))
        text = f"{self.scheduled:,} of {counted(len(self.waitlist), 'patient')} booked"
        if len(self.appointments) > self.scheduled:
            text += f" for {len(self.appointments):,} visits"
        text += f" over {counted(days, 'day' if days == self.unit.days else 'open day')}"
        text += self._changed() if self.changes is not None else self._proof()
        if self.missed:
            text += f" Due, and not booked: {listing(self.missed)}."
        if self.fairness and self.fairness.waiting != "ignore":
            cost = self.fairness.cost_in_patients
            text += (
                f" Taking account of waiting cost {counted(cost, 'patient')}: a plan that "
                f"ignores it books {self.fairness.capacity:,}."
                if cost
                else " Taking account of waiting cost no patients."
            )
        return text

    def _proof(self) -> str:
        measure = {"minutes": "treatment minutes", "priority": "priority points"}.get(
            self.objective
        )
        text = f", for {round(self.value, 2):,.10g} {measure}" if measure else ""
        if self.value_bound is None:
            return text + "; this method proves no bound."
        verb = "reach" if measure else "book"
        if self.value_bound - self.value < 1e-4:
            return text + f"; no plan can {verb} more."
        return (
            text
            + f"; no plan can {verb} more than {math.ceil(self.value_bound * 100) / 100:,.10g}."
        )

    def _changed(self) -> str:
        counts = Counter(kind for _, kind in {(c.patient, c.change) for c in self.changes or ()})
        kinds = [k for k in ("moved", "dropped", "cancelled", "added") if counts[k] or k == "moved"]
        return ": " + ", ".join(f"{counts[kind]:,} {kind}" for kind in kinds) + "."

    def _patients(self) -> pd.DataFrame:
        """Everyone on the list, indexed by identifier."""
        patients, slot = self.waitlist.patients, self.unit.slot_minutes
        start, booked = plan_start(self.unit, self.waitlist), {a.patient for a in self.appointments}
        columns = {
            "treatment": [p.treatment for p in patients],
            "treatment_minutes": [shape_of(p, slot).length * slot for p in patients],
            "days_waited": pd.array([days_waited(p, start) for p in patients], dtype="Int64"),
            "booked": pd.array([p.patient in booked for p in patients], dtype="bool"),
        }
        return pd.DataFrame(columns, index=[p.patient for p in patients])

    def _described(self, frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
        details = self._patients()[list(columns)].dropna(axis="columns", how="all")
        frame = frame.join(details, on="patient") if len(frame) else frame
        return with_details(frame, self.waitlist, PLAN_COLUMNS)

    def to_frame(self) -> pd.DataFrame:
        """One row per appointment, with clock times and dates."""
        unit, booked = self.unit, self.appointments
        frame = pd.DataFrame(map(vars, booked), columns=list(Appointment.__match_args__))
        for column in ("start", "end"):
            frame[column] = [format_clock(unit.opening_on(a.day) + vars(a)[column]) for a in booked]
        if unit.roster:
            for column in ("setup_nurse", "finish_nurse"):
                frame[column] = [unit.nurse_names[number - 1] for number in frame[column]]
        if unit.chairs:
            frame.insert(5, "place", ["bed" if a.bed <= unit.beds else "chair" for a in booked])
        if unit.start_date:
            frame.insert(2, "date", [unit.date_of(a.day) for a in booked])
        if len(booked) > self.scheduled:
            frame.insert(1, "visit", frame.groupby("patient")["day"].rank().astype(int))
        return self._described(frame, "treatment", "days_waited")

    def changed(self) -> pd.DataFrame:
        """One row per visit that `replan` changed: who must be told, and what."""

        def words(a: Appointment | None) -> str | None:
            if a is None:
                return None
            when = self.unit.date_of(a.day) or f"day {a.day}"
            names = dict(enumerate(self.unit.nurse_names, start=1))
            nurses = dict.fromkeys(str(names.get(n, n)) for n in (a.setup_nurse, a.finish_nurse))
            clock = format_clock(self.unit.opening_on(a.day) + a.start)
            return f"{when} {clock}, bed {a.bed}, nurse {' and '.join(nurses)}"

        rows = [(c.patient, c.change, words(c.was), words(c.now)) for c in self.changes or ()]
        frame = pd.DataFrame(rows, columns=list(Change.__match_args__))
        return with_details(frame, self.waitlist, PLAN_COLUMNS)

    def workload(self) -> pd.DataFrame:
        """Each nurse's minutes at work, and those spent starting and ending treatments."""
        unit, slot = self.unit, self.unit.slot_minutes
        shapes = {p.patient: shape_of(p, slot) for p in self.waitlist.patients}
        hands: Counter[int] = Counter()
        for a in self.appointments:
            hands[a.setup_nurse] += shapes[a.patient].setup * slot
            hands[a.finish_nurse] += shapes[a.patient].finish * slot
        rows = []
        for nurse, name in enumerate(unit.nurse_names, start=1):
            duties = [unit.duty_of(nurse, day + 1) for day in range(unit.days)]
            minutes = sum(end - begin for duty in duties for begin, end in duty.shifts)
            minutes -= sum(end - begin for duty in duties for begin, end in duty.breaks)
            rows.append((name, minutes, hands[nurse], hands[nurse] / max(minutes, 1)))
        return pd.DataFrame(rows, columns=["nurse", "minutes", "hands_on_minutes", "utilisation"])

    def left_out(self) -> pd.DataFrame:
        """One row per patient who is not booked, with the reason."""
        frame = pd.DataFrame(map(vars, self.unscheduled), columns=["patient", "reason"])
        return self._described(frame, "treatment", "treatment_minutes", "days_waited")

    def left_out_by(self, column: Literal["treatment_minutes", "days_waited"]) -> pd.DataFrame:
        """Patients listed, booked and left out, by treatment length or by cohort (yp_r)."""
        if column not in ("treatment_minutes", "days_waited"):
            raise InputError(f"cannot group by {column!r}. Use treatment_minutes or days_waited.")
        groups = self._patients().fillna({"days_waited": 0}).groupby(column)["booked"]
        frame = groups.agg(listed="size", booked="sum").reset_index()
        return frame.assign(left_out=frame["listed"] - frame["booked"])

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of the plan, by the name of its worksheet."""
        tables = {
            "Appointments": self.to_frame(),
            "Left out": self.left_out(),
            "By length": self.left_out_by("treatment_minutes"),
        }
        if self.fairness:
            tables["By days waited"] = self.left_out_by("days_waited")
        if self.changes is not None:
            tables["Changes"] = self.changed()
        return tables | ({"Workload": self.workload()} if self.appointments else {})

    def plot(
        self,
        kind: str = "beds",
        *,
        day: int | dt.date | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a day's Gantt chart by ``beds`` or ``nurses``, its ``occupancy``, or ``denials``.

        By default the day is the first on which someone is booked.
        """
        from mdcu.results import day_plots

        first = min((a.day for a in self.appointments), default=1)
        number = first if day is None else self.unit.day_of(day)
        if kind == "denials":
            table = self.left_out_by("days_waited" if self.fairness else "treatment_minutes")
            return plots.denials(table, self.unit.slot_minutes, ax)
        return day_plots.draw(kind, self._visits_on(number), self.unit, number, ax)

    def _visits_on(self, day: int) -> pd.DataFrame:
        """A day's visits, with the edges of their phases in minutes after midnight."""
        patients, slot = {p.patient: p for p in self.waitlist.patients}, self.unit.slot_minutes
        rows = []
        for a in (a for a in self.appointments if a.day == day):
            shape = shape_of(patients[a.patient], slot)
            start, end = (self.unit.opening_on(day) + time for time in (a.start, a.end))
            edges = (start, start + shape.setup * slot, end - shape.finish * slot, end)
            rows.append((a.patient, a.bed, a.setup_nurse, a.finish_nurse, *edges))
        who = ["patient", "bed", "setup_nurse", "finish_nurse"]
        return pd.DataFrame(rows, columns=[*who, "start", "infuses", "finishes", "end"])
