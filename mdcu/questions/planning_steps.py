"""The steps that every question with a plan for its answer takes: begin, write up, verify."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from cliniccore.effort import count_work
from cliniccore.errors import InfeasibleError, whole_number
from cliniccore.stopping import Deadline, Progress, interrupted
from cliniccore.wording import counted
from mdcu.checker import check
from mdcu.engine.instance import Instance, weight_of
from mdcu.engine.numbering import appointments_of
from mdcu.engine.shape import slots_of
from mdcu.methods.fifo import fifo
from mdcu.methods.goals_in_order import (
    Request,
    Solution,
    meet_due_dates,
)
from mdcu.methods.method import Run
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import courses_of
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Waitlist
from mdcu.results.fairness import fairness_of
from mdcu.results.plan import InTurn, Plan
from mdcu.results.reasons import reasons_left_out

_SECONDS_PER_VISIT = 1.3e-4  # kept back from the time limit, to check the plan and write it up
_MOST_NAMED = 20


def new_run(
    waitlist: Waitlist,
    time_limit: float,
    seed: int,
    solver: str,
    progress: Progress | None,
    customise: Callable[[Any], None] | None = None,
    unit: Unit | None = None,
) -> Run:
    """With the ``unit``, the visits of regimens are allowed for too."""
    visits = sum(patient.visits for patient in waitlist.patients)
    if unit and unit.regimens:
        visits = sum(map(len, courses_of(waitlist.patients, unit).values()))
    deadline = Deadline(max(time_limit - visits * _SECONDS_PER_VISIT, time_limit / 2))

    def report(state: str) -> None:
        if progress:
            progress(deadline.used, state)

    return Run(deadline, whole_number("seed", seed, 0), report, solver, customise)


def due_first(instance: Instance, run: Run, allow_missed: bool) -> Solution:
    """Book those who are due, or say who cannot be and what is short."""
    due = meet_due_dates(instance, run.share(0.5 if allow_missed else 0.9))
    everyone = sum(need.due for need in instance.needs)
    if due.capacity < everyone and not allow_missed:
        missed = reasons_left_out(instance, due.bookings, "time ran out", only_due=True)
        lines = [f"  {left.patient}: {left.reason}." for left in missed[:_MOST_NAMED]]
        lines += [f"  and {len(missed) - _MOST_NAMED:,} more."] * (len(missed) > _MOST_NAMED)
        named = "\n".join([*lines, *instance.notices])
        best = "one" if due.optimal else "found"
        verdict = "no plan meets" if (due.bound or 0) < everyone else "no plan found in time meets"
        raise InfeasibleError(
            f"{verdict} every due date. With nobody else booked, the best {best} misses "
            f"{len(missed):,} of the {counted(everyone, 'patient')} due:\n{named}\n"
            "Add what is short, move the dates, or set allow_missed (--allow-missed) for the plan "
            "that misses the fewest."
        )
    return due


def booked_in_turn(instance: Instance) -> InTurn:
    booked = {b.patient for b in fifo(instance, skip=True)} if instance.needs else set()
    missed = sum(need.due and p not in booked for p, need in enumerate(instance.needs))
    return InTurn(len(booked), missed)


def written_up(
    request: Request,
    instance: Instance,
    listed: Waitlist,
    solution: Solution,
    run: Run,
    before: Sequence[Appointment] = (),
) -> Plan:
    appointments = appointments_of(instance, solution.bookings, before)
    count_work(_SECONDS_PER_VISIT * len(appointments))
    passed_over = f"there is room, but the method {request.method} did not use it"
    if request.waiting.name != "ignore":
        passed_over = "there is room, but the waiting model rates a booking worse than deferral"
    fairness = None
    if any(patient.requested is not None for patient in listed.patients):
        fairness = fairness_of(instance, solution.bookings, request.waiting.name, solution.capacity)
    booked = {b.patient for b in solution.bookings}
    missed = [p for p, need in enumerate(instance.needs) if need.due and p not in booked]
    scale = instance.unit.slot_minutes if request.objective == "minutes" else 1
    stopped = ("Interrupted: this is the best plan found so far.",) if interrupted() else ()
    return Plan(
        method=request.method,
        status="optimal" if solution.optimal else "feasible",
        bound=solution.bound,
        objective=request.objective,
        value=value_of(instance.unit, listed, appointments, request.objective),
        value_bound=None if solution.value_bound is None else scale * solution.value_bound,
        fairness=fairness,
        notices=listed.notices + instance.notices + request.notices + solution.notices + stopped,
        appointments=tuple(appointments),
        unscheduled=tuple(reasons_left_out(instance, solution.bookings, passed_over)),
        missed=tuple(instance.patients[p].patient for p in missed),
        unit=instance.unit,
        waitlist=listed,
        seconds=run.deadline.real_seconds,
    )


def value_of(
    unit: Unit, waitlist: Waitlist, appointments: Sequence[Appointment], objective: str
) -> float:
    """What a plan scores: its patients, their priorities, their courses' minutes, or its ends."""
    patients, booked = {p.patient: p for p in waitlist.patients}, {a.patient for a in appointments}
    if objective in ("minutes", "earliest"):
        courses = courses_of((patients[name] for name in booked), unit).values()
        visits = [visit for course in courses for visit in course]
        if objective == "minutes":
            return float(unit.slot_minutes * sum(slots_of(m, unit) for v in visits for m in v[:3]))
        days = sum(a.day - 1 for a in appointments) + (len(visits) - len(appointments)) * unit.days
        return float(days * unit.open_minutes + sum(a.end for a in appointments))
    return math.fsum(weight_of(patients[name]) if objective == "priority" else 1 for name in booked)


def verify(
    unit: Unit, waitlist: Waitlist, appointments: Sequence[Appointment], missed: Sequence[str]
) -> None:
    """The only faults that a plan may have are the missed due dates that it owns up to."""
    known = {("missed", (name,)) for name in missed}
    for violation in check(unit, waitlist, appointments):
        if (violation.rule, violation.patients) not in known:
            raise RuntimeError(f"a fault in the method made an invalid plan: {violation}")
