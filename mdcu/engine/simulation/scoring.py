"""Scoring a plan on simulated days."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from cliniccore.parallel import threaded
from cliniccore.statistics import Moments, allow_for_rare_cases
from cliniccore.stopping import Progress
from mdcu.engine.simulation import day as simulation
from mdcu.engine.simulation.steps import Booked
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import with_visits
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
    by_day = defaultdict(list)
    for a, visit in with_visits(sorted(appointments, key=lambda a: a.day), listed.patients, unit):
        by_day[a.day].append((a, visit))
    visits = [visit for booked in by_day.values() for _, visit in booked]
    chained = any(v.blood_minutes or v.consult_minutes or v.mix_minutes for v in visits)
    perishable = any(visit.shelf_minutes is not None for visit in visits)

    def estimates(moments: Moments, days: int) -> dict[str, Any]:
        """Return the figures of one day, or of the mean of so many ``days``."""
        one_case = moments.one_case() / days
        step_delay = moments.amount(simulation.STEP_DELAY, per=simulation.SEEN)
        expired = allow_for_rare_cases(moments.estimate(simulation.EXPIRED), one_case)
        return {
            "wait": moments.amount(simulation.WAIT, per=simulation.SEEN),
            "overtime": moments.amount(simulation.OVERTIME),
            "overtime_risk": allow_for_rare_cases(moments.estimate(simulation.RAN_OVER), one_case),
            "peak_occupancy": moments.estimate(simulation.PEAK_PLACES),
            "peak_present": moments.estimate(simulation.PEAK_PRESENT),
            "step_delay": step_delay if chained else None,
            "expired_drugs": expired if perishable else None,
        }

    def run(booked: Booked) -> Moments:
        next_day = by_day.get(booked[0][0].day + 1, [])
        day = simulation.SimulatedDay(unit, booked, next_day, disruptions)
        return reduce(
            add, (Moments.of(day.measures(b)) for b in day.blocks(sessions, seed, purpose))
        )

    found = []
    for moments in threaded(run, by_day.values(), threads):
        found.append(moments)
        if progress:
            progress(len(found) / len(by_day), "simulating")
    days = [
        {"day": day, "patients": len(booked), **estimates(moments, 1)}
        for (day, booked), moments in zip(by_day.items(), found, strict=True)
    ]
    # The days are independent, so their covariances add.
    scatter = np.sum([moments.scatter for moments in found], axis=0) / len(found) ** 2
    overall = Moments(sessions, np.mean([moments.mean for moments in found], axis=0), scatter)
    return estimates(overall, len(found)), days
