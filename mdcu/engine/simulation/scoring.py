"""Scoring a plan on simulated days."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from cliniccore.parallel import threaded
from cliniccore.statistics import Estimate, Moments
from cliniccore.stopping import Progress
from mdcu.engine import simulation
from mdcu.problem.appointments import Appointment
from mdcu.problem.disruptions import Disruptions
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Waitlist


def score(
    unit: Unit,
    listed: Waitlist,
    appointments: Sequence[Appointment],
    disruptions: Disruptions,
    sessions: int,
    seed: int,
    purpose: str,
    threads: int | None,
    progress: Progress | None,
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The estimates for the whole plan, and those for each day with its patients."""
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
        {"day": day, "patients": len(booked), **_estimates(moments)}
        for (day, booked), moments in zip(by_day.items(), found, strict=True)
    ]
    # The days are independent, so their covariances add.
    scatter = np.sum([moments.scatter for moments in found], axis=0) / len(found) ** 2
    overall = Moments(sessions, np.mean([moments.mean for moments in found], axis=0), scatter)
    return _estimates(overall), days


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
