"""The result of scheduling: who is booked, who is not and why, and how good that is."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal

import pandas as pd
from pydantic import computed_field

from cliniccore.clock import format_clock
from cliniccore.errors import InputError
from cliniccore.results import Result
from cliniccore.wording import counted
from mdcu.appointments import Appointment
from mdcu.fairness import Fairness
from mdcu.instance import days_waited, plan_start, shape_of
from mdcu.unit import Unit
from mdcu.waitlist import Waitlist

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Unscheduled:
    """A patient who is left out, and why."""

    patient: str
    reason: str


class Plan(Result):
    """A checked schedule.

    ``bound`` is a proven upper bound on the patients that any plan can book, if the method gives
    one. ``status`` is ``optimal`` if no plan is better by the objective, and else ``feasible``.
    """

    FORMAT: ClassVar[str] = "mdcu.plan"

    method: str
    status: Literal["optimal", "feasible"]
    bound: int | None
    seconds: float
    fairness: Fairness | None
    notices: tuple[str, ...]
    appointments: tuple[Appointment, ...]
    unscheduled: tuple[Unscheduled, ...]
    unit: Unit
    waitlist: Waitlist

    @computed_field  # type: ignore[prop-decorator]
    @property
    def scheduled(self) -> int:
        """The number of patients booked."""
        return len(self.appointments)

    def summary(self) -> str:
        text = (
            f"{self.scheduled:,} of {counted(len(self.waitlist), 'patient')} booked over "
            f"{counted(self.unit.days, 'day')}"
        )
        if self.bound is None:
            text += "; this method proves no bound."
        elif self.bound == self.scheduled:
            text += "; no plan can book more."
        else:
            text += f"; no plan can book more than {self.bound:,}."
        if self.fairness and self.fairness.waiting != "ignore":
            cost = self.fairness.cost_in_patients
            text += (
                f" Taking account of waiting cost {counted(cost, 'patient')}: a plan that "
                f"ignores it books {self.fairness.capacity:,}."
                if cost
                else " Taking account of waiting cost no patients."
            )
        return text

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
        return frame.join(details, on="patient") if len(frame) else frame

    def to_frame(self) -> pd.DataFrame:
        """One row per appointment, with clock times and dates."""
        frame = pd.DataFrame(map(vars, self.appointments), columns=list(Appointment.__match_args__))
        for column in ("start", "end"):
            frame[column] = [format_clock(self.unit.opening + time) for time in frame[column]]
        if self.unit.start_date:
            frame.insert(2, "date", [self.unit.date_of(a.day) for a in self.appointments])
        return self._described(frame, "treatment", "days_waited")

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
        return tables

    def plot(
        self,
        kind: str = "beds",
        *,
        day: int = 1,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a day's Gantt chart by ``beds`` or ``nurses``, its ``occupancy``, or ``denials``."""
        from mdcu.plots import draw

        return draw(self, kind, day, ax)
