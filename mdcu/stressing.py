"""`stress`: how a plan holds up when treatments overrun and patients are late or absent."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from cliniccore import plotting
from cliniccore.errors import InputError, whole_number
from cliniccore.parallel import threaded
from cliniccore.results import Result
from cliniccore.statistics import Estimate, Moments, as_columns
from cliniccore.stopping import Progress
from cliniccore.wording import counted
from mdcu import simulation
from mdcu.appointments import Appointment, PlanLike, as_appointments
from mdcu.checker import check
from mdcu.disruptions import Disruptions
from mdcu.unit import Unit
from mdcu.waitlist import Waitlist
from mdcu.waitlist_reader import WaitlistLike, as_waitlist

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SESSIONS, MAX_SESSIONS = 2_000, 10_000_000
_UNPLAYABLE = ("listed", "day", "closed", "bed", "nurse", "shift")


class Strain(BaseModel):
    """``wait`` is minutes per patient, and the rest are per day.

    ``peak_occupancy`` is the most places in use; ``peak_present`` also counts those who wait.
    """

    model_config = ConfigDict(frozen=True)

    wait: Estimate
    overtime: Estimate
    overtime_risk: Estimate
    peak_occupancy: Estimate
    peak_present: Estimate


class DayStrain(Strain):
    day: int
    patients: int


class Stress(Strain, Result):
    """The whole plan's figures, and each day's, from ``sessions`` simulations of every day."""

    FORMAT: ClassVar[str] = "mdcu.stress"

    days: tuple[DayStrain, ...]
    sessions: int
    disruptions: Disruptions
    unit: Unit

    def summary(self) -> str:
        risk, places = self.overtime_risk, counted(self.unit.places, "place")
        return (
            f"{risk.mean:.1%} \u00b1 {risk.half_width:.1%} of days run past closing, and overtime "
            f"averages {self.overtime} minutes a day. A patient waits {self.wait} minutes. At the "
            f"peak, {self.peak_present} patients are there for {places}."
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per day."""
        rows = (
            {"day": day.day, "date": self.unit.date_of(day.day), "patients": day.patients}
            | as_columns(dict(day))
            for day in self.days
        )
        return pd.DataFrame(rows).dropna(axis="columns", how="all")

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Each day's waiting and overtime, with their intervals."""
        from matplotlib.ticker import MaxNLocator

        ax, frame = plotting.axes(ax), self.to_frame()
        bars = (
            ("wait", "wait per patient", plotting.BLUE),
            ("overtime", "overtime", plotting.ORANGE),
        )
        for shift, (name, words, colour) in zip((-0.2, 0.2), bars, strict=True):
            error = frame[f"{name}_half_width"]
            ax.bar(frame["day"] + shift, frame[name], 0.4, yerr=error, color=colour, label=words)
        ax.set(xlabel="Day", ylabel="Minutes")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        plotting.legend_below(ax)
        return ax


def stress(
    unit: Unit,
    waitlist: WaitlistLike,
    plan: PlanLike,
    disruptions: Disruptions,
    *,
    sessions: int = SESSIONS,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Stress:
    """Simulate each day of a plan, yours or ours, ``sessions`` times.

    ``plan`` is a `Plan`, or its appointments as a file, a DataFrame or a list.
    """
    listed, appointments = as_waitlist(waitlist, unit), as_appointments(plan, unit)
    if not appointments:
        raise InputError("the plan has no appointment, so there is nothing to simulate.")
    faults = [fault for fault in check(unit, listed, appointments) if fault.rule != "missed"]
    for fault in faults:
        if fault.rule in _UNPLAYABLE and len(fault.patients) == 1:
            raise InputError(f"the plan cannot be simulated: {fault} Correct it.")
    notices = listed.notices
    if faults:
        notices += (f"The plan breaks rules even on paper ({len(faults):,}), such as: {faults[0]}",)
    found = simulate(
        unit, listed, appointments, disruptions, sessions, seed, "score", threads, progress
    )
    return found.model_copy(update={"notices": notices})


def simulate(
    unit: Unit,
    listed: Waitlist,
    appointments: Sequence[Appointment],
    disruptions: Disruptions,
    sessions: int,
    seed: int,
    purpose: str,
    threads: int | None,
    progress: Progress | None = None,
) -> Stress:
    """Draws for different ``purpose``s are unrelated."""
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    patients, by_day = {p.patient: p for p in listed.patients}, defaultdict(list)
    for appointment in sorted(appointments, key=lambda a: a.day):
        by_day[appointment.day].append(appointment)

    def run(booked: list[Appointment]) -> Moments:
        day = simulation.SimulatedDay(unit, patients, booked, disruptions)
        return reduce(
            add, (Moments.of(day.measures(b)) for b in day.blocks(sessions, seed, purpose))
        )

    found = []
    for moments in threaded(run, by_day.values(), threads):
        found.append(moments)
        if progress:
            progress(len(found) / len(by_day), "simulating")
    days = [
        DayStrain(day=day, patients=len(booked), **_estimates(moments))
        for (day, booked), moments in zip(by_day.items(), found, strict=True)
    ]
    # The days are independent, so their covariances add.
    scatter = np.sum([moments.scatter for moments in found], axis=0) / len(found) ** 2
    overall = Moments(sessions, np.mean([moments.mean for moments in found], axis=0), scatter)
    return Stress(
        **_estimates(overall),
        days=tuple(days),
        sessions=sessions,
        notices=(),
        disruptions=disruptions,
        unit=unit,
    )


def _estimates(moments: Moments) -> dict[str, Any]:
    seen = moments.mean[simulation.SEEN] or 1
    wait, slope = moments.mean[simulation.WAIT] / seen, np.zeros(len(moments.mean))
    slope[[simulation.WAIT, simulation.SEEN]] = 1 / seen, -wait / seen
    return {
        "wait": Estimate(float(wait), moments.half_width(slope)),
        "overtime": moments.estimate(simulation.OVERTIME),
        "overtime_risk": moments.estimate(simulation.RAN_OVER),
        "peak_occupancy": moments.estimate(simulation.PEAK_PLACES),
        "peak_present": moments.estimate(simulation.PEAK_PRESENT),
    }
