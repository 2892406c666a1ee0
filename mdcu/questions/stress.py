"""`stress`: how a plan holds up when treatments overrun and patients are late or absent."""

from __future__ import annotations

from collections.abc import Sequence

from cliniccore.asking import question
from cliniccore.errors import InputError, whole_number
from cliniccore.stopping import Progress
from mdcu.checker import check
from mdcu.engine.simulation.scoring import score
from mdcu.problem.appointments import Appointment, PlanLike, as_appointments
from mdcu.problem.disruptions import Disruptions, read_disruptions
from mdcu.problem.unit import Unit, read_unit
from mdcu.problem.waitlist import Waitlist
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist
from mdcu.results.stress import DayStrain, Stress

SESSIONS, MAX_SESSIONS = 2_000, 10_000_000
_UNPLAYABLE = ("listed", "day", "closed", "bed", "nurse", "shift")


@question(unit=read_unit, disruptions=read_disruptions)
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
    overall, days = score(
        unit, listed, appointments, disruptions, sessions, seed, purpose, threads, progress
    )
    return Stress(
        **overall,
        days=tuple(DayStrain(**day) for day in days),
        sessions=sessions,
        notices=(),
        disruptions=disruptions,
        unit=unit,
    )
