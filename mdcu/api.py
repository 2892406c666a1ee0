"""`solve` and `build_model`: checking the request, running it, and verifying the answer."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from cliniccore.errors import InfeasibleError, InputError, real_number, unknown, whole_number
from cliniccore.stopping import Deadline, Progress, interrupted, stop_on_interrupt
from cliniccore.wording import counted
from mdcu.appointments import Appointment
from mdcu.assemble import appointments_of
from mdcu.checker import check
from mdcu.engine.attempt import Run
from mdcu.engine.flow_model import FlowModel, day_by_day
from mdcu.engine.goal import most_patients
from mdcu.engine.thesis_model import ThesisModel
from mdcu.fairness import fairness_of
from mdcu.instance import Instance, build_instance, shape_of, weight_of
from mdcu.plan import Plan
from mdcu.reasons import reasons_left_out
from mdcu.request import MILPS, MethodSettings, Request, refuse_unhonoured, request_for
from mdcu.stages import Solution, compile_kernels, meet_due_dates, run_stages
from mdcu.unit import Unit
from mdcu.waitlist import Waitlist
from mdcu.waitlist_reader import WaitlistLike, as_waitlist

_SECONDS_PER_VISIT = 7e-5  # kept back from the time limit, to check the plan and write it up
_MOST_NAMED = 20


def solve(
    unit: Unit,
    waitlist: WaitlistLike,
    *,
    method: str = "auto",
    time_limit: float = 30,
    objective: str | None = None,
    balance: str | Sequence[str] = (),
    allow_missed: bool = False,
    waiting: str | None = None,
    deferral_penalty: float | None = None,
    keep_capacity: float | None = None,
    settings: MethodSettings = None,
    seed: int = 0,
    solver: str = "highs",
    customise: Callable[[Any], None] | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Schedule a waiting list. The plan has passed `check`.

    Parameters
    ----------
    waitlist
        A `Waitlist`, a list of `Patient`, a DataFrame, or a CSV or Excel file.
    method
        One of `METHODS`. One that cannot honour a constraint refuses it by name.
    time_limit
        Seconds, model building included. At the limit, or on Ctrl-C, the best plan is returned.
    objective
        ``patients``, ``minutes`` or ``priority``; by default ``priority`` if patients differ in it.
    balance
        Then even out the nurses' ``workload``, the ``occupancy``, or both in the order given.
    allow_missed
        Return the plan that misses the fewest due dates, rather than raise `InfeasibleError`.
    waiting
        ``deferral``, ``lexicographic`` or ``ignore``. By default ``auto`` uses ``deferral`` when
        it counts patients and the list has a ``requested`` column.
    deferral_penalty, keep_capacity
        Lambda (default 5) and epsilon (default 0.9) of the deferral model.
    settings
        `GeneticSettings` or `RollingSettings`, for those methods.
    solver
        ``highs``, or any other installed Pyomo solver.
    customise
        For the two MILP methods: called with the Pyomo model before each solve.
    """
    real_number("time_limit", time_limit, 0)
    listed = as_waitlist(waitlist, unit)
    request = request_for(
        listed, method, objective, balance, settings, waiting, deferral_penalty, keep_capacity
    )
    if customise and method not in MILPS:
        raise InputError(f"{method} cannot honour customise. Use type-milp or patient-milp.")
    compile_kernels(method, bool(request.balance))
    with stop_on_interrupt():
        run = new_run(listed, time_limit, seed, solver, progress, customise)
        instance = build_instance(unit, listed)
        refuse_unhonoured(method, instance)
        due = due_first(instance, run, allow_missed)
        solution = run_stages(request, instance, run, due)
        plan = written_up(request, instance, listed, solution, run)
    verify(unit, listed, plan.appointments, plan.missed)
    return plan.model_copy(update={"seconds": run.deadline.elapsed})


def new_run(
    waitlist: Waitlist,
    time_limit: float,
    seed: int,
    solver: str,
    progress: Progress | None,
    customise: Callable[[Any], None] | None = None,
) -> Run:
    visits = sum(patient.visits for patient in waitlist.patients)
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


def written_up(
    request: Request,
    instance: Instance,
    listed: Waitlist,
    solution: Solution,
    run: Run,
    before: Sequence[Appointment] = (),
) -> Plan:
    appointments = appointments_of(instance, solution.bookings, before)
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
        seconds=run.deadline.elapsed,
    )


def value_of(
    unit: Unit, waitlist: Waitlist, appointments: Sequence[Appointment], objective: str
) -> float:
    """What a plan scores: its patients, their minutes in whole slots, or their priorities."""
    patients, slot = {p.patient: p for p in waitlist.patients}, unit.slot_minutes
    if objective == "minutes":
        return float(sum(shape_of(patients[a.patient], slot).length * slot for a in appointments))
    booked = {a.patient for a in appointments}
    return math.fsum(weight_of(patients[name]) if objective == "priority" else 1 for name in booked)


def verify(
    unit: Unit, waitlist: Waitlist, appointments: Sequence[Appointment], missed: Sequence[str]
) -> None:
    """The only faults that a plan may have are the missed due dates that it owns up to."""
    known = {("missed", (name,)) for name in missed}
    for violation in check(unit, waitlist, appointments):
        if (violation.rule, violation.patients) not in known:
            raise RuntimeError(f"a fault in clinicopt made an invalid plan: {violation}")


def build_model(unit: Unit, waitlist: WaitlistLike, kind: str = "type") -> Any:
    """The Pyomo model that books the most patients.

    ``patient`` and ``type`` are the thesis's. ``exact`` honours every constraint, and ``pooled``
    relaxes it. Solve or export it with `cliniccore.milp`.
    """
    kinds = ("patient", "type", "pooled", "exact")
    if kind not in kinds:
        raise InputError(unknown("model", kind, kinds))
    whole = build_instance(unit, as_waitlist(waitlist, unit))
    goal = most_patients(whole.only(whole.bookable))
    if kind in kinds[:2]:
        refuse_unhonoured(f"the {kind} model", whole)
        return ThesisModel(goal, by_patient=kind == "patient", deadline=Deadline()).model
    goal = replace(goal, least_due=sum(need.due for need in whole.needs))
    if goal.least_due > sum(need.due for need in goal.instance.needs):
        raise InfeasibleError("a patient who is due does not fit the empty unit; solve names them.")
    return FlowModel(goal, day_by_day(whole), Deadline(), exact=kind == "exact").model
